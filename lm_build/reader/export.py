"""The network to and from its ONNX file, which serves both for reading and for further training.

The graph reads in 8-bit integers. Beside it lie the unrounded weights, under the network's own names. In
version 1 the graph used those directly. Version 3 added the output of vowel marks, and version 4 that of
traits, several frames to a step, and the strip's format.
"""

import itertools
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from warraq.common.alphabet import MARK_GROUPS
from warraq.lm_build.layers import RUNTIME_DOMAIN, IntegerGraph
from warraq.lm_build.reader.network import Network, packed
from warraq.lm_build.reader.samples import Mixture, batches
from warraq.workers.recognition.line_reader import MODEL_FORMAT, MODEL_VERSION, strip_format

_CALIBRATION_BATCHES = 12


def save(network: Network, path: Path, mixture: Mixture) -> None:
    """`mixture` gives the lines by which each layer's range is measured."""
    strip = network.design.strip
    lines = itertools.islice(batches(mixture, strip, "calibration"), _CALIBRATION_BATCHES)
    graph = IntegerGraph(network, (packed([sample.image for sample in batch])[:2] for batch in lines))
    # Half precision is far finer than a step of training, and halves the file.
    graph.constants |= {
        name: (values.half() if values.dim() > 1 else values).contiguous().numpy()
        for name, values in network.state_dict().items()
        if values.is_floating_point()
    }
    features = graph.add("QuantizeLinear", ["strip", *graph.with_step("pixels", 1 / 255)[1:]], "pixels")
    for layer in network.in_order():
        features = graph.layer(layer, features)
    graph.add("Transpose", [features], "frames", perm=(0, 2, 3, 1))
    outputs = {"probabilities": len(network.alphabet) + 1}
    graph.constants["by frame"] = np.array([1, 1, -1, outputs["probabilities"]])
    logits = _add_head(graph, network.head, "probabilities", f"{features}.step")
    graph.add(
        "Softmax", [graph.add("Reshape", [logits, "by frame"], "frame logits")], "probabilities", axis=-1
    )
    for name, head, operator in (("marks", network.marks, "Softmax"), ("traits", network.traits, "Sigmoid")):
        if head:
            graph.add(operator, [_add_head(graph, head, name, f"{features}.step")], name)
            outputs[name] = head.out_channels
    about = {"format": MODEL_FORMAT, "version": str(MODEL_VERSION), "alphabet": network.alphabet}
    about |= {"strip": " ".join(map(str, strip)), "foreign letters": network.foreign_letters}
    graph.save(
        path,
        helper.make_tensor_value_info("strip", TensorProto.FLOAT, (1, 1, strip.rows, "columns")),
        [
            helper.make_tensor_value_info(name, TensorProto.FLOAT, (1, 1, f"{name} rows", classes))
            for name, classes in outputs.items()
        ],
        about | ({"marks": " ".join(MARK_GROUPS)} if network.marks else {}),
    )


def load(path: Path) -> Network:
    model = onnx.load(path)
    about = {entry.key: entry.value for entry in model.metadata_props}
    weights = {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in model.graph.initializer}
    network = Network.holding(about["alphabet"], strip_format(about), weights)
    network.foreign_letters = about.get("foreign letters", "")
    return network


def _add_head(graph: IntegerGraph, head: nn.Conv2d, name: str, input_step: str) -> str:
    """Its sums leave as floats, because 8 bits are too coarse for logits."""
    assert head.bias is not None
    graph.round_weights(name, head.weight.detach().flatten(1).T, (0,))
    graph.constants[f"{name}.biases"] = head.bias.detach().numpy()
    inputs = ["frames", f"{name}.weights", input_step, f"{name}.weights.step", "", "", f"{name}.biases"]
    return graph.add("MatMulIntegerToFloat", inputs, f"{name}.logits", domain=RUNTIME_DOMAIN)

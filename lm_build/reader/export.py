"""The network to and from its ONNX file, which serves both for reading and for further training.

The graph reads in 8-bit integers. Beside it lie the unrounded weights, under the network's own names. In
version 1 the graph used those directly. Version 3 added the output of vowel marks.
"""

import itertools
from pathlib import Path

import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from warraq.common.alphabet import MARK_GROUPS
from warraq.lm_build.layers import RUNTIME_DOMAIN, IntegerGraph
from warraq.lm_build.reader.network import Network, packed
from warraq.lm_build.reader.samples import Mixture, batches
from warraq.workers.recognition.line_reader import MODEL_FORMAT, MODEL_VERSION
from warraq.workers.recognition.strip import HEIGHT

_CALIBRATION_BATCHES = 12


def save(network: Network, path: Path, mixture: Mixture) -> None:
    """`mixture` gives the lines by which each layer's range is measured."""
    lines = itertools.islice(batches(mixture, "calibration"), _CALIBRATION_BATCHES)
    graph = IntegerGraph(network, (packed([sample.image for sample in batch]).pixels for batch in lines))
    weights = network.state_dict().items()
    graph.constants |= {
        name: values.contiguous().numpy() for name, values in weights if values.is_floating_point()
    }
    features = graph.add("QuantizeLinear", ["strip", *graph.with_step("pixels", 1 / 255)[1:]], "pixels")
    for layer in network.layers:
        features = graph.layer(layer, features)
    graph.add("Transpose", [features], "frames", perm=(0, 2, 3, 1))
    heads = {"probabilities": network.head} | ({"marks": network.marks} if network.marks else {})
    for name, head in heads.items():
        _add_head(graph, head, name, f"{features}.step")
    about = {"format": MODEL_FORMAT, "version": str(MODEL_VERSION), "alphabet": network.alphabet}
    graph.save(
        path,
        helper.make_tensor_value_info("strip", TensorProto.FLOAT, (1, 1, HEIGHT, "columns")),
        [
            helper.make_tensor_value_info(name, TensorProto.FLOAT, (1, 1, "frames", head.out_channels))
            for name, head in heads.items()
        ],
        about | ({"marks": " ".join(MARK_GROUPS)} if network.marks else {}),
    )


def load(path: Path) -> Network:
    model = onnx.load(path)
    alphabet = next(entry.value for entry in model.metadata_props if entry.key == "alphabet")
    weights = {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in model.graph.initializer}
    return Network.holding(alphabet, weights)


def _add_head(graph: IntegerGraph, head: nn.Conv2d, name: str, input_step: str) -> None:
    """Its sums leave as floats, because 8 bits are too coarse for logits."""
    assert head.bias is not None
    graph.round_weights(name, head.weight.detach().flatten(1).T, (0,))
    graph.constants[f"{name}.biases"] = head.bias.detach().numpy()
    inputs = ["frames", f"{name}.weights", input_step, f"{name}.weights.step", "", "", f"{name}.biases"]
    logits = graph.add("MatMulIntegerToFloat", inputs, f"{name}.logits", domain=RUNTIME_DOMAIN)
    graph.add("Softmax", [logits], name, axis=-1)

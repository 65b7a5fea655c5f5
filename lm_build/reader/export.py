"""The network to and from its ONNX file, which serves both for reading and for further training.

The graph reads in 8-bit integers, which is half as fast again and gives the same sums on every CPU. Beside
it lie the unrounded weights, under the network's own names. In version 1 the graph used those directly.
"""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from onnx import NodeProto, TensorProto, helper, numpy_helper
from torch import Tensor
from torch.nn.utils import fuse_conv_bn_weights

from warraq.common.files import replacing
from warraq.lm_build.reader.network import Layer, Network, as_input
from warraq.lm_build.reader.samples import Mixture, batches
from warraq.workers.recognition.line_reader import MODEL_FORMAT, MODEL_VERSION
from warraq.workers.recognition.strip import HEIGHT

_CALIBRATION_BATCHES = 8
# Without VNNI, x86 adds pairs of products in 16 bits, which weights of full range would overflow.
_LARGEST_WEIGHT = 63
_RUNTIME_DOMAIN = "com.microsoft"


def save(network: Network, path: Path, mixture: Mixture) -> None:
    """`mixture` gives the lines by which each layer's range is measured."""
    # The graph is written out here because an exporter would fold and rename the weights.
    constants: dict[str, Any] = {
        name: values.contiguous().numpy()
        for name, values in network.state_dict().items()
        if values.is_floating_point()
    }
    constants |= {"zero": np.uint8(0), "signed zero": np.int8(0), "pixels.step": np.float32(1 / 255)}
    nodes = [helper.make_node("QuantizeLinear", ["strip", "pixels.step", "zero"], ["pixels"])]
    for index, (layer, peaks) in enumerate(zip(network.layers, _peaks(network, mixture), strict=True)):
        assert isinstance(layer, Layer)
        nodes += _integer_layer(layer, f"layers.{index}", nodes[-1].output[0], peaks, constants)
    nodes += [
        helper.make_node("DequantizeLinear", _quantised(nodes[-1].output[0]), ["features"]),
        helper.make_node("Conv", ["features", "head.weight", "head.bias"], ["logits"]),
        helper.make_node("Transpose", ["logits"], ["frames"], perm=(0, 2, 3, 1)),
        helper.make_node("Softmax", ["frames"], ["probabilities"], axis=-1),
    ]
    classes = len(network.alphabet) + 1
    graph = helper.make_graph(
        nodes,
        "line reader",
        [helper.make_tensor_value_info("strip", TensorProto.FLOAT, (1, 1, HEIGHT, "columns"))],
        [helper.make_tensor_value_info("probabilities", TensorProto.FLOAT, (1, 1, "frames", classes))],
        [numpy_helper.from_array(np.asarray(values), name) for name, values in constants.items()],
    )
    operators = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME_DOMAIN, 1)]
    model = helper.make_model(graph, ir_version=8, opset_imports=operators)
    helper.set_model_props(
        model, {"format": MODEL_FORMAT, "version": str(MODEL_VERSION), "alphabet": network.alphabet}
    )
    with replacing(path) as temporary:
        temporary.write_bytes(model.SerializeToString())


def load(path: Path) -> Network:
    model = onnx.load(path)
    network = Network(next(entry.value for entry in model.metadata_props if entry.key == "alphabet"))
    state = network.state_dict()
    stored = (entry for entry in model.graph.initializer if entry.name in state)
    network.load_state_dict(
        state | {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in stored}
    )
    return network


@torch.no_grad()
def _peaks(network: Network, mixture: Mixture) -> list[list[float]]:
    """For each layer, the usual largest value of its own output, and of that added to its input."""
    network.eval()
    peaks = []
    for batch in itertools.islice(batches(mixture, "calibration"), _CALIBRATION_BATCHES):
        x = as_input([sample.image for sample in batch])
        for layer in network.layers:
            before, x = x, layer(x)
            peaks.append([float((x - before if layer.residual else x).max()), float(x.max())])
    usual: list[list[float]] = (
        np.reshape(peaks, (-1, len(network.layers), 2)).mean(axis=0).clip(1e-3).tolist()
    )
    return usual


def _integer_layer(
    layer: Layer, name: str, source: str, peaks: list[float], constants: dict[str, Any]
) -> Iterator[NodeProto]:
    """The layer's nodes; what they need is added to `constants`. Unsigned outputs make the ReLU."""
    weights, biases = _normalised(layer)
    steps = (weights.abs().amax(dim=(1, 2, 3)) / _LARGEST_WEIGHT).clamp(min=1e-6)
    constants |= {
        f"{name}.weights": (weights / steps.view(-1, 1, 1, 1)).round().to(torch.int8).contiguous().numpy(),
        f"{name}.weights.step": steps.numpy(),
        f"{name}.biases": (biases / steps / float(constants[f"{source}.step"])).round().int().numpy(),
        f"{name}.own.step": np.float32(peaks[0] / 255),
    }
    conv, own, total = layer.conv, _quantised(f"{name}.own"), _quantised(f"{name}.sum")
    kernel = [f"{name}.weights", f"{name}.weights.step", "signed zero"]
    shape: dict[str, Any] = {"strides": conv.stride, "pads": 2 * conv.padding, "dilations": conv.dilation}
    yield helper.make_node(
        "QLinearConv", [*_quantised(source), *kernel, *own[1:], f"{name}.biases"], own[:1], **shape
    )
    if layer.residual:
        constants[f"{name}.sum.step"] = np.float32(peaks[1] / 255)
        yield helper.make_node(
            "QLinearAdd", [*_quantised(source), *own, *total[1:]], total[:1], domain=_RUNTIME_DOMAIN
        )


def _normalised(layer: Layer) -> tuple[Tensor, Tensor]:
    """The convolution's weights and biases with the normalisation folded in."""
    norm = layer.norm
    assert norm.running_mean is not None
    assert norm.running_var is not None
    weights, biases = fuse_conv_bn_weights(
        layer.conv.weight, None, norm.running_mean, norm.running_var, norm.eps, norm.weight, norm.bias
    )
    return weights.detach(), biases.detach()


def _quantised(name: str) -> list[str]:
    """A tensor of integers as operators take it: itself, the size of its step, and its zero."""
    return [name, f"{name}.step", "zero"]

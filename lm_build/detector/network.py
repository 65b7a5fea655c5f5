"""The line detector's network, a small U-Net on colour, and its ONNX file."""

import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from warraq.common.detector_maps import COARSE_MAPS, FINE_MAPS, MODEL_FORMAT, MODEL_VERSION
from warraq.lm_build.layers import IntegerGraph, Layer

_CHANNELS = (16, 32, 48, 80, 128)
_DILATIONS = ((), (1,), (1, 1), (1, 1, 2), (1, 1, 2, 1))
"""Of the layers that follow each halving. The coarse ones cost little, and tell a ground from a table."""
_WEIGHT_SIZE = 0.06
"""What training leaves weights at. Normalisation makes their size matter only to how fast they learn."""
_HALVING = (2, 2)
_LOGIT_STEP = 1 / 12
_OUTPUTS = 4 * len(FINE_MAPS) + len(COARSE_MAPS)
_PADDED_OUTPUTS = 32


def as_input(images: npt.NDArray[np.uint8]) -> Tensor:
    """From (images, rows, columns, RGB)."""
    return torch.from_numpy(images).permute(0, 3, 1, 2) / 255


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            nn.Sequential(
                Layer(inputs, outputs, stride=_HALVING),
                *(Layer(outputs, outputs, dilation=(dilation, dilation)) for dilation in dilations),
            )
            for inputs, outputs, dilations in zip((3, *_CHANNELS), _CHANNELS, _DILATIONS, strict=False)
        )
        rising = _CHANNELS[:0:-1]
        self.narrow = nn.ModuleList(Layer(wide, slim, (1, 1)) for wide, slim in itertools.pairwise(rising))
        self.up = nn.ModuleList(Layer(channels, channels) for channels in rising[1:])
        self.head = nn.Conv2d(rising[-1], _OUTPUTS, 3, padding=1)
        assert self.head.bias is not None
        nn.init.constant_(
            self.head.bias[: 4 * len(FINE_MAPS)], -3.0
        )  # Nearly all of a page is none of these.

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """The fine maps at half the input's size, and the coarse ones at a quarter."""
        skipped = []
        for stage in self.down:
            skipped.append(x := stage(x))
        for narrow, up, skip in zip(self.narrow, self.up, skipped[-2::-1], strict=False):
            x = up(skip + nn.functional.interpolate(narrow(x), scale_factor=2))
        fine, coarse = self.head(x).float().split([4 * len(FINE_MAPS), len(COARSE_MAPS)], dim=1)
        return nn.functional.pixel_shuffle(fine, 2), coarse


def save(network: Network, path: Path, examples: Iterable[Tensor]) -> None:
    """The graph takes RGBA bytes, and gives the head's channels as bytes with their zero at 128."""
    graph = IntegerGraph(network, ((example,) for example in examples))
    graph.constants |= {"twice": np.array([1, 1, 2, 2], np.float32), "middle": np.uint8(128)}
    x = graph.add("Transpose", ["image"], graph.with_step("pixels", 1 / 255)[0], perm=(0, 3, 1, 2))
    skipped = []
    for stage in network.down:
        for layer in stage.children():
            x = graph.layer(layer, x)
        skipped.append(x)
    for narrow, up, skip in zip(network.narrow, network.up, skipped[-2::-1], strict=False):
        x = graph.layer(narrow, x)
        large = graph.with_step(f"{x}.large", graph.step(x))[0]
        graph.add(
            "Resize",
            [x, "", "twice"],
            large,
            coordinate_transformation_mode="asymmetric",
            nearest_mode="floor",
        )
        x = graph.layer(up, graph.sum(skip, large, f"{x}.joined", 1.2 * max(graph.step(skip), graph.step(x))))
    assert network.head.bias is not None
    result = [*graph.with_step("logits", _LOGIT_STEP)[:2], "middle"]
    graph.convolution(network.head, network.head.weight.detach(), network.head.bias.detach(), x, result)
    pad_channels(graph.constants)
    graph.add("Transpose", ["logits"], "maps", perm=(0, 2, 3, 1))
    graph.save(
        path,
        helper.make_tensor_value_info("image", TensorProto.UINT8, (1, "rows", "columns", 4)),
        [
            helper.make_tensor_value_info(
                "maps", TensorProto.UINT8, (1, "map rows", "map columns", _PADDED_OUTPUTS)
            )
        ],
        {"format": MODEL_FORMAT, "version": str(MODEL_VERSION), "step": str(_LOGIT_STEP)},
    )


@torch.no_grad()
def inherit(network: Network, path: Path, examples: Tensor) -> None:
    """Start from a saved detector, which may be smaller. What is added does little until it is taught."""
    graph = onnx.load(path).graph
    saved = {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in graph.initializer}
    convolutions = (node.input for node in graph.node if node.op_type == "QLinearConv")
    input_steps = {inputs[3].removesuffix(".weights"): saved[inputs[1]] for inputs in convolutions}

    def take(name: str, weights: Tensor, biases: Tensor) -> None:
        steps = saved[f"{name}.weights.step"][: len(weights)]
        known = saved[f"{name}.weights"][: len(weights), : weights.shape[1]] * steps.view(-1, 1, 1, 1)
        weights[: len(known)] = 0
        weights[: len(known), : known.shape[1]] = known
        biases[: len(known)] = saved[f"{name}.biases"][: len(known)] * steps * input_steps[name]

    def normalise(layer: Any, inputs: tuple[Tensor]) -> None:
        """The file has normalisation folded in. This parts it again, and keeps the layer's output."""
        sums, norm = layer.conv(*inputs), layer.norm
        mean, deviation = sums.mean((0, 2, 3)), sums.std((0, 2, 3)) + 1e-4
        scale = _WEIGHT_SIZE / (layer.conv.weight.square().mean((1, 2, 3)).sqrt() + 1e-6)
        layer.conv.weight *= scale.view(-1, 1, 1, 1)
        norm.running_mean[:], norm.running_var[:] = mean * scale, (deviation * scale) ** 2
        norm.weight[:], norm.bias[:] = deviation, norm.bias + mean

    layers = {name: layer for name, layer in network.named_modules() if isinstance(layer, Layer)}
    for name, layer in layers.items():
        layer.conv.weight *= 0.2
        if name in input_steps:
            take(name, layer.conv.weight, layer.norm.bias)
    assert network.head.bias is not None
    take("logits", network.head.weight, network.head.bias)
    hooks = [layer.register_forward_pre_hook(normalise) for layer in layers.values()]
    network.eval()(examples)
    for hook in hooks:
        hook.remove()


def pad_channels(constants: dict[str, Any]) -> None:
    """ONNX Runtime's fast convolution takes inputs in fours and gives outputs in sixteens."""
    constants["down.0.0.weights"] = np.pad(constants["down.0.0.weights"], ((0, 0), (0, 1), (0, 0), (0, 0)))
    for name in ("logits.weights", "logits.weights.step", "logits.biases"):
        values = constants[name]
        constants[name] = np.pad(
            values, [(0, _PADDED_OUTPUTS - _OUTPUTS)] + [(0, 0)] * (values.ndim - 1), "edge"
        )

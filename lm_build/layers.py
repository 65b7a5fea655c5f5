"""The layer that both networks are built from, and its form in 8-bit integers."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from onnx import NodeProto, ValueInfoProto, helper, numpy_helper
from torch import Tensor, nn
from torch.nn.utils import fuse_conv_bn_weights

from warraq.common.files import replacing
from warraq.lm_build.wide_convolution import convolve

# Without VNNI, x86 adds pairs of products in 16 bits, which weights of full range would overflow.
_LARGEST_WEIGHT = 63
RUNTIME_DOMAIN = "com.microsoft"


class Layer(nn.Module):
    """Convolution, normalisation and ReLU, added to its input where the shapes agree."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        kernel: tuple[int, int] = (3, 3),
        stride: tuple[int, int] = (1, 1),
        dilation: tuple[int, int] = (1, 1),
    ) -> None:
        super().__init__()
        padding = (kernel[0] // 2 * dilation[0] if kernel[1] > 1 else 0, kernel[1] // 2 * dilation[1])
        self.conv = nn.Conv2d(inputs, outputs, kernel, stride, padding, dilation, bias=False)
        self.norm = nn.BatchNorm2d(outputs)
        self.residual = inputs == outputs and stride == (1, 1)

    def forward(self, x: Tensor) -> Tensor:
        y = torch.relu_(self.norm(convolve(self.conv, x)))
        return x + y if self.residual else y

    def folded(self) -> tuple[Tensor, Tensor]:
        """The convolution's weights and biases with the normalisation folded in."""
        norm = self.norm
        assert norm.running_mean is not None
        assert norm.running_var is not None
        weights, biases = fuse_conv_bn_weights(
            self.conv.weight, None, norm.running_mean, norm.running_var, norm.eps, norm.weight, norm.bias
        )
        return weights.detach(), biases.detach()


class LineContext(nn.Module):
    """Adds to each step what the whole line looks like: its typeface, ground, script and usual spaces."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.conv = nn.Conv2d(channels, channels, 1)
        self.residual = True

    def forward(self, x: Tensor, lines: Tensor | None = None) -> Tensor:
        """`lines` says for each line of a batch which steps are its own."""
        steps = x[0, :, 0].T
        lines = torch.ones(1, len(steps)) if lines is None else lines
        means = (lines / lines.sum(1, keepdim=True).clamp(min=1)) @ steps
        own = torch.relu(nn.functional.linear(means, self.conv.weight.flatten(1), self.conv.bias))
        return x + (lines.T @ own).T[None, :, None]


class IntegerGraph:
    """An ONNX graph in 8-bit integers, which is faster than floats and gives the same sums on every CPU.

    It is written out here because an exporter would fold and rename the weights. A tensor NAME of integers
    goes with the constant NAME.step.
    """

    def __init__(self, network: nn.Module, inputs: Iterable[Sequence[Tensor]]) -> None:
        """`inputs` are batches by which each layer's range is measured."""
        self.nodes: list[NodeProto] = []
        self.constants: dict[str, Any] = {"zero": np.uint8(0), "signed zero": np.int8(0)}
        modules = network.named_modules()
        self._names = {layer: name for name, layer in modules if isinstance(layer, Layer | LineContext)}
        self._peaks = _usual_peaks(network, self._names, inputs)

    def add(self, operator: str, inputs: list[str], output: str, **attributes: Any) -> str:
        self.nodes.append(helper.make_node(operator, inputs, [output], **attributes))
        return output

    def with_step(self, name: str, step: float) -> list[str]:
        """A tensor of integers as operators take it: itself, the size of its step, and its zero."""
        self.constants[f"{name}.step"] = np.float32(step)
        return self.quantised(name)

    def quantised(self, name: str) -> list[str]:
        return [name, f"{name}.step", "zero"]

    def step(self, name: str) -> float:
        return float(self.constants[f"{name}.step"])

    def layer(self, layer: nn.Module, source: str) -> str:
        """Unsigned outputs make the ReLU."""
        assert isinstance(layer, Layer | LineContext)
        name, (own_peak, sum_peak) = self._names[layer], self._peaks[layer]
        result = self.with_step(f"{name}.own", own_peak / 255)
        if isinstance(layer, Layer):
            own = self.convolution(layer.conv, *layer.folded(), source, result)
        else:
            # A mean is smaller than the largest value, so it gets finer steps.
            inputs = [*self.quantised(source), *self.with_step(f"{name}.mean", self.step(source) / 3)[1:]]
            mean = self.add(
                "QLinearGlobalAveragePool", inputs, f"{name}.mean", domain=RUNTIME_DOMAIN, channels_last=0
            )
            assert layer.conv.bias is not None
            own = self.convolution(
                layer.conv, layer.conv.weight.detach(), layer.conv.bias.detach(), mean, result
            )
        return self.sum(source, own, f"{name}.sum", sum_peak / 255) if layer.residual else own

    def convolution(
        self, conv: nn.Conv2d, weights: Tensor, biases: Tensor, source: str, result: list[str]
    ) -> str:
        name = result[0].removesuffix(".own")
        steps = self.round_weights(name, weights, (1, 2, 3))
        self.constants[f"{name}.biases"] = (biases / steps / self.step(source)).round().int().numpy()
        kernel = [f"{name}.weights", f"{name}.weights.step", "signed zero"]
        inputs = [*self.quantised(source), *kernel, *result[1:], f"{name}.biases"]
        return self.add(
            "QLinearConv",
            inputs,
            result[0],
            strides=conv.stride,
            pads=2 * conv.padding,
            dilations=conv.dilation,
        )

    def sum(self, first: str, second: str, name: str, step: float) -> str:
        inputs = [*self.quantised(first), *self.quantised(second), *self.with_step(name, step)[1:]]
        return self.add("QLinearAdd", inputs, name, domain=RUNTIME_DOMAIN)

    def round_weights(self, name: str, weights: Tensor, over: tuple[int, ...]) -> Tensor:
        """Store NAME.weights, and return the steps, of which each output channel has its own."""
        steps = (weights.abs().amax(dim=over, keepdim=True) / _LARGEST_WEIGHT).clamp(min=1e-6)
        self.constants[f"{name}.weights"] = (weights / steps).round().to(torch.int8).contiguous().numpy()
        self.constants[f"{name}.weights.step"] = steps.flatten().numpy()
        return steps.flatten()

    def save(
        self, path: Path, source: ValueInfoProto, outputs: list[ValueInfoProto], about: dict[str, str]
    ) -> None:
        constants = [
            numpy_helper.from_array(np.asarray(value), name) for name, value in self.constants.items()
        ]
        graph = helper.make_graph(self.nodes, about["format"], [source], outputs, constants)
        operators = [helper.make_opsetid("", 17), helper.make_opsetid(RUNTIME_DOMAIN, 1)]
        model = helper.make_model(graph, ir_version=8, opset_imports=operators)
        helper.set_model_props(model, about)
        with replacing(path) as temporary:
            temporary.write_bytes(model.SerializeToString())


@torch.no_grad()
def _usual_peaks(
    network: nn.Module, layers: Iterable[nn.Module], inputs: Iterable[Sequence[Tensor]]
) -> dict[nn.Module, list[float]]:
    """For each layer, the usual largest value of its own output, and of that added to its input."""
    peaks: dict[nn.Module, list[tuple[float, float]]] = {layer: [] for layer in layers}

    def record(layer: Any, before: tuple[Tensor, ...], after: Tensor) -> None:
        peaks[layer].append(
            (float((after - before[0] if layer.residual else after).max()), float(after.max()))
        )

    hooks = [layer.register_forward_hook(record) for layer in peaks]
    network.eval()
    for batch in inputs:
        network(*batch)
    for hook in hooks:
        hook.remove()
    return {layer: np.mean(seen, axis=0).clip(1e-3).tolist() for layer, seen in peaks.items()}

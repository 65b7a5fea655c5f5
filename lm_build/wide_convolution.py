"""A convolution that learns quickly from very wide images, such as a row of strips.

Without bfloat16, PyTorch takes up to ten times as long for the weights' gradient of such an image as for the
convolution itself. As one matrix product for each row, it takes about as long.
"""

from typing import Any

import torch
from torch import Tensor, nn

_WIDE = 1000
"""Columns. On narrower images PyTorch's own way is as fast."""


def convolve(conv: nn.Conv2d, x: Tensor) -> Tensor:
    is_slow = x.shape[3] > _WIDE and torch.is_grad_enabled() and not torch.is_autocast_enabled("cpu")
    result: Tensor = _Convolution.apply(x, conv.weight, conv) if is_slow else conv(x)  # type: ignore[no-untyped-call]
    return result


class _Convolution(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, weights: Tensor, conv: nn.Conv2d) -> Tensor:
        context.save_for_backward(x, weights)
        context.conv = conv
        result: Tensor = conv(x)
        return result

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, Tensor, None]:
        (x, weights), conv = context.saved_tensors, context.conv
        gradient, of_input = gradient.contiguous(memory_format=torch.channels_last), None
        if context.needs_input_grad[0]:
            geometry = conv.stride, conv.padding, conv.dilation, False, (0, 0), 1
            wanted = (True, False, False)
            of_input = torch.ops.aten.convolution_backward(gradient, x, weights, None, *geometry, wanted)[0]
        return of_input, _weight_gradient(conv, x, gradient.permute(0, 2, 3, 1)), None


def _weight_gradient(conv: Any, x: Tensor, gradient: Tensor) -> Tensor:
    """`gradient` has its channels last."""
    (down, across), window = conv.padding, (*conv.kernel_size, conv.in_channels)
    x = nn.functional.pad(x.permute(0, 2, 3, 1), (0, 0, across, across, down, down)).contiguous()
    image, row, column, _ = x.stride()
    steps = (row * conv.stride[0], column * conv.stride[1], row * conv.dilation[0], column * conv.dilation[1])
    windows = x.as_strided((*gradient.shape[:3], *window), (image, *steps, 1))
    total = torch.zeros(conv.out_channels, conv.weight[0].numel())
    for own_gradient, own_windows in zip(gradient, windows, strict=True):
        for row_gradient, row_windows in zip(own_gradient, own_windows, strict=True):
            total.addmm_(row_gradient.T, row_windows.flatten(1))
    return total.view(-1, *window).permute(0, 3, 1, 2)

"""The line reader's network: image convolutions, then dilated ones along the line, trained with CTC."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from warraq.common.stages import Grey
from warraq.workers.recognition.strip import HEIGHT

WIDTH = 192
DILATIONS = (1, 2, 4, 8, 2, 1)


def as_input(strips: Sequence[Grey]) -> Tensor:
    # Few distinct shapes let the convolution library reuse its plans.
    batch = torch.zeros(len(strips), 1, HEIGHT, -(-max(strip.shape[1] for strip in strips) // 16) * 16)
    for row, strip in zip(batch, strips, strict=True):
        row[0, :, : strip.shape[1]] = torch.from_numpy(strip) / 255
    return batch.contiguous(memory_format=torch.channels_last)


class Layer(nn.Module):
    """Convolution, normalisation and ReLU, added to its input where the shapes agree."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        kernel: tuple[int, int],
        stride: tuple[int, int] = (1, 1),
        dilation: int = 1,
    ) -> None:
        super().__init__()
        padding = (kernel[0] // 2 if kernel[1] > 1 else 0, kernel[1] // 2 * dilation)
        self.conv = nn.Conv2d(inputs, outputs, kernel, stride, padding, (1, dilation), bias=False)
        self.norm = nn.BatchNorm2d(outputs)
        self.residual = inputs == outputs and stride == (1, 1)

    def forward(self, x: Tensor) -> Tensor:
        y = torch.relu_(self.norm(self.conv(x)))
        return x + y if self.residual else y


class Network(nn.Module):
    def __init__(self, alphabet: str) -> None:
        super().__init__()
        self.alphabet = alphabet
        self.layers = nn.Sequential(
            Layer(1, 32, (5, 5), (2, 2)),
            Layer(32, 64, (3, 3), (2, 2)),
            Layer(64, 64, (3, 3)),
            Layer(64, 96, (3, 3), (2, 1)),
            Layer(96, WIDTH, (HEIGHT // 8, 1)),
            *(Layer(WIDTH, WIDTH, (1, 3), dilation=dilation) for dilation in DILATIONS),
        )
        self.head = nn.Conv2d(WIDTH, len(alphabet) + 1, 1)

    def forward(self, strips: Tensor) -> Tensor:
        """(lines, 1, rows, columns) to (lines, frames, classes) logits; class 0 is the blank."""
        logits: Tensor = self.head(self.layers(strips))
        return logits.squeeze(2).transpose(1, 2)

    def learn_characters(self, characters: str) -> None:
        """Make room for characters that the alphabet lacks."""
        old, known = self.head, len(self.alphabet) + 1
        self.alphabet += characters
        self.head = nn.Conv2d(WIDTH, len(self.alphabet) + 1, 1)
        grown = self.head.state_dict()
        for name, values in old.state_dict().items():
            grown[name][known:] = values.mean(dim=0)  # So that it wins nowhere until it is taught.
            grown[name][:known] = values

"""The line reader's network: image convolutions, then dilated ones along the line, trained with CTC."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from warraq.common.alphabet import MARK_GROUPS
from warraq.common.stages import Grey
from warraq.lm_build.layers import Layer
from warraq.lm_build.reader.samples import BATCH_COLUMNS, GAP
from warraq.workers.recognition.strip import FRAME_WIDTH, HEIGHT

CHANNELS = (112, 224)
"""Of the last image layer, and of the layers along the line."""
DILATIONS = (1, 2, 4, 8, 2, 1)


class Packed(NamedTuple):
    """Strips side by side in one row of a fixed width.

    With one shape for every batch, the convolution library reuses its plans, and nothing is spent on padding.
    """

    pixels: Tensor
    inside: Tensor
    """1 at the strips' frames. Between them, features are held at 0, as beyond a lone strip's ends."""
    frames: list[slice]


def packed(strips: Sequence[Grey]) -> Packed:
    starts = list(itertools.accumulate((strip.shape[1] + GAP for strip in strips), initial=0))
    pixels = torch.zeros(1, 1, HEIGHT, -(-starts[-1] // BATCH_COLUMNS) * BATCH_COLUMNS)
    inside, frames = torch.zeros(pixels.shape[-1] // FRAME_WIDTH), []
    for start, strip in zip(starts, strips, strict=False):
        pixels[0, 0, :, start : start + strip.shape[1]] = torch.from_numpy(strip) / 255
        frames.append(slice(start // FRAME_WIDTH, (start + strip.shape[1]) // FRAME_WIDTH))
        inside[frames[-1]] = 1
    return Packed(pixels.contiguous(memory_format=torch.channels_last), inside, frames)


class Network(nn.Module):
    """Each frame gives a character, and apart from it the vowel marks that such a character carries.

    So marks need no frames of their own, and lines whose transcriptions omit them still teach the letters.
    """

    def __init__(self, alphabet: str, channels: tuple[int, int] = CHANNELS, reads_marks: bool = True) -> None:
        super().__init__()
        self.alphabet = alphabet
        last, width = channels
        self.layers = nn.Sequential(
            Layer(1, 32, (5, 5), (2, 2)),
            Layer(32, 64, (3, 3), (2, 2)),
            Layer(64, 64, (3, 3)),
            Layer(64, last, (3, 3), (2, 1)),
            Layer(last, width, (HEIGHT // 8, 1)),
            *(Layer(width, width, (1, 3), dilation=dilation) for dilation in DILATIONS),
        )
        self.head = nn.Conv2d(width, len(alphabet) + 1, 1)
        self.marks = nn.Conv2d(width, len(MARK_GROUPS), 1) if reads_marks else None

    @staticmethod
    def holding(alphabet: str, weights: Mapping[str, Tensor]) -> "Network":
        """The network of these weights. Readers before version 3 are narrower and read no marks."""
        width, last = weights["layers.4.conv.weight"].shape[:2]
        network = Network(alphabet, (last, width), "marks.weight" in weights)
        network.load_state_dict({name: weights.get(name, own) for name, own in network.state_dict().items()})
        return network

    def forward(self, strips: Tensor, inside: Tensor | None = None) -> tuple[Tensor, Tensor | None]:
        """(1, 1, rows, columns) to (frames, classes) logits of characters, blank first, and of marks."""
        x = strips
        for layer in self.layers:
            x = layer(x)
            if inside is not None and x.shape[2] == 1:
                x = x * inside.to(x.dtype)
        return self.head(x)[0, :, 0].T, self.marks(x)[0, :, 0].T if self.marks else None

    def learn_characters(self, characters: str) -> None:
        """Make room for characters that the alphabet lacks."""
        old, known = self.head, len(self.alphabet) + 1
        self.alphabet += characters
        self.head = nn.Conv2d(old.in_channels, len(self.alphabet) + 1, 1)
        grown = self.head.state_dict()
        for name, values in old.state_dict().items():
            grown[name][known:] = values.mean(dim=0)  # So that it wins nowhere until it is taught.
            grown[name][:known] = values

    def inherit(self, smaller: "Network") -> None:
        """Start from what a narrower network knows. The added channels are ignored until they are taught."""
        own = self.state_dict()
        smaller.learn_characters("".join(char for char in self.alphabet if char not in smaller.alphabet))
        classes = [0, *(smaller.alphabet.index(char) + 1 for char in self.alphabet)]
        for name, values in smaller.state_dict().items():
            values = values[classes] if name.startswith("head.") else values
            if values.dim() > 1:
                own[name][: len(values)] = 0
            own[name][tuple(map(slice, values.shape))] = values

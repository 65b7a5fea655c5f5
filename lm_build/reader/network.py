"""The line reader's network: image convolutions, then dilated ones along the line, trained with CTC."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from warraq.common.alphabet import IN_ARABIC, MARK_GROUPS, TRAITS
from warraq.common.stages import Grey
from warraq.lm_build.layers import Layer, LineContext
from warraq.lm_build.reader.samples import BATCH_COLUMNS, GAP
from warraq.workers.recognition.strip import STRIDE, StripFormat

_DILATIONS = (1, 2, 4, 8, 2, 1, 4, 1)
_CONTEXT_AFTER = (6, 9)
"""The layers after which each step is told of the whole line."""
_MOST_LINES = 96
"""In a batch."""


class Design(NamedTuple):
    """The sizes of a network. Readers before version 4 are smaller, and lack some outputs."""

    strip: StripFormat = StripFormat()
    channels: tuple[int, int] = (128, 256)
    """Of the last image layer, and of the layers along the line."""
    depth: int = len(_DILATIONS)
    frames_per_step: int = 2
    """CTC needs a blank between two zeros, which may stand only one step apart."""
    reads_marks: bool = True
    reads_traits: bool = True


class Outputs(NamedTuple):
    """Logits, a row for each frame or step."""

    characters: Tensor
    marks: Tensor | None
    traits: Tensor | None


class Packed(NamedTuple):
    """Strips side by side in one row of a fixed width.

    With one shape for every batch, the convolution library reuses its plans, and nothing is spent on padding.
    """

    pixels: Tensor
    lines: Tensor
    """For each strip, 1 at its steps. Between strips, features are 0, as beyond a lone strip's ends."""
    steps: list[slice]


def packed(strips: Sequence[Grey]) -> Packed:
    starts = list(itertools.accumulate((strip.shape[1] + GAP for strip in strips), initial=0))
    pixels = torch.zeros(1, 1, len(strips[0]), -(-starts[-1] // BATCH_COLUMNS) * BATCH_COLUMNS)
    lines, steps = torch.zeros(max(len(strips), _MOST_LINES), pixels.shape[-1] // STRIDE), []
    for start, strip, own in zip(starts, strips, lines, strict=False):
        pixels[0, 0, :, start : start + strip.shape[1]] = torch.from_numpy(strip) / 255
        steps.append(slice(start // STRIDE, (start + strip.shape[1]) // STRIDE))
        own[steps[-1]] = 1
    return Packed(pixels.contiguous(memory_format=torch.channels_last), lines, steps)


class Network(nn.Module):
    """Each frame gives a character. Each step also gives its character's vowel marks, and its traits.

    So those need no frames of their own, and lines whose transcriptions omit them still teach the letters.
    """

    def __init__(self, alphabet: str, design: Design | None = None) -> None:
        super().__init__()
        self.alphabet, self.design = alphabet, (design := design or Design())
        self.foreign_letters = "".join(char for char in alphabet if char in IN_ARABIC)
        """Those that it knows from other languages alone, and that an Arabic page is not to get."""
        last, width = design.channels
        self.layers = nn.Sequential(
            Layer(1, 32, (5, 5), (2, 2)),
            Layer(32, 64, (3, 3), (2, 2)),
            Layer(64, 64, (3, 3)),
            Layer(64, last, (3, 3), (2, 1)),
            Layer(last, width, (design.strip.rows // 8, 1)),
            *(Layer(width, width, (1, 3), dilation=(1, dilation)) for dilation in _DILATIONS[: design.depth]),
        )
        self.contexts = nn.ModuleDict(
            {str(n): LineContext(width) for n in _CONTEXT_AFTER if design.reads_traits}
        )
        self.head = nn.Conv2d(width, design.frames_per_step * (len(alphabet) + 1), 1)
        self.marks = nn.Conv2d(width, len(MARK_GROUPS), 1) if design.reads_marks else None
        self.traits = nn.Conv2d(width, len(TRAITS), 1) if design.reads_traits else None

    @staticmethod
    def holding(alphabet: str, strip: StripFormat, weights: Mapping[str, Tensor]) -> "Network":
        """The network of these weights."""
        width, last = weights["layers.4.conv.weight"].shape[:2]
        depth = sum(f"layers.{5 + n}.conv.weight" in weights for n in range(len(_DILATIONS)))
        frames = len(weights["head.weight"]) // (len(alphabet) + 1)
        network = Network(
            alphabet,
            Design(
                strip, (last, width), depth, frames, "marks.weight" in weights, "traits.weight" in weights
            ),
        )
        network.load_state_dict({name: weights.get(name, own) for name, own in network.state_dict().items()})
        return network

    def in_order(self) -> list[nn.Module]:
        order: list[nn.Module] = []
        for number, layer in enumerate(self.layers):
            order += [layer, self.contexts[str(number)]] if str(number) in self.contexts else [layer]
        return order

    def forward(self, strips: Tensor, lines: Tensor | None = None) -> Outputs:
        """From (1, 1, rows, columns). The first class of characters is the blank."""
        x, inside = strips, None if lines is None else lines.sum(0)
        for layer in self.in_order():
            x = layer(x, lines) if isinstance(layer, LineContext) else layer(x)
            if inside is not None and x.shape[2] == 1:
                x = x * inside.to(x.dtype)
        marks, traits = (head(x)[0, :, 0].T if head else None for head in (self.marks, self.traits))
        return Outputs(self.head(x)[0, :, 0].T.reshape(-1, len(self.alphabet) + 1), marks, traits)

    def learn_characters(self, characters: str) -> None:
        """Make room for characters that the alphabet lacks."""
        old, known, frames = self.head, len(self.alphabet) + 1, self.design.frames_per_step
        self.alphabet += characters
        self.head = nn.Conv2d(old.in_channels, frames * (len(self.alphabet) + 1), 1)
        for name, grown in self.head.state_dict().items():
            values, grown = (
                old.state_dict()[name].unflatten(0, (frames, -1)),
                grown.unflatten(0, (frames, -1)),
            )
            grown[:, known:] = values.mean(dim=1, keepdim=True)  # So that it wins nowhere until it is taught.
            grown[:, :known] = values

    @torch.no_grad()
    def inherit(self, earlier: "Network") -> None:
        """Start from what a smaller network knows. What is added has little effect until it is taught."""
        earlier.learn_characters("".join(char for char in self.alphabet if char not in earlier.alphabet))
        classes = [0, *(earlier.alphabet.index(char) + 1 for char in self.alphabet)]
        own, known = self.state_dict(), earlier.state_dict()
        for name, values in known.items():
            if name.startswith("head."):
                by_frame = values.unflatten(0, (earlier.design.frames_per_step, -1))[:, classes]
                values = torch.cat([by_frame[n % len(by_frame)] for n in range(self.design.frames_per_step)])
            if values.dim() > 1:
                rows = own[name].shape[2]
                values = nn.functional.interpolate(values, (rows, values.shape[3]), mode="bilinear") * (
                    values.shape[2] / rows
                )
                own[name][: len(values)] = 0
            own[name][tuple(map(slice, values.shape))] = values
        for name in own.keys() - known.keys():
            if name.endswith("norm.weight") or name.startswith("contexts."):
                own[name] *= 0.1

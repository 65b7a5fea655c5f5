"""Whole pages, as a laser printer and a 300 dpi grey scanner would make them, with their true document."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from warraq.common.document import Block, BlockKind, Box, Line, Page, Word
from warraq.common.stages import Grey
from warraq.lm_build.synth import damage
from warraq.lm_build.synth.typeset import SetLine, Style, set_line

DPI = 300
DAMAGES = ("none", "scan", "heavy")
_MARGIN = 150


def em_pixels(points: float) -> int:
    return round(points * DPI / 72)


def make_page(
    heading: str,
    paragraphs: Sequence[Sequence[str]],
    style: Style,
    random: Random,
    *,
    columns: int = 1,
    harm: str = "scan",
    width: int = 2000,
) -> tuple[Grey, Page]:
    """Set the paragraphs' words under a heading, on a page as long as they need."""
    gutter = 2 * style.size
    measure = (width - 2 * _MARGIN - (columns - 1) * gutter) // columns
    placed: list[tuple[BlockKind, int, int, list[tuple[str, SetLine]]]] = []
    top = _MARGIN
    if heading:
        large = replace(style, size=round(style.size * 1.6))
        lines = list(_broken(heading.split(), large, width - 2 * _MARGIN, random))
        placed.append(("heading", width - _MARGIN, top, lines))
        top += _pitch(lines) * len(lines) + style.size // 2
    body = [line for words in paragraphs for line in _broken(words, style, measure, random)]
    rows = -(-len(body) // columns)
    for column in range(columns):
        if lines := body[column * rows : (column + 1) * rows]:
            placed.append(("text", width - _MARGIN - column * (measure + gutter), top, lines))

    height = (
        max((start + _pitch(lines) * (len(lines) + 1) for _, _, start, lines in placed), default=0) + _MARGIN
    )
    ink = np.zeros((height, width), np.uint8)
    blocks = tuple(_print_block(ink, *block) for block in placed)
    return _harmed(ink, style.alef, harm, random), Page(1, width, height, DPI, blocks=blocks)


def _broken(
    words: Sequence[str], style: Style, measure: int, random: Random
) -> Iterator[tuple[str, SetLine]]:
    words = " ".join(words).split()
    while words:
        count = min(len(words), max(1, round(measure / style.alef / 2.2)))
        while True:
            text = " ".join(words[:count])
            line = set_line(text, style, random)
            if line.ink.shape[1] <= measure or count == 1:
                break
            count = max(1, min(count - 1, round(count * measure / line.ink.shape[1] + 0.5)))
        yield text, line
        words = words[count:]


def _pitch(lines: Sequence[tuple[str, SetLine]]) -> int:
    return round(1.25 * max(len(line.ink) for _, line in lines))


def _print_block(
    ink: Grey, kind: BlockKind, right: int, top: int, lines: Sequence[tuple[str, SetLine]]
) -> Block:
    pitch, ascent = _pitch(lines), max(line.baseline for _, line in lines)
    printed = []
    for row, (text, line) in enumerate(lines):
        x, y = max(0, right - line.ink.shape[1]), top + row * pitch + ascent - line.baseline
        target = ink[y : y + len(line.ink), x:right]
        np.maximum(target, line.ink[:, : target.shape[1]], out=target)
        words = tuple(
            Word(word, Box(box.left + x, box.top + y, box.right + x, box.bottom + y), 1.0)
            for word, box in zip(text.split(), line.boxes, strict=True)
        )
        printed.append(Line(Box.around(word.box for word in words), words))
    return Block(Box.around(line.box for line in printed), kind, tuple(printed))


def _harmed(coverage: Grey, alef: float, harm: str, random: Random) -> Grey:
    if harm == "none":
        return 255 - coverage
    rng = np.random.default_rng(random.getrandbits(64))
    ink = damage.ink_of(coverage)
    if harm == "heavy":
        for step in (damage.inked, damage.specked, damage.shown_through):
            ink = step(ink, alef, rng)
        return damage.compressed(damage.scanned(ink, rng.uniform(0.9, 1.4), 7, rng), 50)
    # Toner lies unevenly, at the same grain whatever the size of the type.
    ink *= np.clip(0.95 + 0.12 * damage.clouds(ink.shape, 2.5, rng), 0, 1)
    return damage.scanned(ink, rng.uniform(0.8, 1.2), 4, rng)

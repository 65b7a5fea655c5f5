"""Words rendered or scanned once, from which any number of pages can be composed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple, cast

import cv2
import numpy as np

from warraq.common.line_geometry import ink_mask, text_band
from warraq.common.order import letter_counts
from warraq.common.stages import Grey
from warraq.lm_build.synth import figures, wording
from warraq.lm_build.synth.fonts import Typecase
from warraq.lm_build.synth.lines import any_style, any_text, drawable
from warraq.lm_build.synth.typeset import Style, set_line
from warraq.lm_build.synth.wording import Corpus

BAND = 32
"""The height of the band at which words are kept. Each has as many rows again above and below."""
_ABOVE, _BELOW = 1.05, 0.35
"""How far a rendered line's band reaches from its baseline, in alef heights."""


class WordImage(NamedTuple):
    ink: Grey
    latin: bool = False


@dataclass(frozen=True)
class Stock:
    """Words in one typeface."""

    words: list[WordImage]
    cells: list[WordImage]
    markers: list[WordImage]
    blanks: list[WordImage]


def rendered_stock(corpus: Corpus, typecase: Typecase, random: Random) -> Stock:
    kind = random.choices(("prose", "figures", "vowelled", "latin"), (11, 2, 2, 4))[0]
    style = replace(any_style(typecase, random), latin_figures=kind == "latin")

    def images(texts: Sequence[str]) -> list[WordImage]:
        return [image for text in texts if (image := _word_image(drawable(text, style), style, random))]

    words = " ".join(any_text(kind, corpus, random) for _ in range(4)).split()
    numbers = [*(figures.number(random) for _ in range(3)), *map(str, random.sample(range(12), 3)), "0", "-"]
    markers = [
        random.choice("••●○■☐☑✓➢❖-*"),
        random.choice(("{}.", "{}-", "({})")).format(random.randint(1, 12)),
    ]
    figures_set = numbers + markers if kind == "latin" else figures.in_digit_set(numbers + markers, random)
    return Stock(
        images([word for word in words if len(word) < 16 and any(map(str.isalnum, word))] or ["ا"]),
        images([*figures_set[:-2], " ".join(wording.cell(corpus, random))]),
        images(figures_set[-2:]),
        images(["." * random.randint(8, 40), "_" * random.randint(4, 12)]),
    )


def scanned_stock(lines: Sequence[Grey], rendered: Stock) -> Stock:
    """The words of scanned lines, with another stock's figures."""
    words = []
    for line in lines:
        top, bottom = text_band(line)
        ink = _at_band(ink_mask(line).view(np.uint8) * np.uint8(255), top, bottom - top)
        columns = np.flatnonzero(ink[BAND:-BAND].any(axis=0))
        for run in np.split(columns, np.flatnonzero(np.diff(columns) > BAND / 5) + 1):
            if len(run) > BAND / 2:
                words.append(WordImage(ink[:, run[0] : run[-1] + 1].copy()))
    return replace(rendered, words=words or rendered.words)


def _word_image(text: str, style: Style, random: Random) -> WordImage | None:
    line = set_line(text, style, random)
    ink = _at_band(line.ink, line.baseline - _ABOVE * style.alef, (_ABOVE + _BELOW) * style.alef)
    return WordImage(ink, letter_counts(text)[1] > 0) if ink.any() else None


def _at_band(ink: Grey, top: float, height: float) -> Grey:
    scale = BAND / height
    small = cv2.resize(
        ink,
        (max(1, round(ink.shape[1] * scale)), max(1, round(len(ink) * scale))),
        interpolation=cv2.INTER_AREA,
    )
    shift = np.array([[1, 0, 0], [0, 1, round(BAND - top * scale)]], np.float32)
    return cast(Grey, cv2.warpAffine(small, shift, (small.shape[1], 3 * BAND), flags=cv2.INTER_NEAREST))

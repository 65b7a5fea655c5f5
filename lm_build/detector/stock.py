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
from warraq.lm_build.synth import damage, figures, wording
from warraq.lm_build.synth.fonts import Typecase
from warraq.lm_build.synth.lines import any_line, any_text, drawable, in_boxes
from warraq.lm_build.synth.typeset import DRAWN_SIGNS, SetLine, Style, set_line
from warraq.lm_build.synth.wording import Corpus

BAND = 32
"""The height of the band at which words are kept. Each has as many rows again above and below."""
_KINDS = {"prose": 22, "figures": 4, "vowelled": 4, "latin": 8, "language": 5, "honorific": 2, "annotated": 2}
_KINDS |= {"foreign": 2, "price": 1}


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
    boxed: WordImage
    """A number with each digit in a box."""
    spacing: float
    """The width of its word spaces, against that of most type."""


def rendered_stock(corpus: Corpus, typecase: Typecase, random: Random) -> Stock:
    kind = random.choices(list(_KINDS), list(_KINDS.values()))[0]
    lines = [any_line(kind, corpus, typecase, random) for _ in range(8 if kind == "language" else 1)]
    # Nastaliq is the least like other type, so it is drawn more often than it is met.
    first, style = next((line for line in lines if line[1].face.is_nastaliq), lines[0])
    dot_matrix = random.getrandbits(32) if random.random() < 0.05 else None

    def images(texts: Sequence[str]) -> list[WordImage]:
        found = (_word_image(drawable(text, style), style, random) for text in texts)
        return [_dotted(image, dot_matrix) if dot_matrix else image for image in found if image]

    more = (
        [text for text, _ in lines]
        if kind == "language"
        else [any_text(kind, corpus, random) for _ in range(3)]
    )
    words = [word for word in " ".join([first, *more[:4]]).split() if len(word) < 16]
    numbers = [*(figures.number(random) for _ in range(3)), *map(str, random.sample(range(12), 3)), "0", "-"]
    numbers += [figures.sum_of_money(random) for _ in range(3)]
    markers = [
        random.choice("••●○■☐☑☒✓➢❖-*"),
        random.choice(("{}.", "{}-", "({})")).format(random.randint(1, 12)),
    ]
    figures_set = numbers + markers if kind == "latin" else figures.in_digit_set(numbers + markers, random)
    digits = figures.in_digit_set([str(random.randrange(10 ** random.randint(4, 11))).zfill(4)], random)[0]
    return Stock(
        images([word for word in words if any(c.isalnum() or c in DRAWN_SIGNS for c in word)] or ["ا"]),
        images([*figures_set[:-2], " ".join(wording.cell(corpus, random))]),
        images(figures_set[-2:]),
        images(["." * random.randint(8, 40), "_" * random.randint(4, 12)]),
        WordImage(_at_its_band(in_boxes(digits, style, random), style)),
        0.25 if style.face.is_nastaliq else 1.0,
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
    ink = _at_its_band(set_line(text, style, random), style)
    return WordImage(ink, letter_counts(text)[1] > 0) if ink.any() else None


def _dotted(word: WordImage, printer: int) -> WordImage:
    ink = damage.dotted(damage.ink_of(word.ink), 0.7 * BAND, np.random.default_rng(printer))
    return word._replace(ink=(255 * ink).astype(np.uint8))


def _at_its_band(line: SetLine, style: Style) -> Grey:
    return _at_band(line.ink, line.baseline - style.band[0], sum(style.band))


def _at_band(ink: Grey, top: float, height: float) -> Grey:
    scale = BAND / height
    small = cv2.resize(
        ink,
        (max(1, round(ink.shape[1] * scale)), max(1, round(len(ink) * scale))),
        interpolation=cv2.INTER_AREA,
    )
    shift = np.array([[1, 0, 0], [0, 1, round(BAND - top * scale)]], np.float32)
    return cast(Grey, cv2.warpAffine(small, shift, (small.shape[1], 3 * BAND), flags=cv2.INTER_NEAREST))

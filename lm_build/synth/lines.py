"""Training lines of every kind, in every style, from clean to barely legible."""

import re
from dataclasses import replace
from random import Random
from typing import NamedTuple, cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.alphabet import VOWEL_MARKS, without_marks
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK
from warraq.common.order import typed_direction
from warraq.common.stages import Grey
from warraq.lm_build.reader.labels import ORNAMENTS, to_label
from warraq.lm_build.synth import damage, wording
from warraq.lm_build.synth.fonts import Typecase, letter_height
from warraq.lm_build.synth.typeset import Style, plain_style, set_line
from warraq.lm_build.synth.wording import Corpus

_KINDS = {"prose": 27, "figures": 17, "list": 8, "vowelled": 14, "latin": 15, "cell": 24, "ornaments": 0.6}
_QURANIC_MARK = re.compile("[\u0670\u06d6-\u06dc\u06df-\u06e1]")


class Rendered(NamedTuple):
    image: Grey
    text: str
    alef: float
    """The alef's height in the image."""


def make_line(corpus: Corpus, typecase: Typecase, seed: str) -> Rendered:
    random = Random(seed)
    rng = np.random.default_rng(random.getrandbits(64))
    kind = random.choices(list(_KINDS), list(_KINDS.values()))[0]
    style = any_style(typecase, random, old_type=kind == "prose")
    if kind == "latin":
        style = replace(style, latin_figures=True)
    text = drawable(any_text(kind, corpus, random), style)
    alef = style.alef
    line = set_line(text, style, random)
    margin = round(alef * 0.6)
    ink = damage.ink_of(np.pad(line.ink, margin))
    if len(line.boxes) > 3 and random.random() < 0.05:
        ink = _as_verse(ink, margin + line.boxes[len(line.boxes) // 2].right, alef, random)
    ink = _cluttered(ink, margin, margin + line.baseline, alef, random)
    stretch = (
        random.uniform(0.72, 0.9)
        if random.random() < 0.12 * (kind != "vowelled")
        else random.uniform(0.9, 1.2)
    )
    ink = cast(damage.Ink, cv2.resize(ink, None, fx=stretch, fy=1, interpolation=cv2.INTER_LINEAR))
    # Where a dot or a mark stands is all that tells a zero from a full stop, or a fatha from a kasra.
    if kind == "prose" and not re.search(r"\d", text) and random.random() < 0.5:
        ink = damage.redotted(ink, alef, rng)
    if random.random() < (0.7 if kind == "prose" else 0.35):
        ink = damage.warped(ink, alef, rng)
    if random.random() < 0.012:
        image = damage.displayed(damage.outlined(ink), alef, alef, rng)
    elif random.random() < (0.3 if kind == "prose" else 0.65):
        image = damage.displayed(ink, alef, 14 if kind == "vowelled" else 9, rng)
    else:
        image = damage.damaged(ink, alef, rng, gently=kind != "prose")
    return Rendered(image, to_label(text), alef * len(image) / len(ink))


def make_non_text(rng: Generator) -> Grey:
    """A scrap of photograph or halftone, which must read as nothing."""
    shape = (int(rng.integers(24, 60)), int(rng.integers(40, 400)))
    tones = (
        damage.clouds(shape, rng.uniform(4, 40), rng)
        + damage.clouds(shape, rng.uniform(1, 4), rng) * rng.random()
    )
    if rng.random() < 0.3:  # A border: one motif, over and over.
        motif = tones[:, : len(tones) // 2]
        tones = np.tile(np.hstack([motif, motif[:, ::-1]]), int(rng.integers(3, 12)))
    sharpness = 1000 if rng.random() < 0.6 else rng.uniform(40, 200)
    return cast(Grey, np.clip(128 + (rng.uniform(-0.5, 2) - tones) * sharpness, 0, 255).astype(np.uint8))


def any_text(kind: str, corpus: Corpus, random: Random) -> str:
    """A line's text. A direction mark leads it where its letters would suggest the wrong direction."""
    count = random.randint(1, 3) if random.random() < 0.15 else random.randint(4, 7)
    arabic, direction = wording.passage(corpus.arabic, count, random), "rtl"
    if kind == "prose":
        words = wording.salted(arabic, corpus, random, random.choice((0.0, 0.0, 0.03, 0.1)), oddities=0.08)
        words = wording.with_marks(
            words, random.choice((0, 0, 0, 0, 0, 0, 0.03, 0.03, 0.1, 0.1, 0.3, 0.7)), random
        )
    elif kind == "figures":
        words = wording.salted(arabic[:3], corpus, random, 0.8)
        words = words[:-1] if len(words) > 1 and random.random() < 0.4 else words
        words[-1] += "." * (random.random() < 0.25)
    elif kind == "vowelled":
        words = wording.vowelled(corpus, count, random)
    elif kind == "cell":
        words = wording.cell(corpus, random)
        direction = typed_direction(" ".join(words))
    elif kind == "ornaments":
        words = [random.choice(ORNAMENTS)] * count
    elif kind == "list" and random.random() < 0.8:
        words = wording.listed(arabic[:4], random)
    else:
        words, direction = wording.latin(corpus, min(count, 5), random), "ltr"
        if kind == "list":
            words = wording.listed(words, random)
        elif random.random() < 0.08:
            words.insert(random.randint(1, len(words)), arabic[0])
    text = " ".join(words)
    mark = LEFT_TO_RIGHT_MARK if direction == "ltr" else RIGHT_TO_LEFT_MARK
    return text if typed_direction(text) == direction else mark + text


def drawable(text: str, style: Style) -> str:
    """The text without the marks that its face lacks, and the characters that every face lacks."""
    face = style.face
    if not face.draws(VOWEL_MARKS[:-1]):
        text = without_marks(text)
    text = text if face.draws("ٱ") else text.replace("ٱ", "ا")
    text = _QURANIC_MARK.sub(lambda mark: mark[0] * face.draws(mark[0]), text)
    faces = (face, style.latin, *style.spare)
    known = " " + LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK
    words = "".join(c for c in text if c in known or any(c in one.characters for one in faces)).split()
    return " ".join(word for word in words if word.strip(known)) or "ا"


def any_style(typecase: Typecase, random: Random, old_type: bool = False) -> Style:
    family = random.choices(list(typecase.families), typecase.weights)[0]
    face = random.choice(typecase.families[family])
    size = round(random.choice((20, 27)) / letter_height(face.path, "ا"))
    return replace(
        plain_style(face, typecase, size, random),
        space=random.choice((0.18, 0.24) * old_type + (0.3, 0.3, 0.4, 0.4, 0.5, 0.8)),
        kashida=random.choice((0, 0, 0, 0, 0.08, 0.35)),
        ligatures=random.random() < 0.4,
        metal_marks=old_type and random.random() < 0.3,
        letter_gap=random.choice((0, 0, 0, 0, -0.04, 0.08, 0.15)) * old_type,
        spaced_punctuation=random.random() < 0.3,
        latin_scale=random.choice((0.8, 0.95, 0.95, 1.1)),
        latin_figures=random.random() < 0.4,
    )


def _as_verse(ink: damage.Ink, near: int, alef: float, random: Random) -> damage.Ink:
    """Widen the word gap that starts at column `near`, if it is clear of ink."""
    gap = ink[:, near + 1 : near + 2]
    if gap.any():
        return ink
    return np.hstack(
        [ink[:, : near + 1], np.repeat(gap, int(alef * random.uniform(2, 8)), 1), ink[:, near + 1 :]]
    )


def _cluttered(ink: damage.Ink, margin: int, baseline: int, alef: float, random: Random) -> damage.Ink:
    """What cutting a line out of its page may leave on it: neighbours, underlining, a stamp's rim."""
    height, width = ink.shape
    if width > 6 * alef and random.random() < 0.15:
        ink = _with_slivers(ink, margin, alef, random)
    if width > 4 * alef and random.random() < 0.04:
        row = min(baseline + round(alef * random.uniform(0.15, 0.6)), height - 2)
        ink[row : row + random.randint(1, 2), margin:-margin] = 1
    if width > 8 * alef and random.random() < 0.02:
        radius, turn = round(alef * random.uniform(3, 7)), random.uniform(0, 2 * np.pi)
        centre = random.randrange(width), round(height / 2 + radius * np.sin(turn))
        rim = cv2.circle(np.zeros_like(ink), centre, radius, random.uniform(0.2, 0.6), random.randint(1, 3))
        ink = np.maximum(ink, rim, dtype=np.float32)
    return ink


def _with_slivers(ink: damage.Ink, margin: int, alef: float, random: Random) -> damage.Ink:
    """Add the descenders of a line above and the ascenders of one below."""
    other = np.roll(ink[margin:-margin], random.randrange(ink.shape[1]), axis=1)
    result = ink.copy()
    for above in (True, False):
        depth = min(len(other) // 4, round(alef * random.uniform(0, 0.35)))
        if depth:
            edge = margin + round(alef * random.uniform(-0.2, 0.15))
            start = max(0, edge - depth) if above else min(len(ink) - depth, len(ink) - edge)
            rows = result[start : start + depth]
            np.maximum(rows, other[-depth:] if above else other[:depth], out=rows)
    return result

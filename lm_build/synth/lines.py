"""Damaged training lines in every style."""

from dataclasses import replace
from random import Random
from typing import cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.stages import Grey
from warraq.lm_build.reader.labels import to_label
from warraq.lm_build.synth import damage
from warraq.lm_build.synth.fonts import Typecase, letter_height
from warraq.lm_build.synth.typeset import Style, plain_style, set_line
from warraq.lm_build.synth.wording import foreign, passage, salted


def make_line(paragraphs: list[str], typecase: Typecase, seed: str) -> tuple[Grey, str]:
    """A line image and its text."""
    random = Random(seed)
    rng = np.random.default_rng(random.getrandbits(64))
    count = random.randint(1, 3) if random.random() < 0.15 else random.randint(4, 8)
    rate = random.choice((0.0, 0.03, 0.1, 0.35))
    words = salted(passage(paragraphs, count, random), random, rate, oddities=0.08)
    if random.random() < 0.15:
        words = words[: random.choice((0, 1, 2, 3))] + foreign(random.randint(1, 4), random) + words[6:]
    text = " ".join(words)
    style = _any_style(typecase, random)
    alef = style.alef
    line = set_line(text, style, random)
    margin = round(alef * 0.6)
    ink = damage.ink_of(np.pad(line.ink, margin))
    if count > 3 and random.random() < 0.04:
        ink = _as_verse(ink, margin + line.boxes[len(line.boxes) // 2].right, alef, random)
    if random.random() < 0.25:
        ink = _with_slivers(ink, margin, alef, random)
    if random.random() < 0.02:
        row = min(margin + line.baseline + round(alef * random.uniform(0.2, 0.6)), len(ink) - 2)
        ink[row : row + 2] = 1
    stretch = random.uniform(0.7, 0.9) if random.random() < 0.12 else random.uniform(0.9, 1.25)
    ink = cast(damage.Ink, cv2.resize(ink, None, fx=stretch, fy=1, interpolation=cv2.INTER_LINEAR))
    if random.random() < 0.4:
        ink = damage.redotted(ink, alef, rng)
    if random.random() < 0.7:
        ink = damage.warped(ink, alef, rng)
    return damage.damaged(ink, alef, rng), to_label(text)


def make_non_text(rng: Generator) -> Grey:
    """A scrap of photograph or halftone, which must read as nothing."""
    shape = (int(rng.integers(24, 60)), int(rng.integers(40, 400)))
    tones = (
        damage.clouds(shape, rng.uniform(4, 40), rng)
        + damage.clouds(shape, rng.uniform(1, 4), rng) * rng.random()
    )
    return np.where(tones > rng.uniform(-0.5, 2), 0, 255).astype(np.uint8)


def _any_style(typecase: Typecase, random: Random) -> Style:
    family = random.choices(list(typecase.families), typecase.weights)[0]
    face = random.choice(typecase.families[family])
    size = round(random.choice((20, 25, 31)) / letter_height(face.path, "ا"))
    return replace(
        plain_style(face, typecase, size, random),
        space=random.choice((0.15, 0.22, 0.3, 0.3, 0.4, 0.4, 0.5, 0.8)),
        kashida=random.choice((0, 0, 0, 0, 0.08, 0.35)),
        vowels=random.choice((0, 0, 0, 0, 0.03, 0.03, 0.1, 0.1, 0.3, 0.85)),
        ligatures=random.random() < 0.4,
        metal_marks=random.random() < 0.3,
        letter_gap=random.choice((0, 0, 0, 0, -0.04, 0.08, 0.15)),
        spaced_punctuation=random.random() < 0.4,
    )


def _as_verse(ink: damage.Ink, near: int, alef: float, random: Random) -> damage.Ink:
    """Widen the word gap that starts at column `near`, if it is clear of ink."""
    gap = ink[:, near + 1 : near + 2]
    if gap.any():
        return ink
    return np.hstack(
        [ink[:, : near + 1], np.repeat(gap, int(alef * random.uniform(2, 8)), 1), ink[:, near + 1 :]]
    )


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

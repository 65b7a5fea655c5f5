"""Training lines, and the seeded stream of batches made from them."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import cast

import cv2
import numpy as np

from warraq.common.line_geometry import text_band
from warraq.common.stages import Grey
from warraq.lm_build.synth import damage
from warraq.lm_build.synth.fonts import Typecase
from warraq.lm_build.synth.lines import make_line, make_non_text
from warraq.lm_build.synth.wording import Corpus
from warraq.workers.recognition.strip import make_strip

_KEPT_BAND = 44
_POOL_LINES = 256
_LOOKS = 2
"""Rendering and damaging a line costs as much as learning from it, so each is shown at this many sizes."""
_PLAIN_PROSE = re.compile(r"[ء-ي ،.:()«»\"-]+")
_SHORTEST_PROSE, _FINE_ENOUGH = 12, 16
"""In letters, and in pixels of an alef."""
BATCH_COLUMNS, GAP = 7680, 32
"""The gap between strips is as wide as the network's furthest reach in one layer."""


@dataclass(frozen=True)
class Sample:
    image: Grey
    text: str
    unreliable: frozenset[str] = frozenset()
    """Keys of labels.UNRELIABLE: what the text may get wrong about the print."""


@dataclass(frozen=True)
class Mixture:
    """Scanned lines, and a share of lines rendered afresh from `corpus`."""

    scanned: Sequence[Sample]
    rendered_share: float = 0.0
    corpus: Corpus | None = None
    typecase: Typecase | None = None
    worn_share: float = 0.0
    """Of all lines, which are washed out or dusted as well."""
    stretch: float = 1.0
    """How much wider than printed the network is to see them."""


def shrunk(image: Grey) -> Grey:
    """The line at no more than the resolution that training can use."""
    top, bottom = text_band(image)
    scale = _KEPT_BAND / (bottom - top)
    if scale >= 1:
        return image
    size = max(1, round(image.shape[1] * scale)), round(image.shape[0] * scale)
    return cast(Grey, cv2.resize(image, size, interpolation=cv2.INTER_AREA))


def batches(mixture: Mixture, seed: str) -> Iterator[list[Sample]]:
    """Endless batches of strips that just fill BATCH_COLUMNS."""
    waiting: list[Sample] = []
    for pool in itertools.count():
        random = Random(f"{seed}/{pool}")
        waiting += [strip for _ in range(_POOL_LINES) for strip in _draw(mixture, random)]
        random.shuffle(waiting)
        while len(waiting) > _POOL_LINES // 2:
            batch, passed, room = (
                [waiting[0]],
                list[Sample](),
                BATCH_COLUMNS - waiting[0].image.shape[1] - GAP,
            )
            for strip in waiting[1:]:
                fits = strip.image.shape[1] + GAP <= room
                (batch if fits else passed).append(strip)
                room -= (strip.image.shape[1] + GAP) * fits
            waiting = passed
            yield batch


def _draw(mixture: Mixture, random: Random) -> Iterator[Sample]:
    rng = np.random.default_rng(random.getrandbits(64))
    least_height = 0.0
    if random.random() < 0.01:
        sample = Sample(make_non_text(rng), "")
    elif mixture.typecase and mixture.corpus and random.random() < mixture.rendered_share:
        image, text, alef = make_line(mixture.corpus, mixture.typecase, str(random.random()))
        # The type's size is known well on a page, and hardly at all for a lone word.
        sample, least_height = Sample(image, text), alef * random.uniform(0.55, 1.3)
    else:
        sample = _rescanned(random.choice(mixture.scanned), rng)
    # Text on its head must read as nothing: that is how a page's orientation is found.
    if sum(map(str.isalpha, sample.text)) > 15 and random.random() < 0.02:
        sample = Sample(np.ascontiguousarray(sample.image[::-1, ::-1]), "")
    if mixture.worn_share and sample.text and random.random() < mixture.worn_share:
        worn = _worn(sample, least_height, rng)
        least_height *= len(worn) / len(sample.image)
        sample = Sample(worn, sample.text, sample.unreliable)
    band = text_band(sample.image, least_height)
    for _ in range(_LOOKS):
        zoom, stretch = rng.uniform(0.87, 1.13), mixture.stretch * rng.uniform(0.88, 1.12)
        strip = make_strip(sample.image, band, zoom, stretch, rng.normal(0, 1.2))
        yield Sample(strip.pixels, sample.text, sample.unreliable)


def _worn(sample: Sample, least_height: float, rng: np.random.Generator) -> Grey:
    top, bottom = text_band(sample.image, least_height)
    alef = max(0.7 * (bottom - top), 4.0)
    # Among specks, a reader would learn to pass over zeros, points and vowel marks.
    is_prose = len(sample.text) > _SHORTEST_PROSE and _PLAIN_PROSE.fullmatch(sample.text)
    harm = damage.dusted if is_prose and alef > _FINE_ENOUGH and rng.random() < 0.6 else damage.washed_out
    return harm(sample.image, alef, rng)


def _rescanned(sample: Sample, rng: np.random.Generator) -> Sample:
    if rng.random() < 0.35:
        return sample
    top, bottom = text_band(sample.image)
    alef = 0.7 * (bottom - top)
    black, white = float(sample.image.min()), float(np.percentile(sample.image[:, ::4], 70))
    ink = np.clip((white - sample.image.astype(np.float32)) / max(white - black, 1), 0, 1)
    ink = np.pad(ink, 4)
    has_digits = any(map(str.isdecimal, sample.text))
    if not has_digits and rng.random() < 0.3:
        ink = damage.redotted(ink, alef, rng)
    ink = damage.warped(ink, alef, rng)
    image = (255 - ink * 255).astype(np.uint8)
    if rng.random() < 0.6:
        image = damage.damaged(ink, alef, rng, gently=has_digits)
    return Sample(image, sample.text, sample.unreliable)

"""Training lines, and the seeded stream of batches made from them."""

import itertools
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
from warraq.workers.recognition.strip import make_strip

_KEPT_BAND = 44
_POOL_LINES = 128
_BATCH_COLUMNS = 7168


@dataclass(frozen=True)
class Sample:
    image: Grey
    text: str
    unreliable: frozenset[str] = frozenset()
    """Keys of labels.UNRELIABLE: what the text may get wrong about the print."""


@dataclass(frozen=True)
class Mixture:
    """Scanned lines, and a share of lines rendered afresh from `paragraphs`."""

    scanned: Sequence[Sample]
    rendered_share: float
    paragraphs: list[str]
    typecase: Typecase | None


def shrunk(image: Grey) -> Grey:
    """The line at no more than the resolution that training can use."""
    top, bottom = text_band(image)
    scale = _KEPT_BAND / (bottom - top)
    if scale >= 1:
        return image
    size = max(1, round(image.shape[1] * scale)), round(image.shape[0] * scale)
    return cast(Grey, cv2.resize(image, size, interpolation=cv2.INTER_AREA))


def batches(mixture: Mixture, seed: str) -> Iterator[list[Sample]]:
    """Endless batches of strips of about one width."""
    for pool in itertools.count():
        random = Random(f"{seed}/{pool}")
        strips = sorted((_draw(mixture, random) for _ in range(_POOL_LINES)), key=lambda s: s.image.shape[1])
        ends = np.cumsum([strip.image.shape[1] for strip in strips])
        count = max(1, round(ends[-1] / _BATCH_COLUMNS))
        groups: list[list[Sample]] = [[] for _ in range(count)]
        for strip, end in zip(strips, ends, strict=True):
            groups[(end - 1) * count // ends[-1]].append(strip)
        random.shuffle(groups)
        yield from filter(None, groups)


def _draw(mixture: Mixture, random: Random) -> Sample:
    rng = np.random.default_rng(random.getrandbits(64))
    if random.random() < 0.01:
        sample = Sample(make_non_text(rng), "")
    elif mixture.typecase and random.random() < mixture.rendered_share:
        sample = Sample(*make_line(mixture.paragraphs, mixture.typecase, str(random.random())))
    else:
        sample = _rescanned(random.choice(mixture.scanned), rng)
    # Text on its head must read as nothing: that is how a page's orientation is found.
    if len(sample.text) > 15 and random.random() < 0.015:
        sample = Sample(np.ascontiguousarray(sample.image[::-1, ::-1]), "")
    zoom, stretch, shift = rng.uniform(0.87, 1.13), rng.uniform(0.88, 1.12), rng.normal(0, 1.2)
    strip = make_strip(sample.image, text_band(sample.image), zoom, stretch, shift)
    return Sample(strip.pixels, sample.text, sample.unreliable)


def _rescanned(sample: Sample, rng: np.random.Generator) -> Sample:
    if rng.random() < 0.3:
        return sample
    top, bottom = text_band(sample.image)
    alef = 0.7 * (bottom - top)
    black, white = float(sample.image.min()), float(np.percentile(sample.image[:, ::4], 70))
    ink = np.clip((white - sample.image.astype(np.float32)) / max(white - black, 1), 0, 1)
    ink = np.pad(ink, 4)
    ink = damage.warped(damage.redotted(ink, alef, rng) if rng.random() < 0.3 else ink, alef, rng)
    image = damage.damaged(ink, alef, rng) if rng.random() < 0.6 else (255 - ink * 255).astype(np.uint8)
    return Sample(image, sample.text, sample.unreliable)

"""Training lines, and the seeded stream of batches made from them."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.line_geometry import text_band
from warraq.common.stages import Grey, Span
from warraq.lm_build.synth import damage
from warraq.lm_build.synth.fonts import Typecase
from warraq.lm_build.synth.lines import make_line, make_non_text
from warraq.lm_build.synth.surroundings import Framed, Stretch, framed, on_a_page, on_any_ground, scaled_band
from warraq.lm_build.synth.wording import Corpus
from warraq.workers.recognition.strip import StripFormat, make_strip

_KEPT_BAND = 40
_POOL_LINES = 256
_PLAIN_PROSE = re.compile(r"[ء-ي ،.:()«»\"-]+")
_SHORTEST_PROSE, _FINE_ENOUGH = 12, 16
"""In letters, and in pixels of an alef."""
_ALEF = 0.7
"""In band heights."""
BATCH_COLUMNS, GAP = 7680, 32
"""The gap between strips is as wide as the network's furthest reach in one layer."""


@dataclass(frozen=True)
class Sample:
    image: Grey
    text: str
    unreliable: frozenset[str] = frozenset()
    """Keys of labels.UNRELIABLE: what the text may get wrong about the print."""
    band: Span | None = None
    """The rows of its letters, if it is cut from a page. An image of one line alone needs none."""
    traits: tuple[Stretch, ...] = ()

    @property
    def rows(self) -> Span:
        return self.band or text_band(self.image)

    def shrunk(self) -> "Sample":
        """At no more than the resolution that training can use."""
        top, bottom = self.rows
        if (scale := _KEPT_BAND / (bottom - top)) >= 1:
            return self
        size = max(1, round(self.image.shape[1] * scale)), round(len(self.image) * scale)
        return self.showing(cast(Grey, cv2.resize(self.image, size, interpolation=cv2.INTER_AREA)))

    def showing(self, image: Grey) -> "Sample":
        """With another image of the same line, which may be of another size."""
        return replace(
            self, image=image, band=self.band and scaled_band(self.band, len(image) / len(self.image))
        )


@dataclass(frozen=True)
class Mixture:
    """Scanned lines, and a share of lines rendered afresh from `corpus`."""

    scanned: Sequence[Sample]
    rendered_share: float = 0.0
    corpus: Corpus | None = None
    typecase: Typecase | None = None
    worn_share: float = 0.0
    """Of all lines, which are washed out or dusted as well."""


def batches(mixture: Mixture, form: StripFormat, seed: str) -> Iterator[list[Sample]]:
    """Endless batches of strips that just fill BATCH_COLUMNS."""
    waiting: list[Sample] = []
    for pool in itertools.count():
        random = Random(f"{seed}/{pool}")
        waiting += [_as_strip(_drawn(mixture, random), form, random) for _ in range(_POOL_LINES)]
        random.shuffle(waiting)
        while len(waiting) > _POOL_LINES // 2:
            batch, passed = [waiting[0]], list[Sample]()
            room = BATCH_COLUMNS - waiting[0].image.shape[1] - GAP
            for strip in waiting[1:]:
                fits = strip.image.shape[1] + GAP <= room
                (batch if fits else passed).append(strip)
                room -= (strip.image.shape[1] + GAP) * fits
            waiting = passed
            yield batch


def _drawn(mixture: Mixture, random: Random) -> Sample:
    rng = np.random.default_rng(random.getrandbits(64))
    if random.random() < 0.015:
        image, text, band, _ = make_non_text(rng)
        return Sample(image, text, band=band)
    if mixture.typecase and mixture.corpus and random.random() < mixture.rendered_share:
        image, text, band, traits = make_line(mixture.corpus, mixture.typecase, str(random.random()))
        sample = Sample(image, text, band=band, traits=traits)
    else:
        sample = _rescanned(random.choice(mixture.scanned), random, rng)
    # Text on its head must read as nothing: that is how a page's orientation is found. So must show-through.
    if sum(map(str.isalpha, sample.text)) > 15 and (kind := random.random()) < 0.035:
        top, bottom = sample.rows
        if kind < 0.02:
            return Sample(np.ascontiguousarray(sample.image[:, ::-1]), "", band=(top, bottom))
        turned = np.ascontiguousarray(sample.image[::-1, ::-1])
        return Sample(turned, "", band=(len(turned) - bottom, len(turned) - top))
    return _worn(sample, rng) if sample.text and random.random() < mixture.worn_share else sample


def _as_strip(sample: Sample, form: StripFormat, random: Random) -> Sample:
    band = sample.rows
    # The detector knows a long line's size and middle well, and a lone word's hardly at all.
    doubt = 1.6 if sample.image.shape[1] < 4 * (band[1] - band[0]) else 1.0
    zoom, stretch = np.exp(doubt * random.triangular(-0.22, 0.22)), random.uniform(0.88, 1.2)
    strip = make_strip(sample.image, band, form, zoom, stretch, random.gauss(0, 0.045 * doubt * form.band))
    traits = tuple(
        Stretch(strip.share_at(right), strip.share_at(left), own) for left, right, own in sample.traits
    )
    return Sample(strip.pixels, sample.text, sample.unreliable, traits=traits)


def _worn(sample: Sample, rng: Generator) -> Sample:
    top, bottom = sample.rows
    alef = max(_ALEF * (bottom - top), 4.0)
    # Among specks, a reader would learn to pass over zeros, points and vowel marks.
    is_prose = len(sample.text) > _SHORTEST_PROSE and _PLAIN_PROSE.fullmatch(sample.text)
    harm = damage.dusted if is_prose and alef > _FINE_ENOUGH and rng.random() < 0.6 else damage.washed_out
    return sample.showing(harm(sample.image, alef, rng))


def _rescanned(sample: Sample, random: Random, rng: Generator) -> Sample:
    """A scanned line, as it is or bent and printed anew. One that stands alone gets a page around it."""
    top, bottom = sample.rows
    height, has_digits = bottom - top, any(map(str.isdecimal, sample.text))
    # Real prose is hardly ever bold or underlined throughout, however heavy its ink.
    plain = (Stretch(0, 1, (False, False, None if has_digits else False, False)),) * (len(sample.text) > 25)
    if rng.random() < (0.4 if sample.band else 0.2):
        return replace(sample, band=(top, bottom), traits=plain)
    ink = damage.ink_in(sample.image)
    line = Framed(ink, sample.band, (0, 0)) if sample.band else framed(ink, top, height, random)
    line = replace(line, traits=plain)
    line = _with_bold_words(line, rng) if plain and rng.random() < 0.1 else line
    ink = line.ink
    if not has_digits and rng.random() < 0.3:
        ink = damage.redotted(ink, _ALEF * height, rng)
    ink = damage.warped(ink, _ALEF * height, rng) if rng.random() < 0.8 else ink
    if not sample.band:
        image, band = on_a_page(
            replace(line, ink=ink), _ALEF * height, rng, gently=has_digits or rng.random() < 0.5
        )
        return Sample(image, sample.text, sample.unreliable, band, line.traits)
    if rng.random() < 0.15:
        ink = on_any_ground(ink, ink, height, rng)
    elif rng.random() < 0.6:
        ink = damage.printed(ink, _ALEF * height, rng, has_digits)
    image = damage.captured(ink, _ALEF * height, rng, has_digits, may_be_bilevel=False)
    return replace(sample, traits=line.traits).showing(image)


def _with_bold_words(line: Framed, rng: Generator) -> Framed:
    """Without these the reader would learn that only rendered type is ever bold."""
    (top, bottom), width = line.band, line.ink.shape[1]
    gaps = np.flatnonzero(line.ink[top:bottom].max(axis=0) < 0.3)
    left, right = np.sort(rng.choice(gaps, 2)) if len(gaps) else (0, 0)
    if right - left < 2 * (bottom - top):
        return line
    ink, grown = line.ink.copy(), max(1, round((bottom - top) * rng.uniform(0.035, 0.06)))
    ink[:, left:right] = cv2.dilate(ink[:, left:right], np.ones((grown + 1, grown + 1)))
    bold = Stretch(left / width, right / width, (True, *line.traits[0].traits[1:]))
    return replace(line, ink=ink, traits=(*line.traits, bold))

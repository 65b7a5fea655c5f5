"""The detector's batches, and what it learns from one."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from statistics import median

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from warraq.lm_build.detector.artwork import Artwork
from warraq.lm_build.detector.drawn_pages import Composer
from warraq.lm_build.detector.examples import CROP, Crop, Example, Pixels, cropped
from warraq.lm_build.detector.network import Network, as_input
from warraq.lm_build.detector.stock import Stock
from warraq.lm_build.learning import fast_arithmetic
from warraq.lm_build.synth.damage import clouds

_BATCH = 5
_SCANNED_SHARE = 0.17
_FEW_LINES = 6


@dataclass(frozen=True)
class Material:
    stocks: Sequence[Stock]
    artwork: Artwork
    scanned: Sequence[Example] = ()

    def batches(self, seed: str) -> Iterator[Crop]:
        """Each field holds those of several crops."""
        for number in itertools.count():
            random = Random(f"{seed}/{number}")
            yield Crop(*map(np.stack, zip(*(self._crop(random) for _ in range(_BATCH)), strict=True)))

    def _crop(self, random: Random) -> Crop:
        rng = np.random.default_rng(random.getrandbits(64))
        if self.scanned and random.random() < _SCANNED_SHARE:
            example = random.choice(self.scanned)
            scale = random.uniform(9, 26) / median(line.height for line in example.lines)
            # Drawn large and reduced, or thin strokes would drop out.
            sharp = cv2.GaussianBlur(example.pixels, (0, 0), 0.35 / scale) if scale < 0.7 else example.pixels
            crop = cropped(
                Example(np.asarray(sharp, np.uint8), example.lines, None, example.areas), scale, random
            )
            return (
                crop._replace(pixels=_photographed(crop.pixels, random, rng))
                if random.random() < 0.4
                else crop
            )
        while len((composer := Composer(self.stocks, self.artwork, random)).page().lines) < _FEW_LINES:
            if random.random() < 0.4:  # Nearly empty pages teach little, so most are drawn again.
                break
        crop = cropped(composer.canvas.example, 1.0, random)
        pixels = crop.pixels
        if not composer.canvas.coloured:
            pixels = np.repeat(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)[..., None], 3, axis=2)
            pixels = _soiled(pixels, composer.height, random, rng) if random.random() < 0.5 else pixels
        return crop._replace(pixels=_photographed(pixels, random, rng) if random.random() < 0.4 else pixels)


def _soiled(pixels: Pixels, height: float, random: Random, rng: np.random.Generator) -> Pixels:
    """Show-through, dust, stains and creases."""
    if random.random() < 0.3:
        reverse = cv2.GaussianBlur(
            np.roll(pixels[:, ::-1], round(height / 2), axis=0), (0, 0), 0.5 + height / 25
        )
        pixels = (pixels * (1 - (255 - reverse) * np.float32(random.uniform(0.05, 0.25) / 255))).astype(
            np.uint8
        )
    if random.random() < 0.3:
        dust = rng.random((CROP, CROP), np.float32) < clouds((CROP, CROP), 120, rng) * random.uniform(0, 0.15)
        pixels[dust] //= random.choice((2, 4))
    for _ in range(round(random.expovariate(1 / 12))):
        cv2.circle(
            pixels,
            (random.randrange(CROP), random.randrange(CROP)),
            round(height * random.expovariate(25)),
            (0, 0, 0),
            -1,
            cv2.LINE_AA,
        )
    return pixels


def _photographed(pixels: Pixels, random: Random, rng: np.random.Generator) -> Pixels:
    """Soft, unevenly lit, faded, grainy and compressed."""
    soft = cv2.GaussianBlur(pixels, (0, 0), random.uniform(0.2, 0.9))
    light = 1 - np.abs(clouds((CROP, CROP), 250, rng)) * random.choice((0, 0.08, 0.2))
    paper = np.array([random.uniform(0.88, 1) for _ in range(3)], np.float32) * random.uniform(0.75, 1)
    floor = random.choice((0, 30, 60, 130))
    grain = rng.standard_normal((CROP, CROP, 1), np.float32) * random.uniform(0, 5)
    image = np.clip(
        (floor + soft * np.float32(1 - floor / 255)) * paper * light[..., None] + grain, 0, 255
    ).astype(np.uint8)
    if random.random() < 0.5:
        return np.asarray(
            cv2.imdecode(
                cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, random.randint(40, 90)])[1],
                cv2.IMREAD_COLOR,
            ),
            np.uint8,
        )
    return np.asarray(image, np.uint8)


def batch_loss(network: Network, batch: Crop) -> Tensor:
    with fast_arithmetic():
        fine, coarse = network(as_input(batch.pixels))
    fine_truth, coarse_truth = torch.from_numpy(batch.fine), torch.from_numpy(batch.coarse)
    spines = _outline_loss(fine[:, :2], fine_truth[:, :2], fine_truth[:, 4:5])
    rules = _outline_loss(fine[:, 2:], fine_truth[:, 2:4], fine_truth[:, 5:])
    areas = cross_entropy(coarse[:, 1:3], coarse_truth[:, 1:3])
    on_line = coarse_truth[:, 5:]
    height: Tensor = ((coarse[:, :1] - coarse_truth[:, :1]).abs() * on_line).sum()
    traits = cross_entropy(coarse[:, 3:], coarse_truth[:, 3:5], on_line, reduction="sum")
    return torch.add(2 * spines + 0.7 * rules + areas, (0.3 * height + 0.2 * traits) / (on_line.sum() + 100))


def _outline_loss(logits: Tensor, truth: Tensor, weights: Tensor) -> Tensor:
    """Cross-entropy, and Dice's coefficient, which keeps thin and rare shapes from being outweighed."""
    chances = logits.sigmoid() * weights
    dice = 1 - (2 * (chances * truth).sum() + 50) / (chances.sum() + (truth * weights).sum() + 50)
    return 3 * cross_entropy(logits, truth, weights) + 0.5 * dice

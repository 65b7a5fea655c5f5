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

from warraq.lm_build.detector import capture
from warraq.lm_build.detector.artwork import Artwork
from warraq.lm_build.detector.drawn_pages import Composer, prose_ink
from warraq.lm_build.detector.examples import Crop, Example, cropped
from warraq.lm_build.detector.network import Network, as_input
from warraq.lm_build.detector.stock import Stock
from warraq.lm_build.learning import fast_arithmetic

_BATCH = 3
_SCANNED_SHARE = 0.15
_FEW_LINES = 8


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
        if random.random() < 0.015:
            return capture.blank_leaf(rng)
        is_scanned = bool(self.scanned) and random.random() < _SCANNED_SHARE
        crop, band, is_coloured = self._scanned(random) if is_scanned else self._drawn(random)
        pixels = crop.pixels
        if random.random() < 0.33:
            pixels = capture.on_any_ground(pixels, band, lambda: prose_ink(self.stocks, band, random), rng)
        if not is_coloured and random.random() < 0.85:
            pixels = np.repeat(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)[..., None], 3, axis=2)
            pixels = capture.soiled(pixels, band, rng) if not is_scanned and random.random() < 0.5 else pixels
        crop = crop._replace(pixels=pixels)
        crop = capture.curled(crop, band, rng) if random.random() < 0.1 else crop
        crop = capture.on_a_desk(crop, rng) if random.random() < 0.04 else crop
        return crop._replace(pixels=capture.photographed(crop.pixels, rng)) if random.random() < 0.4 else crop

    def _scanned(self, random: Random) -> tuple[Crop, float, bool]:
        """A crop, the height of its type, and whether it is in colour."""
        example, band = random.choice(self.scanned), random.uniform(9, 26)
        scale = band / median(line.height for line in example.lines)
        # It is blurred before it is reduced, or thin strokes would drop out.
        sharp = cv2.GaussianBlur(example.pixels, (0, 0), 0.35 / scale) if scale < 0.7 else example.pixels
        pixels = np.asarray(cv2.cvtColor(sharp, cv2.COLOR_GRAY2RGB), np.uint8)
        return cropped(Example(pixels, example.lines, None, example.areas), scale, random), band, False

    def _drawn(self, random: Random) -> tuple[Crop, float, bool]:
        while len((composer := Composer(self.stocks, self.artwork, random)).page().lines) < _FEW_LINES:
            if random.random() < 0.4:  # Nearly empty pages teach little, so most are drawn again.
                break
        return cropped(composer.canvas.example, 1.0, random), composer.height, composer.canvas.coloured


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

"""What presses and scanners do to type. Ink is coverage from 0 to 1; sizes follow the alef's height."""

from typing import cast

import cv2
import numpy as np
import numpy.typing as npt
from numpy.random import Generator

from warraq.common.line_geometry import grey_quantiles
from warraq.common.stages import Grey

Ink = npt.NDArray[np.float32]


def ink_of(coverage: Grey) -> Ink:
    return cast(Ink, coverage.astype(np.float32) / 255)


def ink_in(image: Grey) -> Ink:
    """The coverage of a scanned line."""
    black, white = grey_quantiles(image, (0.001, 0.7))
    return cast(Ink, np.clip((white - image.astype(np.float32)) / max(white - black, 1), 0, 1))


def blurred(ink: Ink, sigma: float) -> Ink:
    return cast(Ink, cv2.GaussianBlur(ink, (0, 0), sigma))


def clouds(shape: tuple[int, ...], grain: float, rng: Generator) -> Ink:
    """Smooth noise of about unit size whose features are `grain` pixels wide."""
    coarse = rng.standard_normal((int(shape[0] / grain) + 2, int(shape[1] / grain) + 2), np.float32)
    return cast(Ink, cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC))


def warped(ink: Ink, alef: float, rng: Generator) -> Ink:
    """Slant, tilt, wave, bend and reproportion the letters, which makes new typefaces out of known ones."""
    height, width = ink.shape
    ys, xs = np.indices(ink.shape, np.float32)
    slant = rng.normal(0, 0.12 if rng.random() < 0.15 else 0.02)
    bend = alef * rng.uniform(0, 0.05)
    across = xs + (ys - height / 2) * slant + clouds(ink.shape, alef * 0.6, rng) * bend
    down = ys + (xs / width - 0.5) * alef * rng.normal(0, 0.12) + clouds(ink.shape, alef * 0.6, rng) * bend
    down += clouds((height, 1), alef * 0.5, rng) * alef * rng.uniform(0, 0.08)
    down += clouds((1, width), alef * 8, rng) * alef * rng.uniform(0, 0.05)
    return cast(Ink, cv2.remap(ink, across.astype(np.float32), down.astype(np.float32), cv2.INTER_LINEAR))


def redotted(ink: Ink, alef: float, rng: Generator) -> Ink:
    """Move the dots and marks against their letters, and make them heavier or lighter."""
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((ink > 0.15).view(np.uint8))
    small = (boxes[:, cv2.CC_STAT_HEIGHT] < 0.33 * alef) & (boxes[:, cv2.CC_STAT_WIDTH] < 0.5 * alef)
    dots = np.where(small[labels.astype(np.intp)], ink, 0)
    step = np.clip(rng.normal(0, 1, 2), -2, 2) * (0.04 * alef, 0.07 * alef)
    moved = blurred(np.roll(dots, tuple(step.round().astype(int)), (0, 1)), 0.035 * alef)
    # A line that has lost its dots would teach the reader to guess them, so the cut follows their darkness.
    solid = float(moved[moved > 0.15].mean()) if (moved > 0.15).any() else 1.0
    cut = solid * rng.uniform(0.5, 1.0)
    return cast(Ink, np.maximum(ink - dots, np.clip((moved - cut) * 2 / solid + 0.5, 0, 1) * (moved > 0.05)))


def inked(ink: Ink, alef: float, rng: Generator) -> Ink:
    """Ink spread or loss with ragged edges."""
    soft = blurred(ink, max(0.4, alef * rng.uniform(0.015, 0.05)))
    # Light faces lose their strokes unless the cut follows how dark they are.
    solid = float(soft[ink > 0.5].mean()) if (ink > 0.5).any() else 1.0
    ragged = clouds(ink.shape, max(1.2, alef * 0.07), rng) * rng.uniform(0, 0.13) * np.sqrt(soft)
    uneven = clouds(ink.shape, alef * 1.5, rng) * rng.uniform(0, 0.07) * np.sqrt(soft)
    cut = solid * rng.uniform(0.25, 0.68)
    return cast(Ink, np.clip((soft + ragged + uneven - cut) * 4 / solid + 0.5, 0, 1).astype(np.float32))


def specked(ink: Ink, alef: float, rng: Generator) -> Ink:
    """Dust on the paper and holes in the ink."""
    result = ink.copy()
    count = int(ink.size / alef**2 * rng.exponential(0.25))
    for x, y, kind in rng.random((count, 3)):
        radius = int(alef * 0.05 * rng.exponential(0.5))
        cv2.circle(result, (int(x * ink.shape[1]), int(y * ink.shape[0])), radius, float(kind < 0.7), -1)
    return result


def dotted(ink: Ink, alef: float, rng: Generator) -> Ink:
    """As a dot-matrix or thermal printer sets it, now and then with a dead pin."""
    pitch = max(2, round(alef / rng.uniform(7, 13)))
    rows, columns = (-(-side // pitch) for side in ink.shape)
    whole = np.pad(ink, ((0, rows * pitch - len(ink)), (0, columns * pitch - ink.shape[1])))
    cells = cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)
    struck = (cells > float(cells.max()) * rng.uniform(0.28, 0.5)).astype(np.float32)
    struck[rng.integers(rows)] *= rng.choice((1, 1, 0.3))
    away = np.hypot(*(np.indices((pitch, pitch)) - pitch // 2))
    dot = np.clip(pitch * rng.uniform(0.25, 0.6) + 0.5 - away, 0, 1).astype(np.float32)
    return cast(Ink, np.kron(struck, dot)[: len(ink), : ink.shape[1]])


def shown_through(ink: Ink, alef: float, rng: Generator) -> Ink:
    reverse = np.roll(ink[:, ::-1], int(rng.uniform(-0.8, 0.8) * alef), axis=0)
    return cast(Ink, np.maximum(ink, blurred(reverse, alef * 0.07) * np.float32(rng.uniform(0.08, 0.3))))


def scanned(ink: Ink, blur: float, noise: float, rng: Generator) -> Grey:
    """A grey scan: soft optics, off-white paper, off-black ink and sensor noise."""
    paper, black = rng.uniform(225, 255), rng.uniform(0, 70)
    grey = paper - blurred(ink, blur) * (paper - black) + rng.standard_normal(ink.shape, np.float32) * noise
    return cast(Grey, np.clip(grey, 0, 255).astype(np.uint8))


def compressed(image: Grey, quality: int) -> Grey:
    data = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return cast(Grey, cv2.imdecode(data, cv2.IMREAD_GRAYSCALE))


def outlined(ink: Ink) -> Ink:
    return np.subtract(cv2.dilate(ink, np.ones((3, 3))), ink, dtype=np.float32)


def displayed(ink: Ink, alef: float, least_alef: float, rng: Generator) -> Grey:
    """Type that was never printed: a screenshot or a rendered PDF, lighter or heavier, at any resolution."""
    if rng.random() < 0.2:
        weight = cv2.dilate if rng.random() < 0.6 else cv2.erode
        ink = cast(Ink, cv2.addWeighted(ink, 0.5, weight(ink, np.ones((2, 2))), 0.5, 0))
    scale = min(1.0, least_alef * np.exp(rng.uniform(0, 1.4)) / alef)
    ink = cast(Ink, cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA))
    image = (255 - np.clip(ink, 0, 1) ** rng.uniform(0.7, 1.3) * rng.uniform(120, 255)).astype(np.uint8)
    return compressed(image, int(rng.integers(35, 90))) if rng.random() < 0.4 else image


def printed(ink: Ink, alef: float, rng: Generator, gently: bool = False) -> Ink:
    """What the press does. Figures and vowel marks are treated `gently`: a speck is much like their dots."""
    for harm, chance in ((inked, 0.5), (specked, 0.12)) if gently else ((inked, 0.75), (specked, 0.3)):
        if rng.random() < chance:
            ink = harm(ink, alef, rng)
    return ink


def captured(
    ink: Ink, alef: float, rng: Generator, gently: bool = False, may_be_bilevel: bool = True
) -> Grey:
    """What a scanner or a camera makes of the page."""
    coarse = rng.random() < 0.25
    if coarse:
        scale = min(1.0, rng.uniform(11 if gently else 9, 16) / alef)
        ink = cast(Ink, cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA))
    if may_be_bilevel and not coarse and rng.random() < 0.5:
        return np.where(ink > 0.45, 0, 255).astype(np.uint8)
    image = scanned(ink, rng.uniform(0.3, 0.75 if coarse else 0.3 + alef * 0.04), rng.uniform(0, 8), rng)
    return compressed(image, int(rng.integers(25, 80))) if rng.random() < 0.3 else image


def washed_out(image: Grey, alef: float, rng: Generator) -> Grey:
    """What a phone's scanning app or a photocopier leaves: thin strokes are taken for paper, and fade."""
    scale = min(1.0, rng.uniform(11, 22) / alef)
    small = cv2.resize(ink_in(image), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    soft = blurred(cast(Ink, small), rng.uniform(0.3, 0.3 + 0.035 * alef * scale))
    solid = float(np.quantile(soft, 0.98)) + 0.01
    lost = rng.uniform(0.2, 0.55) + clouds(soft.shape, 0.3 * alef * scale + 1, rng) * rng.uniform(0, 0.1)
    left = np.clip((soft / solid - lost.clip(0.03, 0.7)) * rng.uniform(1.4, 2.8), 0, 1)
    return compressed((255 - left * rng.uniform(150, 255)).astype(np.uint8), int(rng.integers(40, 90)))


def dusted(image: Grey, alef: float, rng: Generator) -> Grey:
    """Ragged specks up to nearly a dot's size, as newsprint has. Only place and shape tell the two apart."""
    dust = np.zeros(image.shape, np.float32)
    count = int(image.size / alef**2 * rng.uniform(0.1, 0.9))
    dust[rng.integers(0, len(dust), count), rng.integers(0, image.shape[1], count)] = rng.uniform(
        0.5, 1.6, count
    )
    spread = max(0.6, 0.045 * alef)
    soft = blurred(dust, spread) * (2 * np.pi * spread**2) * (1 + 0.3 * clouds(dust.shape, 1.5, rng))
    return np.where(soft > 0.65, image.min(), image)

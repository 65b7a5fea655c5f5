"""What lies behind print and over it: stripes, ruled paper, tints, show-through, watermarks and signatures.

Both networks learn from these. Each ground is coverage from 0 to 1, and `band` is the height of the text's
band in pixels. The numbers are the ranges of what is drawn.
"""

from collections.abc import Callable
from typing import cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.lm_build.synth.damage import Ink, blurred, clouds

Shape = tuple[int, ...]
_SUBPIXEL_BITS = 4


def over(ink: Ink, ground: Ink) -> Ink:
    """Two inks on one paper: each takes its share of the light that the other leaves."""
    return cast(Ink, ink + ground - ink * ground)


def stripes(shape: Shape, band: float, rng: Generator) -> Ink:
    """Fine lines, level or aslant, as slides and security paper have."""
    angle = rng.choice((0, 0, 0, np.pi / 2, np.pi / 4, -np.pi / 4, rng.uniform(0, np.pi)))
    across = _distances(shape, angle)
    if rng.random() < 0.2:
        across = (
            across + np.sin(_distances(shape, angle + np.pi / 2) / (band * rng.uniform(0.2, 1))) * band / 6
        )
    period = max(2.0, band * rng.uniform(0.06, 0.45))
    return _lines(across, period, period * rng.uniform(0.15, 0.55), rng) * np.float32(rng.uniform(0.08, 0.45))


def ruled_paper(shape: Shape, band: float, rng: Generator) -> Ink:
    """Lines or squares that take no notice of the print."""
    period, width = max(4.0, band * rng.uniform(0.45, 1.9)), max(0.6, band * rng.uniform(0.02, 0.06))
    angle = rng.normal(0, 0.01) * (rng.random() < 0.4)
    lines = _lines(_distances(shape, angle), period, width, rng)
    if rng.random() < 0.65:
        lines = np.maximum(lines, _lines(_distances(shape, angle + np.pi / 2), period, width, rng))
    return lines * np.float32(rng.uniform(0.12, 0.6) if rng.random() < 0.85 else 1)


def halftone(shape: Shape, band: float, rng: Generator, tint: float | None = None) -> Ink:
    """A tint of solid dots, in a regular screen or dithered as a 1-bit scan of grey paper is."""
    tint = rng.uniform(0.04, 0.42) if tint is None else tint
    if rng.random() < 0.25:
        noise = clouds(shape, max(1.0, band * rng.uniform(0.02, 0.04)), rng)
        screen, tint = blurred(noise, 1.0) - noise, 0.7 * tint
    else:
        angle = rng.choice((np.pi / 4, np.pi / 4, 0, rng.uniform(0, np.pi / 2)))
        waves = np.float32(2 * np.pi / max(2.3, band * rng.uniform(0.06, 0.17)))
        screen = np.cos(_distances(shape, angle) * waves) + np.cos(
            _distances(shape, angle + np.pi / 2) * waves
        )
    return cast(Ink, (screen > np.quantile(screen[::3, ::2], 1 - tint)).astype(np.float32))


def show_through(reverse: Ink, band: float, rng: Generator, strength: float | None = None) -> Ink:
    """The print of the leaf's other side: mirrored, soft and pale."""
    strength = rng.uniform(0.08, 0.45) if strength is None else strength
    moved = np.roll(reverse[:, ::-1], (int(rng.uniform(-0.8, 0.8) * band), int(rng.integers(99))), (0, 1))
    soft = blurred(moved, max(0.4, band * rng.uniform(0.015, 0.07)))
    uneven = np.clip(1 + clouds(soft.shape, 2 * band, rng) * rng.uniform(0, 0.3), 0, 1.3)
    return cast(Ink, (soft * uneven * strength).astype(np.float32))


def watermark(
    shape: Shape, words: Ink, enlarged: float, rng: Generator, strength: float | None = None
) -> Ink:
    """Large pale words, usually aslant, and now and then in a ring."""
    strength = rng.uniform(0.08, 0.5) if strength is None else strength
    angle = rng.choice((1, 1, 1, -1)) * rng.uniform(20, 60) if rng.random() < 0.85 else 0.0
    middle = words.shape[1] * rng.uniform(0.25, 0.75), len(words) / 2
    place = np.array([shape[1] * rng.uniform(0.2, 0.8), shape[0] * rng.uniform(0.2, 0.8)])
    matrix = cv2.getRotationMatrix2D(middle, angle, enlarged)
    matrix[:, 2] += place - middle
    mark = np.clip((cv2.warpAffine(words, matrix, shape[1::-1]) - 0.4) * enlarged + 0.5, 0, 1)
    if rng.random() < 0.25:
        radius = round(len(words) * enlarged * rng.uniform(0.5, 1.5))
        cv2.circle(mark, place.astype(int).tolist(), radius, 1.0, round(enlarged * rng.uniform(1, 3)) + 1)
    # Level words must be paler, or they would be a heading.
    return cast(Ink, (mark * (strength if angle else min(strength, 0.16))).astype(np.float32))


def signature(shape: Shape, band: float, rng: Generator) -> Ink:
    """Loops of a pen, somewhere on the image."""
    ink, times = np.zeros(shape, np.uint8), np.linspace(0, 1, 160)

    def wave(least: float, most: float) -> np.ndarray:
        turns = 2 * np.pi * rng.uniform(least, most)
        return np.asarray(
            np.sin(turns * times + rng.uniform(0, 7)) * np.interp(times, (0, 0.5, 1), rng.random(3))
        )

    for _ in range(rng.integers(1, 4)):
        width, tall = band * rng.uniform(3, 8), band * rng.uniform(0.5, 1.8)
        xs = shape[1] * rng.uniform(0.15, 0.85) + width * (
            times - 0.5 + 0.15 * wave(2, 7) + 0.3 * wave(0.5, 1.5)
        )
        ys = shape[0] * rng.uniform(0.2, 0.8) + tall * (wave(2, 7) + 0.6 * wave(0.5, 3))
        pen_stroke(ink, np.column_stack((xs, ys)), band * rng.uniform(0.03, 0.085))
    return cast(Ink, ink * np.float32(rng.uniform(0.5, 1) / 255))


def stamp_rim(shape: Shape, legend: Ink, band: float, rng: Generator) -> Ink:
    """The part of a stamp that crosses a line: its rings, and some of its legend."""
    radius, turn = band * rng.uniform(2, 5), rng.uniform(0, 2 * np.pi)
    centre = round(shape[1] * rng.random()), round(shape[0] / 2 + 0.8 * radius * np.sin(turn))
    matrix = cv2.getRotationMatrix2D((legend.shape[1] / 2, len(legend) / 2), rng.uniform(15, 345), 1)
    matrix[:, 2] += np.subtract(centre, (legend.shape[1] / 2, len(legend) / 2))
    inside = cv2.circle(np.zeros(shape, np.float32), centre, round(0.9 * radius), 1.0, -1)
    ink = cv2.warpAffine(legend, matrix, shape[1::-1]) * inside
    for share in (1, rng.uniform(0.6, 0.95)):
        cv2.circle(ink, centre, round(radius * share), 1.0, max(1, round(band * rng.uniform(0.03, 0.1))))
    return cast(Ink, blurred(cast(Ink, ink), 0.6) * np.float32(rng.uniform(0.25, 0.7)))


def shading(shape: Shape, band: float, rng: Generator) -> Ink:
    """A shadow, a stain, or a pale photograph behind the text."""
    if rng.random() < 0.5:
        edge = clouds(shape, band * rng.uniform(5, 30), rng) * rng.choice((1, 3, 20))
        return cast(Ink, (np.clip(edge, 0, 1) * rng.uniform(0.15, 0.6)).astype(np.float32))
    tones = clouds(shape, band * rng.uniform(0.5, 3), rng) + clouds(shape, band / 6 + 1, rng) * rng.uniform(
        0, 0.5
    )
    return cast(Ink, np.clip(0.25 + tones * rng.uniform(0.03, 0.13), 0, 0.6).astype(np.float32))


def endpaper(shape: Shape, band: float, rng: Generator) -> Ink:
    """Marbling, cloth, static or heavy dust: a leaf with no print, whose marks may happen to lie in rows."""
    grain = max(1.0, band * np.exp(rng.uniform(-3, 0)))
    drawn_out = shape[0], max(2, round(shape[1] / rng.choice((1, 1, 1, 2, 5))))
    noise = cv2.resize(clouds(drawn_out, grain, rng), shape[1::-1])
    return cast(
        Ink, np.clip((noise - rng.uniform(-0.3, 2.2)) * rng.choice((1, 4, 50)), 0, 1).astype(np.float32)
    )


PATTERNS: dict[str, Callable[[Shape, float, Generator], Ink]] = {
    "stripes": stripes,
    "ruled paper": ruled_paper,
    "halftone": halftone,
    "shading": shading,
}
"""The grounds that hold no words."""


def pen_stroke(ink: np.ndarray, points: np.ndarray, width: float) -> None:
    fixed = (points * 2**_SUBPIXEL_BITS).round().astype(np.int32)
    cv2.polylines(ink, [fixed], False, 255, max(1, round(width)), cv2.LINE_AA, _SUBPIXEL_BITS)


def _distances(shape: Shape, angle: float) -> Ink:
    """Of each pixel from a line through the corner. At angle 0 that line is level."""
    rows, columns = (np.arange(side, dtype=np.float32) for side in shape[:2])
    return cast(Ink, rows[:, None] * np.float32(np.cos(angle)) + columns * np.float32(np.sin(angle)))


def _lines(distances: Ink, period: float, width: float, rng: Generator) -> Ink:
    turns = distances * np.float32(1 / period) + np.float32(rng.random())
    away = np.abs(turns - np.rint(turns)) * np.float32(period)
    return cast(Ink, np.clip(np.float32(width / 2 + 0.5) - away, 0, np.float32(min(width, 1))))

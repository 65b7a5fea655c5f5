"""Photographs and drawings."""

import cv2
import numpy as np

from warraq.common.document import Box, overlap
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Flags, Ink, grown, morphed, scaled, window


def find_pictures(ink: Ink, size: float) -> list[Box]:
    """Pictures are large pieces, too ragged, too full or too thin to be letters."""
    large = (ink.width > 4 * size) & (ink.height > 4 * size)
    fill = ink.area / (ink.width * ink.height)
    ragged = ink.runs > 5 * (ink.width + ink.height)
    slab = (fill > 0.7) & (np.minimum(ink.width, ink.height) > 6 * size)
    boxes = [ink.box(piece) for piece in np.flatnonzero(large & ((ragged & (fill > 0.2)) | slab))]
    thin = (np.minimum(ink.width, ink.height) > 7 * size) & (fill < 0.2)
    boxes += [ink.box(piece) for piece in np.flatnonzero(thin) if _is_drawing(ink, piece, size)]
    return merged(boxes, int(size / 2), ink.shape)


def find_toned(grey: Grey, size: float) -> list[Box]:
    """Patches of middle greys, far wider than a stroke's soft edge: photographs in a grey scan."""
    cell = max(2, round(size / 2))
    samples = np.ascontiguousarray(grey[::cell, ::cell])
    patches = Ink.of(morphed((samples < 245).view(np.uint8), cv2.MORPH_OPEN, 3, 3))
    boxes = [patches.box(patch) for patch in np.flatnonzero(patches.area > 20)]
    return [
        scaled(b, cell)
        for b in merged(boxes, 3, samples.shape)
        if min(b.width, b.height) >= 8
        and np.mean((samples[window(b)] > 50) & (samples[window(b)] < 235)) > 0.2
    ]


def _is_drawing(ink: Ink, piece: np.intp, size: float) -> bool:
    """Most of a frame's or a table's ink lies on a few rows and columns; a drawing's wanders."""
    box = ink.box(piece)
    if ink.runs[piece] < 3 * box.height or box.width * box.height > 0.5 * ink.shape[0] * ink.shape[1]:
        return False
    image = ink.paint(np.array([piece]), box)
    length = round(3 * size)
    across, down = (cv2.blur(image, along) > 200 for along in ((length, 1), (1, length)))
    middle = (slice(box.height // 5, -box.height // 5), slice(box.width // 5, -box.width // 5))
    wandering = (image > 0) & ~(across | down)
    return bool(wandering.sum() > 0.6 * ink.area[piece] and wandering[middle].sum() > 0.15 * ink.area[piece])


def merged(boxes: list[Box], gap: int, shape: tuple[int, ...]) -> list[Box]:
    """Boxes that come within `gap` of each other become one."""
    done: list[Box] = []
    for box in boxes:
        while near := [other for other in done if overlap(grown(box, gap, shape), other)]:
            done = [other for other in done if other not in near]
            box = Box.around([box, *near])
        done.append(box)
    return done


def pictured(ink: Ink, pictures: list[Box], size: float) -> Flags:
    """The pictures' own ink. Their boxes may also hold clear paper with text on it."""
    covered = np.zeros(ink.count, bool)
    for box in pictures:
        covered |= ink.inside(box)
    if not covered.any():
        return covered
    cell = max(1, round(size))
    unlike_type = (ink.runs > 4 * (ink.width + ink.height)) | (ink.area < 0.15 * size * ink.runs)
    unlike_type |= np.minimum(ink.width, ink.height) > 6 * size
    tone = cv2.blur(ink.density(np.flatnonzero(covered & unlike_type), cell, cell), (3, 3))
    toned = tone[(ink.y // cell).astype(np.intp), (ink.x // cell).astype(np.intp)] > 0.06
    return np.asarray(covered & (toned | unlike_type))

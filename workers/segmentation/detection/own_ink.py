"""Keep a line's own ink, and whiten its neighbours' tails and dots, rules, and dust.

The spine runs along the middle row of the image. Lengths are in band heights.
"""

from typing import NamedTuple

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.binarisation import binarise
from warraq.common.options import Options
from warraq.common.stages import Grey
from warraq.workers.segmentation.detection.dust import descreened, specks
from warraq.workers.segmentation.geometry import Flags, Floats, morphed

_INK_LEVEL = 165
_CORE = 0.2
"""Every letter comes this near to its spine."""
_TALLEST_LETTER, _FURTHEST_MARK = 0.8, 1.0
_OVERHANG = 0.25
"""How far past the spine's end a mark, or the line's last piece, may start."""
_TRAILING = 0.6
"""The same for punctuation, which trails at a distance."""
_NEARNESS = 1.0
"""Midway between two lines, a mark belongs to the letter that it nearly touches. This weighs that."""
_SHORTEST_RULE, _SHORTEST_UPRIGHT_RULE, _THICKEST_RULE = 3.0, 1.7, 0.2
_SCRAP_LEVEL, _SCRAP_LENGTH, _SCRAP_THICKNESS = 0.5, 0.6, 0.11
"""A flat piece this far from the spine and this long is a scrap of a rule, and no vowel mark."""
_UNDER_BASELINE, _OVER_BASELINE = 0.16, 0.6
_UNDERLINED = 0.3
"""A rule with letters over this share of it underlines them. With fewer, it is a blank to fill in."""
_HALO = 0.09

Labels = npt.NDArray[np.int32]


class Surroundings(NamedTuple):
    """For each column of a line's image."""

    inside: Flags
    beside: Flags
    """Where another line of the same row lies."""
    above: Floats
    below: Floats
    """How many pixels away the next spine is."""
    ceiling: float
    floor: float
    """The rows at which rules shut the whole line in."""
    is_latin: bool
    """If not, the line ends on the left, and nothing trails on its right."""


def own_ink(grey: Grey, height: float, around: Surroundings, options: Options) -> Grey:
    if options.uses("despeckle"):
        grey = descreened(grey, height)
    ink = (
        grey < _INK_LEVEL
        if options.binarisation == "auto"
        else binarise(grey, options.binarisation, round(2 * height)) == 0
    )
    every = ink.view(np.uint8)
    mask = every & ~_rules(every, height)
    count, *found = cv2.connectedComponentsWithStats(mask)
    labels, boxes, centres = (
        np.asarray(found[0], np.int32),
        np.asarray(found[1], np.int32),
        np.asarray(found[2], float),
    )
    left, top, width, tall, _ = boxes.T
    middle, core = len(grey) // 2, round(_CORE * height)

    def touching(pixels: Labels) -> Flags:
        return np.bincount(pixels.ravel(), minlength=count) > 0

    drop = np.arange(len(grey), dtype=np.float32)[:, None] - middle
    foreign = (
        (top == 0)
        | (top + tall == len(grey))
        | touching(labels[middle - core : middle + core + 1, around.beside])
    )
    columns = np.arange(grey.shape[1])
    for rows in (middle - around.above, middle + around.below):
        for offset in (-core, 0, core):
            seen = (rows + offset >= 0) & (rows + offset < len(grey))
            foreign |= touching(labels[(rows[seen] + offset).astype(int), columns[seen]])
    letters = touching(labels[middle - core : middle + core + 1, around.inside])
    letters[0] = foreign[0] = False

    away = cv2.distanceTransform((~around.inside).view(np.uint8)[None], cv2.DIST_L1, 3)[0]
    outside = np.minimum(away[left], away[np.minimum(left + width, len(away)) - 1]) / height
    level = np.abs(centres[:, 1] - middle) / height
    at_side = (left == 0) | (left + width == grey.shape[1])
    marks = ~(letters | foreign | at_side) & (level < _FURTHEST_MARK)
    may_trail = (level < 0.5) & (around.is_latin | (centres[:, 0] < grey.shape[1] / 2))
    marks &= outside < np.where(may_trail, _TRAILING, _OVERHANG)
    marks &= (level < _SCRAP_LEVEL) | (width < _SCRAP_LENGTH * height) | (tall > _SCRAP_THICKNESS * height)
    marks &= (centres[:, 1] > around.ceiling) & (centres[:, 1] < around.floor)
    marks &= ~around.beside[np.nan_to_num(centres[:, 0]).astype(int).clip(0, grey.shape[1] - 1)]
    marks[0] = False
    marks &= ~_nearer_to_neighbour(labels, letters, foreign, marks, centres, height, around)
    kept = letters | marks
    if options.uses("despeckle"):
        kept &= ~specks(boxes, height, grey.size)

    own = kept.view(np.uint8).take(labels)
    if (shared := letters & foreign).any():
        limit = _TALLEST_LETTER * height
        nearer = (drop > -np.minimum(around.above / 2, limit)) & (drop < np.minimum(around.below / 2, limit))
        own &= ~shared.take(labels) | (nearer & (away < _OVERHANG * height))
    # Faint strokes and soft edges lie outside the mask, so the grey near the line's own ink is kept.
    halo = 2 * max(2, round(_HALO * height)) + 1
    others = morphed(every & ~own, cv2.MORPH_DILATE, 5, 5)
    shown = (morphed(own, cv2.MORPH_DILATE, halo, halo) & ~others) | own
    return np.asarray(grey | (shown - np.uint8(1)), np.uint8)


def _nearer_to_neighbour(
    labels: Labels,
    letters: Flags,
    foreign: Flags,
    marks: Flags,
    centres: Floats,
    height: float,
    around: Surroundings,
) -> Flags:
    columns, rows = (
        centres.clip(0, np.array(labels.shape[::-1]) - 1).astype(int).T
        if marks.any()
        else np.zeros((2, len(marks)), int)
    )
    drop = rows - len(labels) // 2
    theirs = (np.where(drop < 0, around.above[columns], around.below[columns]) - np.abs(drop)) / height
    disputed = marks & (theirs < _FURTHEST_MARK) & (np.abs(drop) > 2 * _CORE * height)
    if not disputed.any():
        return np.asarray(disputed)
    # Every second column, which also makes a gap to the side count for less than one above or below.
    narrow = labels[:, ::2]

    def gap(pieces: Flags) -> Floats:
        distances = cv2.distanceTransform(
            (~pieces).view(np.uint8).take(narrow), cv2.DIST_L1, 3, dstType=cv2.CV_8U
        )
        return np.asarray(np.sqrt(np.minimum(distances[rows, columns // 2] / height, 1)))

    # The neighbour's letter may lie just past the image's edge.
    to_foreign = np.minimum(gap(foreign), np.sqrt((len(labels) / 2 - np.abs(drop)).clip(0) / height))
    return np.asarray(
        disputed & (theirs + _NEARNESS * to_foreign < np.abs(drop) / height + _NEARNESS * gap(letters))
    )


def _rules(mask: Grey, height: float) -> Grey:
    """The pixels of rules and underlining, but for where a letter passes through them."""
    rules = morphed(mask, cv2.MORPH_OPEN, _SHORTEST_UPRIGHT_RULE * height, 1)
    level = morphed(mask, cv2.MORPH_OPEN, 1, _SHORTEST_RULE * height)
    if level.any():
        rest, middle, half = mask & ~level, len(mask) // 2, round(height / 2)
        # Long strokes on the baseline itself are kashidas.
        baseline = middle - half + int(rest[middle - half : middle + half].sum(axis=1).argmax())
        level[
            max(0, baseline - round(_OVER_BASELINE * height)) : baseline + round(_UNDER_BASELINE * height) + 1
        ] = 0
        lettered = rest[middle - half // 2 : middle + half // 2].max(axis=0)
        _, labels, boxes, _ = cv2.connectedComponentsWithStats(level)
        is_blank = [
            middle < top < middle + _TALLEST_LETTER * height
            and lettered[left : left + width].mean() < _UNDERLINED
            for left, top, width, _, _ in boxes.tolist()
        ]
        level &= ~np.array(is_blank).take(np.asarray(labels, np.int32))
        rules |= morphed(level, cv2.MORPH_DILATE, 3, 1) & ~morphed(
            rest, cv2.MORPH_CLOSE, _THICKEST_RULE * height + 2, 1
        )
    return rules

"""Keep a line's own ink, and whiten its neighbours' tails and dots, rules, and dust.

The spine runs along the middle row of the image. Lengths are in band heights.
"""

from typing import Any, NamedTuple

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.arrays import is_bilevel
from warraq.common.binarisation import binarise
from warraq.common.components import Components
from warraq.common.options import Options
from warraq.common.stages import Grey
from warraq.workers.segmentation.detection.dust import descreened, may_be_screened, specks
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
_MARKS_AT_ONCE = 32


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
    every = _ink(grey, height, options)
    pieces = Components(every)
    if options.uses("despeckle") and may_be_screened(pieces, height):
        clean = descreened(grey, height)
        if clean is not grey:
            grey, pieces = clean, Components(every := _ink(clean, height, options))
    if _may_hold_rules(every, pieces, height):
        pieces = Components(every & ~_rules(every, height))
    letters, foreign = _on_spines(pieces, height, around)
    away = cv2.distanceTransform((~around.inside).view(np.uint8)[None], cv2.DIST_L1, 3)[0]
    marks = ~(letters | foreign) & _within_reach(pieces, away, height, around)
    kept = letters | (marks & ~_nearer_to_neighbour(pieces, letters, foreign, marks, height, around))
    if options.uses("despeckle"):
        kept &= ~specks(pieces, height, grey.size)

    own = pieces.mask_of(kept)
    for label in (letters & foreign).nonzero()[0].tolist():
        # A letter that touches the next line's is cut between the two.
        columns, limit = slice(pieces.lefts[label], pieces.rights[label]), _TALLEST_LETTER * height
        drop = np.arange(len(grey), dtype=np.float32)[:, None] - len(grey) // 2
        nearer = (drop > -np.minimum(around.above[columns] / 2, limit)) & (
            drop < np.minimum(around.below[columns] / 2, limit)
        )
        own[:, columns] &= (pieces.labels[:, columns] != label) | (
            nearer & (away[columns] < _OVERHANG * height)
        )
    # Faint strokes and soft edges lie outside the mask, so the grey near the line's own ink is kept.
    if is_bilevel(grey):
        return np.asarray(grey | (own - np.uint8(1)), np.uint8)
    halo = 2 * max(2, round(_HALO * height)) + 1
    others = morphed(every ^ own, cv2.MORPH_DILATE, 5, 5)
    shown = (morphed(own, cv2.MORPH_DILATE, halo, halo) & ~others) | own
    return np.asarray(grey | (shown - np.uint8(1)), np.uint8)


def _ink(grey: Grey, height: float, options: Options) -> Grey:
    if options.binarisation == "auto":
        return (grey < _INK_LEVEL).view(np.uint8)
    return np.asarray(binarise(grey, options.binarisation, round(2 * height)) == 0).view(np.uint8)


def _on_spines(pieces: Components, height: float, around: Surroundings) -> tuple[Flags, Flags]:
    """Which pieces touch this line's spine, and which another's or the image's upper or lower edge."""
    rows, middle, core = pieces.shape[0], pieces.shape[0] // 2, round(_CORE * height)
    letters, foreign = np.zeros(pieces.count, bool), (pieces.tops == 0) | (pieces.bottoms == rows)
    in_core = (np.abs(pieces.run_rows - middle) <= core).nonzero()[0]
    starts, labels = pieces.run_starts.take(in_core), pieces.run_labels.take(in_core)
    ends = starts + pieces.run_lengths.take(in_core)
    for flags, columns in ((letters, around.inside), (foreign, around.beside)):
        if columns.any():
            reached = np.concatenate(([0], columns.cumsum()))
            flags[labels[reached.take(ends) > reached.take(starts)]] = True
    for distances, side in ((around.above, -1), (around.below, 1)):
        near = (distances <= middle + core).nonzero()[0]
        for offset in (-core, 0, core) if len(near) else ():
            spine = middle + side * distances.take(near) + offset
            seen = (spine >= 0) & (spine < rows)
            foreign[pieces.labels[spine[seen].astype(int), near[seen]]] = True
    letters[0] = foreign[0] = False
    return letters, foreign


def _within_reach(pieces: Components, away: npt.NDArray[Any], height: float, around: Surroundings) -> Flags:
    """Which pieces lie where this line's dots, marks and punctuation may."""
    (rows, columns), (xs, ys), left, right = pieces.shape, pieces.centres, pieces.lefts, pieces.rights
    outside = np.minimum(away.take(left), away.take(right - 1)) / height
    level = np.abs(ys - rows // 2) / height
    marks = (left > 0) & (right < columns) & (level < _FURTHEST_MARK)
    may_trail = (level < 0.5) & (around.is_latin | (xs < columns / 2))
    marks &= outside < np.where(may_trail, _TRAILING, _OVERHANG)
    is_flat = pieces.bottoms - pieces.tops <= _SCRAP_THICKNESS * height
    marks &= ~(is_flat & (level >= _SCRAP_LEVEL) & (right - left >= _SCRAP_LENGTH * height))
    return np.asarray(
        marks & (ys > around.ceiling) & (ys < around.floor) & ~around.beside.take(xs.astype(int))
    )


def _nearer_to_neighbour(
    pieces: Components, letters: Flags, foreign: Flags, marks: Flags, height: float, around: Surroundings
) -> Flags:
    columns, rows = (place.astype(int) for place in pieces.centres)
    drop = rows - pieces.shape[0] // 2
    away = np.abs(drop)
    theirs = (np.where(drop < 0, around.above.take(columns), around.below.take(columns)) - away) / height
    disputed: Flags = marks & (theirs < _FURTHEST_MARK) & (away > 2 * _CORE * height)
    if not len(at := disputed.nonzero()[0]):
        return disputed
    # The distance from each such mark to each run. A gap to the side counts for half.
    x, y = columns.take(at).astype(np.int32)[:, None], rows.take(at).astype(np.int32)[:, None]

    def gap(chosen: Flags) -> Floats:
        runs = chosen.take(pieces.run_labels).nonzero()[0]
        start, row = (
            pieces.run_starts.take(runs).astype(np.int32),
            pieces.run_rows.take(runs).astype(np.int32),
        )
        last = start + pieces.run_lengths.take(runs).astype(np.int32) - 1
        nearest = [
            (np.maximum(np.maximum(start - x[part], x[part] - last), 0) + 2 * np.abs(row - y[part])).min(
                axis=1, initial=1 << 20
            )
            for part in (slice(first, first + _MARKS_AT_ONCE) for first in range(0, len(at), _MARKS_AT_ONCE))
        ]
        return np.asarray(np.sqrt(np.minimum(np.concatenate(nearest) / 2 / height, 1)))

    # The neighbour's letter may lie just past the image's edge.
    to_foreign = np.minimum(gap(foreign), np.sqrt(np.maximum(pieces.shape[0] / 2 - away[at], 0) / height))
    disputed[at] = theirs[at] + _NEARNESS * to_foreign < away[at] / height + _NEARNESS * gap(letters)
    return disputed


def _may_hold_rules(mask: Grey, pieces: Components, height: float) -> bool:
    """A quick look that clears most lines. At the image's edge, half a rule's length is enough."""
    level, upright = _SHORTEST_RULE * height - 1, _SHORTEST_UPRIGHT_RULE * height - 1
    long = (pieces.run_lengths >= level / 2).nonzero()[0]
    starts, lengths = pieces.run_starts.take(long), pieces.run_lengths.take(long)
    if ((lengths >= level) | (starts == 0) | (starts + lengths == mask.shape[1])).any():
        return True
    half, middle = int(upright / 2), slice(len(mask) - int(upright), int(upright))
    return any(rows.min(axis=0, initial=1).any() for rows in (mask[:half], mask[-half:], mask[middle]))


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
        strokes = Components(level)
        is_blank = [
            middle < top < middle + _TALLEST_LETTER * height
            and lettered[left : left + width].mean() < _UNDERLINED
            for left, top, width, _, _ in strokes.boxes()
        ]
        level = strokes.mask_of(~np.array([True, *is_blank]))
        rules |= morphed(level, cv2.MORPH_DILATE, 3, 1) & ~morphed(
            rest, cv2.MORPH_CLOSE, _THICKEST_RULE * height + 2, 1
        )
    return rules

"""Give each line its dots and marks, and cut it out without its neighbours' ink."""

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Flags, Floats, Ink, Ints, dilated, grown, window
from warraq.workers.segmentation.sheet import Sheet, rotation, warp
from warraq.workers.segmentation.strand import Strand

_ABOVE, _BELOW = 1.35, 1.0
"""How far from the spine a line's marks lie, in type sizes."""
_NEARNESS = 1.0
_MARGIN = 3


def with_marks(ink: Ink, lines: list[Strand], free: Flags, body: float) -> dict[Strand, Ints]:
    """Each line's pieces. A free piece goes to the line whose spine and letters are nearest."""
    free = free.copy()
    for line in lines:
        free[line.pieces] = False
    marks = np.flatnonzero(free)
    marks = marks[np.argsort(ink.y[marks])]
    ys, hairline = ink.y[marks], ink.hairlines(body) & (ink.height > 0.5 * body)
    owner, best = np.full(len(marks), -1), np.full(len(marks), np.inf)
    for number, line in enumerate(lines):
        # A line of low letters is still in the body's type.
        size, box = body if 0.72 * body < line.size < body else line.size, line.box
        near = np.arange(*np.searchsorted(ys, (box.top - size, box.bottom + size)))
        pieces = marks[near]
        drop = (ys[near] - line.spines(ink.x[pieces])) / size
        away = np.maximum(drop / _BELOW, -drop / _ABOVE)
        fits = (away < 1.3) & (ink.height[pieces] < 2 * size)
        if size > 1.3 * body:
            fits &= ink.area[pieces] > 0.005 * size**2
        outside = _outside(ink, pieces, box) / size
        # Punctuation trails the last letter at a distance, and may itself follow a bracket.
        level = fits & (away < 0.6) & ~hairline[pieces]
        trailing = level & (outside < 1.1)
        if (trailing & (outside > 0)).any():
            trailing |= level & (_outside(ink, pieces, ink.box(pieces[trailing])) < 0.9 * size)
        raised = fits & (drop < -0.4) & (ink.height[pieces] > 0.35 * size) & (ink.left[pieces] < box.left)
        trailing[raised] |= _in_a_run(ink, pieces[raised], box.left, 0.5 * size)  # a footnote's number
        fits &= (outside < 0.3) | trailing
        near, pieces, trailing = near[fits], pieces[fits], trailing[fits]
        cost = (away + outside)[fits]
        # Midway between two lines, a mark belongs to the letter that it nearly touches.
        remote = away[fits] > 0.5
        cost[remote] += _NEARNESS * np.sqrt(_gap_to_letters(ink, pieces[remote], line.pieces) / size)
        within_reach = (cost < 2) | trailing
        cost *= max(1, size / body / 1.3) ** 0.5  # or a headline would take the dots of the type under it
        wins = within_reach & (cost < best[near])
        owner[near[wins]], best[near[wins]] = number, cost[wins]
    return {line: np.append(line.pieces, marks[owner == number]) for number, line in enumerate(lines)}


def _in_a_run(ink: Ink, pieces: Ints, edge: int, gap: float) -> Flags:
    """Which pieces follow one another leftwards from the edge, with no wider gap than this."""
    for piece in pieces[(-ink.right[pieces]).argsort()]:
        if edge - ink.right[piece] < gap:
            edge = min(edge, ink.left[piece])
    return np.asarray(ink.left[pieces] >= edge)


def _outside(ink: Ink, pieces: Ints, box: Box) -> Ints:
    return np.asarray(np.maximum(np.maximum(box.left - ink.right[pieces], ink.left[pieces] - box.right), 0))


def _gap_to_letters(ink: Ink, marks: Ints, letters: Ints) -> Floats:
    if not len(marks):
        return np.zeros(0)
    runs = ink.runs_of(letters)[::2]
    across = np.maximum(ink.start[runs] - ink.right[marks, None], ink.left[marks, None] - ink.stop[runs])
    down = np.maximum(ink.row[runs] - ink.bottom[marks, None], ink.top[marks, None] - ink.row[runs])
    return np.asarray(np.sqrt(((2 * np.maximum(across, 0)) ** 2 + np.maximum(down, 0) ** 2).min(axis=1)))


def cut_out(sheet: Sheet, line: Strand, pieces: Ints) -> tuple[Grey, Floats]:
    """The line's image, level, and the map from it to the scan."""
    box = grown(sheet.ink.box(pieces), _MARGIN, sheet.grey.shape)
    own = sheet.ink.paint(pieces, box)
    # Faint strokes and soft edges lie outside the mask, so the grey near the line's own ink is kept.
    halo = 2 * max(2, round(line.size / 8)) + 1
    foreign = dilated(sheet.mask[window(box)] & ~own, 5, 5)
    kept = (dilated(own, halo, halo) & ~foreign) | own
    image: Grey = sheet.grey[window(box)] | ~kept
    back = _shift(box.left, box.top)
    if line.bend is None and abs(line.slope) * box.width < 0.2 * line.size:
        return image, sheet.to_scan @ back
    if line.bend is not None:
        # The map back stays that of the straight spine, so boxes at a curled end are a little off.
        pad = int(np.abs(line.bend).max()) + 1
        drop = np.interp(np.arange(box.left, box.right) - line.box.left, np.arange(len(line.bend)), line.bend)
        rows, columns = np.indices((box.height + 2 * pad, box.width), np.float32)
        rows += (drop - pad).astype(np.float32)
        image = np.asarray(cv2.remap(image, columns, rows, cv2.INTER_LINEAR, borderValue=255), np.uint8)
        back = back @ _shift(0, -pad)
    turn, size = rotation(image.shape, float(np.degrees(np.arctan(line.slope))))
    image = warp(image, turn, size)
    _, top, _, height = cv2.boundingRect((image < 200).view(np.uint8))
    first = max(top - _MARGIN, 0)
    return image[first : top + height + _MARGIN], sheet.to_scan @ back @ turn @ _shift(0, first)


def _shift(x: int, y: int) -> Floats:
    return np.array([[1.0, 0, x], [0, 1, y], [0, 0, 1]])

"""Lines as they were read, cut into the fragments that the structure model arranges."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from warraq.common.alphabet import TRAITS
from warraq.common.document import Box
from warraq.common.line_geometry import own_ink
from warraq.common.rect import Rect
from warraq.common.stages import Grey, Layout, LineImage, Span
from warraq.workers.recognition.planning import FilledSlot
from warraq.workers.structure.sheet import Emphasis, Fragment, Ink, Sheet

_NARROWEST_GAP = 0.7
"""In band heights. A gutter may be this narrow, so the model is asked about every wider gap."""
_BOLD, _UNDERLINED, _RAISED = map(TRAITS.index, ("bold", "underlined", "raised"))


@dataclass(frozen=True)
class Run:
    """Some of a line's slots that stand side by side. A line that gave no text has one run without any."""

    number: int
    """Of its line in the layout."""
    line: LineImage
    slots: Sequence[FilledSlot]
    """In logical order."""
    inks: dict[Span, Box]
    """The ink of each of the line's slots, in its image."""
    box: Box
    baseline: int
    weight: float
    """The mean width of the line's strokes, in the image's pixels."""

    def corners(self, box: Box) -> list[tuple[float, float]]:
        return [self.line.on_view(x, y) for x in (box.left, box.right) for y in (box.top, box.bottom)]


def runs_of(layout: Layout, filled: Sequence[Sequence[FilledSlot]]) -> list[Run]:
    return [
        run
        for number, own in enumerate(zip(layout.lines, filled, strict=True))
        for run in _runs(number, *own)
    ]


def sheet_of(layout: Layout, runs: Sequence[Run]) -> Sheet:
    """A fragment for each run, and then one for each picture."""
    pictures = (Fragment(box, is_picture=True) for box in layout.pictures)
    return Sheet([*map(_fragment, runs), *pictures], layout.rules, layout.grids)


def ink_box(ink: Grey, band: Span, columns: Span) -> Box:
    """Around the ink in these columns, or else around the band."""
    start, end = columns
    x, y, width, height = cv2.boundingRect(ink[:, start:end]) if end > start else (0, 0, 0, 0)
    return (
        Box(start + x, y, start + x + width, y + height) if width else Box(start, band[0], end + 1, band[1])
    )


def _runs(number: int, line: LineImage, slots: Sequence[FilledSlot]) -> Iterator[Run]:
    ink, middle = own_ink(line.image, line.band), sum(line.band) // 2
    profile = np.asarray(cv2.reduce(ink, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S)).ravel()
    # The baseline is the row under which the ink thins out most, and a stroke's width is area over length.
    baseline = middle + 1 + int(np.diff(profile[middle:], append=0).argmin())
    outline = np.count_nonzero(ink[1:] != ink[:-1]) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
    weight = 2 * int(profile.sum()) / max(int(outline), 1)
    inks = {slot.span: ink_box(ink, line.band, slot.span) for slot in slots}
    if not slots:
        yield Run(number, line, (), inks, ink_box(ink, line.band, (0, ink.shape[1])), baseline, weight)
    narrowest, spans = _NARROWEST_GAP * (line.band[1] - line.band[0]), sorted(inks)
    is_gap = (inks[right].left - inks[left].right > narrowest for left, right in itertools.pairwise(spans))
    places = dict(zip(spans, itertools.accumulate(is_gap, initial=0), strict=False))
    for place in sorted(set(places.values()), reverse=True):
        own = [slot for slot in slots if places[slot.span] == place]
        yield Run(number, line, own, inks, Box.around(inks[slot.span] for slot in own), baseline, weight)


def _fragment(run: Run) -> Fragment:
    line, half = run.line, run.line.size / 2
    (left, first), (right, last) = (
        line.on_view(x, sum(line.band) / 2) for x in (run.box.left, run.box.right)
    )
    x, y, is_sideways = (left + right) / 2, (first + last) / 2, abs(last - first) > abs(right - left)
    if is_sideways:
        box = Rect(x - half, min(first, last), x + half, max(first, last))
    else:
        box = Rect(min(left, right), y - half, max(left, right), y + half)
    readings = [slot.readings[0] for slot in sorted(run.slots, key=lambda slot: -slot.span[0])]
    readings = [reading for reading in readings if reading.text]
    weight = run.weight * math.hypot(line.to_view[0], line.to_view[3])
    emphasis = None
    if traits := [reading.traits for reading in readings if reading.traits]:
        means = (sum(own[trait] for own in traits) / len(traits) for trait in (_BOLD, _UNDERLINED))
        emphasis = Emphasis(*means, *(traits[end][trait] for trait in (_BOLD, _RAISED) for end in (0, -1)))
    return Fragment(
        box,
        tuple(reading.text for reading in readings),
        sum(reading.confidence for reading in readings) / max(len(readings), 1),
        0.0 if is_sideways else last - first,
        is_sideways,
        ink=Ink(weight, *line.colours, line.confidence, run.number),
        emphasis=emphasis,
    )

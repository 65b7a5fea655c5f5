"""A page as the detector and the reader give it, with the true line of each fragment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warraq.common.geometry import Floats, edges_of, inverse, mapped
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.common.stages import Scan
from warraq.lm_build.structure.truth import TrueLine
from warraq.workers import pipeline
from warraq.workers.assembly.fragments import sheet_of
from warraq.workers.structure.sheet import Fragment, Sheet

NOISE = -1


@dataclass(frozen=True)
class Example:
    sheet: Sheet
    lines: Sequence[TrueLine]
    owners: Sequence[int]
    """For each fragment, the index of its line, or NOISE."""
    is_exact: bool = True
    """Otherwise only this is known: the lines, their order, and that the page has no table."""


def example_of(
    scan: Scan, lines: Sequence[TrueLine], options: Options, to_scan: Floats | None = None
) -> Example:
    """`to_scan` takes the lines' points to the scan's, if they are not those already."""
    options = replace(options, profile="fast", reader=None)
    layout = pipeline.segment(scan, options)
    sheet = sheet_of(layout, pipeline.read_runs(layout, pipeline.read_rounds(layout, options), options))
    to_view = inverse(np.reshape(layout.to_scan, (3, 3))) @ (np.eye(3) if to_scan is None else to_scan)
    words = [(number, word) for number, line in enumerate(lines) for word in line.words]
    boxes = edges_of(Rect.holding(mapped(to_view, word.corners)) for _, word in words)
    numbers = np.array([number for number, _ in words], int)
    is_picture = np.array([lines[number].kind == "picture" for number in numbers], bool)
    owners = [_owner(fragment, boxes, numbers, is_picture) for fragment in sheet.fragments]
    return Example(sheet, [replace(line, words=[]) for line in lines], owners)


def _owner(fragment: Fragment, boxes: Floats, numbers: np.ndarray, is_picture: np.ndarray) -> int:
    """The line whose words cover most of the fragment. A picture must lie mostly on a true one."""
    (left, top, right, bottom), box = boxes, fragment.box
    wide = (np.minimum(right, box.right) - np.maximum(left, box.left)).clip(0)
    tall = (np.minimum(bottom, box.bottom) - np.maximum(top, box.top)).clip(0)
    is_level = tall > 0.4 * np.minimum(bottom - top, box.height)
    covered = np.bincount(numbers, wide * tall * is_level * (is_picture == fragment.is_picture), 1)
    least = 0.5 if fragment.is_picture else 0.15
    return int(covered.argmax()) if covered.max() > least * box.width * box.height else NOISE

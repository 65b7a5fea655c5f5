"""Real scans as examples, with their lines taken from page documents."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from statistics import median

import cv2
import numpy as np

from warraq.common.binarisation import to_grey
from warraq.common.document import Box, Page
from warraq.common.line_geometry import ink_mask
from warraq.common.stages import Scan
from warraq.lm_build.detector.examples import Example, TrueLine

KEPT_HEIGHT = 24
"""Scans are reduced until their usual band is this high, at most."""
_WIDEST_SPACE = 1.4
_LONG_LINE = 6
_OUTLYING_INK = 1.5


def scanned_example(scan: Scan, page: Page) -> Example | None:
    """In grey. None for a page that is turned or has no lines."""
    grey = to_grey(scan.pixels)
    ink = ink_mask(grey)
    lines = []
    for block in page.blocks:
        found = [
            _fitted(ink, part)
            for line in block.lines
            if line.words
            for part in _parts([w.box for w in line.words])
        ]
        long = [line.height for line in found if line.end[0] - line.start[0] > _LONG_LINE * line.height]
        # A short line may have no tall letter, so it takes the height of those around it.
        lines += [
            line._replace(height=median(long)) if long and line.height < 1.25 * median(long) else line
            for line in found
        ]
    if page.rotation or not lines:
        return None
    scale = min(1.0, KEPT_HEIGHT / median(line.height for line in lines))
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    example = Example(np.asarray(small, np.uint8), rules=None)
    for (left, first), (right, last), height, light, _ in lines:
        example.lines.append(
            TrueLine((left * scale, first * scale), (right * scale, last * scale), height * scale, light)
        )
    for block in page.blocks:
        if block.kind == "picture":
            left, top, right, bottom = (edge * scale for edge in astuple(block.box))
            example.areas.append(("picture", (left, top, right, bottom)))
    return example


def _parts(words: Sequence[Box]) -> Iterator[list[Box]]:
    """The halves of a verse, or a title and its page number, are separate lines to the detector."""
    height, ordered = max(box.height for box in words), sorted(words, key=lambda box: box.left)
    part = ordered[:1]
    for box in ordered[1:]:
        if box.left - part[-1].right > _WIDEST_SPACE * height:
            yield part
            part = []
        part.append(box)
    yield part


def _fitted(ink: np.ndarray, words: Sequence[Box]) -> TrueLine:
    whole = Box.around(words)
    light = bool(ink[whole.top : whole.bottom, whole.left : whole.right].mean() > 0.62)
    found = [
        np.argwhere(ink[b.top : b.bottom, b.left : b.right] != light) + (b.top, b.left) + 0.5 for b in words
    ]
    ys, xs = np.vstack([*found, [(whole.top + whole.height / 2, whole.left + whole.width / 2)]]).T
    xs -= whole.left
    slope = np.polyfit(xs, ys, 1)[0] if whole.width > _LONG_LINE * whole.height else 0.0
    top, bottom = np.percentile(ys - slope * xs, (_OUTLYING_INK, 100 - _OUTLYING_INK))
    middle = (top + bottom) / 2
    return TrueLine(
        (whole.left, middle), (whole.right, middle + slope * whole.width), max(bottom - top + 1, 4), light
    )

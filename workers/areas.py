"""Reading one part of a page, which a person has marked."""

from dataclasses import replace

import numpy as np

from warraq.common.binarisation import otsu_level, to_grey
from warraq.common.document import Line
from warraq.common.geometry import Pixels, placing, warp
from warraq.common.line_geometry import text_band
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.common.stages import LineImage, Scan
from warraq.workers import pipeline

_SETTLED = ("orientation", "deskew", "borders")
"""The page has shown how it lies, and so small an image would mislead."""
_MARGIN = 24
_LEAST_CONTRAST = 12


def read_area(scan: Scan, area: Rect, degrees: float, options: Options) -> list[Line]:
    """The lines in `area` of the upright page, whose text lies turned clockwise by `degrees` in the scan."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    to_scan = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ placing(area.left, area.top)
    crop = warp(scan.pixels, to_scan, (max(1, round(area.width)), max(1, round(area.height))))
    options = replace(options, disable=(*options.disable, *_SETTLED))
    found = pipeline.segment(Scan(scan.number, _on_ground(crop), scan.dpi), options)
    height, width = scan.pixels.shape[:2]
    # The models have often passed this place over before, so they do not have the last word.
    whole = replace(found, lines=_as_one_line(crop), rules=(), pictures=(), grids=())
    for layout, back in ((found, to_scan @ placing(-_MARGIN, -_MARGIN)), (whole, to_scan)):
        layout = replace(layout, width=width, height=height, to_scan=tuple(back.ravel().tolist()), grids=())
        page = pipeline.vote(layout, pipeline.read_rounds(layout, options), options, as_lines=back is to_scan)
        if lines := [_outside_tables(line) for line in page.lines() if line.words]:
            return lines
    return []


def _on_ground(crop: Pixels) -> Pixels:
    ground = np.median(np.concatenate([crop[0], crop[-1], crop[:, 0], crop[:, -1]]), axis=0)
    padded = np.full(
        (len(crop) + 2 * _MARGIN, crop.shape[1] + 2 * _MARGIN, *crop.shape[2:]), ground, np.uint8
    )
    padded[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN] = crop
    return padded


def _as_one_line(crop: Pixels) -> tuple[LineImage, ...]:
    grey = to_grey(crop)
    if (grey <= otsu_level(grey)).mean() > 0.5:
        grey = 255 - grey
    ink, paper = float(grey.min()), float(np.median(grey))
    if paper - ink < _LEAST_CONTRAST:
        return ()
    image = ((grey - ink) * (255 / (paper - ink))).clip(0, 255).astype(np.uint8)
    return (LineImage(image, text_band(image), (1, 0, 0, 0, 1, 0)),)


def _outside_tables(line: Line) -> Line:
    return replace(line, words=tuple(replace(word, cell=None) for word in line.words))

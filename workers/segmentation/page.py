"""The steps of the segment stage, in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from warraq.common.fallback import with_fallback
from warraq.common.geometry import inverse, mapped
from warraq.common.grid import Grid
from warraq.common.line_geometry import isolated
from warraq.common.options import Options
from warraq.common.stages import Layout, Legibility, LineImage, Scan
from warraq.workers.segmentation import debug_pictures
from warraq.workers.segmentation.detection import Detection, detect
from warraq.workers.segmentation.detection.slots import gap_slots
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.grids import parted_at_cells, ruled_grids
from warraq.workers.segmentation.preparation import prepare

_CELL_PADDING = 0.12
"""In band heights. It keeps a cell's own rules out of the search for its ink."""


def segment_page(scan: Scan, options: Options, legibility: Legibility, debug: Path | None = None) -> Layout:
    """Find the scan's lines and cut them out. With `debug`, draw each step into that folder."""
    flat = prepare(scan, options)
    found = detect(flat, options, legibility)
    (grids, text_lines), warnings = with_fallback(
        lambda: _in_grids(found),
        lambda: ([], found.lines),
        "Following the page's rules failed, so its tables may have the wrong rows or columns",
    )
    lines = [_line_image(found, line) for line in sorted(text_lines, key=lambda n: (n.box.y, -n.box.x))]
    if options.profile == "thesis":
        slots = gap_slots([isolated(line.image, line.band) for line in lines], [line.band for line in lines])
        lines = [replace(line, gap_slots=spans) for line, spans in zip(lines, slots, strict=True)]
    if debug:
        debug_pictures.draw(debug, flat, found.view, lines)
    height, width = scan.pixels.shape[:2]
    lie = (found.rotation, found.skew) if lines else (0, 0.0)
    size, rules, pictures = (width, height, scan.dpi), tuple(found.rules), tuple(found.pictures)
    to_scan = tuple(found.view.to_scan.ravel().tolist())
    return Layout(
        scan.number, *size, *lie, to_scan, tuple(lines), rules, pictures, tuple(grids), warnings=warnings
    )


def _in_grids(found: Detection) -> tuple[list[Grid], list[TextLine]]:
    """The ruled grids, and the lines as those part and complete them."""
    if not (found.lines and found.rules):
        return [], found.lines
    size = usual_height(found.lines)
    grids = ruled_grids(found.rules, [line.box for line in found.lines], size)
    lines = [part for line in found.lines for part in parted_at_cells(line, grids)]
    return grids, [*lines, *(line for grid in grids for line in _lone_marks(found, grid, lines, size))]


def _lone_marks(found: Detection, grid: Grid, lines: Sequence[TextLine], size: float) -> Iterator[TextLine]:
    """What is printed in the cells where the detector saw nothing. An Arabic zero is only a dot."""
    for extent, own in zip(grid.extents, grid.contents([line.box for line in lines]), strict=True):
        if not own and (
            mark := found.cutter.ink_within(grid.box_of(extent).grown(-_CELL_PADDING * size), size)
        ):
            yield mark


def _line_image(found: Detection, line: TextLine) -> LineImage:
    cut = found.cutter.cut(line)
    a, b, c, d, e, f = cut.to_view[:2].ravel().tolist()
    spine = mapped(inverse(cut.to_view), line.spine) if len(line.spine) > 2 else None
    bend = () if spine is None else tuple((x, y - len(cut.image) / 2) for x, y in spine.tolist())
    confidence = round(line.confidence, 3)
    return LineImage(cut.image, cut.band, (a, b, c, d, e, f), bend, cut.colours, confidence)

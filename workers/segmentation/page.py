"""The steps of the segment stage, in order."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from warraq.common.fallback import with_fallback
from warraq.common.line_geometry import isolated
from warraq.common.options import Options
from warraq.common.stages import Layout, Legibility, LineImage, Region, Scan
from warraq.workers.segmentation import debug_pictures
from warraq.workers.segmentation.detection import Detection, detect
from warraq.workers.segmentation.detection.slots import gap_slots
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import inverse, mapped
from warraq.workers.segmentation.preparation import prepare
from warraq.workers.segmentation.structure import TextBlock, find_structure, without_structure


def segment_page(scan: Scan, options: Options, legibility: Legibility, debug: Path | None = None) -> Layout:
    """Find the scan's lines and cut them out. With `debug`, draw each step into that folder."""
    flat = prepare(scan, options)
    found = detect(flat, options, legibility)

    def laid_out(blocks: list[TextBlock]) -> Layout:
        if debug:
            debug_pictures.draw(debug, flat, found, blocks)
        return _layout(scan, found, blocks, options)

    def without_tables() -> Layout:
        layout, warnings = with_fallback(
            lambda: laid_out(find_structure(found, with_tables=False)),
            lambda: laid_out(without_structure(found)),
            "Finding the page's structure failed, so its lines are given from the top down",
        )
        return replace(layout, warnings=warnings)

    layout, warnings = with_fallback(
        lambda: laid_out(find_structure(found)),
        without_tables,
        "Finding tables failed, so any table's text is given as plain lines",
    )
    # If the page failed without its tables too, they were not the cause.
    return replace(layout, warnings=layout.warnings or warnings)


def _layout(scan: Scan, found: Detection, blocks: list[TextBlock], options: Options) -> Layout:
    view = found.view
    regions = tuple(
        Region(b.kind, view.scan_box(b.box), b.grid.table(view) if b.grid else None) for b in blocks
    )
    lines = [
        _line_image(found, line, number, cell)
        for number, block in enumerate(blocks)
        for line, cell in block.lines_and_cells()
    ]
    if options.profile == "thesis":
        slots = gap_slots([isolated(line.image, line.band) for line in lines], [line.band for line in lines])
        lines = [replace(line, gap_slots=spans) for line, spans in zip(lines, slots, strict=True)]
    rotation, skew = (found.rotation, found.skew) if lines else (0, 0.0)
    # A table's cells are read however poorly, and report what then gives no text.
    tables = [block.box for block in blocks if block.grid]
    unread = tuple(
        view.scan_box(n.box) for n in found.illegible if not any(box.holds(n.box) for box in tables)
    )
    height, width = scan.pixels.shape[:2]
    return Layout(scan.number, width, height, scan.dpi, rotation, skew, regions, tuple(lines), unread)


def _line_image(found: Detection, line: TextLine, region: int, cell: int | None) -> LineImage:
    cut, view = found.cutter.cut(line), found.view
    to_scan = view.to_scan @ cut.to_view
    a, b, c, d, e, f, g, h = (to_scan / to_scan[2, 2]).ravel()[:8].tolist()
    ink = cut.box
    # The outline follows the spine, which may be curved, as far as the ink reaches from it.
    xs, bend = np.array([ink.left, ink.right], float), np.zeros(2)
    if len(line.spine) > 2:
        along, spine = mapped(inverse(cut.to_view), line.spine).T
        xs, bend = (
            np.concatenate(([ink.left], along[1:-1].clip(ink.left, ink.right), [ink.right])),
            spine - (spine[0] + spine[-1]) / 2,
        )
    points = [
        (x, y + row)
        for row in (ink.top, cut.baseline, ink.bottom)
        for x, y in zip(xs.tolist(), bend.tolist(), strict=True)
    ]
    outline, count = view.scan_points(mapped(cut.to_view, points)), len(xs)
    return LineImage(
        cut.image,
        cut.band,
        (a, b, c, d, e, f),
        region,
        perspective=(g, h),
        baseline=outline[count:-count],
        polygon=outline[:count] + outline[-count:][::-1],
        cell=cell,
        size=line.height,
        confidence=round(line.confidence, 3),
    )

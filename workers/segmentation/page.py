"""The steps of the segment stage, in order."""

from pathlib import Path

import numpy as np

from warraq.common.options import Options
from warraq.common.stages import Layout, LineImage, Probe, Region, Scan
from warraq.workers.segmentation import blocks, cutting, drawing, furniture, rows, strands
from warraq.workers.segmentation.direction import directions
from warraq.workers.segmentation.reading_order import in_reading_order
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.tone import dark_on_white


def segment_page(scan: Scan, options: Options, probe: Probe, debug: Path | None = None) -> Layout:
    height, width = scan.pixels.shape[:2]
    sheet = Sheet.of(dark_on_white(scan.pixels, options), options.binarisation)
    if options.uses("borders"):
        sheet = furniture.without_borders(sheet)
    size = sheet.ink.type_size(either_way=True)
    if not size:
        return Layout(scan.number, width, height, scan.dpi, 0, 0.0, (), ())
    skew = directions(sheet.ink, size)[0].skew if options.uses("deskew") else 0.0
    sheet = sheet.undone(0, skew if abs(skew) > 0.4 else 0.0)
    size = sheet.ink.type_size()
    if options.uses("polarity"):
        sheet = furniture.with_panels_reversed(sheet, size)
    sheet, fixed = furniture.find_furniture(sheet, size)
    ink, found = strands.trace(sheet.ink, ~fixed.pieces, size)
    sheet = Sheet(sheet.grey, sheet.mask, ink, sheet.to_scan, sheet.binarisation)
    lines = rows.join(ink, found, fixed.rules + fixed.pictures, size)
    lines = [line for line in lines if line.box.width > 1.2 * line.size]
    stacks = in_reading_order(blocks.stack(lines, fixed.rules, size), size)
    stacks += [blocks.Stack("picture", box, []) for box in fixed.pictures]
    lines = [line for block in stacks for line in block.lines]
    free = ~np.pad(fixed.pieces, (0, ink.count - len(fixed.pieces)))
    dusty = (ink.area < 0.008 * size**2).sum() > 0.3 * ink.count
    pieces = cutting.with_marks(ink, lines, free, (0.016 if dusty else 0.005) * options.uses("despeckle"))
    numbers = [number for number, block in enumerate(stacks) for _ in block.lines]
    images = []
    for line, own, number in zip(lines, pieces, numbers, strict=True):
        image, back = cutting.cut_out(sheet, line, own)
        a, b, c, d, e, f = back[:2].ravel().tolist()
        images.append(LineImage(image, (a, b, c, d, e, f), number))
    regions = tuple(Region(block.kind, sheet.scan_box(block.box, width, height)) for block in stacks)
    if debug:
        drawing.draw_layout(debug, sheet, stacks, pieces, fixed.rules)
    return Layout(scan.number, width, height, scan.dpi, 0, skew, regions, tuple(images))

"""The steps of the segment stage, in order."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from warraq.common.document import Box
from warraq.common.line_geometry import text_band
from warraq.common.options import Options
from warraq.common.stages import Layout, LineImage, Probe, Region, Scan
from warraq.workers.segmentation import cutting, drawing, dust, rows, tracing
from warraq.workers.segmentation.blocks import Stack, stack
from warraq.workers.segmentation.direction import directions
from warraq.workers.segmentation.ink import Flags, Ints
from warraq.workers.segmentation.kinds import name_kinds
from warraq.workers.segmentation.orientation import legibility
from warraq.workers.segmentation.pictures import find_pictures, find_toned, merged
from warraq.workers.segmentation.reading_order import in_reading_order
from warraq.workers.segmentation.rules import set_aside
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.slabs import with_panels_reversed, without_borders
from warraq.workers.segmentation.slots import gap_slots
from warraq.workers.segmentation.strand import Strand
from warraq.workers.segmentation.tone import dark_on_white
from warraq.workers.segmentation.vetting import holds_text, real_lines, without_facing_page

_SMALL_TYPE, _ENLARGED_TYPE = 17, 24
"""Type smaller than the first, in pixels, is enlarged to the second."""
_LEAST_TYPE = 5
_MAX_ENLARGED_PIXELS = 40_000_000


@dataclass(frozen=True)
class _Draft:
    """The page set upright one way, and all that may be a line on it."""

    sheet: Sheet
    turn: int
    skew: float
    size: float
    rules: list[Box]
    pictures: list[Box]
    free: Flags
    lines: list[Strand]


def segment_page(scan: Scan, options: Options, probe: Probe, debug: Path | None = None) -> Layout:
    """Prepare the scan and cut out its lines. With `debug`, draw each step into that folder."""
    height, width = scan.pixels.shape[:2]
    levelled = Sheet.of(dark_on_white(scan.pixels, options), options.binarisation)
    sheet = without_borders(levelled) if options.uses("borders") else levelled
    draft = _upright(sheet, options, probe)
    blocks, pieces = _blocks(draft, probe)
    if debug:
        drawing.draw_steps(debug, levelled, draft.sheet)
        drawing.draw_layout(debug, draft.sheet, blocks, pieces, draft.rules)
    regions = tuple(Region(block.kind, draft.sheet.scan_box(block.box)) for block in blocks)
    lines = _line_images(draft.sheet, blocks, pieces, with_slots=options.profile == "thesis")
    turn, skew = (draft.turn, draft.skew) if lines else (0, 0.0)
    return Layout(scan.number, width, height, scan.dpi, turn, skew, regions, lines)


def _upright(sheet: Sheet, options: Options, probe: Probe) -> _Draft:
    """Profiles say whether the lines run across or down; only reading tells which way up they are."""
    rough = sheet.ink.type_size(either_way=True)
    if rough < _LEAST_TYPE:
        return _Draft(sheet, 0, 0.0, 0.0, [], [], np.zeros(sheet.ink.count, bool), [])
    ways = directions(sheet.ink, rough)
    if not options.uses("orientation"):
        return _draft(sheet, 0, ways[0].skew, rough, options)
    likely, other = sorted(ways, key=lambda way: -way.sharpness * (1 if way.sideways else 1.3))
    tried = []
    for way in (likely, other):
        draft = _draft(sheet, 90 * way.sideways, way.skew, rough, options)
        as_is, turned = legibility(draft.sheet, draft.lines, probe)
        # Most pages come upright, so any other way must read clearly better.
        tried += [(as_is + 0.1 * (draft.turn == 0), False, draft), (turned, True, draft)]
        if max(as_is, turned) > 0.6 or other.sharpness < 0.3 * likely.sharpness:
            break
    score, flip, draft = max(tried, key=lambda attempt: attempt[0])
    if score < 0.7 and len(draft.lines) > 30 and other.sharpness > 0.4 * likely.sharpness:
        # Many scraps that line up neither way and do not read: marbling, cloth, foliage.
        height, width = draft.sheet.grey.shape
        return replace(draft, lines=[], pictures=[Box(0, 0, width, height)])
    return _draft(sheet, draft.turn + 180, draft.skew, rough, options) if flip else draft


def _draft(sheet: Sheet, turn: int, skew: float, rough: float, options: Options) -> _Draft:
    skew = skew if options.uses("deskew") else 0.0
    # Slight skew is cheaper to take out of each line than out of the page.
    slight = abs(skew) < 1 and abs(np.radians(skew)) * max(sheet.grey.shape) < 1.5 * rough
    scale = 1.0
    if 1.2 * rough < _SMALL_TYPE:
        scale = max(1.0, min(_ENLARGED_TYPE / (1.2 * rough), (_MAX_ENLARGED_PIXELS / sheet.grey.size) ** 0.5))
    sheet = sheet.undone(turn, 0.0 if slight and scale == 1 else skew, scale)
    size = sheet.ink.type_size() or rough * scale
    if options.uses("polarity"):
        sheet = with_panels_reversed(sheet, size)
    pictures = find_pictures(sheet.ink, size)
    screens, grey_rules = dust.screens(sheet.ink, size)
    if options.uses("despeckle"):
        sheet = dust.descreened(sheet, size)
    sheet, rules, taken = set_aside(sheet, pictures, grey_rules, size)
    free = ~(taken | dust.specks(sheet.ink, size)) if options.uses("despeckle") else ~taken
    ink, found = tracing.trace(sheet.ink, free, size)
    free = np.pad(free, (0, ink.count - len(free)), constant_values=True)
    halftones = [box for box in screens + find_toned(sheet.grey, size) if not holds_text(box, found)]
    for box in halftones:
        free &= ~ink.inside(box)
    found = [strand for strand in found if free[strand.pieces].any()]
    pictures = merged(pictures + halftones, round(size / 2), ink.shape)
    if options.uses("borders"):
        found = without_facing_page(sheet, found, size)
    lines = rows.join(ink, found, rules, pictures, size)
    return _Draft(replace(sheet, ink=ink), turn, skew, size, rules, pictures, free, lines)


def _blocks(draft: _Draft, probe: Probe) -> tuple[list[Stack], dict[Strand, Ints]]:
    """The blocks in reading order, and each line's pieces of ink."""
    sheet, size, rules = draft.sheet, draft.size, draft.rules
    if not size:
        return [], {}
    pieces = cutting.with_marks(sheet.ink, draft.lines, draft.free, size)
    lines = real_lines(sheet, stack(draft.lines, rules, size), pieces, draft.pictures, size, probe)
    blocks = stack(lines, rules, size)
    name_kinds(blocks, rules, draft.pictures, size)
    blocks += [Stack("picture", box, []) for box in draft.pictures]
    ordered = in_reading_order(blocks, rules, size)
    for block in ordered:
        block.box = Box.around([block.box, *(sheet.ink.box(pieces[line]) for line in block.lines)])
    return ordered, pieces


def _line_images(
    sheet: Sheet, blocks: list[Stack], pieces: dict[Strand, Ints], with_slots: bool
) -> tuple[LineImage, ...]:
    lines, sizes = [], []
    for number, block in enumerate(blocks):
        for line in block.lines:
            image, to_scan = cutting.cut_out(sheet, line, pieces[line])
            a, b, c, d, e, f = to_scan[:2].ravel().tolist()
            lines.append(LineImage(image, text_band(image), (a, b, c, d, e, f), number))
            sizes.append(block.size)
    if not with_slots:
        return tuple(lines)
    slots = gap_slots([line.image for line in lines], sizes)
    return tuple(replace(line, gap_slots=spans) for line, spans in zip(lines, slots, strict=True))

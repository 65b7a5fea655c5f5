"""Structure: group the lines into tables and blocks, say what each is, and put them in reading order."""

from dataclasses import replace

from warraq.workers.segmentation.detection import Detection
from warraq.workers.segmentation.detection.text_line import latin_share, usual_height
from warraq.workers.segmentation.geometry import apart
from warraq.workers.segmentation.structure.blocks import TextBlock, stacked
from warraq.workers.segmentation.structure.gutters import parted_at_gutters
from warraq.workers.segmentation.structure.kinds import in_their_frames, name_kinds, picture_blocks
from warraq.workers.segmentation.structure.reading_order import in_reading_order
from warraq.workers.segmentation.structure.rows import joined_rows, markers_among
from warraq.workers.segmentation.structure.tables import find_tables

__all__ = ["TextBlock", "find_structure", "without_structure"]

_LATIN_PAGE = 0.7
"""The share of Latin text above which columns go from the left. On a bilingual page Arabic comes first."""


def find_structure(found: Detection, with_tables: bool = True) -> list[TextBlock]:
    if not found.lines:
        return picture_blocks(found.pictures, [], 0.0)
    size = usual_height(found.lines)
    parted = parted_at_gutters(found.lines, found.cutter)
    grids, rest = find_tables(replace(found, lines=parted), size) if with_tables else ([], parted)
    rest += markers_among(found.doubtful, rest)
    rules = [rule for rule in found.rules if not any(grid.box.grown(size / 2).holds(rule) for grid in grids)]
    level = joined_rows([line for line in rest if not line.sideways], rules, found.cutter)
    blocks = stacked(level, rules, found.cutter) + [TextBlock.of([line]) for line in rest if line.sideways]
    pictures = picture_blocks(in_their_frames(found.pictures, rules, found.lines, size), found.lines, size)
    name_kinds(blocks, rules, [picture.box for picture in pictures], size, found.cutter)
    blocks += [TextBlock("table", grid.box, grid.lines, grid) for grid in grids] + pictures
    return in_reading_order(blocks, rules, size, from_left=latin_share(found.lines) > _LATIN_PAGE)


def without_structure(found: Detection) -> list[TextBlock]:
    """The last resort: all lines as one block, row by row from the top, and each row from the right."""
    rows = apart(found.lines, lambda line: (line.box.y, line.box.y + line.height / 2))
    lines = [line for row in rows for line in sorted(row, key=lambda line: -line.box.x)]
    return [TextBlock.of(lines)] if lines else []

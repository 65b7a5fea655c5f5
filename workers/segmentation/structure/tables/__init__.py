"""Find tables: first by their rules and shading, then by how their text lines up."""

from warraq.workers.segmentation.detection import Detection
from warraq.workers.segmentation.detection.text_line import TextLine, latin_share
from warraq.workers.segmentation.structure.tables.aligned import aligned_lattices
from warraq.workers.segmentation.structure.tables.grid import Grid
from warraq.workers.segmentation.structure.tables.header import with_header
from warraq.workers.segmentation.structure.tables.ruled import ruled_lattices

_LATIN_TABLE, _MIXED_TABLE = 0.8, 0.3
"""Shares of Latin text. A mixed table runs as the text around it does."""


def find_tables(found: Detection, size: float) -> tuple[list[Grid], list[TextLine]]:
    """The tables, and the lines that are in none. In a cell, even what reads poorly is text."""
    lattices, rest = [], found.lines
    for find in (ruled_lattices, aligned_lattices):
        for lattice in find(rest, found.rules, size):
            inside = [
                line for line in (*rest, *found.illegible, *found.doubtful) if lattice.box.holds(line.box)
            ]
            rest = [line for line in rest if not lattice.box.holds(line.box)]
            lattices.append((lattice, inside))
    grids = []
    for lattice, inside in lattices:
        latin = latin_share([line for line in inside if not line.is_short])
        from_left = latin > _LATIN_TABLE or (latin > _MIXED_TABLE and latin_share(rest) > 0.5)
        grid = Grid.filled(lattice, inside, found.cutter, "ltr" if from_left else "rtl")
        grids.append(with_header(grid, found.cutter))
    return grids, rest

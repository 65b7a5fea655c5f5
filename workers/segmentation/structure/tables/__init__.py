"""Find tables: first by their rules and shading, then by how their text lines up."""

from warraq.workers.segmentation.detection import Detection
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.structure.tables.aligned import aligned_lattices
from warraq.workers.segmentation.structure.tables.grid import Grid
from warraq.workers.segmentation.structure.tables.header import with_header
from warraq.workers.segmentation.structure.tables.ruled import ruled_lattices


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
    return [with_header(Grid.filled(*table, found.cutter), found.cutter) for table in lattices], rest

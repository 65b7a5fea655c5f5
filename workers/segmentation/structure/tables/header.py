"""Which of a table's first rows are its header, by how they are set."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.structure.tables.grid import Grid

_OTHER_GROUND = 12
"""In levels of any channel."""
_BOLDER = 1.15
_MOST_ROWS = 4


def with_header(grid: Grid, cutter: Cutter) -> Grid:
    """Header rows are shaded as no later row is, or bolder than the rest."""
    looks: dict[int, list[tuple[float, ...]]] = {}
    for cell in grid.cells:
        for line in cell.lines:
            cut = cutter.cut(line)
            looks.setdefault(cell.row, []).append((cut.weight * line.height, *cut.ground))
    rows = {row: np.median(own, axis=0) for row, own in looks.items()}
    count = 0
    while count < min(_MOST_ROWS, grid.rows - 1):
        body = [look for row, look in rows.items() if row >= max(count + 1, min(_MOST_ROWS, grid.rows // 2))]
        if count not in rows or not body or not _stands_out(rows[count], body, count == 0):
            break
        count += 1
    # A cell that is merged downwards takes the rows that it covers into the header.
    count = min(max([count, *(c.row + c.row_span for c in grid.cells if c.row < count)]), grid.rows - 1)
    return replace(grid, cells=[replace(cell, is_header=cell.row < count) for cell in grid.cells])


def _stands_out(look: np.ndarray, body: Sequence[np.ndarray], is_first: bool) -> bool:
    is_shaded = all(np.abs(look[1:] - other[1:]).max() > _OTHER_GROUND for other in body)
    return is_shaded or bool(is_first and look[0] > _BOLDER * np.median([other[0] for other in body]))

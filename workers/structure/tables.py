"""Tables. A ruled grid is taken as drawn; where rules are missing, the model's rows and columns stand in."""

from collections.abc import Sequence

from warraq.common.grid import MOST_CELLS, Grid
from warraq.workers.structure.grouping import EVEN, Group, clusters, flat
from warraq.workers.structure.judged import Judged
from warraq.workers.structure.relations import KINDS
from warraq.workers.structure.ruled import completed
from warraq.workers.structure.sheet import Region, Row
from warraq.workers.structure.unruled import Cells, from_relations

_TABLE = KINDS.index("table")
_MOSTLY_RULED = 0.8
"""A grid that holds less of its table's lines marks only a part, as a statement shades its sums."""


def find_tables(judged: Judged, lines: Sequence[Group]) -> tuple[list[tuple[Region, Group]], list[Group]]:
    """Each table with its fragments, and the lines that are in none."""
    tables: list[tuple[Region, Group]] = []
    rest = list(lines)
    likely = [line for line in lines if judged.kinds(line)[_TABLE] > EVEN]
    groups = [[likely[number] for number in cluster] for cluster in clusters(likely, judged.beliefs, "table")]

    def take(found: tuple[Grid, Cells]) -> None:
        grid, cells = found
        if grid.columns > 1 and sum(map(bool, cells)) > 1 and grid.rows * grid.columns <= MOST_CELLS:
            taken = set(flat(flat(cell) for cell in cells))
            tables.append((_region(judged, grid, cells), sorted(taken)))
            rest[:] = [line for line in rest if line[0] not in taken]

    for grid in judged.sheet.grids:
        if (trimmed := _tabular_part(judged, grid, rest)) and _holds_its_table(judged, trimmed, groups):
            take(completed(judged, trimmed, [line for line in rest if trimmed.box.holds(judged.box(line))]))
    for group in groups:
        left = {line[0] for line in rest}
        if own := [line for line in group if line[0] in left]:
            box = judged.box(flat(own))
            found = from_relations(judged, [line for line in rest if box.holds(judged.box(line))])
            if found[0].rows > 1:
                take(found)
    return tables, rest


def _tabular_part(judged: Judged, grid: Grid, lines: Sequence[Group]) -> Grid | None:
    """Without the first and last rows that hold prose, as where a table's rules touch the page's frame."""
    cells = [flat(lines[n] for n in own) for own in grid.contents([judged.box(line) for line in lines])]
    filled = [(extent, cell) for extent, cell in zip(grid.extents, cells, strict=True) if cell]
    chances = [float(judged.kinds(cell)[_TABLE]) for _, cell in filled]
    if not filled or sum(chances) <= EVEN * len(chances):
        return None
    prose = {
        row
        for (extent, _), chance in zip(filled, chances, strict=True)
        if chance < EVEN and extent.right - extent.left == grid.columns
        for row in range(extent.top, extent.bottom)
    }
    rows = [row for row in range(grid.rows) if row not in prose]
    return grid.between_rows(rows[0], rows[-1] + 1) if rows else None


def _holds_its_table(judged: Judged, grid: Grid, groups: Sequence[Sequence[Group]]) -> bool:
    """The model may take two grids under each other for one table, so lines in either count as ruled."""
    boxes = ([judged.box(line) for line in group] for group in groups)
    own = max(boxes, key=lambda lines: sum(map(grid.box.holds, lines)), default=[])
    grids = [
        grid,
        *(g for g in judged.sheet.grids if min(g.rows, g.columns) > 1 and g.box.shared_width(grid.box) > 0),
    ]
    return sum(any(other.box.holds(box) for other in grids) for box in own) >= _MOSTLY_RULED * len(own)


def _region(judged: Judged, grid: Grid, cells: Cells) -> Region:
    rows = [
        Row(tuple(line), cell=number)
        for number, cell in enumerate(cells)
        for line in judged.from_the_top(cell)
    ]
    header = 0
    while header < grid.rows - 1:
        own = flat(
            flat(cell)
            for extent, cell in zip(grid.extents, cells, strict=True)
            if extent.top <= header < extent.bottom
        )
        if not (own and judged.has(own, "in header")):
            break
        header += 1
    return Region("table", grid.box, rows, grid, header)

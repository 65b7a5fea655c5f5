"""The vote in tables: no context reaches across cells, but a column shows its cells' form."""

from collections.abc import Sequence

from warraq.common.options import Options
from warraq.common.stages import Layout, Slot, SlotReading, Verdict
from warraq.workers.voting import vote_page
from warraq.workers.voting.columns import in_column_form

_FULL_STOP = [Slot((SlotReading("", ".", 1.0),))]


def vote_by_cell(layout: Layout, slots: Sequence[Sequence[Slot]], options: Options) -> list[list[Verdict]]:
    """The verdicts of each of the layout's lines."""
    places = [None if line.cell is None else (line.region, line.cell) for line in layout.lines]
    parted: list[Sequence[Slot]] = []
    for number, own in enumerate(slots):
        parted += [_FULL_STOP, own] if number and places[number] != places[number - 1] else [own]
    verdicts = [
        own for line, own in zip(parted, vote_page(parted, options), strict=True) if line is not _FULL_STOP
    ]
    for column in _columns(layout, slots) if options.voting in (None, "learned") else ():
        for number, verdict in zip(
            column, in_column_form([(verdicts[n][0], slots[n][0]) for n in column]), strict=True
        ):
            verdicts[number] = [verdict]
    return verdicts


def _columns(layout: Layout, slots: Sequence[Sequence[Slot]]) -> list[list[int]]:
    """For each column of each table, the lines of its body that are a single word."""
    columns: dict[tuple[int, int], list[int]] = {}
    for number, line in enumerate(layout.lines):
        if (table := layout.regions[line.region].table) and line.cell is not None and len(slots[number]) == 1:
            cell = table.cells[line.cell]
            if cell.row and cell.column_span == 1 and not cell.is_header:
                columns.setdefault((line.region, cell.column), []).append(number)
    return list(columns.values())

"""The runs of an arranged page in reading order, as the vote takes them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from warraq.common.document import Box
from warraq.common.grid import Extent
from warraq.common.order import turned
from warraq.workers.assembly.fragments import Run
from warraq.workers.recognition.alignment import logical_slot_order
from warraq.workers.structure.sheet import Region

PASSAGE_WORDS = 700
"""About an article: enough for a word's frequency in it to count as evidence."""


@dataclass(frozen=True)
class Piece:
    """What one of the detector's lines gives to one row."""

    run: Run
    region: int
    row: int
    """Its index among its region's rows."""
    cell: int | None = None
    body_column: int | None = None
    """In a table's body, the column of a cell that has only one."""


def pieces_of(runs: Sequence[Run], regions: Sequence[Region]) -> list[Piece]:
    pieces = []
    for number, region in enumerate(regions):
        for place, row in enumerate(region.rows):
            extent = region.grid.extents[row.cell] if region.grid and row.cell is not None else None
            for _, own in itertools.groupby((runs[n] for n in row.fragments), lambda run: run.number):
                pieces.append(
                    Piece(_rejoined(list(own)), number, place, row.cell, _body_column(region, extent))
                )
    return pieces


def passages(pieces: Sequence[Piece]) -> list[Sequence[Piece]]:
    """Whole regions that can be voted at the same time. They are the same on any number of cores."""
    starts, taken, left = [0], 0, sum(len(piece.run.slots) for piece in pieces)
    for index, piece in enumerate(pieces):
        if min(taken, left) >= PASSAGE_WORDS and piece.region != pieces[index - 1].region:
            starts.append(index)
            taken = 0
        taken, left = taken + len(piece.run.slots), left - len(piece.run.slots)
    return [pieces[start:end] for start, end in itertools.pairwise([*starts, len(pieces)])]


def _rejoined(runs: Sequence[Run]) -> Run:
    if len(runs) == 1:
        return runs[0]
    slots = sorted((slot for run in runs for slot in run.slots), key=lambda slot: -slot.span[0])
    order = logical_slot_order([turned(slot.readings[0].text) for slot in slots])
    return replace(runs[0], slots=[slots[place] for place in order], box=Box.around(run.box for run in runs))


def _body_column(region: Region, extent: Extent | None) -> int | None:
    is_in_body = extent and extent.top >= max(region.header_rows, 1) and extent.right - extent.left == 1
    return extent.left if extent and is_in_body else None

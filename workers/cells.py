"""The vote in tables: no context reaches across cells, but a column shows its cells' form."""

import itertools
from collections.abc import Sequence

from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.assembly.pieces import Piece
from warraq.workers.voting import vote_page
from warraq.workers.voting.lexicon import open_lexicon
from warraq.workers.voting.rules.agreement import marked, overrules_every_reading
from warraq.workers.voting.rules.columns import as_clause_numbers, in_column_form, in_groups, is_grouped

_FEWEST_GROUPED = 2
_FULL_STOP = [Slot((SlotReading("", ".", 1.0),))]


def vote_by_cell(
    pieces: Sequence[Piece], slots: Sequence[Sequence[Slot]], options: Options
) -> list[list[Verdict]]:
    """The verdicts of each piece."""
    places = [None if piece.cell is None else (piece.region, piece.cell) for piece in pieces]
    parted: list[Sequence[Slot]] = []
    for number, own in enumerate(slots):
        parted += [_FULL_STOP, own] if number and places[number] != places[number - 1] else [own]
    verdicts = [
        own for line, own in zip(parted, vote_page(parted, options), strict=True) if line is not _FULL_STOP
    ]
    if options.voting not in (None, "learned"):
        return verdicts
    for _, block in itertools.groupby(range(len(slots)), lambda number: pieces[number].region):
        firsts = (next(row) for _, row in itertools.groupby(block, lambda number: pieces[number].row))
        lines = [verdicts[number] for number in firsts if verdicts[number] and places[number] is None]
        for line, start in zip(lines, as_clause_numbers([line[0] for line in lines]), strict=True):
            line[0] = start
    lexicon = open_lexicon(options)
    for column in _columns(pieces):
        single = [number for number in column if len(slots[number]) == 1]
        has_groups = sum(is_grouped(verdicts[number]) for number in column) >= _FEWEST_GROUPED
        formed = in_column_form([(verdicts[number][0], slots[number][0]) for number in single])
        for number, verdict in zip(single, formed, strict=True):
            # Setting thousands apart changes no digit, so it needs no mark.
            overrules = overrules_every_reading(verdict, slots[number], lexicon)
            grouped = in_groups(verdict, slots[number][0]) if has_groups else verdict
            verdicts[number] = [marked(grouped) if overrules else grouped]
    return verdicts


def _columns(pieces: Sequence[Piece]) -> list[list[int]]:
    """For each column of each table, the pieces of its body."""
    columns: dict[tuple[int, int], list[int]] = {}
    for number, piece in enumerate(pieces):
        if piece.body_column is not None:
            columns.setdefault((piece.region, piece.body_column), []).append(number)
    return list(columns.values())

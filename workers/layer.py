"""Share a PDF's own text out among the lines and words that were found in its pixels."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from warraq.common.geometry import inverse, mapped
from warraq.common.lattice import Lattice
from warraq.common.stages import Layout, LineImage, Verdict
from warraq.common.text_layer import LayerCharacter
from warraq.workers.assembly.pieces import Piece
from warraq.workers.recognition.planning import FilledSlot, span_of, with_slots
from warraq.workers.voting.rules.text_layer import Witnessed, with_text_layer

_REACH = 0.75
"""In band heights: how far from a line's middle a glyph's box may have its own."""


def with_layer(layout: Layout, characters: Sequence[LayerCharacter]) -> Layout:
    """Each glyph goes to the nearest line that it lies on, in print order and in that line's own columns."""
    if not characters or not layout.lines:
        return layout
    points = mapped(inverse(np.reshape(layout.to_scan, (3, 3))), [(char.x, char.y) for char in characters])
    nearest, owners, columns = np.full(len(points), _REACH), np.full(len(points), -1), np.zeros(len(points))
    for number, line in enumerate(layout.lines):
        x, away = _in_line(line, points)
        nearer = away < nearest
        nearest[nearer], owners[nearer], columns[nearer] = away[nearer], number, x[nearer]
    own: list[list[LayerCharacter]] = [[] for _ in layout.lines]
    for index in np.argsort(-columns, kind="stable").tolist():
        if owners[index] >= 0:
            own[owners[index]].append(characters[index]._replace(x=round(float(columns[index]), 1), y=0.0))
    return replace(
        layout,
        lines=tuple(replace(line, layer=tuple(chars)) for line, chars in zip(layout.lines, own, strict=True)),
    )


def heeding_layer(pieces: Sequence[Piece], verdicts: Sequence[Sequence[Verdict]]) -> list[list[Verdict]]:
    voted = zip((piece.run for piece in pieces), verdicts, strict=True)
    return with_text_layer([list(_witnessed(run.line, run.slots, own)) for run, own in voted])


def _witnessed(
    line: LineImage, slots: Sequence[FilledSlot], verdicts: Sequence[Verdict]
) -> Iterator[Witnessed]:
    last_column = line.image.shape[1] - 1
    for verdict, taken in with_slots(verdicts, slots):
        left, right = span_of(taken)
        lattices = [lattice for slot in taken if (lattice := slot.readings[0].lattice)]
        glyphs = [glyph for glyph in line.layer if left <= min(max(glyph.x, 0), last_column) < right]
        yield Witnessed(
            verdict, functools.reduce(Lattice.followed_by, lattices) if lattices else None, glyphs
        )


def _in_line(line: LineImage, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    (x, y), (top, bottom) = (
        mapped(inverse(np.reshape([*line.to_view, 0, 0, 1.0], (3, 3))), points).T,
        line.band,
    )
    height = bottom - top
    is_along = (x > -height / 4) & (x < line.image.shape[1] + height / 4)
    return x, np.where(is_along, np.abs(y - (top + bottom) / 2) / height, np.inf)

"""Tables without upright rules, whose columns show only in how their text lines up.

Lengths are in the page's usual band height.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.text_line import TextLine, joined
from warraq.workers.segmentation.geometry import apart
from warraq.workers.segmentation.structure.neighbours import row_level, rows_of
from warraq.workers.segmentation.structure.tables.grid import MOST_CELLS, Extent, Lattice

_CHANNEL = 0.7
"""The least white between two columns."""
_FURTHEST_ROW = 5.5
_FEWEST_ROWS = _FEWEST_ENTRIES = 3
_ENTRY = 6.5
"""A column whose lines are mostly shorter than this holds entries, not prose."""
_MARKER, _LIST_INDENT = 1.6, 3.2
_SPARSEST_COLUMN = 0.3
"""The share of the full rows in which a column has text."""
_FILLED = 0.55
"""The share of the cells that hold text, at least."""
_SPANNING = 0.7
"""Of the table's width: a level rule this long parts its rows."""
_CONTINUATION = 0.78
"""Of the usual distance between rows. A nearer line goes on with the cells above it."""
_AS_FAR = 0.92
_PADDING = 0.3

Row = list[TextLine]


def aligned_lattices(lines: Sequence[TextLine], rules: Sequence[Rect], size: float) -> Iterator[Lattice]:
    rows = [_cells(row, size) for row in rows_of([line for line in lines if not line.sideways])]
    level_rules = [rule for rule in rules if rule.width > rule.height]
    start = 0
    while start < len(rows):
        run = _run(rows, start, size)
        if run and (lattice := _lattice(run, level_rules, size)):
            yield lattice
            rows = [row for row in rows if not any(lattice.box.holds(line.box) for line in row)]
        else:
            start += 1


def _cells(row: Row, size: float) -> Row:
    return [
        joined(group) for group in apart(row, lambda line: (line.box.left, line.box.right + _CHANNEL * size))
    ]


def _columns(rows: Sequence[Row], size: float) -> list[list[TextLine]]:
    return apart(
        (line for row in rows for line in row),
        lambda line: (line.box.left, line.box.right + _CHANNEL * size / 2),
    )


def _run(rows: Sequence[Row], start: int, size: float) -> list[Row]:
    """The rows from `start` on, as far as they keep to the same columns."""
    if len(rows[start]) < 2 or all(line.length > _ENTRY * size for line in rows[start]):
        return []
    run, spans = [rows[start]], [line.box for line in rows[start]]
    for row in rows[start + 1 :]:
        if row_level(row) - row_level(run[-1]) > _FURTHEST_ROW * size:
            break
        if any(sum(span.shared_width(line.box) > 0 for span in spans) > 1 for line in row):
            break
        run.append(row)
        groups = apart([*spans, *(line.box for line in row)], lambda box: (box.left, box.right))
        spans = [Rect.around(group) for group in groups]
    # Lines after the last full row belong to it only if they follow closely.
    last = max(number for number, row in enumerate(run) if len(row) > 1)
    pitch = median([row_level(b) - row_level(a) for a, b in pairwise(run[: last + 1])] or [0])
    while last + 1 < len(run) and row_level(run[last + 1]) - row_level(run[last]) < _CONTINUATION * pitch:
        last += 1
    return run[: last + 1]


def _lattice(rows: Sequence[Row], rules: Sequence[Rect], size: float) -> Lattice | None:
    full = sum(len(row) > 1 for row in rows)
    columns = _columns(rows, size)
    box = Rect.around(line.box for column in columns for line in column)
    spanning = [
        r
        for r in rules
        if r.shared_width(box) > _SPANNING * box.width and box.top - 2 * size < r.y < box.bottom + 2 * size
    ]
    if (
        full < _FEWEST_ROWS
        or len(rows) * len(columns) > MOST_CELLS
        or not _hold_entries(columns, full, len(spanning), size)
    ):
        return None
    edges = _row_edges(rows, spanning, rules)
    # A cell of two lines beside centred ones makes three sparse rows of text, and one full row between rules.
    row_count = len(edges) + 1 if len(spanning) >= len(edges) >= _FEWEST_ROWS else len(rows)
    if sum(map(len, rows)) < _FILLED * row_count * len(columns):
        return None
    spans = [Rect.around(line.box for line in column) for column in columns]
    box = box.grown(_PADDING * size)
    xs = [box.left, *((left.right + right.left) / 2 for left, right in pairwise(spans)), box.right]
    ys = [box.top, *edges, box.bottom]
    return Lattice(
        xs,
        ys,
        [Extent(row, column, row + 1, column + 1) for row, column in np.ndindex(len(ys) - 1, len(xs) - 1)],
    )


def _hold_entries(columns: Sequence[Sequence[TextLine]], full_rows: int, rules: int, size: float) -> bool:
    """Verse, columns of prose, lists and tables of contents line up too."""
    used = [column for column in columns if len(column) > max(1, _SPARSEST_COLUMN * full_rows)]
    widths = [float(np.quantile([line.length for line in column], 0.75)) / size for column in used]
    spans = [Rect.around(line.box for line in column) for column in used]
    for marker, item in ((0, 1), (-1, -2)) if len(used) > 1 else ():
        if (
            widths[marker] < _MARKER
            and (widths[item] > _ENTRY or len(used) == 2)
            and -spans[marker].shared_width(spans[item]) < _LIST_INDENT * size
        ):
            widths[marker] = np.nan
    entries, prose = sum(width <= _ENTRY for width in widths), sum(width > _ENTRY for width in widths)
    if len(columns) - len(used) > len(used) / 2 or entries + prose < 2:
        return False
    if entries + prose > 2:
        return entries > 1 or (entries == 1 and rules > 1)
    is_ruled = rules > 2 and entries > 0
    return is_ruled or (
        entries == 2
        and full_rows > _FEWEST_ROWS
        and min(map(len, used)) > 0.8 * max(map(len, used))
        and not _are_verse(used)
    )


def _are_verse(columns: Sequence[Sequence[TextLine]]) -> bool:
    lengths = [line.length for column in columns for line in column]
    return min(lengths) > 0.7 * max(lengths) > 3 * columns[0][0].height


def _row_edges(rows: Sequence[Row], spanning: Sequence[Rect], rules: Sequence[Rect]) -> list[float]:
    levels = [row_level(row) for row in rows]
    steps = list(pairwise(levels))
    ruled = [any(upper < rule.y < lower for rule in spanning) for upper, lower in steps]
    fullest = max(map(len, rows))
    # Where rules part most of the full rows, they part all but those that stand as far apart without one.
    is_full = [len(row) >= min(fullest, max(fullest - 1, _FEWEST_ENTRIES)) for row in rows]
    if sum(ruled) > max(1, 0.6 * (sum(is_full) - 1)):
        pitch = min(lower - upper for (upper, lower), is_ruled in zip(steps, ruled, strict=True) if is_ruled)
        return [
            (upper + lower) / 2
            for number, (upper, lower) in enumerate(steps)
            if ruled[number] or (is_full[number] and is_full[number + 1] and lower - upper > _AS_FAR * pitch)
        ]
    usual = float(np.quantile([lower - upper for upper, lower in steps], 0.7))
    edges = []
    for number, (upper, lower) in enumerate(steps):
        is_partial = min(len(rows[number]), len(rows[number + 1])) < fullest
        is_parted = any(
            upper < rule.y < lower and rule.shared_width(Rect.around(n.box for n in rows[number])) > 0
            for rule in rules
        )
        is_in_head = (
            number == 0 and len(rows[0]) < len(rows[1]) and _is_underlined(rows[1], levels[2:], rules)
        )
        if is_parted or (not is_in_head and not (is_partial and lower - upper < _CONTINUATION * usual)):
            edges.append((upper + lower) / 2)
    return edges


def _is_underlined(row: Row, below: Sequence[float], rules: Sequence[Rect]) -> bool:
    """A header's titles stand on their rule, so the longer ones start a line above the rest."""
    whole = Rect.around(line.box for line in row)
    return bool(below) and any(
        row_level(row) < rule.y < below[0] and rule.shared_width(whole) > 0 for rule in rules
    )

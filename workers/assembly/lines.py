"""A row's verdicts as words with boxes, in logical order."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter, itemgetter
from typing import get_args

import numpy as np

from warraq.common.alphabet import SPELT_OUT, TRAITS
from warraq.common.arabic import split_affixes
from warraq.common.bidi import Direction
from warraq.common.document import Alternative, Box, Line, Reading, Style, Word
from warraq.common.order import (
    ARABIC,
    LATIN,
    has_figures,
    letter_counts,
    logical_characters,
    printed_direction,
    to_logical_order,
    turned,
)
from warraq.common.rect import Rect
from warraq.common.stages import Layout, Span, Verdict
from warraq.workers.assembly.fragments import Run
from warraq.workers.assembly.marks import with_voted_marks
from warraq.workers.assembly.pieces import Piece
from warraq.workers.recognition.planning import FilledSlot, with_slots

_SCRIPT_CHANGE = re.compile(f"(?<=[{LATIN}])(?=[{ARABIC}])|(?<=[{ARABIC}]{{2}})(?=[{LATIN}])")
"""A Latin word that touches an Arabic one is set off, but keeps a lone conjunction or preposition."""
_STYLES: tuple[Style, ...] = get_args(Style)
_WIDEST_SPACE = 1.3
"""In band heights. Digits that stand further apart are not groups of one number."""


@dataclass(frozen=True)
class _Printed:
    """A word as the vote spells it, at its place in its line's image."""

    text: str
    piece: Piece
    box: Box
    verdict: Verdict
    readings: tuple[Reading, ...]
    style: tuple[Style, ...]
    more: Sequence[tuple[float, float]] = ()
    """Further points of the view that it covers, if it is made of several lines' words."""


def assemble_lines(
    layout: Layout, pieces: Sequence[Piece], verdicts: Sequence[Sequence[Verdict]], keep_marks: bool
) -> list[Line]:
    """One for each row. A line that could run either way follows its block or cell."""
    rows = []
    for _, voted in itertools.groupby(zip(pieces, verdicts, strict=True), lambda v: (v[0].region, v[0].row)):
        own = list(voted)
        words = (sorted(_printed(*pair, keep_marks), key=lambda w: -w.box.left - w.box.right) for pair in own)
        rows.append(
            (
                [piece for piece, _ in own],
                list(_with_boxed_numbers(list(itertools.chain(*words)), layout.rules)),
            )
        )
    latin_lead: Counter[tuple[int, int | None]] = Counter()
    for (first, *_), printed in rows:
        text = " ".join(turned(word.text) for word in printed)
        sign = 1 if printed_direction(text) == "ltr" else -1
        latin_lead[first.region, first.cell] += sign * sum(letter_counts(text))
    return [
        _line(layout, row, printed, "ltr" if latin_lead[row[0].region, row[0].cell] > 0 else "rtl")
        for row, printed in rows
    ]


def _line(layout: Layout, row: Sequence[Piece], printed: Sequence[_Printed], usual: Direction) -> Line:
    runs = [piece.run for piece in reversed(row)]
    top, baseline, bottom = (
        tuple(layout.scan_point(*point) for run in runs for point in _along(run, edge(run)))
        for edge in map(attrgetter, ("box.top", "baseline", "box.bottom"))
    )
    polygon = top + bottom[::-1]
    if not printed:
        return Line(
            layout.box_around(c for run in runs for c in run.corners(run.box)), (), usual, baseline, polygon
        )
    gaps = ("\t" if _are_apart(*pair) else " " for pair in itertools.pairwise(printed))
    texts = [turned(word.text) + gap for word, gap in zip(printed, [*gaps, ""], strict=True)]
    direction = printed_direction("".join(texts).replace("\t", " "), usual)
    owners = [word for word, text in zip(printed, texts, strict=True) for _ in text]
    size = max(runs, key=lambda run: run.box.width).line.size
    words: list[Word] = []
    for is_space, run in itertools.groupby(
        logical_characters("".join(texts), direction), lambda c: c[1].isspace()
    ):
        if not is_space:
            # A word goes where its letters do: its brackets may have stood around a whole phrase.
            characters = list(run)
            place = next((index for index, char in characters if char.isalnum()), characters[0][0])
            words += _words(layout, owners[place], "".join(char for _, char in characters))
    return Line(
        Box.around(word.box for word in words),
        tuple(words),
        direction,
        baseline,
        polygon,
        size=round(size, 1),
    )


def _with_boxed_numbers(row: Sequence[_Printed], rules: Sequence[Rect]) -> Iterator[_Printed]:
    """Lone digits with a rule between each two stand in a form's boxes, and are one number."""

    def are_boxed(right: _Printed, left: _Printed) -> bool:
        if not all(len(word.text) == 1 and word.text.isdecimal() for word in (right, left)):
            return False
        first, last = (Rect.holding(np.array(word.piece.run.corners(word.box))) for word in (right, left))
        return any(last.x < rule.x < first.x and rule.top < first.y < rule.bottom for rule in rules)

    breaks = (not are_boxed(*pair) for pair in itertools.pairwise(row))
    for _, run in itertools.groupby(
        zip(itertools.accumulate(breaks, initial=0), row, strict=False), itemgetter(0)
    ):
        first, *rest = digits = [word for _, word in run]
        if not rest:
            yield first
            continue
        text, weakest = (
            "".join(word.text for word in reversed(digits)),
            min(digits, key=lambda w: w.verdict.confidence),
        )
        corners = [corner for word in rest for corner in word.piece.run.corners(word.box)]
        yield replace(
            first,
            text=text,
            verdict=replace(weakest.verdict, text=text, alternatives=()),
            readings=(),
            more=corners,
        )


def _along(run: Run, row: int) -> list[tuple[float, float]]:
    """Points of the view on one row of a run, from its left. They follow a line that was straightened."""
    inner = (x for x, _ in run.line.bend[1:-1] if run.box.left < x < run.box.right)
    return [run.line.on_view(x, row) for x in (run.box.left, *inner, run.box.right)]


def _are_apart(right: _Printed, left: _Printed) -> bool:
    ends = (
        word.piece.run.line.on_view(x, word.piece.run.baseline)
        for word, x in ((right, right.box.left), (left, left.box.right))
    )
    return math.dist(*ends) > _WIDEST_SPACE * right.piece.run.line.size


def _words(layout: Layout, printed: _Printed, text: str) -> Iterator[Word]:
    """One word, or the several that a ligature stands for or that touch across scripts."""
    verdict, box, parts = (
        printed.verdict,
        printed.box,
        _SCRIPT_CHANGE.sub(" ", text).translate(SPELT_OUT).split(),
    )
    readings = tuple(
        Reading(r.source, _as_typed(r.text, printed.text, text), r.confidence) for r in printed.readings
    )
    # The alternatives to a split stand for the whole slot, and so for neither half.
    others = verdict.alternatives if len(parts) == 1 and " " not in verdict.text else ()
    alternatives = tuple(
        Alternative(_as_typed(other.text, printed.text, text), other.confidence) for other in others
    )
    for part, (left, right) in zip(parts, _shares(parts, box.left, box.right), strict=True):
        place = layout.box_around(
            [*printed.piece.run.corners(Box(left, box.top, right, box.bottom)), *printed.more]
        )
        confidence = round(verdict.confidence, 4)
        vote = confidence, verdict.reason, readings, alternatives, verdict.flags
        yield Word(part, place, *vote, cell=printed.piece.cell, style=printed.style)


def _as_typed(other: str, voted: str, typed: str) -> str:
    """Another text for a word, from the vote's spelling to logical order, as `voted` became `typed`."""
    if has_figures(other):
        (before, core, after), was, now = map(split_affixes, (other, voted, typed))
        if (before, after) == (was[0], was[2]):
            before, after = now[0], now[2]
        other = before + (now[1] if core == was[1] else to_logical_order(turned(core))) + after
    return other.translate(SPELT_OUT)


def _printed(piece: Piece, verdicts: Sequence[Verdict], keep_marks: bool) -> Iterator[_Printed]:
    for verdict, taken in with_slots(verdicts, piece.run.slots):
        text = (
            with_voted_marks(verdict.text, [slot.readings for slot in taken]) if keep_marks else verdict.text
        )
        readings, parts, ink = (
            _readings(taken),
            text.split(),
            Box.around(piece.run.inks[slot.span] for slot in taken),
        )
        for part, (left, right) in zip(parts, _shares(parts, ink.left, ink.right), strict=True):
            yield _Printed(
                part, piece, Box(left, ink.top, right, ink.bottom), verdict, readings, _style(taken[0])
            )


def _style(slot: FilledSlot) -> tuple[Style, ...]:
    chances = dict(zip(TRAITS, slot.readings[0].traits, strict=False))
    return tuple([style for style in _STYLES if chances.get(style, 0) > 0.5])


def _shares(parts: Sequence[str], left: int, right: int) -> Iterator[Span]:
    """The columns divided from right to left in proportion to the words' lengths."""
    letters, used = sum(map(len, parts)), 0
    for part in parts:
        yield right - (right - left) * (used + len(part)) // letters, right - (right - left) * used // letters
        used += len(part)


def _readings(slots: Sequence[FilledSlot]) -> tuple[Reading, ...]:
    """One for each source that read all of these slots."""
    if len(slots) == 1:
        return tuple(Reading(r.source, r.text.strip(), r.confidence) for r in slots[0].readings)
    by_source = [{reading.source: reading for reading in slot.readings} for slot in slots]
    return tuple(
        Reading(
            source,
            " ".join(slot[source].text for slot in by_source).strip(),
            min(slot[source].confidence for slot in by_source),
        )
        for source in by_source[0]
        if all(source in slot for slot in by_source)
    )

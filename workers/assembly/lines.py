"""A line's verdicts as words with boxes, in logical order."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import get_args

import cv2

from warraq.common.alphabet import SPELT_OUT, TRAITS
from warraq.common.arabic import split_affixes
from warraq.common.bidi import Direction
from warraq.common.document import Alternative, Box, Line, Reading, Style, Word
from warraq.common.line_geometry import own_ink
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
from warraq.common.stages import Grey, Layout, LineImage, Span, Verdict
from warraq.workers.assembly.marks import with_voted_marks
from warraq.workers.recognition.planning import FilledSlot, span_of, with_slots

_SCRIPT_CHANGE = re.compile(f"(?<=[{LATIN}])(?=[{ARABIC}])|(?<=[{ARABIC}]{{2}})(?=[{LATIN}])")
"""A Latin word that touches an Arabic one is set off, but keeps a lone conjunction or preposition."""
_STYLES: tuple[Style, ...] = get_args(Style)
_WIDEST_SPACE = 1.3
"""In band heights. Digits that stand further apart are not groups of one number."""


@dataclass(frozen=True)
class _Printed:
    """A word as the vote spells it, at its place in the line's image."""

    text: str
    box: Box
    verdict: Verdict
    readings: tuple[Reading, ...]
    style: tuple[Style, ...]


def assemble_lines(
    layout: Layout,
    slots: Sequence[Sequence[FilledSlot]],
    verdicts: Sequence[Sequence[Verdict]],
    keep_marks: bool,
) -> list[Line]:
    """One for each of the layout's lines. A line that could run either way follows its block or cell."""
    printed = [
        sorted(_printed(*line, keep_marks), key=lambda word: -word.box.left - word.box.right)
        for line in zip(layout.lines, slots, verdicts, strict=True)
    ]
    latin_lead: Counter[tuple[int, int | None]] = Counter()
    for line, words in zip(layout.lines, printed, strict=True):
        text = " ".join(turned(word.text) for word in words)
        latin_lead[line.region, line.cell] += sum(letter_counts(text)) * (
            1 if printed_direction(text) == "ltr" else -1
        )
    return [
        _line(layout, line, words, "ltr" if latin_lead[line.region, line.cell] > 0 else "rtl")
        for line, words in zip(layout.lines, printed, strict=True)
    ]


def on_page(layout: Layout, line: LineImage, box: Box) -> Box:
    (a, b, c, d, e, f), (g, h) = line.to_page, line.perspective
    corners = [(x, y, g * x + h * y + 1) for x in (box.left, box.right) for y in (box.top, box.bottom)]
    xs, ys = (
        [(a * x + b * y + c) / w for x, y, w in corners],
        [(d * x + e * y + f) / w for x, y, w in corners],
    )
    left = min(max(math.floor(min(xs)), 0), layout.width - 1)
    top = min(max(math.floor(min(ys)), 0), layout.height - 1)
    right = max(min(math.ceil(max(xs)), layout.width), left + 1)
    return Box(left, top, right, max(min(math.ceil(max(ys)), layout.height), top + 1))


def _line(layout: Layout, line: LineImage, printed: Sequence[_Printed], usual: Direction) -> Line:
    if not printed:
        box = _ink_box(own_ink(line.image, line.band), line.band, 0, line.image.shape[1])
        return Line(on_page(layout, line, box), (), usual, line.baseline, line.polygon)
    widest = _WIDEST_SPACE * (line.band[1] - line.band[0])
    gaps = (
        "\t" if right.box.left - left.box.right > widest else " "
        for right, left in itertools.pairwise(printed)
    )
    texts = [turned(word.text) + gap for word, gap in zip(printed, [*gaps, ""], strict=True)]
    direction = printed_direction("".join(texts).replace("\t", " "), usual)
    owners = [word for word, text in zip(printed, texts, strict=True) for _ in text]
    words: list[Word] = []
    for is_space, run in itertools.groupby(
        logical_characters("".join(texts), direction), lambda c: c[1].isspace()
    ):
        if not is_space:
            # A word goes where its letters do: its brackets may have stood around a whole phrase.
            characters = list(run)
            place = next((index for index, char in characters if char.isalnum()), characters[0][0])
            words += _words(layout, line, owners[place], "".join(char for _, char in characters))
    return Line(Box.around(word.box for word in words), tuple(words), direction, line.baseline, line.polygon)


def _words(layout: Layout, line: LineImage, printed: _Printed, text: str) -> Iterator[Word]:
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
        place = on_page(layout, line, Box(left, box.top, right, box.bottom))
        confidence = round(verdict.confidence, 4)
        vote = confidence, verdict.reason, readings, alternatives, verdict.flags
        yield Word(part, place, *vote, cell=line.cell, style=printed.style)


def _as_typed(other: str, voted: str, typed: str) -> str:
    """Another text for a word, from the vote's spelling to logical order, as `voted` became `typed`."""
    if has_figures(other):
        (before, core, after), was, now = map(split_affixes, (other, voted, typed))
        if (before, after) == (was[0], was[2]):
            before, after = now[0], now[2]
        other = before + (now[1] if core == was[1] else to_logical_order(turned(core))) + after
    return other.translate(SPELT_OUT)


def _printed(
    line: LineImage, slots: Sequence[FilledSlot], verdicts: Sequence[Verdict], keep_marks: bool
) -> Iterator[_Printed]:
    ink = own_ink(line.image, line.band)
    for verdict, taken in with_slots(verdicts, slots):
        text = (
            with_voted_marks(verdict.text, [slot.readings for slot in taken]) if keep_marks else verdict.text
        )
        readings, parts = _readings(taken), text.split()
        for part, columns in zip(parts, _shares(parts, *span_of(taken)), strict=True):
            yield _Printed(part, _ink_box(ink, line.band, *columns), verdict, readings, _style(taken[0]))


def _style(slot: FilledSlot) -> tuple[Style, ...]:
    chances = dict(zip(TRAITS, slot.readings[0].traits, strict=False))
    return tuple([style for style in _STYLES if chances.get(style, 0) > 0.5])


def _ink_box(ink: Grey, band: Span, start: int, end: int) -> Box:
    x, y, width, height = cv2.boundingRect(ink[:, start:end]) if end > start else (0, 0, 0, 0)
    return (
        Box(start + x, y, start + x + width, y + height) if width else Box(start, band[0], end + 1, band[1])
    )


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

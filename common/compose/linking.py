"""Which mark on a page calls which of its notes."""

import itertools
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace

from warraq.common.compose.drafts import NoteDraft, Part, TextLine, Token, lines_by_page
from warraq.common.compose.marks import Mark, marks_in, put_note, value_of
from warraq.common.compose.notes import drop_mark


def link_notes(parts: Sequence[Part], notes: Sequence[list[NoteDraft]]) -> list[Part]:
    """Puts each page's notes into its text, and numbers them in their printed order.

    A note whose mark is not found keeps its printed number. It is called from a paragraph of its own at its
    page's end, so that it claims no word that it may not belong to.
    """
    lines = lines_by_page(parts)
    lost = deque(note for page, own in enumerate(notes) if own for note in _link(own, lines.get(page, [])))
    for number, note in enumerate(itertools.chain(*notes), 1):
        note.number = number
    found = []
    for part in (*parts, None):
        calls = []
        while lost and (not part or lost[0].paragraphs[0].page < part.page):
            calls.append(_call(lost.popleft()))
        found += [*calls, part] if part else calls
    return found


def _call(note: NoteDraft) -> Part:
    first = note.paragraphs[0].lines[0]
    line = replace(first, words=[Token("", first.words[0].box, note=note)], direction="rtl")
    return Part("text", line.page, line.box, [line])


def _link(notes: list[NoteDraft], lines: Sequence[TextLine]) -> list[NoteDraft]:
    """Gives the notes of one page whose mark was not found.

    Lines without a number that no mark calls are further paragraphs of the note above, and leave `notes`.
    """
    marks = list(marks_in(lines))
    pairs = _pairs(_values(notes), marks)
    for index in sorted(pairs, key=pairs.__getitem__, reverse=True):
        put_note(marks[pairs[index]], notes[index])
        drop_mark(notes[index])
    kept: list[NoteDraft] = []
    lost = []
    for index, note in enumerate(notes):
        if index not in pairs and not note.mark and kept and kept[-1].mark:
            kept[-1].paragraphs += note.paragraphs
            continue
        kept.append(note)
        lost += [note] * (index not in pairs)
    notes[:] = kept
    return lost


def _values(notes: Sequence[NoteDraft]) -> list[str]:
    """A note whose own number was not read gets the one that its neighbours leave free."""
    values = [value_of(note.mark) for note in notes]
    for order, step in ((range(len(values)), 1), (range(len(values))[::-1], -1)):
        for known, index in itertools.pairwise(order):
            if not values[index] and values[known].isdecimal():
                guess = str(int(values[known]) + step)
                values[index] = guess if guess not in values and guess != "0" else ""
    return values


def _pairs(values: list[str], marks: list[Mark]) -> dict[int, int]:
    """From notes to marks. Numbers decide, so a lost mark shifts no other. Order mends a misread number."""
    raised = [place for place, mark in enumerate(marks) if mark.is_raised]
    if len(raised) == len(values):
        in_order = sum(marks[place].value == value for place, value in zip(raised, values, strict=True))
        if in_order >= (Counter(values) & Counter(mark.value for mark in marks)).total():
            return dict(enumerate(raised))
    pairs: dict[int, int] = {}
    last = -1
    for note, value in enumerate(values):
        taken = set(pairs.values())
        free = (
            place for place, mark in enumerate(marks) if value and mark.value == value and place not in taken
        )
        ranked = sorted((not marks[place].is_raised, place < last, place) for place in free)
        if ranked:
            pairs[note] = last = ranked[0][2]
    taken = set(pairs.values())
    for (note, place), (next_note, next_place) in itertools.pairwise(
        [(-1, -1), *pairs.items(), (len(values), len(marks))]
    ):
        # Between two sure links, as many raised marks as notes can only belong together.
        spare = [own for own in raised if place < own < next_place and own not in taken]
        if len(spare) == next_note - note - 1:
            pairs.update(zip(range(note + 1, next_note), spare, strict=True))
            taken.update(spare)
    return pairs

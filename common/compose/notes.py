"""The lines at the foot of the pages, as notes. A note may go on over a page's end."""

import re
from collections.abc import Sequence

from warraq.common.compose.columns import is_full
from warraq.common.compose.drafts import NoteDraft, Part, Sheet, TextLine
from warraq.common.compose.joins import Joiner
from warraq.common.compose.marks import SUPERSCRIPTS, value_of
from warraq.common.compose.wording import ends_sentence
from warraq.common.order import letter_counts

_SIGN = rf"(?:\d{{1,3}}|[{SUPERSCRIPTS}]{{1,3}}|[*٭]{{1,3}}|[†‡])"
_SURE_MARK = re.compile(
    rf"[()\[] ?{_SIGN} ?[()\]](?: ?[-–.:](?= ))?|[{SUPERSCRIPTS}]{{1,3}}(?: ?[-–.)])?|[*٭†‡]+"
)
_BARE_MARK = re.compile(r"\d{1,3}(?: ?[-–.):](?!\d)|(?= |[^\W\d]))")
_GOES_ON = "="
"""Printers put this at the end of a note that the page cuts short, and before its rest."""


def take_notes(sheets: Sequence[Sheet], joiner: Joiner) -> list[list[NoteDraft]]:
    """Takes the footnotes out of the sheets, and gives those that start on each."""
    pages: list[list[NoteDraft]] = []
    last: NoteDraft | None = None
    for sheet in sheets:
        pages.append(notes := [])
        blocks = [part for part in sheet.parts if part.kind == "footnote"]
        sheet.parts = [part for part in sheet.parts if part.kind != "footnote"]
        for block, line in ((own, line) for own in blocks for line in own.lines):
            _bring_mark_forward(line)
            mark, paragraph = _mark(line, last), block.with_lines([line])
            if last and not mark and _goes_on(last.paragraphs[-1], paragraph, joiner):
                last.paragraphs[-1].lines.append(line)
            else:
                notes.append(last := NoteDraft(mark, [paragraph]))
    return pages


def drop_mark(note: NoteDraft) -> None:
    """A linked note is numbered by the format that it is written in."""
    note.paragraphs[0].lines[0].drop_start(note.mark)


def _bring_mark_forward(line: TextLine) -> None:
    """On an Arabic page the mark stands at the right, so that it is read last in a Latin note."""
    last = line.words[-1]
    found = re.search(rf"[{SUPERSCRIPTS}]+$", last.text)
    start = found.start() if found else 0 if "raised" in last.style and value_of(last.text) else None
    if start is None or letter_counts(line.text)[0] or _SURE_MARK.match(line.text):
        return
    if line.insets("rtl")[0] < line.size and "raised" not in line.words[0].style:
        mark = last.but(text=last.text[start:], style=("raised",))
        line.words[:] = [mark, *line.words[:-1], *[last.but(text=last.text[:start])] * bool(start)]


def _mark(line: TextLine, last: NoteDraft | None) -> str:
    """Notes are full of numbers, so one at a line's start needs a second sign to count as a mark."""
    text = line.text
    if found := _SURE_MARK.match(text) or _BARE_MARK.match(text):
        mark = found[0]
    elif "raised" in line.words[0].style and len(line.words[0].text) <= 4:
        mark = line.words[0].text
    else:
        return ""
    if not last or "raised" in line.words[0].style:
        return mark
    before, paragraph = value_of(last.mark), last.paragraphs[-1]
    value, above = value_of(mark), paragraph.lines[-1]
    is_next = value == "1" or (before.isdecimal() and value == str(int(before) + 1))
    is_sure = _SURE_MARK.match(text) is not None
    has_ended = not is_full(above, line, paragraph) or ends_sentence(above.text)
    if above.page != line.page:
        return mark if is_sure or is_next or has_ended else ""
    return mark if sum((bool(line.opens), is_sure, is_next, has_ended)) >= 2 else ""


def _goes_on(paragraph: Part, following: Part, joiner: Joiner) -> bool:
    above, line = paragraph.lines[-1], following.lines[0]
    if above.page == line.page:
        return not line.opens or (is_full(above, line, paragraph) and not ends_sentence(above.text))
    if not joiner.are_neighbours(above.page, line.page):
        return False
    is_signed = above.text.endswith(_GOES_ON) or line.text.startswith(_GOES_ON)
    if line.text.startswith(_GOES_ON) and line.text != _GOES_ON:
        line.drop_start(_GOES_ON)
    if above.words[-1].text == _GOES_ON and len(above.words) > 1:
        above.words.pop()
    return is_signed or joiner.goes_on(paragraph, following)

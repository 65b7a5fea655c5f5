"""Printed page numbers. A number is believed if it rises with the pages."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from warraq.common.compose.drafts import Sheet, TextLine
from warraq.common.compose.items import PageStart

REACH = 4
"""Pages. A head comes again on the next page, or on the next but one, and a chapter's first page has none."""

_ALONE = re.compile(
    r"\W*(?:(?:ال)?صفحة|ص|page|p)?(?: رقم)?\W*(\d{1,4}|[ivxl]{1,6}|[أ-ي]ـ?)\W*"
    r"(?:(?:من|of|/)\W*\d{1,4}\W*)?(?:صفحة|page)?",
    re.I,
)
_NUMBER = re.compile(r"(?<![\d/.,:])\d{1,4}(?![\d/.,:]\d|\d)")
_SET_APART = 2
"""In type sizes. No space between words is this wide."""


def lone_number(line: TextLine) -> str:
    """The number of a line such as "- 12 -" or "صفحة 3 من 9", or one that stands far from a head's words."""
    if found := _ALONE.fullmatch(line.text):
        return found[1]
    for end in (0, -1) if len(line.words) > 1 else ():
        found = re.fullmatch(r"\W*(\d{1,4})\W*", line.words[end].text)
        if found and line.spaces()[end] > _SET_APART * line.size:
            return found[1]
    return ""


def is_only_number(text: str) -> bool:
    return _ALONE.fullmatch(text) is not None


def numbers_in(text: str) -> list[str]:
    return _NUMBER.findall(text)


def complete_labels(sheets: Sequence[Sheet], misread: dict[int, str]) -> None:
    """Give a number to the pages that have no believed one.

    A page between two that agree is counted. `misread` has the pages that show something where a number
    belongs: one neighbour is enough for them, and with none they keep what was read.
    """
    known = [sheet.label for sheet in sheets]
    for place, sheet in enumerate(sheets):
        if sheet.label:
            continue
        sides = range(place - 1, max(place - REACH, 0) - 1, -1), range(place + 1, len(sheets))[:REACH]
        nearest = [next((other for other in side if known[other]), None) for side in sides]
        guesses = [
            _in_digits_of(known[other], int(known[other]) + sheet.number - sheets[other].number)
            for other in nearest
            if other is not None
        ]
        if len(set(guesses)) == 1 and (len(guesses) == 2 or place in misread):
            sheet.label = guesses[0]
        sheet.label = sheet.label or misread.get(place, "")


def page_starts(sheets: Sequence[Sheet]) -> Iterator[PageStart]:
    """Printed numbers may come twice, as in a file of two volumes, but no anchor does."""
    used: Counter[str] = Counter()
    for sheet in sheets:
        if sheet.label.isdecimal():
            name = f"page-{int(sheet.label)}"
        else:
            name = f"page-{sheet.label.lower()}" if sheet.label.isascii() else ""
        name = name if sheet.label and name else f"scan-{sheet.number}"
        used[name] += 1
        anchor = f"{name}-{used[name]}" if used[name] > 1 else name
        yield PageStart(sheet.label or f"[{sheet.number}]", anchor, sheet.width > sheet.height)


def _in_digits_of(example: str, number: int) -> str:
    zero = ord(example[0]) - int(example[0])
    return "".join(chr(zero + int(digit)) for digit in str(number)) if number > 0 else ""

"""Logical order (as typed) and print order (as the eye meets the glyphs, from right to left).

In a right-to-left line only numbers and Latin phrases differ between the two, as the Unicode
bidirectional algorithm lays them out. Brackets keep the meaning they have in Arabic: in print order
"(" is always the glyph that bulges to the right.
"""

import re

_LATIN = "A-Za-zÀ-ÖØ-öø-ſ"
_NUMBER = r"\d+(?:[.,:/،٫٬]\d+)*"
_INSIDE = rf"[{_LATIN}0-9 .,:;/&@_+=#%'’\-]"
# A phrase takes in the Western digits that follow it ("Windows 95") and any that touch it ("3D").
_LOGICAL_RUN = re.compile(rf"[0-9]*[{_LATIN}](?:{_INSIDE}*[{_LATIN}0-9])?|{_NUMBER}")
_PRINTED_RUN = re.compile(rf"(?:[{_LATIN}0-9]{_INSIDE}*)?[{_LATIN}][0-9]*|{_NUMBER}")


def left_to_right_runs(logical: str) -> list[tuple[int, int]]:
    """Where the numbers and Latin phrases of a logical-order text start and end."""
    return [run.span() for run in _LOGICAL_RUN.finditer(logical)]


def has_figures(text: str) -> bool:
    """Whether it holds digits or Latin letters, of which the language model is no judge."""
    return _LOGICAL_RUN.search(text) is not None


def to_print_order(logical: str) -> str:
    return _LOGICAL_RUN.sub(lambda run: run[0][::-1], logical)


def to_logical_order(printed: str) -> str:
    return _PRINTED_RUN.sub(lambda run: run[0][::-1], printed)


def logical_indices(printed: str) -> list[int]:
    """For each place in logical order, the index of its character in `printed`."""
    indices = list(range(len(printed)))
    for run in _PRINTED_RUN.finditer(printed):
        indices[run.start() : run.end()] = indices[run.start() : run.end()][::-1]
    return indices

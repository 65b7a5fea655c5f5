"""Bold and underline as they were meant. The reader judges each word alone, and errs most on short ones."""

import itertools
from collections.abc import Iterator, Sequence

from warraq.common.alphabet import BULLETS, CLOSING, OPENING
from warraq.common.compose.drafts import Part, TextLine
from warraq.common.document import Style

MOSTLY = 0.75
"""A text with this share of its letters in a style was wholly set in it."""
_SHORT = 3
"""A word of so few letters shows too little ink to go against its neighbours."""
_SIGNS = f"{OPENING}{CLOSING}{BULLETS}-–—"
_STYLES: tuple[Style, ...] = ("bold", "underlined")
_RAISED: Style = "raised"


def smooth_styles(part: Part) -> None:
    """Headings and a table's header lose what their own style gives them."""
    if part.caption:
        smooth_styles(part.caption)
    if part.table:
        for cell in (cell for row in part.table.rows for cell in row):
            _smooth(cell.lines, ("bold",) if cell.cell.is_header else ())
    else:
        _smooth(part.lines, _STYLES if part.kind == "heading" else ())


def _smooth(lines: Sequence[TextLine], without: tuple[Style, ...]) -> None:
    if not any(word.style for line in lines for word in line.words):
        return
    places = [(line.words, index) for line in lines for index, word in enumerate(line.words) if not word.note]
    words = [own[index] for own, index in places]
    lengths = [len(word.text.strip(_SIGNS)) for word in words]
    for style in (*_STYLES, _RAISED):
        seen = [style in word.style for word in words]
        if not any(seen):
            continue
        if style == _RAISED:
            meant = [
                has and sum(map(str.isalpha, word.text)) <= _SHORT
                for has, word in zip(seen, words, strict=True)
            ]
        else:
            meant = [False] * len(seen) if style in without else _meant(seen, lengths)
        for (own, index), was, should in zip(places, seen, meant, strict=True):
            if was != should:
                own[index] = own[index].but(style=tuple(sorted({*own[index].style} ^ {style})))


def _meant(seen: list[bool], lengths: list[int]) -> list[bool]:
    """First a short word loses a style that it has alone, then one between two that have it gains it."""
    is_mostly = sum(length for length, has in zip(lengths, seen, strict=True) if has) >= MOSTLY * sum(lengths)
    if is_mostly and sum(not has for has, _ in itertools.groupby(seen)) > 1:
        return [True] * len(seen)
    # A short first word, such as the "س:" of a question, is often meant to stand out.
    kept = [
        has and (is_mostly or before or after or length >= (_SHORT if index else 1))
        for index, ((before, has, after), length) in enumerate(
            zip(_threes(seen, False), lengths, strict=True)
        )
    ]
    return [
        has or (before and after and (is_mostly or length <= _SHORT))
        for (before, has, after), length in zip(_threes(kept, is_mostly), lengths, strict=True)
    ]


def _threes(flags: list[bool], outside: bool) -> Iterator[tuple[bool, bool, bool]]:
    return zip([outside, *flags], flags, [*flags[1:], outside], strict=False)

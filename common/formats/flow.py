"""What the writers of running text share: the items to write, and their stretches of one direction."""

import re
from collections.abc import Iterable, Iterator

from warraq.common.compose import compose
from warraq.common.compose.items import Content, Inline, Item, Span
from warraq.common.compose.paged import page_by_page
from warraq.common.formats.contents import Contents
from warraq.common.order import left_to_right_stretches

# A text of nothing but these needs no pass of the bidirectional algorithm, which is slow.
_ALL_RIGHT_TO_LEFT = re.compile(r"[ء-ٟ\s.،؛؟:!()«»\"-]*")


def items_of(contents: Contents) -> Iterable[Item]:
    options = contents.options
    return (compose if options.flow else page_by_page)(contents.pages, options.show_doubt)


def stretches(content: Content) -> Iterator[tuple[Content, bool]]:
    """Right-to-left text in pieces, each with whether it runs from left to right.

    Notes and other marks at the edge of a left-to-right piece stay outside it.
    """
    text = "".join(inline.text for inline in content if isinstance(inline, Span))
    if _ALL_RIGHT_TO_LEFT.fullmatch(text):
        yield content, False
        return
    rest = list(reversed(content))
    for part, is_left_to_right in left_to_right_stretches(text):
        marks: list[Inline] = []
        while not isinstance(rest[-1], Span):
            marks.append(rest.pop())
        if marks:
            yield tuple(marks), False
        yield tuple(_take(rest, len(part))), is_left_to_right
    if rest:
        yield tuple(reversed(rest)), False


def _take(rest: list[Inline], letters: int) -> Iterator[Inline]:
    """From the end of `rest`, where the text's start is."""
    while letters > 0:
        inline = rest.pop()
        if isinstance(inline, Span):
            if len(inline.text) > letters:
                # A doubtful word's alternatives are given once, with its first piece.
                rest.append(Span(inline.text[letters:], inline.style, inline.doubt and ()))
                inline = inline._replace(text=inline.text[:letters])
            letters -= len(inline.text)
        yield inline

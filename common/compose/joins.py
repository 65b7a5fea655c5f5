"""Lines into paragraphs, which go on over the end of a column or a page."""

import itertools
from collections.abc import Iterator, Sequence

from warraq.common.compose.columns import SIZE_STEP, is_full
from warraq.common.compose.drafts import Part, Sheet, TextLine
from warraq.common.compose.wording import caption_of, clause_number, counter_of, division_of, ends_sentence
from warraq.common.lists import marker_of

_INDENT = 0.7
"""In type sizes. A line that starts this much later than another is indented."""
_SURE_ROOM = 2
"""In type sizes. A line with this much room beyond the next word was ended on purpose."""
_WIDEST_PITCH = 2.5
"""In type sizes, from one line of a paragraph to the next: double spacing."""
_LONG_LINE = 8
"""Words. A shorter line may be full by chance, as in a list or a form."""
_ASIDES = ("picture", "table", "caption", "header", "footer")
"""A paragraph may go on past these, where they stand at a page's top or foot."""


def assume_openings(sheets: Sequence[Sheet]) -> None:
    """In pages of the first release no line opens anything, and each block is a paragraph."""
    blocks = [part for sheet in sheets for part in sheet.parts if part.lines]
    if not any(line.opens for block in blocks for line in block.lines):
        for block in blocks:
            block.lines[0].opens = "paragraph"


def paragraphs_of(block: Part, mends: bool = False) -> Iterator[Part]:
    """Where its page says that they open. With `mends`, also where the text leaves no doubt of it."""
    if not block.lines or block.kind in ("verse", "notice"):
        yield block
        return
    starts = [index for index, line in enumerate(block.lines) if line.opens or not index]
    if block.kind == "heading" and (block.is_reviewed or not mends):
        starts = [0]
    elif mends and not block.is_reviewed:
        starts = sorted({*starts, *_unmarked_openings(block)})
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        yield block.with_lines(block.lines[start:end])


def _unmarked_openings(block: Part) -> Iterator[int]:
    """Two headings may be in one block. In text, a sentence that ends in mid-line ends its paragraph."""
    direction = block.direction
    # A block may be narrower than its column. The lines that break in mid-sentence show by how much.
    broken = (
        line
        for line, after in itertools.pairwise(block.lines)
        if not (after.opens or ends_sentence(line.text))
    )
    least = min((line.insets(direction)[1] for line in broken), default=0)
    for index, (above, line) in enumerate(itertools.pairwise(block.lines), 1):
        if block.kind == "heading":
            if division_of(line.text) or clause_number(line.text) or counter_of(line.text)[0]:
                yield index
        elif ends_sentence(above.text):
            room = above.insets(direction)[1] - least - line.frame.upright(line.words[0].box).width
            yield from [index] * (room > _SURE_ROOM * line.size)


class Joiner:
    """Weighs the signs that a paragraph goes on. None of them is sure enough to decide alone."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self._numbers = [sheet.number for sheet in sheets]
        blocks = [part for sheet in sheets for part in sheet.parts if part.kind == "text"]
        # In pages of earlier releases every block opens a paragraph, so that this says nothing.
        self._knows_openings = any(not (block.lines[0].opens or block.is_reviewed) for block in blocks)
        self._block_starts = {block.lines[0] for block in blocks}
        indents = [
            _is_indented(first, second)
            for block in blocks
            for index, (first, second) in enumerate(zip(block.lines, block.lines[1:], strict=False))
            if first.opens == "paragraph" and not second.opens and (index or block.page == 0)
        ]
        self._indents_paragraphs = 2 * sum(indents) > len(indents)

    def are_neighbours(self, page: int, following: int) -> bool:
        """Not if pages between them were left out, or are blank."""
        return following - page == self._numbers[following] - self._numbers[page] == 1

    def joined(self, parts: Sequence[Part]) -> list[Part]:
        found: list[Part] = []
        unfinished, is_past_aside = None, False
        for part in parts:
            if part.kind == "text" and unfinished and self._continues(unfinished, part, is_past_aside):
                unfinished.lines += part.lines
                is_past_aside = False
                continue
            found.append(part)
            if part.kind in _ASIDES or (
                part.kind == "text" and len(part.lines) == 1 and caption_of(part.text)
            ):
                is_past_aside |= part.kind not in ("header", "footer")
            else:
                unfinished, is_past_aside = part if part.kind == "text" else None, False
        return found

    def _continues(self, part: Part, following: Part, is_past_aside: bool) -> bool:
        last, first = part.lines[-1], following.lines[0]
        if first.page != last.page and not self.are_neighbours(last.page, first.page):
            return False
        has_turned = first.page != last.page or (first.box.top < last.box.top and first.column != last.column)
        if not has_turned and (following.is_reviewed or not is_full(last, first, part)):
            return False
        if not has_turned and first.opens and not self._may_be_cut(part, following):
            return False
        if is_past_aside and (ends_sentence(last.text) or not is_full(last, first, part)):
            return False
        return self.goes_on(part, following)

    def _may_be_cut(self, part: Part, following: Part) -> bool:
        """Earlier releases cut a paragraph into blocks wherever a line stood a little apart."""
        if self._knows_openings or following.lines[0] not in self._block_starts:
            return False
        last, first = part.lines[-1], following.lines[0]
        is_next_line = 0 < first.box.y - last.box.y < _WIDEST_PITCH * last.size
        return is_next_line and len(last.words) >= _LONG_LINE and not ends_sentence(last.text)

    def goes_on(self, part: Part, following: Part) -> bool:
        last, first = part.lines[-1], following.lines[0]
        if first.opens and (marker_of(first.text) if first.opens == "item" else _is_labelled(first.text)):
            return False
        weight: float = (1 if is_full(last, first, part) else -2) + (-1 if ends_sentence(last.text) else 1)
        weight += 1.5 if not first.opens else -1 if self._knows_openings else 0
        if len(following.lines) > 1 or part.lines[0].opens != "item":
            beside = following.lines[1] if len(following.lines) > 1 else last
            weight += -2 if _is_indented(first, beside) else self._indents_paragraphs
        # A short line is measured too roughly to tell its type.
        if min(len(last.words), len(first.words)) > 3:
            weight -= 2 * (max(last.size, first.size) > SIZE_STEP**2 * min(last.size, first.size))
        is_bold = following.share_in("bold") == 1 and not any("bold" in word.style for word in last.words)
        return weight - 2 * (is_bold and bool(first.opens)) > 0


def _is_labelled(text: str) -> bool:
    """Whether it starts as a chapter, an article, a caption or a bulleted item does."""
    division = division_of(text)
    is_division = division and (not division[1] or division[1][0] in ":-–—")
    return bool(is_division or caption_of(text) or text.startswith(("•", "◦", "■")))


def _is_indented(line: TextLine, other: TextLine) -> bool:
    return line.insets(line.direction)[0] - other.insets(line.direction)[0] > _INDENT * line.size

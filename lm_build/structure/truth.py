"""Where each word of a page belongs: from the browser's measurements, or from a page document."""

import itertools
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

from warraq.common.document import Block, Page
from warraq.common.formats.cell_lines import cell_lines
from warraq.common.grid import Extent
from warraq.common.rect import Rect
from warraq.lm_build.structure.pages.browser import SetPage, SetParagraph
from warraq.workers.structure.relations import Kind, Opening

_OWN_BLOCKS = ("heading", "caption")
_BLANK_LINE = 1.6
"""In line pitches. Paragraphs that stand further apart are in two blocks."""


@dataclass(frozen=True)
class TrueLine:
    """A line or a picture. Blocks and paragraphs are numbered in reading order."""

    words: list[Rect]
    kind: Kind
    opens: Opening
    block: int
    paragraph: int
    cell: Extent | None = None
    in_header: bool = False


def from_browser(page: SetPage) -> list[TrueLine]:
    lines: list[TrueLine] = []
    blocks, numbers = dict[int, int](), itertools.count()

    def block_of(element: int) -> int:
        return blocks.setdefault(element, next(numbers))

    last: tuple[SetParagraph, Rect] | None = None
    for number, paragraph in enumerate([*page.paragraphs, None]):
        for picture in (picture for picture in page.pictures if picture.after == number):
            lines.append(TrueLine([picture.box], "picture", "nothing", block_of(picture.number), -1))
            last = None
        if paragraph is None:
            break
        whole = paragraph.table if paragraph.table is not None else paragraph.picture
        for row, words in enumerate(_level_runs(paragraph)):
            box = Rect.around(words)
            block = (
                block_of(whole)
                if whole is not None
                else lines[-1].block
                if last and _goes_on(*last, paragraph, box)
                else next(numbers)
            )
            line = TrueLine(words, paragraph.kind, "nothing" if row else paragraph.opens, block, number)
            if paragraph.cell:
                top, left, rows, columns, in_header = paragraph.cell
                line = replace(line, cell=Extent(top, left, top + rows, left + columns), in_header=in_header)
            lines.append(line)
            last = paragraph, box
    return lines


def from_document(page: Page) -> list[TrueLine]:
    paragraphs = itertools.count()
    return [
        line
        for number, block in enumerate(page.blocks)
        for line in _block_lines(block, number, page, paragraphs)
    ]


def _level_runs(paragraph: SetParagraph) -> Iterator[list[Rect]]:
    run: list[Rect] = []
    for word in paragraph.words:
        if run and abs(word.y - max(run, key=lambda other: other.height).y) > 0.6 * paragraph.pitch:
            yield run
            run = []
        run.append(word)
    yield from [run] * bool(run)


def _goes_on(upper: SetParagraph, above: Rect, lower: SetParagraph, below: Rect) -> bool:
    """Whether two lines that are read one after the other are of one block."""
    drop = below.y - above.y
    if upper is lower:
        return drop > 0
    is_alike = (upper.kind, upper.flow) == (lower.kind, lower.flow) and lower.kind not in _OWN_BLOCKS
    return is_alike and 0 < drop < _BLANK_LINE * lower.pitch


def _block_lines(block: Block, number: int, page: Page, paragraphs: Iterator[int]) -> Iterator[TrueLine]:
    if block.kind == "picture":
        yield TrueLine([Rect(*astuple(block.box))], "picture", "nothing", number, -1)
    for cell, words in block.cells():
        extent = Extent(cell.row, cell.column, cell.row + cell.row_span, cell.column + cell.column_span)
        paragraph = next(paragraphs)
        for row, line in enumerate(cell_lines(words, page.rotation)):
            boxes = [Rect(*astuple(word.box)) for word in line.words]
            yield TrueLine(
                boxes, "table", "nothing" if row else "paragraph", number, paragraph, extent, cell.is_header
            )
    paragraph = next(paragraphs)
    for line in (line for line in block.lines if line.words and not block.table):
        paragraph = next(paragraphs) if line.opens else paragraph
        kind: Kind = "label" if block.kind == "picture" else block.kind
        yield TrueLine(
            [Rect(*astuple(word.box)) for word in line.words],
            kind,
            line.opens or "nothing",
            number,
            paragraph,
        )

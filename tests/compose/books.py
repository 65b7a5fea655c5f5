"""Page documents set from a short notation, with the geometry that a scan would give.

A word that starts with * is bold, with _ underlined, with ^ raised, and with ? doubtful.
"""

import itertools
import re
from dataclasses import replace

from warraq import Alternative, Block, Box, Cell, Document, Line, Page, Table, Word, render

WIDTH, HEIGHT, LEFT, RIGHT, TOP, SIZE = 1600, 2300, 200, 1400, 300, 40
STYLES = {"*": "bold", "_": "underlined", "^": "raised"}
FILLER = "ثم سار القوم في الطريق حتى بلغوا الوادي عند"


def word(text, box):
    signs = re.match(r"[*_^?]*(?=.)", text)[0]
    style = tuple(name for sign, name in STYLES.items() if sign in signs)
    others = (Alternative("بديل", 0.3), Alternative("آخر", 0.1)) if "?" in signs else ()
    return Word(text[len(signs) :], box, 0.5 if others else 0.99, alternatives=others, style=style)


def line(text, opens=None, *, full=False, size=SIZE, indent=0, centred=False, depth=0, column=(LEFT, RIGHT)):
    """A full line is stretched to its column's end. A bar is a wide space."""
    texts, space = text.split(), size // 4
    widths = [3 * size if own == "|" else len(own) * size // 3 for own in texts]
    right, length = column[1] - indent, sum(widths) + space * (len(texts) - 1)
    scale = (right - column[0]) / length if full or length > right - column[0] else 1
    right = (sum(column) + length) / 2 if centred else right
    words = []
    for own, width in zip(texts, widths, strict=True):
        box = Box(round(right - width * scale), 0, round(right), size)
        words += [word(own, box)] if own != "|" else []
        right -= (width + space) * scale
    return Line(Box.around(own.box for own in words), tuple(words), opens=opens, depth=depth, size=size)


def block(*lines, kind="text", top=None, **fields):
    """Without a `top`, it follows the block before it."""
    made = [line(own, "paragraph") if isinstance(own, str) else own for own in lines]
    placed = tuple(lowered(own, 70 * index) for index, own in enumerate(made))
    return Block(Box.around(own.box for own in placed), kind, placed, **fields), top


def prose(start, end="وانتهى الكلام.", opens="paragraph", **fields):
    return block(line(f"{start} {FILLER}", opens, full=True), line(end), **fields)


def heading(text, size=SIZE, centred=False, **fields):
    return block(
        line(text, "paragraph", size=size, centred=centred), kind="heading", **{"level": 1, **fields}
    )


def notes(*texts):
    lines = (line(own, "paragraph", size=30) if isinstance(own, str) else own for own in texts)
    return block(*lines, kind="footnote", top=1800)


def foot(text, kind="footer"):
    return block(line(text, "paragraph", centred=True), kind=kind, top=2150)


def head(text, kind="header"):
    return block(text, kind=kind, top=110)


def picture(*labels, height=300, top=None):
    return Block(Box(500, 0, 1100, height), "picture", tuple(map(line, labels))), top


def table(*rows, header=1, edges=None):
    edges = edges or [RIGHT - (RIGHT - LEFT) * index // len(rows[0]) for index in range(len(rows[0]) + 1)]
    cells, lines = [], []
    for number, row in enumerate(rows):
        words = []
        for column, (text, (right, left)) in enumerate(zip(row, itertools.pairwise(edges), strict=True)):
            box = Box(left, 70 * number, right, 70 * number + 70)
            words += [replace(word(own, box), cell=len(cells)) for own in text.split()]
            cells.append(Cell(number, column, box, is_header=number < header))
        lines.append(Line(Box(LEFT, 70 * number, RIGHT, 70 * number + 70), tuple(words)))
    grid = Table(len(rows), len(rows[0]), tuple(cells))
    return Block(Box.around(cell.box for cell in cells), "table", tuple(lines), grid), None


def lowered(thing, by):
    changes = {"box": replace(thing.box, top=thing.box.top + by, bottom=thing.box.bottom + by)}
    for name in ("lines", "words"):
        if hasattr(thing, name):
            changes[name] = tuple(lowered(own, by) for own in getattr(thing, name))
    if getattr(thing, "table", None):
        changes["table"] = replace(thing.table, cells=tuple(lowered(own, by) for own in thing.table.cells))
    return replace(thing, **changes)


def page(*blocks, **fields):
    placed, below = [], TOP
    for own, top in blocks:
        placed.append(lowered(own, below if top is None else top))
        below = placed[-1].box.bottom + 50 if top is None else below
    return Page(0, WIDTH, HEIGHT, 200.0, blocks=tuple(placed), **fields)


def book(*pages, name="كتاب.pdf"):
    numbered = (replace(own, number=own.number or place) for place, own in enumerate(pages, 1))
    return Document(name, "fast", tuple(numbered))


def flowing(*pages, **options):
    """The paragraphs of its Markdown, without the pages' anchors and with the filler as a tilde."""
    text = render(book(*pages), "md", flow=True, **options).decode()
    paragraphs = re.sub(r'<a id="[^"]*"></a>', "", text).replace(FILLER, "~").strip().split("\n\n")
    return list(filter(None, paragraphs))


def anchors(*pages):
    return re.findall(r'<a id="([^"]*)">', render(book(*pages), "md", flow=True).decode())

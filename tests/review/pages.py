"""Pages whose words and boxes are known, and a store that holds them without any worker."""

import math
import uuid
from dataclasses import replace

from PIL import Image, ImageDraw

from ops.harness import as_file
from warraq.common.document import Alternative, Block, Box, Cell, Line, Page, Reading, Table, Word
from warraq.common.options import Options
from warraq.common.store.documents import now
from warraq.common.store.records import PageResult, Progress, Ticket

WIDTH, HEIGHT = 1200, 900
LETTER, PITCH = 24, 80


def line_of(text, row, right=1100):
    """Each character, spaces too, takes one cell, so a place in the string is a place on the page.

    "_" is a blank that a word spans, and "." is ink that the reading passed over.
    """
    words, top, cell = [], 60 + row * PITCH, 0
    for part in text.replace(".", " ").split(" "):
        if part:
            box = Box(right - (cell + len(part)) * LETTER, top, right - cell * LETTER, top + 48)
            words.append(Word(part.replace("_", ""), box, 0.99, "unopposed"))
        cell += len(part) + 1
    empty = Box(right - len(text) * LETTER, top, right, top + 48)
    return Line(Box.around(word.box for word in words) if words else empty, tuple(words))


def page_from(*lines, number=1):
    blocks = (Block(Box.around(line.box for line in lines), lines=lines),) if lines else ()
    return Page(number, WIDTH, HEIGHT, 300.0, blocks=blocks)


def page_of(*texts, number=1):
    return page_from(*(line_of(text, row) for row, text in enumerate(texts)), number=number)


def page_of_blocks(*blocks):
    """Each block is its kind and its lines, of which the first opens a paragraph."""
    made = (
        Block(
            Box.around(line.box for line in lines), kind, (replace(lines[0], opens="paragraph"), *lines[1:])
        )
        for kind, *lines in blocks
    )
    return Page(1, WIDTH, HEIGHT, 300.0, blocks=tuple(made))


def left_to_right(line, first, last):
    """The line with these of its words, the last included, printed from left to right in the same room."""
    run = line.words[first : last + 1]
    room = Box.around(word.box for word in run)

    def mirrored(word):
        left = room.left + room.right - word.box.right
        return replace(word, box=replace(word.box, left=left, right=left + word.box.width))

    return replace(line, words=(*line.words[:first], *map(mirrored, run), *line.words[last + 1 :]))


def table_page(*rows):
    """Each row's texts from the right, in cells of ten letters."""
    cells, lines = [], []
    for row, texts in enumerate(rows):
        words = []
        for column, text in enumerate(texts):
            right, top = 1110 - 10 * LETTER * column, 50 + row * PITCH
            words += [replace(w, cell=len(cells)) for w in line_of(text, row, right - 10).words]
            cells.append(
                Cell(row, column, Box(right - 10 * LETTER, top, right, top + PITCH), is_header=not row)
            )
        lines.append(Line(Box.around(word.box for word in words), tuple(words), "rtl"))
    table = Table(len(rows), len(rows[0]), tuple(cells))
    block = Block(Box.around(cell.box for cell in cells), "table", tuple(lines), table)
    return Page(1, WIDTH, HEIGHT, 300.0, blocks=(block,))


def with_words(page, change):
    def changed(line):
        return replace(line, words=tuple(map(change, line.words)))

    return replace(page, blocks=tuple(replace(b, lines=tuple(map(changed, b.lines))) for b in page.blocks))


def doubting(page, **alternatives):
    def doubt(word):
        if word.text not in alternatives:
            return word
        others = tuple(Alternative(text, 0.2) for text in alternatives[word.text].split())
        readings = (Reading("warraq/grey", word.text, 0.5),)
        return Word(word.text, word.box, 0.5, "kept", readings, others, ("doubtful",))

    return with_words(page, doubt)


def turned(page, rotation, skew=0.0):
    """The page as it would be read from a square scan of it that lies turned clockwise."""
    side, angle = 2 * max(WIDTH, HEIGHT), math.radians(rotation + skew)
    cos, sin = math.cos(angle), math.sin(angle)

    def turn(box):
        corners = [
            (x - WIDTH / 2, y - HEIGHT / 2) for x in (box.left, box.right) for y in (box.top, box.bottom)
        ]
        xs = [round(side / 2 + x * cos - y * sin) for x, y in corners]
        ys = [round(side / 2 + x * sin + y * cos) for x, y in corners]
        return Box(min(xs), min(ys), max(xs), max(ys))

    page = with_words(page, lambda word: replace(word, box=turn(word.box)))
    blocks = tuple(
        Block(turn(b.box), b.kind, tuple(replace(line, box=turn(line.box)) for line in b.lines))
        for b in page.blocks
    )
    return replace(page, width=side, height=side, rotation=rotation, skew=skew, blocks=blocks)


def scan_of(page):
    """A black bar for each word."""
    image = Image.new("L", (page.width or WIDTH, page.height or HEIGHT), 255)
    for word in page.words():
        ImageDraw.Draw(image).rectangle((word.box.left, word.box.top, word.box.right, word.box.bottom), 0)
    return image


def add_document(store, *pages, name="scan.tif", content=None):
    with store.blobs.spool() as spooled:
        spooled.write_bytes(content or as_file(*map(scan_of, pages)))
        record, _ = store.add(
            uuid.uuid4().hex, spooled, name=name, pages=len(pages), options=Options(), priority="normal"
        )
    return finish_with(store, record, pages)


def read_again(store, record, *pages):
    return finish_with(store, store.requeue(record.id, everything=True), pages)


def finish_with(store, record, pages):
    progress = Progress()
    for page in pages:
        store.save_result(record, page)
        progress = progress.including(PageResult.of(page, record.run))
    done = store.amend(record, lambda old: replace(old, status="done", finished=now(), progress=progress))
    store.discard(Ticket.of(record))
    return done

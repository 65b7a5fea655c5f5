"""Page documents with known text and geometry, and two outside readers of PDF text."""

import io
import math
import subprocess
import unicodedata
from contextlib import closing

import pypdfium2 as pdfium
from PIL import Image

from warraq.common.document import Alternative, Block, Box, Document, Line, Page, Word
from warraq.common.order import left_to_right_runs, letter_counts

WIDTH, HEIGHT = 2000, 1400
LETTER, GAP, LINE_HEIGHT, LEADING = 22, 16, 56, 75


def page_of(lines, rotation=0, skew=0.0, number=1):
    """The lines set flush right on a page that lies turned clockwise by rotation and skew."""
    size = (HEIGHT, WIDTH) if rotation % 180 else (WIDTH, HEIGHT)
    angle = math.radians(rotation + skew)

    def turned(left, top, right, bottom):
        corners = [(x - WIDTH / 2, y - HEIGHT / 2) for x in (left, right) for y in (top, bottom)]
        xs = [size[0] / 2 + x * math.cos(angle) - y * math.sin(angle) for x, y in corners]
        ys = [size[1] / 2 + x * math.sin(angle) + y * math.cos(angle) for x, y in corners]
        return Box(round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys)))

    made = []
    for row, text in enumerate(lines):
        texts, boxes, right, top = text.split(" "), {}, WIDTH - 200, 200 + row * LEADING
        for index in _from_the_right(text):
            left = right - LETTER * len(texts[index])
            boxes[index], right = turned(left, top, right, top + LINE_HEIGHT), left - GAP
        words = [
            Word(text, boxes[i], 0.9, alternatives=(Alternative("بديل", 0.05),))
            for i, text in enumerate(texts)
        ]
        made.append(Line(Box.around(boxes.values()), tuple(words)))
    block = Block(Box.around(line.box for line in made), lines=tuple(made))
    return Page(number, *size, 300.0, rotation, skew, (block,))


def _from_the_right(text):
    order = list(range(text.count(" ") + 1))
    arabic, latin = letter_counts(text)
    for start, end in [(0, len(text))] if latin and not arabic else left_to_right_runs(text):
        first, last = text.count(" ", 0, start), text.count(" ", 0, end) + 1
        order[first:last] = order[first:last][::-1]
    return order


def document_of(*pages):
    return Document("صفحة 1.png", "fast", pages)


def encoded(image, kind, **settings):
    file = io.BytesIO()
    image.save(file, kind, **settings)
    return file.getvalue()


def blank_scan(page):
    return encoded(Image.new("1", (page.width, page.height), 1), "PNG", dpi=(300, 300))


def poppler_lines(pdf):
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    assert not text.stderr
    return _lines(text.stdout.decode())


def pdfium_text(pdf):
    with closing(pdfium.PdfDocument(pdf)) as document:
        return "\n".join(page.get_textpage().get_text_range() for page in document)


def pdfium_lines(pdf):
    return _lines(pdfium_text(pdf))


def pdfium_search(pdf, text, page):
    """The box of each match, in the pixels of `page`."""
    with closing(pdfium.PdfDocument(pdf)) as document:
        sheet = document[page.number - 1]
        layer = sheet.get_textpage()
        searcher, found = layer.search(text), []
        to_pixels = pdfium.PdfPosConv(sheet, (0, 0, page.width, page.height, 0)).to_bitmap
        while match := searcher.get_next():
            rectangles = [layer.get_rect(index) for index in range(layer.count_rects(*match))]
            xs, ys = zip(*(to_pixels(*r[i : i + 2]) for r in rectangles for i in (0, 2)), strict=True)
            found.append(Box(min(xs), min(ys), max(xs), max(ys)))
        return found


def _lines(text):
    """Without the invisible direction marks, which poppler puts round every line."""
    visible = "".join(char for char in text if unicodedata.category(char) != "Cf")
    return [unicodedata.normalize("NFC", line.strip()) for line in visible.splitlines() if line.strip()]

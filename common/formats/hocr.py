"""hOCR 1.2, as XHTML that HTML parsers read the same way."""

from collections.abc import Sequence
from html import escape
from typing import BinaryIO

from warraq.common.document import Block, Box, Line, Page, Table, Word
from warraq.common.formats.cell_lines import cell_lines
from warraq.common.formats.contents import Contents
from warraq.common.formats.markup import DECLARATION, LANGUAGES, direction_of, spans, version
from warraq.common.formats.tidy import clean, tidy_page

_CAPABILITIES = (
    "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocr_photo ocr_table ocrp_dir ocrp_lang ocrp_wconf"
)


def write(contents: Contents, out: BinaryIO) -> None:
    name = clean(contents.name)
    head = f"""<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="ar" lang="ar">
 <head>
  <meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
  <title>{escape(name)}</title>
  <meta name="ocr-system" content="warraq {version()}"/>
  <meta name="ocr-capabilities" content="{_CAPABILITIES}"/>
  <meta name="ocr-number-of-pages" content="{len(contents.pages)}"/>
  <meta name="ocr-langs" content="ar"/>
  <meta name="ocr-scripts" content="Arab Latn"/>
 </head>
 <body>
"""
    out.write(DECLARATION + head.encode())
    for page in contents.pages:
        out.write(_page(tidy_page(page), name).encode())
    out.write(b" </body>\n</html>\n")


def _page(page: Page, image: str) -> str:
    # Readers split a title at semicolons and quotes, and know no escape for either.
    image = image.replace('"', "%22").replace(";", "%3B")
    title = f'image "{image}"; {_bbox(Box(0, 0, page.width, page.height))}; ppageno {page.number - 1}'
    if page.dpi:
        title += f"; scan_res {page.dpi:.0f} {page.dpi:.0f}"
    error = "" if page.error is None else f' data-error="{escape(page.error)}"'
    blocks = "".join(
        _block(block, f"p{page.number}-b{index}", page.rotation) for index, block in enumerate(page.blocks, 1)
    )
    return f'  <div class="ocr_page" id="p{page.number}" title="{escape(title)}"{error}>\n{blocks}  </div>\n'


def _block(block: Block, name: str, rotation: int) -> str:
    box = _bbox(block.box)
    if not block.lines:
        return f'   <div class="ocr_photo" id="{name}" title="{box}"></div>\n'
    if block.table:
        return _table(block, block.table, name, rotation)
    lines, direction = _lines(block.lines, name, rotation), direction_of(block.lines)
    language = f'lang="{LANGUAGES[direction]}" dir="{direction}"'
    return (
        f'   <div class="ocr_carea" id="{name}" title="{box}" data-kind="{block.kind}">\n'
        f'    <p class="ocr_par" id="{name}-par" title="{box}" {language}>\n{lines}    </p>\n'
        "   </div>\n"
    )


def _table(block: Block, table: Table, name: str, rotation: int) -> str:
    rows = [""] * table.rows
    for index, (cell, words) in enumerate(block.cells(), 1):
        tag, lines = (
            "th" if cell.is_header else "td",
            _lines(cell_lines(words, rotation), f"{name}-c{index}", rotation),
        )
        rows[cell.row] += f'    <{tag}{spans(cell)} title="{_bbox(cell.box)}">\n{lines}    </{tag}>\n'
    body = "".join(f"    <tr>\n{row}    </tr>\n" for row in rows)
    attributes = f'class="ocr_table" id="{name}" title="{_bbox(block.box)}" dir="{table.direction}"'
    return f"   <table {attributes}>\n{body}   </table>\n"


def _lines(lines: Sequence[Line], name: str, rotation: int) -> str:
    return "".join(_line(line, f"{name}-l{index}", rotation) for index, line in enumerate(lines, 1))


def _line(line: Line, name: str, rotation: int) -> str:
    title = _bbox(line.box) + (f"; textangle {-rotation % 360}" if rotation else "")
    if line.baseline and not rotation and (run := line.baseline[-1][0] - line.baseline[0][0]) > 0:
        (x, y), slope = line.baseline[0], (line.baseline[-1][1] - line.baseline[0][1]) / run
        title += (
            f"; baseline {round(slope, 4) + 0:g} {round(y + slope * (line.box.left - x)) - line.box.bottom}"
        )
    words = " ".join(_word(word, f"{name}-w{index}") for index, word in enumerate(line.words, 1))
    return f'     <span class="ocr_line" id="{name}" title="{title}" dir="{line.direction}">{words}</span>\n'


def _word(word: Word, name: str) -> str:
    # Most readers take all the text inside a word as the word, so the runners-up go in attributes.
    others = "".join(
        f' data-alternative-{rank}="{escape(other.text)}"' for rank, other in enumerate(word.alternatives, 1)
    )
    language = f' lang="{LANGUAGES["ltr"]}"' if word.script == "Latn" else ""
    title = f"{_bbox(word.box)}; x_wconf {round(100 * word.confidence)}"
    return f'<span class="ocrx_word" id="{name}" title="{title}"{language}{others}>{escape(word.text)}</span>'


def _bbox(box: Box) -> str:
    return f"bbox {box.left} {box.top} {box.right} {box.bottom}"

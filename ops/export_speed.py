"""How the time to export an illustrated book grows with its pages.

    python -m ops.export_speed [--pages 40 --pages 400]

The book is made up, with text, a list, a table and a picture on every page. Nothing is read: only the writing
is timed. If it is linear, the time for a page stays the same.
"""

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np
from PIL import Image

import warraq
from warraq import Block, Box, Cell, Document, Line, Page, Table, Word

FORMATS = ("docx", "html", "pdf", "pdfa")
SOURCES = ("tif", "pdf")
_SIZE, _LENGTHS = (620, 880), (40, 400)

Times = dict[str, dict[int, dict[str, float]]]
"""CPU seconds, by the kind of scan, its pages and the format."""


def made_up_book(pages: int, path: Path, size: tuple[int, int] = _SIZE) -> Document:
    """Saves the scan, as TIFF or PDF by the path's suffix. No two pictures are alike."""
    blots = np.random.default_rng(0).integers(0, 256, (pages, 12, 9), np.uint8)
    first, *others = (Image.fromarray(own).resize(size, Image.Resampling.NEAREST) for own in blots)
    first.save(path, save_all=True, append_images=others, compression="tiff_lzw")
    return Document(path.name, "fast", tuple(_page(number, *size) for number in range(1, pages + 1)))


def _page(number: int, width: int, height: int) -> Page:
    left, right = Box(0, 0, width // 2, height // 8), Box(width // 2, 0, width, height // 8)
    top, texts = Box.around([left, right]), ("نص", "الصفحة")
    words = tuple(Word(text, box, 1.0) for text, box in zip(texts, (right, left), strict=True))
    item = Line(top, (Word("1.", right, 1.0), *words), opens="item")
    blocks = (
        Block(top, lines=(Line(top, words), item)),
        Block(top, "table", (Line(top, words),), Table(1, 2, (Cell(0, 0, right), Cell(0, 1, left)))),
        Block(Box(0, height // 2, width, height), "picture"),
    )
    return Page(number, width, height, blocks=blocks)


def export_times(lengths: Sequence[int] = _LENGTHS) -> Times:
    times: Times = {}
    with tempfile.TemporaryDirectory() as folder:
        for source in SOURCES:
            scan = Path(folder, f"book.{source}")
            _seconds(made_up_book(1, scan), scan)  # This loads the writers' libraries.
            times[source] = {pages: _seconds(made_up_book(pages, scan), scan) for pages in lengths}
    return times


def as_table(times: Times) -> Iterator[str]:
    yield f"| scan | pages | {' | '.join(f'{format}: CPU s (ms a page)' for format in FORMATS)} |"
    yield "| --- " * (len(FORMATS) + 2) + "|"
    for source, books in times.items():
        for pages, seconds in books.items():
            cells = (f"{own:.2f} ({1000 * own / pages:.1f})" for own in seconds.values())
            yield f"| {source} | {pages} | {' | '.join(cells)} |"


def _seconds(book: Document, scan: Path) -> dict[str, float]:
    found = {}
    for format in FORMATS:
        started = time.process_time()
        warraq.render(book, format, original=scan)
        found[format] = time.process_time() - started
    return found


@click.command(help=__doc__)
@click.option(
    "--pages", "lengths", multiple=True, default=_LENGTHS, type=click.IntRange(1), show_default=True
)
def main(lengths: Sequence[int]) -> None:
    click.echo("\n".join(as_table(export_times(lengths))))


if __name__ == "__main__":
    main()

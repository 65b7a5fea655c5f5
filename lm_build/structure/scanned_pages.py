"""Real scans as examples. They teach lines, order and noise, and that prose is no table."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from PIL import Image

from warraq.common.document import Document
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.lm_build.structure.examples import Example, example_of
from warraq.lm_build.structure.truth import TrueLine, from_document
from warraq.lm_build.voter.training_pages import LEADING, MARGIN, TrainingPage, training_pages

_EVERY_STACK = 3


def scanned_examples(data: Path, documents: Path, options: Options) -> Iterator[Example]:
    """`documents` holds the page documents of the whole pages. Stacked lines need none."""
    for number, page in enumerate(training_pages(data)):
        if page.collection in ("newspaper", "journal"):
            stored = documents / f"{page.images[0].stem}.json"
            lines = from_document(Document.from_json(stored.read_bytes(), str(stored)).pages[0])
        else:
            lines = list(_stacked_lines(page)) if number % _EVERY_STACK == 0 else []
        if lines and not any(line.cell for line in lines):
            yield replace(example_of(page.scan(), lines, options), is_exact=False)


def _stacked_lines(page: TrainingPage) -> Iterator[TrueLine]:
    top, sizes = MARGIN, [Image.open(path).size for path in page.images]
    right = MARGIN + max(width for width, _ in sizes)
    for width, height in sizes:
        # Each line is a block, since where the blocks of such a page end is not known.
        yield TrueLine([Rect(right - width, top, right, top + height)], "text", "nothing", top, top)
        top += height + LEADING

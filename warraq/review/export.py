"""Checked pages as ground truth for `warraq train` and `warraq eval`: NAME.png beside NAME.page.xml."""

import io
import re
import zipfile
from collections.abc import Iterable
from typing import IO

from warraq.common.document import Block, Box, Document, Line, Page, Word
from warraq.common.formats import FORMATS, render
from warraq.common.formats.cell_lines import printed_lines
from warraq.common.options import Options
from warraq.common.store.records import Record
from warraq.review.edits import StoredPage, checked_pages
from warraq.review.scans import page_image
from warraq.service.intake import Intake

_LONGEST_STEM = 60


def write_ground_truth(service: Intake, records: Iterable[Record], out: IO[bytes]) -> int:
    """Write a ZIP archive, and return the number of pages in it."""
    store, count = service.store, 0
    with zipfile.ZipFile(out, "w") as archive:
        for record in records:
            if not (numbers := checked_pages(store, record)):
                continue
            profile = Options(**record.options).profile
            with store.original(record) as path:
                for number in numbers:
                    page, name = StoredPage(store, record, number).proof().result(), _name(record, number)
                    image = io.BytesIO()
                    resolution = {"dpi": (page.dpi, page.dpi)} if page.dpi else {}
                    scan = page_image(service, path, record.name, number)
                    scan.rotate(page.rotation, expand=True).save(image, "PNG", **resolution)
                    archive.writestr(f"{name}.png", image.getvalue())
                    xml = render(Document(f"{name}.png", profile, (_as_truth(page),)), "page")
                    archive.writestr(name + FORMATS["page"].suffix, xml, zipfile.ZIP_DEFLATED)
                    count += 1
    return count


def _name(record: Record, number: int) -> str:
    """Fit for any file system, and unique, so that archives can be unpacked into one folder."""
    stem = re.sub(r"\W+", "-", record.name.rpartition(".")[0] or record.name)[:_LONGEST_STEM].strip("-")
    return f"{stem or 'scan'}-{record.id[:8]}-p{number:04}"


def _as_truth(page: Page) -> Page:
    """The only page of its image, turned upright with it, and with no runners-up."""

    def upright(box: Box) -> Box:
        width, height = page.width, page.height
        for _ in range(page.rotation // 90):
            box, width, height = Box(box.top, width - box.right, box.bottom, width - box.left), height, width
        return box

    def certain(line: Line) -> Line:
        words = tuple(Word(word.text, upright(word.box), 1.0) for word in line.words)
        turned = (upright(Box(x, y, x, y)) for x, y in line.baseline)
        return Line(
            upright(line.box), words, line.direction, tuple((point.left, point.top) for point in turned)
        )

    # A reader learns from printed lines, which a table's rows are not.
    blocks = tuple(
        Block(
            upright(b.box),
            "text" if b.table else b.kind,
            tuple(map(certain, printed_lines(b, page.rotation))),
        )
        for b in page.blocks
    )
    size = upright(Box(0, 0, page.width, page.height))
    return Page(1, size.width, size.height, page.dpi, skew=page.skew, blocks=blocks)

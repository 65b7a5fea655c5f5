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
from warraq.review.omissions import omitting_faults
from warraq.review.scans import page_image
from warraq.service.intake import Intake

_LONGEST_STEM = 60


def write_ground_truth(
    service: Intake, records: Iterable[Record], out: IO[bytes], omitted: list[str] | None = None
) -> int:
    """Write a ZIP archive, and return the number of pages in it. `omitted` is told of those that fail."""
    store, count = service.store, 0
    with zipfile.ZipFile(out, "w") as archive:
        for record in records:
            for number in checked_pages(store, record, omitted):
                with omitting_faults(store, record, number, omitted):
                    name = _name(record, number)
                    image, xml = _image_and_xml(service, record, number, f"{name}.png")
                    archive.writestr(f"{name}.png", image)
                    archive.writestr(name + FORMATS["page"].suffix, xml, zipfile.ZIP_DEFLATED)
                    count += 1
    return count


def _image_and_xml(service: Intake, record: Record, number: int, image_name: str) -> tuple[bytes, bytes]:
    with service.store.reading(record), service.store.original(record) as path:
        page = StoredPage(service.store, record, number).proof().result()
        scan = page_image(service, path, record.name, number)
    resolution = {"dpi": (page.dpi, page.dpi)} if page.dpi else {}
    scan.rotate(page.rotation, expand=True).save(image := io.BytesIO(), "PNG", **resolution)
    truth = Document(image_name, Options(**record.options).profile, (_as_truth(page),))
    return image.getvalue(), render(truth, "page")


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

"""A stored page's pixels. They are decoded in another process, so that no file can bring the server down."""

from functools import partial
from pathlib import Path

from PIL import Image

from warraq.common.document import Box, Line, Page
from warraq.common.inputs import open_scans
from warraq.common.options import Options
from warraq.common.store.records import Record
from warraq.review.geometry import Frame
from warraq.service.intake import Intake
from warraq.workers.collection import reader_for, with_reader, with_words
from warraq.workers.local import InputFile


def page_image(
    service: Intake, original: Path, name: str, number: int, side: int | None = None
) -> Image.Image:
    """With `side`, at most so many pixels each way."""
    return service.parse(partial(_decode, number, side), original, name)


def read_box(service: Intake, record: Record, page: Page, box: Box) -> list[Line]:
    """Read here and now, since a queue may be hours long."""
    options, collection = Options(**record.options), service.store.usable_collection()
    options = with_reader(options, reader_for(options, collection), service.store.reader)
    read = partial(_read, page.number, box, page.rotation + page.skew, with_words(options, collection.words))
    with service.store.original(record) as path:
        return service.parse(read, path, record.name)


def _decode(number: int, side: int | None, source: InputFile) -> Image.Image:
    with open_scans(source.content, source.name, source.limits) as scans:
        image = Image.fromarray(scans.page(number).pixels)
    if side:
        image.thumbnail((side, side))
    return image


def _read(number: int, box: Box, degrees: float, options: Options, source: InputFile) -> list[Line]:
    from warraq.workers import areas, pipeline

    with open_scans(source.content, source.name, source.limits) as scans:
        return areas.read_area(
            scans.page(number), Frame(degrees).upright(box), degrees, pipeline.check(options)
        )

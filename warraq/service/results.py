"""From the store to what a user receives. Every download, by any way, gets its pages from `load_page`."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from warraq.common.document import Document, Page
from warraq.common.formats import FORMATS, in_writing_order, save_all
from warraq.common.formats.contents import DEFAULT_WRITER_OPTIONS, Contents, LazyPages, WriterOptions
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Record
from warraq.review.edits import apply_edits


def load_page(store: Store, record: Record, number: int) -> Page:
    """What the machine read, with people's edits."""
    return apply_edits(store.finished_result(record, number).decoded(), store.edits(record, number).content)


def load_document(store: Store, record: Record) -> Document:
    with store.reading(record):
        return Document(record.name, Options(**record.options).profile, tuple(_Pages(store, record, None)))


@contextmanager
def contents(
    store: Store,
    record: Record,
    format: str,
    page: int | None = None,
    options: WriterOptions = DEFAULT_WRITER_OPTIONS,
) -> Iterator[Contents]:
    """A finished document, or one finished page, for the writer of a format."""
    pages = _Pages(store, record, page)
    with store.reading(record), ExitStack() as stack:
        original = (
            stack.enter_context(store.original(record)) if FORMATS[format].shows_scan(options) else None
        )
        time = datetime.fromtimestamp(record.run // 10**6, UTC)
        profile = Options(**record.options).profile
        yield Contents(record.name, profile, pages, original, time=time, options=options)


def save_results(
    store: Store,
    record: Record,
    formats: Iterable[str],
    stem: Path,
    options: WriterOptions = DEFAULT_WRITER_OPTIONS,
) -> list[str]:
    """Gives the notices for whoever asked, such as of formats that had nothing to hold."""
    targets = {format: stem.with_name(stem.name + FORMATS[format].suffix) for format in formats}
    with contents(store, record, in_writing_order(targets)[-1], options=options) as found:
        return save_all(found, targets.items())


class _Pages(LazyPages):
    def __init__(self, store: Store, record: Record, only: int | None) -> None:
        if only is None and not record.is_finished:
            raise ConflictError(
                f"{record.name} is not finished ({record.progress.pages} of {record.pages} pages); "
                "ask again later, or for one page"
            )
        self._store, self._record = store, record
        super().__init__(record.numbers if only is None else [only])

    def fetch(self, number: int) -> Page:
        return load_page(self._store, self._record, number)

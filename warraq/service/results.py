"""From the store to what a user receives. Every download, by any way, gets its pages from `load_page`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import overload

from warraq.common.document import Document, Page
from warraq.common.formats import FORMATS, save
from warraq.common.formats.contents import Contents
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Record
from warraq.review.edits import apply_edits


def load_page(store: Store, record: Record, number: int) -> Page:
    """What the machine read, with people's edits."""
    if (result := store.result(record, number)) is None:
        raise ConflictError(f"page {number} of {record.name} has not been read yet; ask again later")
    return apply_edits(result.decoded(), store.edits(record, number).content)


def load_document(store: Store, record: Record) -> Document:
    return Document(record.name, Options(**record.options).profile, tuple(_Pages(store, record, None)))


@contextmanager
def contents(store: Store, record: Record, format: str, page: int | None = None) -> Iterator[Contents]:
    """A finished document, or one finished page, for the writer of a format."""
    pages = _Pages(store, record, page)
    with ExitStack() as stack:
        original = stack.enter_context(store.original(record)) if format == "pdf" else None
        yield Contents(record.name, Options(**record.options).profile, pages, original)


def save_results(store: Store, record: Record, formats: Iterable[str], stem: Path) -> None:
    # A PDF can fail for its scan's sake, and the text must not be lost with it.
    for format in sorted(formats, key=lambda format: format == "pdf"):
        with contents(store, record, format) as found:
            save(found, format, stem.with_name(stem.name + FORMATS[format].suffix))


def failure_lines(record: Record) -> list[str]:
    """Each failed page's cause, in a line that names the file."""
    return [
        f"{record.name}, page {number}: {cause}" if record.pages > 1 else f"{record.name}: {cause}"
        for number, cause in sorted(record.progress.failures.items())
    ]


class _Pages(Sequence[Page]):
    """Fetched one at a time, so that a long document needs no more memory than a short one."""

    def __init__(self, store: Store, record: Record, only: int | None) -> None:
        if only is None and not record.is_finished:
            raise ConflictError(
                f"{record.name} is not finished ({record.progress.pages} of {record.pages} pages); "
                "ask again later, or for one page"
            )
        self._store, self._record = store, record
        self._numbers = range(1, record.pages + 1) if only is None else range(only, only + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Page: ...

    @overload
    def __getitem__(self, index: slice) -> list[Page]: ...

    def __getitem__(self, index: int | slice) -> Page | list[Page]:
        if isinstance(index, slice):
            return [load_page(self._store, self._record, number) for number in self._numbers[index]]
        return load_page(self._store, self._record, self._numbers[index])

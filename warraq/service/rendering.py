"""Making the file of a download. Writers keep an interpreter busy, so the API has other processes do it."""

import errno
import functools
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, cast

from warraq.common.errors import OutputError
from warraq.common.formats import FORMATS, write
from warraq.common.formats.contents import Contents, WriterOptions
from warraq.common.store.documents import Store
from warraq.common.store.errors import StoreFullError
from warraq.common.store.records import Record
from warraq.service.results import contents
from warraq.service.settings import Settings
from warraq.workers.processes import Pool, return_free_memory


@dataclass(frozen=True)
class Download:
    record: Record
    format: str
    page: int | None
    options: WriterOptions

    @property
    def is_archive(self) -> bool:
        """A PAGE file holds one page."""
        return self.format == "page" and self.page is None and self.record.pages > 1


class Renderer:
    def __init__(self, settings: Settings, store: Store, processes: Pool | None) -> None:
        """Without `processes`, the caller's own thread does the work."""
        self._settings, self._store, self._processes = settings, store, processes

    def render(self, download: Download, path: Path) -> list[str]:
        """Fill the file, and give the notices for the user."""
        if self._processes is None:
            return _render(self._store, download, path)
        place = self._settings.store_location, self._store.id
        return self._processes.submit(
            _render_in_child, *place, download, path, time_limit=self._settings.time_limit
        ).result()


@contextmanager
def explaining_disk_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise StoreFullError("the download cannot be made: TMPDIR's disk is full; free space") from error
        raise OutputError(f"the download cannot be made: {error.strerror}; check TMPDIR's disk") from error


_open_store = functools.cache(Store)


def _render_in_child(location: str, store_id: str, download: Download, path: Path) -> list[str]:
    try:
        return _render(_open_store(location, store_id), download, path)
    finally:
        return_free_memory()


def _render(store: Store, download: Download, path: Path) -> list[str]:
    with (
        contents(store, download.record, download.format, download.page, download.options) as found,
        explaining_disk_faults(),
        path.open("wb") as file,
    ):
        if download.is_archive:
            _write_archive(found, file)
        else:
            write(found, download.format, file)
    return found.notices


def _write_archive(found: Contents, file: BinaryIO) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for page in found.pages:
            with archive.open(f"p{page.number:04}{FORMATS['page'].suffix}", "w") as member:
                write(replace(found, pages=[page]), "page", cast(BinaryIO, member))

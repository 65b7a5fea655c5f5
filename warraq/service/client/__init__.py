"""The Python client of the service."""

import os
import socket
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from warraq.common.document import Document
from warraq.common.errors import SettingError
from warraq.common.formats import check_format
from warraq.common.formats.contents import DEFAULT_CSV_SEPARATOR, WriterOptions
from warraq.common.options import Options
from warraq.common.store.records import Priority
from warraq.service.client.connection import Connection
from warraq.service.client.direct import DirectConnection
from warraq.service.client.remote import RemoteConnection
from warraq.service.search.matching import Hit
from warraq.service.settings import Settings
from warraq.service.status import DocumentStatus, pause_after
from warraq.service.submission import Submission, check_option_names, check_priority, parse_metadata


def connect(settings: Settings, url: str, given: Collection[str] = ()) -> Connection:
    return RemoteConnection(url, settings.token) if url else DirectConnection(settings, given)


class Client:
    """Every method raises a WarraqError that says what to do."""

    def __init__(
        self,
        data: str | Path | None = None,
        *,
        store: str | Path | None = None,
        redis: str | None = None,
        url: str | None = None,
        token: str | None = None,
    ) -> None:
        """Give the service's `url` (it may stand first) and `token`; or `data`; or `store` and `redis`.

        Each defaults to its WARRAQ_* variable.
        """
        if isinstance(data, str) and data.startswith(("http://", "https://")):
            data, url = None, data
        if url and (data or store or redis):
            raise SettingError("a client connects by url, or by data, store and redis; give one of the two")
        given = {"data": data, "store": store, "redis": redis, "token": token}
        found: dict[str, Any] = {
            name: os.fspath(value or os.getenv(f"WARRAQ_{name.upper()}", "")) for name, value in given.items()
        }
        url = "" if data or store or redis else url or os.getenv("WARRAQ_URL", "")
        self._service = connect(Settings(**found), url)

    def submit(
        self,
        source: str | Path | bytes,
        *,
        name: str | None = None,
        priority: Priority = "normal",
        sender: str | None = None,
        metadata: Mapping[str, str | int | float | bool | None] | None = None,
        **options: Any,
    ) -> str:
        """Store a scan and give its id. `options` are the fields of Options, such as `profile`.

        Senders take turns; by default this machine is one. `metadata` comes back in every status.
        """
        check_option_names(options)
        own = Options.from_environment(**options)
        chosen = {
            option.name: getattr(own, option.name)
            for option in fields(Options)
            if options.get(option.name) is not None or os.getenv(f"WARRAQ_{option.name.upper()}")
        }
        file = source if isinstance(source, bytes) else Path(source)
        name = name or ("scan" if isinstance(file, bytes) else file.name)
        submission = Submission(
            name, chosen, priority, sender or socket.gethostname(), parse_metadata(metadata)
        )
        return self._service.submit(file, submission).id

    def status(self, document: str) -> DocumentStatus:
        return self._service.status(document)

    def wait(self, document: str, timeout: float | None = None) -> Document:
        """The finished document, or TimeoutError after `timeout` seconds. A failed page has an `error`."""
        started = time.monotonic()
        while not (status := self.status(document)).finished:
            waited = time.monotonic() - started
            if timeout is not None and waited >= timeout:
                raise TimeoutError(f"{status.name} is still {status.status} after {timeout:g} s")
            time.sleep(pause_after(waited))
        return self._service.load(document)

    def save(
        self,
        document: str,
        stem: str | Path,
        formats: Iterable[str] = ("txt",),
        *,
        csv_separator: str = DEFAULT_CSV_SEPARATOR,
        flow: bool = False,
        show_doubt: bool = False,
    ) -> None:
        """Write a finished document as STEM.txt, STEM.pdf and so on, with the options of `warraq.render`."""
        formats = tuple(map(str.strip, formats.split(",")) if isinstance(formats, str) else formats)
        for format in formats:
            check_format(format)
        self._service.save(document, formats, Path(stem), WriterOptions(csv_separator, flow, show_doubt))

    def retry(self, document: str, everything: bool = False) -> None:
        """Read a finished document's failed pages again, or all of its pages."""
        self._service.retry(document, everything)

    def cancel(self, document: str) -> None:
        """Stop reading. The pages read so far stay, the others fail, and `retry` reads those."""
        self._service.cancel(document)

    def set_priority(self, document: str, priority: Priority) -> None:
        check_priority(priority)
        self._service.set_priority(document, priority)

    def delete(self, document: str) -> None:
        self._service.delete(document)

    def search(self, query: str, limit: int = 20) -> list[Hit]:
        """The pages of all documents that hold the words, or the "phrase". It needs a `url`."""
        return self._service.search(query, limit)

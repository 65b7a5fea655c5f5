"""The Python client: straight into the service's store and onto its queue, without HTTP."""

import os
import socket
import time
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from warraq.common.document import Document
from warraq.common.errors import SettingError
from warraq.common.formats import check_format
from warraq.common.options import Options
from warraq.common.store.records import PRIORITIES, Priority
from warraq.service.intake import Intake
from warraq.service.own_store import check_present, on_the_services_terms, with_own_store
from warraq.service.results import load_document, save_results
from warraq.service.settings import Settings
from warraq.service.status import OPERATOR_OPTIONS, DocumentStatus
from warraq.workers.queues.board import Board

LONGEST_PAUSE = 0.5


def connect(settings: Settings, given: Collection[str] = ()) -> Intake:
    """Options and limits follow the service's, but for those that the caller has `given`."""
    board = Board(settings.find_redis())
    board.check()
    store = (settings := with_own_store(settings)).open_store()
    check_present(settings, store)
    board.check(store)
    return Intake(on_the_services_terms(settings, store, given), store, board)


class Client:
    """Every method raises a WarraqError that says what to do."""

    def __init__(
        self, data: str | Path | None = None, *, store: str | Path | None = None, redis: str | None = None
    ) -> None:
        """The arguments are the flags of `warraq serve`, and default to their WARRAQ_* variables."""
        given = {"data": data, "store": store, "redis": redis}
        found: dict[str, Any] = {
            name: os.fspath(value or os.getenv(f"WARRAQ_{name.upper()}", "")) for name, value in given.items()
        }
        self._intake = connect(Settings(**found))
        self._store = self._intake.store

    def submit(
        self,
        source: str | Path | bytes,
        *,
        name: str | None = None,
        priority: Priority = "normal",
        sender: str | None = None,
        **options: Any,
    ) -> str:
        """Store a scan and give its id. `options` are the fields of Options, such as `profile`.

        Senders take turns; by default this machine is one.
        """
        if priority not in PRIORITIES:
            raise SettingError(f"priority cannot be {priority!r}; choose from {', '.join(PRIORITIES)}")
        names = [option.name for option in fields(Options)]
        if unknown := sorted(options.keys() - names):
            raise SettingError(f"{unknown[0]!r} is not an option; use any of {', '.join(names)}")
        own = Options.from_environment(**options)
        given = (
            name for name in names if options.get(name) is not None or os.getenv(f"WARRAQ_{name.upper()}")
        )
        chosen = replace(self._intake.settings.options, **{name: getattr(own, name) for name in given})
        sender = sender or socket.gethostname()
        paths: dict[str, Any] = {
            option: os.path.realpath(path) for option in OPERATOR_OPTIONS if (path := getattr(chosen, option))
        }
        chosen = replace(chosen, **paths)
        if isinstance(source, bytes):
            return self._intake.accept_file(source, name or "scan", chosen, priority, sender).id
        return self._intake.accept_file(Path(source), name or str(source), chosen, priority, sender).id

    def status(self, document: str) -> DocumentStatus:
        return DocumentStatus.of(self._store.get(document))

    def wait(self, document: str, timeout: float | None = None) -> Document:
        """The finished document, or TimeoutError after `timeout` seconds. A failed page has an `error`."""
        started = time.monotonic()
        while not (record := self._store.get(document)).is_finished:
            waited = time.monotonic() - started
            if timeout is not None and waited >= timeout:
                raise TimeoutError(f"{record.name} is still {record.status} after {timeout:g} s")
            time.sleep(pause_after(waited))
        return load_document(self._store, record)

    def save(self, document: str, stem: str | Path, formats: Iterable[str] = ("txt",)) -> None:
        """Write a finished document as STEM.txt, STEM.pdf and so on."""
        formats = tuple(map(str.strip, formats.split(",")) if isinstance(formats, str) else formats)
        for format in formats:
            check_format(format)
        save_results(self._store, self._store.get(document), formats, Path(stem))

    def retry(self, document: str, everything: bool = False) -> None:
        """Read a finished document's failed pages again, or all of its pages."""
        self._intake.retry(document, everything)

    def delete(self, document: str) -> None:
        self._intake.delete(document)


def pause_after(waited: float) -> float:
    """Look often at first, so that a short wait is not made much longer."""
    return min(LONGEST_PAUSE, 0.05 + waited / 20)

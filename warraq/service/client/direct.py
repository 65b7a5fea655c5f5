"""Reaching a service through its store and its Redis, without HTTP."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from redis import RedisError

from warraq.common.document import Document
from warraq.common.errors import SettingError
from warraq.common.formats import write
from warraq.common.formats.contents import WriterOptions
from warraq.common.store.records import Priority
from warraq.service.intake import Intake
from warraq.service.own_store import check_present, on_the_services_terms, with_own_store
from warraq.service.results import contents, load_document, save_results
from warraq.service.search.matching import Hit
from warraq.service.settings import Settings
from warraq.service.status import OPERATOR_OPTIONS, DocumentStatus
from warraq.service.submission import Submission
from warraq.workers.queues.redis_state import RedisState


class DirectConnection:
    def __init__(self, settings: Settings, given: Collection[str] = ()) -> None:
        """Limits follow the service's, but for those that the caller has `given`."""
        redis_state = RedisState(settings.find_redis())
        redis_state.check()
        self._store = store = (settings := with_own_store(settings)).open_store()
        check_present(settings, store)
        redis_state.check(store)
        self._intake = Intake(on_the_services_terms(settings, store, given), store, redis_state)

    def submit(self, source: Path | bytes, submission: Submission) -> DocumentStatus:
        options = dict(submission.options)
        options |= {name: os.path.realpath(options[name]) for name in OPERATOR_OPTIONS if options.get(name)}
        return DocumentStatus.of(self._intake.accept_file(source, replace(submission, options=options)))

    def status(self, document: str) -> DocumentStatus:
        return DocumentStatus.of(self._store.get(document))

    def load(self, document: str) -> Document:
        return load_document(self._store, self._store.get(document))

    def write(self, document: str, format: str, out: BinaryIO, options: WriterOptions) -> list[str]:
        with contents(self._store, self._store.get(document), format, options=options) as found:
            write(found, format, out)
        return found.notices

    def save(self, document: str, formats: Sequence[str], stem: Path, options: WriterOptions) -> list[str]:
        return save_results(self._store, self._store.get(document), formats, stem, options)

    def retry(self, document: str, everything: bool) -> None:
        self._intake.retry(document, everything, keeps_paths=True)

    def cancel(self, document: str) -> None:
        self._intake.cancel(document)

    def set_priority(self, document: str, priority: Priority) -> None:
        self._intake.set_priority(document, priority)

    def delete(self, document: str) -> None:
        self._intake.delete(document)

    def search(self, query: str, limit: int) -> list[Hit]:
        raise SettingError("only the HTTP API searches; connect with the service's URL")

    def missing_parts(self) -> list[str]:
        try:
            return [
                queue for queue, count in self._intake.redis_state.worker_processes().items() if not count
            ]
        except RedisError:
            return ["redis"]

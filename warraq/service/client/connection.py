"""What `Client` and `warraq submit` need of a service, by whichever way they reach it."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, Protocol

from warraq.common.document import Document
from warraq.common.formats.contents import WriterOptions
from warraq.common.store.records import Priority
from warraq.service.search.matching import Hit
from warraq.service.status import DocumentStatus
from warraq.service.submission import Submission


class Connection(Protocol):
    def submit(self, source: Path | bytes, submission: Submission) -> DocumentStatus: ...

    def status(self, document: str) -> DocumentStatus: ...

    def load(self, document: str) -> Document: ...

    def write(self, document: str, format: str, out: BinaryIO, options: WriterOptions) -> list[str]:
        """Gives the notices for the user, as `save` does."""

    def save(
        self, document: str, formats: Sequence[str], stem: Path, options: WriterOptions
    ) -> list[str]: ...

    def retry(self, document: str, everything: bool) -> None: ...

    def cancel(self, document: str) -> None: ...

    def set_priority(self, document: str, priority: Priority) -> None: ...

    def delete(self, document: str) -> None: ...

    def search(self, query: str, limit: int) -> list[Hit]: ...

    def missing_parts(self) -> list[str]:
        """Which of Redis and the queues' workers keep documents waiting."""

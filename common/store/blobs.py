"""What the store needs of a folder or a bucket."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

Change = Callable[[bytes | None], bytes | None]
"""Takes what a key holds now and gives what it should hold, or None to leave it. It may be called again."""


class Blobs(Protocol):
    """Bytes under keys such as "a/b/c". A write is whole or absent, and durable once it returns."""

    def read(self, key: str) -> bytes | None: ...

    def write(self, key: str, data: bytes) -> None: ...

    def update(self, key: str, change: Change) -> bool:
        """Change a key atomically among all processes; say whether it was written."""

    def spool(self) -> AbstractContextManager[Path]:
        """An empty local file that is removed afterwards, unless `adopt` took it."""

    def adopt(self, key: str, spooled: Path) -> None: ...

    def local_copy(self, key: str) -> AbstractContextManager[Path]:
        """A file to read that holds a key which is never rewritten."""

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        """The keys below `folder`, relative to it, in ascending order."""

    def delete(self, key: str) -> None: ...

    def delete_if(self, key: str, is_meant: Callable[[bytes], bool]) -> bool:
        """Delete a key if what it holds passes the test, with no `update` between; say whether it went."""

    def delete_folder(self, folder: str) -> None: ...

    def free_bytes(self) -> int | None:
        """None where there is no known end."""

    def keep_private(self) -> None:
        """Keep other users of this machine from reading it."""

    def tidy(self) -> None:
        """Remove what killed writers left behind."""

"""Blobs in a folder, local or on a share whose file locks work."""

import errno
import fcntl
import os
import shutil
import stat
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warraq.common.errors import ServiceError
from warraq.common.store.blobs import Change
from warraq.common.store.errors import NotFoundError, StoreFullError

LOCKS = 64
ABANDONED_AFTER = 24 * 3600


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root.absolute()

    def __str__(self) -> str:
        return str(self._root)

    def read(self, key: str) -> bytes | None:
        with self._explained(), suppress(FileNotFoundError):
            return self._looked_up(key).read_bytes()
        return None

    def write(self, key: str, data: bytes) -> None:
        if not data:
            # An empty file cannot be half written, and its folder's entry is all there is to flush.
            with self._explained(), self._entering(key) as path:
                path.touch()
            return
        with self.spool() as spooled:
            spooled.write_bytes(data)
            self.adopt(key, spooled)

    def update(self, key: str, change: Change) -> bool:
        with self._explained(), self._locked(key):
            if (data := change(self.read(key))) is not None:
                self.write(key, data)
            return data is not None

    @contextmanager
    def spool(self) -> Iterator[Path]:
        path = self._root / "spool" / uuid.uuid4().hex
        with self._explained():
            _make_folder(path.parent)
            path.touch()
            try:
                yield path
            finally:
                path.unlink(missing_ok=True)

    def adopt(self, key: str, spooled: Path) -> None:
        with self._explained(), self._entering(key) as path:
            _flush(spooled)
            spooled.replace(path)

    @contextmanager
    def local_copy(self, key: str) -> Iterator[Path]:
        if not (path := self._looked_up(key)).is_file():
            raise NotFoundError(f"the store has no {key}; delete the document and submit it again")
        yield path

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        with self._explained():
            yield from _walk(self._root / folder, "", after)

    def delete(self, key: str) -> None:
        with self._explained(), self._locked(key):
            (self._root / key).unlink(missing_ok=True)

    def delete_if(self, key: str, is_meant: Callable[[bytes], bool]) -> bool:
        with self._explained(), self._locked(key):
            if (data := self.read(key)) is None or not is_meant(data):
                return False
            (self._root / key).unlink(missing_ok=True)
            return True

    def delete_folder(self, folder: str) -> None:
        with self._explained(), suppress(FileNotFoundError):
            shutil.rmtree(self._root / folder)

    def free_bytes(self) -> int:
        with self._explained():
            return shutil.disk_usage(self._root).free

    def tidy(self) -> None:
        for name in self.keys("spool"):
            path = self._root / "spool" / name
            with self._explained(), suppress(FileNotFoundError):
                if path.stat().st_mtime < time.time() - ABANDONED_AFTER:
                    path.unlink()

    def keep_private(self) -> None:
        """Close the store to users outside its group, where its file system and owner allow."""
        with suppress(OSError):
            if (mode := self._root.stat().st_mode) & stat.S_IRWXO:
                self._root.chmod(stat.S_IMODE(mode) & ~stat.S_IRWXO)

    def _looked_up(self, key: str) -> Path:
        """NFS remembers that a name was missing, until its folder is opened again."""
        with suppress(OSError):
            if not (self._root / key).exists():
                for folder in reversed(Path(key).parents):
                    os.close(os.open(self._root / folder, os.O_RDONLY))
        return self._root / key

    @contextmanager
    def _entering(self, key: str) -> Iterator[Path]:
        path = self._root / key
        _make_folder(path.parent)
        yield path
        _flush(path.parent)

    @contextmanager
    def _locked(self, key: str) -> Iterator[None]:
        path = self._root / "locks" / str(zlib.crc32(key.encode()) % LOCKS)
        _make_folder(path.parent)
        with path.open("ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise StoreFullError("the store's disk is full; free space or delete documents") from error
            raise ServiceError(
                f"cannot use the store {self}: {error.strerror or error}; "
                "check that it is mounted and that this user may write there"
            ) from error


def _make_folder(path: Path) -> None:
    if not path.is_dir():
        _make_folder(path.parent)
        path.mkdir(exist_ok=True)
        _flush(path.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _walk(path: Path, prefix: str, after: str) -> Iterator[str]:
    try:
        with os.scandir(path) as entries:
            names = sorted(entry.name + "/" * entry.is_dir() for entry in entries)
    except FileNotFoundError:
        return
    for name in names:
        key = prefix + name
        if not name.endswith("/"):
            if key > after:
                yield key
        elif key >= after[: len(key)]:
            yield from _walk(path / name, key, after)

"""A file that each worker touches while it consumes, for the health check of the parts started with it."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_SUFFIX = ".heartbeat"
_SILENT_AFTER = 30


def expect(folder: Path, queue: str) -> None:
    """`folder` becomes the parts' TMPDIR."""
    (path := folder / f"{queue}{_SUFFIX}").touch()
    os.utime(path, (0, 0))


def mark(queue: str) -> None:
    with suppress(OSError):
        os.utime(Path(tempfile.gettempdir(), f"{queue}{_SUFFIX}"))


def living() -> dict[str, bool]:
    paths = Path(tempfile.gettempdir()).glob(f"*{_SUFFIX}")
    return {path.stem: time.time() - path.stat().st_mtime < _SILENT_AFTER for path in paths}

"""Finding a model's file, unpacking it on first use, and opening it once in each process."""

import contextlib
import os
import threading
from pathlib import Path
from typing import Literal

import lmdb

from warraq.common.errors import ModelError
from warraq.common.ngram.counts import FORMAT
from warraq.common.ngram.database import write_database
from warraq.common.ngram.model import NgramModel
from warraq.common.resources import cache_folder, shipped

DEFAULT_MODEL = "language-model.npz"
_LMDB_SIGNATURE = b"\xde\xc0\xef\xbe"
_PACKED_FIRST_MEMBER = b"format.npy"

_models: dict[tuple[int, int, int | None], NgramModel] = {}
_opening = threading.Lock()


def open_model(path: str | os.PathLike[str] | None = None) -> NgramModel:
    """The model at `path`, or the shipped one. Raises ModelError.

    Each file is opened once in a process. A file that was built again since is opened afresh.
    """
    file = shipped(DEFAULT_MODEL) if path is None else Path(path)
    try:
        with _opening:
            return _open(file)
    except OSError as error:
        remedy = "reinstall Warraq" if path is None else "give --lm a file made by `warraq lm build`"
        raise ModelError(f"cannot read the language model {file}: {error.strerror}; {remedy}") from error


def model_form(file: Path) -> Literal["database", "packed"] | None:
    """Which kind of model the file's first bytes announce, if any."""
    with file.open("rb") as stream:
        head = stream.read(64)
    return "packed" if _PACKED_FIRST_MEMBER in head else "database" if _LMDB_SIGNATURE in head else None


def _open(file: Path) -> NgramModel:
    status = file.stat()
    identity = status.st_dev, status.st_ino, status.st_mtime_ns
    if identity not in _models:
        if model_form(file) == "packed":
            _models[identity] = _open_packed(file)
        else:
            # LMDB opens a file only once in a process, even if it has been touched since.
            inode = status.st_dev, status.st_ino, None
            _models[identity] = _models[inode] = _models.get(inode) or NgramModel(file)
    return _models[identity]


def _open_packed(file: Path) -> NgramModel:
    from warraq.common.ngram.packed import fingerprint

    engine = "{}.{}".format(*lmdb.version())
    target = cache_folder() / "lm" / f"{fingerprint(file)}-{FORMAT}-{engine}" / "model.lmdb"
    with contextlib.suppress(OSError, ModelError):  # Absent or damaged: either way, unpack it.
        return _open(target)
    try:
        return _unpack(file, target)
    except OSError as error:
        raise ModelError(
            f"cannot unpack the language model into {cache_folder()}: {error.strerror or error}; "
            "set WARRAQ_CACHE to a writable folder with 300 MB free"
        ) from error


def _unpack(file: Path, target: Path) -> NgramModel:
    from filelock import FileLock

    from warraq.common.ngram.packed import read_packed

    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(target.with_name("lock")):
        with contextlib.suppress(OSError, ModelError):  # Another process may have done it meanwhile.
            return _open(target)
        for abandoned in target.parent.glob(".*.part"):
            abandoned.unlink()
        write_database(read_packed(file), target)
        return _open(target)

"""Opening a scan of any kind."""

import io
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Protocol

from warraq.common.errors import InputError
from warraq.common.inputs.kinds import HEAD, SUPPORTED, kind_of
from warraq.common.inputs.limits import DEFAULT_LIMITS, Limits, check_bytes

if TYPE_CHECKING:
    from warraq.common.stages import Scan


class Scans(Protocol):
    """The pages of one file. Both methods raise InputError."""

    kind: str

    def __len__(self) -> int:
        """Count the pages and check them against the limits, without decoding any."""

    def page(self, number: int) -> "Scan":
        """Decode one page, counted from 1."""


@contextmanager
def open_scans(source: Path | bytes, name: str, limits: Limits = DEFAULT_LIMITS) -> Iterator[Scans]:
    """Open a file, or a file's content; `name` is what errors call it."""
    with open_source(source, name) as file:
        size = file.seek(0, io.SEEK_END)
        if not size:
            raise InputError(f"{name}: the file is empty; scan or copy it again")
        check_bytes(size, limits, name)
        file.seek(0)
        kind = kind_of(file.read(HEAD))
        if kind is None:
            raise InputError(f"{name}: not an image or a PDF; Warraq reads {SUPPORTED}")
        if kind == "PDF":
            from warraq.common.inputs.pdf import PdfScans

            with closing(PdfScans(file, name, limits)) as scans:
                yield scans
        else:
            from warraq.common.inputs.images import ImageScans

            yield ImageScans(file, kind, name, limits)


def open_source(source: Path | bytes, name: str) -> BinaryIO:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    try:
        if not stat.S_ISREG(source.stat().st_mode):
            raise InputError(f"{name}: not an ordinary file; give the path of an image or a PDF")
        return source.open("rb")
    except OSError as error:
        raise unreadable(name, error) from error


def unreadable(name: str, error: OSError) -> InputError:
    remedy = "check its permissions" if isinstance(error, PermissionError) else "check the path"
    return InputError(f"{name}: cannot be read: {error.strerror or error}; {remedy}")

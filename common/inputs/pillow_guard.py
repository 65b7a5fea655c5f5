"""Calling Pillow on files that may be damaged."""

import ctypes
import functools
import logging
import struct
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image, UnidentifiedImageError, _imaging

from warraq.common.errors import InputError

# Pillow has no one exception for a damaged file: its parsers let these escape.
DAMAGE = (
    *(OSError, EOFError, SyntaxError, ValueError, TypeError, LookupError, ArithmeticError),
    *(RuntimeError, MemoryError, AttributeError, struct.error),
)

# Pillow's size limit, the warning filters and libtiff's handler all belong to the whole process.
_LOCK = threading.RLock()
_TiffHandler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)


def damaged(name: str, cause: object) -> InputError:
    return InputError(f"{name}: the file is damaged or cut short ({cause}); scan or copy it again")


@contextmanager
def guarded(name: str) -> Iterator[list[str]]:
    """Turn Pillow's failures into InputError, with our limits in place of its own.

    Yields the list that collects the names of libtiff's routines that met bad data.
    """
    with _LOCK, warnings.catch_warnings(), _tiff_complaints() as complaints:
        warnings.simplefilter("ignore")
        logger = logging.getLogger("PIL")
        limit, level = Image.MAX_IMAGE_PIXELS, logger.level
        Image.MAX_IMAGE_PIXELS = None
        logger.setLevel(logging.CRITICAL)
        try:
            yield complaints
        except UnidentifiedImageError as error:
            raise damaged(name, "its header cannot be read") from error
        except (*DAMAGE, UserWarning) as error:
            cause = f"bad data in {complaints[0]}" if complaints else " ".join(str(error).split())
            raise damaged(name, cause or type(error).__name__) from error
        finally:
            Image.MAX_IMAGE_PIXELS = limit
            logger.setLevel(level)


@contextmanager
def _tiff_complaints() -> Iterator[list[str]]:
    """Left alone, libtiff prints a line for each bad row, and Pillow never hears of it."""
    complaints: list[str] = []

    def note(routine: bytes | None, *_: object) -> None:
        known = routine and routine.isalnum()
        complaints.append(routine.decode() if routine and known else "libtiff")

    set_handler, handler = _tiff_handler_setter(), _TiffHandler(note)
    previous = set_handler(handler)
    try:
        yield complaints
    finally:
        set_handler(previous)


@functools.cache
def _tiff_handler_setter() -> Any:
    try:
        setter = ctypes.CDLL(_imaging.__file__).TIFFSetErrorHandler
    except (OSError, AttributeError):
        return lambda _: None  # This Pillow has libtiff linked in statically.
    setter.argtypes, setter.restype = [ctypes.c_void_p], ctypes.c_void_p
    return setter

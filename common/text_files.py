"""The one place that decodes users' text: UTF-8 or UTF-16 with or without a mark, or an 8-bit encoding.

The byte-order mark is dropped. Everything else, line ends included, comes back exactly as it was written.
"""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from warraq.common.errors import InputError
from warraq.common.legacy_encodings import SHAPED, likeliest_encoding

_BLOCK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    "an RTF document": rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{\0?\\\0?r\0?t\0?f",
    "a Word document": rb"PK\x03\x04.*word/",
    "an Excel workbook": rb"PK\x03\x04.*xl/",
    "a PowerPoint presentation": rb"PK\x03\x04.*ppt/",
    "an OpenDocument file": rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
    "a Microsoft Office file": rb"\xd0\xcf\x11\xe0",
    "a ZIP archive": rb"PK\x03\x04",
    "a PDF": rb"%PDF-\d",
}


def read_text(path: Path) -> str:
    """The whole of a text file. Raises InputError."""
    try:
        with path.open("rb") as stream:
            return "".join(stream_text(stream, str(path)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path and its rights") from error


def decode(data: bytes, name: str) -> str:
    """Text from bytes; `name` says in an InputError where they came from."""
    return "".join(stream_text(io.BytesIO(data), name))


def stream_text(stream: IO[bytes], name: str) -> Iterator[str]:
    """Decode a buffered binary stream in blocks of about a megabyte, which may end anywhere in a line."""
    decoder: codecs.IncrementalDecoder | None = None
    line, is_first = 1, True
    while True:
        block = stream.read(_BLOCK_BYTES)
        if is_first:
            is_first = False
            _refuse_other_kinds(block, name)
        if decoder is None and not _is_plain_ascii(block):
            # The first telling byte may be the block's last, so look well beyond it.
            block += stream.read(_BLOCK_BYTES)
            if (encoding := _guess_encoding(block)) == SHAPED:
                raise InputError(
                    f"{name} seems to be in code page 864, which stores letters' shapes; save it as UTF-8"
                )
            decoder = codecs.getincrementaldecoder(encoding)()
        try:
            text = decoder.decode(block, final=not block) if decoder else block.decode("ascii")
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            raise InputError(
                f"{name}: line {line} is not valid {error.encoding.upper()}, unlike the rest; "
                "repair it, or save the file again as UTF-8"
            ) from error
        if "\0" in text:
            raise InputError(f"{name} is not plain text; save it as a UTF-8 text file")
        if not block:
            return
        line += text.count("\n")
        yield text


def _refuse_other_kinds(head: bytes, name: str) -> None:
    for kind, signature in _OTHER_KINDS.items():
        if re.match(signature, head, re.S):
            raise InputError(f"{name} is {kind}, not plain text; save it as a UTF-8 text file")


def _is_plain_ascii(block: bytes) -> bool:
    # Arabic in UTF-16 is all bytes below 128, every other one of them 6.
    return block.isascii() and b"\0" not in block and b"\6" not in block


def _guess_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = _high_byte_share(head[0::2]), _high_byte_share(head[1::2])
    if max(even, odd) > 0.6:
        return "utf-16-le" if odd >= even else "utf-16-be"
    # Arabic in 8 bits is almost never valid UTF-8, so text that mostly is must be UTF-8, if damaged.
    text = head.decode("utf-8", "ignore")
    invalid = len(head) - len(text.encode())
    valid = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if valid >= invalid else likeliest_encoding(head)


def _high_byte_share(column: bytes) -> float:
    """The share of bytes that are the upper half of a Latin or Arabic character in UTF-16."""
    return sum(column.count(byte) for byte in b"\x00\x06\xfb\xfe") / max(len(column), 1)

"""Finding the pages of a TIFF, and opening one without going through those before it."""

import struct
from typing import Any, BinaryIO, NamedTuple, cast

from PIL import ExifTags, Image, TiffImagePlugin

_THUMBNAIL_OR_MASK = 0b101
_INTEGERS = {1: "B", 3: "H", 4: "I", 16: "Q"}
"""By a tag's type."""
_MOST_TAGS = 0xFFFF


class Directory(NamedTuple):
    offset: int
    compression: int


class TiffFile:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.seek(0)
        head = file.read(16)
        order, is_big = "<" if head[:2] == b"II" else ">", b"+" in head[2:4]
        self._order, self._head = order, head[: 8 if is_big else 4]
        self._count, self._tag, self._offset = (
            struct.Struct(order + layout)
            for layout in (("Q", "HHQ8s", "Q") if is_big else ("H", "HHI4s", "I"))
        )
        (self._next,) = self._offset.unpack_from(head, len(self._head))
        self._seen: set[int] = set()
        self._pages: list[Directory] = []

    def page(self, number: int) -> Directory | None:
        """Directories form a chain. It is followed once, and no further than is needed."""
        while len(self._pages) < number and self._next and self._next not in self._seen:
            offset = self._next
            tags, self._next = self._read(offset)
            self._seen.add(offset)
            is_extra = tags.get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK
            if not is_extra or not (self._next or self._pages):
                self._pages.append(Directory(offset, tags.get(TiffImagePlugin.COMPRESSION, 1)))
        return self._pages[number - 1] if 1 <= number <= len(self._pages) else None

    def open(self, directory: Directory) -> TiffImagePlugin.TiffImageFile:
        """Pillow reaches a page only by parsing all before it, so it is told that this is the first."""
        self._file.seek(0)
        view = _WithHead(self._file, self._head + self._offset.pack(directory.offset))
        return cast(TiffImagePlugin.TiffImageFile, Image.open(cast(BinaryIO, view), formats=["TIFF"]))

    def _read(self, offset: int) -> tuple[dict[int, int], int]:
        """The two tags that tell whether a directory is a readable page, and where the next one is."""
        self._file.seek(offset)
        (count,) = self._count.unpack(self._exactly(self._count.size))
        if count > _MOST_TAGS:
            raise ValueError("a directory is too long")
        tags = {
            tag: struct.unpack_from(self._order + _INTEGERS[kind], value)[0]
            for tag, kind, length, value in self._tag.iter_unpack(self._exactly(count * self._tag.size))
            if tag in (ExifTags.Base.NewSubfileType, TiffImagePlugin.COMPRESSION)
            and kind in _INTEGERS
            and length == 1
        }
        return tags, self._offset.unpack(self._exactly(self._offset.size))[0]

    def _exactly(self, size: int) -> bytes:
        if len(data := self._file.read(size)) < size:
            raise EOFError("it ends within its list of pages")
        return data


class _WithHead:
    """A file whose first bytes read differently. libtiff is given the file itself, and the page's offset."""

    def __init__(self, file: BinaryIO, head: bytes) -> None:
        self._file, self._head = file, head

    def read(self, size: int = -1) -> bytes:
        start, data = self._file.tell(), self._file.read(size)
        head = self._head[start : start + len(data)]
        return head + data[len(head) :] if head else data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

"""Opening a HEIC photograph."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from pi_heif import HeifImageFile
from PIL import Image


def open_heif(file: BinaryIO) -> Image.Image:
    _check_item_names(file.read())
    file.seek(0)
    image: Image.Image = HeifImageFile(file)
    return image


def _check_item_names(data: bytes) -> None:
    """pi-heif 1.4 crashes the process if the type or the name of an item is not UTF-8."""
    for meta in _boxes(memoryview(data), b"meta"):
        for items in _boxes(meta[4:], b"iinf"):
            for item in _boxes(items[8 if items[0] else 6 :], b"infe"):
                start = 10 if item[0] > 2 else 8
                for text in (item[start : start + 4], item[start + 4 :]):
                    bytes(text).decode()


def _boxes(data: memoryview, wanted: bytes) -> Iterator[memoryview]:
    while len(data) >= 8:
        size, kind = struct.unpack_from(">I4s", data)
        head = 8
        if size == 1:
            (size,), head = struct.unpack_from(">Q", data, 8), 16
        size = max(size or len(data), head)
        if kind == wanted:
            yield data[head:size]
        data = data[size:]

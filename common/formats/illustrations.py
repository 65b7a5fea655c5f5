"""The pictures of a document's pages, cut from its scan."""

import base64
import io
import sys
from contextlib import ExitStack
from typing import Any, Self

from PIL import Image

from warraq.common.compose.items import Picture
from warraq.common.formats.contents import Contents
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans

_LONGEST_SIDE = 1600
_QUALITY = 85


class Illustrations:
    """The scan stays open, since finding a page in it anew takes longer the more it has."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._opened = contents, ExitStack()
        self._scans: Any = None
        self._allowed = DEFAULT_LIMITS.pixels
        self._last: tuple[int, Image.Image] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: Any) -> None:
        self._opened.__exit__(*details)

    def jpeg(self, picture: Picture) -> bytes | None:
        """The upright picture, if there is an original."""
        box, original = picture.box, self._contents.original
        if original is None or not box.width * box.height:
            return None
        if self._scans is None or picture.page_pixels > self._allowed:
            # The file has been read already, perhaps under raised limits.
            self._allowed = max(self._allowed, picture.page_pixels)
            limits = Limits(pixels=self._allowed, pages=sys.maxsize, bytes=sys.maxsize)
            self._opened.close()
            self._scans = self._opened.enter_context(open_scans(original, self._contents.name, limits))
        if not self._last or self._last[0] != picture.page:
            self._last = picture.page, Image.fromarray(self._scans.page(picture.page).pixels)
        cut = (
            self._last[1]
            .crop((box.left, box.top, box.right, box.bottom))
            .rotate(picture.rotation, expand=True)
        )
        cut.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        cut.save(file := io.BytesIO(), "JPEG", quality=_QUALITY)
        return file.getvalue()


def data_address(jpeg: bytes) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"

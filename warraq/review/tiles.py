"""A page's scan as small JPEG tiles, since browsers show neither TIFF nor PDF and stall on a broadsheet."""

import io
import threading
from collections import OrderedDict
from collections.abc import Callable

from PIL import Image

from warraq.common.store.errors import NotFoundError

TILE = 512
CACHE_BYTES = 256 << 20


class _Pyramid:
    """Level 0 is the scan; each level after it is half as wide, down to a single tile."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.levels: list[Image.Image] = []
        self.size = 0

    def fill(self, image: Image.Image) -> None:
        levels = [image]
        while max(levels[-1].size) > TILE:
            levels.append(levels[-1].reduce(2))
        self.levels = levels
        self.size = sum(level.width * level.height for level in levels) * (1 if image.mode == "L" else 4)


class Tiles:
    """Keeps the pages that were looked at last, so that each is decoded once for all of its tiles."""

    def __init__(self, most_bytes: int = CACHE_BYTES) -> None:
        self._most_bytes = most_bytes
        self._lock = threading.Lock()
        self._pages: OrderedDict[str, _Pyramid] = OrderedDict()

    def jpeg(self, page: str, decode: Callable[[], Image.Image], level: int, column: int, row: int) -> bytes:
        levels = self._levels(page, decode)
        left, top = column * TILE, row * TILE
        if not (
            0 <= level < len(levels) and 0 <= left < levels[level].width and 0 <= top < levels[level].height
        ):
            raise NotFoundError(f"the page has no tile {level}/{column}/{row}")
        image, out = levels[level], io.BytesIO()
        tile = image.crop((left, top, min(left + TILE, image.width), min(top + TILE, image.height)))
        tile.save(out, "JPEG", quality=88)
        return out.getvalue()

    def whole(self, page: str, decode: Callable[[], Image.Image]) -> Image.Image:
        return self._levels(page, decode)[0]

    def _levels(self, page: str, decode: Callable[[], Image.Image]) -> list[Image.Image]:
        with self._lock:
            pyramid = self._pages.setdefault(page, _Pyramid())
            self._pages.move_to_end(page)
        with pyramid.lock:
            if not pyramid.levels:
                pyramid.fill(decode())
        with self._lock:
            while len(self._pages) > 1 and sum(kept.size for kept in self._pages.values()) > self._most_bytes:
                self._pages.popitem(last=False)
        return pyramid.levels

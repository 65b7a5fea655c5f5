"""The pages of an image file."""

import functools
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import Image, TiffImagePlugin

from warraq.common.errors import InputError, one_line
from warraq.common.inputs.deep_colour import in_full_range
from warraq.common.inputs.limits import Limits, check_pages, check_pixels
from warraq.common.inputs.pillow_guard import damaged, guarded
from warraq.common.inputs.pixels import square_size, to_scan
from warraq.common.inputs.tiff import TiffFile
from warraq.common.stages import Scan

log = logging.getLogger(__name__)

_UNSUPPORTED = {
    **dict.fromkeys((9, 10, 34661), "JBIG"),
    **dict.fromkeys((33003, 33005, 34712), "JPEG 2000"),
    **dict.fromkeys((34718, 34719, 34720), "Microsoft Document Imaging"),
    **dict.fromkeys((34927, 50001), "WebP"),
    **dict.fromkeys((50002, 52546), "JPEG XL"),
    34715: "JBIG2",
    34887: "LERC",
    34933: "PNG",
    34934: "JPEG XR",
    22610: "JPEG XR",
}
_EXTENTS = (
    (TiffImagePlugin.STRIPOFFSETS, TiffImagePlugin.STRIPBYTECOUNTS),
    (TiffImagePlugin.TILEOFFSETS, TiffImagePlugin.TILEBYTECOUNTS),
)


class ImageScans:
    """Only a TIFF has several pages: other files' further images are previews, depth maps or animation."""

    def __init__(self, file: BinaryIO, kind: str, name: str, limits: Limits) -> None:
        self.kind, self._file, self._name, self._limits = kind, file, name, limits
        self._size = file.seek(0, io.SEEK_END)
        self._count = 0

    def __len__(self) -> int:
        if not self._count:
            count = 0
            with guarded(self._name):
                while self._open(count + 1) is not None:
                    count += 1
            if not count:
                raise damaged(self._name, "it lists no page")
            self._count = count
        return self._count

    def page(self, number: int) -> Scan:
        with self.image(number) as (image, name):
            return to_scan(image, number, self._limits, name)

    @contextmanager
    def image(self, number: int) -> Iterator[tuple[Image.Image, str]]:
        """A page as Pillow has it, most often not yet decoded, and what errors call it."""
        with guarded(self._name):
            image = self._open(number)
        if image is None:
            raise InputError(f"{self._name}: there is no page {number}; it has {len(self)}")
        several = self.kind == "TIFF" and (number > 1 or getattr(image, "is_animated", False))
        name = f"{self._name}, page {number}" if several else self._name
        with guarded(name) as complaints:
            yield in_full_range(image, self._file), name
        if any("Decode" in routine for routine in complaints):
            log.warning("%s: some rows of the image are damaged; text may be missing", one_line(name))

    @functools.cached_property
    def _tiff(self) -> TiffFile:
        return TiffFile(self._file)

    def _open(self, number: int) -> Image.Image | None:
        if self.kind == "TIFF":
            return self._open_tiff_page(number)
        if number != 1:
            return None
        self._file.seek(0)
        if self.kind == "HEIF":
            from warraq.common.inputs.heif import open_heif

            image = open_heif(self._file)
        else:
            image = Image.open(self._file, formats=[self.kind])
        check_pixels(*square_size(image)[:2], self._limits, self._name)
        return image

    def _open_tiff_page(self, number: int) -> Image.Image | None:
        if (directory := self._tiff.page(number)) is None:
            return None
        check_pages(number, self._limits, self._name)
        # Pillow would call these files damaged.
        if codec := _UNSUPPORTED.get(directory.compression):
            raise InputError(
                f"{self._name}: TIFF with {codec} compression is not supported; save it with LZW"
            )
        # Pillow only warns of a directory whose values are cut short.
        warnings.filterwarnings("error", "(?i).*(corrupt exif|truncated file)", UserWarning)
        image = self._tiff.open(directory)
        self._check_tiff_page(image)
        return image

    def _check_tiff_page(self, image: TiffImagePlugin.TiffImageFile) -> None:
        check_pixels(*square_size(image)[:2], self._limits, self._name)
        tags = image.tag_v2
        if TiffImagePlugin.TILEWIDTH in tags:
            tile = tags[TiffImagePlugin.TILEWIDTH], tags[TiffImagePlugin.TILELENGTH]
            check_pixels(*tile, self._limits, self._name)
        for offsets, counts in _EXTENTS:
            extents = zip(tags.get(offsets, ()), tags.get(counts, ()), strict=False)
            if any(offset + count > self._size for offset, count in extents):
                raise damaged(self._name, "it ends before its pixels do")

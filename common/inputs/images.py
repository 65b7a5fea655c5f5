"""The pages of an image file."""

import io
import itertools
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import ExifTags, Image, TiffImagePlugin

from warraq.common.errors import InputError, one_line
from warraq.common.inputs.limits import Limits, check_pages, check_pixels
from warraq.common.inputs.pillow_guard import damaged, guarded
from warraq.common.inputs.pixels import square_size, to_scan
from warraq.common.stages import Scan

log = logging.getLogger(__name__)

_THUMBNAIL_OR_MASK = 0b101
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
            with guarded(self._name):
                self._count = sum(1 for _ in self._pages())
        return self._count

    def page(self, number: int) -> Scan:
        with self.image(number) as (image, name):
            return to_scan(image, number, self._limits, name)

    @contextmanager
    def image(self, number: int) -> Iterator[tuple[Image.Image, str]]:
        """A page as Pillow has it, not yet decoded, and what errors call it."""
        with guarded(self._name):
            image = next((image for at, image in enumerate(self._pages(), 1) if at == number), None)
        if image is None:
            raise InputError(f"{self._name}: there is no page {number}; it has {len(self)}")
        several = self.kind == "TIFF" and getattr(image, "is_animated", False)
        name = f"{self._name}, page {number}" if several else self._name
        with guarded(name) as complaints:
            yield image, name
        if any("Decode" in routine for routine in complaints):
            log.warning("%s: some rows of the image are damaged; text may be missing", one_line(name))

    def _open(self) -> Image.Image:
        self._file.seek(0)
        if self.kind == "HEIF":
            from warraq.common.inputs.heif import open_heif

            return open_heif(self._file)
        return Image.open(self._file, formats=[self.kind])

    def _pages(self) -> Iterator[Image.Image]:
        if self.kind != "TIFF":
            single = self._open()
            check_pixels(*square_size(single)[:2], self._limits, self._name)
            yield single
            return
        # Pillow only warns of a directory that is cut short, and would lose the pages after it.
        warnings.filterwarnings("error", "(?i).*(corrupt exif|truncated file)", UserWarning)
        self._check_compression()
        image, pages = self._open(), 0
        assert isinstance(image, TiffImagePlugin.TiffImageFile)
        for frame in itertools.count():
            extra = image.tag_v2.get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK
            is_last = not image.tag_v2.next
            if not extra or (is_last and not pages):
                pages += 1
                check_pages(pages, self._limits, self._name)
                self._check_tiff_page(image)
                yield image
            try:
                image.seek(frame + 1)
            except EOFError:
                if not pages:
                    raise
                return

    def _check_compression(self) -> None:
        """Of every page, by the directories alone: Pillow would call these files damaged."""
        self._file.seek(0)
        head = self._file.read(16)
        directory = TiffImagePlugin.ImageFileDirectory_v2(head if b"+" in head[2:4] else head[:8])
        seen: set[int] = set()
        while directory.next and directory.next not in seen and len(seen) <= self._limits.pages:
            seen.add(directory.next)
            self._file.seek(directory.next)
            directory.load(self._file)
            is_page = not directory.get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK
            if is_page and (codec := _UNSUPPORTED.get(directory.get(TiffImagePlugin.COMPRESSION, 1))):
                raise InputError(
                    f"{self._name}: TIFF with {codec} compression is not supported; save it with LZW"
                )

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

"""The pages of a PDF, each drawn at the resolution of the scan that it holds."""

import io
import logging
import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from warraq.common.errors import InputError, one_line
from warraq.common.inputs.limits import LONGEST_SIDE, Limits, check_pages, check_pixels
from warraq.common.inputs.pdf_annotations import Annotations, has_more_than_links
from warraq.common.inputs.pdf_fields import Undrawn, typed_texts
from warraq.common.inputs.pdf_text import shown_text
from warraq.common.inputs.pillow_guard import damaged
from warraq.common.inputs.pixels import plausible_dpi, without_unused_colour
from warraq.common.stages import Scan
from warraq.common.text_layer import LayerCharacter

log = logging.getLogger(__name__)

PDFIUM_LOCK = threading.RLock()
"""PDFium may not be entered by two threads, even for different documents."""

_TYPE_SCALE = 300 / 72
"""Pixels to a point where there is no scan to follow."""
_SCAN_SHARE = 0.25
"""Images that cover less of a page than this are illustrations."""
_INSET = 0.02
"""PDFium rounds an image's edges outwards; drawn this far inside them, its pixels are copied one to one."""
_TAIL = 1 << 20
_MOST_OPENINGS = 20
"""Opening a PDF takes longer the more pages it has, but an open one keeps every stream that it has read."""


@dataclass(frozen=True)
class _Placed:
    """An image's bounds in points from the top left of the page as shown, and its pixels along them."""

    left: float
    top: float
    width: float
    height: float
    columns: float
    rows: float

    @property
    def scale(self) -> float:
        return max(self.columns / self.width, self.rows / self.height)


class PdfScans:
    kind = "PDF"

    def __init__(self, file: BinaryIO, name: str, limits: Limits) -> None:
        self._file, self._name, self._limits = file, name, limits
        self._count = 0
        self._open = ExitStack()
        self._pdfium: Any = None
        self._annotations: Annotations | None = None
        self._pages_loaded = 0
        # PDFium mends a file that was cut short, and the lost scans would then read as blank pages.
        file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL))
        _, end, after = file.read().rpartition(b"startxref")
        if not end or b" obj" in after:
            raise damaged(name, "the end of the PDF is missing")

    def close(self) -> None:
        with PDFIUM_LOCK:
            self._open.close()
        self._pdfium, self._annotations, self._pages_loaded = None, None, 0

    def __len__(self) -> int:
        if not self._count:
            with self._document(self._name) as document:
                check_pages(len(document), self._limits, self._name)
                sizes = [document.get_page_size(index) for index in range(len(document))]
            for number, (width, height) in enumerate(sizes, 1):
                width, height = width * _TYPE_SCALE, height * _TYPE_SCALE
                # A page this large is fine if its scan is not: some programs write a point for a pixel.
                if width * height > self._limits.pixels or max(width, height) > LONGEST_SIDE:
                    with self._page(number) as (page, name):
                        _geometry(page, self._limits, name)
            self._count = len(sizes)
        return self._count

    def page(self, number: int) -> Scan:
        with self._page(number) as (page, name):
            undrawn, flags = self._annotate(page, number, name), raw.FPDF_REVERSE_BYTE_ORDER
            if undrawn is None:
                undrawn, flags = [], flags | raw.FPDF_ANNOT
            width, height, matrix = _geometry(page, self._limits, name)
            pixels = np.full((height, width, 3), 255, np.uint8)
            bitmap = raw.FPDFBitmap_CreateEx(width, height, raw.FPDFBitmap_BGR, pixels.ctypes.data, 3 * width)
            try:
                raw.FPDF_RenderPageBitmapWithMatrix(
                    bitmap, page, matrix, raw.FS_RECTF(0, 0, width, height), flags
                )
            finally:
                raw.FPDFBitmap_Destroy(bitmap)
            if pixels.min() == 255:
                _check_images_decode(page, name)
            dpi, to_pixels = plausible_dpi(round(72 * matrix.a)), _to_pixels(page, matrix)
            typed = typed_texts(undrawn, to_pixels.on_rect, width, height)
            return Scan(
                number, without_unused_colour(pixels), dpi, shown_text(page, to_pixels.on_point), typed
            )

    def text(self, number: int, width: int, height: int) -> tuple[LayerCharacter, ...]:
        """What a page holds and shows, placed on an image of it of this size."""
        with self._page(number) as (page, _):
            across, down = page.get_size()
            return shown_text(
                page, _to_pixels(page, raw.FS_MATRIX(width / across, 0, 0, height / down, 0, 0)).on_point
            )

    def _annotate(self, page: Any, number: int, name: str) -> list[Undrawn] | None:
        """None if the file is too damaged for this. PDFium forgives more, and then draws what it can."""
        if not has_more_than_links(page):
            return []
        with suppress(pikepdf.PdfError, pikepdf.PasswordError):
            if self._annotations is None:
                self._file.seek(0)
                pdf = self._open.enter_context(pikepdf.open(self._file, inherit_page_attributes=False))
                self._annotations = Annotations(pdf)
            if len(self._annotations.pages) == len(page.pdf):
                return self._annotations.lay_over(page, number - 1)
        log.warning("%s: the PDF is damaged; the text of fields and notes may be missing", one_line(name))
        return None

    @contextmanager
    def _page(self, number: int) -> Iterator[tuple[Any, str]]:
        with self._document(self._name) as document:
            if not 1 <= number <= len(document):
                raise InputError(f"{self._name}: there is no page {number}; it has {len(document)}")
            name = f"{self._name}, page {number}" if len(document) > 1 else self._name
            with closing(document[number - 1]) as page:
                yield page, name
            self._pages_loaded += 1
            if self._pages_loaded * _MOST_OPENINGS >= len(document):
                self.close()

    @contextmanager
    def _document(self, name: str) -> Iterator[Any]:
        try:
            with PDFIUM_LOCK:
                if self._pdfium is None:
                    self._pdfium = self._open.enter_context(closing(pdfium.PdfDocument(self._file)))
                yield self._pdfium
        except pdfium.PdfiumError as error:
            if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                raise InputError(f"{name}: the PDF is encrypted; save a copy without its password") from error
            raise damaged(name, "the PDF's pages cannot be loaded") from error


def _to_pixels(page: Any, matrix: Any) -> Any:
    return _as_shown(page).multiply(pdfium.PdfMatrix.from_raw(matrix))


def _as_shown(page: Any) -> Any:
    """From the page's own coordinates to points from the top left of the page as it is shown."""
    left, bottom, right, top = page.get_bbox()
    return pdfium.PdfMatrix(
        *{
            0: (1, 0, 0, -1, -left, top),
            90: (0, 1, 1, 0, -bottom, -left),
            180: (-1, 0, 0, 1, right, -bottom),
            270: (0, -1, -1, 0, top, right),
        }[page.get_rotation()]
    )


def _geometry(page: Any, limits: Limits, name: str) -> tuple[int, int, Any]:
    """The size to draw the page at, and the matrix from points to pixels."""
    width, height = page.get_size()
    images, has_type = _inspect(page, limits, name)
    scan = _finest_scan(images, width * height)
    across = down = scan.scale if scan else _TYPE_SCALE
    if scan and (has_type or len(images) > 1):
        # The words may be in type or in a fine mask, over a coarse picture of the paper.
        across = down = max(across, min(_TYPE_SCALE, 5000 / max(width, height)))
    left = top = 0.0
    if scan:
        across, left = _snap(across, scan.left, scan.width, scan.columns)
        down, top = _snap(down, scan.top, scan.height, scan.rows)
    check_pixels(width * across + 0.5, height * down + 0.5, limits, name)
    return round(width * across), round(height * down), raw.FS_MATRIX(across, 0, 0, down, left, top)


def _snap(scale: float, start: float, length: float, pixels: float) -> tuple[float, float]:
    """The scale and offset that lay the scan's pixels on the bitmap's, if they are nearly there."""
    if abs(scale * length / pixels - 1) > 0.01:
        return scale, 0.0
    scale = (pixels - 2 * _INSET) / length
    return scale, round(start * scale) + _INSET - start * scale


def _finest_scan(images: list[_Placed], page_area: float) -> _Placed | None:
    covered = 0.0
    for image in sorted(images, key=lambda image: -image.scale):
        covered += image.width * image.height
        if covered >= _SCAN_SHARE * page_area:
            return image
    return None


def _inspect(page: Any, limits: Limits, name: str) -> tuple[list[_Placed], bool]:
    """The page's images, and whether anything else on it shows."""
    images, has_type = [], False
    matrices = [_as_shown(page)]
    for item in page.get_objects():
        del matrices[item.level + 1 :]
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            matrices.append(item.get_matrix().multiply(matrices[-1]))
        elif item.type == raw.FPDF_PAGEOBJ_IMAGE:
            columns, rows = item.get_px_size()
            check_pixels(max(columns, 1), max(rows, 1), limits, name)
            images += _place(item.get_matrix().multiply(matrices[-1]), columns, rows)
        elif item.type == raw.FPDF_PAGEOBJ_TEXT:
            has_type |= raw.FPDFTextObj_GetTextRenderMode(item) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
        else:
            has_type = True
    return images, has_type


def _place(matrix: Any, columns: int, rows: int) -> list[_Placed]:
    left, top, right, bottom = matrix.on_rect(0, 0, 1, 1)
    along, up = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    width, height = right - left, bottom - top
    if not (min(width, height, along, up, columns, rows) > 0 and math.isfinite(width * height)):
        return []
    across, down = columns / along, rows / up
    if abs(matrix.b) > abs(matrix.a):
        across, down = down, across
    return [_Placed(left, top, width, height, across * width, down * height)]


def _check_images_decode(page: Any, name: str) -> None:
    """PDFium draws nothing for an image that it cannot decode, which must not pass for a blank page."""
    for image in page.get_objects(filter=[raw.FPDF_PAGEOBJ_IMAGE]):
        bitmap = raw.FPDFImageObj_GetBitmap(image)
        if not bitmap:
            raise damaged(name, "an image in the PDF cannot be decoded")
        raw.FPDFBitmap_Destroy(bitmap)

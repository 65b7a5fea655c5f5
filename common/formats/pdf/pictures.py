"""An image file as a PDF without text. What was stored without loss stays so.

PDF libraries hold every new image in memory until they save, so this simple file is written directly.
"""

import io
import struct
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import numpy.typing as npt
from PIL import Image, TiffImagePlugin

from warraq.common.arrays import is_bilevel
from warraq.common.document import Page
from warraq.common.errors import InputError
from warraq.common.formats.contents import Contents
from warraq.common.formats.pdf.field_values import print_value
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans
from warraq.common.inputs.images import ImageScans
from warraq.common.inputs.opening import open_source
from warraq.common.inputs.pixels import orientation, square_size, upright_pixels
from warraq.common.stages import Scan

_USUAL_DPI = 300
_LONGEST_PAGE = 14_400
"""In points; Acrobat shows no more."""
_LOSSY = ("WEBP", "HEIF", "AVIF", "JPEG", "MPO", "JPEG2000")
_WEBP_HEAD = 1 << 20
_GROWTH = 2
"""PDF's codecs are older, and need more bytes for the same quality."""
_JPEG_QUALITIES = (90, 75, 60)
_DRAWN_PAGE_BYTES = 0.25
"""For each pixel of a PDF's page that is drawn anew. Type on white is lossless within that."""
_A4 = (595.0, 842.0)
_SPACES = {1: "/DeviceGray", 3: "/DeviceRGB", 4: "/DeviceCMYK"}
_PROFILE_SPACES = {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}
_UPRIGHT = {
    1: "1 0 0 1 0 0",
    2: "-1 0 0 1 1 0",
    3: "-1 0 0 -1 1 1",
    4: "1 0 0 -1 0 1",
    5: "0 -1 -1 0 1 1",
    6: "0 -1 1 0 0 1",
    7: "0 1 1 0 0 0",
    8: "0 1 -1 0 1 0",
}
"""For each EXIF orientation, the matrix that sets the stored image upright in the unit square."""


@dataclass(frozen=True)
class _Picture:
    data: bytes
    size: tuple[int, int]
    channels: int
    entries: str
    orientation: int = 1


class _Writer:
    """Object 1 is the catalogue and object 2 the page tree; both are written last."""

    def __init__(self, out: BinaryIO) -> None:
        self._out = out
        self._offsets = [0, 0]
        self._pages: list[str] = []
        out.write(b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n")

    def add(self, entries: str, stream: bytes | None = None, number: int = 0) -> str:
        if not number:
            self._offsets.append(0)
            number = len(self._offsets)
        self._offsets[number - 1] = self._out.tell()
        if stream is None:
            self._out.write(f"{number} 0 obj\n<< {entries} >>\nendobj\n".encode())
        else:
            self._out.write(f"{number} 0 obj\n<< {entries} /Length {len(stream)} >>\nstream\n".encode())
            self._out.writelines([stream, b"\nendstream\nendobj\n"])
        return f"{number} 0 R"

    def add_page(self, size: tuple[float, float], entries: str = "/Resources << >>") -> None:
        box = f"/MediaBox [0 0 {size[0]:.4f} {size[1]:.4f}]"
        self._pages.append(self.add(f"/Type /Page /Parent 2 0 R {box} {entries}"))

    def finish(self) -> None:
        self.add("/Type /Catalog /Pages 2 0 R", number=1)
        self.add(f"/Type /Pages /Count {len(self._pages)} /Kids [{' '.join(self._pages)}]", number=2)
        count, start = len(self._offsets) + 1, self._out.tell()
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        self._out.write(f"xref\n0 {count}\n0000000000 65535 f \n{table}".encode())
        self._out.write(f"trailer\n<< /Size {count} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n".encode())


def write_pictures(contents: Contents, original: Path | bytes, out: BinaryIO, archival: bool) -> None:
    """A PDF's pages are drawn as images. If `archival`, only what PDF/A allows is copied as it is stored."""
    # The file has been read already, perhaps under raised limits.
    pixels = max([DEFAULT_LIMITS.pixels, *(page.width * page.height for page in contents.pages)])
    limits = Limits(pixels=pixels, pages=sys.maxsize, bytes=sys.maxsize)
    writer = _Writer(out)
    with open_scans(original, contents.name, limits) as scans, open_source(original, contents.name) as file:
        for page in contents.pages:
            try:
                if isinstance(scans, ImageScans):
                    with scans.image(page.number) as (image, _):
                        width, height, dpi = square_size(image)
                        is_allowed = not archival or (image.mode != "CMYK" and image.format != "JPEG2000")
                        picture = (is_allowed and _as_stored(image, file)) or _encoded(
                            image, _budget(image, file)
                        )
                        profile = image.info.get("icc_profile") if not archival else None
                else:
                    scan, profile = scans.page(page.number), None
                    (height, width), dpi = scan.pixels.shape[:2], scan.dpi
                    picture = _encoded(
                        _with_values(scan, contents), round(_DRAWN_PAGE_BYTES * width * height)
                    )
            except InputError:
                if page.error is None:
                    raise
                writer.add_page(_A4)  # It keeps the later pages at their numbers.
                continue
            _add_picture(writer, picture, profile, _page_size(page, picture, (width, height), dpi))
    writer.finish()


def _with_values(scan: Scan, contents: Contents) -> Image.Image:
    image = Image.fromarray(scan.pixels)
    printed = [print_value(image, typed, scan.dpi or _USUAL_DPI) for typed in scan.typed]
    if not all(printed):
        contents.notices.append(
            f"{contents.name}, page {scan.number}: a field's Arabic value can be searched but not seen; "
            "install FriBiDi and the font DejaVu Sans"
        )
    return image


def _page_size(
    page: Page, picture: _Picture, size: tuple[int, int], dpi: float | None
) -> tuple[float, float]:
    is_wide = (picture.size[0] > picture.size[1]) != (picture.orientation >= 5)
    width, height = (page.width, page.height) if page.width and page.height else sorted(size, reverse=is_wide)
    points = min(72 / (dpi or _USUAL_DPI), _LONGEST_PAGE / max(width, height))
    return width * points, height * points


def _add_picture(writer: _Writer, picture: _Picture, profile: object, size: tuple[float, float]) -> None:
    space = _SPACES[picture.channels]
    if isinstance(profile, bytes) and profile[16:20] == _PROFILE_SPACES[picture.channels]:
        space = f"[/ICCBased {writer.add(f'/N {picture.channels} /Alternate {space}', profile)}]"
    image = writer.add(
        f"/Type /XObject /Subtype /Image /Width {picture.size[0]} /Height {picture.size[1]} "
        f"/ColorSpace {space} {picture.entries}",
        picture.data,
    )
    drawing = f"q {size[0]:.4f} 0 0 {size[1]:.4f} 0 0 cm {_UPRIGHT[picture.orientation]} cm /Scan Do Q"
    content = writer.add("", drawing.encode())
    writer.add_page(size, f"/Resources << /XObject << /Scan {image} >> >> /Contents {content}")


def _as_stored(image: Image.Image, file: BinaryIO) -> _Picture | None:
    """JPEG and JPEG 2000 go into a PDF byte for byte."""
    if image.format in ("JPEG", "MPO"):
        entries = "/Filter /DCTDecode /BitsPerComponent 8"
        if image.mode == "CMYK":
            entries += " /Decode [1 0 1 0 1 0 1 0]"  # JPEG files hold CMYK inverted.
    elif image.format == "JPEG2000" and image.mode in ("L", "RGB") and getattr(image, "codec", "") == "jp2":
        entries = "/Filter /JPXDecode"
    else:
        return None
    file.seek(0)
    return _Picture(file.read(), image.size, len(image.getbands()), entries, orientation(image))


def _budget(image: Image.Image, file: BinaryIO) -> int | None:
    """How many bytes a picture that has been through a lossy codec may take. None for any other."""
    file.seek(0)
    if image.format not in _LOSSY or (image.format == "WEBP" and b"VP8 " not in file.read(_WEBP_HEAD)):
        return None
    return _GROWTH * file.seek(0, io.SEEK_END)


def _lossy(pixels: npt.NDArray[np.uint8], budget: int) -> _Picture:
    """JPEG where a good one fits, since it shows fastest; JPEG 2000 can meet any size."""
    image, channels = Image.fromarray(pixels), 1 if pixels.ndim == 2 else 3
    for quality in _JPEG_QUALITIES:
        image.save(file := io.BytesIO(), "JPEG", quality=quality, optimize=True)
        if file.tell() <= budget:
            return _Picture(file.getvalue(), image.size, channels, "/Filter /DCTDecode /BitsPerComponent 8")
    settings = {"quality_layers": [pixels.size / budget], "irreversible": True, "mct": int(channels == 3)}
    image.save(file := io.BytesIO(), "JPEG2000", **settings)
    return _Picture(file.getvalue(), image.size, channels, "/Filter /JPXDecode")


def _encoded(image: Image.Image, budget: int | None) -> _Picture:
    """Black and white as CCITT group 4, anything else as PNG's deflate, unless that is over the budget."""
    pixels = upright_pixels(image, image.size)
    size, channels = (pixels.shape[1], pixels.shape[0]), 1 if pixels.ndim == 2 else 3
    file = io.BytesIO()
    if channels == 1 and is_bilevel(pixels):
        Image.fromarray(pixels == 0).save(file, "TIFF", compression="group4", strip_size=2**31 - 1)
        file.seek(0)
        tags = TiffImagePlugin.TiffImageFile(file).tag_v2
        (start,), (length,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
        fax = f"/Filter /CCITTFaxDecode /DecodeParms << /K -1 /Columns {size[0]} /Rows {size[1]} >>"
        return _Picture(file.getvalue()[start : start + length], size, 1, f"{fax} /BitsPerComponent 1")
    Image.fromarray(pixels).save(file, "PNG", compress_level=4)
    if budget is not None and file.tell() > budget:
        return _lossy(pixels, budget)
    predictor = f"/DecodeParms << /Predictor 15 /Colors {channels} /Columns {size[0]} >>"
    entries = f"/Filter /FlateDecode {predictor} /BitsPerComponent 8"
    return _Picture(_png_pixels(file.getvalue()), size, channels, entries)


def _png_pixels(png: bytes) -> bytes:
    chunks, at = [], 8
    while at < len(png):
        length, kind = struct.unpack_from(">I4s", png, at)
        if kind == b"IDAT":
            chunks.append(png[at + 8 : at + 8 + length])
        at += length + 12
    return b"".join(chunks)

"""One image in every form that a scanner may save it in."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pikepdf
from PIL import Image, ImageDraw, ImageFilter, ImageOps

from tests.formats.documents import encoded
from warraq.common.inputs import open_scans

# Drawn for these tests and saved with pillow-heif; the decoder that Warraq depends on cannot write one.
HEIC = (Path(__file__).parent / "turned.heic").read_bytes()


def _picture():
    image = Image.new("L", (121, 83), 255)
    draw = ImageDraw.Draw(image)
    draw.rectangle((5, 5, 50, 30), fill=0)
    draw.ellipse((60, 40, 110, 75), fill=110)
    draw.line((0, 82, 120, 0), fill=0)
    return image.filter(ImageFilter.GaussianBlur(1))


GREY = _picture()
BILEVEL = GREY.convert("1")


def decoded(content, number=1):
    with open_scans(content, "scan") as scans:
        assert len(scans) >= number
        return scans.page(number)


def tiff_of(first, *others, **settings):
    return encoded(first, "TIFF", save_all=True, append_images=[image.copy() for image in others], **settings)


def saved(pdf, **settings):
    file = io.BytesIO()
    pdf.save(file, **settings)
    return file.getvalue()


def pdf_of(*images, dpi=300, before=b"", after=b""):
    """As a scanner writes it: the sizes are rounded, so they do not quite match the pixels."""
    pdf = pikepdf.new()
    for image in images:
        width, height = (round(side * 72 / dpi, 2) for side in image.size)
        page = pdf.add_blank_page(page_size=(width, height))
        page.Resources.XObject = pikepdf.Dictionary(Scan=image_object(pdf, image))
        page.Resources.Font = pikepdf.Dictionary(
            F=pikepdf.Dictionary(
                Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
            )
        )
        page.Contents = pdf.make_stream(
            before + f" q {width} 0 0 {height} 0 0 cm /Scan Do Q ".encode() + after
        )
    return pdf


def image_object(pdf, image):
    return pdf.make_stream(
        zlib.compress(image.tobytes(), 1),
        Type=pikepdf.Name.XObject,
        Subtype=pikepdf.Name.Image,
        Width=image.width,
        Height=image.height,
        ColorSpace=pikepdf.Name.DeviceGray,
        BitsPerComponent=1 if image.mode == "1" else 8,
        Filter=pikepdf.Name.FlateDecode,
    )


def _deep(image):
    return Image.fromarray(np.array(image).astype(np.uint16) * 257)


def _white_is_zero(inverted):
    black_is_zero = struct.pack("<HHII", 262, 3, 1, 1)
    tiff = encoded(inverted, "TIFF")
    assert tiff.count(black_is_zero) == 1
    return tiff.replace(black_is_zero, struct.pack("<HHII", 262, 3, 1, 0))


def _ink_on_nothing(image):
    return Image.merge("LA", [Image.new("L", image.size), ImageOps.invert(image)])


def _form(kind, change=lambda image: image, **settings):
    return lambda image: encoded(change(image), kind, **settings)


def _as(mode):
    return lambda image: image.convert(mode)


LOSSLESS = {
    "png": _form("PNG", dpi=(300, 300)),
    "png 16-bit": _form("PNG", _deep),
    "png palette": _form("PNG", _as("P")),
    "png alpha": _form("PNG", _ink_on_nothing),
    "png bilevel": _form("PNG"),
    "tiff": _form("TIFF", dpi=(300, 300)),
    "tiff big": _form("TIFF", big_tiff=True),
    "tiff lzw rgb": _form("TIFF", _as("RGB"), compression="tiff_lzw"),
    "tiff deflate rgba": _form("TIFF", _as("RGBA"), compression="tiff_adobe_deflate"),
    "tiff packbits palette": _form("TIFF", _as("P"), compression="packbits"),
    "tiff cmyk": _form("TIFF", _as("CMYK"), compression="tiff_lzw"),
    "tiff 16-bit": _form("TIFF", _deep, compression="tiff_lzw"),
    "tiff float": _form("TIFF", lambda image: Image.fromarray(np.array(image, np.float32) / 255)),
    "tiff white is zero": lambda image: _white_is_zero(ImageOps.invert(image)),
    "tiff 16-bit white is zero": lambda image: _white_is_zero(_deep(ImageOps.invert(image))),
    "tiff g3 bilevel": _form("TIFF", compression="group3"),
    "tiff g4 bilevel": _form("TIFF", compression="group4"),
    "tiff g4 bilevel white is zero": _form("TIFF", compression="group4", tiffinfo={262: 0}),
    "jp2": _form("JPEG2000"),
    "j2k 16-bit": _form("JPEG2000", _deep, no_jp2=True),
    "webp": _form("WEBP", lossless=True, method=0),
    "bmp": _form("BMP"),
    "bmp bilevel": _form("BMP"),
    "pgm": _form("PPM"),
    "pgm 16-bit": _form("PPM", _deep),
    "pbm bilevel": _form("PPM"),
    "ppm": _form("PPM", _as("RGB")),
    "gif": _form("GIF"),
    "pdf": lambda image: saved(pdf_of(image)),
    "pdf g4 bilevel": _form("PDF", resolution=200),
}
LOSSY = {
    "jpeg": _form("JPEG", quality=85),
    "jpeg progressive rgb": _form("JPEG", _as("RGB"), quality=85, progressive=True),
    "jpeg cmyk": _form("JPEG", _as("CMYK"), quality=85),
    "tiff jpeg": _form("TIFF", _as("RGB"), compression="jpeg", quality=85),
    "jp2 lossy": _form("JPEG2000", irreversible=True, quality_mode="dB", quality_layers=[42]),
    "webp lossy": _form("WEBP", quality=85, method=0),
    "avif": _form("AVIF", quality=80, speed=10),
    "pdf jpeg": _form("PDF", resolution=300, quality=85),
}

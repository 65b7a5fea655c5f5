import io
import logging
import struct
import zlib
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, TiffImagePlugin

from tests.formats.documents import document_of, encoded
from tests.formats.scans import BILEVEL, GREY, HEIC, LOSSLESS, LOSSY, decoded, tiff_of
from warraq.common.document import Page
from warraq.common.errors import InputError, SettingError
from warraq.common.formats import render
from warraq.common.inputs import Limits, open_scans


@pytest.mark.parametrize("form", LOSSLESS)
def test_lossless_forms_give_the_very_pixels(form):
    for image in (BILEVEL,) if "bilevel" in form else (GREY, BILEVEL.convert("L")):
        assert np.array_equal(decoded(LOSSLESS[form](image)).pixels, np.array(image.convert("L")))


@pytest.mark.parametrize("form", LOSSY)
def test_lossy_forms_give_nearly_the_pixels(form):
    pixels = Image.fromarray(decoded(LOSSY[form](GREY)).pixels).convert("L")
    assert np.abs(np.array(pixels, int) - np.array(GREY)).mean() < 4


def test_heic_is_read_upright():
    """The file is 96 by 64, stored on its side, and black in its top left quarter when upright."""
    pixels = np.array(Image.fromarray(decoded(HEIC).pixels).convert("L"))
    assert pixels.shape == (64, 96)
    assert pixels[:28, :44].max() < 40
    assert pixels[36:].min() > 215


def test_colour_is_kept():
    assert decoded(encoded(Image.new("RGB", (9, 9), (200, 30, 10)), "PNG")).pixels[0, 0].tolist() == [
        200,
        30,
        10,
    ]


@pytest.mark.parametrize(("mode", "clear"), [("RGBA", None), ("LA", None), ("P", 0), ("L", 0), ("I;16", 0)])
def test_transparency_goes_on_white(mode, clear):
    scan = decoded(encoded(Image.new(mode, (8, 8)), "PNG", transparency=clear))
    assert scan.pixels.min() == 255


def test_twelve_bits_stored_in_sixteen_are_not_black():
    deep = Image.fromarray(np.array(GREY).astype(np.uint16) << 4)
    assert np.array_equal(decoded(encoded(deep, "TIFF")).pixels, np.array(GREY))


COLOUR = np.dstack([GREY, GREY.rotate(180), np.array(GREY) // 2])


def _deep_tiff(samples, order="<", planar=False, tiled=False, deflated=False, tags=()):
    """Pillow cannot write 16-bit colour."""
    height, width, count = samples.shape
    rows, columns = 32, 48 if tiled else width
    if tiled:
        samples = np.pad(samples, ((0, -height % rows), (0, -width % columns), (0, 0)))
    parts = [
        plane[top : top + rows, left : left + columns]
        for plane in (np.dsplit(samples, count) if planar else [samples])
        for top in range(0, height, rows)
        for left in range(0, width, columns)
    ]
    if deflated:
        parts = [
            zlib.compress(np.diff(part, axis=1, prepend=0).astype(f"{order}u2").tobytes()) for part in parts
        ]
    else:
        parts = [part.astype(f"{order}u2").tobytes() for part in parts]
    starts, lengths = np.cumsum([8, *map(len, parts)]).tolist(), list(map(len, parts))
    entries = {256: [width], 257: [height], 258: [16] * count, 262: [2], 277: [count], 284: [1 + planar]}
    entries |= {259: [8], 317: [2]} if deflated else {259: [1]}
    entries |= (
        {322: [columns], 323: [rows], 324: starts[:-1], 325: lengths}
        if tiled
        else {278: [rows], 273: starts[:-1], 279: lengths}
    )
    body, directory = b"".join(parts), b""
    for tag, values in sorted((entries | dict(tags)).items()):
        directory += struct.pack(
            f"{order}HHII", tag, 4, len(values), 8 + len(body) if values[1:] else values[0]
        )
        body += struct.pack(f"{order}{len(values)}I", *values)
    head = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(body))
    return head + body + struct.pack(f"{order}H", len(directory) // 12) + directory + bytes(4)


def _by_opencv(suffix, *settings):
    return lambda samples: cv2.imencode(suffix, samples[..., ::-1], settings)[1].tobytes()


def _opaque(samples, level):
    return np.dstack([samples, np.full(samples.shape[:2], level, np.uint16)])


DEEP_COLOUR = {
    "tiff": _deep_tiff,
    "tiff lzw": _by_opencv(".tif"),
    "tiff big-endian": lambda samples: _deep_tiff(samples, ">", deflated=True),
    "tiff tiles": lambda samples: _deep_tiff(samples, tiled=True, deflated=True),
    "tiff planes": lambda samples: _deep_tiff(samples, planar=True),
    "tiff deflated planes": lambda samples: _deep_tiff(samples, ">", planar=True, deflated=True),
    "tiff alpha": lambda samples: _deep_tiff(_opaque(samples, samples.max()), tags={338: [2]}),
    "tiff full alpha": lambda samples: _deep_tiff(_opaque(samples, 65535), tags={338: [1]}),
    "tiff cmyk": lambda samples: _deep_tiff(_opaque(samples.max() - samples, 0), tags={262: [5]}),
    "tiff turned": lambda samples: _deep_tiff(np.rot90(samples), tags={274: [6]}),
    "png": _by_opencv(".png"),
    "ppm": _by_opencv(".ppm"),
    "jp2": _by_opencv(".jp2", cv2.IMWRITE_JPEG2000_COMPRESSION_X1000, 1000),
}


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
@pytest.mark.parametrize("form", DEEP_COLOUR)
def test_colour_of_any_depth_in_sixteen_bits_keeps_its_light(form, bits, capfd):
    data = DEEP_COLOUR[form](COLOUR.astype(np.uint16) << (bits - 8))
    # Pillow rounds these two to eight bits, where it cuts the others short.
    assert np.abs(decoded(data).pixels - COLOUR.astype(int)).max() <= (form in ("ppm", "jp2") and bits == 16)
    assert not capfd.readouterr().err


@pytest.mark.parametrize("form", ["tiff turned", "jp2"])
def test_deep_colour_is_as_light_in_a_pdf(form):
    data = DEEP_COLOUR[form](COLOUR.astype(np.uint16) << 4)
    assert np.array_equal(decoded(render(document_of(Page(1, *GREY.size)), "pdf", data)).pixels, COLOUR)


@pytest.mark.parametrize("bits", [12, 16])
def test_deep_colour_gets_square_pixels(bits):
    samples = COLOUR.astype(np.uint16) << (bits - 8)
    scan = decoded(_deep_tiff(samples, tags={274: [6], 282: [200], 283: [100]}))
    assert (scan.pixels.shape, scan.dpi) == ((GREY.width, 2 * GREY.height, 3), 200)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize(
    ("orientation", "stored"), list(enumerate([None, 0, 3, 1, 5, 2, 6, 4], 1)), ids=list("12345678")
)
def test_exif_orientation_is_honoured(kind, orientation, stored):
    exif = Image.Exif()
    exif[0x0112] = orientation
    image = GREY if stored is None else GREY.transpose(stored)
    pixels = Image.fromarray(decoded(encoded(image, kind, exif=exif)).pixels).convert("L")
    assert np.abs(np.array(pixels, int) - np.array(GREY)).mean() < 6


def test_damaged_exif_does_no_harm():
    assert decoded(encoded(GREY, "JPEG", exif=b"Exif\0\0nonsense")).pixels.shape == GREY.size[::-1]


@pytest.mark.parametrize(("orientation", "shape"), [(1, (104, 200)), (6, (200, 104))])
def test_a_fax_gets_square_pixels(orientation, shape):
    fax = encoded(
        Image.new("1", (200, 50)), "TIFF", compression="group3", dpi=(204, 98), tiffinfo={274: orientation}
    )
    scan = decoded(fax)
    assert (scan.pixels.shape, scan.dpi) == (shape, 204)


@pytest.mark.parametrize("dpi", [(0, 0), (1, 1), (300, 1), (70_000, 70_000), (60, 4000)])
def test_an_absurd_resolution_is_ignored(dpi):
    scan = decoded(encoded(GREY, "TIFF", dpi=dpi))
    assert (scan.pixels.shape, scan.dpi) == (GREY.size[::-1], None)


def test_tiff_pages_come_in_any_order_each_with_its_own_mode():
    pages = [GREY.convert("P"), BILEVEL.resize((50, 70)), GREY.convert("RGB")]
    with open_scans(tiff_of(*pages), "book") as scans:
        assert len(scans) == 3
        for number in (3, 1, 2, 1):
            scan = scans.page(number)
            assert scan.number == number
            assert np.array_equal(scan.pixels, np.array(pages[number - 1].convert("L")))
        with pytest.raises(InputError, match="no page 4"):
            scans.page(4)


@pytest.mark.parametrize("settings", [{}, {"compression": "tiff_lzw"}, {"big_tiff": True}])
def test_a_later_page_of_a_tiff_on_disk_is_found(settings, tmp_path):
    (path := tmp_path / "book.tif").write_bytes(tiff_of(GREY, GREY.rotate(90), GREY.rotate(180), **settings))
    assert np.array_equal(decoded(path, 3).pixels, np.array(GREY.rotate(180)))


def test_a_thumbnail_is_not_a_page():
    file = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(file) as tiff:
        for image, role in ((GREY.resize((8, 8)), 1), (GREY, 0), (GREY.resize((16, 16)), 1)):
            image.save(tiff, "TIFF", tiffinfo={254: role})
            tiff.newFrame()
    with open_scans(file.getvalue(), "pyramid") as scans:
        assert (len(scans), scans.page(1).pixels.shape) == (1, GREY.size[::-1])


@pytest.mark.parametrize("compression", ["raw", "group4"])
def test_a_cut_tiff_never_passes_for_a_shorter_one(compression):
    whole = tiff_of(*[BILEVEL.resize((40, 30))] * 3, compression=compression).rstrip(b"\0")
    for length in range(8, len(whole) - 20, 3):
        with (
            pytest.raises(InputError, match="book: the file is damaged"),
            open_scans(whole[:length], "book") as scans,
        ):
            len(scans)


@pytest.mark.parametrize("form", [*LOSSLESS, *LOSSY])
def test_a_cut_file_is_refused(form, capfd):
    whole = (LOSSLESS | LOSSY)[form](BILEVEL if "bilevel" in form else GREY)
    with pytest.raises(InputError, match="scan: the file is damaged or cut short"):
        decoded(whole[: len(whole) * 2 // 3])
    assert not capfd.readouterr().err


def test_bad_rows_in_a_fax_give_one_warning(capfd, caplog):
    image = Image.new("1", (400, 300), 1)
    ImageDraw.Draw(image).ellipse((0, 0, 400, 300), fill=0)
    fax = bytearray(encoded(image, "TIFF", compression="group3"))
    fax[200:260] = b"\x01\x80\x55" * 20
    with caplog.at_level(logging.WARNING):
        assert decoded(bytes(fax)).pixels.shape == (300, 400)
    assert caplog.messages == ["scan: some rows of the image are damaged; text may be missing"]
    assert not capfd.readouterr().err


def _png_header(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR" + struct.pack(">II5B", width, height, 1, 0, 0, 0, 0))
        + chunk(b"IDAT")
    )


@pytest.mark.parametrize(
    ("content", "limits", "cause"),
    [
        (b"", Limits(), "empty"),
        (b"BMW and P1 are text", Limits(), "not an image or a PDF"),
        (Path("no such file"), Limits(), "No such file"),
        (Path(__file__).parent, Limits(), "not an ordinary file"),
        (_png_header(30_000, 30_000), Limits(), "over the limit of 400,000,000"),
        (_png_header(40_000, 10), Limits(), "32,000 a side"),
        (tiff_of(GREY, GREY), Limits(pages=1), "limit of 1 pages"),
        (tiff_of(GREY.resize((5, 5)), GREY), Limits(pixels=100), "limit of 100;"),
        (tiff_of(GREY), Limits(bytes=100), "limit of 100 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_counting_refuses_bad_files_by_name_and_cause(content, limits, cause):
    with (
        pytest.raises(InputError, match=f"^مسح.png: .*{cause}"),
        open_scans(content, "مسح.png", limits) as scans,
    ):
        len(scans)


def test_our_limit_stands_in_for_pillows_without_changing_it(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert decoded(tiff_of(GREY, compression="tiff_lzw")).pixels.size > 20
    assert Image.MAX_IMAGE_PIXELS == 10
    with open_scans(_png_header(9000, 14_000), "a broadsheet at 600 dpi") as scans:
        assert len(scans) == 1


def test_limits_must_be_positive():
    with pytest.raises(SettingError, match="pages"):
        Limits(pages=0)


@pytest.mark.parametrize(("code", "name"), [(50001, "WebP"), (34712, "JPEG 2000"), (50002, "JPEG XL")])
def test_an_unsupported_compression_is_named(code, name):
    plain = b"\x03\x01\x03\x00\x01\x00\x00\x00\x01\x00"
    data = encoded(Image.new("L", (8, 8)), "TIFF").replace(plain, plain[:8] + code.to_bytes(2, "little"))
    with (
        pytest.raises(InputError, match=f"a.tif: TIFF with {name} compression is not supported"),
        open_scans(data, "a.tif") as scans,
    ):
        len(scans)

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pikepdf
import pytest
from PIL import Image

from tests.formats.scans import BILEVEL, GREY, decoded, image_object, pdf_of, saved
from warraq.common.errors import InputError
from warraq.common.inputs import Limits, open_scans

OLD_LAYER = b"BT 3 Tr /F 9 Tf 2 5 Td (stale) Tj ET"


@pytest.mark.parametrize("dpi", [72, 150, 300, 437, 600])
@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_page_gives_its_scans_own_pixels_as_shown(dpi, rotation):
    pdf = pdf_of(BILEVEL.rotate(rotation, expand=True), dpi=dpi, after=OLD_LAYER)
    pdf.pages[0].Rotate = rotation
    scan = decoded(saved(pdf))
    assert np.array_equal(scan.pixels, np.array(BILEVEL.convert("L")))
    assert scan.dpi == dpi


def test_a_scan_inside_a_form_and_margins_keeps_its_pixels():
    inner, pdf = pdf_of(BILEVEL), pikepdf.new()
    page = pdf.add_blank_page(page_size=(20, 15))
    page.Resources.XObject = pikepdf.Dictionary(Form=pdf.copy_foreign(inner.pages[0].as_form_xobject()))
    page.Contents = pdf.make_stream(b"0.5 0 0 0.5 2.43 2.61 cm /Form Do")
    scan = decoded(saved(pdf))
    assert scan.dpi == 600
    assert np.array_equal(scan.pixels[20 : 20 + 83, 20 : 20 + 121], np.array(BILEVEL.convert("L")))


def test_the_finest_layer_of_a_compound_scan_sets_the_resolution():
    pdf = pdf_of(GREY.resize((30, 21)), dpi=100, after=b"21.6 0 0 15.12 0 0 cm /Ink Do")
    pdf.pages[0].Resources.XObject.Ink = image_object(pdf, BILEVEL.resize((180, 126)))
    assert decoded(saved(pdf)).dpi == 600


def test_type_is_drawn_at_300_dpi_whatever_its_illustrations():
    pdf = pdf_of(GREY, dpi=1200, after=b"BT /F 12 Tf 20 40 Td (type) Tj ET")
    pdf.pages[0].MediaBox = [0, 0, 72, 72]
    scan = decoded(saved(pdf))
    assert (scan.dpi, scan.pixels.shape) == (300, (300, 300))
    assert scan.pixels[:150].min() == 0


def test_a_huge_page_is_refused_unless_its_scan_is_small():
    pdf = pdf_of(GREY, GREY, dpi=1)
    assert decoded(saved(pdf), 2).pixels.shape == GREY.size[::-1]
    pdf.add_blank_page(page_size=(14_400, 14_400))
    with (
        pytest.raises(InputError, match=r"a, page 3: .* over the limit"),
        open_scans(saved(pdf), "a") as scans,
    ):
        len(scans)


def test_a_huge_image_on_a_small_page_is_refused_before_it_is_decoded():
    pdf = pdf_of(GREY)
    pdf.pages[0].Resources.XObject.Scan.Width = pdf.pages[0].Resources.XObject.Scan.Height = 30_000
    with pytest.raises(InputError, match="30,000 x 30,000 pixels is over the limit"):
        decoded(saved(pdf))


def test_too_many_pages_are_refused():
    with (
        pytest.raises(InputError, match="1 pages"),
        open_scans(saved(pdf_of(GREY, GREY)), "a", Limits(pages=1)) as scans,
    ):
        len(scans)


def test_only_a_password_to_open_is_an_obstacle():
    assert decoded(saved(pdf_of(GREY), encryption=pikepdf.Encryption(owner="secret"))).pixels.min() == 0
    with pytest.raises(InputError, match="scan: the PDF is encrypted"):
        decoded(saved(pdf_of(GREY), encryption=pikepdf.Encryption(owner="secret", user="secret")))


def test_a_cut_linearised_pdf_is_refused_despite_its_early_end_mark():
    whole = saved(pdf_of(GREY, GREY.rotate(9)), linearize=True)
    with pytest.raises(InputError, match="cut short"):
        decoded(whole[:-900])


def test_padding_round_a_pdf_does_no_harm():
    assert decoded(b"\r\n" * 9 + saved(pdf_of(GREY)) + b"\0" * 5000).pixels.min() == 0


def test_an_undecodable_scan_is_not_taken_for_a_blank_page():
    pdf = pdf_of(GREY, Image.new("L", (50, 50), 255))
    pdf.pages[0].Resources.XObject.Scan.write(b"not a JPEG", filter=pikepdf.Name.DCTDecode)
    with pytest.raises(InputError, match=r"page 1: .*cannot be decoded"):
        decoded(saved(pdf), 1)
    assert decoded(saved(pdf), 2).pixels.min() == 255


def test_threads_may_decode_at_once():
    content = saved(pdf_of(GREY))
    with ThreadPoolExecutor(4) as threads:
        assert all(
            np.array_equal(scan.pixels, np.array(GREY)) for scan in threads.map(decoded, [content] * 40)
        )

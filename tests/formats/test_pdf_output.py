import io
import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms

from tests.formats.documents import (
    blank_scan,
    document_of,
    encoded,
    page_of,
    pdfium_lines,
    pdfium_search,
    pdfium_text,
    poppler_lines,
)
from tests.formats.scans import BILEVEL, GREY, HEIC, LOSSLESS, LOSSY, decoded, pdf_of, saved, tiff_of
from warraq.common.document import Page
from warraq.common.errors import InputError, SettingError
from warraq.common.formats import render
from warraq.common.formats.pdf import font

LINES = [
    unicodedata.normalize("NFC", line)
    for line in (
        "لا سلام على الأولاد في الآخرة ولا في الإعلام عندهم جميعا",
        "في عام 1994 صدر العدد ١٢٣ من المجلة",
        "كان ذلك سنة 1994، ثم 2001. وبعدها 1990-1995 بنسبة 3.5% فقط",
        "قالت شركة Microsoft إن النظام جاهز",
        "زار مدينة New York ثم عاد إلى بلده سالما",
        "قال (وهو صادق) كلاما «جميلا» في [الكتاب] أيضاً، نعم.",
        "طائرة B52 وموقع www.example.com في وباء COVID-19 هنا",
        "وكالة (Associated Press) قالت في (1994) ذلك و 12 34 هنا",
        "The quick brown fox, 1994.",
        "كَتَبَ المُعَلِّمُ دَرْساً و ب ج",
        "1994 سنة 1415هـ و50 رجلا 77",
        'هل جاء؟ نعم! قال: "لا" ... - ثم',
        "في New York City",
    )
]
READERS = pytest.mark.parametrize("read", [poppler_lines, pdfium_lines])


def searchable(page):
    return render(document_of(page), "pdf", blank_scan(page))


def assert_found_in_place(pdf, page, text, slack=2):
    (box,) = [word.box for word in page.words() if word.text == text]
    (found,) = pdfium_search(pdf, text, page)
    for side in ("left", "top", "right", "bottom"):
        assert abs(getattr(found, side) - getattr(box, side)) <= slack


@READERS
@pytest.mark.parametrize(
    ("rotation", "skew"), [(0, 0), (90, 0), (180, 0), (270, 0), (0, 0.7), (0, -3), (90, 2), (180, -4)]
)
def test_text_copies_out_as_typed(read, rotation, skew):
    assert " ".join(read(searchable(page_of(LINES, rotation, skew)))) == " ".join(LINES)


@READERS
@pytest.mark.parametrize("skew", [-9, 7])
def test_steeply_skewed_lines_keep_their_words(read, skew):
    lines = [LINES[0]] * 8
    assert Counter(" ".join(read(searchable(page_of(lines, 0, skew)))).split()) == Counter(
        " ".join(lines).split()
    )


@READERS
@pytest.mark.parametrize("rotation", [90, 270])
def test_justified_lines_on_a_sideways_page_keep_their_order(read, rotation):
    lines = [f"سطر في عمود مضبوط {letter * 3}" for letter in "بتثجح"]
    assert read(searchable(page_of(lines, rotation))) == lines


WORDS = st.sampled_from(["كتاب", "لأن", "الإسلام", "1994", "٢٥", "3.5", "UNESCO", "أيضاً"])
ENDS = st.sampled_from(
    [("", "")] * 3 + [("", "،"), ("", "."), ("", "؟"), ("(", ")"), ("«", "»."), ('"', '":')]
)


@settings(max_examples=20)
@given(st.lists(st.tuples(WORDS, ENDS), min_size=1, max_size=6))
def test_any_mixture_of_words_and_punctuation_copies_out(parts):
    line = " في ".join(before + word + after for word, (before, after) in parts) + " هنا"
    lines = [LINES[0], line]
    pdf = searchable(page_of(lines))
    assert pdfium_lines(pdf) == poppler_lines(pdf) == lines


def test_ordinary_text_gets_no_hidden_marks_in_pdfium():
    line = "في عام 1994 قالت UNESCO لا، ثم سكتت."
    assert pdfium_text(searchable(page_of([line]))) == line


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_search_finds_words_at_their_place_end_to_end(rotation):
    page = page_of(LINES, rotation)
    pdf = searchable(page)
    for word in ("جميعا", "الأولاد", "الآخرة", "١٢٣", "Microsoft", "City"):
        assert_found_in_place(pdf, page, word)
    assert len(pdfium_search(pdf, "عام 1994 صدر", page)) == 1


@pytest.mark.parametrize(("skew", "slack"), [(0.7, 3), (-3, 25), (7, 35)])
def test_search_follows_a_skewed_line(skew, slack):
    page = page_of(LINES, skew=skew)
    assert_found_in_place(searchable(page), page, "جميعا", slack)


@pytest.mark.parametrize("form", [*LOSSLESS, *LOSSY, "heic"])
def test_the_scan_looks_the_same_under_its_text(form):
    original = HEIC if form == "heic" else (LOSSLESS | LOSSY)[form](BILEVEL if "bilevel" in form else GREY)
    before = decoded(original).pixels
    page = replace(page_of(["سطر"]), width=before.shape[1], height=before.shape[0])
    after = decoded(render(document_of(page), "pdf", original)).pixels
    # JPEG has two decoders and two ways from CMYK. PDF lacks the newer lossy codecs.
    if form.startswith("jpeg") or form in ("webp lossy", "avif"):
        before, after = (np.ravel(Image.fromarray(pixels).convert("L")) for pixels in (before, after))
        assert np.corrcoef(before, after)[0, 1] > 0.99
    else:
        assert np.array_equal(before, after)


def only_image(pdf):
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        assert not opened.check_pdf_syntax()
        image = opened.pages[0].Resources.XObject.Scan
        return image.read_raw_bytes(), str(image.Filter), repr(image.ColorSpace)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_jpeg_goes_in_byte_for_byte_and_upright(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    jpeg = encoded(GREY, "JPEG", exif=exif)
    pixels = decoded(jpeg).pixels
    pdf = render(document_of(Page(1, *pixels.shape[::-1])), "pdf", jpeg)
    assert only_image(pdf)[0] == jpeg
    assert np.abs(decoded(pdf).pixels.astype(int) - pixels).max() <= 2


def test_black_and_white_stays_small_and_colour_keeps_its_profile():
    document = document_of(Page(1, *GREY.size))
    assert only_image(render(document, "pdf", encoded(BILEVEL, "PNG")))[1] == "/CCITTFaxDecode"
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    colour = encoded(Image.new("RGB", GREY.size, "red"), "PNG", icc_profile=profile)
    assert "ICCBased" in only_image(render(document, "pdf", colour))[2]


@pytest.mark.parametrize("rotation", [0, 90, 180, 270, -90])
def test_a_pdf_keeps_its_pages_and_gets_text_where_it_is_shown(rotation):
    page = page_of(LINES)
    scan = Image.new("1", (page.width, page.height), 1).rotate(rotation, expand=True)
    pdf = pdf_of(scan, after=b"q 2 0 0 2 9 9 cm")
    sheet = pdf.pages[0]
    sheet.Rotate, sheet.CropBox, sheet.MediaBox = rotation, list(sheet.MediaBox), [900, 900, -50, -70]
    pdf.docinfo.Title = "عنوان"
    original = saved(pdf)
    result = render(document_of(page), "pdf", original)
    assert only_image(result) == only_image(original)
    with pikepdf.open(io.BytesIO(result)) as opened:
        assert opened.docinfo.Title == "عنوان"
    assert pdfium_lines(result) == poppler_lines(result) == LINES
    assert_found_in_place(result, page, "جميعا")


def test_an_old_text_layer_is_replaced_and_visible_type_is_kept():
    page = page_of(["نص جديد"])
    old = b"q BT 3 Tr /F 9 Tf 9 9 Td (stale) Tj ET Q BT /F 9 Tf 9 99 Td (stamp) Tj ET"
    original = saved(pdf_of(Image.new("1", (page.width, page.height), 1), after=old))
    once = render(document_of(page), "pdf", original)
    assert sorted(pdfium_lines(once)) == ["stamp", "نص جديد"]
    twice = render(document_of(page_of(["نص أحدث"])), "pdf", once)
    assert sorted(pdfium_lines(twice)) == ["stamp", "نص أحدث"]
    assert np.array_equal(decoded(twice).pixels, decoded(original).pixels)


def test_a_pdfs_restrictions_stay():
    original = saved(pdf_of(GREY), encryption=pikepdf.Encryption(owner="secret"))
    result = render(document_of(page_of(["سطر"])), "pdf", original)
    assert pikepdf.open(io.BytesIO(result)).is_encrypted
    assert pdfium_lines(result) == ["سطر"]


@pytest.mark.parametrize("pack", [tiff_of, lambda *images: saved(pdf_of(*images))])
def test_failed_pages_keep_their_scan_and_one_page_can_be_taken_alone(pack):
    original = pack(GREY, BILEVEL, GREY)
    document = document_of(
        page_of(["الأولى"]), Page(2, 0, 0, error="crashed"), page_of(["الثالثة"], number=3)
    )
    whole = render(document, "pdf", original)
    assert pdfium_lines(whole) == ["الأولى", "الثالثة"]
    assert np.array_equal(decoded(whole, 2).pixels, np.array(BILEVEL.convert("L")))
    assert pdfium_lines(render(document, "pdf", original, page=3)) == ["الثالثة"]
    with pytest.raises(InputError, match="page"):
        render(document, "pdf", pack(GREY))


def test_a_full_font_is_followed_by_another(monkeypatch):
    monkeypatch.setattr(font, "CODES_FOR_A_LINE", 0xFFFF - 40)
    pdf = searchable(page_of(LINES))
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        assert len(opened.pages[0].Resources.XObject.Warraq1.Resources.Font) > 2
    assert pdfium_lines(pdf) == LINES


def test_the_same_document_gives_the_same_bytes():
    assert searchable(page_of(LINES)) == searchable(page_of(LINES))


def test_a_pdf_needs_the_scan():
    with pytest.raises(SettingError, match="original"):
        render(document_of(page_of(LINES)), "pdf")


def _described(properties):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description xmlns:pdf="http://ns.adobe.com/pdf/1.3/" pdf:Keywords="عقد" {properties}'
        "</rdf:Description></rdf:RDF></x:xmpmeta>"
    )


@pytest.mark.parametrize(
    ("key", "properties", "encoding"),
    [
        *((key, ">", "utf-8") for key in ("GTS_PDFXVersion", "GTS_PDFXConformance", "GTS_PDFVTVersion")),
        ("ISO_PDFEVersion", ">", "utf-8"),
        (None, 'xmlns:pdfx="http://ns.adobe.com/pdfx/1.3/" pdfx:GTS_PDFXVersion="CLAIM">', "utf-8"),
        (None, 'xmlns:a="http://www.aiim.org/pdfa/ns/id/"><a:part>CLAIM</a:part>', "utf-8"),
        (None, '><part xmlns="http://www.aiim.org/pdfua/ns/id/">CLAIM</part>', "utf-16"),
        (None, "><pdfaid:part>CLAIM</pdfaid:part>", "utf-8"),
    ],
)
def test_a_claim_is_withdrawn_wherever_it_is_made(key, properties, encoding, caplog):
    pdf = pdf_of(GREY)
    pdf.docinfo.Title, pdf.Root.Metadata = "عقد", pdf.make_stream(_described(properties).encode(encoding))
    if key:
        pdf.docinfo[f"/{key}"] = "CLAIM"
    written = render(document_of(page_of(LINES[:1])), "pdf", saved(pdf, fix_metadata_version=False))
    with pikepdf.open(io.BytesIO(written)) as after:
        assert (dict(after.docinfo), after.open_metadata()["pdf:Keywords"]) == ({"/Title": "عقد"}, "عقد")
        assert b"CLAIM" not in after.Root.Metadata.read_bytes().replace(b"\0", b"")
    assert "claims no standard" in caplog.text

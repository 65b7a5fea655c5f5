"""PDFs that hold text of their own, fields, signatures and claims."""

import io
import subprocess
import unicodedata
from collections import Counter

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from click.testing import CliRunner
from lxml import etree
from pikepdf import Dictionary, Name
from PIL import Image, ImageFilter

import warraq
from ops.specimens import Specimen
from tests.formats.documents import encoded, pdfium_lines, poppler_lines
from tests.formats.typeset import Typeset
from warraq import Options
from warraq.cli import cli

LINES = [
    "يعلن مركز الوثائق عن دورة في ترميم الكتب",
    "تبدأ الدورة يوم 14 وتستمر 45 يوما كاملا",
    "ويتعلم فيها الطلاب تنظيف الورق وتجليده",
    "وتمنح شهادة لمن يحضر 40 درسا منها",
    "وللتسجيل يرجى مراجعة قسم التدريب",
]
WORDS = Counter(" ".join(LINES).split())
MAPS = {
    "garbled": lambda char: chr(0x100 + ord(char) % 200) if char != " " else char,
    "one letter": lambda char: unicodedata.normalize("NFKC", char)[::-1].replace("ر", "ز"),
    "one glyph": lambda char: "ن" if char == "\ufe98" else unicodedata.normalize("NFKC", char)[::-1],
    "digits": lambda char: unicodedata.normalize("NFKC", char)[::-1].replace("4", "7"),
}


def typeset(*mapped):
    made = Typeset(*mapped)
    made.page(LINES)
    return made


def read_and_written(data, **options):
    document = warraq.ocr(data, Options(**options))
    return document, warraq.render(document, "pdf", original=data)


def assert_look_alike(one, other):
    drawn = []
    for data in (one, other):
        (document := pdfium.PdfDocument(data)).init_forms()
        poppler = subprocess.run(["pdftoppm", "-r", "100", "-"], input=data, capture_output=True, check=True)
        drawn.append(([page.render(2).to_pil().tobytes() for page in document], poppler.stdout))
    assert drawn[0] == drawn[1]


def assert_each_word_once(pdf, words=WORDS):
    for extracted in (poppler_lines, pdfium_lines):
        assert Counter(" ".join(extracted(pdf)).split()) == words


def test_a_sound_layer_confirms_the_words_and_is_left_as_it_is():
    data = typeset().bytes()
    document, pdf = read_and_written(data)
    assert document.text.strip().splitlines() == LINES
    assert {word.reason for word in document.pages[0].words()} == {"text-layer"}
    assert (poppler_lines(pdf), pdfium_lines(pdf)) == (poppler_lines(data), pdfium_lines(data))
    with pikepdf.open(io.BytesIO(pdf)) as after, pikepdf.open(io.BytesIO(data)) as before:
        assert after.pages[0].Contents.read_bytes() == before.pages[0].Contents.read_bytes()


def test_a_sound_layer_reads_what_the_pixels_leave_in_doubt():
    made = Typeset()
    page = made.page([*LINES, "ويشرف عليها الأستاذ زياد الخريبكي"])
    # A white patch over the dots of one name.
    page.contents_add(b"1 g 200 95 52 4.3 re f")
    data = made.bytes()
    assert warraq.ocr(data).text.split()[-1] == "الخريبكي"
    assert warraq.ocr(data, Options(text_layer="ignore")).text.split()[-1] != "الخريبكي"


@pytest.mark.parametrize("fault", MAPS)
def test_the_pixels_win_over_a_wrong_layer_and_replace_it(fault):
    data = typeset(MAPS[fault]).bytes()
    assert Counter(" ".join(poppler_lines(data)).split()) != WORDS
    document, pdf = read_and_written(data)
    assert document.text.strip().splitlines() == LINES
    assert_each_word_once(pdf)
    assert_look_alike(data, pdf)


def test_replacing_one_pages_text_leaves_a_font_that_others_share():
    made = Typeset(MAPS["one letter"])
    made.page(LINES)
    made.page(["هذا نص سليم تماما"])
    _, pdf = read_and_written(made.bytes())
    assert_each_word_once(pdf, WORDS + Counter(["هذا", "نص", "سليم", "تماما"]))


def test_a_picture_of_text_beside_a_sound_layer_is_read_and_added():
    made = Typeset()
    page = made.page(LINES[::2])
    picture = Specimen.of_lines(LINES[1::2], "Amiri", 56).image.convert("L")
    page.Resources.XObject = Dictionary(P=made.image(picture))
    page.contents_add(f"q {picture.width / 4} 0 0 {picture.height / 4} 150 50 cm /P Do Q".encode())
    document, pdf = read_and_written(made.bytes())
    assert [line.text for line in document.pages[0].lines()] == LINES[::2] + LINES[1::2]
    assert_each_word_once(pdf)


def test_invisible_text_is_never_trusted():
    made = Typeset()
    page = made.page(LINES, mode=3)
    picture = pdfium.PdfDocument(typeset().bytes())[0].render(4).to_pil().convert("L")
    page.Resources.XObject = Dictionary(P=made.image(picture))
    page.contents_add(b"q 420 0 0 260 0 0 cm /P Do Q")
    document, pdf = read_and_written(made.bytes())
    assert "text-layer" not in {word.reason for word in document.pages[0].words()}
    assert_each_word_once(pdf)


def test_fields_and_annotations_are_read_as_shown_and_survive():
    made = Typeset()
    page = made.page(LINES[:1])
    made.annotate(page, 196, LINES[1], Subtype=Name.Widget, FT=Name.Tx, T="first", V=LINES[1])
    made.annotate(page, 168, LINES[2], Subtype=Name.Widget, FT=Name.Tx, T="second", V=LINES[2])
    made.annotate(page, 140, LINES[3], Subtype=Name.FreeText, Contents=LINES[3], DA="")
    made.annotate(page, 60, "هذا لا يظهر أبدا", Subtype=Name.FreeText, F=32, DA="")
    data = made.bytes()
    document, pdf = read_and_written(data)
    assert [line.text for line in document.pages[0].lines()] == LINES[:4]
    assert_each_word_once(pdf, Counter(" ".join(LINES[:4]).split()))
    assert_look_alike(data, pdf)
    with pikepdf.open(io.BytesIO(pdf)) as after:
        assert (len(after.pages[0].Annots), after.Root.AcroForm.Fields[1].V) == (4, LINES[2])


def test_a_value_that_nothing_has_drawn_is_read_but_a_password_is_not():
    made = Typeset()
    page = made.page(LINES[:2])
    made.annotate(page, 150, Subtype=Name.Widget, FT=Name.Tx, T="name", V="سعيد بن علي")
    made.annotate(page, 100, Subtype=Name.Widget, FT=Name.Tx, T="pin", V="secret", Ff=8192)
    assert [line.text for line in warraq.ocr(made.bytes()).pages[0].lines()] == [*LINES[:2], "سعيد بن علي"]


def test_a_signature_and_a_standard_no_longer_hold(tmp_path):
    made = typeset()
    made.annotate(
        made.pdf.pages[0],
        10,
        Subtype=Name.Widget,
        FT=Name.Sig,
        T="s",
        V=Dictionary(ByteRange=[0, 1, 2, 3], Contents=b"\0"),
    )
    with made.pdf.open_metadata() as metadata:
        metadata.update({"dc:title": "عقد", "pdfaid:part": "2", "pdfaid:conformance": "B"})
    (tmp_path / "عقد.pdf").write_bytes(made.bytes())
    result = CliRunner().invoke(
        cli, ["ocr", str(tmp_path / "عقد.pdf"), "-f", "pdf", "-o", str(tmp_path / "out")]
    )
    assert result.exit_code == 0
    assert "عقد.pdf: it is signed, and the signature does not hold" in result.stderr
    with pikepdf.open(tmp_path / "out" / "عقد.pdf") as pdf:
        assert (pdf.open_metadata().pdfa_status, pdf.open_metadata()["dc:title"]) == ("", "عقد")


@pytest.mark.parametrize("kind", ["PNG", "CMYK JPEG", "PDF"])
def test_pdfa_keeps_the_rules_that_its_contents_could_break(kind):
    image = Specimen.of_lines(LINES, "DejaVu Sans").image
    data = {
        "PNG": encoded(image, "PNG"),
        "CMYK JPEG": encoded(image.convert("CMYK"), "JPEG", quality=95),
        "PDF": typeset(MAPS["garbled"]).bytes(),
    }[kind]
    written = warraq.render(warraq.ocr(data), "pdfa", original=data)
    assert_each_word_once(written)
    assert (written[:8], min(written[10:14]) > 127, written.rstrip().endswith(b"%%EOF")) == (
        b"%PDF-1.7",
        True,
        True,
    )
    with pikepdf.open(io.BytesIO(written)) as pdf:
        metadata, (intent,) = pdf.open_metadata(), pdf.Root.OutputIntents
        assert (pdf.check_pdf_syntax(), pdf.is_encrypted, len(pdf.trailer.ID)) == ([], False, 2)
        assert (metadata.pdfa_status, metadata["dc:title"], metadata["pdf:Producer"]) == (
            "2B",
            pdf.docinfo.Title,
            pdf.docinfo.Producer,
        )
        assert etree.fromstring(pdf.Root.Metadata.read_raw_bytes()) is not None
        assert (intent.S, intent.DestOutputProfile.read_bytes()[12:20]) == (Name.GTS_PDFA1, b"mntrRGB ")
        for item in (item for item in pdf.objects if isinstance(item, pikepdf.Dictionary | pikepdf.Stream)):
            assert item.get("/ColorSpace") in (None, Name.DeviceGray, Name.DeviceRGB)
            assert not {"/Annots", "/SMask", "/Interpolate", "/AA", "/OpenAction"} & set(item.keys())
            if item.get("/Subtype") == Name.CIDFontType2:
                assert ("/FontFile2" in item.FontDescriptor, "/CIDToGIDMap" in item) == (True, True)


@pytest.mark.parametrize(("kind", "quality"), [("WEBP", 70), ("AVIF", 50)])
def test_a_lossy_picture_stays_near_its_size_and_legible(kind, quality):
    page = np.asarray(Specimen.of_lines(LINES * 3, "DejaVu Sans").image.filter(ImageFilter.GaussianBlur(0.7)))
    photograph = page * (0.85, 0.8, 0.7) + np.random.default_rng(0).normal(20, 4, page.shape)
    data = encoded(Image.fromarray(photograph.clip(0, 255).astype(np.uint8)), kind, quality=quality)
    document = warraq.ocr(data)
    pdf = warraq.render(document, "pdf", original=data)
    assert len(pdf) < 2 * len(data) + 12_000
    assert warraq.ocr(pdf).text == document.text

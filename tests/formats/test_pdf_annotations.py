"""Annotations and fields, and all that a page or a field may inherit."""

import io
import itertools
from dataclasses import replace

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from pikepdf import Dictionary, Name

import warraq
from tests.formats.documents import document_of, page_of, pdfium_lines
from tests.formats.scans import GREY, decoded, pdf_of, saved
from tests.formats.test_typeset_pdf import LINES
from tests.formats.typeset import Typeset
from warraq.common.formats.pdf import field_values
from warraq.common.inputs import open_scans

INHERITABLE = ("/MediaBox", "/CropBox", "/Resources", "/Rotate")


def sheet():
    """A scan that is larger than Letter, cropped and turned, so that no default can pass for its own."""
    pdf = pdf_of(GREY.resize((900, 820)), dpi=72)
    pdf.pages[0].CropBox, pdf.pages[0].Rotate = [20, 30, 880, 800], 90
    return pdf


def look(pdf, content=b"0 0 20 5 re 0 0 5 10 re f", **entries):
    return pdf.make_stream(content, Subtype=Name.Form, BBox=[0, 0, 20, 10], **entries)


def annotate(pdf, **entries):
    annotation = pdf.make_indirect(
        Dictionary(**{"Subtype": Name.Stamp, "Rect": [700, 600, 780, 640], **entries})
    )
    pdf.pages[0].Annots = [annotation]
    if annotation.Subtype == Name.Widget:
        pdf.Root.AcroForm = Dictionary(Fields=[annotation])
    return annotation


def handed_down(pdf, keys):
    """Saved with these attributes two levels above the page."""
    page, root = pdf.pages[0].obj, pdf.Root.Pages
    page.Parent = pdf.make_indirect(Dictionary(Type=Name.Pages, Parent=root, Kids=[page], Count=1))
    root.Kids = [page.Parent]
    for key in keys:
        root[key] = page[key]
        del page[key]
    data = saved(pdf)
    with pikepdf.open(io.BytesIO(data), inherit_page_attributes=False) as stored:
        assert not set(keys) & set(stored.Root.Pages.Kids[0].Kids[0].keys())
    return data


def assert_shown_as_by_a_viewer(data, pixels=None):
    pixels = decoded(data).pixels if pixels is None else pixels
    page = pdfium.PdfDocument(data)[0]
    viewed = page.render(pixels.shape[1] / page.get_width()).to_pil().convert("L").resize(pixels.shape[::-1])
    assert pixels.shape[0] / pixels.shape[1] == pytest.approx(page.get_height() / page.get_width(), 0.01)
    assert (np.abs(np.array(viewed, int) - pixels) > 128).mean() < 3e-4


@pytest.mark.parametrize("keys", [*itertools.combinations(INHERITABLE, 1), INHERITABLE], ids="".join)
def test_an_annotated_page_keeps_what_it_inherits(keys):
    own, heir = sheet(), sheet()
    for pdf in (own, heir):
        annotate(pdf, AP=Dictionary(N=look(pdf)))
    data = handed_down(heir, keys)
    assert np.array_equal(decoded(data).pixels, decoded(saved(own)).pixels)
    assert_shown_as_by_a_viewer(data)


@pytest.mark.parametrize("format", ["pdf", "pdfa"])
def test_the_copies_of_such_a_page_are_whole(format):
    annotate(pdf := sheet(), AP=Dictionary(N=look(pdf)))
    data = handed_down(pdf, INHERITABLE)
    copy = warraq.render(
        document_of(replace(page_of(["نص الصفحة"]), width=2310, height=2580)), format, original=data
    )
    assert pdfium_lines(copy) == ["نص الصفحة"]
    assert_shown_as_by_a_viewer(data, decoded(copy).pixels)


@pytest.mark.parametrize("case", ["turned", "upright", "state", "page's image", "after open state"])
def test_an_appearance_is_placed_as_a_viewer_places_it(case):
    pdf = sheet()
    states = Dictionary(N=Dictionary(A=look(pdf, b"0 0 20 10 re f"), B=look(pdf), Off=look(pdf, b"")))
    entries = {
        "turned": {"AP": Dictionary(N=look(pdf, Matrix=[0, 1, -1, 0, 7, 3]))},
        "upright": {"AP": Dictionary(N=look(pdf)), "F": 16},
        "state": {"AP": states, "AS": Name.B},
        "page's image": {"AP": Dictionary(N=look(pdf, b"60 0 0 40 -3 -26 cm /Scan Do"))},
    }.get(case, {"AP": Dictionary(N=look(pdf))})
    if case == "after open state":
        pdf.pages[0].contents_add(b"0.5 0 0 0.5 0 0 cm q q 0 0 1 1 re W n")
    bare = decoded(saved(pdf)).pixels
    annotate(pdf, **entries)
    pixels = decoded(saved(pdf)).pixels
    assert (pixels < 50).mean() > (bare < 50).mean() + 1e-3
    assert_shown_as_by_a_viewer(saved(pdf), pixels)


def test_a_box_without_a_state_of_its_own_follows_its_fields_value():
    drawn = []
    for entries in ({"AS": Name.B}, {"Parent": Dictionary(V=Name.B)}, {"Parent": Dictionary(V=Name.Off)}):
        annotate(
            pdf := sheet(),
            Subtype=Name.Widget,
            FT=Name.Btn,
            AP=Dictionary(N=Dictionary(B=look(pdf))),
            **entries,
        )
        drawn.append(decoded(saved(pdf)).pixels.mean())
    assert drawn[0] == drawn[1] < drawn[2] - 0.5


@pytest.mark.parametrize("hidden", ["annotation", "appearance", "content"])
@pytest.mark.parametrize("is_off", [True, False])
def test_a_layer_that_is_off_is_not_drawn(hidden, is_off):
    pdf = pdf_of(GREY.point(lambda _: 255), dpi=10)
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="notes"))
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(OFF=[layer] * is_off))
    content = b"/OC /L BDC 0 0 20 10 re f EMC" if hidden == "content" else b"0 0 20 10 re f"
    drawn = look(pdf, content, Resources=Dictionary(Properties=Dictionary(L=layer)))
    annotation = annotate(pdf, Rect=[10, 10, 50, 30], AP=Dictionary(N=drawn))
    if hidden != "content":
        (annotation if hidden == "annotation" else drawn).OC = layer
    assert decoded(saved(pdf)).pixels.min() == 255 * is_off


def test_each_page_of_a_long_file_gets_its_own_annotation_once():
    """A long file stays open from page to page, and a half-clear stamp would darken if it were laid twice."""
    pdf = pdf_of(*[GREY.point(lambda _: 255)] * 61, dpi=72)
    half = Dictionary(ExtGState=Dictionary(Half=Dictionary(ca=0.5)))
    for width, page in enumerate(pdf.pages, 1):
        drawn = Dictionary(N=look(pdf, b"/Half gs 0 0 20 10 re f", Resources=half))
        page.Annots = [Dictionary(Subtype=Name.Stamp, Rect=[5, 5, 5 + width, 15], AP=drawn)]
    data = saved(pdf)
    with open_scans(data, "scan") as scans:
        for number in (61, 61, 7, 30, 7, 1):
            pixels = scans.page(number).pixels
            assert 120 < pixels.min() < 135
            assert np.array_equal(pixels, decoded(data, number).pixels)


CITIES = [["1", "مسقط"], ["2", "صلالة"], "نزوى"]


@pytest.mark.parametrize(
    ("grandparent", "parent", "own", "shown"),
    [
        ({}, {"FT": Name.Tx, "V": "سعيد"}, {}, "سعيد"),
        ({"FT": Name.Tx, "V": "سعيد"}, {}, {}, "سعيد"),
        ({"V": "قديم"}, {"V": "جديد"}, {"FT": Name.Tx}, "جديد"),
        ({}, {"V": "قديم"}, {"FT": Name.Tx, "V": ""}, None),
        ({"Ff": 8192}, {}, {"FT": Name.Tx, "V": "secret"}, None),
        ({"Ff": 8192}, {"Ff": 0}, {"FT": Name.Tx, "V": "open"}, "open"),
        ({"FT": Name.Ch, "Opt": CITIES}, {"V": "2"}, {}, "صلالة"),
        ({"FT": Name.Ch}, {"Opt": CITIES, "V": ["1", "نزوى"]}, {}, "مسقط\nنزوى"),
        ({"FT": Name.Btn}, {"V": "Yes"}, {}, None),
        ({"FT": Name.Tx, "DV": "after a reset"}, {}, {}, None),
        ({}, {"FT": Name.Tx, "V": pikepdf.String(b"\xef\xbb\xbfcut\xd8")}, {}, "cut\ufffd"),
    ],
)
def test_a_field_inherits_its_type_flags_value_and_options(grandparent, parent, own, shown):
    above = Dictionary(Parent=Dictionary(**grandparent), **parent)
    annotate(pdf := sheet(), Subtype=Name.Widget, Parent=above, **own)
    assert [typed.text for typed in decoded(saved(pdf)).typed] == [shown] * bool(shown)


def test_a_long_value_is_a_stream_and_parents_may_loop():
    widget = annotate(pdf := sheet(), Subtype=Name.Widget)
    widget.Parent = pdf.make_indirect(
        Dictionary(Parent=widget, V=pdf.make_stream("\ufeffنص".encode("utf-16-be")))
    )
    assert [typed.text for typed in decoded(saved(pdf)).typed] == ["نص"]


@pytest.mark.parametrize(
    ("content", "is_asked", "is_typed"),
    [
        (b"/Tx BMC EMC", True, True),
        (b"BT /F 9 Tf () Tj ET", True, True),
        (b"/Tx BMC EMC", False, False),
        (b"BT /F 9 Tf [(4) -20 (2)] TJ ET", True, False),
    ],
)
def test_an_empty_appearance_gives_way_if_the_form_asks_for_new_ones(content, is_asked, is_typed):
    widget = annotate(
        pdf := sheet(), Subtype=Name.Widget, FT=Name.Tx, V="42", AP=Dictionary(N=look(pdf, content))
    )
    pdf.Root.AcroForm = Dictionary(Fields=[widget], NeedAppearances=is_asked)
    assert [typed.text for typed in decoded(saved(pdf)).typed] == ["42"] * is_typed


def test_an_appearance_may_use_the_forms_fonts():
    made = Typeset()
    widget = made.annotate(made.page([]), 100, LINES[0], Subtype=Name.Widget, FT=Name.Tx)
    whole = decoded(made.bytes()).pixels
    made.pdf.Root.AcroForm.DR, made.pdf.pages[0].Resources = made.resources, Dictionary()
    del widget.AP.N.Resources
    assert whole.min() == 0
    assert np.array_equal(decoded(made.bytes()).pixels, whole)


def test_a_damaged_appearance_costs_only_a_warning(caplog):
    annotate(pdf := sheet(), AP=Dictionary(N=look(pdf, b"not deflated", Filter=Name.FlateDecode)))
    assert_shown_as_by_a_viewer(saved(pdf, compress_streams=False))
    assert caplog.messages == ["scan: the PDF is damaged; the text of fields and notes may be missing"]


def filled_in(*values):
    made = Typeset()
    page = made.page(LINES[:2])
    for row, value in enumerate(values):
        made.annotate(page, 150 - 40 * row, Subtype=Name.Widget, Parent=Dictionary(FT=Name.Tx, V=value))
    return made.bytes()


def test_pdfa_shows_the_values_that_it_has_no_fields_for():
    values = ["اسم الطالب سعيد بن علي", "Receipt 40562"]
    document = warraq.ocr(data := filled_in(*values))
    copy = warraq.render(document, "pdfa", original=data)
    assert pdfium_lines(copy) == LINES[:2] + values
    assert warraq.ocr(copy).text.split() == document.text.split()


def test_pdfa_says_so_if_it_has_no_font_for_a_value(monkeypatch, caplog):
    monkeypatch.setattr(field_values, "_font", lambda: None)
    document = document_of(page_of(["نص"]))
    inks = [
        (decoded(warraq.render(document, "pdfa", original=filled_in(value))).pixels < 128).sum()
        for value in ("", "سعيد", "40562")
    ]
    assert inks[0] == inks[1] < inks[2]
    assert ["can be searched but not seen" in message for message in caplog.messages] == [True]

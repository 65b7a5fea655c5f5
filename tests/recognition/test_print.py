"""Print that is easily misread: zeros, indices, signs, dots, styles, and other scripts."""

import cv2
import numpy as np
import pytest

import warraq
from ops.specimens import DrawnTable, Specimen
from tests.recognition.test_characters import LRM, RLM, assert_exact, read
from warraq.common.document import overlap

NASKH = "Noto Naskh Arabic"


@pytest.mark.parametrize("family", ["Amiri", NASKH, "Noto Sans Arabic", "DejaVu Sans"])
def test_no_zero_is_lost_or_added(family):
    amounts = ["٧٠", "٣٠٠", "٤٥٠٠٠", "٢٠٠٠٠", "٦٠٠٠٠٠", "٩٠٠٤", "٨٠,٥٠"]
    assert_exact([f"دفع المشتري {amount} درهما" for amount in amounts] + ["والباقي عليه ٩٠٠."], family, 48)


def test_a_lone_zero_in_a_cell_is_a_zero():
    rows = [["الفرع", "الوارد", "التالف"], ["الشمال", "٤٢", "٠"], ["الجنوب", "٠", "١٣"], ["الوسط", "٧٠", "٦"]]
    [table] = warraq.ocr(DrawnTable(rows).drawn(NASKH).image).pages[0].tables()
    assert table.rows() == rows


@pytest.mark.parametrize("family", ["DejaVu Sans", "Amiri"])
def test_exponents_and_indices(family):
    lines = ["مساحة الأرض 450 م² فقط", "يبلغ العدد 10⁴ خلية", f"{RLM}ينتج غاز SO₂ عند الحرق"]
    assert_exact(lines if family == "DejaVu Sans" else lines[:1], family, 52)


def test_honorific_signs_are_spelt_out():
    page = read(["أمر الله ﷻ عباده بالعدل", "وبين النبي ﷺ ذلك لأمته"], "Amiri", 56).pages[0]
    assert [line.text for line in page.lines()] == [
        "أمر الله جل جلاله عباده بالعدل",
        "وبين النبي صلى الله عليه وسلم ذلك لأمته",
    ]


def test_the_basmala_sign_is_spelt_out():
    assert (
        read(["﷽", "أما بعد فهذا كتاب في النحو"], "Amiri", 48).text.split("\n")[0] == "بسم الله الرحمن الرحيم"
    )


def test_a_pen_ticks_a_box():
    page, right = Specimen(1000, 200, NASKH), 940
    for label, is_ticked in (("نقدا", False), ("بالبطاقة", True), ("بالتقسيط", False)):
        page.draw.rectangle((right - 30, 80, right, 110), outline="black", width=2)
        if is_ticked:
            page.draw.line([(right - 26, 94), (right - 17, 106), (right + 3, 74)], "#102080", 4)
        page.put(label, right - 42, 106)
        right -= page.width_of(label) + 70
    assert warraq.ocr(page.image).text.strip() == "☐ نقدا ☑ بالبطاقة ☐ بالتقسيط"


def test_dot_matrix_print():
    lines = ["مخازن الشرق للحبوب", "رقم الإيصال 70914", "الكمية المسلمة 36 كيسا"]
    coarse = np.asarray(Specimen.of_lines(lines, "DejaVu Sans", 17).image.convert("L")) < 150
    pin = cv2.circle(np.zeros((4, 4), np.uint8), (1, 1), 1, 1, -1)
    pixels = cv2.GaussianBlur(255 - 220 * np.kron(coarse, pin).astype(np.uint8), (0, 0), 0.6)
    assert [line.text for line in warraq.ocr(pixels).pages[0].lines()] == lines


@pytest.mark.parametrize("family", ["Amiri", NASKH])
def test_a_word_has_its_style(family):
    page, right = Specimen(1300, 260, family, 44), 1240
    wanted = {"يلتزم": (), "المستأجر": ("bold",), "بدفع": (), "الأجرة": ("underlined",), "(٣)": ("raised",)}
    wanted |= {"في": (), "موعدها": ()}
    for word, style in wanted.items():
        is_raised, is_bold = "raised" in style, "bold" in style
        page.put(word, right + 10 * is_raised, 100 - 18 * is_raised, em=28 * is_raised, bold=is_bold)
        width = page.width_of(word) * (0.6 if is_raised else 1.12 if is_bold else 1)
        if "underlined" in style:
            page.draw.line((right - width, 112, right, 112), "black", 2)
        right -= width + 14
    page.put("ولا يجوز له أن يؤجر العين لغيره", 1240, 190)
    first, second = warraq.ocr(page.image).pages[0].lines()
    assert {word.text: word.style for word in first.words} == wanted
    assert {word.style for word in second.words} == {()}


@pytest.mark.parametrize(
    "foreign", ["Библиотека открыта каждый день", "הספרייה פתוחה בכל יום", "Η βιβλιοθήκη λειτουργεί"]
)
def test_another_script_gives_an_unread_place_and_no_text(foreign):
    arabic = ["تفتح المكتبة أبوابها كل يوم", "وتغلق في أيام العطل"]
    page = read([arabic[0], RLM + foreign, arabic[1]]).pages[0]
    assert page.text.split() == " ".join(arabic).split()
    middle = warraq.Box(0, 150, page.width, 160)
    assert [(place.reason, overlap(place, middle)) for place in page.unread] == [("script", True)]


def test_a_foreign_word_costs_its_line_nothing_else():
    page = read([f"وصل الوفد إلى مدينة {LRM}Волгоград صباح اليوم"]).pages[0]
    assert (page.text.strip(), [place.reason for place in page.unread]) == (
        "وصل الوفد إلى مدينة صباح اليوم",
        ["script"],
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_logo_or_a_code_is_never_an_honorific(seed):
    page, rng = Specimen(900, 200, NASKH), np.random.default_rng(seed)
    page.put("شركة النور", 840, 110)
    page.put("للتجارة العامة", 590, 110)
    for row, column in np.argwhere(rng.random((11, 11)) < 0.5):
        page.draw.rectangle((608 + 4 * column, 76 + 4 * row, 611 + 4 * column, 79 + 4 * row), "black")
    text = warraq.ocr(page.image).text
    assert ("الله" in text, "شركة النور" in text) == (False, True)

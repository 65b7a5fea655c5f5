"""Pages whose words are easy and whose structure is not: statements, invoices, poems and diagrams."""

import numpy as np
import pytest
from PIL import Image

import warraq
from ops.specimens import Specimen
from tests.layout.test_lines import ENGLISH, LINES

NASKH = "Noto Naskh Arabic"
VERSES = [
    ("سرى طيف ليلى حين نام الحراس", "فعاد إلى القلب الحزين المراس"),
    ("وقفت على باب الديار مسائلا", "فما رد لي صوتا هناك أناس"),
    ("وكانت ربوع الحي تزهو بأهلها", "وفيها لكل القادمين غراس"),
    ("فأصبح ذاك الربع قفرا وخاليا", "كأن لم يكن للبيت فيه أساس"),
    ("ولكن لي في الصبر خير ذخيرة", "إذا ضاق بالصدر الفسيح لباس"),
    ("وإن الليالي لا تدوم بحالة", "ولا لصروف الحادثات قياس"),
]


def page_of(specimen, degrees=0):
    turned = specimen.image.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor="white")
    return warraq.ocr(turned).pages[0]


def put_rows(page, rows, rights, top, pitch, bold=()):
    for number, row in enumerate(rows):
        for text, right in zip(row, rights, strict=True):
            page.put(text, right, top + number * pitch, bold=number in bold)


@pytest.mark.parametrize("degrees", [0, 1.5])
def test_a_statement_without_rules_keeps_each_figure_on_its_row(degrees):
    rows = [
        ["", "إيضاح", "2022", "2021"],
        ["الموجودات الثابتة", "", "", ""],
        ["أراض ومبان", "7", "4,810,250", "4,377,900"],
        ["آلات ومعدات", "", "936,415", "1,002,780"],
        ["مشروعات تحت التنفيذ", "12", "218,060", "95,340"],
        ["مجموع الموجودات الثابتة", "", "5,964,725", "5,476,020"],
        ["المخزون", "15", "671,380", "590,115"],
        ["النقد في الصندوق والبنوك", "", "342,790", "418,655"],
    ]
    page = Specimen(1500, 720, NASKH, 32)
    put_rows(page, rows, (1420, 760, 560, 280), 120, 62, bold=(0, 1, 5))
    for right in (560, 280):
        page.draw.line((right - 170, 392, right, 392), "black", 2)
    assert [block.rows() for block in page_of(page, degrees).tables()] == [rows]


def test_an_invoice_that_is_ruled_down_only_has_a_row_for_each_item():
    rows = [["الصنف", "العدد", "السعر", "القيمة"]]
    items = ("دفتر حسابات", "قلم حبر", "ورق طباعة", "مسطرة", "ظرف بريد", "دباسة")
    rows += [
        [item, str(n + 2), str(15 * n + 12), str((n + 2) * (15 * n + 12))] for n, item in enumerate(items)
    ]
    page = Specimen(1200, 900, NASKH, 32)
    put_rows(page, rows[:1], (1100, 660, 470, 260), 125, 0, bold=(0,))
    put_rows(page, rows[1:], (1100, 660, 470, 260), 200, 50)
    for x in (70, 300, 510, 700, 1130):
        page.draw.line((x, 75, x, 820), "black", 2)
    for y in (75, 150, 820):
        page.draw.line((70, y, 1130, y), "black", 2)
    assert [block.rows() for block in page_of(page).tables()] == [rows]


def test_a_wrapped_cell_without_rules_stays_in_its_row():
    page = Specimen(1300, 520, NASKH, 32)
    rows = [["القسم", "صباحا", "مساء"], ["الاستقبال", "14", "9"], ["العيادات الخارجية", "52", "31"]]
    put_rows(page, rows, (1220, 640, 300), 90, 75, bold=(0,))
    page.put("وغرف الفحص", 1220, 285)
    put_rows(page, [["الصيدلية", "6", "4"], ["المختبر", "11", "7"]], (1220, 640, 300), 360, 75)
    [table] = page_of(page).tables()
    assert [row[0] for row in table.rows()] == [
        "القسم",
        "الاستقبال",
        "العيادات الخارجية وغرف الفحص",
        "الصيدلية",
        "المختبر",
    ]


@pytest.mark.parametrize("is_numbered", [False, True])
def test_a_poem_is_read_verse_by_verse(is_numbered):
    page = Specimen(1400, 640, "Amiri", 40)
    numbers = [f"{number}-" * is_numbered for number in range(1, len(VERSES) + 1)]
    put_rows(
        page, [(n, *verse) for n, verse in zip(numbers, VERSES, strict=True)], (1350, 1260, 620), 100, 85
    )
    [block] = page_of(page).blocks
    wanted = [" ".join((number, *verse)).strip() for number, verse in zip(numbers, VERSES, strict=True)]
    assert (block.kind, [line.text for line in block.lines]) == ("verse", wanted)


def test_facing_pages_of_dialogue_are_no_table():
    right = ["- متى وصلت؟", "- قبل ساعة.", "- وأين الحقائب؟", "- تركتها في المحطة حتى الصباح.", "- هذا خير."]
    left = ["- هل رأيت أخي؟", "- لم أره.", "- سيأتي بعد الغروب.", "- سننتظره إذن.", "- تفضل إلى الدار."]
    page = Specimen(1700, 620, "Amiri", 38)
    put_rows(page, list(zip(right, left, strict=True)), (1600, 740), 110, 80)
    assert [line.text for line in page_of(page).lines()] == right + left


@pytest.mark.parametrize("degrees", [0, -4])
def test_a_receipts_amounts_stay_on_their_labels_rows(degrees):
    rows = [
        ("خبز أسمر", "4.50"),
        ("جبن أبيض", "17.25"),
        ("زيت زيتون", "38.00"),
        ("تمر", "21.75"),
        ("المجموع", "81.50"),
    ]
    page = Specimen(760, 560, "DejaVu Sans", 30)
    page.put("بقالة الحي", 380, 70, side="m", bold=True)
    for number, (label, amount) in enumerate(rows):
        page.put(label, 710, 170 + 70 * number)
        page.put(amount, 50, 170 + 70 * number, side="l")
    assert [line.text for line in page_of(page, degrees).lines()] == ["بقالة الحي", *map(" ".join, rows)]


@pytest.mark.parametrize("number", ["4071935286", "٣٩١٠٨٢"])
def test_digits_in_a_row_of_boxes_are_one_number(number):
    page = Specimen(1100, 200, NASKH, 36)
    page.put("رقم الملف", 1040, 112)
    for place, digit in enumerate(number):
        page.draw.rectangle((200 + 54 * place, 70, 254 + 54 * place, 130), outline="black", width=2)
        page.put(digit, 227 + 54 * place, 112, side="m")
    found = page_of(page)
    assert (found.text.strip(), list(found.tables())) == (f"رقم الملف {number}", [])


def test_a_diagram_is_one_picture_whose_labels_stay_out_of_the_text():
    page, labels = Specimen(1200, 1000, NASKH, 32), ["المدير العام", "الحسابات", "المخازن", "المبيعات"]
    page.lines(LINES[:2])
    for label, (x, y) in zip(labels, ((600, 280), (930, 520), (600, 520), (270, 520)), strict=True):
        page.draw.line([(600, 320), (600, 400), (x, 400), (x, y - 40)][: 4 * (y > 300)], "black", 2)
        page.draw.rounded_rectangle((x - 120, y - 40, x + 120, y + 40), 14, "#dfe8f5", "black", 2)
        page.put(label, x, y + 8, side="m", em=28)
    page.lines(LINES[2:], top=640)
    found = page_of(page)
    [picture] = (block for block in found.blocks if block.kind == "picture")
    assert [line.text for line in picture.lines] == labels
    assert np.allclose(
        [picture.box.left, picture.box.top, picture.box.right, picture.box.bottom],
        (150, 240, 1050, 560),
        atol=30,
    )
    assert [line.text for block in found.blocks if block is not picture for line in block.lines] == LINES


def test_bilingual_columns_are_no_table():
    page = Specimen(1800, 620, "DejaVu Sans", 30)
    for top in (0, 290):
        page.lines(LINES[:4], top)
        page.lines(ENGLISH, top)
    found = page_of(page)
    assert ([line.text for line in found.lines()], list(found.tables())) == (2 * LINES[:4] + 2 * ENGLISH, [])

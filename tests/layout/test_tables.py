"""Tables come out cell for cell, and what only lines up is no table."""

import pytest
from PIL import Image

import warraq
from ops.specimens import RULINGS, DrawnTable, Specimen
from warraq.common.document import overlap

PRICES = [
    ["المادة", "العدد", "الوزن", "الثمن"],
    ["سكر أبيض", "4", "2.50", "148.75"],
    ["زيت الزيتون", "12", "9.00", "1,020.40"],
    ["أرز", "0", "0.25", "6.10"],
    ["دقيق القمح", "7", "30.00", "93.00"],
]


def only_table(image):
    (block,) = warraq.ocr(image).pages[0].tables()
    return block


@pytest.mark.parametrize("ruling", RULINGS)
def test_every_ruling(ruling):
    block = only_table(DrawnTable(PRICES, ruling).drawn("DejaVu Sans").image)
    assert block.rows() == PRICES
    assert [cell.is_header for cell in block.table.cells] == [True] * 4 + [False] * 16
    assert block.text == "\n".join(map(" ".join, PRICES))


def test_lone_arabic_digits():
    rows = [
        ["الفرع", "الموظفون", "الغياب"],
        ["الشرقي", "٢٠", "٠"],
        ["الغربي", "١", "٥"],
        ["المركزي", "٣٠٧", "٨"],
        ["الجديد", "٧", "١"],
    ]
    assert only_table(DrawnTable(rows).drawn("Noto Naskh Arabic").image).rows() == rows


@pytest.mark.parametrize("ruling", ["grid", "rows", "shaded"])
def test_cells_of_several_lines_and_empty_ones(ruling):
    table = DrawnTable(
        [
            ["القسم", "المهمة", "المدة"],
            ["الأرشيف", "ترتيب الوثائق القديمة\nوحفظها في صناديق", "شهر"],
            ["الترميم", "", "سنة"],
            ["قسم النشر\nوالتوزيع", "مراجعة الكتب\nقبل الطبع", "أسبوع"],
            ["المخزن", "جرد النسخ", "يوم"],
        ],
        ruling,
    )
    assert only_table(table.drawn().image).rows() == table.text


def test_level_rules_hold_a_table_whose_every_row_has_a_tall_cell():
    names = ["قسم\nالنشر", "قاعة\nالمطالعة", "مخزن\nالكتب", "غرفة\nالترميم"]
    rows = [PRICES[0], *([name, *row[1:]] for name, row in zip(names, PRICES[1:], strict=True))]
    table = DrawnTable(rows, "rows")
    assert only_table(table.drawn().image).rows() == table.text


def test_merged_cells():
    rows = [
        ["الطالب", "الدرجات", ""],
        ["", "الشفوي", "التحريري"],
        ["سالم", "18", "72"],
        ["مريم", "20", "65"],
        ["المجموع الكلي", "", "175"],
    ]
    merged = {(0, 0): (2, 1), (0, 1): (1, 2), (4, 0): (1, 2)}
    block = only_table(DrawnTable(rows, merged=merged).drawn().image)
    assert block.rows() == rows
    assert {
        (c.row, c.column): (c.row_span, c.column_span)
        for c in block.table.cells
        if c.row_span * c.column_span > 1
    } == merged
    assert {cell.row for cell in block.table.cells if cell.is_header} == {0, 1}


@pytest.mark.parametrize("ruling", ["grid", "none"])
def test_a_latin_table_runs_from_the_left(ruling):
    rows = [
        ["City", "Schools", "Share"],
        ["Rabat", "41", "12.5%"],
        ["Tunis", "38", "9.0%"],
        ["Cairo", "120", "31.2%"],
    ]
    block = only_table(DrawnTable(rows, ruling, from_left=True).drawn("DejaVu Sans").image)
    assert (block.rows(), block.table.direction) == (rows, "ltr")


@pytest.mark.parametrize("angle", [-4, 1.2, 90])
def test_a_skewed_or_sideways_table(angle):
    image = (
        DrawnTable(PRICES)
        .drawn("DejaVu Sans")
        .image.rotate(angle, Image.Resampling.BICUBIC, True, fillcolor="white")
    )
    block = only_table(image)
    assert block.rows() == PRICES
    for cell, words in block.cells():
        assert all(overlap(word.box, cell.box) for word in words)


def test_a_sideways_cell():
    rows = [["\n\n", "الاسم", "المدينة"], ["1", "خالد", "عمان"], ["2", "ليلى", "بغداد"]]
    page, label = DrawnTable(rows).drawn("DejaVu Sans"), Specimen(150, 56, "DejaVu Sans", 34)
    label.put("الترتيب", 75, 38, side="m")
    page.image.paste(label.image.rotate(90, expand=True), (page.image.width - 160, 93))
    assert only_table(page.image).rows()[0] == ["الترتيب", "الاسم", "المدينة"]


def test_a_list_is_no_table_and_its_items_are_marked():
    page = Specimen(1100, 560, "DejaVu Sans", 34)
    page.put("شروط الاشتراك", 1040, 80, em=54, bold=True)
    items = [
        "أن يكون المتقدم مقيما في المدينة",
        "أن يقدم صورة من بطاقة الهوية",
        "أن يدفع الرسوم في موعدها",
        "أن يحافظ على الكتب المستعارة",
    ]
    for row, text in enumerate(items):
        page.put(f"\u200f{row + 1}.", 1040, 190 + 70 * row)
        page.put(text, 950, 190 + 70 * row)
    document = warraq.ocr(page.image)
    assert not list(document.pages[0].tables())
    wanted = ["# شروط الاشتراك", *(f"{number}. {text}" for number, text in enumerate(items, 1))]
    assert warraq.render(document, "md").decode().split("\n\n") == [*wanted[:-1], wanted[-1] + "\n"]


def test_paragraphs_are_joined_and_headings_ranked():
    page = Specimen(1000, 760, "DejaVu Sans", 32)
    page.put("تاريخ الورق", 940, 90, em=72)
    page.put("في بغداد", 940, 190, em=48)
    lines = [
        "ويشرح المرشدون للطلاب مراحل صناعة الكتاب",
        "ويعرض فيه نماذج من الحروف والآلات القديمة",
        "حتى المساء.",
    ]
    page.lines(lines + lines, top=220, pitch=1.7)
    parts = warraq.render(warraq.ocr(page.image), "md").decode().strip().split("\n\n")
    assert parts == ["# تاريخ الورق", "## في بغداد", " ".join(lines), " ".join(lines)]


def statement(gross, net):
    rows = [
        ["البيان", "إيضاح", "السنة الحالية", "السنة الماضية"],
        ["المبيعات", "4", "920", "815"],
        ["تكلفة البضاعة", "", "410", "377"],
        [gross, "", "510", "438"],
        ["الرواتب", "", "120", "104"],
        ["الإيجار", "7", "60", "55"],
        [net, "", "330", "279"],
    ]
    page = Specimen(1400, 620, "DejaVu Sans", 32)
    for number, row in enumerate(rows):
        for text, right in zip(row, (1330, 930, 690, 360), strict=True):
            page.put(text, right, 80 + 70 * number) if text else None
        if number in (0, 2, 3, 5, 6):
            page.draw.line((100, 104 + 70 * number, 1340, 104 + 70 * number), "black", 2)
    return rows, page.image


@pytest.mark.parametrize("totals", [("مجمل الربح", "صافي الربح"), ("إجمالي الدخل", "صافي الدخل")])
def test_a_statement_with_rules_under_its_totals_only(totals):
    rows, image = statement(*totals)
    assert only_table(image).rows() == rows


def test_one_reading_of_a_statement_gives_no_wrong_word_without_a_mark():
    rows, image = statement("مجمل الربح", "صافي الربح")
    words = warraq.ocr(image, warraq.Options(profile="fast")).pages[0].words()
    printed = " ".join(cell for row in rows for cell in row).split()
    assert all(word.text == true or word.is_doubtful for word, true in zip(words, printed, strict=True))


def test_a_mostly_empty_column_does_not_merge_the_rows_between_upright_rules():
    rows = [[*row[:1], row[1] * (number < 2), *row[2:]] for number, row in enumerate(PRICES)]
    assert only_table(DrawnTable(rows, "columns").drawn("DejaVu Sans").image).rows() == rows


def test_framed_columns_of_prose_are_no_table_although_one_has_room_beside_it():
    prose = [
        "افتتح المتحف معرضا جديدا عن تاريخ الطباعة في البلاد",
        "ويعرض فيه نماذج من الحروف والآلات القديمة والنادرة",
        "ويشرح المرشدون للطلاب مراحل صناعة الكتاب وتجليده",
        "ويستمر المعرض حتى نهاية الشهر القادم في القاعة الكبرى",
    ]
    page = Specimen(2200, 380, "DejaVu Sans", 28)
    for row, text in enumerate(prose):
        page.put(text, 1540, 110 + 55 * row)
        page.put(prose[3 - row], 770, 110 + 55 * row)
    page.draw.rectangle((40, 40, 2160, 330), outline="black", width=3)
    page.draw.line((810, 40, 810, 330), fill="black", width=3)
    assert [line.text for line in warraq.ocr(page.image).pages[0].lines()] == prose + prose[::-1]

"""No line is lost, whatever its colour, size or place; and what is lost is told."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image, ImageOps

import warraq
from ops.specimens import DrawnTable, Specimen
from warraq.cli import cli
from warraq.common.document import overlap
from warraq.workers.segmentation.detection import shapes
from warraq.workers.segmentation.detection.text_line import TextLine

LINES = [
    "افتتح المتحف معرضا جديدا عن تاريخ الطباعة",
    "ويعرض فيه نماذج من الحروف والآلات القديمة",
    "ويشرح المرشدون للطلاب مراحل صناعة الكتاب",
    "من جمع الحروف إلى التجليد والتوزيع",
    "ويستمر المعرض حتى نهاية الشهر القادم",
]
NASKH = "Noto Naskh Arabic"


def lines_of(image):
    return [line.text for line in warraq.ocr(image).pages[0].lines() if line.words]


def test_small_lines_beside_a_big_title():
    page = Specimen(1500, 1700, NASKH)
    wanted = ["دار الكتب", "رحلة في البحار", "الطبعة الثالثة", "تونس"]
    for text, y, em in zip(wanted, (180, 760, 1150, 1550), (36, 190, 40, 34), strict=True):
        page.put(text, 750, y, side="m", em=em)
    assert lines_of(page.image) == wanted


@pytest.mark.parametrize(
    ("ground", "inks"),
    [
        ("white", ["black", "#f2c200", "#b5b5b5", "#7fd0ee", "black"]),
        ("#16283c", ["white", "#e04848", "#ffd54a", "white", "#8fa3b8"]),
        ("#4c9a62", ["white", "white", "black", "#ffff80", "white"]),
    ],
)
def test_pale_coloured_and_light_lines(ground, inks):
    page = Specimen(1000, 520, NASKH, ground=ground)
    for row, (text, ink) in enumerate(zip(LINES, inks, strict=True)):
        page.put(text, 940, 90 + 85 * row, ink)
    assert lines_of(page.image) == LINES


@pytest.mark.parametrize(("ground", "ink"), [("#14606b", "white"), ("#f0e0b0", "#403010")])
def test_a_line_whose_polarity_the_detector_mistakes(ground, ink, monkeypatch):
    found = shapes.TextLine
    monkeypatch.setattr(
        shapes, "TextLine", lambda *parts: replace(line := found(*parts), light=not line.light)
    )
    page = Specimen(1000, 260, NASKH, ground=ground)
    page.put(LINES[0], 940, 130, ink)
    assert lines_of(page.image) == LINES[:1]


def test_ink_that_two_pieces_of_a_spine_take_in_is_read_once():
    def piece(left, right, y=100):
        return TextLine(np.array([[left, y], [right, y]], float), 50, 0.8)

    whole, beside, below = piece(400, 455), piece(470, 500), piece(400, 425, 160)
    kept = shapes.without_marks([piece(400, 425), whole, beside, below])
    assert kept == [whole, beside, below]


def test_thin_boxes_do_not_cost_a_form_its_short_words():
    fields = [
        ("الاسم:", "سعيد"),
        ("العمر:", "43"),
        ("الحي:", "النور"),
        ("الشقة:", "12"),
        ("الدور:", "28"),
        ("المدينة:", "جدة"),
    ]
    page = Specimen(900, 360, "DejaVu Sans", 15)
    for row, (label, value) in enumerate(fields):
        top, right = 30 + 48 * row, 864 - page.width_of(label)
        page.put(label, 870, top + 21)
        page.draw.rectangle((right - 445, top, right, top + 32), outline="#888888")
        page.put(value, right - 13, top + 21)
    assert sorted(warraq.ocr(page.image).text.split()) == sorted(text for field in fields for text in field)


def test_the_readmes_report_reads_as_the_readme_shows(sample_page):
    markdown = warraq.render(warraq.ocr(sample_page.with_name("report.png")), "md").decode()
    assert markdown.startswith("# تقرير قسم الرقمنة\n")
    assert markdown.removeprefix("# ").split("\n\n", 2)[2].strip() in (
        sample_page.parents[2] / "README.md"
    ).read_text("utf-8")


def test_a_word_of_another_colour_and_a_highlight():
    page = Specimen(1000, 260, NASKH, ground="#20303a")
    page.put("افتتح المتحف", 940, 90, "white")
    page.put("معرضا", 940 - page.width_of("افتتح المتحف "), 90, "#d03030")
    page.put("جديدا عن تاريخ الطباعة", 940 - page.width_of("افتتح المتحف معرضا "), 90, "white")
    assert lines_of(page.image) == LINES[:1]
    page = Specimen(1000, 260, NASKH)
    page.draw.rectangle((560, 52, 800, 110), "yellow")
    page.draw.rectangle((300, 128, 945, 186), "#00e040")
    page.lines(LINES[:2], top=16)
    assert lines_of(page.image) == LINES[:2]


def test_chat_bubbles():
    page = Specimen(1100, 720, NASKH, 36)
    for row, text in enumerate(LINES):
        right, top = (1060, 820)[row % 2], 30 + 135 * row
        page.draw.rounded_rectangle(
            (right - page.width_of(text) - 60, top, right, top + 95), 35, ("#1f9d55", "#e6e6ea")[row % 2]
        )
        page.put(text, right - 30, top + 58, ("white", "black")[row % 2])
    assert lines_of(page.image) == LINES


@pytest.mark.parametrize("ground", [(0, 0, 0, 0), "#8a9aa8"])
def test_outlined_letters(ground):
    page = Specimen(1300, 260, "DejaVu Sans", 52, ground)
    for row in range(2):
        page.put(LINES[row], 650, 100 + 95 * row, "white", "m", outline=3)
    page.image.save(file := io.BytesIO(), "PNG")
    assert lines_of(file.getvalue()) == LINES[:2]


@pytest.mark.parametrize("dye", [(200, 40, 50), (50, 70, 200)])
def test_text_under_a_stamp(dye):
    page, stamp = Specimen(1000, 520, NASKH), Specimen(1000, 520, NASKH, 46)
    page.lines(LINES)
    stamp.draw.ellipse((420, 110, 740, 430), outline=dye, width=6)
    stamp.draw.ellipse((440, 130, 720, 410), outline=dye, width=2)
    stamp.put("طبق الأصل", 580, 285, dye, "m")
    tilted = np.asarray(
        stamp.image.rotate(-25, Image.Resampling.BICUBIC, center=(580, 270), fillcolor="white")
    )
    assert lines_of((page.pixels * (tilted / 255)).astype(np.uint8)) == LINES


def test_contents_with_dotted_leaders():
    page = Specimen(1200, 520)
    entries = [("تمهيد", "٣"), ("أصول الخط العربي", "١٧"), ("المدارس والأعلام", "٤٠"), ("الفهارس", "٢٠٨")]
    for row, (title, number) in enumerate(entries):
        y = 100 + 95 * row
        page.put(title, 1120, y)
        page.put(number, 80, y, side="l")
        for x in range(170, round(1095 - page.width_of(title)), 11):
            page.draw.ellipse((x, y - 4, x + 3, y - 1), "black")
    assert [text.replace(" ...", "") for text in lines_of(page.image)] == [
        " ".join(entry) for entry in entries
    ]


def test_a_steep_photograph_reads_and_its_boxes_lie_on_the_photograph():
    page = Specimen(1000, 1300, NASKH)
    page.lines(LINES * 2, top=60)
    corners = np.float32([(380, 150), (1130, 60), (1420, 1350), (90, 1180)])
    matrix = cv2.getPerspectiveTransform(np.float32([(0, 0), (1000, 0), (1000, 1300), (0, 1300)]), corners)
    found = warraq.ocr(
        cv2.warpPerspective(page.pixels, matrix, (1500, 1450), borderValue=(70, 55, 45))
    ).pages[0]
    assert [line.text for line in found.lines()] == LINES * 2
    x, y = cv2.perspectiveTransform(np.float32([[(905, 125)]]), matrix)[0, 0]
    first = next(found.words()).box
    assert (first.left < x < first.right, first.top < y < first.bottom) == (True, True)


@pytest.mark.parametrize("turn", [90, 270])
def test_a_sideways_note_in_the_margin(turn):
    page, note = Specimen(1150, 620, NASKH), Specimen(500, 70, NASKH, 34)
    page.lines(LINES, top=40)
    note.put("نسخة للمراجعة فقط", 250, 48, side="m")
    page.image.paste(note.image.rotate(turn, expand=True), (50, 50))
    assert lines_of(page.image) == [*LINES, "نسخة للمراجعة فقط"]


ENGLISH = [
    "The museum opened a new exhibition.",
    "It shows old type and printing presses.",
    "Guides explain how books were made.",
    "It stays open until next month.",
]


def test_arabic_and_english_columns_are_read_one_after_the_other():
    page = Specimen(1800, 420, "DejaVu Sans", 32)
    page.lines(LINES[:4], top=30)
    page.lines(ENGLISH, top=30)
    assert lines_of(page.image) == LINES[:4] + ENGLISH


def test_a_latin_page_is_read_from_its_left_column():
    page = Specimen(1600, 420, "DejaVu Sans", 32)
    for row, text in enumerate(ENGLISH):
        page.put(text, 60, 90 + 55 * row, side="l")
        page.put(ENGLISH[3 - row], 840, 90 + 55 * row, side="l")
    assert lines_of(page.image) == ENGLISH + ENGLISH[::-1]


def test_a_tables_rules_erase_nothing_in_the_prose_beside_it():
    table = DrawnTable(
        [["اليوم", "المكان", "الموضوع"], ["السبت", "القاعة", "الخط"], ["الأحد", "المكتبة", "الورق"]]
    ).drawn(margin=10)
    page = Specimen(1000, 900)
    page.image.paste(table.image, (940 - table.image.width, round(page.lines(LINES[:3])) - 20))
    page.lines(LINES[3:], top=520)
    assert lines_of(page.image) == [
        *LINES[:3],
        "اليوم المكان الموضوع",
        "السبت القاعة الخط",
        "الأحد المكتبة الورق",
        *LINES[3:],
    ]


def test_lines_carry_a_baseline_and_a_polygon():
    page = Specimen.of_lines(LINES[:2], NASKH)
    for row, line in enumerate(warraq.ocr(page.image).pages[0].lines(), 1):
        assert [y for _, y in line.baseline] == pytest.approx([row * 76] * len(line.baseline), abs=4)
        assert (line.baseline[0][0], line.baseline[-1][0]) == pytest.approx(
            (line.box.left, line.box.right), abs=6
        )
        outline = np.array(line.polygon, np.float32)
        for box in (word.box for word in line.words):
            assert (
                cv2.pointPolygonTest(outline, ((box.left + box.right) / 2, (box.top + box.bottom) / 2), False)
                > 0
            )


def test_what_looks_like_text_and_gives_none_is_reported(tmp_path, caplog):
    """A line on its head cannot be read on an upright page."""
    page = Specimen.of_lines(LINES, NASKH)
    strip = (0, 180, page.image.width, 256)
    page.image.paste(page.image.crop(strip).rotate(180), strip)
    page.image.save(scan := tmp_path / "scan.png")
    found = warraq.ocr(scan).pages[0]
    assert [line.text for line in found.lines() if line.words] == LINES[:2] + LINES[3:]
    assert [overlap(box, warraq.Box(*strip)) and box.width > 500 for box in found.unread] == [True]
    assert "scan.png: 1 place looks like text" in caplog.text
    result = CliRunner().invoke(cli, ["ocr", str(scan)])
    assert (result.exit_code, result.stderr.count("\n")) == (0, 1)
    assert "scan.png: 1 place looks like text but gave none, on page 1" in result.stderr


def test_a_light_word_on_a_plate_within_a_dark_line():
    page = Specimen(1000, 200, "DejaVu Sans")
    page.put("حالة الطلب:", 940, 110)
    right = 940 - page.width_of("حالة الطلب: ") - 14
    page.draw.rectangle((right - page.width_of("مقبول") - 16, 68, right + 16, 128), "#8a8f96")
    page.put("مقبول", right, 110, "white")
    assert lines_of(page.image) == ["حالة الطلب: مقبول"]


def test_a_patterned_rule_is_neither_text_nor_unread():
    page = Specimen(1000, 620, NASKH)
    page.lines(LINES)
    for x in range(60, 940, 6):
        page.draw.rectangle((x, 540 + x % 12 // 2, x + 3, 543 + x % 12 // 2), "black")
    read = warraq.ocr(page.image).pages[0]
    assert ([line.text for line in read.lines()], read.unread) == (LINES, ())


def test_an_ornament_that_runs_on_from_a_head_gives_no_text():
    page = Specimen(1000, 640, NASKH)
    page.put("الباب الثاني", 330, 80)
    page.draw.line([(x, 78 + 4 * np.sin(x / 9)) for x in range(345, 940)], "black", 4)
    for x in range(370, 930, 47):
        page.draw.arc((x, 52, x + 22, 82), 60, 400, "black", 4)
    page.lines(LINES, 200)
    assert lines_of(page.image) == ["الباب الثاني", *LINES]


def test_a_line_cropped_to_its_ink_keeps_the_dots_at_its_edge():
    image = Specimen.of_lines(["جلس الصبي في بيت أبي يحيى"], "Amiri", 56).image
    assert lines_of(image.crop(ImageOps.invert(image.convert("L")).getbbox())) == [
        "جلس الصبي في بيت أبي يحيى"
    ]

"""Markdown, HTML, Word and spreadsheets, read back by other people's parsers."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import docx
import lxml.html
import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from PIL import Image

import warraq
from tests.formats.documents import document_of, encoded
from tests.formats.test_markup import read_back, valid
from warraq import Block, Box, Cell, Line, Page, Table, Word, render
from warraq.cli import cli
from warraq.common.formats.amounts import amount_of
from warraq.common.formats.tidy import clean
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Entry, Review
from warraq.review.sections import basis_of, line_id

BOX = Box(0, 0, 90, 30)
PRICES = [["الصنف", "الهاتف", "السعر"], ["قلم", "050 123 4567", "1,250.50"], ["دفتر كبير", "0123", "(٧٠٩)"]]


def line(text, **fields):
    return Line(BOX, tuple(Word(word, BOX, 0.99) for word in text.split(" ")), **fields)


def table(rows, spans=None, direction="rtl", doubtful=()):
    spans, cells, lines = spans or {}, [], []
    for r, row in enumerate(rows):
        words = []
        for c, text in enumerate(row):
            if text is not None:
                box = Box(900 - 300 * c - 300, 100 * r, 900 - 300 * c, 100 * r + 100)
                sureness = 0.4 if (r, c) in doubtful else 0.99
                inner = [
                    Box(box.right - 60 * n - 55, box.top + 30, box.right - 60 * n - 5, box.top + 70)
                    for n in range(5)
                ]
                words += [
                    Word(word, inner[n % 5], sureness, cell=len(cells)) for n, word in enumerate(text.split())
                ]
                cells.append(Cell(r, c, box, *spans.get((r, c), (1, 1)), is_header=r == 0))
        lines += [Line(Box.around(word.box for word in words), tuple(words))] if words else []
    return Block(
        Box(0, 0, 900, 100 * len(rows)),
        "table",
        tuple(lines),
        Table(len(rows), len(rows[0]), tuple(cells), direction),
    )


def document(*blocks):
    return document_of(Page(1, 1000, 1400, blocks=blocks))


MERGED = table(
    [["الطالب", "الدرجات", None], [None, "شفوي", "تحريري"], ["سالم", "", "72"]],
    {(0, 0): (2, 1), (0, 1): (1, 2)},
)
REPORT = document(
    Block(BOX, "heading", (line("تقرير"), line("سنوي")), level=2),
    Block(
        BOX,
        "text",
        (
            line("سطر أول", opens="paragraph"),
            line("وتتمته."),
            line("• بند", opens="item"),
            line("◦ فرع", opens="item", depth=1),
            line("3. ثالث", opens="item"),
            line("٥- خامس", opens="item"),
            line("An English sen-", opens="paragraph"),
            line("tence."),
        ),
    ),
    MERGED,
    Block(Box(100, 100, 500, 400), "picture"),
    Block(BOX, "footnote", (line("(١) حاشية"),)),
)
SCAN = encoded(Image.new("RGB", (1000, 1400), "red"), "PNG")


def test_markdown():
    assert render(REPORT, "md").decode().split("\n\n") == [
        "## تقرير سنوي",
        "سطر أول وتتمته.",
        "- بند",
        "  - فرع",
        "3. ثالث",
        "٥- خامس",
        "An English sen-tence.",
        '<table dir="rtl">\n<tr><th rowspan="2">الطالب</th><th colspan="2">الدرجات</th></tr>\n'
        "<tr><td>شفوي</td><td>تحريري</td></tr>\n<tr><td>سالم</td><td></td><td>72</td></tr>\n</table>",
        "---",
        "(١) حاشية\n",
    ]


def test_markdown_never_renumbers_a_list():
    items = Block(BOX, lines=tuple(line(text, opens="item") for text in ("1. أ", "2. ب", "7. ج")))
    shown = lxml.html.fromstring(MarkdownIt().render(render(document(items), "md").decode()))
    assert (len(shown.xpath("//li")), shown.xpath("p")[0].text) == (2, "7. ج")


def test_html_is_one_page_with_its_pictures():
    page = lxml.html.fromstring(render(REPORT, "html", original=SCAN))
    assert (page.get("dir"), page.get("lang"), page.xpath("//h2")[0].text) == ("rtl", "ar", "تقرير سنوي")
    assert page.xpath("//ul/li/ul/li")[0].text.strip() == "فرع"
    assert page.xpath("//p[@dir='ltr']")[0].text == "An English sen-tence."
    assert [source[:23] for source in page.xpath("//@src | //@href")] == ["data:image/jpeg;base64,"]


def test_word():
    made = docx.Document(io.BytesIO(render(REPORT, "docx", original=SCAN)))
    assert [(p.style.name, p.text, bool(p._p.xpath("w:pPr/w:bidi"))) for p in made.paragraphs if p.text] == [
        ("Heading 2", "تقرير سنوي", True),
        ("Normal", "سطر أول وتتمته.", True),
        ("List Bullet", "بند", True),
        ("List Bullet 2", "فرع", True),
        ("List Number", "ثالث", True),
        ("List", "٥- خامس", True),
        ("Normal", "An English sen-tence.", False),
        ("Note", "(١) حاشية", True),
    ]
    assert made.part.numbering_part.element.xpath("//w:startOverride/@w:val") == ["3"]
    (grid,) = made.tables
    assert [[cell.text for cell in row.cells] for row in grid.rows] == [
        ["الطالب", "الدرجات", "الدرجات"],
        ["الطالب", "شفوي", "تحريري"],
        ["سالم", "", "72"],
    ]
    assert (bool(grid._tbl.xpath("w:tblPr/w:bidiVisual")), len(made.inline_shapes)) == (True, 1)


def test_word_gives_each_direction_its_own_run():
    made = docx.Document(
        io.BytesIO(render(document(Block(BOX, lines=(line("برنامج Open Office مجاني"),))), "docx"))
    )
    assert [(run.text, bool(run.font.rtl)) for run in made.paragraphs[0].runs] == [
        ("برنامج ", True),
        ("Open Office", False),
        (" مجاني", True),
    ]


@pytest.mark.parametrize(("columns", "parts"), [(63, 1), (64, 6), (130, 11)])
def test_a_table_too_wide_for_word_is_cut_into_parts(columns, parts):
    rows = [["عنوان", *[None] * (columns - 1)], *([f"{row}{n}" for n in range(columns)] for row in "ab")]
    rows[1][-2:], rows[2][-2:] = ["ركن", None], [None, None]
    wide = table(rows, {(0, 0): (1, columns), (1, columns - 2): (2, 2)})
    tables = docx.Document(io.BytesIO(render(document(wide), "docx"))).tables
    widths = [len(own.columns) for own in tables]
    assert (len(widths), sum(widths), max(widths) <= 63) == (parts, columns, True)
    assert all(len(row.cells) == len(own.columns) for own in tables for row in own.rows)
    assert [own.cell(0, 0).text for own in tables] == ["عنوان", *[""] * (parts - 1)]
    for row in (1, 2):
        assert [cell.text for own in tables for cell in own.rows[row].cells] == [
            *rows[row][:-2],
            "ركن",
            "ركن",
        ]


def test_excel_gets_amounts_as_numbers_and_identifiers_as_text():
    book = openpyxl.load_workbook(
        io.BytesIO(render(document(table(PRICES, doubtful={(1, 2)}), MERGED), "xlsx"))
    )
    first, second = book.worksheets
    assert list(first.values) == [
        tuple(PRICES[0]),
        ("قلم", "050 123 4567", 1250.5),
        ("دفتر كبير", "0123", -709),
    ]
    assert (first.sheet_view.rightToLeft, first["C2"].number_format) == (True, "#,##0.00")
    assert [cell.coordinate for row in first.rows for cell in row if cell.comment] == ["C2"]
    assert sorted(map(str, second.merged_cells.ranges)) == ["A1:A2", "B1:C1"]


def test_csv_opens_rightly_in_excel():
    data = render(document(table(PRICES), MERGED), "csv")
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert rows[:4] == [
        PRICES[0],
        ["قلم", "\u200e050 123 4567", "1250.50"],
        ["دفتر كبير", "\u200e0123", "-709"],
        [],
    ]
    assert (
        rows[4:] == MERGED.rows() == [["الطالب", "الدرجات", ""], ["", "شفوي", "تحريري"], ["سالم", "", "72"]]
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            ("187.50", "187.50"),
            ("٥٣٫٢٥٠", "53.250"),
            ("1,250,000", "1250000"),
            ("١٢ ١٨٢", "12182"),
            ("-4", "-4"),
        ),
        *(("12.5%", "0.125"), ("0", "0"), ("0.125", "0.125"), ("(1 489)", "-1489")),
        *(
            (text, None)
            for text in (
                "007",
                "1,250",
                "1.250",
                "12,5",
                "96612345678",
                "2024/03/17",
                "1.2.3",
                "90-100",
                "(3)",
                "",
                "1e5",
            )
        ),
    ],
)
def test_only_an_unambiguous_amount_is_a_number(text, value):
    amount = amount_of(text)
    assert (amount and amount.value) == (value and Decimal(value))


def test_a_column_settles_what_its_comma_means():
    sheet = openpyxl.load_workbook(
        io.BytesIO(render(document(table([["أ", "ب"], ["1,250", "1,250"], ["3.75", "3,75"]])), "xlsx"))
    ).active
    assert list(sheet.values)[1] == (1250, "1,250")


SYNTAX = [
    *(
        "=1+1",
        "+A1",
        "-B2",
        "@SUM(A1)",
        "<b>",
        "</td>",
        "<r>x</r>",
        "<!--",
        "&amp;",
        "&#60;",
        "[a](b)",
        "![a](b)",
        "[a]:",
        "[^1]",
    ),
    *(
        "*a*",
        "_a_",
        "a_b",
        "`a`",
        "~~a~~",
        "#",
        "##",
        ">",
        "-",
        "---",
        "===",
        "1.",
        "2)",
        "|",
        "\\",
        "$a$",
        "___",
        "{=A1}",
    ),
    *("http://a.org", "www.a.org", "a@b.org", "<a@b.org>", "نص", '"', ",", "_x0041_"),
]
phrases = st.lists(st.sampled_from(SYNTAX), min_size=1, max_size=4).map(" ".join)


@settings(max_examples=300)
@given(phrases, phrases, st.sampled_from(["text", "heading", "verse"]))
def test_text_stays_text_in_markdown_and_html(text, other, kind):
    page = document(Block(BOX, kind, (line(text), line(other))), table([[text, "أ"], ["ب", other]]))
    markdown = MarkdownIt("gfm-like").render(render(page, "md").decode())
    for html in (f"<body>{markdown}</body>", render(page, "html").decode()):
        body = lxml.html.document_fromstring(html).body
        assert {node.tag for node in body.iter("*")} <= {
            "body",
            "section",
            "p",
            "h1",
            "br",
            "table",
            "tr",
            "th",
            "td",
            "span",
        }
        assert "".join(body.text_content().split()) == f"{text}{other}{text}أب{other}".replace(" ", "")


@settings(max_examples=40)
@given(phrases)
def test_text_stays_text_in_office_files(text):
    page = document(Block(BOX, lines=(line(text),)), table([["أ", "ب"], [text, "ج"]]))
    cell = openpyxl.load_workbook(io.BytesIO(render(page, "xlsx"))).active["A2"]
    assert (cell.data_type, cell.hyperlink, cell.value) == ("s", None, text)
    field = list(csv.reader(io.StringIO(render(page, "csv").decode("utf-8-sig"))))[1][0]
    assert field.lstrip("'\u200e") == text
    assert len(field) == 1 or field[0] not in "=+-@"
    made = docx.Document(io.BytesIO(render(page, "docx")))
    assert (
        made.paragraphs[0].text.replace("\u200e", "")
        == made.tables[0].cell(1, 0).text.replace("\u200e", "")
        == clean(text)
    )


def test_tables_in_the_xml_formats():
    page = valid(document(MERGED), "page")
    roles = [
        dict(role.attrib)
        for role in page.iterfind(".//{*}TableRegion/{*}TextRegion/{*}Roles/{*}TableCellRole")
    ]
    assert roles[1] == {"rowIndex": "0", "columnIndex": "1", "rowSpan": "1", "colSpan": "2", "header": "true"}
    assert len(page.findall(".//{*}TextLine/{*}Baseline")) == 6
    alto = valid(document(MERGED), "alto")
    assert [block.get("ID") for block in alto.find(".//{*}ComposedBlock[@TYPE='table']")][:2] == [
        "p1-b1-r1-2-c1-1",
        "p1-b1-r1-1-c2-3",
    ]
    hocr = lxml.html.fromstring(render(document(MERGED), "hocr"))
    assert [len(row) for row in hocr.xpath("//table[@class='ocr_table']/tr")] == [2, 2, 3]
    for format in ("page", "alto"):
        assert read_back(document(MERGED), format)[0].text.split() == MERGED.text.split()


def test_the_words_of_an_edited_row_stay_in_their_cells():
    page = document(table(PRICES)).pages[0]
    row = next(page.tables()).lines[2]
    first, second, *rest = (Entry(word.text, word.box) for word in row.words)
    joined = Entry("كراس", Box.around([first.box, second.box]), "typed")
    entries = (joined, replace(rest[0], text="0124", state="typed"), rest[1])
    proof = Proof(page, Review(basis_of(page), (EditedLine(line_id(row), row.box, entries),)))
    assert next(proof.result().tables()).rows()[2] == ["كراس", "0124", "(٧٠٩)"]


def test_a_document_without_a_table_says_so(sample_page, tmp_path):
    for format in ("xlsx", "csv"):
        with pytest.raises(warraq.InputError, match=r"1\.png: no table was found"):
            render(document(Block(BOX, lines=(line("نص"),))), format)
    for formats, status, written in (("xlsx", 3, []), ("xlsx,md", 0, ["page.md"])):
        result = CliRunner().invoke(
            cli, ["ocr", str(sample_page), "-o", str(tmp_path), "-f", formats, "--profile", "fast"]
        )
        assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (status, written)
        assert "page.png: no table was found" in result.stderr

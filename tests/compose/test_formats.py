"""A flowing book in each format, read back by other people's parsers."""

import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import docx
import lxml.html
import openpyxl
import pytest
from markdown_it import MarkdownIt
from PIL import Image

import warraq
from tests.compose.books import (
    FILLER,
    HEIGHT,
    WIDTH,
    block,
    book,
    foot,
    heading,
    line,
    notes,
    page,
    picture,
    prose,
    table,
)
from tests.compose.reading import find, parts_of, texts
from tests.formats.documents import encoded
from warraq import Unread, render

HEADER = ("الصنف", "العدد")
LABEL = 'نهر <b> & "بحر" [1]'
BOOK = book(
    page(
        heading("الباب الأول: <الري>", 70, True),
        picture(LABEL),
        block("شكل 1: القنوات", kind="caption"),
        heading("الفصل الأول ^(١)", 50),
        block(
            line(f"روى *المؤرخ *الكبير ^(٢) ?خبرا {FILLER}", "paragraph", full=True),
            line(f"{FILLER} وقت", full=True),
        ),
        notes("(١) حاشية ?العنوان.", "(٢) See R&D, page 4."),
        foot("٣١"),
    ),
    page(
        prose("الصباح", "على الهاتف 050 123 4567."),
        block(line("1. بند", "item"), line("• فرع", "item", indent=80, depth=1)),
        block(line("سرى الركب ليلا | وعاد مع الفجر", centred=True), kind="verse"),
        table(HEADER, ("قمح ^(١)", "?12")),
        notes("(١) بالكيس."),
        foot("٣٢"),
        unread=(Unread(300, 415, 700, 440),),
    ),
    page(table(HEADER, ("شعير", "30")), heading("الباب الثاني", 70, True), prose("ختام"), foot("٣٣")),
    page(error="the page is <damaged>"),
)
SCAN = encoded(Image.new("L", (WIDTH, HEIGHT), 128), "PNG")


def test_plain_text():
    assert render(BOOK, "txt", flow=True).decode().replace(FILLER, "~").split("\n\n") == [
        *("الباب الأول: <الري>", LABEL, "شكل 1: القنوات", "الفصل الأول[1]"),
        "روى المؤرخ الكبير[2] خبرا ~ ~ وقت الصباح ~ على الهاتف 050 123 4567.",
        *("1. بند", "  • فرع", "سرى الركب ليلا\tوعاد مع الفجر", "الصنف\tالعدد\nقمح[3]\t12\nشعير\t30"),
        *(
            "الباب الثاني",
            "ختام ~ وانتهى الكلام.",
            "[1] حاشية العنوان.",
            "[2] See R&D, page 4.",
            "[3] بالكيس.\n",
        ),
    ]


def test_markdown_holds_its_pictures():
    shown = lxml.html.fromstring(
        MarkdownIt("gfm-like").render(render(BOOK, "md", flow=True, original=SCAN).decode())
    )
    (image,) = shown.xpath("//img")
    assert image.get("src").startswith("data:image/jpeg;base64,")
    assert warraq.render(BOOK, "md", original=SCAN) == warraq.render(BOOK, "md")
    assert shown.xpath("//ol/li/ul/li")[0].text_content().strip() == "فرع"


def test_a_web_page():
    shown = lxml.html.fromstring(render(BOOK, "html", flow=True, original=SCAN))
    assert (shown.xpath("//figure/img/@alt"), shown.xpath("string(//figcaption)")) == (
        [LABEL],
        "شكل 1: القنوات",
    )
    called = [
        shown.get_element_by_id(address[1:]).text_content()
        for address in shown.xpath("//a[@role='doc-noteref']/@href")
    ]
    assert called == ["1. حاشية العنوان.", "2. See R&D, page 4.", "3. بالكيس."]
    assert shown.xpath("//@aria-label") == ["٣١", "٣٢", "٣٣", "[4]"]
    assert (shown.xpath("//b/text()"), len(shown.xpath("//h1[@class='centred']"))) == (["المؤرخ الكبير"], 2)
    assert not shown.xpath("//section | //mark")


def test_word_has_real_styles_footnotes_and_bookmarks_and_no_breaks():
    data = render(BOOK, "docx", flow=True, original=SCAN)
    made, parts = docx.Document(io.BytesIO(data)), parts_of(data)
    assert [own.style.name for own in made.paragraphs if own.text] == [
        *("Heading 1", "Caption", "Heading 2", "Normal", "List Number", "List Bullet 2"),
        *("Heading 1", "Normal", "Normal"),
    ]
    body = parts["document.xml"]
    called = [
        texts(parts["footnotes.xml"], f"w:footnote[@w:id={own}]")
        for own in find(body, "//w:footnoteReference/@w:id")
    ]
    assert called == [["حاشية العنوان."], ["See R&D, page 4."], ["بالكيس."]]
    assert set(find(parts["footnotes.xml"], "//w:pStyle/@w:val | //w:rStyle/@w:val")) < set(
        find(parts["styles.xml"], "//@w:styleId")
    )
    assert find(body, "//w:bookmarkStart/@w:name") == ["page_31", "page_32", "page_33", "scan_4"]
    assert (len(made.sections), find(body, "//w:br | //w:highlight"), body.xpath("//@descr")) == (
        1,
        [],
        [LABEL],
    )
    assert texts(body, "//w:p[not(ancestor::w:tbl)]/w:r[w:rPr/w:bCs]") == ["المؤرخ الكبير"]
    assert [[[cell.text for cell in row.cells] for row in own.rows] for own in made.tables] == [
        [["سرى الركب ليلا", "وعاد مع الفجر"]],
        [list(HEADER), ["قمح", "12"], ["شعير", "30"]],
    ]


def test_word_turns_its_pages_only_where_the_scan_does():
    tall = [page(prose(start)) for start in ("أول", "ثم جاء غيره بعده")]
    wide = replace(page(table(HEADER, ("قمح", "12"))), width=HEIGHT, height=WIDTH)
    made = docx.Document(io.BytesIO(render(book(*tall, wide, tall[0]), "docx", flow=True)))
    assert [section.page_width > section.page_height for section in made.sections] == [False, True, False]


def test_a_table_is_one_sheet_and_one_run_of_rows():
    (sheet,) = openpyxl.load_workbook(io.BytesIO(render(BOOK, "xlsx", flow=True))).worksheets
    assert (list(sheet.values), sheet["A2"].comment.text) == (
        [HEADER, ("قمح", 12), ("شعير", 30)],
        "[3] بالكيس.",
    )
    assert (
        render(BOOK, "csv", flow=True).decode("utf-8-sig") == '"الصنف","العدد"\r\n"قمح",12\r\n"شعير",30\r\n'
    )


@pytest.mark.parametrize("flow", [False, True])
def test_doubt_is_shown_when_asked_for(flow):
    def made(format):
        return render(BOOK, format, flow=flow, show_doubt=True)

    for html in (made("html").decode(), MarkdownIt().render(made("md").decode())):
        marks = [(own.text, own.get("title")) for own in lxml.html.fromstring(html).xpath("//mark")]
        assert {("خبرا", "بديل / آخر"), ("12", "بديل / آخر"), ("[illegible, page 2]", None)} < set(marks)
        assert "Page 4 could not be read: the page is &lt;damaged" in html
    parts = parts_of(made("docx"))
    assert {"خبرا", "12", "[illegible, page 2]"} <= set(
        texts(parts["document.xml"], "//w:r[w:rPr/w:highlight]")
    )
    assert find(parts["document.xml"], "//w:commentReference/@w:id") == find(parts["comments.xml"], "//@w:id")
    assert texts(parts["comments.xml"], "w:comment[last()]/w:p") == ["بديل", "آخر"]
    sheets = openpyxl.load_workbook(io.BytesIO(made("xlsx"))).worksheets
    assert "12: بديل / آخر" in sheets[0]["B2"].comment.text
    assert list(sheets[-1].values) == [
        ("[illegible, page 2]",),
        ("Page 4 could not be read: the page is <damaged>",),
    ]
    assert b"<mark" not in render(BOOK, "md", flow=flow)


def test_comments_keep_clear_of_footnotes():
    """LibreOffice refuses a comment inside a note, and mixes up the notes if a comment has the id of one."""
    parts = parts_of(render(BOOK, "docx", flow=True, show_doubt=True))
    assert not find(parts["footnotes.xml"], "//w:commentReference")
    assert set(find(parts["comments.xml"], "//@w:id")).isdisjoint(find(parts["footnotes.xml"], "//@w:id"))
    assert texts(parts["comments.xml"], "w:comment[1]") == ["العنوان.: بديل / آخر"]


def test_an_epub_has_contents_pages_and_notes():
    parts = parts_of(render(BOOK, "epub", original=SCAN))
    contents, first = parts["contents.xhtml"], parts["text-1.xhtml"]
    assert texts(contents, "//h:nav[@epub:type='toc']/h:ol/h:li/h:a") == [
        "الباب الأول: <الري>",
        "الباب الثاني",
    ]
    assert texts(contents, "//h:li//h:li") == ["الفصل الأول"]
    assert texts(contents, "//h:nav[@epub:type='page-list']//h:a") == ["٣١", "٣٢", "٣٣", "[4]"]
    assert find(first, "//*[@epub:type='noteref']/@href") == [
        f"#{own}" for own in find(first, "//*[@epub:type='footnote']/@id")
    ]
    assert (len(find(first, "//h:aside")), texts(parts["text-2.xhtml"], "//h:h1")) == (3, ["الباب الثاني"])
    assert parts["package.opf"].xpath("//@page-progression-direction") == ["rtl"]


def test_an_epub_without_text_still_has_contents():
    data = render(book(page()), "epub")
    assert texts(parts_of(data)["contents.xhtml"], "//h:nav[@epub:type='toc']//h:a") == ["كتاب"]
    assert zipfile.ZipFile(io.BytesIO(data)).namelist()[0] == "mimetype"


def test_epubcheck_finds_no_fault(tmp_path):
    program = shutil.which("epubcheck")
    assert program, "EPUBCheck is missing; run ops/setup.sh test"
    # Debian's command is the jar itself, which not every kernel can start.
    is_jar = Path(program).resolve().suffix == ".jar"
    command = ["java", "-XX:TieredStopAtLevel=1", "-jar", program] if is_jar else [program]
    (path,) = warraq.save(
        replace(BOOK, name="<a> & b.pdf"), tmp_path / "a.epub", original=SCAN, show_doubt=True
    )
    result = subprocess.run([*command, "--failonwarnings", path], capture_output=True, text=True)
    assert (result.returncode, "0 errors / 0 warnings" in result.stdout) == (0, True), result.stderr

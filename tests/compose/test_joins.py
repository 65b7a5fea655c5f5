"""Paragraphs, lists, poems and tables go on over a page's end."""

from dataclasses import replace

import pytest

from tests.compose.books import (
    FILLER,
    HEIGHT,
    WIDTH,
    block,
    book,
    flowing,
    foot,
    line,
    page,
    picture,
    prose,
    table,
)
from warraq import Box, render

UNFINISHED = block(line(f"بدأ {FILLER}", "paragraph", full=True), line(f"{FILLER} وقت", full=True))
HEADER = ("الصنف", "الوصف", "العدد")


def ending(text, full):
    return block(line(f"بدأ {FILLER}", "paragraph", full=True), line(text, full=full))


@pytest.mark.parametrize(
    ("last", "full", "opens", "indent", "is_joined"),
    [
        (f"{FILLER} وقت", True, "paragraph", 0, True),
        (f"{FILLER} وقت", True, None, 0, True),
        (f"{FILLER} الغروب.", True, None, 0, True),
        (f"{FILLER} الغروب.", True, "paragraph", 0, False),
        (f"{FILLER} وقت", True, "paragraph", 60, False),
        ("وانتهى", False, "paragraph", 0, False),
        ("وانتهى.", False, None, 0, False),
    ],
)
def test_the_signs_of_a_join_are_weighed(last, full, opens, indent, is_joined):
    following = block(line(f"الصباح {FILLER}", opens, full=True, indent=indent), line("آخره."))
    assert len(flowing(page(ending(last, full)), page(following))) == 2 - is_joined


def test_the_anchor_stands_where_the_page_turned():
    text = render(
        book(page(UNFINISHED, foot("8")), page(prose("الصباح"), foot("9"))), "md", flow=True
    ).decode()
    assert 'وقت <a id="page-9"></a>الصباح' in text


def test_a_paragraph_goes_on_past_a_figure_at_the_top_of_the_page():
    second = page(picture("رسم"), block("شكل 1: الوادي"), prose("الصباح"))
    assert flowing(page(UNFINISHED), second) == [
        "بدأ ~ ~ وقت الصباح ~ وانتهى الكلام.",
        "رسم",
        "شكل 1: الوادي",
    ]


def test_a_paragraph_goes_on_in_the_next_column():
    right, left = (850, 1400), (200, 750)
    first = block(
        line("أول العمود الأيمن", "paragraph", full=True, column=right),
        line("إلى أن", full=True, column=right),
        top=300,
    )
    second = block(
        line("يصل إلى الأيسر", "paragraph", full=True, column=left), line("هنا.", column=left), top=300
    )
    assert flowing(page(first, second)) == ["أول العمود الأيمن إلى أن يصل إلى الأيسر هنا."]


@pytest.mark.parametrize("missing", ["left out", "failed"])
def test_nothing_is_joined_over_a_missing_page(missing):
    between = [page(error="damaged")] * (missing == "failed")
    assert len(flowing(page(UNFINISHED), *between, replace(page(prose("الصباح")), number=3))) == 2


def test_a_page_that_lies_on_its_side_joins_too():
    def turned(thing):
        box = thing.box
        inner = {
            name: tuple(map(turned, getattr(thing, name)))
            for name in ("lines", "words")
            if hasattr(thing, name)
        }
        return replace(thing, box=Box(HEIGHT - box.bottom, box.left, HEIGHT - box.top, box.right), **inner)

    for first, count in ((UNFINISHED, 1), (ending("وانتهى", False), 2)):
        sideways = replace(
            own := page(first), width=HEIGHT, height=WIDTH, rotation=90, blocks=tuple(map(turned, own.blocks))
        )
        assert len(flowing(sideways, page(prose("الصباح")))) == count


def test_a_sentence_that_ends_in_mid_line_ends_its_paragraph():
    lines = line(FILLER, "paragraph", full=True), line("انتهى."), line(f"{FILLER} غيره.", full=True)
    assert flowing(page(block(*lines))) == ["~ انتهى.", "~ غيره."]
    assert flowing(page(block(*lines, is_reviewed=True))) == ["~ انتهى. ~ غيره."]


def test_a_short_line_is_judged_by_the_width_of_its_own_text():
    after_list = block(line("1. آخر البنود.", "item"), line("ثم نعود."))
    narrow = (700, 1400)
    texts = ("نص يلتف حول صورة", "وتنتهي جملته هنا.", "ثم يستمر.")
    beside_picture = block(*(line(text, full=text != texts[-1], column=narrow) for text in texts))
    assert flowing(page(prose("تمهيد"), after_list, beside_picture))[1:] == [
        "1. آخر البنود.",
        "ثم نعود.",
        " ".join(texts),
    ]


def test_blocks_of_the_first_release_are_paragraphs_and_join_by_their_text():
    first = page(block(line("تمهيد")), block(line(FILLER, full=True), line(f"{FILLER} الغروب.", full=True)))
    second = page(block(line(f"بعده {FILLER}", full=True), line(f"{FILLER} وقت", full=True)))
    found = flowing(first, second, page(prose("الصباح", opens=None)))
    assert found == ["تمهيد", "~ ~ الغروب.", "بعده ~ ~ وقت الصباح ~ وانتهى الكلام."]


@pytest.mark.parametrize("is_reviewed", [False, True])
def test_blocks_that_a_person_parted_stay_apart(is_reviewed):
    found = flowing(page(UNFINISHED, prose("الصباح", opens=None, is_reviewed=is_reviewed)))
    assert len(found) == 1 + is_reviewed


def test_a_nested_list_keeps_its_depths_and_numbers_over_the_pages():
    first = block(line("1. الأول", "item"), line("(أ) فرع", "item", indent=80, depth=1))
    second = block(
        line("(ب) فرع آخر", "item", indent=80),
        line("• دقيقة", "item", indent=160, depth=1),
        line("2. الثاني", "item"),
    )
    assert flowing(page(prose("تمهيد"), first), page(second, prose("تعقيب")))[1:-1] == [
        "1. الأول",
        "   (أ) فرع",
        "   (ب) فرع آخر",
        "   - دقيقة",
        "2. الثاني",
    ]


def test_clauses_nest_by_their_numbers():
    clauses = block(*(line(f"{number} نص البند.", "item") for number in ("1-1", "1-1-1", "1-1-2", "1-2")))
    assert [text.count("&emsp;") for text in flowing(page(clauses))] == [0, 1, 1, 0]


def test_a_poem_goes_on_and_its_verses_have_halves():
    first, second = (
        block(line(text, centred=True), kind="verse")
        for text in ("سرى الركب ليلا | وعاد مع الفجر", "شطر وحيد بلا أخ له")
    )
    assert flowing(page(first), page(second)) == [
        "سرى الركب ليلا\u2003\u2003وعاد مع الفجر  \nشطر وحيد بلا أخ له"
    ]


def rows_of(text):
    return [row.strip("| ").split(" | ") for row in text.split("\n") if "---" not in row]


@pytest.mark.parametrize("repeated", [[], [HEADER], [("الصنف", "الوصق", "العدد")]])
def test_a_table_is_one_and_its_header_is_written_once(repeated):
    body = [("قلم", "أزرق", "12"), ("دفتر", "كبير", "30"), ("حبر", "أسود", "7")]
    pages = page(table(HEADER, body[0])), page(table(*repeated, body[1])), page(table(*repeated, body[2]))
    (found,) = flowing(*pages)
    assert rows_of(found) == [list(row) for row in (HEADER, *body)]


def test_a_row_that_the_page_cut_is_whole_again():
    first = page(table(HEADER, ("قلم", "أزرق اللون", "12")))
    second = page(block("تابع الجدول 1"), table(HEADER, ("", "طويل جدا", ""), ("حبر", "أسود", "7")))
    (found,) = flowing(first, second)
    assert rows_of(found)[1:] == [["قلم", "أزرق اللون طويل جدا", "12"], ["حبر", "أسود", "7"]]


@pytest.mark.parametrize(("name", "rows"), [("قلم من الخشب يباع مع", 2), ("قلم", 3)])
def test_a_long_first_cell_may_be_cut_too(name, rows):
    first = page(table(HEADER, (name, "أزرق اللون طويل يصلح", "12")))
    (found,) = flowing(first, page(table(HEADER, ("ممحاة", "للرسم", ""))))
    assert len(rows_of(found)) == rows


@pytest.mark.parametrize(
    "second",
    [
        [table(("الاسم", "المدينة", "المهنة"), ("سالم", "صور", "بحار"))],
        [table(("سالم", "12"), header=0)],
        [table(("سالم", "صور", "12"), header=0, edges=(1400, 1300, 1200, 200))],
        [block("جدول 2: المخزن الآخر"), table(HEADER, ("حبر", "أسود", "7"))],
    ],
    ids=["its own header", "fewer columns", "other widths", "a caption"],
)
def test_another_table_stays_apart(second):
    found = flowing(page(table(HEADER, ("قلم", "أزرق", "12"))), page(*second))
    assert rows_of(found[0]) == [list(HEADER), ["قلم", "أزرق", "12"]]
    assert len(found) == 1 + len(second)

"""Running heads, feet and page numbers go, and nothing else does."""

from dataclasses import replace

import pytest

from tests.compose.books import (
    anchors,
    block,
    flowing,
    foot,
    head,
    heading,
    line,
    notes,
    page,
    picture,
    prose,
)
from warraq.common.compose import compose
from warraq.common.compose.items import Picture

STARTS = ("أولها", "وبعدها يأتي غيرها", "الصحيفة الثالثة من الكتاب", "وهذه خاتمة ما جمعناه لكم هنا")
BODY = [f"{start} ~ وانتهى الكلام." for start in STARTS]


def pages_with(*extras):
    return [page(*own, prose(start)) for start, own in zip(STARTS, extras, strict=True)]


@pytest.mark.parametrize("kind", ["header", "text", "heading"])
def test_heads_of_odd_and_even_pages_go_whatever_their_kind(kind):
    heads = ("٤٦ | تاريخ المدن القديمة", "الفصل الثاني: الأسواق | ٤٧", "٤٨ | تاريخ المدن الفديمة")
    pages = pages_with(*([head(text, kind)] for text in (*heads, "الفصل الثاني: الأسواق | ٤٩")))
    assert flowing(*pages) == BODY
    assert anchors(*pages) == ["page-46", "page-47", "page-48", "page-49"]


@pytest.mark.parametrize(
    "heads",
    [
        ("562 الجريدة الرسمية | أول شوال", "أول شوال | الجريدة الرسمية 563") * 2,
        [
            f"{text} {ornament}"
            for text, ornament in zip(
                ("كتاب الأسواق والمدن القديمة", "في أخبار التجار وأهل الصنائع") * 2,
                ("?٩٩", "?9", "?٩,٩", "?99 ?9"),
                strict=True,
            )
        ],
    ],
    ids=["mirrored", "with ornaments"],
)
def test_heads_that_are_not_quite_alike_go(heads):
    assert flowing(*pages_with(*([head(text, "text")] for text in heads))) == BODY


def test_a_misread_or_unprinted_page_number_is_counted_from_its_neighbours():
    misread = pages_with(*([foot(text, "text")] for text in ("- 7 -", "N", "- 9 -", "- 10 -")))
    unprinted = pages_with([foot("صفحة 7 من 12")], [], [foot("صفحة 9 من 12")], [])
    assert flowing(*misread) == flowing(*unprinted) == BODY
    assert anchors(*misread) == ["page-7", "page-8", "page-9", "page-10"]
    assert anchors(*unprinted) == ["page-7", "page-8", "page-9", "scan-4"]


def test_two_volumes_in_one_file_share_no_anchor():
    assert anchors(*pages_with(*([foot(text)] for text in "1212"))) == [
        "page-1",
        "page-2",
        "page-1-2",
        "page-2-2",
    ]


def test_what_does_not_repeat_stays_even_if_it_was_taken_for_a_head():
    pages = pages_with([head("سري وعاجل")], [], [head("القاهرة في 12 مارس 1950")], [])
    assert flowing(*pages) == ["سري وعاجل", *BODY[:2], "القاهرة في 12 مارس 1950", *BODY[2:]]


def test_a_lone_page_loses_the_head_that_carries_its_number():
    lone = page(head("١٥ | مجلة المجمع"), prose(STARTS[0]))
    assert (flowing(lone), anchors(lone)) == (BODY[:1], ["page-15"])


def test_a_head_that_changes_goes_with_the_others_in_its_place():
    assert (
        flowing(*pages_with(*([head(text)] for text in ("المعجم", "باب الألف", "المعجم", "حرف الجيم"))))
        == BODY
    )


@pytest.mark.parametrize("kind", ["text", "heading", "header"])
def test_articles_that_start_successive_pages_are_no_running_head(kind):
    found = flowing(*pages_with(*([block(f"مادة {number}", kind=kind)] for number in "3456")))
    assert [text.lstrip("# ") for text in found[::2]] == ["مادة 3", "مادة 4", "مادة 5", "مادة 6"]


@pytest.mark.parametrize(
    ("start", "ends"),
    [
        ("فاتورة ضريبية مبسطة رقم", ("1041", "1042", "1043", "1044")),
        ("محضر اجتماع مجلس الإدارة في", ("12/3/2020", "15/4/2020", "17/5/2020", "19/6/2020")),
        ("شهادة الطالب محمد بن عبد الله بن", ("علي", "زيد", "حسن", "بكر")),
    ],
)
def test_the_top_lines_of_like_papers_stay(start, ends):
    found = flowing(*pages_with(*([head(f"{start} {end}", "text")] for end in ends)))
    assert found[::2] == [f"{start} {end}" for end in ends]


def test_repeats_within_the_text_stay():
    slides = pages_with(*[[heading("الأهداف", 70)]] * 4)
    exercises = pages_with([block("تمارين")], [], [block("تمارين")], [])
    assert flowing(*slides).count("# الأهداف") == 4
    assert flowing(*exercises).count("تمارين") == 2


def test_the_same_note_at_the_foot_of_each_page_stays():
    cited = notes("(١) المصدر السابق")[0], 2100
    found = flowing(*(page(prose(f"{start} ^(١)"), cited) for start in STARTS))
    assert found[4:] == [f"[^{number}]: المصدر السابق" for number in "1234"]


def test_a_person_decides_both_ways():
    kept = block("مجلة المجمع", top=110, is_reviewed=True)
    dropped = block("ختم المكتبة", kind="footer", top=1200, is_reviewed=True)
    found = flowing(*pages_with([kept, dropped], [kept], [kept], [kept]))
    assert (found[::2], found[1::2]) == (["مجلة المجمع"] * 4, BODY)


def test_a_logo_on_every_page_goes_and_a_figure_stays():
    logo = picture(height=100, top=60)
    items = compose(
        replace(own, number=n) for n, own in enumerate(pages_with([logo], [logo, picture()], [logo], [logo]))
    )
    assert [item.box.height for item in items if isinstance(item, Picture)] == [300]


def test_a_number_in_the_block_of_the_text_goes_alone():
    pages = [
        page(block(line(str(number), "paragraph"), line(f"{start} انتهى.", "paragraph"), top=150))
        for number, start in enumerate(STARTS, 11)
    ]
    assert flowing(*pages) == [f"{start} انتهى." for start in STARTS]

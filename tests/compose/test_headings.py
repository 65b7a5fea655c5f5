"""Headings have one set of levels, and styles are as they were meant."""

from dataclasses import replace

import pytest

from tests.compose.books import FILLER, block, flowing, heading, line, page, prose

TEXT = prose("نص")


def outline(*pages):
    return [text for text in flowing(*pages) if text.startswith("#")]


def each_on_its_page(*headings):
    return [page(prose("صدر " * place), own, TEXT) for place, own in enumerate(headings, 1)]


@pytest.mark.parametrize("make", [heading, block])
def test_the_words_of_a_book_rank_its_headings(make):
    texts = (
        "الباب الأول: العقود",
        "الفصل الأول",
        "المبحث الأول: البيع",
        "مادة (١)",
        "الفصل الحادي عشر",
        "المادة الثانية",
    )
    found = outline(*each_on_its_page(*map(make, texts)))
    assert found == [f"{'#' * level} {text}" for level, text in zip((1, 2, 3, 4, 2, 4), texts, strict=True)]


def test_numbers_rank_headings_also_in_an_excerpt_that_starts_deep():
    texts = ("1.2.3 التدريب", "1.3 النتائج", "1.3.1 الدقة", "Recall 1.3.2")
    found = outline(*each_on_its_page(*map(heading, texts[:3]), block(texts[3])))
    assert found == [f"{'#' * level} {text}" for level, text in zip((2, 1, 2, 2), texts, strict=True)]


def test_sizes_rank_headings_despite_their_noise():
    sized = {"البحار": 70, "المد": 50, "الأمواج": 54, "الأنهار": 66, "المنابع": 52}
    found = outline(*each_on_its_page(*(heading(text, size) for text, size in sized.items())))
    assert found == ["# البحار", "## المد", "## الأمواج", "# الأنهار", "## المنابع"]


def test_pages_of_earlier_releases_are_ranked_by_their_boxes():
    def unsized(own):
        blocks = (
            replace(one, lines=tuple(replace(row, size=None) for row in one.lines)) for one in own.blocks
        )
        return replace(own, blocks=tuple(blocks))

    pages = each_on_its_page(
        heading("البحار الكبرى", 72), heading("المد والجزر", 48), heading("الأنهار الطويلة", 72)
    )
    assert outline(*map(unsized, pages)) == ["# البحار الكبرى", "## المد والجزر", "# الأنهار الطويلة"]


def test_an_introduction_and_a_conclusion_rank_with_the_chapters():
    chapter = page(
        heading("الفصل الأول", 60, True), heading("نشأة المدن", 60, True), TEXT, heading("الأسوار", 46), TEXT
    )
    first, last = each_on_its_page(heading("المقدمة", 60, True), heading("الخاتمة", 60, True))
    assert outline(first, chapter, last) == [
        "# المقدمة",
        "# الفصل الأول نشأة المدن",
        "## الأسوار",
        "# الخاتمة",
    ]


def test_one_stray_heading_pushes_no_family_down():
    texts = ("المبحث الأول", "المطلب الأول", "شاردة", "المطلب الثاني", "المطلب الثالث")
    found = outline(*each_on_its_page(*(heading(text, 50 if text == "شاردة" else 40) for text in texts)))
    assert {text.split()[0] for text in found if "المطلب" in text} == {"##"}


def test_a_person_chooses_kind_and_level():
    pages = each_on_its_page(
        heading("الباب الأول", level=3, is_reviewed=True), block("*مادة *٢", is_reviewed=True)
    )
    assert outline(*pages) == ["### الباب الأول"]


def test_a_bold_line_at_body_size_is_a_heading():
    assert outline(page(heading("التقرير", 70), TEXT, block("*أهداف *البحث"), TEXT)) == [
        "# التقرير",
        "## أهداف البحث",
    ]


@pytest.mark.parametrize(
    "lines",
    [
        ["*هذه *جملة *مهمة."],
        ["*جدول *1: *النتائج"],
        ["الفصل الأول: الإطار العام", "الفصل الثاني: الدراسات السابقة"],
        ["الفصل الأول يتناول نشأة المدن"],
        ["الفصل الأول: المدن ... 15"],
        ["*مادة *٣ - لا يجوز البيع في الحالتين الآتيتين:"],
        ["1.1 يلتزم الموظف بالحضور."],
    ],
)
def test_these_are_no_headings(lines):
    assert outline(page(TEXT, block(*lines), TEXT)) == []


def test_a_wholly_bold_text_stays_bold_and_gains_no_headings():
    bold = block(
        line(" ".join(f"*{word}" for word in FILLER.split()), "paragraph", full=True), line("ثم *انتهى.")
    )
    assert flowing(page(bold, block("*سطر *قصير"), bold)) == [
        "**~ ثم انتهى.**",
        "**سطر قصير**",
        "**~ ثم انتهى.**",
    ]


def test_styles_are_smoothed():
    text = f"يبدأ *يوم *الأحد من *كل أسبوع *البطاقة أو *الجواز _مسطر _كله ^ارتفعت {FILLER}."
    assert flowing(page(block(text))) == [
        "يبدأ **يوم الأحد** من كل أسبوع **البطاقة أو الجواز** <u>مسطر كله</u> ارتفعت ~."
    ]

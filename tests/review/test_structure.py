"""Paragraphs, headings, styles and table rows: what a person sets is what the download has."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.review.pages import add_document, line_of, page_of_blocks, table_page, with_words
from tests.review.test_book import from_menu
from tests.review.test_browser import press, word, write
from tests.review.test_edits import adding, typing
from tests.review.test_layout import arranged
from warraq.common.document import Box, Document, Line
from warraq.common.errors import SettingError
from warraq.common.formats import render
from warraq.review.arranging import Arrangement, arrange
from warraq.review.edits import apply_edits
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Review
from warraq.service.results import load_page

FULL = "سطر طويل يبلغ آخر العمود"
TWO_BLOCKS = page_of_blocks(
    ("text", line_of("أول سطر في الفقرة", 0), line_of("يليه سطر آخر فيها", 1)),
    ("text", line_of("ثم تتم هنا", 2)),
)


def paragraphs(page, content=None):
    markdown = render(Document("page", "fast", (apply_edits(page, content),)), "md").decode()
    return markdown.strip().split("\n\n")


def flowing_markdown(http, record):
    """Without the anchors that say where each page starts."""
    answer = http.get(f"/v1/documents/{record.id}/result", params={"format": "md", "flow": True})
    return re.sub("<a id=[^>]*></a>", "", answer.text)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("أول", "merge-blocks")], ["أول سطر في الفقرة يليه سطر آخر فيها ثم تتم هنا"]),
        ([("ثم", "run-on")], ["أول سطر في الفقرة يليه سطر آخر فيها ثم تتم هنا"]),
        ([("الفقرة", "split-line")], ["أول سطر في الفقرة يليه سطر آخر فيها", "ثم تتم هنا"]),
        ([("أول", "move-line")], ["يليه سطر آخر فيها أول سطر في الفقرة", "ثم تتم هنا"]),
        ([("يليه", "move-line")], ["أول سطر في الفقرة", "يليه سطر آخر فيها ثم تتم هنا"]),
        ([("يليه", "open-paragraph")], ["أول سطر في الفقرة", "يليه سطر آخر فيها", "ثم تتم هنا"]),
        ([("يليه", "open-paragraph"), ("يليه", "run-on")], paragraphs(TWO_BLOCKS)),
    ],
)
def test_paragraphs_follow_the_layout(steps, expected):
    assert paragraphs(TWO_BLOCKS, arranged(TWO_BLOCKS, *((*step, {}) for step in steps))) == expected


def test_a_paragraph_whose_first_line_is_deleted_still_starts():
    page = page_of_blocks(
        (
            "text",
            line_of("فقرة أولى", 0),
            replace(line_of("ءء", 1), opens="paragraph"),
            line_of("فقرة ثانية", 2),
        )
    )
    assert paragraphs(page, typing(page, {"ءء": ""})) == ["فقرة أولى", "فقرة ثانية"]


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        (line_of("فائت", 0), f"فائت {FULL} {FULL} تم"),
        (line_of("فائت", 2), f"{FULL} فائت {FULL} تم"),
        (line_of("فائت", 5, right=700), f"{FULL} {FULL} تم فائت"),
    ],
)
def test_an_added_line_joins_its_paragraph_at_its_place(added, expected):
    page = page_of_blocks(("text", line_of(FULL, 1), line_of(FULL, 3), line_of("تم", 4)))
    assert paragraphs(page, adding(page, added)) == [expected]
    proof = Proof(page, Review())
    arrange(proof, Arrangement("read", box=added.box), lambda _: [replace(added, opens="paragraph")])
    assert paragraphs(page, proof.review(False).stored()) == [expected]


def test_a_paragraph_that_a_person_joined_is_not_parted_again_in_flowing_text(http, store):
    ended = line_of("انتهى القول؟", 1)
    page = page_of_blocks(("text", line_of(FULL, 0), ended), ("text", line_of(FULL, 2), line_of(FULL, 3)))
    record = add_document(store, page)
    store.save_edits(record, 1, arranged(page, ("انتهى", "merge-blocks", {})), 0)
    flowing = flowing_markdown(http, record)
    assert flowing.strip() == f"{FULL} {ended.text} {FULL} {FULL}"


def test_a_paragraph_does_not_run_on_from_a_heading():
    page = page_of_blocks(("heading", line_of("عنوان", 0)), ("text", line_of("نص", 1)))
    with pytest.raises(SettingError, match="another kind"):
        arranged(page, ("نص", "run-on", {}))


def test_a_list_item_changes_its_depth():
    page = page_of_blocks(("text", line_of("• أصل", 0), line_of("• فرع", 1)))
    steps = [("أصل", "open-paragraph", {}), ("فرع", "open-paragraph", {}), ("فرع", "indent", {})]
    lines = apply_edits(page, arranged(page, *steps)).lines()
    assert [(line.opens, line.depth) for line in lines] == [("item", 0), ("item", 1)]


def test_rows_go_out_of_a_table_and_into_it():
    rows = [["الصنف", "السعر"], ["تمر هندي", "12"], ["قمح", "7"]]
    page = table_page(*rows)

    def blocks(*steps):
        found = apply_edits(page, arranged(page, *((*step, {}) for step in steps))).blocks
        return [block.rows() or block.text for block in found]

    assert blocks(("12", "row-out")) == [rows[:1], "تمر هندي 12", rows[2:]]
    assert blocks(("الصنف", "row-out")) == ["الصنف السعر", rows[1:]]
    for text in ("الصنف", "قمح"):
        assert blocks((text, "row-out"), (text, "row-in")) == [rows]
    with pytest.raises(SettingError, match="split it first"):
        arranged(
            page, ("قمح", "row-out", {}), ("الصنف", "merge-cells", {"downwards": True}), ("12", "row-out", {})
        )


def test_styles_and_sizes_survive_edits_and_a_new_reading():
    table = table_page(["الصنف", "السعر"])
    page = replace(
        table, blocks=(*table.blocks, *page_of_blocks(("text", line_of("قال الولذ هذا", 3))).blocks)
    )
    page = with_words(page, lambda own: replace(own, style=("bold",) * (own.text in ("الولذ", "السعر"))))
    sized = (replace(block, lines=tuple(replace(n, size=31.0) for n in block.lines)) for block in page.blocks)
    page = replace(page, blocks=tuple(sized))
    proof = Proof(page, Review.of(typing(page, {"الولذ": "الولد", "السعر": "الثمن"}), 1))
    *_, line = proof.lines()
    proof.edit(
        EditedLine(line.id, line.box, (replace(line.entries[0], style=("underlined",)), *line.entries[1:]))
    )
    content = arranged(page, ("هذا", "split-line", {}), content=proof.review(False).stored())
    for reading in (page, with_words(page, lambda own: replace(own, text=own.text.replace("ق", "ف")))):
        result = apply_edits(reading, content)
        assert [own.style for own in result.words()] == [(), ("bold",), ("underlined",), ("bold",), ()]
        assert [own.size for own in result.lines()] == [31.0] * 3


def test_the_structure_is_shown_and_changed_on_the_page(tab, opened, saved, store, http):
    record = opened(
        page_of_blocks(
            ("text", line_of("باب الصلاة", 0)),
            ("text", line_of("قال الشيخ (٢) هذا", 1), replace(line_of("وتمام القول", 2), opens="paragraph")),
            ("footnote", line_of("(٢) هو النووي", 4)),
        )
    )
    starts = tab.locator(".text-section .line[data-opens=true]")
    expect(starts).to_have_count(3)
    starts.last.locator(".break").click()
    expect(starts).to_have_count(2)
    word(tab, "باب").click()
    from_menu(tab, "#layout", "Heading 2")
    expect(tab.get_by_role("group", name="Heading 2")).to_have_text("باب الصلاة")
    word(tab, "(٢)").first.click()
    press(tab, "Alt+n", "ArrowRight", "Control+b")
    write(tab, "الإمام")
    press(tab, "Shift+Enter")
    expect(tab.locator("#text .raised.linked")).to_have_text("(٢)")
    expect(tab.locator("#text .bold")).to_have_text("الإمام")
    saved(record)
    heading, text, note = load_page(store, record, 1).blocks
    assert (heading.kind, heading.level, heading.is_reviewed, note.is_reviewed) == ("heading", 2, True, False)
    assert [line.opens for line in text.lines] == ["paragraph", None]
    assert [own.style for own in text.lines[0].words] == [(), ("bold",), ("raised",), ()]
    flowing = flowing_markdown(http, record)
    assert flowing.split("\n\n") == [
        "## باب الصلاة",
        "قال **الإمام**[^1] هذا وتمام القول",
        "[^1]: هو النووي\n",
    ]
    word(tab, "(٢)").last.click()
    write(tab, "٣")
    press(tab, "Shift+Enter")
    expect(tab.locator("#text .raised")).to_have_attribute(
        "title", "No footnote on this page starts with this number"
    )
    saved(record)


def test_a_line_typed_where_nothing_was_read_stays_in_its_paragraph():
    gap = Line(Box(700, 140, 1100, 188))
    page = page_of_blocks(("text", line_of("أول", 0), gap, line_of("آخر", 2)))
    proof = Proof(page, Review())
    typed = Proof(page_of_blocks(("text", line_of("وسط", 1))), Review())
    words = tuple(replace(entry, state="typed") for line in typed.lines() for entry in line.entries)
    proof.edit(EditedLine(list(proof.lines())[1].id, gap.box, words))
    assert paragraphs(page, proof.review(False).stored()) == ["أول وسط آخر"]

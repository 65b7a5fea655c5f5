"""Mending a page's layout, and its history."""

from contextlib import suppress
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

import warraq
from ops.harness import as_file, small_pages
from tests.review.pages import add_document, line_of, page_from, page_of, table_page, turned, with_words
from tests.review.test_edits import TURNS, typing
from tests.review.test_routes import change_to, retype
from warraq.common.document import Box
from warraq.common.errors import SettingError
from warraq.review.arranging import Arrangement, arrange
from warraq.review.edits import apply_edits
from warraq.review.proof import Proof
from warraq.review.records import Review
from warraq.review.sections import basis_of, line_id
from warraq.service.results import load_page

PROSE = page_of("أول السطر آخره", "ثاني السطور", "ثالث السطور")
TABLE = table_page(["الصنف", "سعر الكيلو", "ملاحظة"], ["تمر", "12", ""], ["قمح", "7", "نفد"])


def arranged(page, *steps, content=None):
    """Each step is a word on the page, an action and its details."""
    for text, action, details in steps:
        proof = Proof(page, Review.of(content, 1))
        line = next(line for line in proof.lines() if text in [entry.text for entry in line.entries])
        word = [entry.text for entry in line.entries].index(text)
        arrange(proof, Arrangement(action, line.id, word, **details), lambda _: [])
        content = proof.review(False).stored()
    return content


def blocks(page, content):
    return [block.text.replace("\n", " | ") for block in apply_edits(page, content).blocks]


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("السطر", "split-line", {})], ["أول | السطر آخره | ثاني السطور | ثالث السطور"]),
        (
            [("آخره", "split-line", {}), ("آخره", "merge-lines", {})],
            [PROSE.text.strip().replace("\n", " | ")],
        ),
        ([("ثالث", "move-line", {"step": -1})], ["أول السطر آخره | ثالث السطور | ثاني السطور"]),
        (
            [("ثاني", "split-block", {}), ("أول", "move-block", {})],
            ["ثاني السطور | ثالث السطور", "أول السطر آخره"],
        ),
        (
            [("ثالث", "split-block", {}), ("ثاني", "move-line", {})],
            ["أول السطر آخره", "ثاني السطور | ثالث السطور"],
        ),
        (
            [("ثالث", "split-block", {}), ("أول", "merge-blocks", {})],
            [PROSE.text.strip().replace("\n", " | ")],
        ),
    ],
)
@pytest.mark.parametrize("turn", TURNS)
def test_a_layout_holds_and_a_new_reading_fills_it(steps, expected, turn):
    page = turned(PROSE, *turn)
    content = arranged(page, *steps, content=typing(page, {"ثالث": "ثالث"}))
    assert blocks(page, content) == expected
    again = with_words(page, lambda word: replace(word, text=word.text.replace("ط", "ظ").replace("ث", "ت")))
    assert blocks(again, content) == [text.replace("ط", "ظ").replace("ثاني", "تاني") for text in expected]


def test_a_block_changes_its_kind_and_its_size():
    content = arranged(
        PROSE,
        ("أول", "resize-block", {"box": Box(0, 0, 1200, 120)}),
        ("أول", "set-kind", {"kind": "heading"}),
    )
    heading, text = apply_edits(PROSE, content).blocks
    assert (heading.kind, heading.level, heading.text, len(text.lines)) == ("heading", 1, "أول السطر آخره", 2)


def test_a_line_that_a_new_reading_finds_joins_the_layout():
    content = arranged(PROSE, ("ثالث", "move-line", {"step": -1}))
    assert "سطر جديد" in apply_edits(page_from(*PROSE.lines(), line_of("سطر جديد", 6)), content).text


def test_cells_merge_and_split():
    def rows(*steps):
        [table] = apply_edits(TABLE, arranged(TABLE, *steps)).tables()
        return table.rows()

    assert apply_edits(TABLE, typing(TABLE, {}, checked=True)).blocks[0].rows() == TABLE.blocks[0].rows()
    assert rows(("تمر", "merge-cells", {}))[1] == ["تمر 12", "", ""]
    assert [row[0] for row in rows(("تمر", "merge-cells", {"downwards": True}))] == ["الصنف", "تمر قمح", ""]
    assert rows(("تمر", "merge-cells", {}), ("12", "split-cell", {})) == TABLE.blocks[0].rows()
    assert rows(("الكيلو", "split-cell", {}))[::2] == [
        ["الصنف", "سعر", "الكيلو", "ملاحظة"],
        ["قمح", "7", "", "نفد"],
    ]
    assert rows(("الكيلو", "split-cell", {}), ("سعر", "merge-cells", {})) == TABLE.blocks[0].rows()


def test_edits_of_version_2_land_in_their_cells():
    row = TABLE.blocks[0].lines[2]
    words = [{"text": w.text.replace("7", "9"), "box": asdict(w.box), "state": "typed"} for w in row.words]
    line = {"id": line_id(row), "box": asdict(row.box), "words": words}
    content = {"format": "warraq.review", "version": 2, "basis": basis_of(TABLE), "lines": [line]}
    assert apply_edits(TABLE, content).blocks[0].rows()[2] == ["قمح", "9", "نفد"]


MIXED = replace(
    TABLE, blocks=(*TABLE.blocks, *page_from(line_of("سطر تحت الجدول", 5), line_of("وآخر يليه", 6)).blocks)
)
ACTIONS = ["split-line", "merge-lines", "move-line", "split-block", "merge-blocks", "move-block"]
steps = st.tuples(
    st.sampled_from([word.text for word in MIXED.words()]),
    st.sampled_from([*ACTIONS, "set-kind", *["merge-cells", "split-cell"] * 3]),
    st.fixed_dictionaries(
        {
            "step": st.sampled_from([-1, 1]),
            "downwards": st.booleans(),
            "kind": st.sampled_from(["table", "text"]),
        }
    ),
)


@given(st.lists(steps, max_size=10))
def test_no_change_of_layout_loses_or_doubles_a_word_or_leaves_a_hole_in_a_grid(steps):
    content = typing(MIXED, {"تمر": "تمر"})
    for step in steps:
        with suppress(SettingError):
            content = arranged(MIXED, step, content=content)
    for page in (MIXED, with_words(MIXED, lambda word: replace(word, text=word.text.replace("نفد", "نفذ")))):
        result = apply_edits(page, content)
        assert sorted(result.text.split()) == sorted(page.text.split())
        assert [word.text for word in result.words() if word.reason == "typed"] == ["تمر"]
        for block in result.tables():
            cover = np.zeros((block.table.rows, block.table.columns))
            for cell in block.table.cells:
                cover[cell.row : cell.row + cell.row_span, cell.column : cell.column + cell.column_span] += 1
            assert (cover == 1).all()


def change(http, url, **fields):
    return http.patch(url, json={"stamp": http.get(url).json()["stamp"], **fields}).raise_for_status().json()


@pytest.mark.parametrize(
    "made", [lambda image: image, lambda image: ImageOps.invert(image.transpose(Image.ROTATE_90))]
)
def test_a_drawn_or_resized_line_is_read_at_once(http, store, made):
    content = as_file(made(small_pages(1, lines=3)[0]))
    [page] = warraq.ocr(content, warraq.Options(profile="fast")).pages
    first, missed, last = page.lines()
    record = add_document(
        store, replace(page, blocks=page_from(first, last).blocks, unread=(missed.box,)), content=content
    )
    url = f"/review/{record.id}/pages/1"
    change(http, url, arrangement={"action": "read", "box": asdict(missed.box)})
    assert [line.text for line in load_page(store, record, 1).lines()] == [first.text, missed.text, last.text]
    assert load_page(store, record, 1).unread == ()

    edit = change_to(http, url, "مصحح")
    http.patch(url, json=edit).raise_for_status()
    start = asdict(Box.around(word.box for word in first.words[:3]))
    change(http, url, arrangement={"action": "read", "line": edit["lines"][0]["id"], "box": start})
    assert next(load_page(store, record, 1).lines()).text.split() == ["مصحح", *first.text.split()[1:3]]


def test_the_history_tells_who_did_what_and_goes_back(http, store):
    record = add_document(store, PROSE)
    url = f"/review/{record.id}/pages/1"
    for by, text in (("سلمى", "أ"), ("سلمى", "ب"), ("<b>Omar</b>", "ج")):
        http.patch(url, json=change_to(http, url, text) | {"by": by}).raise_for_status()
    change(http, url, checked=True, by="سلمى")
    told = [(entry["revision"], entry["by"], entry["action"]) for entry in http.get(f"{url}/history").json()]
    typed = [(3, "<b>Omar</b>", "typing"), (2, "سلمى", "typing"), (1, "سلمى", "typing")]
    assert told == [(4, "سلمى", "check"), *typed, (0, "", "")]
    for revision, word, checked in ((2, "ب", False), (1, "أ", False), (0, "أول", False), (4, "ج", True)):
        assert change(http, url, restore=revision)["checked"] == checked
        assert load_page(store, record, 1).text.split()[0] == word


def test_typing_that_takes_no_word_away_is_one_state_for_each_person(http, store):
    url = f"/review/{add_document(store, PROSE).id}/pages/1"
    for row, continues in ((0, False), (1, True), (2, False)):
        retype(http, url, row, 0, "كلمة", continues=continues)
    assert [entry["revision"] for entry in http.get(f"{url}/history").json()] == [3, 2, 0]
    assert http.patch(url, json={"stamp": http.get(url).json()["stamp"], "restore": 1}).status_code == 404

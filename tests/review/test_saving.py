"""No correction is lost: to a replacement, a colleague, a slip of the mouse or a cut connection."""

import re
from dataclasses import asdict, replace

import pytest
from playwright.sync_api import expect

from ops.harness import wait_for
from tests.review.pages import add_document, doubting, page_of
from tests.review.test_browser import compose, intercept, press, word, write
from tests.review.test_layout import change
from tests.review.test_routes import retype
from warraq.common.document import Box, Line, Word
from warraq.common.errors import ServiceError, SettingError
from warraq.common.store import keys
from warraq.common.store.documents import Store
from warraq.review.arranging import Arrangement, arrange
from warraq.review.edits import StoredPage, history
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Entry, Review
from warraq.service.results import load_document, load_page

BOOK = [page_of("قال احمذ، ثم مضى", number=number) for number in (1, 2, 3)]


def texts(store, record):
    return [page.text.strip() for page in load_document(store, record).pages]


def states(store, record, number=1):
    """The page's text at each entry of its history, from the newest."""
    page = StoredPage(store, record, number)
    return [page.proof(entry.revision).result().text.strip() for entry in history(store, record, number)]


def lose_answers(tab, pattern):
    """The service gets each change, and the browser hears nothing of it."""

    def cut(route):
        route.fetch()
        route.abort()

    intercept(tab, pattern, cut)


def replace_everywhere(tab, text, count=3):
    word(tab, "احمذ،").click()
    press(tab, "Alt+a")
    expect(tab.locator("dialog [role=status]")).to_have_text(f"Matches: {count}")
    tab.get_by_label("Becomes").fill(text)
    tab.get_by_role("button", name="Replace those ticked").click()


def test_a_replacement_is_undone_and_redone_in_the_whole_book_from_any_page(tab, opened, store, http):
    record = opened(*BOOK)
    replace_everywhere(tab, "أحمد")
    expect(tab.locator("#toast")).to_have_text("Replaced: 3")
    press(tab, "PageDown")
    expect(tab.locator("#page-number")).to_have_value("2")
    expect(word(tab, "أحمد،")).to_be_visible()
    press(tab, "Control+z")
    expect(tab.locator("#toast")).to_contain_text("undone in the whole document")
    assert load_document(store, record).pages == tuple(BOOK)
    press(tab, "Control+y")
    expect(tab.locator("#toast")).to_contain_text("made again")
    retype(http, f"/review/{record.id}/pages/3", 0, 1, "حامد،")
    press(tab, "Control+z")
    expect(tab.locator("#toast")).to_contain_text("Such places: 1")
    assert texts(store, record) == ["قال احمذ، ثم مضى"] * 2 + ["قال حامد، ثم مضى"]


def test_a_replacement_whose_connection_is_cut_is_not_called_saved(tab, opened, saved, store):
    record = opened(*BOOK)
    lose_answers(tab, "**/replace")
    replace_everywhere(tab, "أحمد بك")
    expect(tab.locator("#saving")).to_have_text("Not saved; trying again")
    tab.unroute_all(behavior="wait")
    assert saved(record) == ["قال أحمد بك، ثم مضى"]
    assert texts(store, record) == ["قال أحمد بك، ثم مضى"] * 3


def test_replacing_with_nothing_asks_first_and_says_deleted(tab, opened, store):
    record = opened(*BOOK)
    for answer in ("Cancel", "Delete"):
        assert store.edited_pages(record) == []
        replace_everywhere(tab, " ")
        tab.get_by_label("Delete the word everywhere?").get_by_role("button", name=answer).click()
    expect(tab.locator("#toast")).to_have_text("Deleted: 3")
    assert texts(store, record) == ["قال ، ثم مضى"] * 3


def swaps_to(text):
    old = {"text": "احمذ،", "box": asdict(list(BOOK[0].words())[1].box)}
    new = old | {"text": text, "state": "typed"}
    return [{"page": page.number, "old": [old], "new": [new]} for page in BOOK]


def test_a_replacement_that_one_page_refuses_changes_none(http, store):
    record = add_document(store, *BOOK)
    url = f"/review/{record.id}"
    too_long = {"swaps": [*swaps_to("أحمد")[:2], swaps_to("ب" * 201)[2]]}
    assert http.post(f"{url}/replace", json=too_long).status_code == 400
    retype(http, f"{url}/pages/3", 0, 1, "حامد")
    assert "page 3 changed" in http.post(f"{url}/replace", json={"swaps": swaps_to("أحمد")}).json()["error"]
    assert store.edited_pages(record) == [3]


def test_a_replacement_that_the_service_broke_off_is_finished_on_opening(http, store, monkeypatch):
    record, save = add_document(store, *BOOK), Store.save_edits

    def save_first_page_only(self, record, number, *given, **named):
        if number > 1:
            raise ServiceError("the store has gone")
        return save(self, record, number, *given, **named)

    with monkeypatch.context() as patch:
        patch.setattr(Store, "save_edits", save_first_page_only)
        assert http.post(f"/review/{record.id}/replace", json={"swaps": swaps_to("أحمد")}).status_code == 503
    assert http.get(f"/review/{record.id}/overview").json()["edited"] == [1, 2, 3]
    assert texts(store, record) == ["قال أحمد ثم مضى"] * 3
    assert not list(store.blobs.keys(keys.replacements(record)))


def test_two_unnamed_people_correct_neighbouring_words_and_each_undoes_only_their_own(
    tab, opened, saved, http, store
):
    record = opened(page_of("ذهت الولذ مسرعا"))
    word(tab, "الولذ").click()
    write(tab, "الولد")
    retype(http, f"/review/{record.id}/pages/1", 0, 0, "ذهب")
    press(tab, "Shift+Enter")
    assert saved(record) == ["ذهب الولد مسرعا"]
    assert states(store, record) == ["ذهب الولد مسرعا", "ذهب الولذ مسرعا", "ذهت الولذ مسرعا"]
    press(tab, "Control+z")
    expect(word(tab, "الولذ")).to_be_visible()
    assert saved(record) == ["ذهب الولذ مسرعا"]


@pytest.mark.parametrize(("answer", "kept"), [("Use mine", "الولد"), ("Keep what is stored", "الوالد")])
def test_a_clash_waits_for_a_deliberate_choice_and_keeps_both(tab, opened, saved, http, store, answer, kept):
    record = opened(page_of("ذهت الولذ مسرعا"))
    word(tab, "الولذ").click()
    write(tab, "الولد")
    for index, text in enumerate(["ذهب", "الوالد"]):
        retype(http, f"/review/{record.id}/pages/1", 0, index, text)
    press(tab, "Shift+Enter")
    expect(tab.locator("dialog[open] mark")).to_have_text(["الوالد", "الولد"])
    press(tab, "Enter", "Space", "Escape", "Escape", "Enter")
    tab.get_by_role("button", name=answer).click()
    assert saved(record) == [f"ذهب {kept} مسرعا"]
    assert {"ذهب الولد مسرعا", "ذهب الوالد مسرعا"} <= set(states(store, record))


def test_a_correction_follows_its_word_when_a_colleague_splits_the_line(tab, opened, saved, http):
    record = opened(page_of("ذهت الولذ مسرعا"))
    url = f"/review/{record.id}/pages/1"
    word(tab, "الولذ").click()
    write(tab, "الولد الصغير")
    line = http.get(url).json()["sections"][0]["rows"][0]["id"]
    change(http, url, arrangement={"action": "split-line", "line": line, "word": 1})
    retype(http, url, 1, 1, "مبطئا")
    press(tab, "Shift+Enter")
    assert saved(record) == ["ذهت", "الولد الصغير مبطئا"]


@pytest.mark.parametrize(("index", "expected"), [(0, "سار الولد إلى البيت"), (2, "ذهب الولد إلى البيت")])
def test_a_colleagues_save_leaves_the_field_alone(tab, opened, saved, http, index, expected):
    record, held = opened(page_of("ذهب الولذ الي البيت")), []
    word(tab, "الولذ").click()
    write(tab, "الولد")
    intercept(tab, "**/pages/1", lambda route: held.append(route), times=1)
    retype(http, f"/review/{record.id}/pages/1", 0, index, "سار")
    with tab.expect_request("**/pages/1"):
        press(tab, "Shift+Enter", "ArrowLeft")
    write(tab, "إل")
    # Playwright calls the route's handler only while it is asked something.
    wait_for(lambda: tab.title() and held, "the save")[0].continue_()
    expect(word(tab, "سار")).to_be_visible()
    expect(tab.locator("#saving")).to_have_text("Not saved yet")
    write(tab, "ى")
    press(tab, "Shift+Enter")
    if index == 2:
        tab.get_by_role("button", name="Use mine").click()
    assert saved(record) == [expected]


@pytest.mark.parametrize("between", [["Shift+Enter"], []])
def test_an_alternative_leaves_a_word_that_was_added_beside_it(tab, opened, saved, between):
    record = opened(doubting(page_of("ذهب الولذ مسرعا"), الولذ="الولد"))
    press(tab, "Space", "F2")
    compose(tab, " الصغير")
    press(tab, *between, "Alt+1")
    expect(word(tab, "الولد")).to_be_visible()
    assert saved(record) == ["ذهب الولد الصغير مسرعا"]


def test_a_box_drawn_from_near_a_lines_corner_is_a_new_box(tab, opened):
    page = page_of("سطر أول", "ذهب الولد مسرعا")
    opened(page)
    word(tab, "ذهب").click()
    tab.locator("#fit-width").click()
    press(tab, "Alt+x")
    canvas, line = tab.locator("#scan").bounding_box(), list(page.lines())[1].box
    scale = (canvas["width"] - 32) / page.width
    top = canvas["y"] + max(16, (canvas["height"] - page.height * scale) / 2)

    def sent_after_drag(start, end):
        for step, (x, y) in ((tab.mouse.down, start), (lambda: None, end)):
            tab.mouse.move(canvas["x"] + 16 + x * scale, top + y * scale)
            step()
        with tab.expect_response(re.compile("/pages/1$")) as answered:
            tab.mouse.up()
        return tuple(answered.value.request.post_data_json["arrangement"]["box"].values())

    refusal = '{"error": "not now"}'
    intercept(tab, "**/pages/1", lambda route: route.fulfill(status=400, body=refusal))
    drawn = sent_after_drag((line.right + 8, line.top - 8), (line.left - 8, line.bottom + 8))
    assert drawn == pytest.approx((line.left - 8, line.top - 8, line.right + 8, line.bottom + 8), abs=3)
    press(tab, "Alt+x")
    moved = sent_after_drag((line.left - 4, line.top + 24), (line.left - 100, line.top + 30))
    assert moved == pytest.approx((line.left - 100, line.top, line.right, line.bottom), abs=3)


def test_no_box_wipes_a_lines_text():
    page = page_of("ذهب الولذ مسرعا")
    first, second, _ = page.words()

    def resized(box, *found):
        proof = Proof(page, Review())
        [line] = proof.lines()
        typed = (line.entries[0], Entry("الولد", second.box, "typed"), line.entries[2])
        proof.edit(EditedLine(line.id, line.box, typed))
        arrange(proof, Arrangement("read", line.id, box=box), lambda _: list(found))
        return proof.result().text.split()

    assert resized(Box(100, 400, 300, 440)) == ["ذهب", "الولد", "مسرعا"]
    assert resized(first.box, Line(first.box, (Word("ذهبَ", first.box, 0.9),))) == ["ذهبَ", "الولد", "مسرعا"]
    with pytest.raises(SettingError, match="stays as it was"):
        resized(replace(first.box, top=first.box.top + 20))


def test_undoing_a_layout_change_leaves_a_checked_page_checked(tab, opened, saved, store):
    record = opened(page_of("ذهب الولد"))
    word(tab, "الولد").click()
    press(tab, "Alt+Enter")
    expect(tab.locator("#text .line")).to_have_count(2)
    press(tab, "Control+Enter", "Control+z")
    expect(tab.locator("#text .line")).to_have_count(1)
    assert saved(record) == ["ذهب الولد"]
    expect(tab.locator("#check")).to_have_attribute("aria-pressed", "true")
    assert all("checked" in word.flags for word in load_page(store, record, 1).words())


@pytest.mark.parametrize(
    "cut", [lambda tab, url: intercept(tab, url, lambda route: route.abort()), lose_answers]
)
def test_a_layout_change_made_offline_waits_and_is_made_once(tab, opened, saved, cut):
    record = opened(page_of("أول", "ثان", "ثالث"))
    word(tab, "أول").click()
    cut(tab, "**/pages/1")
    press(tab, "Alt+ArrowDown")
    expect(tab.locator("#saving")).to_have_text("Not saved; trying again")
    write(tab, "الأول")
    press(tab, "Shift+Enter")
    tab.unroute_all(behavior="wait")
    assert saved(record) == ["ثان", "الأول", "ثالث"]

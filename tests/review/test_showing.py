"""The screen tells the truth: of the print, of what a key does, and of what the service did."""

import random
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.review.pages import (
    add_document,
    left_to_right,
    line_of,
    page_from,
    page_of,
    read_again,
    table_page,
)
from tests.review.test_book import from_menu
from tests.review.test_browser import compose, press, word, write
from tests.review.test_routes import check, retype
from warraq.common.document import Box, Unread
from warraq.common.order import _numbers_in_groups
from warraq.common.store import keys
from warraq.review import training
from warraq.review.routes import learning
from warraq.review.routes import pages as page_routes
from warraq.service.results import load_page

# A field's text cannot be measured, so it is measured in an element that is laid out alike.
SEEN_FROM_THE_LEFT = """(source) => {
  const copy = source.matches("input") && document.body.appendChild(document.createElement("div"));
  if (copy) Object.assign(copy, { dir: source.dir, textContent: source.value });
  const [texts, letters] = [document.createTreeWalker(copy || source, NodeFilter.SHOW_TEXT), []];
  for (let node; (node = texts.nextNode()); ) {
    for (const { 0: letter, index } of node.data.matchAll(/[^\\p{Cf}\\p{Script=Arabic}]|[٠-٩،]/gu)) {
      const range = new Range();
      range.setStart(node, index), range.setEnd(node, index + 1);
      const { x, width } = range.getBoundingClientRect();
      if (width) letters.push([x, letter]);
    }
  }
  if (copy) copy.remove();
  return letters.sort(([a], [b]) => a - b).map(([, letter]) => letter).join("").trim().replace(/ +/g, " ");
}"""
NUMBERS = {
    "هاتف 011 555 0142، فقط": "،011 555 0142",
    "بلغ ٦٠٥ ١٨١ نسمة": "٦٠٥ ١٨١",
    "اتصل +966 (11) 555-0142 الآن": "+966 (11) 555-0142",
    "عام 1990-1995 م": "1990-1995",
    "الصفحات 12 13 14 منه": "14 13 12",
    "الرمز 12 13 14 منه": "12 13 14",
}
NUMBERS_PAGE = page_from(
    *(line_of(text, row) for row, text in enumerate(list(NUMBERS)[:-1])),
    left_to_right(line_of(list(NUMBERS)[-1], len(NUMBERS) - 1), 1, 3),
)


def test_numbers_look_as_printed_in_the_text_and_the_lines_editor(tab, opened, saved):
    record = opened(NUMBERS_PAGE)
    for row, printed in enumerate(NUMBERS.values()):
        line = tab.locator("#text .line").nth(row)
        line.locator("span").first.click()
        press(tab, "Alt+l")
        assert [own.evaluate(SEEN_FROM_THE_LEFT) for own in (line, tab.locator("#correction"))] == [
            printed
        ] * 2
        press(tab, "Escape")
    word(tab, "نسمة").click()
    press(tab, "Alt+l", *["Backspace"] * 6)
    write(tab, "٩ فرد")
    assert tab.locator("#correction").evaluate(SEEN_FROM_THE_LEFT) == "٦٠٥ ١٨٩"
    press(tab, "Shift+Enter")
    assert saved(record)[1] == "بلغ ٦٠٥ ١٨٩ فرد"


def test_a_number_in_a_cell_looks_as_printed(tab, opened):
    opened(table_page(["العدد", "٦٠٥ ١٨١", "12 500"]))
    assert [cell.evaluate(SEEN_FROM_THE_LEFT) for cell in tab.locator("#text td").all()] == [
        "",
        "٦٠٥ ١٨١",
        "12 500",
    ]


def test_the_page_finds_the_same_groups_as_the_downloads(tab, site):
    chance, parts = (
        random.Random(0),
        ["011", "555", "0142", "+966", "(11)", "1990", "1995", "٦٠٥", "٠٠٠", "7", "نص"],
    )
    texts = [
        "".join(chance.choice(parts) + chance.choice("    --.,") for _ in range(chance.randint(2, 6)))
        for _ in range(2000)
    ]
    tab.goto(f"{site}#/")
    found = tab.evaluate(
        "async (texts) => texts.map((await import('./static/direction.js')).numbersInGroups)", texts
    )
    assert found == [[list(span) for span in _numbers_in_groups(text)] for text in texts]
    assert sum(map(bool, found)) > 300


def test_a_line_retyped_in_arabic_runs_from_the_right(tab, opened, saved, store):
    record = opened(page_from(left_to_right(line_of("Jlo ailw PDF", 0), 0, 2)))
    word(tab, "Jlo").click()
    press(tab, "Alt+l", "Control+a")
    write(tab, "أرسل الملف PDF")
    expect(tab.locator("#correction")).to_have_attribute("dir", "rtl")
    press(tab, "Shift+Enter")
    expect(tab.locator("#text .line")).to_have_attribute("dir", "rtl")
    saved(record)
    [line] = load_page(store, record, 1).lines()
    assert (line.direction, sorted(line.words, key=lambda own: -own.box.left)) == ("rtl", list(line.words))


TYPING_OVER = [
    ("قال،", [], "\u064e", "قالَ،"),
    ("قال،", ["F2"], "\u064e", "قالَ،"),
    ("«الولذ»؟", [], "الولد", "«الولد»؟"),
    ("الولذ،", [], "الولد،", "الولد،"),
    ("(الولذ)", [], "(الولد)", "(الولد)"),
    ("،", [], "و", "و"),
]


@pytest.mark.parametrize("enter", [write, compose])
def test_typing_keeps_a_words_punctuation(tab, opened, saved, enter):
    record = opened(page_of(*(case[0] for case in TYPING_OVER)))
    for row, (_, keys_first, typed, _) in enumerate(TYPING_OVER):
        tab.locator("#text [role=option]").nth(row).click()
        press(tab, *keys_first)
        enter(tab, typed)
        press(tab, "Shift+Enter")
    assert saved(record) == [case[-1] for case in TYPING_OVER]


def test_a_vowels_button_puts_it_before_the_punctuation(tab, opened, saved):
    record = opened(page_of("كتاب»،"))
    word(tab, "كتاب»،").click()
    tab.get_by_role("button", name="Dammatan").click()
    press(tab, "Shift+Enter")
    assert saved(record) == ["كتابٌ»،"]


@pytest.fixture
def trained(store, monkeypatch):
    def finish(after):
        run = training.Training(state="done", before=0.2, after=after, reader="ab" * 16)
        store.change(keys.TRAINING, training.Training(), lambda _: run)

    monkeypatch.setattr(learning, "can_train", lambda: True)
    yield finish
    store.blobs.delete(keys.TRAINING)


def test_training_tells_what_it_needs_advises_only_a_better_model_and_what_it_reads(
    tab, opened, trained, http, store
):
    record, note = opened(page_of("نص"), page_of("نص", number=2)), tab.locator("dialog[open] [role=status]")
    check(http, f"/review/{record.id}/pages/1")
    from_menu(tab, "#more", "Train on checked pages")
    expect(tab.locator(".training")).to_contain_text("Checked pages: 1. Training needs at least 2.")
    expect(tab.get_by_role("button", name="Start training")).to_be_disabled()
    trained(after=0.3)
    expect(tab.locator(".training dd")).to_have_text(["20.0%", "30.0%"])
    expect(tab.locator(".training .primary, .training button:focus")).to_have_count(0)
    trained(after=0.1)
    tab.locator(".training .primary", has_text="Use this model").click()
    again = tab.get_by_role("button", name="Read the unchecked pages again")
    again.click()
    expect(note).to_contain_text("Pages being read again: 1.")
    again.click()
    expect(note).to_contain_text("still being read was left out")
    read_again(store, record, page_of("نص"), page_of("نص", number=2))
    check(http, f"/review/{record.id}/pages/2")
    again.click()
    expect(note).to_have_text("There is no unchecked page to read.")
    assert store.get(record.id).is_finished
    press(tab, "Escape")


def test_reading_an_empty_cell_moves_on_and_leaves_the_status(tab, opened, store, http, monkeypatch):
    monkeypatch.setattr(page_routes, "read_box", lambda *_: [])
    places = (Unread(700, 150, 800, 190), Unread(700, 500, 800, 540))
    page = replace(table_page(["الصنف", "السعر"], ["تمر", ""]), unread=places)
    record = opened(page)
    for left in (2, 1):
        assert http.get(f"/v1/documents/{record.id}").json()["unread"] == [{"page": 1, "places": left}]
        tab.get_by_role("button", name="Read the next such place").click()
        expect(tab.locator("#correction")).to_be_focused()
    expect(tab.locator("#notice")).to_be_hidden()
    assert http.get(f"/v1/documents/{record.id}").json()["unread"] == []
    read_again(store, record, page)
    http.get(f"/review/{record.id}/overview").raise_for_status()
    assert http.get(f"/v1/documents/{record.id}").json()["unread"] == []


def test_typing_over_an_unread_place_takes_it_off_the_screen(tab, opened):
    page = page_of("نص", "....")
    opened(replace(page, unread=(Unread.at(Box(1010, 145, 1090, 180), "illegible"),)))
    expect(tab.locator("#notice")).to_be_visible()
    press(tab, "Space")
    write(tab, "سطر")
    press(tab, "Shift+Enter")
    expect(tab.locator("#notice")).to_be_hidden()


def test_the_history_shows_what_changed_and_goes_back_past_anothers_save(tab, opened, saved, http):
    record = opened(page_of("ذهب الولذ مسرعا"))
    url = f"/review/{record.id}/pages/1"
    word(tab, "الولذ").click()
    write(tab, "الولد")
    press(tab, "Shift+Enter", "Alt+y")
    expect(tab.locator(".differences :is(del, ins)")).to_have_text(["الولذ", "الولد"])
    retype(http, url, 0, 0, "سار", continues=False)
    tab.get_by_role("button", name="Go back to this").click()
    expect(word(tab, "الولذ")).to_be_visible()
    assert saved(record) == ["ذهب الولذ مسرعا"]
    [difference] = http.get(f"{url}/differences", params={"old": 1, "new": 2}).json()
    assert [[piece["text"] for piece in difference[side]] for side in ("removed", "added")] == [
        ["ذهب"],
        ["سار"],
    ]


def test_a_change_of_structure_is_a_difference_too(http, store):
    url = f"/review/{add_document(store, page_of('عنوان', 'نص')).id}/pages/1"
    view = http.get(url).json()
    arrangement = {
        "action": "set-kind",
        "kind": "heading",
        "level": 3,
        "line": view["sections"][0]["rows"][0]["id"],
    }
    http.patch(url, json={"stamp": view["stamp"], "arrangement": arrangement}).raise_for_status()
    [difference] = http.get(f"{url}/differences", params={"old": 0, "new": 1}).json()
    assert [(piece["kind"], piece["level"]) for piece in difference["added"]] == [("heading", 3)]

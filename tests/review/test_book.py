"""Finishing a book in real Chromium."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from rapidfuzz.distance import Levenshtein

from ops.harness import Service, as_file, wait_for
from tests.review.pages import add_document, doubting, page_from, page_of, scan_of, table_page
from tests.review.test_browser import MARKUP, PAGE, press, word, write
from warraq.common.document import Document
from warraq.common.resources import shipped
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.pages import make_page
from warraq.lm_build.synth.typeset import plain_style
from warraq.review.routes import learning
from warraq.service.results import load_page


def from_menu(tab, menu, name):
    tab.locator(f"{menu} summary").click()
    tab.get_by_role("button", name=name, exact=True).click()


def test_marked_words_lead_on_through_the_book_and_it_opens_where_one_stopped(tab, opened, site):
    pages = [page_of("نص سليم", "فيه خطا", number=n) for n in range(1, 5)]
    record = opened(doubting(pages[0], خطا="خطأ"), *pages[1:3], doubting(pages[3], فيه="فيها", خطا="خطأ"))
    press(tab, "Space", "Alt+1", "Control+Enter")
    expect(tab.locator("#progress")).to_have_text("1 of 4 checked")
    press(tab, "Space")
    expect(tab.locator("#chosen")).to_have_text("فيه")
    expect(tab.locator("#thumbnails a")).to_have_text(["1 ✓", "2 ", "3 ", "4 "])
    expect(tab.locator("#thumbnails [aria-current] canvas")).to_have_attribute("width", "220")
    press(tab, "Space")
    tab.goto(f"{site}#/")
    tab.get_by_role("link", name="opened.tif").click()
    expect(tab.locator("#chosen")).to_have_text("خطا")
    expect(tab.locator("#page-number")).to_have_value("4")
    press(tab, "Alt+p", "ArrowUp", "ArrowUp", "Enter")
    expect(tab).to_have_url(re.compile(f"{record.id}/2$"))


def test_replacing_everywhere_shows_each_image_and_spares_what_is_unticked(tab, opened, saved, store):
    record = opened(page_of("قال احمذ، ثم احمذ"), page_of("(احمذ) واحمذ", "احمذ", number=2))
    word(tab, "احمذ،").click()
    press(tab, "Alt+a")
    expect(tab.locator(".occurrences canvas[aria-busy=false]:not([width='0'])")).to_have_count(4)
    tab.get_by_label("Becomes").fill("أحمد $& بك")
    tab.locator(".occurrences input").last.uncheck()
    tab.get_by_role("button", name="Replace those ticked").click()
    expect(tab.locator("#toast")).to_have_text("Replaced: 3")
    assert saved(record) == ["قال أحمد $& بك، ثم أحمد $& بك"]
    assert load_page(store, record, 2).text == "(أحمد $& بك) واحمذ\nاحمذ\n"


def test_a_listed_word_is_no_longer_unknown(tab, opened, store):
    page = page_of("زرت بوجدور،")
    [line] = page.lines()
    opened(page_from(replace(line, words=(line.words[0], replace(line.words[1], flags=("unknown",))))))
    press(tab, "Space", "Alt+w")
    expect(tab.locator("#text .unknown")).to_have_count(0)
    assert store.collection().words == ("بوجدور",)
    from_menu(tab, "#more", "Word list")
    tab.locator("dialog[open]").get_by_label("Delete").click()
    wait_for(lambda: not store.collection().words, "the word to go")
    press(tab, "Escape")


def test_an_alternative_replaces_both_halves_of_a_split_word(tab, opened, saved):
    record = opened(doubting(page_of("ثم عادمنها مسرعا"), عادمنها="عادتها"))
    press(tab, "Space")
    write(tab, "عاد منها")
    press(tab, "Shift+Enter", "Alt+2")
    assert saved(record) == ["ثم عادتها مسرعا"]


def test_a_table_is_a_grid_with_cells_to_fill_and_merge(tab, opened, saved, store):
    record = opened(table_page(["الصنف", "السعر"], ["تمر", ""], ["قمح", "7"]))
    word(tab, "السعر").click()
    press(tab, "ArrowDown")
    write(tab, MARKUP)
    press(tab, "Shift+Enter")
    word(tab, "قمح").click()
    write(tab, "\u064c")
    from_menu(tab, "#layout", "Merge with the next cell")
    expect(tab.locator("#text td[colspan='2']")).to_have_text("قمحٌ 7")
    saved(record)
    assert load_page(store, record, 1).blocks[0].rows()[1:] == [["تمر", MARKUP], ["قمحٌ 7", ""]]


def test_the_history_names_the_proofreader_and_goes_back(tab, opened, saved):
    record = opened(PAGE)
    press(tab, "Alt+y")
    tab.get_by_label("Your name").fill(MARKUP)
    press(tab, "Escape")
    expect(tab.locator("#text")).to_be_focused()
    press(tab, "Space", "Alt+2", "Alt+y")
    expect(tab.locator("dialog li").first).to_contain_text(MARKUP)
    tab.get_by_role("button", name="Go back to this").click()
    expect(word(tab, "الولذ")).to_be_visible()
    assert saved(record) == [line.text for line in PAGE.lines()]


def test_a_search_of_the_library_lands_on_the_word(tab, site, store, intake):
    record = add_document(store, page_of("صفحة أولى"), page_of("قال ابن", "حنبل فيها", number=2), name=MARKUP)
    intake.announce_change(record.id)
    tab.goto(f"{site}#/")
    tab.get_by_label("Search all documents").fill("حنبل")
    press(tab, "Enter")
    tab.locator("#found a", has_text=MARKUP).click()
    expect(tab.locator("#chosen")).to_have_text("حنبل")
    tab.go_back()
    tab.get_by_label("Search all documents").fill("")


def test_without_the_training_extra_it_says_what_to_install(tab, site, http, monkeypatch):
    monkeypatch.setattr(learning, "can_train", lambda: False)
    tab.goto(f"{site}#/")
    tab.get_by_role("button", name="Train on checked pages").click()
    expect(tab.locator(".training")).to_contain_text('pip install ".[train]"')
    assert "[train]" in http.post("/review/training").json()["error"]
    press(tab, "Escape")


def test_nothing_overflows_a_phone(tab, opened):
    tab.set_viewport_size({"width": 390, "height": 760})
    wider = "[document.documentElement, document.querySelector('main')].some((e) => e.scrollWidth > 390)"
    try:
        opened(table_page(["الصنف", "السعر", "العدد", "المجموع"]), replace(PAGE, number=2))
        word(tab, "الصنف").click()
        assert not tab.evaluate(wider)
        tab.locator(".brand").click()
        expect(tab.locator("tbody tr")).to_have_count(1)
        assert not tab.evaluate(wider)
    finally:
        tab.set_viewport_size({"width": 1366, "height": 720})


@pytest.mark.parametrize("seed", range(3))
def test_edits_undo_and_redo_follow_a_simple_model(tab, site, store, seed):
    record, chance = add_document(store, PAGE, content=as_file(scan_of(PAGE))), random.Random(seed)
    kinds = (
        ["type"] * 4
        + ["undo"] * 5
        + ["redo"] * 3
        + ["read", "split-line", "merge-lines", "move-line", "split-block"]
    )
    moves = [(chance.choice(kinds), chance.random(), chance.random()) for _ in range(50)]
    tab.goto(f"{site}#/")
    script = Path(__file__).with_name("undo-model.js").read_text()
    assert tab.evaluate(script, [f"review/{record.id}/pages/1", moves]) == "as the model"


def hard_book(pages):
    """In a West African face, of a kind that the shipped reader never saw."""
    path = next(Path("/usr/share/fonts").rglob("Alkalami-Regular.ttf"))
    typecase, chance = find_fonts([str(path)]), random.Random(0)
    style = plain_style(next(iter(typecase.families.values()))[0], typecase, 52, chance)
    words = re.findall("[ء-ي]{2,}", shipped("sample.txt").read_text("utf-8"))
    return [
        make_page("", [chance.choices(words, k=60)], style, chance, harm="none", width=1300)
        for _ in range(pages)
    ]


def test_upload_correct_train_and_read_again(tab, tmp_path):
    book = hard_book(5)
    with Service(tmp_path, "--jobs", 1, "--profile", "fast") as service:
        tab.goto(f"http://127.0.0.1:{service.wait_until_ready().port}/")
        content = as_file(*(Image.fromarray(image) for image, _ in book))
        tab.locator("#files").set_input_files([{"name": "book.tif", "mimeType": "", "buffer": content}])
        expect(tab.locator("tbody .badge")).to_have_text("Read")
        tab.get_by_role("link", name="book.tif").click()
        for number, (_, truth) in enumerate(book[:3], 1):
            expect(tab.locator("#page-number")).to_have_value(str(number))
            expect(tab.locator("#text .line")).to_have_count(len(list(truth.lines())))
            for at, line in enumerate(truth.lines()):
                tab.locator("#text .line").nth(at).locator("span").first.click()
                press(tab, "Alt+l")
                tab.locator("#correction").fill(line.text)
                press(tab, "Shift+Enter")
            press(tab, "Control+Enter")
            expect(tab.locator("#progress")).to_have_text(f"{number} of 5 checked")
            press(tab, "PageDown")
        expect(tab.locator("#page-number")).to_have_value("4")
        tab.locator("#text [role=option]").first.click()
        write(tab, "مصححة")
        press(tab, "Shift+Enter")
        document = re.search("[0-9a-f]{32}", tab.url)[0]

        def texts():
            service.finished(document)
            answer = service.http.get(f"/v1/documents/{document}/result", params={"format": "json"})
            return [page.text.split() for page in Document.from_json(answer.content).pages]

        before = texts()
        from_menu(tab, "#more", "Train on checked pages")
        tab.get_by_role("button", name="Start training").click()
        expect(tab.locator(".training progress")).to_be_visible()
        expect(tab.locator(".training dd")).to_have_count(2, timeout=600_000)
        was, now = (float(text.rstrip("%")) for text in tab.locator(".training dd").all_text_contents())
        tab.get_by_role("button", name="Use this model").click()
        tab.get_by_role("button", name="Read the unchecked pages again").click()
        expect(tab.locator("dialog[open] [role=status]")).to_contain_text("Every edit is kept")
        after, truths = texts(), [truth.text.split() for _, truth in book]

    errors = [sum(map(Levenshtein.distance, own[3:], truths[3:])) for own in (before, after)]
    assert (now < was / 2, errors[1] < errors[0] / 2) == (True, True), (was, now, errors)
    assert (after[:3], after[3][0]) == (truths[:3], "مصححة")

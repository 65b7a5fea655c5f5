"""The list of documents in real Chromium: searching, downloading, uploading, and a token that only reads."""

import re
import zipfile
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from ops.harness import as_file
from tests.review.conftest import serving
from tests.review.pages import add_document, doubting, finish_with, page_of, scan_of
from tests.review.test_browser import PAGE, TOKEN, download, intercept, press, word, write
from warraq.common.document import Page
from warraq.common.store.records import Progress
from warraq.service.api.app import create_app
from warraq.service.intake import Intake
from warraq.service.rendering import Renderer

SCAN = b"P5 40 40 255\n" + b"\xff" * 1600


@pytest.fixture
def library(tab, site):
    def show():
        tab.goto("about:blank")
        tab.goto(f"{site}#/")
        expect(tab.locator("tbody tr, #none:visible").first).to_be_visible()

    return show


def search(tab, query):
    tab.get_by_label("Search all documents").fill(query)
    press(tab, "Enter")


def send(tab, files):
    tab.locator("#files").set_input_files(
        [{"name": n, "mimeType": "", "buffer": b} for n, b in files.items()]
    )


def test_a_phrase_across_a_lines_end_opens_at_its_first_word_and_goes_with_its_document(
    tab, library, store, intake, app
):
    record = add_document(store, page_of("قال الراوي في أول كتابه", "الكبير كلاما كثيرا جدا"))
    intake.announce_change(record.id)
    assert app.state.indexer.is_current(120)
    library()
    search(tab, '"كتابه الكبير"')
    tab.locator("#found a").click()
    expect(tab.locator("#chosen")).to_have_text("كتابه")
    tab.go_back()
    expect(tab.locator("#found a")).to_have_count(1)
    tab.get_by_label("Actions").click()
    tab.get_by_role("button", name="Delete").click()
    tab.locator("dialog[open]").get_by_role("button", name="Delete").click()
    expect(tab.locator("#found [role=status]")).to_contain_text("Pages found: 0")
    expect(tab.locator("#found a")).to_have_count(0)


def test_a_failed_search_says_so(tab, library, opened):
    library()
    search(tab, "كلمة " * 40)
    expect(tab.locator("#found [role=status]")).to_contain_text(
        re.compile("The search failed: .*at most 32 words")
    )
    opened(PAGE)
    intercept(tab, "**/search?*", lambda route: route.abort())
    press(tab, "Control+f", "a", "Enter")
    expect(tab.locator("#results [role=status]")).to_contain_text("The search failed")


def test_the_list_finds_by_name_and_keeps_its_place(phone, library, store):
    tab, content = phone, as_file(scan_of(PAGE).resize((60, 45)))
    for name in ("غيره.tif", *(f"المؤرخ {number}.tif" for number in range(14))):
        add_document(store, PAGE, name=name, content=content)
    library()
    tab.get_by_label("Find by name").fill("مورخ")
    tab.locator("#filter").select_option("done")
    expect(tab.locator("tbody tr")).to_have_count(14)
    last = tab.get_by_role("link", name="المؤرخ 0.tif")
    expect(last).not_to_be_in_viewport()
    last.scroll_into_view_if_needed()
    tab.evaluate("new Promise(requestAnimationFrame)")
    last.click()
    expect(tab.locator("#text")).to_be_focused()
    tab.locator(".brand").click()
    expect(last).to_be_in_viewport()
    tab.reload()
    expect(tab.locator("tbody tr")).to_have_count(14)
    expect(tab.get_by_label("Find by name")).to_have_value("مورخ")
    expect(tab.locator("#filter")).to_have_value("done")
    last.click()  # An open list would store its filters again for the next test.
    expect(tab.locator("#text")).to_be_focused()


def test_a_download_tells_why_it_failed_and_shows_the_services_notice(tab, opened, monkeypatch):
    opened(PAGE)
    tab.locator("#downloads summary").click()
    tab.get_by_role("link", name="Tables for Excel").click()
    expect(tab.get_by_label("The download failed")).to_contain_text("no table")
    press(tab, "Escape")
    render = Renderer.render
    monkeypatch.setattr(Renderer, "render", lambda *given: [*render(*given), "صورة <b> left out, 100%"])
    assert download(tab, "Plain text").read_text("utf-8").startswith("ذهب")
    expect(tab.get_by_label("Downloaded, with a notice")).to_contain_text("صورة <b> left out, 100%")
    press(tab, "Escape")


def test_the_flowing_downloads_come_first_and_can_mark_doubt(tab, opened):
    opened(doubting(page_of("ذهب الولذ مسرعا"), الولذ="الولد"))
    links = tab.locator("#downloads a").all_text_contents()
    assert links[:3] == ["Word document", "E-book (EPUB)", "Markdown"]

    def word_text():
        return zipfile.ZipFile(download(tab, "Word document")).read("word/document.xml").decode()

    assert "w:highlight" not in word_text()
    tab.locator("#downloads summary").click()
    tab.get_by_label("Mark doubtful words in these").check()
    press(tab, "Escape")
    assert "w:highlight" in word_text()
    assert zipfile.ZipFile(download(tab, "E-book (EPUB)")).read("mimetype") == b"application/epub+zip"
    assert "الولذ" in download(tab, "Markdown").read_text("utf-8")


def test_a_file_sent_twice_is_told_of_as_it_stands_and_a_failed_one_offers_no_text(tab, library, store):
    library()
    send(tab, {"scan.pgm": SCAN, "copy.pgm": SCAN})
    expect(tab.locator("#uploads li")).to_have_text(["copy.pgmThis file is being read already. Open it"])
    [(_, record)] = store.newest()
    failure = Progress(1, failures={1: "it is torn"})
    store.amend(record, lambda old: replace(old, status="failed", finished=1, progress=failure))
    send(tab, {"again.pgm": SCAN})
    expect(tab.locator("#uploads li").last).to_contain_text("could not be read: it is torn")
    expect(tab.locator("tbody .badge")).to_have_text("Failed")
    expect(tab.locator("tbody .menu a")).to_have_text(["Original file"])
    tab.get_by_role("button", name="Try again").click()
    expect(tab.locator("tbody .badge")).to_have_text("Queued")


def test_refusals_are_counted_and_legible_on_a_phone(phone, library, store):
    tab, name = phone, "تقرير اللجنة السنوي عن أعمال سنة 2020 (نسخة {}).txt"
    library()
    send(tab, {name.format(number): b"not a scan %d" % number for number in range(8)})
    expect(tab.locator("#upload-tally [role=status]")).to_have_text("Refused: 8")
    row = tab.locator("#uploads li").first
    title, message = row.locator("bdi").bounding_box(), row.locator(".error").bounding_box()
    assert (message["width"] > 250, message["y"] >= title["y"] + title["height"]) == (True, True)
    shown = row.locator(".error").evaluate("(message) => [message.dir, message.lastChild.data]")
    assert (shown[0], shown[1].startswith("not an image")) == ("ltr", True)
    tab.get_by_role("button", name="Clear the list").click()
    expect(tab.locator("#uploads li")).to_have_count(0)


def test_uploads_go_on_when_the_service_is_back(tab, library, store):
    library()
    intercept(tab, re.compile(r"/healthz|/v1/documents\?name"), lambda route: route.abort())
    send(tab, {"first.pgm": SCAN, "second.pgm": SCAN[:-1] + b"\0"})
    expect(tab.locator("#uploads li").first).to_contain_text("the file will be sent again")
    tab.unroute_all(behavior="wait")
    expect(tab.locator("tbody th")).to_have_text(["second.pgm", "first.pgm"])
    expect(tab.locator("#upload-tally")).to_be_hidden()


def test_a_menu_stays_open_while_its_document_is_read(tab, library, store):
    pages = [page_of("نص", number=number) for number in (1, 2)]
    record = store.requeue(add_document(store, *pages).id, everything=True)
    library()
    tab.get_by_label("Actions").click()
    store.amend(record, lambda old: replace(old, status="running", progress=Progress(1)))
    expect(tab.locator("tbody tr")).to_contain_text("1 of 2")
    finish_with(store, record, [pages[0], Page(2, 0, 0, error="torn")])
    expect(tab.locator("tbody .badge")).to_have_text("Read")
    assert tab.locator(".menu[open]").count() == 1
    press(tab, "Escape")
    expect(tab.locator("tbody .menu button").first).to_have_text("Retry failed pages")


def test_a_token_that_only_reads_is_offered_no_change(tab, intake, store):
    add_document(store, PAGE)
    reading = "another-token-to-read-with"
    settings = replace(
        intake.settings, token=TOKEN, read_token=reading, index=f"{intake.settings.data}/other"
    )
    with serving(create_app(Intake(settings, store, intake.redis_state))) as site:
        tab.goto(f"{site}#/")
        tab.locator("#token").fill(reading)
        press(tab, "Enter")
        expect(tab.locator("tbody tr")).to_have_count(1)
        expect(tab.locator("#read-only")).to_be_visible()
        expect(tab.locator("#choose:visible, #train:visible, tbody [aria-label=Actions]")).to_have_count(0)
        tab.get_by_role("link", name="scan.tif").click()
        word(tab, "الولذ").click()
        write(tab, "الولد")
        press(tab, "Alt+1", "Delete", "Control+b", "Alt+Enter", "Control+Enter", "Enter")
        expect(tab.locator("#chosen")).to_have_text("الى")
        expect(tab.locator("#check")).to_be_disabled()
        expect(tab.locator("#correction")).not_to_be_editable()
        expect(
            tab.locator("#layout:visible, #delete:visible, #text .typed, #saving:not(:empty)")
        ).to_have_count(0)
        tab.context.clear_cookies()


def test_a_refused_check_does_not_look_made(tab, opened):
    opened(page_of("نص"))
    intercept(
        tab, "**/pages/1", lambda route: route.fulfill(status=403, body='{"error": "it may only read"}')
    )
    press(tab, "Control+Enter")
    expect(tab.locator("#saving")).to_have_text("Not saved")
    expect(tab.locator("#check")).to_have_attribute("aria-pressed", "false")

"""The page in real Chromium, as a proofreader uses it."""

import re

import pypdfium2
import pytest
from playwright.sync_api import expect

from ops.harness import Service, as_file, small_pages, wait_for
from tests.review.pages import LETTER, add_document, doubting, line_of, page_from, page_of, read_again, turned
from tests.review.test_routes import change_to
from warraq.common.document import Page
from warraq.review.routes import STATIC
from warraq.service.results import load_page

TOKEN = "a-token-of-some-length"
MARKUP = "<img/src=x/onerror=alert(1)>"
PAGE = doubting(
    page_of("ذهب الولذ الى المدرسة", "ثم عادمنها مس رعا ء", "..........", "في المساه"),
    الولذ="الوالد الولد",
    الى="إلى",
    المساه="المساء",
)


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def write(tab, text):
    """As an Arabic keyboard does: Playwright's own typing sends no key events for letters it lacks."""
    session = tab.context.new_cdp_session(tab)
    for letter in text:
        session.send("Input.dispatchKeyEvent", {"type": "keyDown", "key": letter, "text": letter})
    session.detach()


def compose(tab, text):
    """As an input method does: the text grows under composition, and is then committed."""
    session = tab.context.new_cdp_session(tab)
    session.send(
        "Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Process", "windowsVirtualKeyCode": 229}
    )
    for end in range(1, len(text) + 1):
        session.send(
            "Input.imeSetComposition", {"text": text[:end], "selectionStart": end, "selectionEnd": end}
        )
    session.send("Input.insertText", {"text": text})
    session.detach()


def intercept(tab, pattern, handler, **options):
    """The browser may let a request through just after a route is set, so wait until it holds one back."""
    tab.route(pattern, handler, **options)
    tab.route("**/probe", lambda route: route.fulfill(status=204))
    wait_for(lambda: tab.evaluate("async () => (await fetch('probe')).status") == 204, "the route")


def word(tab, text):
    return tab.locator("#text").get_by_role("option", name=text, exact=True)


def download(tab, name):
    tab.locator("#downloads summary").click()
    with tab.expect_download() as started:
        tab.get_by_role("link", name=name, exact=True).click()
    return started.value.path()


def test_from_upload_to_a_corrected_download(tab, tmp_path):
    with Service(tmp_path, "--jobs", 1, "--profile", "fast", token=TOKEN) as service:
        tab.goto(f"http://127.0.0.1:{service.wait_until_ready().port}/")
        for token in ("not-the-token-at-all", TOKEN):
            tab.locator("#token").fill(token)
            press(tab, "Enter")
            expect(tab.locator("#sign-in .error")).to_have_text(
                "" if token == TOKEN else "That is not the token."
            )
        name = "<img src=x onerror=alert(1)> كتاب.png"
        files = {"notes.txt": b"not a scan", name: as_file(*small_pages(1))}
        tab.locator("#files").set_input_files(
            [{"name": n, "mimeType": "", "buffer": b} for n, b in files.items()]
        )
        expect(tab.locator("#uploads .error")).to_contain_text("notes.txt: not an image")
        expect(tab.locator("tbody .badge")).to_have_text("Read")
        tab.get_by_role("link", name=name).click()

        words = tab.locator("#text [role=option]")
        for index, text in enumerate(["استدراك", MARKUP]):
            words.nth(index).click()
            write(tab, text)
            press(tab, "Shift+Enter")
        expect(tab.locator("#saving")).to_have_text("Saved")
        tab.reload()

        expect(tab.locator("#text .typed")).to_have_text(["استدراك", MARKUP])
        expect(tab.locator("#name")).to_have_text(name)
        expect(tab.locator("#scan")).to_have_attribute("aria-busy", "false")
        assert tab.locator("img").count() == 1
        assert download(tab, "Plain text").read_text("utf-8").startswith(f"استدراك {MARKUP}")
        with pypdfium2.PdfDocument(download(tab, "Searchable PDF").read_bytes()) as pdf:
            assert "استدراك" in pdf[0].get_textpage().get_text_range()

        tab.get_by_role("button", name="Sign out").click()
        expect(tab.locator("#token")).to_be_visible()


def test_proofreading_a_page_by_keyboard_alone(tab, opened, saved, store):
    record = opened(PAGE)
    press(tab, "Space")
    expect(tab.locator("#choices bdi")).to_have_text(["الوالد", "الولد"])
    expect(tab.locator("#readings")).to_contain_text("warraq")
    press(tab, "Alt+2", "Enter")
    expect(tab.locator("#chosen")).to_have_text("A line with no text")
    write(tab, "سطر لم يقرأ")
    press(tab, "Enter", "F2", "ArrowDown", "Shift+Enter", "ArrowUp", "ArrowUp", "Home", "ArrowLeft")
    write(tab, "عاد منها")
    press(tab, "Shift+Enter", "ArrowLeft", "ArrowLeft", "Alt+j", "End", "Delete")
    done = ["ذهب الولد الى المدرسة", "ثم عاد منها مسرعا", "سطر لم يقرأ", "في المساء"]
    assert saved(record) == done
    expect(tab.locator("#legend b")).to_have_text(["0"] * 4)
    _, went, back, _ = list(load_page(store, record, 1).lines())[1].words
    whole = list(PAGE.lines())[1].words[1].box
    assert whole.left == back.box.left < back.box.right < went.box.left < went.box.right == whole.right

    press(tab, *["Control+z"] * 7)
    assert saved(record) == [line.text for line in PAGE.lines()]
    assert load_page(store, record, 1) == PAGE
    press(tab, *["Control+y"] * 7, "Control+Enter")
    assert saved(record) == done
    assert all("checked" in word.flags for word in load_page(store, record, 1).words())


@pytest.mark.parametrize(("rotation", "skew"), [(90, 3.0), (180, -2.0)])
def test_a_turned_scan_is_shown_upright_and_answers_the_mouse(tab, opened, saved, rotation, skew):
    record = opened(
        turned(page_from(line_of("أول كلمات السطر", 0), line_of("آخر السطور", 4)), rotation, skew)
    )
    expect(tab.locator("#scan")).to_have_attribute("aria-busy", "false")
    ink = tab.locator("#scan").evaluate(
        """canvas => {
          const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          const [xs, ys, { x, y }] = [[], [], canvas.getBoundingClientRect()];
          for (let at = 0; at < data.length / 4; at++) {
            if (data[4 * at] < 40 && data[4 * at + 3] > 250) xs.push(x + at % width), ys.push(y + at / width);
          }
          return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
        }"""
    )
    left, top, right, bottom = ink
    tab.locator("#add-line").click()
    tab.mouse.move(right, (top + bottom) / 2 - 6)
    tab.mouse.down()
    tab.mouse.move(left, (top + bottom) / 2 + 6)
    with tab.expect_response(re.compile("/pages/1$")):
        tab.mouse.up()
    expect(tab.locator("#correction")).to_be_focused()
    write(tab, "سطر فائت")
    press(tab, "Shift+Enter")
    assert saved(record) == ["أول كلمات السطر", "سطر فائت", "آخر السطور"]
    for y, text in ((top + 5, "أول"), (bottom - 5, "آخر")):
        tab.locator("#fit-width").click()
        tab.mouse.click(right - 8, y)
        expect(tab.locator("#chosen")).to_have_text(text)


def test_retyping_a_line_keeps_the_boxes_of_the_words_that_stay(tab, opened, saved, store):
    page = page_of("قال .... الولذ ثم مضى")
    record = opened(page)
    word(tab, "قال").click()
    press(tab, "Alt+l")
    tab.locator("#correction").fill("\u200fقال ﻟﻨﺎ الولد ثم و مضى New York")
    press(tab, "Shift+Enter")
    assert saved(record) == ["قال لنا الولد ثم و مضى New York"]
    old, new = ({w.text: w.box for w in p.words()} for p in (page, load_page(store, record, 1)))
    assert (new["قال"], new["مضى"]) == (old["قال"], old["مضى"])
    assert abs(new["الولد"].width - old["الولذ"].width) < LETTER
    assert " ".join(sorted(new, key=lambda text: -new[text].left)) == "قال لنا الولد ثم و مضى York New"
    tab.get_by_role("button", name="Restore the line").click()
    assert saved(record) == [page.text.strip()]


@pytest.mark.parametrize(("answer", "first"), [("Use mine", "مضى"), ("Keep what is stored", "راح")])
def test_two_editors_merge_by_line_and_are_asked_about_the_same_one(tab, http, opened, saved, answer, first):
    record = opened(page_of("ذهب الولد", "ثم عاد"))
    url = f"/review/{record.id}/pages/1"
    for theirs, old, mine in (("سار", "عاد", "رجع"), ("راح", "سار", "مضى")):
        word(tab, old).click()
        write(tab, mine)
        http.patch(url, json=change_to(http, url, theirs)).raise_for_status()
        press(tab, "Shift+Enter")
        if theirs == "سار":
            assert saved(record) == ["سار الولد", "ثم رجع"]
    expect(tab.locator("dialog[open] dd")).to_have_text(["راح الولد", "مضى الولد"])
    tab.get_by_role("button", name=answer).click()
    assert saved(record) == [f"{first} الولد", "ثم رجع"]
    expect(tab.locator("#text .typed")).to_have_text([first, "رجع"])


def test_a_correction_typed_during_a_re_run_is_not_lost(tab, opened, saved, store):
    record = opened(page_of("ذهب الولذ مسرعا"))
    word(tab, "الولذ").click()
    write(tab, "الولد")
    record = read_again(store, record, page_of("ذهب ال لر مسرعًا"))
    press(tab, "Shift+Enter")
    tab.get_by_role("button", name="Use mine").click()
    assert saved(record) == ["ذهب الولد مسرعًا"]


def test_edits_wait_while_the_service_is_away(tab, opened, saved):
    record = opened(page_of("ذهب الولذ"), page_of("ثم عاد", number=2))
    intercept(tab, "**/pages/1", lambda route: route.abort())
    word(tab, "الولذ").click()
    write(tab, "الولد")
    press(tab, "PageDown")
    expect(tab.locator("#saving")).to_have_text("Not saved; trying again")
    tab.get_by_role("button", name="Stay").click()
    expect(tab).to_have_url(re.compile(f"{record.id}$"))
    tab.unroute_all()
    assert saved(record) == ["ذهب الولد"]


def test_search_leads_to_an_alternative_on_another_page(tab, opened):
    opened(page_of("صفحة أولى"), doubting(page_of("قال ابن جميل", number=2), جميل="حنبل"))
    press(tab, "Control+f")
    write(tab, "حنبل")
    press(tab, "Enter")
    expect(tab.locator("#results li button")).to_be_focused()
    press(tab, "Enter")
    expect(tab.locator("#chosen.found")).to_have_text("جميل")
    expect(tab.locator("#page-number")).to_have_value("2")


def test_the_list_gives_causes_and_deletes_only_when_told_twice(tab, site, store):
    record = add_document(store, page_of("نص"), Page(2, 0, 0, error=f"torn {MARKUP}"))
    tab.goto(f"{site}#/")
    expect(tab.locator("tbody .error")).to_contain_text(f"torn {MARKUP}")
    for answer in ("Cancel", "Delete"):
        assert store.find(record.id)
        tab.get_by_label("Actions").click()
        tab.get_by_role("button", name="Delete").click()
        tab.locator("dialog[open]").get_by_role("button", name=answer).click()
    expect(tab.locator("#none")).to_be_visible()
    assert store.find(record.id) is None


def test_dropped_files_are_submitted(tab, site, store):
    tab.goto(f"{site}#/")
    tab.locator(".drop").evaluate(
        """(zone, bytes) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([new Uint8Array(bytes)], "dropped.pgm"));
          zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        list(b"P5 40 40 255\n" + b"\xff" * 1600),
    )
    assert wait_for(lambda: [record.name for _, record in store.newest()], "the upload") == ["dropped.pgm"]
    expect(tab.locator("tbody .badge")).to_have_text("Queued")


def test_the_interface_is_whole_in_both_languages(tab, opened):
    opened(PAGE)
    tab.get_by_role("button", name="العربية").click()
    expect(tab.locator("#check")).to_have_text("الصفحة مدقَّقة")
    tab.reload()
    expect(tab.locator("html")).to_have_attribute("dir", "rtl")
    tab.get_by_role("button", name="English").click()
    expect(tab.locator("#check")).to_have_text("Page checked")

    strings = tab.evaluate("async () => (await import('./static/strings.js')).STRINGS")
    for key, (english, arabic) in strings.items():
        assert sorted(re.findall(r"{\w+}", english)) == sorted(re.findall(r"{\w+}", arabic)), key
        assert key == "otherLanguage" or re.search("[ء-ي]", arabic), key
    source = "".join(path.read_text("utf-8") for path in STATIC.iterdir())
    used = re.findall(r'(?:\bt\(|\btell\(|\blabel: |data-(?:text|label|placeholder)=)"([\w.-]+)"', source)
    assert len(used) > 100
    assert set(used) <= strings.keys()

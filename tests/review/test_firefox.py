"""The main work in real Firefox, with its own key and composition events."""

import pytest

from ops.harness import wait_for
from tests.review.firefox import PATIENCE, running_firefox
from tests.review.pages import add_document, doubting, page_of
from tests.review.test_routes import retype
from tests.review.test_saving import BOOK, states, texts
from tests.review.test_showing import NUMBERS, NUMBERS_PAGE, SEEN_FROM_THE_LEFT, TYPING_OVER

WORD = "#text [role=option]"


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    with running_firefox(tmp_path_factory.mktemp("firefox")) as running:
        yield running


@pytest.fixture
def opened(firefox, site, store):
    def open_document(*pages):
        record = add_document(store, *pages, name=f"{pages[0].text.split()[0]}.tif")
        firefox.driver.navigate("about:blank")
        firefox.driver.navigate(f"{site}#/{record.id}")
        firefox.expect("#text:focus > :first-child > :first-child > :first-child", pages[0].text.split()[0])
        return record

    return open_document


def test_typing_and_composing_keep_punctuation_and_added_words_and_reach_the_download(firefox, opened):
    opened(doubting(page_of(*(case[0] for case in TYPING_OVER), "ذهب الولذ مسرعا"), الولذ="الولد"))
    for row, (_, keys_first, typed, _) in enumerate(TYPING_OVER, 1):
        firefox.click(f".line[data-number='{row}'] span")
        firefox.press(*keys_first, *typed, "Shift+Enter")
    firefox.press("Space", "F2")
    firefox.compose(" الصغير")
    wait_for(
        lambda: firefox.run("([field]) => field.value", "#correction") == "الولذ الصغير", "the text", PATIENCE
    )
    firefox.press("Shift+Enter", "Alt+1")
    expected = [*(case[-1] for case in TYPING_OVER), "ذهب الولد الصغير مسرعا"]
    firefox.expect("#text .line", *expected)
    firefox.click("#downloads summary")
    firefox.click("#downloads a", "Plain text")

    def downloaded():
        return [path.read_text("utf-8").splitlines() for path in firefox.downloads.glob("*.txt")] == [
            expected
        ]

    wait_for(downloaded, "the download", PATIENCE)


def test_numbers_look_as_printed(firefox, opened):
    opened(NUMBERS_PAGE)
    measure = f"(found) => found.map({SEEN_FROM_THE_LEFT})"
    assert firefox.run(measure, "#text .line") == list(NUMBERS.values())
    firefox.click(WORD, "نسمة")
    firefox.press("Alt+l", *["Backspace"] * 6, *"٩ فرد")
    assert firefox.run(measure, "#correction") == ["٦٠٥ ١٨٩"]
    firefox.press("Escape")


def test_a_clash_waits_for_a_deliberate_choice(firefox, opened, http, store):
    record = opened(page_of("ذهت الولذ مسرعا"))
    firefox.click(WORD, "الولذ")
    firefox.write("الولد")
    for index, text in enumerate(["ذهب", "الوالد"]):
        retype(http, f"/review/{record.id}/pages/1", 0, index, text)
    firefox.press("Shift+Enter")
    firefox.expect("dialog[open] mark", "الوالد", "الولد")
    firefox.press("Enter", "Space", "Escape", "Enter")
    firefox.click("dialog[open] button", "Use mine")
    firefox.expect("#saving", "Saved")
    assert states(store, record)[:2] == ["ذهب الولد مسرعا", "ذهب الوالد مسرعا"]


def test_a_replacement_and_a_layout_change_are_undone(firefox, opened, store):
    record = opened(*BOOK)
    firefox.click(WORD, "احمذ")
    firefox.press("Alt+Enter")
    firefox.expect("#text .line", "قال", "احمذ، ثم مضى")
    firefox.press("Alt+a")
    firefox.expect("dialog [role=status]", "Matches: 3")
    firefox.press("Control+a", *"أحمد")
    firefox.click("dialog[open] button", "Replace those ticked")
    firefox.expect("#text .line", "قال", "أحمد، ثم مضى")
    assert texts(store, record)[1:] == ["قال أحمد، ثم مضى"] * 2
    firefox.press("Control+z", "Control+z")
    firefox.expect("#text .line", "قال احمذ، ثم مضى")
    firefox.expect("#saving", "Saved")
    assert texts(store, record) == ["قال احمذ، ثم مضى"] * 3

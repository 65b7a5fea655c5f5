"""Whatever two people do to a page, the download is what they see, and no accepted word is lost."""

import os
import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.review.pages import add_document, page_of
from tests.review.test_saving import states

PAGE = page_of("ذهب الولد إلى المدرسة", "ثم عاد منها", "في المساء")
MOVES = {
    "type": 8,
    "add": 3,
    "delete": 1,
    "undo": 4,
    "redo": 2,
    "wait": 4,
    "look": 1,
    "check": 1,
    "replace": 1,
    **dict.fromkeys(["split-line", "merge-lines", "move-line", "open-paragraph"], 0.6),
}
SEEDS = int(os.environ.get("REVIEW_SEEDS", "4"))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_download_is_the_screen_and_no_accepted_word_is_lost(tab, site, store, http, seed):
    record, chance = add_document(store, PAGE), random.Random(seed)
    kinds = chance.choices(list(MOVES), list(MOVES.values()), k=60)
    moves = [(chance.randrange(2), kind, chance.random(), chance.random()) for kind in kinds]
    tab.goto(f"{site}static/icon.svg")  # A page that makes no requests of its own.
    script = Path(__file__).with_name("two-editors.js").read_text("utf-8")
    played = tab.evaluate(
        script, [f"/review/{record.id}/pages/1", moves, [chance.random() for _ in range(997)]]
    )

    download = [line for line in http.get(f"/v1/documents/{record.id}/result").text.splitlines() if line]
    assert played["faults"] == []
    assert played["screens"] == [download, download]
    assert len(played["accepted"]) > 5
    assert set(played["accepted"]) <= set(" ".join(states(store, record)).split())
    tab.goto(f"{site}#/{record.id}")
    shown = tab.locator("#text [role=option]:not(.deleted, .placeholder)")
    expect(shown).to_have_text(" ".join(download).split())

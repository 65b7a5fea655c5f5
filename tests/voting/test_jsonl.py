import json

from warraq.common.document import Alternative, Block, Box, Document, Line, Page, Word
from warraq.common.formats import render


def test_each_page_is_a_line_with_alternatives_at_their_words_position():
    box = Box(1, 2, 30, 40)
    words = (
        Word('"أحمد', box, 0.9),
        Word("،", box, 1.0),
        Word("الحديد.", box, 0.6, alternatives=(Alternative("الجديد.", 0.3),)),
    )
    pages = Page(1, 50, 50, blocks=(Block(box, lines=(Line(box, words),)),)), Page(2, 50, 50, error="torn")
    first, second = map(json.loads, render(Document("a\nb.tif", "fast", pages), "jsonl").splitlines())
    assert [(token["position"], token["term"]) for token in first["tokens"]] == [(0, "احمد"), (1, "الحديد")]
    last = first["tokens"][1]
    assert first["text"][last["start"] : last["end"]] == "الحديد."
    assert last["alternatives"] == [{"text": "الجديد.", "term": "الجديد", "confidence": 0.3}]
    assert (second["document"], second["page"], second["error"], second["tokens"]) == (
        "a\nb.tif",
        2,
        "torn",
        [],
    )

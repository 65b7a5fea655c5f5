"""The measure of confidences counts what it says it does."""

from lxml import etree

from ops.doubt import calibration_plot, judged, measures
from warraq import Box, Reading, Word


def word(text, confidence, read=None):
    readings = (Reading("warraq/plain", read or text, 1.0),)
    return Word(text, Box(0, 0, 1, 1), confidence, "", readings, flags=("corrected",) * bool(read))


def test_wrong_unmarked_and_spoilt_words_are_counted(tmp_path):
    words = [
        word("دفع", 1.0),
        word("الرحل", 0.3),
        word("185", 0.9),
        word("درهما", 0.99),
        word("تقدا", 0.85, "نقدا"),
    ]
    for name, text in (
        ("a.gt.txt", "دفع الرجل 135 درهما نقدا"),
        ("a.gt.md", "<td>135 درهما</td> نقدا دفع الرجل"),
    ):
        (tmp_path / name).write_text(text, "utf-8")
        found = list(judged(tmp_path / name, words))
        assert list(measures(found).values()) == [(1, 5), (2, 3), (1, 1), (0, 3), (1, 3)]
    plot = etree.fromstring(calibration_plot({"a<b": found * 10}))
    assert "a<b" in plot.itertext()

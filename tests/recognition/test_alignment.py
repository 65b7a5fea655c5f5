import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.stages import Glyph, JobResult
from warraq.workers.recognition.alignment import shared_readings, slots_from_glyphs

SLOTS = [(100, 150), (50, 100), (0, 50)]


def shared(text, xs):
    glyphs = tuple(Glyph(char, x, 0.9) for char, x in zip(text, xs, strict=True))
    return [
        r.text for r in shared_readings(JobResult(0, (0, 150), "tesseract", "plain", glyphs), SLOTS, range(3))
    ]


def test_a_lost_space_is_cut_at_the_slots_edge():
    assert shared("منهنا", [130, 110, 90, 70, 60]) == ["من", "هنا", ""]


def test_a_split_word_stays_in_its_slot():
    assert shared("ال ورق", [95, 88, 80, 75, 65, 55]) == ["", "ال ورق", ""]


def test_one_stray_letter_stays_with_its_word():
    assert shared("كتاب 58", [140, 125, 110, 98, 60, 30, 20]) == ["كتاب", "", "85"]


def test_slots_are_cut_in_the_gap_even_when_the_space_is_seen_beside_it():
    image = np.full((20, 100), 255, np.uint8)
    image[5:15, 5:40] = image[5:15, 50:95] = 0
    glyphs = [Glyph("ب", 90, 1), Glyph("ت", 60, 1), Glyph(" ", 55, 1), Glyph("ث", 35, 1)]
    assert slots_from_glyphs(image, (5, 15), glyphs) == [(45, 100), (0, 45)]


@given(st.lists(st.tuples(st.sampled_from("اب "), st.floats(0, 59.9)), max_size=20), st.integers(0, 99))
def test_slots_fill_the_line_and_no_letter_is_lost(seen, seed):
    glyphs = tuple(Glyph(char, x, 0.5) for char, x in sorted(seen, key=lambda item: -item[1]))
    image = np.random.default_rng(seed).choice(np.array([0, 255], np.uint8), (12, 60))
    slots = slots_from_glyphs(image, (0, 12), glyphs)
    text = "".join(glyph.char for glyph in glyphs)
    assert len(slots) == len(text.split())
    if slots:
        assert [right for _, right in slots] + [0] == [60] + [left for left, _ in slots]
        assert all(left <= right for left, right in slots)
        readings = shared_readings(JobResult(0, (0, 60), "r", "v", glyphs), slots, range(len(slots)))
        assert "".join(r.text for r in readings).replace(" ", "") == text.replace(" ", "")

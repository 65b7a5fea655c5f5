import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.order import logical_indices, to_logical_order, to_print_order
from warraq.workers.recognition.alignment import logical_slot_order


@pytest.mark.parametrize(
    ("logical", "printed"),
    [
        ("في عام ١٩٨٥ بدأ", "في عام ٥٨٩١ بدأ"),
        ("يوم 12/05/2020.", "يوم 0202/50/21."),
        ("من 1990-1995", "من 0991-5991"),
        ("نظام (Windows 95) قديم", "نظام (59 swodniW) قديم"),
        ("ملف PDF", "ملف FDP"),
        ("نحو 3.5%", "نحو 5.3%"),
    ],
)
def test_numbers_and_latin_run_left_to_right(logical, printed):
    assert to_print_order(logical) == printed
    assert to_logical_order(printed) == logical


@given(st.text("اب ab12٣٤.,/()-", max_size=14))
def test_converting_back_gives_text_that_prints_the_same(text):
    printed = to_print_order(text)
    logical = to_logical_order(printed)
    assert sorted(logical) == sorted(text)
    assert "".join(printed[index] for index in logical_indices(printed)) == logical


@given(st.lists(st.sampled_from(["كلمة", "١٩٨٥", "(قوس)", "New York هنا", "3.14 نقطة"]), max_size=6))
def test_ordinary_lines_survive_the_round_trip(words):
    line = " ".join(words)
    assert to_logical_order(to_print_order(line)) == line


def test_a_latin_phrase_is_read_from_its_left():
    assert logical_slot_order(["في", "kroY", "weN", "", "أمس"]) == [0, 2, 1, 3, 4]

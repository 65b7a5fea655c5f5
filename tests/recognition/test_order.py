import pytest
from bidi import get_display
from hypothesis import given, settings
from hypothesis import strategies as st

from warraq.common.bidi import MIRRORED, levels, visual_indices
from warraq.common.order import (
    logical_characters,
    printed_direction,
    to_logical_order,
    to_print_order,
    turned,
)
from warraq.workers.recognition.alignment import logical_slot_order

DIRECTIONS = st.sampled_from(["rtl", "ltr"])
ARABIC = ["كلمة", "في", "(قوس)", "«نص»", "قال:", "نعم،", "انتهى.", "هل؟"]
FIGURES = ["١٩٨٥", "٢.١٠", "١٤١٩/٣/٩هـ", "٥٣٫٢٥٠", "3.14", "1,250.75", "14:30", "(27)", "2024/03/17"]
LATIN = ["Oxford", "New York", "(Cloud Computing)", "Windows 95", "a@b.org", "l'été", "ISO 27001:2013"]


def shown(printed):
    return printed[::-1].translate(MIRRORED)


@settings(max_examples=1500)
@given(st.text("اب َab12٣٤.,:/+-%$٫()[]\u200e", max_size=16), DIRECTIONS)
def test_the_order_is_that_of_a_real_implementation(text, direction):
    ours = "".join(text[index] for index in visual_indices(levels(text, direction)))
    assert ours == get_display(text, base_dir=direction[0].upper())


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.sampled_from(ARABIC), st.sampled_from(FIGURES + LATIN + ARABIC)), min_size=1, max_size=4
    )
)
def test_right_to_left_lines_survive_the_round_trip(pairs):
    line = " ".join(word for pair in pairs for word in pair)
    printed = to_print_order(line)
    unmirrored = str.maketrans(")]»", "([«")
    assert shown(printed).translate(unmirrored) == get_display(line, base_dir="R").translate(unmirrored)
    assert to_logical_order(printed) == line


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.sampled_from(LATIN), st.sampled_from(["كلمة", "في البيت", "(قوس)", "3.14", "end."])),
        min_size=1,
        max_size=4,
    )
)
def test_left_to_right_lines_survive_the_round_trip(pairs):
    line = " ".join(word for pair in pairs for word in pair)
    assert to_logical_order(to_print_order(line, "ltr"), "ltr") == line


@given(st.text("اب ab12٣٤.,/()-%+\t", max_size=14), DIRECTIONS)
def test_every_character_is_kept_once(printed, direction):
    characters = logical_characters(printed, direction)
    assert sorted(index for index, _ in characters) == list(range(len(printed)))
    assert all(char in (printed[index], printed[index].translate(MIRRORED)) for index, char in characters)


@given(st.text("اب ab12٣٤.,/()-", max_size=14))
def test_turning_a_word_twice_gives_it_back(text):
    assert turned(turned(text)) == text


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


@pytest.mark.parametrize(
    "embedded",
    [
        *(
            "+212 5 37 77 12 00",
            "050 123 4567",
            "(03) 481-2290",
            "٠١٢ ٣٤٥ ٦٧٨٩",
            "800-555-0199",
            "+96612345678",
        ),
        *("SA03 8000 0000 6080 1016", "4111 1111 1111 1111", "1 250 000", "١٢ ٥٠٠", "1990-1995"),
        *("#news", "@warraq", "C++", "12.5%", "38°", "14 March 2025", "-3.75"),
    ],
)
def test_what_authors_embed_from_the_left_is_written_as_typed(embedded):
    assert to_logical_order(f"هو {shown(embedded)} فقط") == f"هو {embedded} فقط"


@pytest.mark.parametrize(
    "line",
    [
        "هاتف 050 123 4567",
        "المجموع 3 + 4 = 7",
        "وزنه 5 kg فقط",
        "1. Excel برنامج",
        "الأعداد 12 15 18",
        "90-100 درجة",
    ],
)
def test_what_the_algorithm_turns_about_is_turned_back(line):
    printed = "09-001 درجة" if line.startswith("90") else to_print_order(line)
    assert to_logical_order(printed) == line


@pytest.mark.parametrize(
    ("line", "direction"),
    [
        ("3 of the 12 members were absent.", "ltr"),
        ("The word كتاب means a book.", "ltr"),
        ("• First item", "ltr"),
        ("(Cloud Computing).", "rtl"),
        ("البريد: support_team@mail.example.com", "rtl"),
        ("Microsoft Excel برنامج", "rtl"),
        ("١٢٣", "rtl"),
    ],
)
def test_a_line_shows_its_direction(line, direction):
    printed = to_print_order(line, direction)
    assert printed_direction(printed) == direction
    assert to_logical_order(printed, direction) == line


def test_a_latin_phrase_is_read_from_its_left():
    assert logical_slot_order(["في", "kroY", "weN", "", "أمس"]) == [0, 2, 1, 3, 4]

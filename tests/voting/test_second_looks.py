"""What the Arabic model cannot judge: Latin words, figures, a column's form and vowel marks."""

import pytest

from warraq import Alternative, Options
from warraq.common.alphabet import without_marks
from warraq.common.lattice import Lattice
from warraq.common.order import turned
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.assembly.marks import with_voted_marks
from warraq.workers.voting import vote_page
from warraq.workers.voting.rules.columns import as_clause_numbers, in_column_form, in_groups, is_grouped


def slot(text, doubts=None):
    """`doubts` gives, for a character's place in print order, what the reader saw there."""
    frames = [
        frame
        for n, char in enumerate(turned(text))
        for frame in ((doubts or {}).get(n, {char: 1.0}), {"": 1.0})
    ]
    return Slot((SlotReading("warraq/plain", text, 0.6, Lattice(tuple(frames))),))


def voted(one):
    return vote_page([[one]], Options())[0][0]


@pytest.mark.parametrize(
    ("read", "doubts", "expected"),
    [
        ("tbe", {1: {"b": 0.6, "h": 0.4}}, "the"),
        ("tbe", {}, "tbe"),
        ("h6tel", {3: {"6": 0.6, "ô": 0.4}}, "hôtel"),
        ("187.50", {2: {".": 0.55, "": 0.45}}, "187.50"),
    ],
)
def test_counts_settle_a_latin_word_only_where_the_image_is_in_doubt(read, doubts, expected):
    assert voted(slot(read, doubts)).text == expected


def test_a_doubtful_digit_makes_its_number_doubtful():
    sure, unsure = voted(slot("1850")), voted(slot("1850", {2: {"8": 0.6, "3": 0.4}}))
    assert (sure.flags, unsure.text, unsure.flags, unsure.alternatives[0].text) == (
        (),
        "1850",
        ("doubtful",),
        "1350",
    )


def test_a_column_gives_a_form_but_no_value():
    cells = [slot("12.50"), slot("7.25"), slot("3.00"), slot("9.10"), slot("1875")]
    *kept, odd = in_column_form([(Verdict(one.readings[0].text, 0.99, "kept"), one) for one in cells])
    assert ([verdict.text for verdict in kept], odd.text, odd.flags) == (
        ["12.50", "7.25", "3.00", "9.10"],
        "1875",
        ("doubtful",),
    )


@pytest.mark.parametrize(("trace", "expected"), [(0.2, "480 12"), (0.0, "12480")])
def test_thousands_are_set_apart_only_with_a_trace_of_the_space(trace, expected):
    frames = [
        {"0": 1.0},
        {"8": 1.0},
        {"4": 1.0},
        {"": 1 - trace} | ({" ": trace} if trace else {}),
        {"2": 1.0},
        {"1": 1.0},
    ]
    one = Slot((SlotReading("warraq/plain", "12480", 0.9, Lattice(tuple(frames))),))
    assert in_groups(Verdict("12480", 0.9, "kept"), one).text == expected
    assert is_grouped([Verdict(text, 1.0, "kept") for text in expected.split()]) == bool(trace)


def test_most_looks_decide_each_letters_marks():
    looks = {"plain": "كَتُبَ", "wider": "كَتَبَ", "larger": "كَتَب", "edt130": "كُتُبُ"}
    readings = [SlotReading(f"warraq/{name}", "كتب", 0.9, None, text) for name, text in looks.items()]
    assert with_voted_marks("كتب", [readings]) == "كَتَبَ"


@pytest.mark.parametrize(("read", "expected"), [("الَأْبُ", "الْأَبُ"), ("مَلَأْتُ", "مَلَأْتُ")])
def test_marks_that_cannot_be_spoken_are_swapped_on_lam_alef(read, expected):
    reading = SlotReading("warraq/plain", without_marks(read), 0.9, None, read)
    assert with_voted_marks(reading.text, [[reading]]) == expected


@pytest.mark.parametrize(("others", "expected"), [(["٣.١", "٣.٢"], "٣.١٠"), (["١٩٩٠", "سنة"], "٣٠١٠")])
def test_a_doubtful_dot_among_clause_numbers_is_a_full_stop(others, expected):
    doubtful = Verdict("٣٠١٠", 0.6, "kept", (Alternative("٣.١٠", 0.4),))
    assert (
        as_clause_numbers([*(Verdict(text, 1.0, "kept") for text in others), doubtful])[-1].text == expected
    )

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.review.pages import doubting, line_of, page_from, page_of, turned, with_words
from warraq.common.document import Box, Line, Page, Word
from warraq.common.store.errors import UnreadableRecordError
from warraq.review.edits import apply_edits
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Entry, Review

TURNS = [(0, 0.0), (0, 4.0), (90, -3.0), (180, 0.0), (270, 2.0)]


def typing(page, changes, checked=False, content=None):
    """The stored edits after typing over every word that is a key of `changes`."""
    proof = Proof(page, Review.of(content, 1))
    for row in list(proof.lines()):
        words = tuple(Entry(changes[e.text], e.box, "typed") if e.text in changes else e for e in row.entries)
        proof.edit(EditedLine(row.id, row.box, words))
    return proof.review(checked).stored()


def adding(page, line):
    proof = Proof(page, Review())
    proof.edit(EditedLine("new", line.box))
    proof.edit(EditedLine("new", line.box, tuple(Entry(w.text, w.box, "typed") for w in line.words)))
    return proof.review(False).stored()


def lines(page, content):
    return [line.text for line in apply_edits(page, content).lines()]


def test_a_typed_word_is_certain_and_the_others_are_untouched():
    page = doubting(page_of("ذهب الولذ الى المدرسة"), الولذ="الولد", الى="إلى")
    before, after = list(page.words()), list(apply_edits(page, typing(page, {"الولذ": "الولد"})).words())
    assert after[1] == replace(
        before[1], text="الولد", confidence=1.0, reason="typed", alternatives=(), flags=("reviewed",)
    )
    assert after[:1] + after[2:] == before[:1] + before[2:]


def test_a_line_whose_words_are_all_deleted_is_gone_but_an_unread_one_stays():
    page = page_of("ء ء", "....", "نص")
    assert lines(page, typing(page, {"ء": ""})) == ["", "نص"]


@pytest.mark.parametrize(("rotation", "skew"), TURNS)
@pytest.mark.parametrize(
    ("again", "expected"),
    [
        pytest.param(["ذهت الولر الي المدرسه"], ["ذهت الولد الي المدرسه"], id="other letters"),
        pytest.param(["ذهب ال لر الي المدرسه"], ["ذهب الولد الي المدرسه"], id="word split"),
        pytest.param(["ذهت_الولر الي المدرسه"], ["ذهب الولد الي المدرسه"], id="joined to the one before"),
        pytest.param(["ذهت الولر_الي_المدرسه"], ["ذهت الولد الى المدرسة"], id="joined to those after"),
        pytest.param(["ذهت ..... الي المدرسه"], ["ذهت الولد الي المدرسه"], id="word lost"),
        pytest.param(["....................."], ["الولد"], id="line unread"),
        pytest.param(["ذهت الولر", "..........الي المدرسه"], ["ذهت الولد", "الي المدرسه"], id="line split"),
        pytest.param([], ["ذهب الولد الى المدرسة"], id="line lost"),
    ],
)
def test_an_edit_lands_on_its_word_after_a_different_reading(again, expected, rotation, skew):
    above, below = line_of("سطر فوقه كلام طويل", 0), line_of("سطر تحته كلام طويل", 2)
    first = turned(page_from(above, line_of("ذهب الولذ الى المدرسة", 1), below), rotation, skew)
    second = turned(page_from(above, *(line_of(text, 1) for text in again), below), rotation, skew)
    assert lines(second, typing(first, {"الولذ": "الولد"})) == [above.text, *expected, below.text]


def test_edits_in_two_columns_land_in_a_line_that_now_spans_both():
    first = page_from(line_of("اول خطا", 0), line_of("..........ثاني غلط", 0))
    content = typing(first, {"خطا": "خطأ", "غلط": "صواب"})
    assert lines(page_of("أول خظا...ثان_ علط"), content) == ["أول خطأ ثان صواب"]


def test_specks_that_stretch_a_line_do_not_draw_in_its_neighbours_edits():
    def stretched(word):
        return replace(word, box=replace(word.box, top=word.box.top - 70)) if word.text == "عاد" else word

    content = typing(page_of("ذهب الولذ", "ثم رجعنا عاد"), {"الولذ": "الولد"})
    again = with_words(page_of("ذهب الولر", "ثم رجعنا عاد"), stretched)
    again = page_from(*(replace(n, box=Box.around(w.box for w in n.words)) for n in again.lines()))
    assert lines(again, content) == ["ذهب الولد", "ثم رجعنا عاد"]


def test_no_edit_is_lost_when_two_lines_are_read_as_one():
    content = typing(page_of("الولذ", "المدرسه"), {"الولذ": "الولد", "المدرسه": "المدرسة"})
    both = Box.around(line.box for line in page_of("الولذ", "المدرسه").lines())
    again = page_from(Line(both, (Word("ءءء", both, 0.1),)))
    assert lines(again, content) == ["الولد", "المدرسة"]


def test_a_deleted_speck_takes_no_word_with_it():
    word = line_of("كلمة طويلة", 0)
    box = word.words[1].box
    speck = replace(word.words[1], text="ء", box=Box(box.left + 10, box.top, box.left + 30, box.top + 10))
    content = typing(page_from(replace(word, box=speck.box, words=(speck,))), {"ء": ""})
    assert lines(page_from(word), content) == ["كلمة طويلة"]
    content = typing(page_of("كلمة ...ء"), {"ء": ""})
    assert lines(page_from(word), content) == ["كلمة طويلة"]


def test_a_deleted_word_stays_deleted_when_it_is_read_differently():
    assert lines(page_of("كلمة ٠٠ اخرى"), typing(page_of("كلمة ءء أخرى"), {"ءء": ""})) == ["كلمة اخرى"]


@pytest.mark.parametrize(("row", "place"), [(0, 0), (2, 1), (4, 2), (9, 2)])
def test_an_added_line_takes_its_place_in_the_reading_order(row, place):
    page = page_from(line_of("السطر الأول", 1), line_of("السطر الأخير", 3))
    assert lines(page, adding(page, line_of("سطر فائت", row))).index("سطر فائت") == place


def test_an_added_line_is_not_doubled_when_a_later_run_finds_it():
    content = adding(page_of("السطر الأول"), line_of("سطر فائت", 1))
    assert lines(page_of("السطر الأول", "سظر فاثت"), content) == ["السطر الأول", "سطر فائت"]


def test_a_word_typed_past_the_end_is_not_doubled_when_a_later_run_finds_it():
    page, missed = page_of("السطر الأول"), line_of("............هنا", 0)
    proof = Proof(page, Review())
    row = next(proof.lines())
    proof.edit(EditedLine(row.id, row.box, (*row.entries, Entry("هنا", missed.box, "typed"))))
    again = page_from(*page.lines(), line_of("............هئا", 0))
    assert apply_edits(again, proof.review(False).stored()).text.split() == ["السطر", "الأول", "هنا"]


def test_a_checked_page_keeps_its_text_whatever_a_later_run_gives():
    page = doubting(page_of("ذهب الولذ", "إلى المدرسة"), ذهب="ذهت")
    content = typing(page, {"الولذ": "الولد"}, checked=True)
    assert next(apply_edits(page, content).words()).flags == ("checked",)
    assert next(apply_edits(page, content).words()).readings
    for again in (page_of("كلام آخر", "تماما", "وزيادة"), Page(1, 0, 0, error="out of memory")):
        assert apply_edits(again, content).text == "ذهب الولد\nإلى المدرسة\n"
        assert apply_edits(again, content).error is None


def test_an_unchecked_page_that_fails_stays_failed():
    failed = Page(1, 0, 0, error="out of memory")
    assert apply_edits(failed, typing(page_of("نص"), {"نص": "نصّ"})) == failed


def test_edits_of_version_1_stay_readable():
    box = {"left": 1052, "top": 60, "right": 1100, "bottom": 108}
    line = {"id": "a1", "box": box, "words": [{"text": "نصّ", "box": box, "state": "typed"}]}
    content = {"format": "warraq.review", "version": 1, "basis": "b2", "lines": [line], "checked": None}
    assert lines(page_of("نص آخر"), content) == ["نصّ آخر"]


@pytest.mark.parametrize(("change", "message"), [({"version": 99}, "upgrade"), ({"lines": 5}, "damaged")])
def test_edits_that_cannot_be_read_are_never_passed_over(change, message):
    with pytest.raises(UnreadableRecordError, match=f"page 1 .*{message}"):
        apply_edits(page_of("نص"), Review().stored() | change)


cuts = st.lists(st.text("ب .", min_size=20, max_size=40), min_size=1, max_size=4)


def numbered(texts, prefix, turn):
    counter = iter(range(1000))
    return turned(with_words(page_of(*texts), lambda w: replace(w, text=f"{prefix}{next(counter)}")), *turn)


@given(cuts, cuts, cuts, st.sets(st.integers(0, 30)), st.sampled_from(TURNS))
def test_typed_words_come_through_any_readings_once_and_in_order(first, second, third, chosen, turn):
    page = numbered(first, "a", turn)
    changes = {word.text: word.text.upper() for at, word in enumerate(page.words()) if at in chosen}
    content = typing(page, changes)
    assert lines(page, content) == [
        " ".join(changes.get(w.text, w.text) for w in n.words) for n in page.lines()
    ]
    for again in (numbered(second, "b", turn), numbered(third, "c", turn)):
        result = apply_edits(again, content)
        assert [word.text for word in result.words() if word.text[0] == "A"] == list(changes.values())
        content = typing(again, {}, content=content)
        assert apply_edits(again, content).text == result.text

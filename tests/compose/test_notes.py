"""Footnotes are linked to their marks, and none is lost."""

import pytest

from tests.compose.books import FILLER, block, flowing, heading, line, notes, page, prose, table

THREE = notes("(١) الأولى.", "(٢) الثانية.", "(٣) الثالثة.")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("قال الراوي ^(١). ثم", "(١) حاشية"),
        ("قال الراوي ^1. ثم", "^1 حاشية"),
        ("قال الراوي¹. ثم", "¹ حاشية"),
        ("قال الراوي (1). ثم", "١- حاشية"),
        ("قال الراوي(١). ثم", "(1)حاشية"),
        ("قال الراوي[١٢]. ثم", "[12] حاشية"),
        ("قال الراوي1. ثم", "1 حاشية"),
        ("قال الراوي (*). ثم", "(*) حاشية"),
        ("قال الراوي ^(٧). ثم", "(١) حاشية"),
        ("قال الراوي ^(١). ثم", "حاشية"),
    ],
)
def test_marks_of_every_kind(text, note):
    assert flowing(page(block(text), notes(note))) == ["قال الراوي[^1]. ثم", "[^1]: حاشية"]


def test_a_lost_mark_shifts_no_other_and_its_note_stays_at_the_pages_end():
    first = page(block("قال ^(١) وروى وحكى ^(٣)."), THREE)
    assert flowing(first, page(block("وزاد ^(١)."), notes("(١) الرابعة."))) == [
        "قال[^1] وروى وحكى[^3].",
        "[^2]",
        "وزاد[^4].",
        "[^1]: الأولى.",
        "[^2]: (٢) الثانية.",
        "[^3]: الثالثة.",
        "[^4]: الرابعة.",
    ]


def test_a_misread_mark_is_known_by_its_place():
    assert flowing(page(block("قال ^(١) وروى ^(٣) وحكى ^(٣)."), THREE))[0] == "قال[^1] وروى[^2] وحكى[^3]."


def test_a_mark_without_a_note_stays_as_it_is_printed():
    found = flowing(page(block("قال ^(١) وروى ^(٢) وحكى ^(٣)."), notes("(١) الأولى.", "(٣) الثالثة.")))
    assert found == ["قال[^1] وروى <sup>(٢)</sup> وحكى[^2].", "[^1]: الأولى.", "[^2]: الثالثة."]


def test_numbers_that_are_no_marks_are_left_alone():
    text = block(line("(١) نصت المادة (٢) على مئة م³ فقط", "item"), "قال (١) وروى (٢) وحكى (٣).")
    assert flowing(page(text, THREE))[:2] == [
        "(١) نصت المادة (٢) على مئة م³ فقط",
        "قال[^1] وروى[^2] وحكى[^3].",
    ]


def test_marks_in_headings_and_cells_and_side_by_side():
    found = flowing(page(heading("الري ^(١)"), table(("الصنف", "العدد"), ("قمح ^(٢)(٣)", "12")), THREE))
    assert (found[0], found[1].split("\n")[-1]) == ("# الري[^1]", "| قمح[^2][^3] | 12 |")


@pytest.mark.parametrize(("end", "rest"), [("", "وبقيتها هنا."), (" =", "= وبقيتها هنا.")])
def test_a_note_goes_on_over_the_page(end, rest):
    first = page(prose("قال ^(١)"), notes(line(f"(١) {FILLER}{end}", "paragraph", full=True, size=30)))
    second = page(prose("وروى عن غيره أيضا ^(١)"), notes(rest, "(١) أخرى."))
    assert flowing(first, second)[2:] == ["[^1]: ~ وبقيتها هنا.", "[^2]: أخرى."]


def test_a_number_at_a_lines_start_and_a_second_paragraph_stay_in_their_note():
    lines = (
        line(f"(١) {FILLER} ص", "paragraph", full=True, size=30),
        line("45 وما بعدها.", size=30),
        "وانظر غيره.",
    )
    found = flowing(page(prose("قال ^(١)"), notes(*lines)))
    assert found[1:] == ["[^1]: ~ ص 45 وما بعدها.", "    وانظر غيره."]


def test_a_latin_note_has_its_mark_at_the_right():
    found = flowing(page(prose("قال ^1 وروى ^2"), notes("Smith, Rivers ¹", "Jones, Wells²")))
    assert found[1:] == ["[^1]: Smith, Rivers", "[^2]: Jones, Wells"]

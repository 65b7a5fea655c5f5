"""A transcription gives what is printed. Each of these was once spoilt by the vote."""

from dataclasses import replace

import pytest

from tests.voting.helpers import seen, voted
from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading
from warraq.workers.assembly.pieces import Piece
from warraq.workers.cells import vote_by_cell
from warraq.workers.voting import vote_page


def twice(first, second):
    return Slot((*first.readings, replace(second.readings[0], source="warraq/second")))


@pytest.mark.parametrize(
    ("before", "word", "doubts", "after"),
    [
        ("قالت نحن لا", "نحفظ", {0: {"ن": 0.97, "ت": 0.03}}, "الورق من أجل الورق"),
        ("سبحان الله الخالق", "البارىء", {5: {"ى": 0.99, "ئ": 0.01}}, "المصور"),
        ("عقد الاجتماع يوم", "الثلثاء", {}, "الماضي في بيروت"),
        ("حدثنا محمد", "ابن", {0: {"ا": 0.995, "": 0.005}}, "عبد الله قال"),
        ("من ذلك كله", "ومما", {1: {"م": 0.97, "ب": 0.03}}, "أن الأمر"),
    ],
)
@pytest.mark.parametrize("profile", ["fast", "balanced"])
def test_a_word_that_the_image_shows_stays(before, word, doubts, after, profile):
    slot = seen(word, doubts) if profile == "fast" else twice(seen(word, doubts), seen(word, doubts))
    slots = [*map(seen, before.split()), slot, *map(seen, after.split())]
    assert voted(slots, Options())[len(before.split())].text == word


def test_a_misprint_on_a_clean_page_stays_and_is_marked_with_its_correction():
    slots = [*map(seen, ["عقد", "الاجتماع", "يوم", "الثلثاء", "الماضي", "في", "بيروت"])]
    verdict = voted(slots, Options())[3]
    assert (verdict.text, verdict.alternatives[0].text) == ("الثلثاء", "الثلاثاء")
    assert "doubtful" in verdict.flags


def test_ibn_keeps_its_alef_at_the_start_of_a_line():
    lines = [
        [*map(seen, ["حدثنا", "محمد"])],
        [seen("ابن", {0: {"ا": 0.7, "": 0.3}}), seen("عبد"), seen("الله")],
    ]
    assert vote_page(lines, Options())[1][0].text == "ابن"


def test_a_second_look_that_changes_a_hamza_gives_the_word_its_own_confidence():
    first = seen("الاسلامية", {2: {"ا": 0.55, "أ": 0.45}})
    [verdict] = voted([twice(first, seen("الأسلامية", {2: {"أ": 0.8, "ا": 0.2}}))], Options())
    assert verdict.confidence < 0.8
    assert {verdict.text, verdict.alternatives[0].text} == {"الاسلامية", "الأسلامية"}


@pytest.mark.parametrize("words", [["بوجدوز", "بوجدور"], ["تنغروز", "تنغرور"]])
def test_the_second_network_settles_what_the_first_leaves_open(words):
    unsure = seen(words[0], {5: {"ز": 0.55, "ر": 0.45}})
    assert [voted([twice(unsure, seen(sure))], Options())[0].text for sure in words] == words


def torn(word, rival, chance):
    """A reading of `word` that gives the rest of its chance to the one letter in which `rival` differs."""
    [place] = (n for n, letters in enumerate(zip(word, rival, strict=True)) if len(set(letters)) > 1)
    return seen(word, {place: {word[place]: chance, rival[place]: 1 - chance}})


def verdict_between(before, slot, after):
    return voted([*map(seen, before.split()), slot, *map(seen, after.split())], Options())[
        len(before.split())
    ]


TEMPTING = [
    ("سافر إلى مدينة", "مراكس", "مراكش", "في المغرب"),
    ("سافر إلى الولايات", "المتحذة", "المتحدة", "ثم عاد"),
    ("هبت", "الربح", "الريح", "من الشمال"),
    ("خطوط سكة", "الجديد", "الحديد", "في مصر"),
]
"""What is printed, and a word one letter away that the language model likes far better there."""


@pytest.mark.parametrize(("before", "word", "rival", "after"), TEMPTING)
@pytest.mark.parametrize("sure_first", [False, True])
def test_what_both_networks_read_and_one_is_sure_of_stays(before, word, rival, after, sure_first):
    looks = [torn(word, rival, 0.55), seen(word)]
    assert verdict_between(before, twice(*(looks[::-1] if sure_first else looks)), after).text == word


@pytest.mark.parametrize(("before", "word", "rival", "after"), TEMPTING)
def test_what_both_networks_read_unsurely_changes_only_with_a_mark(before, word, rival, after):
    verdict = verdict_between(before, twice(torn(word, rival, 0.6), torn(word, rival, 0.7)), after)
    assert (verdict.text, verdict.flags) == (rival, ("corrected", "doubtful"))
    assert verdict.alternatives[0].text == word


@pytest.mark.parametrize(("before", "word", "rival", "after"), TEMPTING)
def test_a_change_to_what_one_network_read_needs_no_mark(before, word, rival, after):
    verdict = verdict_between(before, twice(torn(word, rival, 0.6), torn(rival, word, 0.9)), after)
    assert (verdict.text, verdict.flags) == (rival, ("corrected",))


@pytest.mark.parametrize(("before", "word", "rival", "after"), TEMPTING)
def test_a_lone_confident_reading_changes_only_with_a_mark(before, word, rival, after):
    verdict = verdict_between(before, torn(word, rival, 0.85), after)
    assert (verdict.text, verdict.flags) == (rival, ("corrected", "doubtful"))


def test_a_latin_word_that_both_networks_read_changes_only_with_a_mark():
    look = seen("tahle", {2: {"h": 0.6, "b": 0.4}})
    [verdict] = voted([twice(look, look)], Options())
    assert (verdict.text, verdict.flags) == ("table", ("corrected", "doubtful"))


def test_a_letter_that_both_networks_read_is_not_dropped_as_a_speck():
    faint = seen("ء", {0: {"ء": 0.55, "": 0.45}})
    assert verdict_between("سافر إلى الولايات", faint, "المتحدة ثم عاد").text == ""
    verdict = verdict_between("سافر إلى الولايات", twice(faint, faint), "المتحدة ثم عاد")
    assert (verdict.text, "doubtful" in verdict.flags) == ("ء", True)


def test_the_qurans_spelling_is_not_modernised():
    unvowelled = seen("الصلحات", {3: {"ل": 0.6, "ك": 0.4}})
    vowelled = Slot((replace(unvowelled.readings[0], vowelled="الصَّٰلِحَاتِ"),))
    texts = [voted([seen("وعملوا"), slot], Options())[1].text for slot in (vowelled, unvowelled)]
    assert texts == ["الصلحات", "الصالحات"]


def test_a_lone_alef_that_a_look_reads_as_a_digit_is_one():
    slot = twice(seen("ا", {0: {"ا": 0.6, "١": 0.4}}), seen("١", {0: {"١": 0.7, "ا": 0.3}}))
    assert voted([seen("الصفحة"), slot], Options())[1].text == "١"


@pytest.mark.parametrize(
    ("parts", "whole", "expected"),
    [
        (["٠", "٧,٥"], "٧,٥٠", ["٧,٥٠"]),
        (["٠", "٧,٥"], "٧,٥.", ["٠", "٧,٥"]),
        (["14", "220"], "14220", ["14", "220"]),
    ],
)
def test_a_disputed_space_in_a_number_is_marked(parts, whole, expected):
    nothing = Slot((SlotReading("", "", 0.0),))
    verdicts = voted([twice(seen(parts[0]), nothing), twice(seen(parts[1]), seen(whole))], Options())
    assert [verdict.text for verdict in verdicts] == expected
    assert all("doubtful" in verdict.flags and verdict.confidence < 0.8 for verdict in verdicts)


def test_a_number_is_not_joined_across_a_line_end():
    zero = twice(seen("٠"), Slot((SlotReading("", "", 0.0),)))
    lines = vote_page([[zero], [twice(seen("٧,٥"), seen("٧,٥٠"))]], Options())
    assert [len(line) for line in lines] == [1, 1]
    assert lines[0][0].text == "٠"


def test_a_column_changes_a_digit_that_both_networks_read_only_with_a_mark():
    ring = seen("٥", {0: {"٥": 0.9, "0": 0.1}})
    slots = [[seen(text)] for text in ("العدد", "12", "7", "31")] + [[twice(ring, ring)]]
    pieces = [Piece(None, 0, row, cell=row, body_column=0 if row else None) for row in range(len(slots))]
    *kept, [changed] = vote_by_cell(pieces, slots, Options())
    assert (changed.text, changed.reason, changed.flags) == ("0", "column", ("corrected", "doubtful"))
    assert not any(verdict.flags for [verdict] in kept)

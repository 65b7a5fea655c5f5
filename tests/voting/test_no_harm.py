"""A transcription gives what is printed. Each of these was once spoilt by the vote."""

from dataclasses import replace

import pytest

from tests.voting.helpers import seen, voted
from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading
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


def test_the_second_network_settles_what_the_first_leaves_open():
    unsure = seen("تنغروز", {5: {"ز": 0.55, "ر": 0.45}})
    texts = [voted([twice(unsure, seen(sure))], Options())[0].text for sure in ("تنغروز", "تنغرور")]
    assert texts == ["تنغروز", "تنغرور"]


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

"""The shipped voter with the shipped language model."""

import itertools
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.voting.helpers import seen, slot, text_of, voted
from warraq.common.arabic import BREAK
from warraq.common.errors import InputError, ModelError
from warraq.common.lattice import BLANK, Lattice
from warraq.common.options import Options
from warraq.common.resources import shipped
from warraq.workers.voting import vote_page
from warraq.workers.voting.learned import decision as learned
from warraq.workers.voting.learned.confusions import Confusions
from warraq.workers.voting.learned.context import PageContext
from warraq.workers.voting.learned.evidence import CONFIDENCE_INPUTS
from warraq.workers.voting.learned.search import Arc, posteriors
from warraq.workers.voting.lexicon import open_lexicon
from warraq.workers.voting.paths import folded, likely_paths
from warraq.workers.voting.words import advanced, respell


def sentence(before, doubtful, after):
    return [*map(seen, before.split()), *doubtful, *map(seen, after.split())]


MISREAD = seen("المتحذة،", {5: {"ذ": 0.6, "د": 0.4}})


def test_a_misread_word_is_corrected_and_keeps_its_punctuation():
    verdict = voted(sentence("سافر إلى الولايات", [MISREAD], "ثم عاد"), Options())[3]
    assert (verdict.text, verdict.reason, verdict.flags) == ("المتحدة،", "lattice", ("corrected",))
    assert verdict.confidence > 0.9
    assert verdict.alternatives[0].text == "المتحذة،"


def test_context_across_line_ends_decides_between_real_words():
    either = seen("الحديد", {2: {"ح": 0.5, "ج": 0.5}})

    def choice(before, after, **options):
        lines = [list(map(seen, before.split())), [either], list(map(seen, after.split()))]
        return vote_page(lines, Options(**options))[1][0].text

    assert choice("خطوط سكة", "في مصر") == "الحديد"
    assert choice("في أسفار العهد", "من الكتاب") == "الجديد"
    assert choice("خطوط سكة", "في مصر", disable=("context",)) == choice(
        "في أسفار العهد", "من الكتاب", disable=("context",)
    )


def test_a_clearly_read_name_is_flagged_and_not_forced_into_the_lexicon():
    verdict = voted(sentence("وقال السيد", [seen("مرزوقشي")], "إنه سيعود"), Options())[2]
    assert verdict.text == "مرزوقشي"
    assert "unknown" in verdict.flags


def test_only_the_word_after_a_lost_join_is_marked_as_a_possible_second_half():
    options = Options()
    slots = sentence("وقال", [slot("عبد"), slot("الله")], "إنه سيعود")
    candidate_sets = learned.gather(PageContext([slots], open_lexicon(options), Confusions({}, {}), options))
    assert candidate_sets[1].candidates[-1].text == "عبدالله"
    kept = [
        learned.Choice(n, 0, [1 / len(c.candidates)] * len(c.candidates))
        for n, c in enumerate(candidate_sets)
    ]
    marks = learned.confidence_rows(candidate_sets, kept)[:, CONFIDENCE_INPUTS.index("join_before")]
    assert (marks > 0).tolist() == [False, False, True, False, False]


def test_a_known_stem_with_clitics_is_not_unknown():
    verdict = voted([seen("وبمستشفياتكما")], Options())[0]
    assert (verdict.text, "unknown" in verdict.flags) == ("وبمستشفياتكما", False)


def test_split_and_join_and_their_switch():
    glued = seen("فيالمدينة")
    frames = list(glued.readings[0].lattice.frames)
    frames[3] = {BLANK: 0.55, " ": 0.45}
    glued = with_frames(glued, frames)
    halves = [seen("الجمهور"), seen("ية")]
    halves[0] = with_frames(halves[0], [*halves[0].readings[0].lattice.frames, {" ": 0.55, BLANK: 0.45}])
    slots = [seen("يسكن"), glued, seen("رئيس"), *halves]
    verdicts = voted(slots, Options())
    assert [(v.text, v.slots) for v in verdicts[1:]] == [("في المدينة", 1), ("رئيس", 1), ("الجمهورية", 2)]
    unsplit = voted(slots, Options(disable=("splits",)))
    assert all(" " not in verdict.text and verdict.slots == 1 for verdict in unsplit)


def with_frames(original, frames):
    reading = original.readings[0]
    lattice = type(reading.lattice)(tuple(frames))
    return type(original)((type(reading)(reading.source, reading.text, reading.confidence, lattice),))


def test_readings_without_a_lattice_are_voted_on():
    slots = [
        slot("الأمم"),
        slot("المتحذة", "المتحذة", "المتحدة", confidence=0.6),
        slot("في"),
        slot("نيويورك"),
    ]
    assert text_of(voted(slots, Options())) == "الأمم المتحدة في نيويورك"


@pytest.mark.parametrize("make", [seen, slot])
def test_what_is_printed_passes_unharmed(make):
    printed = "ذهب الى أمريكا عام ١٩٩٤ (Xyzzy) ، بنسبة 3.5% ﷺ وانتهي الامر."
    assert text_of(voted(list(map(make, printed.split())), Options())) == printed


def test_a_word_list_protects_a_word_and_supplies_a_candidate(tmp_path):
    words = tmp_path / "names.txt"
    words.write_text("المتحذة\nزغلمباوي\n", "utf-16")
    name = seen("زغلمياوي", {4: {"ي": 0.6, "ب": 0.4}})
    slots = sentence("إلى الولايات", [MISREAD, seen("وقال"), name], "ذلك")
    verdicts = voted(slots, Options(words=str(words)))
    assert (verdicts[2].text, verdicts[4].text) == ("المتحذة،", "زغلمباوي")
    assert "unknown" not in verdicts[2].flags + verdicts[4].flags
    with pytest.raises(InputError, match=r"absent\.txt"):
        vote_page([], Options(words=str(tmp_path / "absent.txt")))


def test_a_model_folder_replaces_the_shipped_voter(tmp_path):
    options = Options(model=str(tmp_path))
    slots = sentence("إلى الولايات", [MISREAD], "")
    assert voted(slots, options)[2].text == "المتحدة،"
    voter = json.loads(shipped("voter.json").read_text("utf-8"))
    voter["heads"]["lattice"]["decision"] = {"weights": {"bias": [-9.0]}, "outputs": []}
    (tmp_path / "voter.json").write_text(json.dumps(voter))
    kept = voted(slots, options)[2]
    assert (kept.text, kept.alternatives[0].text) == ("المتحذة،", "المتحدة،")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not a usable voter"),
        ('{"format": "warraq.voter", "version": 99}', "too new"),
        ('{"format": "warraq.voter", "version": 1, "heads": {"readings": {}}}', "not a usable voter"),
    ],
)
def test_an_unusable_voter_is_named_before_any_page_is_read(tmp_path, content, message):
    (tmp_path / "voter.json").write_text(content)
    with pytest.raises(ModelError, match=message):
        vote_page([], Options(model=str(tmp_path)))


TEXTS = st.sampled_from(["", "في", "ال", "كتاب", "و", "ء", "12", "a", "«", "من.", "كت اب", "بت1", "المدرسه"])


@given(st.lists(st.lists(st.lists(TEXTS, max_size=3), max_size=5), max_size=3))
def test_verdicts_consume_each_line_and_are_probabilities(page):
    lines = [[slot(*texts) for texts in line] for line in page]
    for line, verdicts in zip(lines, vote_page(lines, Options()), strict=True):
        assert sum(verdict.slots for verdict in verdicts) == len(line)
        for verdict in verdicts:
            assert len(verdict.alternatives) <= 5
            assert 0 <= verdict.confidence + sum(other.confidence for other in verdict.alternatives) <= 1.001


ARCS = st.builds(
    Arc, st.sampled_from([("a",), ("b",), (), ("a", BREAK)]), st.floats(-3, 3), st.integers(1, 2)
)


@given(st.lists(st.lists(ARCS, min_size=1, max_size=3), min_size=1, max_size=4))
def test_the_search_agrees_with_listing_every_sentence(arcs):
    arcs[-1] = [arc._replace(slots=1) for arc in arcs[-1]]

    def context(history, tokens):
        return math.sin(sum(n * ord(token[0]) for n, token in enumerate(history + tokens, 1)))

    paths = {}
    for picks in itertools.product(*(range(len(choices)) for choices in arcs)):
        index, history, score, path = 0, (BREAK,), 0.0, ()
        while index < len(arcs):
            arc = arcs[index][picks[index]]
            score += arc.score + context(history, arc.tokens)
            path += ((index, picks[index]),)
            index, history = index + arc.slots, advanced(history, arc.tokens)
        paths[path] = math.exp(score + context(history, (BREAK,)))
    for index, found in enumerate(posteriors(arcs, context)):
        through = [sum(p for path, p in paths.items() if (index, n) in path) for n in range(len(found))]
        assert found == pytest.approx([p / sum(paths.values()) for p in through])


@pytest.mark.parametrize(
    ("core", "spelling", "expected"),
    [
        ("الاسلاح", "الإسلام", "الاسلام"),
        ("إستقبل", "استقبال", "إستقبال"),
        ("كَنَبَ", "كتب", "كَتبَ"),
        ("علىهم", "عليهم", "عليهم"),
        ("علىذلك", "على ذلك", "على ذلك"),
        ("ﺍﻟﻜﻨﺎﺏ", "الكتاب", "الكتاب"),
    ],
)
def test_a_correction_changes_only_the_wrong_letters(core, spelling, expected):
    assert respell(core, spelling) == expected


FRAMES = st.dictionaries(st.sampled_from([BLANK, "ب", "ت", "أ"]), st.floats(0.05, 1), min_size=1, max_size=2)


@given(st.lists(FRAMES, max_size=4))
def test_paths_agree_with_scoring_each_string(frames):
    lattice = Lattice(tuple({char: p / sum(frame.values()) for char, p in frame.items()} for frame in frames))
    paths = likely_paths(lattice, depth=30)
    assert sum(math.exp(path.log_prob) for path in paths.values()) == pytest.approx(1)
    for key, path in paths.items():
        assert math.exp(path.log_prob) == pytest.approx(math.exp(folded(lattice).score(key)), abs=1e-3)

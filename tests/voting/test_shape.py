import cv2
import numpy as np
import pytest

from tests.voting.helpers import slot, voted
from warraq.common.options import Options
from warraq.common.stages import Slot
from warraq.workers.voting.lexicon import open_lexicon
from warraq.workers.voting.shapes import typeface

WORDS = ["الولد", "البلد", "الحليب", "الحبيب", "المدرسة", "الصباح", "الطفل", "الوزير", "كبير", "شرب"]


@pytest.fixture(autouse=True)
def _cache(tmp_path, monkeypatch, small_lm):
    monkeypatch.setenv("WARRAQ_CACHE", str(tmp_path))


@pytest.fixture(scope="module")
def face():
    return typeface.installed_typefaces()[-1]


def scanned(face, word):
    """The word at another size, blurred and noisy."""
    large = cv2.resize(np.pad(face.draw(word), 8, constant_values=255), None, fx=1.4, fy=1.4)
    noise = np.random.default_rng(0).normal(0, 8, large.shape)
    return (cv2.GaussianBlur(large, (0, 0), 0.8) + noise).clip(0, 255).astype(np.uint8)


def test_the_printed_word_ranks_first_by_shape(face):
    firsts = [WORDS[face.distances(scanned(face, word), WORDS).argmin()] for word in WORDS]
    assert sum(first == word for first, word in zip(firsts, WORDS, strict=True)) >= 9


def test_the_index_finds_the_printed_word(face, small_lm):
    lexicon = open_lexicon(Options(lm=small_lm))
    assert [face.nearest_words(scanned(face, word), lexicon)[0] for word in WORDS] == WORDS


def test_blank_images_and_empty_texts_say_nothing(face, small_lm):
    blank = np.full((30, 40), 255, np.uint8)
    assert face.distances(blank, WORDS[:2]).tolist() == [0, 0]
    assert face.distances(scanned(face, "شرب"), ["شرب", ""]).tolist() == [0, 0]
    assert face.nearest_words(blank[:, :0], open_lexicon(Options(lm=small_lm))) == []


def page(face, printed, read):
    return [
        Slot(slot(*texts.split("|"), confidence=0.5 if texts != word else 0.95).readings, scanned(face, word))
        for word, texts in zip(printed.split(), read.split(), strict=True)
    ]


def chances(verdict):
    return {other.text: other.confidence for other in (verdict, *verdict.alternatives)}


def test_shape_moves_the_vote_towards_the_printed_word(face, small_lm):
    def odds(printed):
        slots = page(face, f"المدرسة الوزير. {printed}", "المدرسة الوزير. الولد|البلد")
        found = chances(voted(slots, Options(lm=small_lm, enable=("shape",)))[-1])
        return found["الولد"] / found["البلد"]

    assert odds("الولد") > odds("البلد")


def test_the_index_proposes_a_word_that_nothing_else_finds(face, small_lm):
    slots = page(face, "الوزير الطفل المدرسة", "الوزير الطفل للمنزمه")
    off = ("context",)
    assert "المدرسة" not in chances(voted(slots, Options(lm=small_lm, disable=off))[-1])
    assert "المدرسة" in chances(voted(slots, Options(lm=small_lm, disable=off, enable=("word-index",)))[-1])

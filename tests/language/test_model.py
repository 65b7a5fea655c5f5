import math
import random
from collections import Counter
from itertools import pairwise

import pytest
from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import BREAK, CLASS_TOKENS, NUMBER, tokenise
from warraq.common.ngram import open_model
from warraq.common.ngram.opening import DEFAULT_MODEL
from warraq.common.resources import shipped
from warraq.lm_build.ngram import pieces, tally, vocabulary


def random_corpus(seed, paragraphs=300):
    chance = random.Random(seed)
    words = ["".join(chance.choices("أابتنءلم", k=chance.randint(1, 4))) for _ in range(60)]
    words = ["في", "،", "من", "12", "x1", "قال:", *words]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return [" ".join(chance.choices(words, weights, k=chance.randint(0, 12))) for _ in range(paragraphs)]


def plain_counts(paragraphs):
    counts = Counter()
    for tokens in map(tokenise, paragraphs):
        counts.update((token,) for token in tokens[1:])
        counts.update(pairwise(tokens))
        counts.update(
            three for three in zip(tokens, tokens[1:], tokens[2:], strict=False) if three[1] != BREAK
        )
    return {ngram: count for ngram, count in counts.items() if None not in ngram}


def listed_counts(model):
    words = model.all_counts().words
    counts = {(word,): model.count(word) for word in words}
    for left in words:
        counts |= {(left, right): count for right, count in model.followers(left).items()}
        for right in words:
            counts |= {(left, middle, right): count for middle, count in model.middles(left, right).items()}
    return counts


@pytest.mark.parametrize("min_count", [1, 2])
def test_counts_match_a_plain_count_across_pieces_and_shards(make_model, monkeypatch, min_count):
    monkeypatch.setattr(pieces, "PIECE_CHARACTERS", 900)
    monkeypatch.setattr(tally, "SHARD_NGRAMS", 3_000_000)
    corpus = random_corpus(1)
    model = make_model(corpus, min_count=min_count)
    everything = plain_counts(corpus)
    kept = {ngram: count for ngram, count in everything.items() if count >= min_count or len(ngram) == 1}
    assert listed_counts(model) == kept
    assert all(model.count(*ngram) == kept.get(ngram, 0) for ngram in everything)
    assert model.total == sum(count for ngram, count in kept.items() if len(ngram) == 1)
    assert model.predecessors("في") == {n[0]: count for n, count in kept.items() if n[1:] == ("في",)}


def test_extending_equals_building_from_both(make_model):
    first, second = random_corpus(2), random_corpus(3)
    extended = make_model(second, "extended.lm", base=make_model(first))
    assert listed_counts(extended) == plain_counts(first + second)


def test_the_limits_drop_the_rarest(make_model, monkeypatch):
    monkeypatch.setattr(vocabulary, "MAX_WORDS", 20)
    corpus = random_corpus(4)
    model = make_model(corpus, max_ngrams=50)
    listed, everything = listed_counts(model), plain_counts(corpus)
    assert 10 < model.vocabulary_size <= 20  # Printed forms are counted, and some share a key.
    assert listed.items() <= everything.items()
    for order in (2, 3):
        assert 0 < sum(len(ngram) == order for ngram in listed) <= 50
        assert max((n for n in everything if len(n) == order), key=everything.get) in listed


@pytest.mark.parametrize("settings", [{}, {"min_count": 3}, {"max_ngrams": 40}, {"min_count": 10_000}])
def test_probabilities_add_up_to_one_in_every_context(make_model, settings):
    model = make_model(random_corpus(5), **settings)
    words = [*model.all_counts().words, "unknown"]
    some = [*words[:6], *words[-2:]]
    for history in [(), *((word,) for word in some), *((a, b) for a in some for b in some)]:
        assert sum(math.exp(model.log_prob(word, *history)) for word in words) == pytest.approx(1, abs=1e-4)


def test_context_decides_and_unknown_words_come_last(make_model):
    model = make_model(["a swim cap for long hair"] * 3 + ["the cop ran", "a swim team"] * 2 + ["cop"] * 9)
    assert model.log_prob("cop") > model.log_prob("cap")
    assert (
        model.log_prob("cap", "a", "swim")
        > model.log_prob("cop", "a", "swim")
        > model.log_prob("cep", "a", "swim")
    )
    assert list(model.followers("swim").items()) == [("cap", 3), ("team", 2)]
    assert model.followers("swim", limit=1) == model.middles("swim", "for") == {"cap": 3}
    assert model.frequent(1) == ["cop"]


def test_near_words_match_a_scan(make_model):
    chance = random.Random(6)

    def word(letters, shortest):
        return "".join(chance.choices(letters, k=chance.randint(shortest, 8)))

    # Nun and hamza share a code in the index.
    model = make_model([word("ابنء", 1) for _ in range(3000)] + ["ب" * 30, "12"])
    lexicon = model.frequent(model.vocabulary_size)
    for query in [word("ابنءz", 0) for _ in range(40)] + ["ب" * 32, NUMBER]:
        edits = [(known, Levenshtein.distance(query, known)) for known in lexicon]
        for distance in (1, 2, 3):
            expected = sorted((pair for pair in edits if pair[1] <= distance), key=lambda pair: pair[1])
            assert model.near(query, distance) == expected
            assert model.near(query, distance, limit=3) == expected[:3]


def test_spelling_is_the_commonest_print(make_model):
    model = make_model(["إلى إِلَى الى إلي في في فى"])
    assert model.count("الي") == 4
    assert [model.spelling(word) for word in ("الي", "في", "غريب")] == ["إلى", "في", "غريب"]


@pytest.mark.parametrize("odd", ["", "\ud800", "ب" * 1000, "\n"], ids=ascii)
def test_any_string_can_be_asked_about(make_model, odd):
    model = make_model(["كتاب جديد"])
    assert model.count(odd) == model.count("كتاب", odd) == model.count(odd, odd, odd) == 0
    assert model.followers(odd) == model.middles(odd, "جديد") == {}
    assert model.near(odd, 2) == []
    assert model.log_prob(odd, odd) == model.log_prob("غريب", "غريب")


def test_the_default_model_is_small_pruned_and_knows_arabic():
    assert shipped(DEFAULT_MODEL).stat().st_size <= 30_000_000
    model = open_model(None)
    counts = model.all_counts()
    assert counts.bigrams.counts.min() == counts.trigrams.counts.min() == 2
    assert CLASS_TOKENS.issubset(counts.words)
    assert list(model.middles("بسم", "الرحمن", limit=1)) == ["الله"]
    assert model.near("المستشفياث", 1)[0] == ("المستشفيات", 1)

"""Interpolated Kneser-Ney smoothing, in a form that stays exact for pruned and merged counts.

Each n-gram keeps its count less a discount. What it keeps is taken from the shorter n-gram inside it,
so a lower order models only what the higher ones leave over, pruned n-grams included:

    P(w | u v) = trigram_share(u v w) + bigram_backoff(u v) * P'(w | v)
    P'(w | v)  = bigram_share(v w)    + word_backoff(v)     * word_share(w)
"""

import numpy as np

from warraq.common.ngram.counts import Array, Counts, decode, encode

UNKNOWN_COUNT = 0.05
"""An unknown word counts as this much: a quarter of what a word seen once keeps."""


def smooth(counts: Counts) -> dict[str, Array]:
    """The shares and backoff weights above. Arrays over words end with an entry for the unknown word."""
    size, pairs = len(counts.words), len(counts.bigrams.codes)
    left, right, middle = decode(counts.trigrams.codes, 3)
    history = np.searchsorted(counts.bigrams.codes, encode(left, middle))
    ending = np.searchsorted(counts.bigrams.codes, encode(middle, right))
    first, second = decode(counts.bigrams.codes, 2)

    kept3 = _kept(counts.trigrams.counts)
    trigram_share = kept3 / counts.bigrams.counts[history]
    kept2 = _kept(counts.bigrams.counts - _sums(ending, kept3, pairs))
    bigram_share = kept2 / (counts.unigrams - _sums(middle, kept3, size))[first]
    kept1 = _kept(counts.unigrams - _sums(right, kept3, size) - _sums(second, kept2, size))
    plain_share = _kept(counts.bigrams.counts) / counts.unigrams[first]

    weights = {
        "trigram_share": trigram_share,
        "bigram_backoff": 1 - _sums(history, trigram_share, pairs),
        "bigram_share": bigram_share,
        "word_backoff": 1 - _sums(first, bigram_share, size + 1),
        "word_share": _distribution(kept1),
        # With a shorter history there is no higher order to leave anything over: plain counts fit better.
        "plain_bigram_share": plain_share,
        "plain_word_backoff": 1 - _sums(first, plain_share, size + 1),
        "plain_word_share": _distribution(_kept(counts.unigrams)),
    }
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _kept(counts: Array) -> Array:
    """Counts less their discounts. These are fixed, because pruning removes the evidence to estimate them."""
    kept: Array = counts - np.interp(counts, [0, 1, 2, 3], [0, 0.8, 1.15, 1.4])
    return kept


def _sums(groups: Array, values: Array, size: int) -> Array:
    return np.bincount(groups, values, size)


def _distribution(kept: Array) -> Array:
    known = np.append(np.maximum(kept, 2 * UNKNOWN_COUNT), UNKNOWN_COUNT)
    shares: Array = known / known.sum()
    return shares

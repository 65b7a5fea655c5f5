"""Questions to the language model. Words go in and come out as keys (`arabic.key`) or class tokens."""

import functools
import math
from bisect import bisect_left
from pathlib import Path
from typing import Any

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import CLASS_TOKENS, LONGEST_WORD
from warraq.common.arrays import ranges
from warraq.common.ngram.counts import ID_BITS, ID_MASK, Array, Counts, Table, encode
from warraq.common.ngram.database import Database
from warraq.common.ngram.near import MAX_DISTANCE, NearIndex


class NgramModel:
    """Unigram, bigram and trigram counts. Get one from `open_model`.

    `followers`, `predecessors` and `middles` list the commonest first, and may hold class tokens.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        database = Database(path)
        self._array = array = functools.cache(database.array)
        self._id = functools.lru_cache(maxsize=1 << 16)(database.word_id)
        self.total = int(array("unigrams").sum())
        """How many tokens were counted."""
        self.vocabulary_size = len(array("unigrams"))

        # Python reads single items from a memoryview several times faster than from an array.
        def view(name: str) -> "memoryview[Any]":
            # Through bytes, because LMDB does not align small values and numpy would say so in the format.
            items: Any = array(name).dtype.char
            return array(name).view(np.uint8).data.cast(items)

        self._counts = view("unigrams"), view("follower_counts"), view("trigram_counts")
        self._follower_starts, self._followers = view("follower_starts"), view("followers")
        self._trigram_starts, self._trigrams = view("trigram_starts"), view("trigrams")
        self._trigram_share, self._bigram_backoff = view("trigram_share"), view("bigram_backoff")
        self._bigram_weights = view("bigram_share"), view("word_backoff")
        self._plain_bigram_weights = view("plain_bigram_share"), view("plain_word_backoff")
        self._word_share, self._plain_word_share = view("word_share"), view("plain_word_share")
        self._near = NearIndex(array("near_buckets"), array("near_entries"))

    def count(self, *words: str) -> int:
        """How often these one to three words were seen in this order."""
        if len(words) == 1:
            row = self._id(words[0])
        elif len(words) == 2:
            row = self._bigram_row(self._id(words[0]), self._id(words[1]))
        elif len(words) == 3:
            row = self._trigram_row(self._id(words[0]), self._id(words[1]), self._id(words[2]))
        else:
            raise ValueError(f"count takes one to three words, not {len(words)}")
        return self._counts[len(words) - 1][row] if row >= 0 else 0

    def log_prob(self, word: str, *history: str) -> float:
        """ln P(word | history), the history in reading order. Only its last two words matter.

        Every unknown word gets the same probability, a little under that of the rarest known one.
        """
        last = self._id(word)  # An unknown word's -1 picks the entry that ends each array over words.
        if not history:
            return math.log(self._plain_word_share[last])
        previous = self._id(history[-1])
        shares, backoffs = self._bigram_weights if len(history) > 1 else self._plain_bigram_weights
        probability = backoffs[previous] * self._word_share[last]
        if (ending := self._bigram_row(previous, last)) >= 0:
            probability += shares[ending]
        if len(history) > 1 and (context := self._bigram_row(first := self._id(history[-2]), previous)) >= 0:
            probability *= self._bigram_backoff[context]
            if ending >= 0 and (row := self._trigram_row(first, previous, last)) >= 0:
                probability += self._trigram_share[row]
        return math.log(probability)

    def followers(self, word: str, limit: int | None = None) -> dict[str, int]:
        """The words seen after `word`, with the counts of those bigrams."""
        return self._neighbours("follower", word, limit)

    def predecessors(self, word: str, limit: int | None = None) -> dict[str, int]:
        """The words seen before `word`, with the counts of those bigrams."""
        return self._neighbours("predecessor", word, limit)

    def middles(self, left: str, right: str, limit: int | None = None) -> dict[str, int]:
        """The words seen between `left` and `right`, with the counts of those trigrams."""
        first, last = self._id(left), self._id(right)
        if first < 0 or last < 0:
            return {}
        code = (first << ID_BITS | last) << ID_BITS
        rows = slice(bisect_left(self._trigrams, code), bisect_left(self._trigrams, code + ID_MASK + 1))
        return self._ranked(
            self._array("trigrams")[rows] & ID_MASK, self._array("trigram_counts")[rows], limit
        )

    def near(self, word: str, distance: int, limit: int | None = None) -> list[tuple[str, int]]:
        """Known words within `distance` edits (1 to 3), with their distances: nearest, then commonest, first.

        A known `word` is itself the first, at distance 0.
        """
        if not 1 <= distance <= MAX_DISTANCE:
            raise ValueError(f"distance must be 1 to {MAX_DISTANCE}, not {distance}")
        if len(word) > LONGEST_WORD + distance:
            return []
        candidates = self._lines("words", self._near.candidates(word, distance))
        edits = process.cdist([word], candidates, scorer=Levenshtein.distance, dtype=np.uint8)[0]
        nearest = np.argsort(edits, kind="stable")[: np.count_nonzero(edits <= distance)][:limit]
        return list(zip(map(candidates.__getitem__, nearest.tolist()), edits[nearest].tolist(), strict=True))

    def spelling(self, key: str) -> str:
        """The commonest printed form of a key, with its hamza. An unknown key comes back as it is."""
        if (row := self._id(key)) < 0:
            return key
        start, end = self._array("spellings_starts")[row : row + 2].tolist()
        return self._array("spellings")[start : end - 1].tobytes().decode() or key

    def frequent(self, n: int) -> list[str]:
        """The `n` commonest words, class tokens aside."""
        words = self._lines("words", np.arange(min(n + len(CLASS_TOKENS), self.vocabulary_size)))
        return [word for word in words if word not in CLASS_TOKENS][:n]

    def all_counts(self) -> Counts:
        """Everything that was counted, to build a larger model on."""
        ids = np.arange(self.vocabulary_size)
        firsts = ids.repeat(np.diff(self._array("follower_starts")))
        return Counts(
            self._lines("words", ids),
            self._lines("spellings", ids),
            self._array("unigrams"),
            Table(encode(firsts, self._array("followers")), self._array("follower_counts")),
            Table(self._array("trigrams"), self._array("trigram_counts")),
        )

    def _bigram_row(self, first: int, second: int) -> int:
        if first < 0 or second < 0:
            return -1
        end = self._follower_starts[first + 1]
        row = bisect_left(self._followers, second, self._follower_starts[first], end)
        return row if row < end and self._followers[row] == second else -1

    def _trigram_row(self, left: int, middle: int, right: int) -> int:
        if left < 0 or middle < 0 or right < 0:
            return -1
        code, end = (left << ID_BITS | right) << ID_BITS | middle, self._trigram_starts[left + 1]
        row = bisect_left(self._trigrams, code, self._trigram_starts[left], end)
        return row if row < end and self._trigrams[row] == code else -1

    def _neighbours(self, side: str, word: str, limit: int | None) -> dict[str, int]:
        if (row := self._id(word)) < 0:
            return {}
        rows = slice(*self._array(f"{side}_starts")[row : row + 2].tolist())
        return self._ranked(self._array(f"{side}s")[rows], self._array(f"{side}_counts")[rows], limit)

    def _ranked(self, ids: Array, counts: Array, limit: int | None) -> dict[str, int]:
        ranked = np.sort(-counts.astype(np.int64) << ID_BITS | ids)[:limit]
        return dict(zip(self._lines("words", ranked & ID_MASK), (-(ranked >> ID_BITS)).tolist(), strict=True))

    def _lines(self, name: str, ids: Array) -> list[str]:
        bounds = self._array(f"{name}_starts")
        starts = bounds.take(ids)
        text = self._array(name).take(ranges(starts, bounds.take(ids + 1) - starts))
        return text.tobytes().decode().split("\n")[:-1]

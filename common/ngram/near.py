"""The index behind near-word search: every word under each of its patterns with up to two blanks.

Edit the query with blanks for the letters put in, and each near word fits one of the patterns that
result. So a search is a few hundred hash look-ups, however large the lexicon. For a third edit, one
blank is filled with each letter in turn. A hash may collide, so callers check what is found.
"""

import functools
import hashlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from warraq.common.arabic import LONGEST_WORD
from warraq.common.arrays import ranges
from warraq.common.ngram.counts import ID_BITS, ID_MASK, Array

MAX_DISTANCE = 3

# A letter is its code point modulo this, which keeps nearly all the letters of Arabic keys apart.
_LETTERS = 37
_BLANK, _NOTHING = _LETTERS, _LETTERS + 1
_CHECK_BITS = 32 - ID_BITS
_PLACES = LONGEST_WORD + 2 * MAX_DISTANCE
# A pattern's hash is the sum of a weight for each place; _NOTHING weighs 0. Stored indexes depend on these.
_NOISE = np.frombuffer(hashlib.shake_128().digest(8 * _PLACES * _NOTHING), "<u8")
_WEIGHTS: Array = np.pad(_NOISE.reshape(_PLACES, _NOTHING), ((0, 0), (0, 1)))
_BLANK_SLOT, _EMPTY_SLOT = b"\xfe", b"\xff"


@dataclass(frozen=True)
class NearIndex:
    """A hash table. A pattern's highest bits choose its bucket, and the next ones are kept as a check."""

    buckets: Array
    """Where each bucket starts in `entries`."""
    entries: Array
    """check << ID_BITS | word id."""

    def candidates(self, word: str, distance: int) -> Array:
        """Ids in rising order of every word within `distance`, and of a few that are not."""
        marks = _marks(_query_hashes(word, distance), len(self.buckets) - 1)
        buckets = marks >> _CHECK_BITS
        starts = self.buckets.take(buckets)
        sizes = self.buckets.take(buckets + 1) - starts
        entries = self.entries.take(ranges(starts, sizes))
        checks = (marks & (1 << _CHECK_BITS) - 1).astype(np.uint32)
        ids = np.sort(entries[entries >> ID_BITS == checks.repeat(sizes)] & ID_MASK)
        return np.append(ids[:1], ids[1:][ids[1:] != ids[:-1]])


def build_index(words: Sequence[str], ids: Array) -> NearIndex:
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    rows = np.empty((1 + lengths * (lengths + 1) // 2).sum(), np.int64)
    bucket_count = 1 << max(len(rows).bit_length() - 3, 1)
    filled = 0
    for hashes, owners in _word_hashes(_letters("".join(words)), lengths, ids):
        rows[filled : filled + len(owners)] = _marks(hashes, bucket_count) << ID_BITS | owners
        filled += len(owners)
    rows.sort()
    buckets = np.searchsorted(rows, np.arange(bucket_count + 1) << 32)
    return NearIndex(buckets.astype(np.int32), rows.astype(np.uint32))


def _word_hashes(text: Array, lengths: Array, ids: Array) -> Iterator[tuple[Array, Array]]:
    starts = lengths.cumsum() - lengths
    for length in np.unique(lengths).tolist():
        chosen, places = lengths == length, np.arange(length)[:, None]
        weights = _WEIGHTS[places, text[starts[chosen] + places]]
        whole, blanked, owners = weights.sum(axis=0), _WEIGHTS[places, _BLANK] - weights, ids[chosen]
        for blanks in range(3):
            for changes in itertools.combinations(blanked, blanks):
                yield sum(changes, whole), owners


def _query_hashes(word: str, distance: int) -> Array:
    slots, third_blanks = _patterns(len(word), distance)
    letters = np.full(256, _NOTHING, np.uint8)
    letters[: len(word)], letters[ord(_BLANK_SLOT)] = _letters(word), _BLANK
    hashes: Array = _WEIGHTS[np.arange(slots.shape[1]), letters.take(slots)].sum(axis=1)
    if distance < MAX_DISTANCE:
        return hashes
    full = third_blanks >= 0
    fillings = _WEIGHTS[:, :_LETTERS] - _WEIGHTS[:, [_BLANK]]
    return np.append(hashes[~full], hashes[full, None] + fillings[third_blanks[full]])


@functools.cache
def _patterns(length: int, distance: int) -> tuple[Array, Array]:
    """All that `distance` edits make of a query's places, a row each, and where its third blank is, or -1."""
    patterns = {bytes(range(length))}
    for _ in range(distance):
        patterns |= {
            pattern[:place] + put + pattern[place + taken :]
            for pattern in patterns
            for place in range(len(pattern) + 1)
            for put, taken in ((_BLANK_SLOT, 0), (_BLANK_SLOT, 1), (b"", 1))
        }
    width = length + distance
    rows = b"".join(pattern.ljust(width, _EMPTY_SLOT) for pattern in patterns)
    thirds = [pattern.rfind(_BLANK_SLOT) if pattern.count(_BLANK_SLOT) == 3 else -1 for pattern in patterns]
    return np.frombuffer(rows, np.uint8).reshape(-1, width), np.array(thirds, np.int8)


def _letters(text: str) -> Array:
    letters: Array = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4") % _LETTERS
    return letters.astype(np.uint8)


def _marks(hashes: Array, bucket_count: int) -> Array:
    """bucket << _CHECK_BITS | check, for each hash."""
    return (hashes >> 65 - bucket_count.bit_length() - _CHECK_BITS).astype(np.int64)

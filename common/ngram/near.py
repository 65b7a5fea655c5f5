"""Near-word search: a Levenshtein automaton run down two tries, one of the words and one of their reversals.

A word within k edits has at most k // 2 of them in the query's first part, or at most (k - 1) // 2 in
its last (the forward-backward method). So each trie is entered almost exactly, and few branches live.

All live branches advance one letter at a time, as arrays. A branch's state has a byte for each number of
edits, 0 to 3. In it, bit 3 + d says: the letters so far match the query's first (depth + d) letters.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warraq.common.ngram.counts import Array, offsets, ranges

MAX_DISTANCE = 3
_CENTRE = 3
_EVERY_ROW = 0x01010101
_SUBSTITUTE, _INSERT, _DELETE = 8, 7, 9


@dataclass(frozen=True)
class Trie:
    """Nodes in breadth-first order, the root first."""

    letters: Array
    """Each node's letter, as its place in the alphabet."""
    children: Array
    """Node n's children are the nodes from children[n] up to children[n + 1]."""
    words: Array
    """The id of the word that ends at each node, or -1."""


def build_tries(words: Sequence[str], ids: Array) -> tuple[str, Trie, Trie]:
    """The alphabet, and the forward and backward tries, of distinct words."""
    points = np.frombuffer("".join(words).encode("utf-32-le"), "<u4")
    used = np.bincount(points) > 0
    letters = (used.cumsum() - 1).astype(np.int32)[points]
    lengths = np.fromiter(map(len, words), np.int32, len(words))
    ends = lengths.cumsum()
    forward = _build_trie(letters, ends - lengths, 1, lengths, ids)
    backward = _build_trie(letters, ends - 1, -1, lengths, ids)
    return "".join(map(chr, np.flatnonzero(used).tolist())), forward, backward


def _build_trie(text: Array, places: Array, step: int, remaining: Array, ids: Array) -> Trie:
    parents, letters, words = [np.empty(0, np.int32)], [np.zeros(1, np.int32)], [np.full(1, -1, np.int32)]
    nodes, size = np.zeros(len(ids), np.int64), 1
    while len(ids):
        edges, reached = np.unique(nodes << 32 | text[places], return_inverse=True)
        parents.append((edges >> 32).astype(np.int32))
        letters.append((edges & 0xFFFFFFFF).astype(np.int32))
        words.append(np.full(len(edges), -1, np.int32))
        longer = remaining > 1
        words[-1][reached[~longer]] = ids[~longer]
        nodes, places = reached[longer] + size, places[longer] + step
        remaining, ids = remaining[longer] - 1, ids[longer]
        size += len(edges)
    return Trie(np.concatenate(letters), offsets(np.concatenate(parents), size) + 1, np.concatenate(words))


def search(forward: Trie, backward: Trie, query: list[int], alphabet_size: int, distance: int) -> Array:
    """Each word within `distance` as (edits << 32 | id), sorted. A letter that no word has is -1."""
    # At two edits the forward walk has one to spend and the backward walk none, so it gets more letters.
    head = (2 * len(query) + 2) // 3 if distance == 2 else (len(query) + 2) // 2
    found = np.concatenate(
        [
            *_walk(forward, query, alphabet_size, distance, head, distance // 2),
            *_walk(
                backward, query[::-1], alphabet_size, distance, len(query) - head + 1, (distance - 1) // 2
            ),
            np.empty(0, np.int64),
        ]
    )
    found.sort()
    ids, edits = found >> 2, found & 3
    least = np.ones(len(found), bool)
    least[1:] = ids[1:] != ids[:-1]
    return np.sort(edits[least] << 32 | ids[least])


def _walk(
    trie: Trie, query: list[int], alphabet_size: int, distance: int, head: int, early: int
) -> list[Array]:
    """Words as (id << 2 | edits), allowing only `early` edits before `head` letters are matched."""
    early_rows = _EVERY_ROW >> 8 * (MAX_DISTANCE - early)
    late_rows = (_EVERY_ROW >> 8 * (MAX_DISTANCE - distance)) - early_rows

    def allowed(depth: int) -> int:
        inside = _bits_below(len(query) + 1 - depth + _CENTRE)
        return inside * early_rows | (inside & ~_bits_below(head - depth + _CENTRE)) * late_rows

    nodes = np.zeros(1, np.int64)
    states = _with_deletions(np.array([1 << _CENTRE], np.int64)) & allowed(0)
    found = []
    for depth in range(1, len(query) + distance + 1):
        matches = np.zeros(alphabet_size + 1, np.int64)
        for place in range(max(depth - 1 - distance, 0), min(depth + distance, len(query))):
            matches[query[place]] |= _EVERY_ROW << place - depth + 1 + _CENTRE
        starts = trie.children.take(nodes)
        fans = trie.children.take(nodes + 1) - starts
        nodes = ranges(starts, fans)
        edited = (states << _SUBSTITUTE | states << _INSERT).repeat(fans)
        states = _with_deletions(states.repeat(fans) & matches.take(trie.letters.take(nodes)) | edited)
        states &= allowed(depth)
        alive = (states != 0).nonzero()[0]
        if not len(alive):
            break
        nodes, states = nodes.take(alive), states.take(alive)
        if depth >= len(query) - distance:
            found.append(
                _endings(trie.words.take(nodes), states >> len(query) - depth + _CENTRE & _EVERY_ROW)
            )
    return found


def _bits_below(bit: int) -> int:
    return (1 << min(max(bit, 0), 7)) - 1


def _with_deletions(states: Array) -> Array:
    states |= states << _DELETE
    states |= states << 2 * _DELETE
    return states


def _endings(ids: Array, rows: Array) -> Array:
    """The nodes that end both a word and the query, with the first row in which they do."""
    hits = ((ids >= 0) & (rows != 0)).nonzero()[0]
    ids, rows = ids.take(hits), rows.take(hits)
    endings: Array = ids.astype(np.int64) << 2 | np.bitwise_count((rows & -rows) - 1) >> 3
    return endings

"""A model's counts in memory. Everything else in a model file is derived from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

FORMAT = 1
"""The version of both file forms, and of the keys and tokens counted in them."""

ID_BITS = 21
ID_MASK = (1 << ID_BITS) - 1
"""Three word ids fit one integer, which limits a model to two million words."""

Array = NDArray[Any]


@dataclass(frozen=True)
class Table:
    """N-grams as sorted, distinct int64 codes, with their counts."""

    codes: Array
    counts: Array

    def where(self, kept: Array) -> "Table":
        return Table(self.codes[kept], self.counts[kept])


@dataclass(frozen=True)
class Counts:
    """A word's id is its place in `words`, commonest first. Both bigrams of every trigram are present."""

    words: list[str]
    spellings: list[str]
    """Each word's commonest printed form, or "" if that is the key itself."""
    unigrams: Array
    bigrams: Table
    """Coded as (first, second)."""
    trigrams: Table
    """Coded as (left, right, middle), so that the middles of two outer words lie together."""


def encode(*columns: Array) -> Array:
    """One code for each row of word ids."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes <<= ID_BITS
        codes |= column
    return codes


def decode(codes: Array, order: int) -> list[Array]:
    """The columns of word ids that `encode` was given."""
    return [(codes >> ID_BITS * place & ID_MASK).astype(np.int32) for place in reversed(range(order))]


def offsets(rows: Array, size: int) -> Array:
    """Where each of `size` rows starts, and the last one ends, in a table sorted by row."""
    return np.concatenate([[0], np.bincount(rows, minlength=size).cumsum()]).astype(np.int32)

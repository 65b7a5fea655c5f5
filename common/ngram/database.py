"""The model file: an LMDB database of word -> id, and of whole arrays that are read in place."""

import json
from collections.abc import Iterator
from pathlib import Path

import lmdb
import numpy as np

from warraq.common.arabic import CLASS_TOKENS
from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.ngram.counts import FORMAT, ID_BITS, Array, Counts, decode, offsets
from warraq.common.ngram.near import build_index
from warraq.common.ngram.smoothing import smooth

# No UTF-8 holds this byte, so these keys meet no word, and they sort after all of them.
_RESERVED = b"\xff"
_HEADER = _RESERVED + b"header"


class Database:
    """An open model file. It is never written to again, so it needs no lock and survives a fork."""

    def __init__(self, path: Path) -> None:
        remedy = "make one with `warraq lm build`"
        try:
            self._environment = lmdb.open(str(path), subdir=False, readonly=True, lock=False)
            pages = self._environment.info()["last_pgno"] + 1
            # Reading past the end of a mapped file would kill the process.
            if path.stat().st_size < pages * self._environment.stat()["psize"]:
                self._environment.close()
                raise ModelError(f"the language model {path} is cut short; copy or build it again")
            self._transaction = self._environment.begin(buffers=True)
            header = json.loads(bytes(self._transaction.get(_HEADER) or b"{}"))
        except lmdb.Error as error:
            raise ModelError(f"{path} is not a language model that can be read; {remedy}") from error
        if header.get("format") != FORMAT:
            raise ModelError(f"{path} is not a language model of format {FORMAT}; upgrade Warraq or {remedy}")
        self._types: dict[str, str] = header["arrays"]

    def word_id(self, word: str) -> int:
        """The word's id, or -1."""
        encoded = word.encode(errors="replace")
        value = self._transaction.get(encoded) if 0 < len(encoded) < 512 else None
        return -1 if value is None else int.from_bytes(value, "little")

    def array(self, name: str) -> Array:
        return np.frombuffer(self._transaction.get(_RESERVED + name.encode()) or b"", self._types[name])


def write_database(counts: Counts, path: Path) -> None:
    """Write the file whole, or not at all. Raises OSError."""
    entries = sum(map(len, counts.words)) * 4 + len(counts.bigrams.codes) + len(counts.trigrams.codes)
    with replacing(path) as temporary:
        try:
            room = (1 << 24) + 64 * entries
            with lmdb.open(
                str(temporary), subdir=False, lock=False, map_size=room, mode=0o666
            ) as environment:
                _fill(environment, counts)
        except lmdb.Error as error:
            raise OSError(str(error).rpartition(": ")[2]) from error


def _fill(environment: lmdb.Environment, counts: Counts) -> None:
    with environment.begin(write=True) as transaction:
        by_word = sorted(range(len(counts.words)), key=counts.words.__getitem__)
        items = ((counts.words[i].encode(), i.to_bytes(4, "little")) for i in by_word)
        transaction.cursor().putmulti(items, append=True)
    types = {}
    # A transaction for each array, because LMDB holds all that one writes in memory.
    for name, array in _arrays(counts):
        types[name] = array.dtype.str
        with environment.begin(write=True) as transaction:
            transaction.put(_RESERVED + name.encode(), array.data)
    with environment.begin(write=True) as transaction:
        transaction.put(_HEADER, json.dumps({"format": FORMAT, "arrays": types}).encode())


def _arrays(counts: Counts) -> Iterator[tuple[str, Array]]:
    yield from _lines("words", counts.words)
    yield from _lines("spellings", counts.spellings)
    yield "unigrams", counts.unigrams.astype(np.int64)
    yield from _tables(counts)
    yield from smooth(counts).items()
    yield from _near_index(counts.words)


def _lines(name: str, lines: list[str]) -> Iterator[tuple[str, Array]]:
    text = np.frombuffer("\n".join([*lines, ""]).encode(), np.uint8)
    yield name, text
    yield f"{name}_starts", np.append(0, np.flatnonzero(text == ord("\n")) + 1).astype(np.int32)


def _tables(counts: Counts) -> Iterator[tuple[str, Array]]:
    size = len(counts.words)
    first, second = decode(counts.bigrams.codes, 2)
    yield "follower_starts", offsets(first, size)
    yield "followers", second
    yield "follower_counts", counts.bigrams.counts.astype(np.uint32)
    by_second = np.argsort(second, kind="stable")
    yield "predecessor_starts", offsets(second, size)
    yield "predecessors", first[by_second]
    yield "predecessor_counts", counts.bigrams.counts[by_second].astype(np.uint32)
    yield "trigram_starts", offsets(counts.trigrams.codes >> 2 * ID_BITS, size)
    yield "trigrams", counts.trigrams.codes
    yield "trigram_counts", counts.trigrams.counts.astype(np.uint32)


def _near_index(words: list[str]) -> Iterator[tuple[str, Array]]:
    real = np.fromiter((word not in CLASS_TOKENS for word in words), bool, len(words))
    index = build_index([word for word in words if word not in CLASS_TOKENS], np.flatnonzero(real))
    yield "near_buckets", index.buckets
    yield "near_entries", index.entries

"""The index: SQLite's FTS5 names the pages that may match, and their kept words decide.

FTS5 cannot hold several tokens at one position. So one column has every form of every word, in no order,
and another has one token for each word, which all its forms share, for phrases.
"""

import errno
import itertools
import os
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import msgspec
import zstandard

from warraq.common.errors import ServiceError
from warraq.common.store.errors import StoreFullError
from warraq.service.search.matching import Hit, PageWords, Phrase, hit_in
from warraq.service.search.terms import forms_of, joined_numbers, tail_of

VERSION = 2
"""Raise it whenever the terms change. An earlier index gets new terms from the words that it keeps."""
LONGEST_SECONDS = 1.0
_PAGE_BITS = 24
_LAST_PAGE = (1 << _PAGE_BITS) - 1
_BREAK = "_"
_WRITING = "BEGIN IMMEDIATE"
_NO_ROOM = 1 << 20
"""With fewer bytes free, a write that fails is put down to a full disk."""
_NOT_THE_FILES_FAULT = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_PROTOCOL,
)
_BAD_SECTOR = (sqlite3.SQLITE_IOERR_READ, sqlite3.SQLITE_IOERR_SHORT_READ, sqlite3.SQLITE_IOERR_CORRUPTFS)
_SCHEMA = """
    PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS documents (
        number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, name TEXT, stamp TEXT);
    CREATE TABLE IF NOT EXISTS pages (place INTEGER PRIMARY KEY, revision INTEGER, words BLOB);
    CREATE VIRTUAL TABLE IF NOT EXISTS terms USING fts5(
        forms, tails, content = '', columnsize = 0, tokenize = "ascii tokenchars '_.,:/'");
"""


class DamagedIndexError(ServiceError):
    """It is built again from the store."""


class IndexedPage(NamedTuple):
    number: int
    revision: int
    """Of its edits."""
    words: PageWords


class Index:
    """A page's place puts the last indexed document first, and its pages in order, when places fall."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def exists(self) -> bool:
        return self._path.exists()

    def create(self) -> None:
        if self.exists() and not os.access(self._path, os.R_OK | os.W_OK):
            raise _damaged("this user may not open it")
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._path.touch(mode=0o600)
        except OSError as error:
            raise self._unusable(error.strerror, error.errno in (errno.ENOSPC, errno.EDQUOT)) from error
        with self._open(begin="") as database:
            if not 0 <= (version := database.execute("PRAGMA user_version").fetchone()[0]) <= VERSION:
                raise DamagedIndexError("the search index is of another release")
            database.executescript(_SCHEMA)
        if version < VERSION:
            with self._open(_WRITING) as database:
                database.execute("INSERT INTO terms (terms) VALUES ('delete-all')")
                for place, words in database.execute("SELECT place, words FROM pages ORDER BY place"):
                    _add_terms(database, place, _decoded(words))
                database.execute(f"PRAGMA user_version = {VERSION}")

    def verify(self) -> None:
        """Read all of it, since damage may hide pages from a search without any error."""
        with self._open(_WRITING) as database:
            if (verdict := database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise _damaged(verdict)
            database.execute("INSERT INTO terms (terms) VALUES ('integrity-check')")
            for (words,) in database.execute("SELECT words FROM pages"):
                zstandard.decompress(words)

    def destroy(self) -> None:
        for suffix in ("", "-wal", "-shm"):
            Path(f"{self._path}{suffix}").unlink(missing_ok=True)

    def stamps(self, document: str | None = None) -> dict[str, str]:
        """What each document, or this one, was when it was last indexed whole."""
        with self._open() as database:
            where = ("WHERE id = ?", [document]) if document else ("", [])
            return dict(database.execute(f"SELECT id, stamp FROM documents {where[0]}", where[1]))

    def revisions(self, document: str) -> dict[int, int]:
        with self._open() as database:
            rows = database.execute(
                "SELECT place, revision FROM pages WHERE place BETWEEN ? AND ?", _places(database, document)
            )
            return {_page(place): revision for place, revision in rows}

    def put(self, document: str, name: str, pages: Iterable[IndexedPage], stamp: str | None = None) -> None:
        """Add or replace pages. The stamp comes with a document's last ones."""
        with self._open(_WRITING) as database:
            database.execute(
                "INSERT OR IGNORE INTO documents (id, name, stamp) VALUES (?, ?, '')", (document, name)
            )
            last = _places(database, document)[1]
            for page in sorted(pages, key=lambda page: -page.number):  # FTS5 is quickest with rising places.
                place, words = last - page.number, _encoded(page.words)
                _remove(database, place, place)
                database.execute("INSERT INTO pages VALUES (?, ?, ?)", (place, page.revision, words))
                _add_terms(database, place, page.words)
            if stamp:
                database.execute(
                    "UPDATE documents SET stamp = ?, name = ? WHERE id = ?", (stamp, name, document)
                )

    def remove(self, document: str) -> None:
        with self._open(_WRITING) as database:
            _remove(database, *_places(database, document))
            database.execute("DELETE FROM documents WHERE id = ?", [document])

    def search(
        self, phrases: Sequence[Phrase], limit: int, after: int | None = None, document: str | None = None
    ) -> tuple[list[Hit], int | None]:
        """Hits, and the place after which there may be more."""
        hits: list[Hit] = []
        deadline = time.monotonic() + LONGEST_SECONDS
        with self._open() as database:
            first, last = _places(database, document) if document else (0, 2**62)
            for (place,) in database.execute(
                "SELECT rowid FROM terms WHERE terms MATCH ? AND rowid BETWEEN ? AND ? ORDER BY rowid DESC",
                (_expression(phrases), first, last if after is None else min(last, after - 1)),
            ):
                if len(hits) == limit or time.monotonic() > deadline:
                    return hits, place + 1
                words, *names = database.execute(
                    "SELECT words, id, name FROM pages, documents WHERE place = ? AND number = ?",
                    (place, place >> _PAGE_BITS),
                ).fetchone()
                hits += filter(None, [hit_in(_decoded(words), phrases, names[0], names[1], _page(place))])
        return hits, None

    @contextmanager
    def _open(self, begin: str = "BEGIN") -> Iterator[sqlite3.Connection]:
        """One transaction. With no connection kept, the file may be removed at any time."""
        try:
            with (
                closing(sqlite3.connect(f"{self._path.as_uri()}?mode=rw", 30, uri=True)) as database,
                database,
            ):
                database.execute("PRAGMA synchronous = NORMAL")
                database.execute("PRAGMA secure_delete = ON")
                database.execute(begin)
                yield database
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0)
            if code & 0xFF in _NOT_THE_FILES_FAULT and code not in _BAD_SECTOR:
                raise self._unusable(error, code == sqlite3.SQLITE_FULL) from error
            raise _damaged(error) from error
        # SQLite has no checksums, so a damaged file may give rows of any shape, or none where one is due.
        except (
            zstandard.ZstdError,
            msgspec.DecodeError,
            TypeError,
            ValueError,
            LookupError,
            MemoryError,
        ) as error:
            raise _damaged(error) from error

    def _unusable(self, cause: object, is_full: bool) -> ServiceError:
        with suppress(OSError):  # With no room for its side files, SQLite says only "disk I/O error".
            is_full = is_full or shutil.disk_usage(self._path.parent).free < _NO_ROOM
        if is_full:
            return StoreFullError("the search index's disk is full; free space, or give another --index")
        return ServiceError(f"the search index cannot be used: {cause}; check the disk of --index")


def _damaged(cause: object) -> DamagedIndexError:
    return DamagedIndexError(f"the search index is damaged ({cause}); it is being built again")


def _places(database: sqlite3.Connection, document: str) -> tuple[int, int]:
    """The lowest and the highest that a document's pages can have."""
    (number,) = database.execute("SELECT number FROM documents WHERE id = ?", [document]).fetchone() or (0,)
    return number << _PAGE_BITS, number << _PAGE_BITS | _LAST_PAGE


def _page(place: int) -> int:
    return _LAST_PAGE - (place & _LAST_PAGE)


def _add_terms(database: sqlite3.Connection, place: int, words: PageWords) -> None:
    database.execute("INSERT INTO terms (rowid, forms, tails) VALUES (?, ?, ?)", (place, *_columns(words)))


def _remove(database: sqlite3.Connection, first: int, last: int) -> None:
    for place, words in database.execute(
        "SELECT place, words FROM pages WHERE place BETWEEN ? AND ?", (first, last)
    ):
        database.execute(
            "INSERT INTO terms (terms, rowid, forms, tails) VALUES ('delete', ?, ?, ?)",
            (place, *_columns(_decoded(words))),
        )
    database.execute("DELETE FROM pages WHERE place BETWEEN ? AND ?", (first, last))


def _encoded(words: PageWords) -> bytes:
    return zstandard.ZstdCompressor(write_checksum=True).compress(msgspec.msgpack.encode(words))


def _decoded(words: bytes) -> PageWords:
    return msgspec.msgpack.decode(zstandard.decompress(words), type=PageWords)


def _columns(words: PageWords) -> tuple[str, str]:
    tokens = words.tokens()
    terms = [token.term for token in tokens]
    tails = list(map(tail_of, terms))
    terms += [number for at in range(len(tokens)) for number, _ in joined_numbers(terms, at)]
    for at, token in enumerate(tokens):
        if token.alternatives:
            terms += token.terms()
            for one, other in itertools.pairwise(tokens[max(at - 1, 0) : at + 2]):
                for pair in itertools.product(one.terms(), other.terms()):
                    tails += (_BREAK, *map(tail_of, pair))
    return " ".join(sorted(set().union(*map(forms_of, set(terms))))), " ".join(tails)


def _expression(phrases: Sequence[Phrase]) -> str:
    """Terms hold only letters, digits and a number's separators, so quotes make them plain text."""
    parts = []
    for phrase in phrases:
        for wanted in phrase:
            parts.append("forms : ({})".format(" OR ".join(f'"{form}"' for form in sorted(wanted))))
        for one, other in itertools.pairwise(phrase):
            parts.append(f'tails : "{tail_of(min(one))} {tail_of(min(other))}"')
    return " AND ".join(parts)

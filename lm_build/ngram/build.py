"""The steps of a build, in order."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from warraq.common.arabic import BREAK, CLASS_TOKENS, fold
from warraq.common.errors import InputError, OutputError
from warraq.common.ngram import NgramModel
from warraq.common.ngram.counts import Array, Counts, Table, decode, encode
from warraq.common.ngram.database import write_database
from warraq.common.ngram.opening import model_form
from warraq.common.ngram.packed import write_packed
from warraq.lm_build.ngram.pieces import DROPPED, PIECE_CHARACTERS, read_piece, write_pieces
from warraq.lm_build.ngram.tally import Tally
from warraq.lm_build.ngram.vocabulary import choose_words

MAX_NGRAMS = 6_000_000

Progress = Callable[[Sequence[Path], str], Iterable[Path]]
"""Passes on the pieces that the named step goes through."""


def build_model(
    paragraphs: Iterable[str],
    path: Path,
    *,
    base: NgramModel | None = None,
    min_count: int = 1,
    max_ngrams: int = MAX_NGRAMS,
    packed: bool = False,
    progress: Progress = lambda pieces, step: pieces,
) -> Counts:
    """Count `paragraphs`, add the counts of `base`, and write the model to `path` for `open_model`.

    Bigrams and trigrams seen under `min_count` times are pruned, and more if either kind would exceed
    `max_ngrams`. Work is kept in PATH.building until the build ends well; running it again resumes.
    """
    try:
        _refuse_to_overwrite(path)
        work = path.with_name(f"{path.name}.building")
        work.mkdir(parents=True, exist_ok=True)
        with FileLock(work / "lock", blocking=False):
            for abandoned in work.glob("tally-*"):
                shutil.rmtree(abandoned)
            pieces = write_pieces(paragraphs, work)
            if all(CLASS_TOKENS.issuperset(read_piece(piece)[0]) for piece in pieces):
                shutil.rmtree(work)
                raise InputError("the corpus holds no words; give files of running text")
            with tempfile.TemporaryDirectory(prefix="tally-", dir=work) as scratch:
                earlier = base.all_counts() if base else None
                counts = _count(pieces, earlier, Path(scratch), min_count, max_ngrams, progress)
            (write_packed if packed else write_database)(counts, path)
        shutil.rmtree(work)
    except Timeout as error:
        raise OutputError(f"another build is writing {path}; wait for it, or choose another name") from error
    except OSError as error:
        raise OutputError(
            f"cannot write {path}: {error.strerror or error}; put that right and run the command again"
        ) from error
    return counts


def _refuse_to_overwrite(path: Path) -> None:
    if path.is_dir():
        raise OutputError(f"{path} is a folder; a model is one file, so name one, such as {path / 'my.lm'}")
    if path.exists() and path.stat().st_size and not model_form(path):
        raise OutputError(f"{path} exists and is not a language model; remove it, or choose another name")


def _count(
    pieces: list[Path],
    base: Counts | None,
    scratch: Path,
    min_count: int,
    max_ngrams: int,
    progress: Progress,
) -> Counts:
    words, spellings = choose_words(progress(pieces, "Choosing words"), base)
    ids = {word: i for i, word in enumerate(words)}
    expected = len(pieces) * PIECE_CHARACTERS // 5 + (len(base.bigrams.codes) if base else 0)
    tallies = Tally(scratch / "bigrams", expected), Tally(scratch / "trigrams", expected)
    unigrams = np.zeros(len(words), np.int64)

    if base:
        new_ids = np.array([ids.get(word, DROPPED) for word in base.words])
        unigrams[new_ids[new_ids != DROPPED]] += base.unigrams[new_ids != DROPPED]
        for order, tally, table in zip((2, 3), tallies, (base.bigrams, base.trigrams), strict=True):
            # A code that holds DROPPED is negative.
            codes = encode(*(new_ids[column] for column in decode(table.codes, order)))
            tally.add(Table(codes, table.counts).where(codes >= 0))

    for piece in progress(pieces, "Counting n-grams"):
        forms, places = read_piece(piece)
        keys = fold("\n".join(forms)).split("\n")
        tokens = np.array([*(ids.get(key, DROPPED) for key in keys), DROPPED])[places]
        unigrams += np.bincount(tokens[1:][tokens[1:] != DROPPED], minlength=len(words))
        for tally, codes in zip(tallies, _ngram_codes(tokens, ids.get(BREAK, DROPPED)), strict=True):
            tally.add(Table(*np.unique(codes[codes >= 0], return_counts=True)))

    bigrams, trigrams = (tally.total(min_count, max_ngrams) for tally in tallies)
    return Counts(words, spellings, unigrams, bigrams, _supported(trigrams, bigrams))


def _ngram_codes(tokens: Array, break_id: int) -> tuple[Array, Array]:
    trigrams = encode(tokens[:-2], tokens[2:], tokens[1:-1])
    return encode(tokens[:-1], tokens[1:]), trigrams[tokens[1:-1] != break_id]


def _supported(trigrams: Table, bigrams: Table) -> Table:
    """The trigrams whose two bigrams survived pruning."""
    left, right, middle = decode(trigrams.codes, 3)
    known = np.append(bigrams.codes, -1)
    begun, ended = (
        known[np.searchsorted(bigrams.codes, codes)] == codes
        for codes in (encode(left, middle), encode(middle, right))
    )
    return trigrams.where(begun & ended)

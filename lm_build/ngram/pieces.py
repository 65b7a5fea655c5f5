"""The corpus as pieces of token ids on disk. A piece is named by its text, so a build resumes safely."""

import hashlib
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from warraq.common.arabic import BREAK, printed_tokens
from warraq.common.arrays import ranges
from warraq.common.files import replacing
from warraq.common.ngram.counts import FORMAT, Array

PIECE_CHARACTERS = 8_000_000
DROPPED = -1
_BREAK_ID = 0


def write_pieces(paragraphs: Iterable[str], folder: Path) -> list[Path]:
    """Tokenise whatever an earlier build in `folder` has not."""
    paths = []
    for text in _piece_texts(paragraphs):
        paths.append(folder / f"{hashlib.sha256(text.encode()).hexdigest()}-{FORMAT}.npz")
        if not paths[-1].exists():
            forms, tokens = _tokenise(text)
            with replacing(paths[-1]) as temporary, temporary.open("wb") as file:
                np.savez(file, forms=np.frombuffer("\n".join(forms).encode(), np.uint8), tokens=tokens)
    return paths


def read_piece(path: Path) -> tuple[list[str], Array]:
    """The piece's distinct printed forms, and its tokens as places in that list, or DROPPED.

    The first token is a BREAK that only gives context: it was counted at the end of the piece before.
    """
    with np.load(path) as arrays:
        return arrays["forms"].tobytes().decode().split("\n"), arrays["tokens"]


def _piece_texts(paragraphs: Iterable[str]) -> Iterator[str]:
    held: list[str] = []
    size = 0
    for paragraph in paragraphs:
        held.append(paragraph)
        size += len(paragraph) + 1
        if size >= PIECE_CHARACTERS:
            yield " . ".join(["", *held, ""])
            held, size = [], 0
    if held:
        yield " . ".join(["", *held, ""])


def _tokenise(text: str) -> tuple[list[str], Array]:
    # Only distinct chunks go through the tokeniser; numpy then spreads their tokens over the text.
    chunk_ids: dict[str, int] = defaultdict(itertools.count().__next__)
    chunks = np.fromiter(map(chunk_ids.__getitem__, text.split()), np.int32)
    form_ids: dict[str, int] = defaultdict(itertools.count(_BREAK_ID + 1).__next__, {BREAK: _BREAK_ID})
    expansions: list[int] = []
    ends = [0]
    for chunk in chunk_ids:
        expansions += [DROPPED if form is None else form_ids[form] for form in printed_tokens(chunk)]
        ends.append(len(expansions))
    tokens = np.array(expansions, np.int32)[ranges(np.array(ends)[chunks], np.diff(ends)[chunks])]
    is_break = tokens == _BREAK_ID
    return list(form_ids), tokens[~np.append(False, is_break[1:] & is_break[:-1])]

"""The compact form of a model, for shipping: its counts alone, as a zip of numpy arrays."""

import hashlib
import zipfile
import zlib
from pathlib import Path

import numpy as np

from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.ngram.counts import FORMAT, Array, Counts, Table


def write_packed(counts: Counts, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(
            file,
            format=FORMAT,
            words=np.frombuffer("\n".join(counts.words).encode(), np.uint8),
            spellings=np.frombuffer("\n".join(counts.spellings).encode(), np.uint8),
            unigrams=_to_planes(counts.unigrams),
            bigram_steps=_to_planes(np.diff(counts.bigrams.codes, prepend=0)),
            bigram_counts=_to_planes(counts.bigrams.counts),
            trigram_steps=_to_planes(np.diff(counts.trigrams.codes, prepend=0)),
            trigram_counts=_to_planes(counts.trigrams.counts),
        )


def read_packed(path: Path) -> Counts:
    try:
        with np.load(path) as arrays:
            if arrays["format"] != FORMAT:
                raise ModelError(f"{path} is not a language model of format {FORMAT}; upgrade Warraq")
            return Counts(
                arrays["words"].tobytes().decode().split("\n"),
                arrays["spellings"].tobytes().decode().split("\n"),
                _from_planes(arrays["unigrams"]),
                Table(_from_planes(arrays["bigram_steps"]).cumsum(), _from_planes(arrays["bigram_counts"])),
                Table(_from_planes(arrays["trigram_steps"]).cumsum(), _from_planes(arrays["trigram_counts"])),
            )
    except (KeyError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise _damaged(path) from error


def fingerprint(path: Path) -> str:
    """A name for the contents, from the zip's own checksums, so that nothing large is read."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [(member.filename, member.file_size, member.CRC) for member in archive.infolist()]
    except zipfile.BadZipFile as error:
        raise _damaged(path) from error
    return hashlib.sha256(repr(members).encode()).hexdigest()[:16]


def _damaged(path: Path) -> ModelError:
    return ModelError(f"{path} is damaged, or is not a language model; copy or build it again")


def _to_planes(values: Array) -> Array:
    """All the lowest bytes, then all the next: small numbers then compress to little."""
    return np.ascontiguousarray(values.astype("<i8").view(np.uint8).reshape(-1, 8).T)


def _from_planes(planes: Array) -> Array:
    return np.ascontiguousarray(planes.T).reshape(-1).view("<i8")

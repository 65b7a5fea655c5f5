"""Paragraphs from text files, folders, compressed files and MediaWiki dumps, read as a stream."""

import bz2
import gzip
import itertools
import logging
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from warraq.common.errors import InputError, one_line
from warraq.common.text_files import stream_text
from warraq.lm_build.ngram.mediawiki import dump_paragraphs

log = logging.getLogger(__name__)

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CORPUS_SUFFIXES = ("", ".txt", ".text", ".md", ".xml", ".gz", ".bz2", ".xz")
_DUMP_START = re.compile(r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?(<!DOCTYPE )?<?mediawiki\b", re.DOTALL)
_LONGEST_PARAGRAPH = 1 << 20


def corpus_files(inputs: Iterable[Path]) -> list[Path]:
    """The files named, and the text files anywhere under the folders named."""
    files = []
    for path in inputs:
        if path.is_dir():
            files += _files_under(path)
        elif path.exists():
            files.append(path)
        else:
            raise InputError(f"{path} does not exist; check the path")
    return list({file.resolve(): file for file in files}.values())


def _files_under(folder: Path) -> list[Path]:
    def is_visible(file: Path) -> bool:
        parts = file.relative_to(folder).parts
        return not any(part.startswith(".") or part.endswith(".building") for part in parts)

    visible = [file for file in sorted(folder.rglob("*")) if file.is_file() and is_visible(file)]
    texts = [file for file in visible if file.suffix.lower() in _CORPUS_SUFFIXES]
    if not texts:
        raise InputError(f"{folder} holds no text files; name them .txt, or give each one by its path")
    if others := len(visible) - len(texts):
        log.warning("passing over %d files in %s that are not named as text", others, one_line(str(folder)))
    return texts


def read_corpus(
    files: Iterable[Path], on_bytes: Callable[[int], object] = lambda size: None
) -> Iterator[str]:
    """Every paragraph of every file. `on_bytes` is told how much more of the files has been read."""
    for path in files:
        try:
            with path.open("rb") as raw:
                head = raw.peek(8)
                unzip = next(
                    (unzip for magic, unzip in _DECOMPRESSORS.items() if head.startswith(magic)), None
                )
                blocks = stream_text(unzip(raw) if unzip else raw, str(path))
                yield from _paragraphs(_reporting(blocks, raw, on_bytes), path)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {path}: {cause}; replace it, or leave it out") from error


def _reporting(blocks: Iterator[str], raw: IO[bytes], on_bytes: Callable[[int], object]) -> Iterator[str]:
    reported = 0
    for block in blocks:
        if raw.seekable():
            on_bytes(raw.tell() - reported)
            reported = raw.tell()
        yield block


def _paragraphs(blocks: Iterator[str], path: Path) -> Iterator[str]:
    first = next(blocks, "")
    blocks = itertools.chain([first], blocks)
    if _DUMP_START.match(first):
        return dump_paragraphs(blocks, str(path))
    if first.lstrip().startswith("<?xml"):
        raise InputError(f"{path} is XML but not a MediaWiki dump; extract its text, or leave it out")
    return _lines(blocks)


def _lines(blocks: Iterator[str]) -> Iterator[str]:
    unfinished = ""
    for block in blocks:
        # The added letter makes the last item the unfinished line, even when that is empty.
        *lines, unfinished = f"{unfinished}{block}x".splitlines()
        unfinished = unfinished[:-1]
        if len(unfinished) > _LONGEST_PARAGRAPH:
            most, _, unfinished = unfinished.rpartition(" ")
            lines.append(most)
            unfinished = unfinished[-_LONGEST_PARAGRAPH:]
        yield from filter(None, lines)
    if unfinished:
        yield unfinished

"""The reader and the words that proofreaders gave the service, as files that options can name.

They come from the store or from Redis, so every machine has them without a shared folder.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import DETECTOR_FILE, READER_FILE, VOTER_FILE, WORDS_FILE
from warraq.common.store.records import Collection
from warraq.common.text_files import read_text


def reader_for(options: Options, collection: Collection) -> str:
    """A trained reader stands in only for the model that it was trained from."""
    return collection.reader if options.model == collection.trained_from else ""


def with_reader(options: Options, digest: str, fetch: Callable[[str], bytes | None]) -> Options:
    if not digest:
        return options
    folder = _place(f"model {digest} {options.model}")
    if not (folder / READER_FILE).exists():
        if (reader := fetch(digest)) is None:
            raise ModelError(
                "the trained reader is missing; train again, or stop using it on the review page"
            )
        for name in (DETECTOR_FILE, VOTER_FILE, WORDS_FILE) if options.model else ():
            if (part := Path(options.model or "", name)).is_file():
                _write(folder / name, part.read_bytes())
        _write(folder / READER_FILE, reader)
    return replace(options, model=str(folder))


def with_words(options: Options, words: Sequence[str]) -> Options:
    if not words:
        return options
    text = "\n".join([read_text(Path(options.words)) if options.words else "", *words])
    if not (path := _place(text)).exists():
        _write(path, text.encode())
    return replace(options, words=str(path))


def _place(content: str) -> Path:
    """The service's parts have a private TMPDIR, which goes when they stop."""
    digest = hashlib.sha256(os.fsencode(content)).hexdigest()[:24]
    return Path(tempfile.gettempdir(), f"warraq-collection-{digest}")


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)

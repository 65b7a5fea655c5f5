"""JSON Lines for search engines: a record for each page, with the alternatives at each word's position."""

from typing import BinaryIO

import msgspec

from warraq.common import arabic
from warraq.common.document import Page, Word
from warraq.common.formats.contents import Contents
from warraq.common.formats.tidy import tidy_page

FORMAT = "warraq.search"
VERSION = 1


def write(contents: Contents, out: BinaryIO) -> None:
    for page in map(tidy_page, contents.pages):
        record = {
            "format": FORMAT,
            "version": VERSION,
            "document": contents.name,
            "page": page.number,
            "error": page.error,
            "text": page.text,
            "tokens": _tokens(page),
        }
        out.write(msgspec.json.encode(record) + b"\n")


def _tokens(page: Page) -> list[dict[str, object]]:
    """Punctuation takes no position, so that a phrase query runs across it."""
    text, end = page.text, 0
    tokens: list[dict[str, object]] = []
    for word in page.words():
        start = text.index(word.text, end)
        end = start + len(word.text)
        if term := _term(word.text):
            tokens.append(
                {
                    "position": len(tokens),
                    "start": start,
                    "end": end,
                    "text": word.text,
                    "term": term,
                    "confidence": word.confidence,
                    "box": [word.box.left, word.box.top, word.box.right, word.box.bottom],
                    "alternatives": _alternatives(word),
                }
            )
    return tokens


def _alternatives(word: Word) -> list[dict[str, object]]:
    return [
        {"text": other.text, "term": term, "confidence": other.confidence}
        for other in word.alternatives
        if (term := _term(other.text))
    ]


def _term(text: str) -> str:
    return arabic.key(arabic.split_affixes(text)[1])

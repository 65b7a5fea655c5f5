"""How common English and French words are."""

import functools

import msgspec
import zstandard

from warraq.common.errors import ModelError
from warraq.common.resources import shipped

FILE = "latin-words.json.zst"
FORMAT, VERSION = "warraq.latin-words", 1
RAREST = 17
"""In nats. A word that is not listed counts as this rare."""


class LatinWords(msgspec.Struct):
    by_rarity: dict[int, str]
    """Lower-case words, with spaces between them, by minus their log probability."""
    format: str = FORMAT
    version: int = VERSION


def latin_log_prob(word: str) -> float:
    """That of the likelier language. The parts of l'été and well-known count by themselves."""
    parts = word.lower().replace("'", " ").replace("-", " ").split()
    return -max(
        (_rarities().get(part, RAREST) for part in parts if len(part) > 1 or len(parts) == 1), default=RAREST
    )


@functools.cache
def _rarities() -> dict[str, int]:
    try:
        stored = msgspec.json.decode(zstandard.decompress(shipped(FILE).read_bytes()), type=LatinWords)
    except (OSError, zstandard.ZstdError, msgspec.DecodeError) as error:
        raise ModelError(f"{shipped(FILE)} is missing or damaged; reinstall Warraq") from error
    return {word: rarity for rarity, words in stored.by_rarity.items() for word in words.split()}

"""The recipe of the English and French word counts: python -m warraq.lm_build.ngram.latin_words CORPORA FILE.

CORPORA holds, for each language, running text as LANGUAGE.txt.bz2 and counts as LANGUAGE-counts.txt.bz2.
"""

import bz2
import math
import re
from collections import Counter
from pathlib import Path

import click
import msgspec
import zstandard

from warraq.common.alphabet import LATIN_LETTERS
from warraq.common.ngram.latin import RAREST, LatinWords

_WORD = re.compile(f"[{LATIN_LETTERS}]+")


def chances(corpora: Path, language: str) -> Counter[str]:
    """The counts are of speech and the text is written, so each gets half the weight."""
    written = Counter(
        _WORD.findall(bz2.decompress((corpora / f"{language}.txt.bz2").read_bytes()).decode().lower())
    )
    rows = map(
        str.split, bz2.decompress((corpora / f"{language}-counts.txt.bz2").read_bytes()).decode().splitlines()
    )
    spoken = Counter({word: int(count) for word, count in rows if _WORD.fullmatch(word)})
    mixed: Counter[str] = Counter()
    for counts in (written, spoken):
        total = 2 * counts.total()
        mixed.update({word: count / total for word, count in counts.items()})
    return mixed


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("output", type=click.Path(dir_okay=False, path_type=Path))
def main(corpora: Path, output: Path) -> None:
    by_rarity: dict[int, list[str]] = {}
    for word, chance in sorted((chances(corpora, "english") | chances(corpora, "french")).items()):
        by_rarity.setdefault(min(round(-math.log(chance)), RAREST - 3), []).append(word)
    stored = LatinWords({rarity: " ".join(words) for rarity, words in sorted(by_rarity.items())})
    output.write_bytes(zstandard.compress(msgspec.json.encode(stored), level=19))


if __name__ == "__main__":
    main()

"""The text that the shipped networks' lines and pages are rendered from."""

import bz2
import re
from dataclasses import replace
from pathlib import Path
from random import Random

from warraq.common.alphabet import ALPHABET, VOWEL_MARKS
from warraq.lm_build.reader.labels import to_label
from warraq.lm_build.synth.wording import Corpus

_WRITABLE = frozenset(ALPHABET + VOWEL_MARKS)
_STRAY = re.compile("[\u0655-\u065f\u200d-\u200f\u202a-\u202e…\ufffd]")
_SHARES = {
    "corpus/wikipedia": 0.15,
    "corpus/modern-books": 0.04,
    "corpus/classical": 0.04,
    "corpus-more/laws": 0.3,
    "corpus-more/vowelled": 1.0,
    "corpus-more/english": 1.0,
    "corpus-more/french": 1.0,
}


def training_corpus(data: Path) -> Corpus:
    random, chosen = Random(0), []
    for name, share in _SHARES.items():
        with bz2.open(data / f"{name}.txt.bz2", "rt", encoding="utf-8") as corpus:
            # Short pieces, so that a random piece is a random place in the text.
            chosen += [
                f"{line.strip()} "[:400].rpartition(" ")[0] for line in corpus if random.random() < share
            ]
    for name in ("english", "french"):
        # Running text repeats its few common words; the counts bring the rare ones.
        with bz2.open(data / f"corpus-more/{name}-counts.txt.bz2", "rt", encoding="utf-8") as counts:
            words = [line.split()[0] for line in counts]
        chosen += [" ".join(random.choices(words, k=20)) for _ in range(2500)]
    return replace(Corpus.of(chosen), languages=_languages(data, random))


def _languages(data: Path, random: Random) -> dict[str, list[str]]:
    def paragraphs(name: str, share: float = 1.0) -> list[str]:
        with bz2.open(data / f"corpus-languages/{name}.txt.bz2", "rt", encoding="utf-8") as corpus:
            kept = (
                line.replace("ي", "ی").replace("ك", "ک").split()[:60]
                for line in corpus
                if random.random() < share
            )
            return [text for words in kept if (text := " ".join(filter(_is_writable, words)))]

    def respelt(texts: list[str], swaps: str) -> list[str]:
        """No text of these languages is at hand, so their letters are strewn over that of a neighbour."""
        others = {group[0]: group for group in swaps.split()}
        return ["".join(random.choice(others.get(char, char)) for char in text) for text in texts[:4000]]

    persian = paragraphs("persian-modern", 0.5) + paragraphs("persian-classical", 0.03)
    urdu = paragraphs("urdu") + paragraphs("balochi", 0.3)
    random.shuffle(persian)
    return {
        "fa": persian,
        "ur": urdu,
        "ckb": paragraphs("gorani"),
        "ps": respelt(persian, "تتټ ددډ ررړږ ششښ گګ نننڼ جځ چڅ یییېيۍ"),
        "ota": respelt(persian, "ککڭݢ غڠ نننڽ وووۏۇۈ قڨ فڤ"),
    }


def _is_writable(word: str) -> bool:
    return _WRITABLE.issuperset(to_label(word)) and not _STRAY.search(word)

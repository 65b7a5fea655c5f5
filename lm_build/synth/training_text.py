"""The text that the shipped networks' lines and pages are rendered from."""

import bz2
from pathlib import Path
from random import Random

from warraq.lm_build.synth.wording import Corpus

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
    return Corpus.of(chosen)

"""Which words a model holds, and how each is usually printed."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from warraq.common.arabic import fold
from warraq.common.ngram.counts import ID_MASK, Counts
from warraq.lm_build.ngram.pieces import DROPPED, read_piece

MAX_WORDS = ID_MASK
"""Beyond this many printed forms, the rarest are forgotten."""


def choose_words(pieces: Iterable[Path], base: Counts | None) -> tuple[list[str], list[str]]:
    """Keys, commonest first, and their spellings as `Counts` holds them."""
    forms: Counter[str] = Counter()
    if base:
        printed = (spelling or word for word, spelling in zip(base.words, base.spellings, strict=True))
        forms.update(dict(zip(printed, base.unigrams.tolist(), strict=True)))
    for piece in pieces:
        names, tokens = read_piece(piece)
        counts = np.bincount(tokens[tokens != DROPPED][1:], minlength=len(names))
        forms.update(dict(zip(names, counts.tolist(), strict=True)))
        if len(forms) > 1.5 * MAX_WORDS:
            forms = Counter(dict(forms.most_common(MAX_WORDS)))

    totals: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for form in sorted(sorted(+forms), key=forms.__getitem__, reverse=True):
        word = fold(form)
        totals[word] += forms[form]
        spellings.setdefault(word, "" if form == word else form)
    words = sorted(sorted(totals), key=totals.__getitem__, reverse=True)[:MAX_WORDS]
    return words, [spellings[word] for word in words]

"""How much a string looks like a word, for telling names and rare forms from misreadings."""

import numpy as np

from warraq.common.ngram import NgramModel

_WORDS = 40_000
_SYMBOLS = 44
_SKELETON = str.maketrans("تثنيئجخذزشضظغقةؤ", "بببببححدرسصطعفهو")


def skeleton(key: str) -> str:
    """The word without its dots."""
    return key.translate(_SKELETON)


class LetterModel:
    """Letter trigrams, counted once for each of the language model's commonest words."""

    def __init__(self, model: NgramModel) -> None:
        codes = _codes("  ".join(model.frequent(_WORDS)))
        trigrams = (codes[:-2] * _SYMBOLS + codes[1:-1]) * _SYMBOLS + codes[2:]
        counts = np.bincount(trigrams, minlength=_SYMBOLS**3).reshape((_SYMBOLS,) * 3).astype(float)
        counts[1:, 0] = 0  # The second space between two words is no event.
        pairs = counts.sum(axis=0) + 0.1
        smoothed = counts + 5 * pairs / pairs.sum(axis=-1, keepdims=True)
        self._log_probs = np.log(smoothed / smoothed.sum(axis=-1, keepdims=True))

    def log_prob(self, key: str) -> float:
        codes = _codes(key)
        return float(self._log_probs[codes[:-2], codes[1:-1], codes[2:]].sum())


def _codes(text: str) -> np.typing.NDArray[np.int64]:
    """0 for the edge of a word, 1 to 42 for the Arabic letters, 43 for anything else."""
    points = np.frombuffer(f"  {text} ".encode("utf-32-le", "replace"), np.uint32).astype(np.int64)
    return np.where(points == 32, 0, np.where((points > 0x620) & (points <= 0x64A), points - 0x620, 43))

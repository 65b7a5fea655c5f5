"""Tell the 8-bit Arabic encodings apart, by which gives the likeliest letters."""

import math
import re
import unicodedata
from collections import Counter

SHAPED = "cp864"
"""It holds letters' shapes in the order of the screen, from which the text cannot be had for sure."""
_ENCODINGS = ("cp1256", "iso8859_6", "cp720", "mac_arabic", SHAPED)
_BY_FREQUENCY = "اليمونرتبعهدةفأقسكحجإىصشطخذزثضغئءظآؤ"
_LOG_PROBS = {letter: math.log(0.14) - 0.125 * rank for rank, letter in enumerate(_BY_FREQUENCY)}
_OTHER_SIGNS = dict.fromkeys("،؛؟ـ«»“”‘’–—…•٠١٢٣٤٥٦٧٨٩ًٌٍَُِّْ éèàçêâîôûùëïü\u00a0\u200e\u200f", -6.0)
_UNLIKELY, _IMPOSSIBLE = -11.0, -25.0
_ARTICLE = 2.5
"""In nats, for each word that starts with it."""
_ONLY_FINAL = -6.0
_RARE = -0.6
"""For each byte: the shaped encoding shares many letters with ISO 8859-6, which is far commoner."""
_USUAL = 3.0
"""The head start of Windows-1256, which settles a text too short to tell."""
_SAMPLE = 1 << 16


def likeliest_encoding(data: bytes) -> str:
    first = next((match.start() for match in re.finditer(rb"[\x80-\xff]", data)), 0)
    sample = data[first : first + _SAMPLE]
    return max(_ENCODINGS, key=lambda name: _score(sample, name) + _USUAL * (name == _ENCODINGS[0]))


def _score(sample: bytes, encoding: str) -> float:
    total = 0.0
    for byte, count in Counter(sample).items():
        if byte > 127:
            char = unicodedata.normalize("NFKC", bytes([byte]).decode(encoding, "replace"))[-1]
            total += count * (
                _IMPOSSIBLE if char == "\ufffd" else _LOG_PROBS.get(char, _OTHER_SIGNS.get(char, _UNLIKELY))
            )
    text = unicodedata.normalize("NFKC", sample.decode(encoding, "replace"))
    if encoding == SHAPED:
        return total + _RARE * len(sample) + max(_word_score(text), _word_score(text[::-1]))
    return total + _word_score(text)


def _word_score(text: str) -> float:
    return _ARTICLE * len(re.findall(r"\bال", text)) + _ONLY_FINAL * len(re.findall("[ةى][ء-ي]", text))

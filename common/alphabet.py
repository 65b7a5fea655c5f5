"""The characters that the line reader writes, and the vowel marks that it puts on them."""

import re
import string
import unicodedata

from warraq.common.arabic import ARABIC_DIGITS

LETTERS = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژڤگ"
_ACCENTED = "àâæçéèêëîïôœùûüäöāīūḍḥṣṭẓḏṯḫġšǧžč"
LATIN_LETTERS = f"{string.ascii_letters}{_ACCENTED}{_ACCENTED.upper()}ÿáíóúñßʾʿµ"
BULLETS = "•◦■☐☑☒✓✗"
OPENING, CLOSING = "([{«﴿", ")]}»﴾.،؛:؟!,;?"
"""Punctuation that is attached to the word after it, and to the one before."""
LEADER, RULED_BLANK = "…", "‗"
"""One label each stands for a row of dots and of underscores, whose length says nothing."""
BLESSING = "ﷺ"
ALPHABET = (
    f" {LETTERS}ـ{ARABIC_DIGITS}۴۵۶{string.digits}{LATIN_LETTERS}{string.punctuation}"
    f"،؛؟«»﴿﴾٪٫٬–—€£¥°×÷±≤≥≠²³½¼¾§©®→←Ω{BULLETS}{LEADER}{RULED_BLANK}{BLESSING}"
)
SPELT_OUT = {ord(BLESSING): "صلى الله عليه وسلم", ord(LEADER): "...", ord(RULED_BLANK): "___"}

FATHA, DAMMA, KASRA, SHADDA, SUKUN, DAGGER_ALEF = "\u064e", "\u064f", "\u0650", "\u0651", "\u0652", "\u0670"
NUNATION = "\u064b\u064c\u064d"
VOWEL_MARKS = f"{NUNATION}{FATHA}{DAMMA}{KASRA}{SHADDA}{SUKUN}{DAGGER_ALEF}"
_VOWELS = ("", FATHA, DAMMA, KASRA, *NUNATION, DAGGER_ALEF, FATHA + DAGGER_ALEF)
MARK_GROUPS = (*_VOWELS, SUKUN, *(unicodedata.normalize("NFC", vowel + SHADDA) for vowel in _VOWELS))
"""All that one letter may carry, each in NFC. The first is no mark."""

_MARKED = re.compile(f"([^{VOWEL_MARKS}])([{VOWEL_MARKS}]*)", re.S)
_UNMARKED = str.maketrans("", "", VOWEL_MARKS)


def without_marks(text: str) -> str:
    return text.translate(_UNMARKED)


def marked_characters(text: str) -> list[tuple[str, str]]:
    """Each character that is no vowel mark, with the marks that it carries."""
    return _MARKED.findall(text)

"""The reader's alphabet, and transcriptions brought into the form that it writes."""

import re
import string
import unicodedata

from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS

OPENING = "([{«﴿"
CLOSING = ")]}»﴾.،؛:؟!,;?"
LETTERS = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژڤگ"
ALPHABET = (
    f" {LETTERS}{ARABIC_DIGITS}۴۵۶{WESTERN_DIGITS}{string.ascii_letters}é{OPENING}{CLOSING}-/\"'%٪*+=&@$•■□ﷺ"
)

# What a transcription may get wrong about the print, as groups of characters that it does not tell apart.
UNRELIABLE = {
    "hamza": ("اأإآ",),
    "ya": ("يى",),
    "digits": ("0٠", "1١", "2٢", "3٣", "4٤۴", "5٥۵", "6٦۶", "7٧", "8٨", "9٩"),
    "punctuation": (",،", ";؛", "?؟", "%٪", '"«»'),
}

# Characters that print alike share a label. Only 4, 5 and 6 set Persian digits apart from Arabic ones.
_SAME_PRINT = str.maketrans("۰۱۲۳۷۸۹ٱکی“”„‘’–—−٫٬●", '٠١٢٣٧٨٩اكي"""\'\'---,,•')
_LONE_TATWEEL = re.compile(r"(?<!\S)ـ+(?!\S)")
_SPACE_INSIDE = re.compile(rf"(?<=[{re.escape(OPENING)}]) | (?=[{re.escape(CLOSING)}])")
_SPACE_MISSING = re.compile(rf"(?<=[،؛:؟!)\]»﴾])(?=[{LETTERS}])|(?<=[{LETTERS}]{{2}}\.)(?=[{LETTERS}])")


def folding(unreliable: frozenset[str]) -> dict[int, str]:
    """A translation table that takes each character of an unreliable group to the group's first."""
    return {ord(char): group[0] for kind in unreliable for group in UNRELIABLE[kind] for char in group}


def to_label(text: str) -> str:
    """NFC letters without vowel marks or tatweel; punctuation attached to its word, however it is spaced."""
    # The blessing is one glyph, too narrow to be read as its four words.
    text = "ﷺ".join(unicodedata.normalize("NFKC", part) for part in text.split("ﷺ"))
    text = _LONE_TATWEEL.sub("-", text)
    text = "".join(c for c in text if c != "ـ" and unicodedata.category(c) not in ("Mn", "Cf"))
    text = " ".join(unicodedata.normalize("NFC", text).translate(_SAME_PRINT).split())
    return _SPACE_MISSING.sub(" ", _SPACE_INSIDE.sub("", text))

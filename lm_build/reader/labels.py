"""Transcriptions brought into the form that the reader writes."""

import re
import unicodedata

from warraq.common.alphabet import (
    BASMALA,
    CLOSING,
    HONORIFICS,
    LEADER,
    LETTERS,
    NON_JOINER,
    OPENING,
    RULED_BLANK,
    SUBSCRIPTS,
    SUKUN,
    SUPERSCRIPTS,
    VOWEL_MARKS,
    marked_characters,
)
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK
from warraq.common.order import to_print_order, typed_direction

ORNAMENTS = "۞۩❀✿❁❃❋✽✾❦❧☙✤✥❂❈❉✺✹۝"
"""They read as nothing. The last is the verse sign, whose number is read."""
JOINS_ONWARD = "ئبتثجحخسشصضطظعغفقكلمنهيپچڤگکیہھٹڵێټښګڼځڅېڭڠڽݢڨ"

AS_TYPED = str.maketrans({LEADER: "......", RULED_BLANK: "______"})
"""From a label to a transcription that gives it again."""

# What a transcription may get wrong about the print, as groups of characters that it does not tell apart.
UNRELIABLE = {
    "hamza": ("اأإآ",),
    "ya": ("يى",),
    "digits": ("0٠⁰", "1١¹", "2٢²", "3٣³", "4٤۴⁴", "5٥۵⁵", "6٦۶⁶", "7٧⁷", "8٨⁸", "9٩⁹"),
    "punctuation": (",،٫٬", ";؛", "?؟", "%٪", '"«»', "-–—", "■•"),
    "marks": (),
}

# Characters that print alike share a label. Only 4, 5 and 6 set Persian digits apart from Arabic ones.
_SAME_PRINT = str.maketrans(
    "۰۱۲۳۷۸۹ٱۃ“”„‘’−‐●◆❖➢➤►◄○▪□✔✘\u06e1μ", f'٠١٢٣٧٨٩اة"""\'\'--•••••••◦■☐✓✗{SUKUN}µ', ORNAMENTS
)
# NFKC would spell these out, though each is one narrow glyph.
_ONE_GLYPH = re.compile(f"([{''.join(HONORIFICS)}{LEADER}{RULED_BLANK}{SUPERSCRIPTS}⁻{SUBSCRIPTS}½¼¾])")
_BEFORE_LETTER = f"(?=[{VOWEL_MARKS}ـ]*[{LETTERS.replace('ء', '')}یە])"
# Letters of other languages, where they print as Arabic ones do.
_SAME_SHAPE = tuple(
    (re.compile(typed), label)
    for typed, label in (
        (f"ی{_BEFORE_LETTER}", "ي"),
        ("ی", "ى"),
        (f"ک{_BEFORE_LETTER}", "ك"),
        (f"ھ{_BEFORE_LETTER}", "ه"),
        ("ه\u0654", "ۀ"),
        (f"ە{_BEFORE_LETTER}", f"ه{NON_JOINER}"),
        ("ە", "ه"),
        (f"(?<![{JOINS_ONWARD}ى]){NON_JOINER}|{NON_JOINER}(?![{LETTERS}])", ""),
    )
)
_FOOTNOTE_MARK = re.compile(rf"(?<=[{LETTERS}{VOWEL_MARKS}»])(?=\(\d\d?\))")
_KEPT_MARKS = frozenset(VOWEL_MARKS + NON_JOINER + LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK)
_LONE_TATWEEL = re.compile(r"(?<!\S)ـ+(?!\S)")
# The stroke of the Hijri year's sign is part of its spelling.
_TATWEEL = re.compile(rf"((?<![{LETTERS}{VOWEL_MARKS}ـ])هـ)ـ*(?![{LETTERS}{VOWEL_MARKS}ـ])|ـ")
_STRAY_MARKS = re.compile(rf"(?<![{LETTERS}{VOWEL_MARKS}])[{VOWEL_MARKS}]+")
_DOTS, _UNDERSCORES = re.compile(rf"[.{LEADER}](?: ?[.{LEADER}]){{4,}}"), re.compile("_{3,}")
_SPACE_INSIDE = re.compile(rf"(?<=[{re.escape(OPENING)}]) | (?=[{re.escape(CLOSING)}])")
_SPACE_MISSING = re.compile(rf"(?<=[،؛:؟!)\]»﴾])(?=[{LETTERS}])|(?<=[{LETTERS}]{{2}}\.)(?=[{LETTERS}])")


def folding(unreliable: frozenset[str], alphabet: str | None = None) -> dict[int, str]:
    """A translation table that takes each character of an unreliable group to the group's first."""
    groups = (group for kind in unreliable for group in UNRELIABLE[kind])
    known = ([char for char in group if alphabet is None or char in alphabet] for group in groups)
    return {ord(char): group[0] for group in known for char in group}


def to_label(text: str) -> str:
    """NFC without tatweel or ornaments; punctuation attached to its word, however it is spaced."""
    parts = _ONE_GLYPH.split(text.replace(BASMALA, "بسم الله الرحمن الرحيم"))
    text = "".join(part if n % 2 else unicodedata.normalize("NFKC", part) for n, part in enumerate(parts))
    text = _LONE_TATWEEL.sub("-", text.translate(_SAME_PRINT))
    for typed, label in _SAME_SHAPE:
        text = typed.sub(label, text)
    text = "".join(c for c in text if c in _KEPT_MARKS or unicodedata.category(c) not in ("Mn", "Cf"))
    text = _STRAY_MARKS.sub("", _TATWEEL.sub(lambda found: found[1] or "", text))
    text = _UNDERSCORES.sub(RULED_BLANK, _DOTS.sub(f" {LEADER} ", text))
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return _FOOTNOTE_MARK.sub(" ", _SPACE_MISSING.sub(" ", _SPACE_INSIDE.sub("", text)))


def from_transcription(text: str) -> str:
    """A typed ellipsis is three dots, not a row of them."""
    return to_label(text.replace(LEADER, "..."))


def printed_labels(label: str) -> list[tuple[str, str]]:
    """What the reader should write: the characters in print order, each with its vowel marks."""
    return marked_characters(to_print_order(label, typed_direction(label)).strip())

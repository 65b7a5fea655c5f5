"""Transcriptions brought into the form that the reader writes."""

import re
import unicodedata

from warraq.common.alphabet import (
    BLESSING,
    CLOSING,
    LEADER,
    LETTERS,
    OPENING,
    RULED_BLANK,
    SUKUN,
    VOWEL_MARKS,
    marked_characters,
)
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK
from warraq.common.order import to_print_order, typed_direction

ORNAMENTS = "۞۩❀✿❁❃❋✽✾❦❧☙✤✥❂❈❉✺✹۝"
"""They read as nothing. The last is the verse sign, whose number is read."""

AS_TYPED = str.maketrans({LEADER: "......", RULED_BLANK: "______"})
"""From a label to a transcription that gives it again."""

# What a transcription may get wrong about the print, as groups of characters that it does not tell apart.
UNRELIABLE = {
    "hamza": ("اأإآ",),
    "ya": ("يى",),
    "digits": ("0٠", "1١", "2٢", "3٣", "4٤۴", "5٥۵", "6٦۶", "7٧", "8٨", "9٩"),
    "punctuation": (",،٫٬", ";؛", "?؟", "%٪", '"«»', "-–—", "■•"),
    "marks": (),
}

# Characters that print alike share a label. Only 4, 5 and 6 set Persian digits apart from Arabic ones.
_SAME_PRINT = str.maketrans(
    "۰۱۲۳۷۸۹ٱکیھ“”„‘’−‐●◆❖➢➤►◄○▪□✔✘\u06e1μ", f'٠١٢٣٧٨٩اكيه"""\'\'--•••••••◦■☐✓✗{SUKUN}µ', ORNAMENTS
)
# NFKC would spell these out, though each is one narrow glyph.
_ONE_GLYPH = re.compile(f"([{BLESSING}{LEADER}{RULED_BLANK}²³½¼¾])")
_KEPT_MARKS = frozenset(VOWEL_MARKS + LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK)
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
    parts = _ONE_GLYPH.split(text)
    text = "".join(part if n % 2 else unicodedata.normalize("NFKC", part) for n, part in enumerate(parts))
    text = _LONE_TATWEEL.sub("-", text.translate(_SAME_PRINT))
    text = "".join(c for c in text if c in _KEPT_MARKS or unicodedata.category(c) not in ("Mn", "Cf"))
    text = _STRAY_MARKS.sub("", _TATWEEL.sub(lambda found: found[1] or "", text))
    text = _UNDERSCORES.sub(RULED_BLANK, _DOTS.sub(f" {LEADER} ", text))
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return _SPACE_MISSING.sub(" ", _SPACE_INSIDE.sub("", text))


def from_transcription(text: str) -> str:
    """A typed ellipsis is three dots, not a row of them."""
    return to_label(text.replace(LEADER, "..."))


def printed_labels(label: str) -> list[tuple[str, str]]:
    """What the reader should write: the characters in print order, each with its vowel marks."""
    return marked_characters(to_print_order(label, typed_direction(label)).strip())

"""The characters that the line reader writes, and the vowel marks and styles that it sees on them.

The reader writes what is printed, whatever the language. Letters that print alike share one label: a
Persian ya is an Arabic one within a word and an alef maqsura at its end, and a Kurdish ae is a heh that joins
nothing.
"""

import re
import string
import unicodedata

from warraq.common.arabic import ARABIC_DIGITS

ARABIC_LETTERS = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژڤگ"
_NEAREST_ARABIC = {
    pair[0]: pair[1]
    for pairs in (
        "کك ۀة",  # Persian
        "ہه ھه ۂه ےى ۓئ ںن ٹث ڈذ ڑز",  # Urdu
        "ڕر ڵل ۆو ێي ڎذ ۊو ۋو",  # Kurdish
        "ټت ډد ړر ږز ښس ګگ ڼن ځخ څخ ېي ۍى",  # Pashto
        "ڭك ڠغ ڽث ݢك ۏو ۇو ۈو ڨق",  # Ottoman, Jawi, Uyghur and Maghribi
    )
    for pair in pairs.split()
}
LETTERS = ARABIC_LETTERS + "".join(_NEAREST_ARABIC)
NON_JOINER = "\u200c"
"""ZWNJ: two letters of one word that could join, and do not."""
IN_ARABIC = _NEAREST_ARABIC | {NON_JOINER: " ", "۔": "."}
"""What each label of another language stands for on an Arabic page."""

_ACCENTED = "àâæçéèêëîïôœùûüäöāīūḍḥṣṭẓḏṯḫġšǧžč"
LATIN_LETTERS = f"{string.ascii_letters}{_ACCENTED}{_ACCENTED.upper()}ÿáíóúñßʾʿµ"
SUPERSCRIPTS, SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
BULLETS = "•◦■☐☑☒✓✗"
OPENING, CLOSING = "([{«﴿", ")]}»﴾.،؛:؟!,;?۔"
"""Punctuation that is attached to the word after it, and to the one before."""
LEADER, RULED_BLANK = "…", "‗"
"""One label each stands for a row of dots and of underscores, whose length says nothing."""
FOREIGN = "\ufffd"
"""One label stands for a whole word in a script that the reader cannot read."""

BLESSING, BASMALA = "ﷺ", "﷽"
HONORIFICS = {
    "\ufd40": "رحمه الله",
    "\ufd41": "رضي الله عنه",
    "\ufd42": "رضي الله عنها",
    "\ufd43": "رضي الله عنهم",
    "\ufd44": "رضي الله عنهما",
    "\ufd45": "رضي الله عنهن",
    "\ufd46": "صلى الله عليه وآله",
    "\ufd47": "عليه السلام",
    "\ufd48": "عليهم السلام",
    "\ufd49": "عليهما السلام",
    "\ufd4a": "عليه الصلاة والسلام",
    "\ufd4b": "قدس سره",
    "\ufd4c": "صلى الله عليه وآله وسلم",
    "\ufd4d": "عليها السلام",
    "\ufd4e": "تبارك وتعالى",
    "\ufd4f": "رحمهم الله",
    BLESSING: "صلى الله عليه وسلم",
    "ﷻ": "جل جلاله",
    "\ufdfe": "سبحانه وتعالى",
    "\ufdff": "عز وجل",
}
"""Phrases that are printed as one sign."""

ALPHABET = (
    f" {LETTERS}{NON_JOINER}ـ{ARABIC_DIGITS}۴۵۶{string.digits}{SUPERSCRIPTS}⁻{SUBSCRIPTS}{LATIN_LETTERS}"
    f"{string.punctuation}،؛؟۔«»﴿﴾٪٫٬–—€£¥°×÷±≤≥≠½¼¾§©®→←Ω{BULLETS}{LEADER}{RULED_BLANK}"
    f"{''.join(HONORIFICS)}{FOREIGN}"
)
SPELT_OUT = str.maketrans(HONORIFICS | {LEADER: "...", RULED_BLANK: "___"})

TRAITS = ("bold", "underlined", "raised", "nastaliq")
"""What the reader says of the print at each place, beside its character."""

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

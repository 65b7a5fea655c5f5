"""Arabic text as the language model sees it: look-up keys, class tokens and the tokeniser.

Keys are for look-up only. They lose hamza and vowel marks, so they never belong in the output.
"""

import re
import unicodedata

BREAK = "<break>"
"""Stands between two clauses, and at both ends of a paragraph."""
DATE = "<date>"
TIME = "<time>"
NUMBER = "<number>"
CLASS_TOKENS = frozenset({BREAK, DATE, TIME, NUMBER})

WESTERN_DIGITS = "0123456789"
ARABIC_DIGITS = "٠١٢٣٤٥٦٧٨٩"
PERSIAN_DIGITS = "۰۱۲۳۴۵۶۷۸۹"

LONGEST_WORD = 30
"""A longer run of letters is words that lost their spaces."""

_LETTERS = "\u0621-\u063f\u0641-\u064a\u066e\u066f\u0671-\u06d3\u06d5\u06fa-\u06fc\u0750-\u077f"
_ARABIC_WORD = re.compile(f"[{_LETTERS}]+")
_ALREADY_BARE = re.compile("[\u0621-\u063a\u0641-\u064a]*")
# Tatweel, and the presentation forms of vowel marks, which NFKC would turn into a space and a mark.
_ORNAMENTS = re.compile("[\u0640\u06e5\u06e6\ufc5e-\ufc63\ufcf2-\ufcf4\ufe70-\ufe7f]")
_FOLD = str.maketrans("أإآٱىیک", "ااااييك")
FOLDED = frozenset(map(chr, _FOLD))
"""The letters that `fold` changes."""

_CLASSES = (
    (DATE, re.compile(r"\d{1,2}([-/.])\d{1,2}\1\d{2,4}|\d{4}([-/.])\d{1,2}\2\d{1,2}")),
    (TIME, re.compile(r"\d{1,2}:\d{2}(:\d{2})?")),
    (NUMBER, re.compile(r"\d+([-–/.,:٫٬،]\d+)*")),
)
_CLAUSE_ENDS = frozenset(".,;:!?…،؛؟۔")
_INNER_PUNCTUATION = re.compile(r'([-–—/.,;:!?…،؛؟۔()\[\]{}«»"“”]+)')


def bare(word: str) -> str:
    """The letters as printed: no presentation forms, vowel marks, tatweel or direction marks. NFC."""
    if _ALREADY_BARE.fullmatch(word):
        return word
    composed = unicodedata.normalize("NFKC", _ORNAMENTS.sub("", word))
    return "".join(c for c in composed if c != "ـ" and unicodedata.category(c) not in ("Mn", "Cf"))


def fold(letters: str) -> str:
    """Alef forms to bare alef, alef maqsura and Persian ya to ya, Persian kaf to kaf; one for one."""
    return letters.translate(_FOLD)


def key(word: str) -> str:
    """The form under which a word is counted and looked up."""
    return fold(bare(word))


def scored_words(text: str, strict: bool = False) -> list[str]:
    """Runs of letters and runs of digits, less all that transcribers do not copy faithfully."""
    plain = re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), bare(text))
    return re.findall(r"\d+|[^\W\d_]+", plain if strict else fold(plain))


def is_arabic_word(word: str) -> bool:
    """Whether `word` is Arabic letters and nothing else, vowel marks and tatweel aside."""
    return _ARABIC_WORD.fullmatch(bare(word)) is not None


def split_affixes(token: str) -> tuple[str, str, str]:
    """(leading punctuation, core, trailing punctuation), which join to give `token` again.

    The core keeps its last letter's vowel marks. A token with no letter or digit is all leading.
    """
    if token.isalnum():
        return "", token, ""
    start, end = 0, len(token)
    while start < end and not token[start].isalnum():
        start += 1
    while end > start and not token[end - 1].isalnum():
        end -= 1
    while start < end < len(token) and unicodedata.category(token[end]) == "Mn":
        end += 1
    return token[:start], token[start:end], token[end:]


def class_token(core: str) -> str | None:
    """DATE, TIME or NUMBER if `core` is one, in any script's digits."""
    if not core[:1].isdecimal():
        return None
    return next((name for name, pattern in _CLASSES if pattern.fullmatch(core)), None)


def ends_clause(punctuation: str) -> bool:
    """Whether this punctuation puts a BREAK in the context."""
    return not _CLAUSE_ENDS.isdisjoint(punctuation)


def printed_tokens(chunk: str) -> list[str | None]:
    """The tokens of text between two spaces, as `tokenise` finds them but with words left unfolded."""
    plain = bare(chunk)
    if plain.isalpha():
        return [plain if len(plain) <= LONGEST_WORD else None]
    if " " in plain:  # A ligature of several words, such as ﷺ.
        return [token for part in plain.split() for token in printed_tokens(part)]
    leading, core, trailing = split_affixes(plain)
    return [BREAK] * ends_clause(leading) + _core_tokens(core) + [BREAK] * ends_clause(trailing)


def _core_tokens(core: str) -> list[str | None]:
    if not core:
        return []
    if core.isalpha():
        return printed_tokens(core)
    if name := class_token(core):
        return [name]
    parts = _INNER_PUNCTUATION.split(core)
    if len(parts) > 1 and _ARABIC_WORD.search(core):
        return [token for part in parts for token in printed_tokens(part)]
    return [None]


def tokenise(paragraph: str) -> list[str | None]:
    """A paragraph as the language model counts it. Whoever asks the model should see text the same way.

    - A word, in any script, is its key. Dates, times and numbers are their class tokens.
    - One BREAK stands for any run of . , ; : ! ? and their Arabic forms, and one stands at each end.
      It is scored like a word, but context never reaches past it: no trigram has BREAK in the middle.
    - Quotes, brackets and dashes are invisible, and so are line ends: context runs through them.
    - A token that mixes letters with digits or symbols is None, and no n-gram holds or spans it.
    """
    tokens: list[str | None] = [BREAK]
    for chunk in (*paragraph.split(), "."):
        for token in printed_tokens(chunk):
            if token != BREAK or tokens[-1] != BREAK:
                tokens.append(token and fold(token))
    return tokens

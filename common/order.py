"""Logical order (as typed) and print order (as the eye meets the glyphs, from right to left).

Print order is what the readers write, whichever way a line runs. In it, brackets keep the meaning they have
in Arabic: "(" is always the glyph that bulges to the right.

Going back to logical order inverts the Unicode bidirectional algorithm. Where several texts print alike, it
takes the one that people type. It departs from the algorithm for what authors embed from left to right:
phone numbers, digits in groups, and signs that belong to their number or word.
"""

import functools
import itertools
import re
from collections.abc import Iterator

from warraq.common.alphabet import SUBSCRIPTS, SUPERSCRIPTS
from warraq.common.bidi import (
    CLOSER,
    LEFT_TO_RIGHT_MARK,
    MIRRORED,
    RIGHT_TO_LEFT_MARK,
    Direction,
    levels,
    visual_indices,
)

LATIN = "A-Za-zÀ-ÖØ-öø-ɏʾʿḀ-ỿµ"
ARABIC = "\u0620-\u064a\u066e\u066f\u0671-\u06d3\u0750-\u077f\ufb50-\ufd3d\ufd40-\ufdff\ufe70-\ufefc"

_Span = tuple[int, int]
_MARKS = (LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK)
_RIGHT = f"{ARABIC}؛؟\u064b-\u065f\u0670"
LATIN_LETTER, _ARABIC_LETTER = re.compile(f"[{LATIN}]"), re.compile(f"[{ARABIC}]")
_INDICES = f"{SUPERSCRIPTS}⁻{SUBSCRIPTS}"
_AS_DIGITS = str.maketrans(dict.fromkeys(_INDICES, "1"))
"""An exponent or an index runs with its number or formula, as one more digit would."""
_FIGURE = re.compile(rf"[{LATIN}\d{_INDICES}]")
_WORD_RUN = re.compile(f"{_FIGURE.pattern}(?:[^{_RIGHT} ]*{_FIGURE.pattern})?")
_WITHOUT_ARABIC = re.compile(f"[^{_RIGHT}]+")

# These patterns match text as it is shown, from left to right.
_NUMBER = r"\d+(?:[.,:/،٫٬]\d+)*"
_ZERO = "0٠۰"
_UNITS = r"(?:[kmcµ]?[gmlLWVA]|[KMGT]B|[kKMG]?Hz|[KMG]?bps|mAh|kWh|°?[CF]|USD|EUR|SAR|AED|EGP|bits?)"
_PHRASE = re.compile(
    rf"(?:(?<![\d.])[$€£]?[0-9]+(?:[.,:/-][0-9]+)*(?:[%°]?[ -]?|[,.] |[_.+&=]))*"
    rf"(?:(?<!\S)[#@](?=\w\w))?[{LATIN}](?:[^٠-٩۰-۹]*[{LATIN}])?"
)
_PHRASE_END = re.compile(
    r"(?:(?:[^\s\w]{0,2}|_|[.,:;)\]]? (?:[-–+×=/&<>] )?[(\[]?[$€£#+]?)[0-9]+[%°]?)*"
    r"(?:\+\+|(?<=\b[CF])#|/(?= ))?"
)
_ENDS_IN_UNIT = re.compile(rf"^{_UNITS}$")
_GROUPED = re.compile(
    rf"(?<![\d.,:/])(?:(?:\(\+\d{{1,3}}\)|\+\d+|\(\d{{2,4}}\)(?= ?\d{{3}})|[{_ZERO}]\d+)"
    rf"(?:[ -]?\(\d{{1,4}}\)|[ -]\d+|(?<=\))\d+)+|\+\d{{7,}}"
    r"|\d{3}-\d{3}-\d{4}|\d{4}(?:[ -]\d{4}){3,})(?!\d|[.,:/]\d)"
)
_THOUSANDS = re.compile(r"(?<![\d.,:/])(?<!\d )\d{1,3}(?: \d{3})+(?:[.,٫]\d+)?(?! ?\d|[.,:/]\d)")
_YEARS = re.compile(r"(?<![\d/-])(\d{4})[-–](\d{4})(?![\d/-])")
_RANGE = re.compile(r"([1-9]\d*)-(0|[1-9]\d*)")
_NEGATIVE = r"(?:(?<!\S)-(?=\d+[.,٫٬]\d+(?!\S)))?"
_AFTER_ARABIC = re.compile(rf"{_NEGATIVE}{_NUMBER}(?:[%٪‰°](?!\d))?")
_BEFORE_ARABIC = re.compile(
    rf"{_NEGATIVE}(?:[$€£¥#]*[0-9]+(?:[-+.,:/،][0-9]+)*(?![\d٫٬])[$€£¥#%٪‰°]*|{_NUMBER}(?:[%٪‰°](?!\d))?)"
)
_ARABIC_PHRASE = re.compile(rf"[{_RIGHT}٠-٩۰-۹](?:[^{LATIN}]*[{_RIGHT}٠-٩۰-۹])?")
_RIGHT_TO_LEFT_SIGNS = re.compile(r"^(?:[.,:;!،؛؟](?![.\d])|\.\d+\))|(?: [•◦■☐☑☒-]| [.(-]\d{1,2})$")
_LEFT_TO_RIGHT_SIGNS = re.compile(rf"^(?:[•◦■☐☑☒-]|\d{{1,2}}[.)]) [{LATIN}]|[{LATIN})][.,:;!?]$")
_LEAST_PHONE_DIGITS = 7


def has_figures(text: str) -> bool:
    """Whether it holds digits or Latin letters, of which the Arabic language model is no judge."""
    return _FIGURE.search(text) is not None


def letter_counts(text: str) -> tuple[int, int]:
    """How many Arabic and how many Latin letters it holds."""
    return len(_ARABIC_LETTER.findall(text)), len(LATIN_LETTER.findall(text))


def typed_direction(logical: str) -> Direction:
    """That of a leading direction mark, or else of most of the letters."""
    if logical.startswith(_MARKS):
        return "ltr" if logical[0] == LEFT_TO_RIGHT_MARK else "rtl"
    arabic, latin = letter_counts(logical)
    return "ltr" if latin > arabic else "rtl"


def printed_direction(printed: str, usual: Direction = "rtl") -> Direction:
    """Which way a line runs, by its letters, where its punctuation stands, and the `usual` way around it."""
    arabic, latin = letter_counts(printed)
    if not latin:
        return "rtl" if arabic else usual
    shown = _shown(printed)
    if _RIGHT_TO_LEFT_SIGNS.search(shown):
        return "rtl"
    if not arabic:
        return "ltr"
    letters = [char for char in shown if char.isalpha()]
    starts_latin, ends_latin = (bool(LATIN_LETTER.match(letters[end])) for end in (0, -1))
    mostly_latin = latin > 2 * arabic and ends_latin
    punctuated = latin > arabic and _LEFT_TO_RIGHT_SIGNS.search(shown)
    return "ltr" if starts_latin and (usual == "ltr" or mostly_latin or punctuated) else "rtl"


def turned(word: str) -> str:
    """A lone word from print order to the order in which the vote spells it, or back: it is its own inverse.

    The true order of punctuation depends on the whole line, and is settled when the line is assembled.
    """
    return _WORD_RUN.sub(lambda run: _shown(run[0]), word)


def to_print_order(logical: str, direction: Direction = "rtl") -> str:
    """Direction marks have their effect, and are left out."""
    found = levels(logical, direction)
    return "".join(
        logical[index] if found[index] % 2 else logical[index].translate(MIRRORED)
        for index in reversed(visual_indices(found))
        if logical[index] not in _MARKS
    )


def to_logical_order(printed: str, direction: Direction = "rtl") -> str:
    return "".join(char for _, char in logical_characters(printed, direction))


def logical_characters(printed: str, direction: Direction = "rtl") -> list[tuple[int, str]]:
    """The characters in logical order, each with its index in `printed`."""
    characters = list(enumerate(printed))
    if direction == "rtl":
        return _with_runs_turned(characters, after_arabic=False)
    characters, shown = _turned(characters), _shown(printed)
    for phrase in _ARABIC_PHRASE.finditer(shown):
        start, end = _with_brackets(shown, *phrase.span())
        characters[start:end] = _with_runs_turned(_turned(characters[start:end]), after_arabic=True)
    return characters


def left_to_right_runs(logical: str) -> list[_Span]:
    """Where the numbers and Latin phrases of a right-to-left line start and end."""
    sides = ["LR"[level % 2] for level in levels(logical, "rtl")]
    for start, end in _numbers_in_groups(logical):
        sides[start:end] = "L" * (end - start)
    return [run.span() for run in re.finditer("L+", "".join(sides))]


def left_to_right_stretches(logical: str) -> list[tuple[str, bool]]:
    """A right-to-left line in pieces, each with whether it runs from left to right."""
    edges = [0, *itertools.chain(*left_to_right_runs(logical)), len(logical)]
    pieces = ((logical[start:end], bool(n % 2)) for n, (start, end) in enumerate(itertools.pairwise(edges)))
    return [piece for piece in pieces if piece[0]]


def _shown(printed: str) -> str:
    return printed[::-1].translate(MIRRORED)


def _turned(characters: list[tuple[int, str]]) -> list[tuple[int, str]]:
    return [(index, char.translate(MIRRORED)) for index, char in reversed(characters)]


def _with_runs_turned(characters: list[tuple[int, str]], after_arabic: bool) -> list[tuple[int, str]]:
    printed = "".join(char for _, char in characters).translate(_AS_DIGITS)
    for stretch in _WITHOUT_ARABIC.finditer(printed):
        if has_figures(stretch[0]):
            for start, end in _runs(_shown(stretch[0]), after_arabic or stretch.start() > 0):
                run = slice(stretch.end() - end, stretch.end() - start)
                characters[run] = _turned(characters[run])
    return characters


def _runs(shown: str, after_arabic: bool) -> list[_Span]:
    """What runs from left to right in a stretch without Arabic letters. Runs that touch are one."""
    taken = ["R"] * len(shown)
    # After an Arabic letter a hyphen parts two numbers; before any, it joins them.
    number = _AFTER_ARABIC if after_arabic else _BEFORE_ARABIC
    for find in (_phrases, _numbers_in_groups, functools.partial(_numbers, number)):
        for start, end in find(
            "".join(c if side == "R" else "\0" for c, side in zip(shown, taken, strict=True))
        ):
            taken[start:end] = "L" * (end - start)
    return [run.span() for run in re.finditer("L+", "".join(taken))]


def _phrases(shown: str) -> Iterator[_Span]:
    for phrase in _PHRASE.finditer(shown):
        start, end = phrase.span()
        # "5 kg" and "kg 5" are shown alike.
        is_quantity = _ENDS_IN_UNIT.match(phrase[0]) and shown[end : end + 1] == " "
        if not is_quantity and (tail := _PHRASE_END.match(shown, end)):
            end = tail.end()
        yield _with_brackets(shown, start, end)


def _numbers_in_groups(shown: str) -> Iterator[_Span]:
    for number in _GROUPED.finditer(shown):
        is_date = re.fullmatch(r"\d\d-\d\d?-\d{4}", number[0])
        if sum(map(str.isdecimal, number[0])) >= _LEAST_PHONE_DIGITS and not is_date:
            yield number.span()
    for number in _THOUSANDS.finditer(shown):
        # A phone number that was typed without a direction mark has its first group, led by a zero, last.
        last = number[0].rpartition(" ")[2]
        if not (last[0] in _ZERO and last.strip(_ZERO) and number[0].count(" ") > 1 and number[0][3] == " "):
            yield number.span()
    yield from (years.span() for years in _YEARS.finditer(shown) if 0 < int(years[2]) - int(years[1]) < 200)


def _numbers(number: re.Pattern[str], shown: str) -> Iterator[_Span]:
    for found in number.finditer(shown):
        ends = _RANGE.fullmatch(found[0])
        # A range rises, so one that falls was set from the right.
        if ends and int(ends[1]) > int(ends[2]) and (len(ends[1]) - len(ends[2]) < 2 or ends[2] == "0"):
            yield from ((found.start() + ends.start(end), found.start() + ends.end(end)) for end in (1, 2))
        else:
            yield found.span()


def _with_brackets(shown: str, start: int, end: int) -> _Span:
    """A phrase takes in the other halves of the brackets and quotes inside it."""
    for _ in range(2):
        for opener, closer in (*CLOSER.items(), "«»"):
            unclosed = shown.count(opener, start, end) - shown.count(closer, start, end)
            end += unclosed > 0 and shown[end : end + 1] == closer
            start -= unclosed < 0 and shown[:start].endswith(opener)
    return start, end

"""A column of numbers is evidence of a cell's form, its digit set and decimals, but never of its value."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.common.stages import Slot, Verdict
from warraq.workers.voting.rules.second_looks import rejudged

_FEWEST_NUMBERS, _USUAL = 2, 0.6
"""A form is the column's if this many cells have it, and this share of them."""
_LOOK_ALIKES = {
    WESTERN_DIGITS: str.maketrans("Oo٥هlI|١ا٩٫", "0000111119,"),
    ARABIC_DIGITS: str.maketrans("•.■ا1lI|Vv8AΛOo0ه9", "٠٠٠١١١١١٧٧٨٨٨٥٥٥٥٩"),
}
_NUMBER = re.compile(r"\(?-?\d+(?:[.,٫٬]\d+)*[%٪]?\)?")
_DECIMALS = re.compile(r"\d([.,٫])(\d{1,2})$")
_UNGROUPED = re.compile(r"(\(?)([^\D0٠]\d{3,})(\)?)")
_GROUPED = re.compile(r"(?:\d{3} )+\d{1,3}")
_LOOK_ALIKE_COST, _SIGN_COST, _SPACE_COST = 12.0, 5.0, 7.0
"""In nats: how much worse than the reading the column's form may suit the image."""
_YEARS, _YEAR_COST = range(1300, 2100), 2.0
_CLAUSE = re.compile(r"[١-٩][٠-٩]?(?:\.[١-٩][٠-٩]?)+\.?|[١-٩][٠-٩]?\.")
_LIKELY_ENOUGH = 0.05
_CHANGED, _ODD = 0.85, 0.6
"""The confidence, at most, of a cell that took its column's form, and of one that keeps another."""


def in_column_form(cells: Sequence[tuple[Verdict, Slot]]) -> list[Verdict]:
    """`cells` are those of one column's body that hold a single word."""
    verdicts = [verdict for verdict, _ in cells]
    for digits in _LOOK_ALIKES:
        if _is_usual(sum(_is_number(verdict.text, digits) for verdict in verdicts), len(cells)):
            verdicts = [_in_digits(verdict, slot, digits) for verdict, slot in cells]
    endings = Counter(
        (found[1], len(found[2])) for verdict in verdicts if (found := _DECIMALS.search(verdict.text))
    )
    for (sign, places), count in endings.items():
        if _is_usual(count, len(cells)):
            verdicts = [
                _with_decimals(verdict, slot, sign, places)
                for verdict, (_, slot) in zip(verdicts, cells, strict=True)
            ]
    return verdicts


def in_groups(verdict: Verdict, slot: Slot) -> Verdict:
    """A number with its thousands set apart, if the reader saw a trace of the thin spaces."""
    if not (found := _UNGROUPED.fullmatch(verdict.text)):
        return verdict
    before, digits, after = found.groups()
    # The vote spells words from the right.
    groups = [digits[max(end - 3, 0) : end] for end in range(len(digits), 0, -3)]
    cost = _YEAR_COST if int(digits) in _YEARS else _SPACE_COST
    return _changed(verdict, slot, before + " ".join(groups) + after, cost) or verdict


def as_clause_numbers(starts: Sequence[Verdict]) -> list[Verdict]:
    """Among the clause numbers that start a block's lines, a dot in doubt is a full stop, and no zero."""
    if sum(bool(_CLAUSE.fullmatch(verdict.text)) for verdict in starts) < _FEWEST_NUMBERS:
        return list(starts)

    def as_clause(verdict: Verdict) -> Verdict:
        for other in verdict.alternatives if not _CLAUSE.fullmatch(verdict.text) else ():
            is_alike = other.text.replace(".", "٠") == verdict.text.replace(".", "٠")
            if is_alike and other.confidence > _LIKELY_ENOUGH and _CLAUSE.fullmatch(other.text):
                return replace(rejudged(verdict, {other.text: _ODD, verdict.text: 1 - _ODD}), reason="column")
        return verdict

    return list(map(as_clause, starts))


def is_grouped(verdicts: Sequence[Verdict]) -> bool:
    """Whether a cell's words are one number whose thousands are set apart by spaces."""
    return len(verdicts) > 1 and bool(
        _GROUPED.fullmatch(" ".join(verdict.text.strip("()") for verdict in verdicts))
    )


def _is_usual(count: int, cells: int) -> bool:
    return count >= max(_FEWEST_NUMBERS, _USUAL * cells)


def _is_number(text: str, digits: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and all(char in digits for char in text if char.isdecimal())


def _in_digits(verdict: Verdict, slot: Slot, digits: str) -> Verdict:
    form = verdict.text.translate(_LOOK_ALIKES[digits])
    if _is_number(verdict.text, digits) or not _is_number(form, digits):
        return verdict
    # A lone ring or upright stroke is the same mark in either script, so the image cannot object.
    return _changed(verdict, slot, form, _LOOK_ALIKE_COST if len(form) == 1 else _SIGN_COST) or verdict


def _with_decimals(verdict: Verdict, slot: Slot, sign: str, places: int) -> Verdict:
    """A lost or misread decimal sign is put back only if the reader saw a trace of it."""
    text = verdict.text
    whole, decimals = text[:-places], text[-places:]
    if not (whole and _NUMBER.fullmatch(text) and decimals.isdecimal()) or whole.endswith(sign):
        return verdict
    forms = [
        whole.rstrip(".,٫٬") + sign + decimals,
        *[whole[:-1] + sign + decimals] * (whole[1:].endswith("٠")),
    ]
    changed = next(filter(None, (_changed(verdict, slot, form, _SIGN_COST) for form in forms)), None)
    return changed or rejudged(verdict, {text: min(verdict.confidence, _ODD)})


def _changed(verdict: Verdict, slot: Slot, form: str, cost: float) -> Verdict | None:
    lattice = slot.readings[0].lattice
    if not lattice or lattice.score(form) < lattice.score(verdict.text) - cost:
        return None
    return replace(rejudged(verdict, {form: _CHANGED, verdict.text: 1 - _CHANGED}), reason="column")

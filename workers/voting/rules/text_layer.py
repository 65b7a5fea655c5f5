"""A PDF's own text as one more reader. It is judged against the pixels a line and a font at a time."""

import itertools
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.common.bidi import MIRRORED
from warraq.common.lattice import Lattice
from warraq.common.order import turned
from warraq.common.stages import Verdict
from warraq.common.text_layer import Agreement, LayerCharacter, differences, letters_of, plain
from warraq.workers.voting.rules.second_looks import rejudged

_SOUND_LINE, _SOUND_FONT = 0.7, 0.85
"""The share of characters on which layer and pixels must agree."""
_PLAUSIBLE, _POSSIBLE = 7.0, 26.0
"""In nats: how much worse than the vote's word the layer's may suit the image.

The second holds where the rest of the page proves that the layer has the letters in question right.
"""
_NEAR_TIE = 2.0
_CONFIRMED, _TAKEN = 0.999, 0.97
_MOST_LIGATURES = 4
_DIGIT_SETS = (WESTERN_DIGITS, ARABIC_DIGITS)
_ALL_DIGITS = WESTERN_DIGITS + ARABIC_DIGITS + PERSIAN_DIGITS


class Witnessed(NamedTuple):
    """A verdict, the reader's lattice under it, and the layer's glyphs there from right to left."""

    verdict: Verdict
    lattice: Lattice | None
    glyphs: Sequence[LayerCharacter]

    @property
    def text(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs)

    @property
    def font(self) -> int:
        return Counter(glyph.font for glyph in self.glyphs).most_common(1)[0][0]


def with_text_layer(lines: Sequence[Sequence[Witnessed]]) -> list[list[Verdict]]:
    by_font: dict[int, list[tuple[str, str]]] = {}
    for word in (word for line in lines for word in line if word.text.strip()):
        by_font.setdefault(word.font, []).append((word.text, word.verdict.text))
    fonts = {font: Agreement.of(pairs) for font, pairs in by_font.items()}
    agreeing = (word for line in lines for word in line if not differences(word.text, word.verdict.text))
    proven = {_identity(glyph) for word in agreeing for glyph in word.glyphs}
    disputes = Counter(identity for line in lines for word in line for identity in _disputed(word))
    # A glyph that is disputed again and again, and never agreed on, is mapped wrongly.
    wrong = {identity for identity, count in disputes.items() if count > 1} - proven
    verdicts = []
    for line in lines:
        is_sound = (
            Agreement.of((word.text, word.verdict.text) for word in line if word.glyphs).share >= _SOUND_LINE
        )
        # A cell is too short to show its own soundness, so its font speaks for it.
        verdicts.append(
            [
                _judged(word, fonts[word.font], proven)
                if word.text.strip() and wrong.isdisjoint(_disputed(word)) and (is_sound or len(line) == 1)
                else word.verdict
                for word in line
            ]
        )
    return verdicts


def _identity(glyph: LayerCharacter) -> tuple[str, int, float]:
    return glyph.text, glyph.font, glyph.width


def _disputed(word: Witnessed) -> set[tuple[str, int, float]]:
    """The glyphs whose letters the pixels do not show."""
    differing = differences(word.text, word.verdict.text)
    return {
        _identity(glyph) for glyph in word.glyphs if not set(letters_of(glyph.text)).isdisjoint(differing)
    }


def _judged(word: Witnessed, font: Agreement, proven: set[tuple[str, int, float]]) -> Verdict:
    """`proven` are the glyphs that stand in some word on which layer and pixels agree."""
    verdict, lattice = word.verdict, word.lattice
    differing = differences(word.text, verdict.text)
    if lattice is None or (differing and (font.share < _SOUND_FONT or any(map(font.is_wrong, differing)))):
        return verdict
    forms = list(dict.fromkeys(_forms(word.glyphs)))
    if verdict.text.replace("ـ", "") in forms and not any(" " in form for form in forms):
        return _settled(verdict, verdict.text, _CONFIRMED)
    cost = {form: lattice.score(verdict.text) - lattice.score(form) for form in forms}
    is_proven = bool(differing) and all(map(font.is_proven, differing)) and _disputed(word) <= proven

    def most_cost(form: str) -> float:
        # A ligature is often mapped to one of its letters alone, and one form of a letter to another letter.
        is_suspect = len(form.replace(" ", "")) < len(verdict.text) or not font.swapped.isdisjoint(differing)
        if is_suspect and not verdict.flags:
            return _NEAR_TIE
        return _POSSIBLE if is_proven and " " not in form else _PLAUSIBLE

    allowed = [form for form in forms if cost[form] < most_cost(form)]
    if not allowed:
        return verdict
    # Where the image allows the layer's spaces, they part words that the print sets too close.
    best = min(allowed, key=lambda form: (" " not in form, cost[form]))
    # Kerning can put the middles of two glyphs in the wrong order.
    if sorted(best) == sorted(verdict.text.replace("ـ", "")):
        return _settled(verdict, verdict.text, _CONFIRMED) if best == verdict.text else verdict
    return _settled(verdict, best, _TAKEN)


def _settled(verdict: Verdict, text: str, confidence: float) -> Verdict:
    settled = rejudged(verdict, {verdict.text: 1 - confidence} | {text: max(confidence, verdict.confidence)})
    flags = tuple(flag for flag in settled.flags if flag not in ("suspect", "unknown"))
    return replace(settled, reason="text-layer", flags=flags)


def _forms(glyphs: Sequence[LayerCharacter]) -> Iterator[str]:
    """What the glyphs may spell, as the vote spells it.

    Producers differ in the order of a ligature's letters, the sides of brackets and the set of digits that
    they store, and some put spaces inside words. The image decides on those.
    """
    pieces = [
        (piece, len(glyph.text) > 1)
        for glyph in glyphs
        if (piece := plain(glyph.text) or " " * glyph.text.isspace())
    ]
    turnable = [
        index
        for index, (piece, is_several) in enumerate(pieces)
        if is_several or (len(piece) > 1 and piece.isascii())
    ]
    choices = [
        (piece, piece[::-1]) if index in turnable[:_MOST_LIGATURES] else (piece,)
        for index, (piece, _) in enumerate(pieces)
    ]
    for chosen in itertools.product(*choices):
        printed = " ".join(unicodedata.normalize("NFC", "".join(chosen)).split())
        for spaced, sides, digits in itertools.product(
            (printed, printed.replace(" ", "")), ({}, MIRRORED), _DIGIT_SETS
        ):
            if spaced.isprintable():
                yield turned(spaced.translate(sides).translate(str.maketrans(_ALL_DIGITS, 3 * digits)))

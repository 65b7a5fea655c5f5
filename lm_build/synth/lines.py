"""Training lines of every kind, in every style, from clean to barely legible."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple, cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.alphabet import LETTERS, NON_JOINER, VOWEL_MARKS, without_marks
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK
from warraq.common.document import Box
from warraq.common.order import typed_direction
from warraq.common.stages import Grey, Span
from warraq.lm_build.reader.labels import ORNAMENTS, to_label
from warraq.lm_build.synth import damage, figures, grounds, wording
from warraq.lm_build.synth.fonts import Face, Typecase, letter_height
from warraq.lm_build.synth.scripts import ForeignType, foreign_types
from warraq.lm_build.synth.surroundings import Stretch, framed, on_a_page
from warraq.lm_build.synth.typeset import DRAWN_SIGNS, RAISED, SetLine, Style, plain_style, set_line
from warraq.lm_build.synth.wording import Corpus

_KINDS = {"prose": 21, "figures": 12, "list": 7, "vowelled": 9, "latin": 9, "cell": 14, "price": 15}
_KINDS |= {
    "honorific": 10,
    "annotated": 5,
    "language": 13,
    "foreign": 4,
    "boxed": 2,
    "variants": 2,
    "ornaments": 1,
}
_AMONG_WORDS = {
    "price": wording.priced,
    "honorific": wording.honoured,
    "annotated": wording.annotated,
    "foreign": wording.foreign,
    "variants": wording.variants,
}
_LANGUAGES = {"fa": 20, "ur": 14, "ckb": 8, "ps": 3, "ota": 2}
_NASTALIQ_SHARES = {"fa": 0.08, "ur": 0.5}
_QURANIC_MARK = re.compile("[\u0670\u06d6-\u06dc\u06df-\u06e1]")
_SHAPED = frozenset(f"{LETTERS}یە")
# These have other languages' letters, and do not join them all.
_ARABIC_ONLY = re.compile("Kacst|Ajrak|UKIJ_Mac")


class Rendered(NamedTuple):
    image: Grey
    text: str
    band: Span
    traits: tuple[Stretch, ...] = ()


def make_line(corpus: Corpus, typecase: Typecase, seed: str) -> Rendered:
    """A line as it would be cut from a page, with its ground and the edges of its neighbours."""
    random = Random(seed)
    rng = np.random.default_rng(random.getrandbits(64))
    kind = random.choices(list(_KINDS), list(_KINDS.values()))[0]
    text, style = any_line(kind, corpus, typecase, random)
    line, underlined = (
        (in_boxes(text, style, random), range(0)) if kind == "boxed" else _emphasised(text, style, random)
    )
    traits = [
        (
            line.bold[n],
            n in underlined,
            word.startswith(RAISED),
            style.face.is_nastaliq if word.isalpha() else None,
        )
        for n, word in enumerate(text.split(" "))
    ]
    above, below = style.band
    cut = framed(damage.ink_of(line.ink), line.baseline - above, above + below, random)
    cut = cut.with_words([(box.left, box.right) for box in line.boxes], traits)
    if len(line.boxes) > 1 and random.random() < 0.1:
        cut = cut.with_wide_gap(random)
    is_narrow = random.random() < 0.12 * (kind != "vowelled")
    stretch = random.uniform(0.72, 0.9) if is_narrow else random.uniform(0.9, 1.2)
    ink = cast(damage.Ink, cv2.resize(cut.ink, None, fx=stretch, fy=1, interpolation=cv2.INTER_LINEAR))
    is_prose = kind in ("prose", "language", "honorific")
    # Where a dot or a mark stands is all that tells a zero from a full stop, or a fatha from a kasra.
    if kind == "prose" and not re.search(r"\d", text) and random.random() < 0.5:
        ink = damage.redotted(ink, style.alef, rng)
    if random.random() < (0.7 if is_prose else 0.35):
        ink = damage.warped(ink, style.alef, rng)
    least_shown = None
    if random.random() < (0.3 if is_prose else 0.5):
        least_shown = 14 if kind in ("vowelled", "honorific") else 9
    image, band = on_a_page(
        replace(cut, ink=ink), style.alef, rng, gently=not is_prose, least_shown=least_shown
    )
    return Rendered(image, to_label(text), band, cut.traits)


def make_non_text(rng: Generator) -> Rendered:
    """A scrap of photograph, border or bare ground, which must read as nothing."""
    shape = (int(rng.integers(40, 80)), int(rng.integers(40, 400)))
    band = round(0.24 * shape[0]), round(0.76 * shape[0])
    if rng.random() < 0.35:
        pattern = list(grounds.PATTERNS.values())[rng.integers(len(grounds.PATTERNS))]
        return Rendered(damage.captured(pattern(shape, shape[0] / 2, rng), shape[0] / 3, rng), "", band)
    tones = (
        damage.clouds(shape, rng.uniform(4, 40), rng)
        + damage.clouds(shape, rng.uniform(1, 4), rng) * rng.random()
    )
    if rng.random() < 0.4:  # A border: one motif, over and over.
        motif = tones[:, : len(tones) // 3]
        tones = np.tile(np.hstack([motif, motif[:, ::-1]]), int(rng.integers(3, 12)))
        reach = round(shape[0] * rng.uniform(0.05, 0.35))
        tones[: shape[0] // 2 - reach] = tones[shape[0] // 2 + reach :] = -9
    sharpness = 1000 if rng.random() < 0.6 else rng.uniform(40, 200)
    image = np.clip(128 + (rng.uniform(-0.5, 2) - tones) * sharpness, 0, 255).astype(np.uint8)
    return Rendered(image, "", band)


def any_line(kind: str, corpus: Corpus, typecase: Typecase, random: Random) -> tuple[str, Style]:
    """Text of this kind, and a style that can draw it. Prose stands in where text or faces are lacking."""
    if kind == "language" and corpus.languages and (line := _in_another_language(corpus, typecase, random)):
        return line
    style = any_style(typecase, random, old_type=kind == "prose")
    if kind == "foreign" and (types := _foreign_types(tuple(typecase.foreign))):
        style = replace(style, foreign=random.choice(random.choice(types)), latin_figures=True)
    elif kind in ("language", "foreign"):
        kind = "prose"
    style = replace(style, latin_figures=True) if kind == "latin" else style
    return drawable(any_text(kind, corpus, random), style), style


def _in_another_language(corpus: Corpus, typecase: Typecase, random: Random) -> tuple[str, Style] | None:
    tag = random.choices(list(corpus.languages), [_LANGUAGES.get(tag, 1) for tag in corpus.languages])[0]
    words = figures.in_digit_set(wording.passage(corpus.languages[tag], random.randint(2, 8), random), random)
    letters = "".join(_SHAPED.intersection("".join(words)))
    is_nastaliq = random.random() < _NASTALIQ_SHARES.get(tag, 0)
    able = [
        face
        for face in typecase.arabic
        if face.is_nastaliq == is_nastaliq and face.draws(letters) and not _ARABIC_ONLY.search(face.family)
    ]
    if not able:
        return None
    style = any_style(typecase, random, old_type=True, among=able)
    style = replace(style, metal_marks=False, kashida=0.0 if is_nastaliq else style.kashida)
    return drawable(RIGHT_TO_LEFT_MARK + " ".join(words), style), style


@functools.lru_cache(maxsize=2)
def _foreign_types(faces: tuple[Face, ...]) -> list[list[ForeignType]]:
    return foreign_types(faces)


def any_text(kind: str, corpus: Corpus, random: Random) -> str:
    """A line's text. A direction mark leads it where its letters would suggest the wrong direction."""
    count = random.randint(1, 3) if random.random() < 0.15 else random.randint(4, 7)
    arabic, direction = wording.passage(corpus.arabic, count, random), "rtl"
    if kind == "prose":
        words = wording.salted(arabic, corpus, random, random.choice((0.0, 0.0, 0.03, 0.1)), oddities=0.08)
        words = wording.with_marks(
            words, random.choice((0, 0, 0, 0, 0, 0, 0.03, 0.03, 0.1, 0.1, 0.3, 0.7)), random
        )
    elif kind == "figures":
        words = wording.salted(arabic[:3], corpus, random, 0.8)
        words = words[:-1] if len(words) > 1 and random.random() < 0.4 else words
        words[-1] += "." * (random.random() < 0.25)
    elif kind == "vowelled":
        words = wording.vowelled(corpus, count, random)
    elif kind == "cell":
        words = wording.cell(corpus, random)
        direction = typed_direction(" ".join(words))
    elif kind in _AMONG_WORDS:
        words = _AMONG_WORDS[kind](arabic[:5], random)
        direction = "ltr" if kind == "foreign" and not any(map(str.isalpha, "".join(words))) else "rtl"
    elif kind == "boxed":
        digits = "".join(random.choices("00123456789", k=random.randint(3, 11)))
        words, direction = figures.in_digit_set([digits], random), "ltr"
    elif kind == "ornaments":
        words = [random.choice(ORNAMENTS)] * count
    elif kind == "list" and random.random() < 0.8:
        words = wording.listed(arabic[:4], random)
    else:
        words, direction = wording.latin(corpus, min(count, 5), random), "ltr"
        if kind == "list":
            words = wording.listed(words, random)
        elif random.random() < 0.08:
            words.insert(random.randint(1, len(words)), arabic[0])
    text = " ".join(words)
    mark = LEFT_TO_RIGHT_MARK if direction == "ltr" else RIGHT_TO_LEFT_MARK
    return text if typed_direction(text) == direction else mark + text


def drawable(text: str, style: Style) -> str:
    """The text without the marks that its face lacks, and the characters that every face lacks."""
    face = style.face
    if not face.draws(VOWEL_MARKS[:-1]):
        text = without_marks(text)
    text = text if face.draws("ٱ") else text.replace("ٱ", "ا")
    text = _QURANIC_MARK.sub(lambda mark: mark[0] * face.draws(mark[0]), text)
    faces = (face, style.latin, *style.spare)
    invisible = f" {LEFT_TO_RIGHT_MARK}{RIGHT_TO_LEFT_MARK}{NON_JOINER}{RAISED}"
    kept = (
        c for c in text if c in invisible or c in DRAWN_SIGNS or any(c in one.characters for one in faces)
    )
    return " ".join(word for word in "".join(kept).split() if word.strip(invisible)) or "ا"


def any_style(
    typecase: Typecase, random: Random, old_type: bool = False, among: Sequence[Face] = ()
) -> Style:
    families = typecase.families
    if among:
        face = random.choices(among, [typecase.weights[f.family] / len(families[f.family]) for f in among])[0]
    else:
        face = random.choice(families[random.choices(list(families), list(typecase.weights.values()))[0]])
    # Most text is not bold, though half of the faces are.
    if face.is_bold and not among and random.random() < 0.4:
        face = min(families[face.family], key=lambda other: (abs(other.weight - 400), other.is_slanted))
    size = round(random.choice((20, 27)) / letter_height(face.path, "ا"))
    return replace(
        plain_style(face, typecase, size, random),
        space=random.choice((0.18, 0.24) * old_type + (0.3, 0.3, 0.4, 0.4, 0.5, 0.8)),
        kashida=random.choice((0, 0, 0, 0, 0.08, 0.35)),
        ligatures=random.random() < 0.4,
        metal_marks=old_type and random.random() < 0.3,
        letter_gap=random.choice((0, 0, 0, 0, -0.04, 0.08, 0.15)) * old_type,
        spaced_punctuation=random.random() < 0.3,
        latin_scale=random.choice((0.8, 0.95, 0.95, 1.1)),
        latin_figures=random.random() < 0.4,
        figure_scale=random.choice((1, 1, 1, 0.75, 0.85, 1.12)),
        figure_tracking=random.choice((0, 0, 0, 0, -0.04, 0.08, 0.16)),
    )


def _emphasised(text: str, style: Style, random: Random) -> tuple[SetLine, range]:
    """The line, now and then with words in bold or underlined, and which are underlined."""
    count = text.count(" ") + 1

    def some_words(chance: float) -> range:
        if random.random() >= chance:
            return range(0)
        return range(count) if random.random() < 0.25 else range(*sorted(random.sample(range(count + 1), 2)))

    line = set_line(text, style, random, some_words(0.2 * (style.face.is_bold is False)))
    if not (underlined := some_words(0.06)):
        return line, underlined
    box = Box.around(line.boxes[n] for n in underlined)
    row = line.baseline + round(style.alef * random.uniform(0.1, 0.6))
    thick = max(1, round(style.alef * random.uniform(0.03, 0.09)))
    ink = np.pad(line.ink, ((0, max(0, row + thick - len(line.ink))), (0, 0)))
    ink[max(row, 0) : max(row + thick, 0), box.left : box.right] = 255
    return replace(line, ink=ink), underlined


def in_boxes(number: str, style: Style, random: Random) -> SetLine:
    """A form's row of boxes with one character in each. They are one word."""
    glyphs = [set_line(char, style, random) for char in number.lstrip(LEFT_TO_RIGHT_MARK)]
    wide = max(round(style.alef * random.uniform(1.1, 2.5)), 4 + max(glyph.ink.shape[1] for glyph in glyphs))
    tall, apart = (
        round(style.alef * random.uniform(1.4, 2.6)),
        round(style.alef * random.choice((0, 0, 0, 0.25))),
    )
    baseline, thick = round(tall / 2 + 0.4 * style.alef) + 2, random.randint(1, 2)
    ink, teeth = (
        np.zeros((tall + 5, len(glyphs) * (wide + apart) - apart + 5), np.uint8),
        random.random() < 0.2,
    )
    darkness = random.choice((255, 255, 140))
    for left in range(2, ink.shape[1] - wide, wide + apart):
        cv2.rectangle(ink, (left, 2), (left + wide, 2 + tall), darkness, thick)
    ink[: round(0.65 * tall) * teeth] = 0
    for place, glyph in enumerate(glyphs):
        left = 2 + place * (wide + apart) + (wide - glyph.ink.shape[1]) // 2
        target = ink[max(baseline - glyph.baseline, 0) :, left:][: len(glyph.ink), : glyph.ink.shape[1]]
        np.maximum(target, glyph.ink[: len(target)], out=target)
    return SetLine(ink, baseline, [Box(0, 0, ink.shape[1], len(ink))], [None])

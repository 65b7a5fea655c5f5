"""The words of a drawn page, as HTML: phrases, paragraphs, numbers, and the markers of lists and headings."""

import bz2
import html
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.lm_build.synth import figures
from warraq.lm_build.synth.wording import passage

_TO_ARABIC = str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS)
_SOURCES = {
    "corpus/wikipedia": 0.05,
    "corpus/modern-books": 0.04,
    "corpus/classical": 0.04,
    "corpus-more/laws": 0.3,
}
_HALVES = " ... "
_ORDINALS = "الأول الثاني الثالث الرابع الخامس السادس السابع الثامن التاسع العاشر"
_IN_TURN = "أولا ثانيا ثالثا رابعا خامسا سادسا سابعا ثامنا تاسعا عاشرا"
_LETTERS = "أ ب ج د هـ و ز ح ط ي"
_DIVISIONS = ("الكتاب الباب الفصل الجزء الوحدة", "الفصل المبحث القسم الدرس المحور", "المطلب الفرع المسألة")

Poem = Sequence[Sequence[str]]
"""Verses, each in two halves."""


@dataclass(frozen=True)
class Library:
    """Paragraphs of Arabic by their sources, Latin ones, and poems."""

    arabic: Sequence[Sequence[str]]
    latin: Sequence[str]
    poems: Sequence[Poem]

    @staticmethod
    def of(data: Path) -> "Library":
        def lines(name: str) -> list[str]:
            return bz2.decompress((data / f"{name}.txt.bz2").read_bytes()).decode().splitlines()

        random = Random(0)
        arabic = [
            [
                line[:1500]
                for line in lines(name)
                if random.random() < share and len(line) > 60 and _HALVES not in line
            ]
            for name, share in _SOURCES.items()
        ]
        runs = itertools.groupby(
            lines("corpus/classical"), lambda line: line.count(_HALVES) == 1 and len(line) < 90
        )
        poems = [[line.split(_HALVES) for line in run][:30] for is_verse, run in runs if is_verse]
        latin = [
            line for name in ("english", "french") for line in lines(f"corpus-more/{name}") if len(line) > 30
        ]
        return Library(arabic, latin, [poem for poem in poems if len(poem) > 1])


class Wording:
    """One page's: it keeps to one source and, as a rule, to one set of digits."""

    def __init__(self, library: Library, random: Random, is_latin: bool = False) -> None:
        self.library, self.random, self.is_latin = library, random, is_latin
        self._source = library.latin if is_latin else random.choice(library.arabic)
        self._digits = _TO_ARABIC if not is_latin and random.random() < 0.5 else {}
        self._terms = 0 if is_latin else random.choice((0, 0, 0, 0.02, 0.1))
        self._is_punctuated = random.random() < 0.92

    def digits(self, text: object) -> str:
        return str(text).translate(self._digits)

    def phrase(self, fewest: int, most: int) -> str:
        """Words without punctuation."""
        count = self.random.randint(fewest, most)
        words = re.findall(r"[^\W\d_]+", " ".join(self._words(2 * count + 4)))[:count]
        return " ".join(words) or "نص"

    def latin_phrase(self, fewest: int, most: int) -> str:
        return Wording(self.library, self.random, is_latin=True).phrase(fewest, most).title()

    def running(self, count: int, ends: bool = True) -> list[str]:
        """Running text, which most often ends as a sentence does."""
        words = [html.escape(self.digits(word)) for word in self._words(count)]
        if not self._is_punctuated:
            return [bare for word in words if (bare := word.strip(".،:؛"))] or words
        ending = self.random.choices((".", " .", "", ":", "؟", "،"), (24, 5, 3, 2, 1, 1))[0]
        words[-1] = words[-1].rstrip(".،:؛,") + ending * ends
        return words

    def sentence(self, fewest: int, most: int, ends: bool = True) -> str:
        return " ".join(self.running(self.random.randint(fewest, most), ends))

    def poem(self, verses: int) -> Poem:
        poems = self.random.choices(self.library.poems, k=1 + 4 * verses)
        longest = max(poems, key=lambda poem: min(len(poem), verses))[:verses]
        return [[html.escape(half) for half in verse] for verse in longest]

    def number(self) -> str:
        return html.escape(self.digits(figures.number(self.random)))

    def date(self) -> str:
        day, month, year = (
            self.random.randint(1, 28),
            self.random.randint(1, 12),
            self.random.randint(1990, 2030),
        )
        return self.digits(self.random.choice((f"{year}/{month}/{day}", f"{day:02}/{month:02}/{year}")))

    def amount(self, places: int, decimals: int = 0, thousands: str = ",") -> str:
        value = 10 ** self.random.uniform(max(0, places - 3), places)
        return self.digits(f"{value:,.{decimals}f}".replace(",", thousands))

    def markers(self, form: str, first: int = 1) -> "itertools.chain[str]":
        """Endless. In `form`, # is a number, @ a letter, and ~ a word such as "firstly"."""

        def marker(count: int) -> str:
            letter = chr(ord("a") + (count - 1) % 26) if self.is_latin else _LETTERS.split()[(count - 1) % 10]
            word = str(count) if self.is_latin else _IN_TURN.split()[(count - 1) % 10]
            return self.digits(form.replace("#", str(count))).replace("@", letter).replace("~", word)

        return itertools.chain(map(marker, itertools.count(first)))

    def heading(self, level: int, numbering: str) -> str:
        """`numbering` is "none", "decimal", "words" or "marker". Levels count from 0."""
        random, title = self.random, self.phrase(1, self.random.choice((3, 5, 5, 12)))
        title += f" {self.latin_phrase(1, 3)}" * (random.random() < 3 * self._terms)
        lead = ""
        if numbering == "decimal":
            counts = [str(random.randint(1, 7)) for _ in range(level + random.randint(1, 2))]
            lead = self.digits(random.choice(".-").join(counts)) + random.choice(("", "", ".", "-"))
        elif numbering == "words" and not self.is_latin:
            lead = f"{random.choice(_DIVISIONS[level].split())} {random.choice(_ORDINALS.split())}"
            lead, title = random.choice(((f"{lead}:", title), (lead, f"<br>{title}"), (lead, "")))
        elif numbering != "none":
            lead = next(self.markers(random.choice(("#-", "#.", "~:", "@-", "(#)")), random.randint(1, 6)))
        return f"{lead} {title}{random.choice(('',) * 9 + (':', ':', ' :', '؟', '.'))}"

    def reference(self) -> str:
        """What a footnote says."""
        random, page = self.random, self.digits(self.random.randint(1, 900))
        if random.random() < 0.12:
            return f'<bdi dir="ltr">{self.latin_phrase(3, 14)}, p. {random.randint(1, 300)}.</bdi>'
        if self.is_latin or random.random() < 0.4:
            return self.sentence(1, random.choice((5, 14, 60)))
        lead = random.choice(("", "", "انظر: ", "المصدر السابق، ", "أخرجه ", "في الأصل: ", "راجع "))
        return lead + self.phrase(1, 7) + random.choice((f"، ص {page}.", f" ({self.digits(3)}/{page}).", "."))

    def _words(self, count: int) -> list[str]:
        words = passage(self._source, count, self.random)
        return [self.latin_phrase(1, 2) if self.random.random() < self._terms else word for word in words]

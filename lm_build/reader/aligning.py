"""Finding each line's words in a page's plain transcription, whatever the order of the lines."""

import bisect
import itertools
import re

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from warraq.common.alphabet import VOWEL_MARKS
from warraq.common.arabic import fold
from warraq.lm_build.reader.labels import from_transcription

_MOST_ERRORS = 0.4
_SHORT_LINE = 10
_SPACED_QUOTES = re.compile(r'" ([^"\n]+?) "')
_SPACED_NUMBER = re.compile(r"\d [-/]|[-/] \d|\d[.,:] \d")


class Transcription:
    def __init__(self, text: str, trusts_punctuation: bool) -> None:
        self._trusts_punctuation = trusts_punctuation
        self._words = from_transcription(_SPACED_QUOTES.sub(r'"\1"', text)).split()
        skeletons = [_skeleton(word) for word in self._words]
        self._letters = "".join(skeletons)
        self._starts = [0, *itertools.accumulate(map(len, skeletons))]

    def label_for(self, reading: str) -> str | None:
        """The transcribed words that a line read as `reading` shows, or None where that is unsure."""
        letters = _skeleton(reading)
        found = fuzz.partial_ratio_alignment(letters, self._letters) if len(letters) > 2 else None
        if found is None:
            return None
        first, last = (
            bisect.bisect_left(self._starts, place) for place in (found.dest_start, found.dest_end)
        )
        spans = [
            (start, end)
            for start in range(max(0, first - 2), first + 2)
            for end in range(max(start + 1, last - 2), min(last + 2, len(self._words)) + 1)
        ]
        if not spans:
            return None

        def distance(span: tuple[int, int]) -> tuple[int, int]:
            text = " ".join(self._words[span[0] : span[1]])
            return Levenshtein.distance(letters, _skeleton(text)), Levenshtein.distance(
                fold(reading), fold(text)
            )

        start, end = min(spans, key=distance)
        label = " ".join(self._words[start:end])
        return label if self._agrees(reading, label) else None

    def _agrees(self, reading: str, label: str) -> bool:
        read, typed = _skeleton(reading), _skeleton(label)
        allowed = _MOST_ERRORS * len(read) if len(read) >= _SHORT_LINE else len(read) // 7
        if Levenshtein.distance(read, typed) > allowed:
            return False
        # Letters that only one side has would teach the reader to drop or to invent text.
        for edit in Levenshtein.opcodes(read, typed):
            at_an_end = edit.src_start == 0 or edit.src_end == len(read)
            if abs((edit.src_end - edit.src_start) - (edit.dest_end - edit.dest_start)) >= 3 - at_an_end:
                return False
        # Old archives hold some numbers backwards.
        if any(number not in read and number[::-1] in read for number in re.findall(r"\d{2,}", typed)):
            return False
        if self._trusts_punctuation:
            return True
        starts_alike = reading[0].isalnum() == label[0].isalnum()
        return starts_alike and _marks(reading) <= _marks(label) and not _SPACED_NUMBER.search(label)


def _skeleton(text: str) -> str:
    return "".join(str(int(c)) if c.isdecimal() else c for c in fold(text) if c.isalnum() and c != "ـ")


def _marks(text: str) -> int:
    return sum(not (c.isalnum() or c in f" {VOWEL_MARKS}") for c in text)

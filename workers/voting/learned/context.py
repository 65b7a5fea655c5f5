"""A page as the learned voter sees it: each slot in its context, and the candidates for it."""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from warraq.common.arabic import BREAK
from warraq.common.lattice import Lattice
from warraq.common.options import Options
from warraq.common.stages import SECOND, Slot
from warraq.workers.voting.baselines.simple import commonest
from warraq.workers.voting.learned.confusions import Confusions
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.paths import Path, folded, likely_paths
from warraq.workers.voting.words import Parts, advanced, following, parse

RARE = 30
_SURE = 0.97
_SURE_WORDS_ASSUMED = 5
_NON_JOINING = "ادذرزوة"
_SHALLOW, _MIDDLING, _DEEP = 4.5, 7.0, 10.0


class Candidate(NamedTuple):
    text: str
    origin: str
    """Where it came from; the verdict's reason if it wins."""
    slots: int = 1


@dataclass
class SlotContext:
    slot: Slot
    text: str
    read: Parts
    history: tuple[str, ...]
    after: tuple[str, ...]
    at_edge: bool
    starts_line: bool
    next: "SlotContext | None" = None
    """The next slot of the same line, if nothing but a space lies between them."""
    bigrams: tuple[int, int] = (0, 0)
    """How often the word was seen after the one before it, and before the one after it."""
    paths: dict[str, Path] = field(default_factory=dict)
    """What the first reading's lattice may say, by key."""
    second_paths: dict[str, Path] = field(default_factory=dict)
    """The same for the second look's, which comes next among the readings if it read the word."""
    confidence: float = 0.0
    """The reader's own. A lattice also knows of letters that it nearly read, which no glyph shows."""

    @property
    def is_sure(self) -> bool:
        return not self.paths or self.confidence > _SURE

    @functools.cached_property
    def lattices(self) -> list[Lattice]:
        return [folded(reading.lattice) for reading in self.slot.readings if reading.lattice]


class PageContext:
    """The slots of a page in their contexts, what is known about it as a whole, and the means to judge it."""

    def __init__(
        self, lines: Sequence[Sequence[Slot]], lexicon: Lexicon, confusions: Confusions, options: Options
    ) -> None:
        self.lexicon, self.confusions, self.options = lexicon, confusions, options
        self.uses_context = options.uses("context")
        self.places = _places(lines)
        for place in self.places:
            self._examine(place)
        keys = [place.read.key for place in self.places if lexicon.covers(place.read.key)]
        self.counts: Counter[str] = Counter()
        """How often each word is surely on the page: a misreading that repeats must not vouch for itself."""
        if options.uses("document-frequency"):
            self.counts.update(place.read.key for place in self.places if place.is_sure)
        # Both start from what is usual, so that a page of three words is not judged by them alone.
        self.unknown_share = (sum(not lexicon.count(key) for key in keys) + 1.5) / (len(keys) + 20)
        self.run_together_share = (sum(map(self._is_two_words, keys)) + 0.1) / (len(keys) + 20)
        """Tight old type leaves spaces out all over a page, and then a split is the likelier."""
        doubts = [1 - place.confidence for place in self.places]
        self.mean_doubt = sum(doubts) / (len(doubts) + _SURE_WORDS_ASSUMED)

    def doubt_around(self, place: SlotContext) -> float:
        """The page's mean doubt without this word's own, which weighs much on a short page."""
        return self.mean_doubt - (1 - place.confidence) / (len(self.places) + _SURE_WORDS_ASSUMED)

    def _is_two_words(self, key: str) -> bool:
        count = self.lexicon.count
        return count(key) < RARE and any(
            key[cut - 1] in _NON_JOINING and self.lexicon.model.count(key[:cut], key[cut:]) > count(key)
            for cut in range(2, len(key) - 1)
        )

    def _examine(self, place: SlotContext) -> None:
        key = place.read.key
        place.bigrams = self.seen(place.history[-1], key), self.seen(key, place.after[0])
        place.confidence = next((r.confidence for r in place.slot.readings if r.text == place.text), 0.0)
        if lattice := place.slot.readings[0].lattice:
            # The better a word suits its place, the likelier a rival must be to matter.
            common = self.lexicon.count(key) >= RARE
            place.paths = likely_paths(
                lattice, _SHALLOW if all(place.bigrams) else _MIDDLING if common else _DEEP
            )
            if key in place.paths:
                place.confidence = math.exp(place.paths[key].log_prob)
            for reading in place.slot.readings[1:2]:
                if reading.lattice and reading.source.endswith(SECOND):
                    place.second_paths = likely_paths(reading.lattice, _SHALLOW if common else _MIDDLING)

    def log_prob(self, history: tuple[str, ...], tokens: tuple[str, ...]) -> float:
        if self.uses_context:
            return self.lexicon.log_prob(history, tokens)
        return sum(self.lexicon.model.log_prob(token) for token in tokens if token != BREAK)

    def affinity(self, first: str, second: str, seen: int) -> float:
        """ln of how much more often than by chance two words met. A conjunction on the first is no bar."""
        if not self.uses_context:
            return 0.0
        count = self.lexicon.count
        if not seen and first[0] in "وف" and count(first[1:]) > count(first):
            first, seen = first[1:], self.seen(first[1:], second)
        return math.log((seen + 1) / (count(first) * count(second) / self.lexicon.model.total + 1))

    def seen(self, *tokens: str) -> int:
        """The count of a bigram or trigram."""
        return self.lexicon.model.count(*tokens) if self.uses_context else 0


def text_as_read(slot: Slot) -> str:
    """The line reader's first reading, or else the majority."""
    first = slot.readings[0]
    return first.text if first.lattice or len(slot.readings) == 1 else commonest(slot.readings)


def _places(lines: Sequence[Sequence[Slot]]) -> list[SlotContext]:
    slots = [slot for line in lines for slot in line]
    texts = list(map(text_as_read, slots))
    parts = list(map(parse, texts))
    tokens = [part.tokens for part in parts]
    places: list[SlotContext] = []
    history: tuple[str, ...] = (BREAK,)
    for line in lines:
        for column, slot in enumerate(line):
            n = len(places)
            at_edge = column in (0, len(line) - 1)
            places.append(
                SlotContext(slot, texts[n], parts[n], history, following(tokens, n + 1), at_edge, column == 0)
            )
            history = advanced(history, tokens[n])
            if column and not parts[n - 1].trailing and not parts[n].leading:
                places[n - 1].next = places[n]
    return places

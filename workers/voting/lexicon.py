"""The words that count as known: the language model's, and those of the user's list."""

import functools
from collections.abc import Iterable
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common import arabic
from warraq.common.arabic import BREAK
from warraq.common.ngram import NgramModel, open_model
from warraq.common.options import Options
from warraq.common.resources import WORDS_FILE
from warraq.common.text_files import read_text
from warraq.workers.voting.letters import LetterModel

# A listed word weighs as much as one that turns up once in 30,000 words.
_LISTED_COUNT, _LISTED_LOG_PROB = 1000, -10.3
_REAL, _ATTESTED = 10, 20

_PROCLITICS = frozenset(
    conjunction + rest
    for conjunction in ("", "و", "ف")
    for rest in ("", "ال", "بال", "كال", "لل", "ب", "ك", "ل", "س")
)
ENCLITICS = ("", "ه", "ها", "هم", "هما", "هن", "ك", "كم", "كما", "نا", "ني", "ي", "ا", "ات", "ين", "ون", "ة")
_SHORTEST_STEM = 3


class Lexicon:
    def __init__(self, model: NgramModel, listed: Iterable[str] = ()) -> None:
        self.model = model
        self.listed = {arabic.key(word): arabic.bare(word) for word in listed}
        self._listed_keys = sorted(self.listed)
        self._is_arabic = sum(map(arabic.is_arabic_word, common := model.frequent(9))) * 2 >= len(common)
        self.count = functools.lru_cache(maxsize=1 << 17)(self._count)
        self.stem_count = functools.lru_cache(maxsize=1 << 15)(self._stem_count)
        self.near = functools.lru_cache(maxsize=1 << 11)(self._near)
        self._log_prob = functools.lru_cache(maxsize=1 << 16)(
            self._log_prob_with_list if self.listed else model.log_prob
        )
        self.familiarity = functools.lru_cache(maxsize=1 << 15)(self._familiarity)
        self.covers = functools.lru_cache(maxsize=1 << 15)(self._covers)

    @functools.cached_property
    def _letters(self) -> LetterModel:
        return LetterModel(self.model)

    def is_known(self, key: str) -> bool:
        """Whether this is a known word, or a well-attested one with clitics."""
        return self.count(key) > 0 or self.stem_count(key) >= _ATTESTED

    def is_real(self, key: str) -> bool:
        """Whether this very word was seen too often to be a typing slip in the corpus."""
        return self.count(key) >= _REAL

    def _covers(self, key: str) -> bool:
        """Whether `key` is letters of the model's own script. Nothing else is ever corrected."""
        letters = key.replace(" ", "")
        return arabic.is_arabic_word(letters) if self._is_arabic else letters.isalpha()

    def spelling(self, key: str) -> str:
        return " ".join(self.listed.get(word) or self.model.spelling(word) for word in key.split(" "))

    def is_listed(self, key: str) -> bool:
        """Whether the user's list holds this word, with or without clitics."""
        return bool(self.listed) and (key in self.listed or any(stem in self.listed for stem in stems(key)))

    def log_prob(self, history: tuple[str, ...], tokens: Iterable[str]) -> float:
        """ln P(tokens | history). A break that follows another costs nothing."""
        total = 0.0
        for token in tokens:
            if token != BREAK:
                total += self._log_prob(token, *history)
                history = (history[-1], token)
            elif history[-1] != BREAK:
                total += self._log_prob(token, *history)
                history = (token,)
        return total

    def _count(self, key: str) -> int:
        count = self.model.count(key)
        return max(count, _LISTED_COUNT) if self.is_listed(key) else count

    def _log_prob_with_list(self, token: str, *history: str) -> float:
        log_prob = self.model.log_prob(token, *history)
        return max(log_prob, _LISTED_LOG_PROB) if self.is_listed(token) else log_prob

    def _familiarity(self, key: str) -> tuple[int, int, float]:
        """A word's count, that of its stem, and if it is unknown, the log probability of its letters."""
        count = self.count(key)
        if count >= _ATTESTED or not self.covers(key):
            return count, count, 0.0
        return count, max(count, self.stem_count(key)), 0.0 if count else self._letters.log_prob(key)

    def _stem_count(self, key: str) -> int:
        """The count of the commonest word that gives `key` by taking clitics."""
        return max(map(self.count, stems(key)), default=0)

    def _near(self, key: str, distance: int, limit: int | None = None) -> list[tuple[str, int]]:
        """Known words within `distance` edits, with their distances, nearest first."""
        listed = process.extract(key, self._listed_keys, scorer=Levenshtein.distance, score_cutoff=distance)
        found = {word: int(edits) for word, edits, _ in listed} | dict(self.model.near(key, distance, limit))
        return sorted(found.items(), key=lambda item: item[1])


def stems(key: str) -> list[str]:
    """What is left of a word without its conjunction, preposition, article, pronoun or ending."""
    suffixes = [suffix for suffix in ENCLITICS if key.endswith(suffix)]
    found = []
    for prefix in (key[:length] for length in range(5) if key[:length] in _PROCLITICS):
        for suffix in suffixes:
            stem = key[len(prefix) : len(key) - len(suffix)]
            if len(stem) >= _SHORTEST_STEM and stem != key:
                found.append(stem)
                if prefix.endswith("لل"):
                    found.append("ال" + stem)
                if suffix and stem.endswith("ت"):
                    found.append(stem[:-1] + "ة")
    return found


def open_lexicon(options: Options) -> Lexicon:
    """The lexicon for these options, made once in each process and again when a file of it changes."""
    learnt = Path(options.model, WORDS_FILE) if options.model else None
    lists = (Path(options.words) if options.words else None, learnt if learnt and learnt.is_file() else None)
    return _lexicon(open_model(options.lm), tuple((path, modified(path)) for path in lists if path))


def modified(path: str | Path | None) -> int | None:
    """When a file last changed, as a cache key; whoever reads a missing file reports it."""
    return Path(path).stat().st_mtime_ns if path and Path(path).exists() else None


@functools.lru_cache(maxsize=4)
def _lexicon(model: NgramModel, lists: tuple[tuple[Path, int | None], ...]) -> Lexicon:
    chunks = (chunk for path, _ in lists for chunk in read_text(path).split())
    tokens = (token for chunk in chunks for token in arabic.printed_tokens(chunk))
    return Lexicon(model, (token for token in tokens if token and token.isalpha()))

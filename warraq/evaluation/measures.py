"""What counts as a word and as an error."""

from collections import Counter
from dataclasses import astuple, dataclass

from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import fold, scored_words
from warraq.common.ngram import NgramModel

MEASURES = ("wer", "cer", "nwer", "missed")


@dataclass(frozen=True)
class Errors:
    """The size of a transcription and an output's errors against it. Pages add up."""

    words: int = 0
    characters: int = 0
    word_edits: int = 0
    character_edits: int = 0
    non_words: int = 0
    missed_words: int = 0

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))

    def rate(self, measure: str) -> float | None:
        """One of MEASURES in per cent, or None for a transcription without words."""
        errors, size = {
            "wer": (self.word_edits, self.words),
            "cer": (self.character_edits, self.characters),
            "nwer": (self.non_words, self.words),
            "missed": (self.missed_words, self.words),
        }[measure]
        return 100 * errors / size if size else None


def count_errors(truth: str, output: str, strict: bool = False, lexicon: NgramModel | None = None) -> Errors:
    """Without a lexicon, no word counts as a non-word."""
    wanted, read = scored_words(truth, strict), scored_words(output, strict)
    wanted_text = " ".join(wanted)
    # A hint makes the search widen from the diagonal, which keeps a whole book in one file quick.
    return Errors(
        words=len(wanted),
        characters=len(wanted_text),
        word_edits=Levenshtein.distance(wanted, read, score_hint=64),
        character_edits=Levenshtein.distance(wanted_text, " ".join(read), score_hint=64),
        non_words=sum(not word.isdecimal() and not lexicon.count(fold(word)) for word in read)
        if lexicon
        else 0,
        missed_words=(Counter(wanted) - Counter(read)).total(),
    )

"""Correcting bare text from any OCR engine, and leaving every other character where it was."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from warraq.common import arabic
from warraq.common.errors import SettingError
from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.voting.correction import two_bigram
from warraq.workers.voting.learned import decision as learned
from warraq.workers.voting.learned.context import PageContext
from warraq.workers.voting.learned.model import open_head
from warraq.workers.voting.lexicon import open_lexicon

METHODS = ("learned", "two-bigram")

# A word also ends at punctuation that an Arabic letter follows without a space.
_WORD = re.compile(r"\S+?(?:(?=\s|\Z)|(?<=[^\W\d_][.,;:!?،؛؟()\[\]«»\"/-])(?=[ء-ي\ufb50-\ufefc]))")
_LINE_END = re.compile("\r\n|[\n\r\v\f\x85\u2028\u2029]")
_PASSAGE_WORDS = 400


class Word(NamedTuple):
    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Finding:
    """A word that was changed or flagged. Lines and columns count from 1, in the text as it was given."""

    line: int
    column: int
    start: int
    end: int
    verdict: Verdict


def correct_text(text: str, options: Options | None = None, method: str = "learned") -> str:
    """`text` with its misread words corrected. Spacing, punctuation and other words stay exactly."""
    return apply(text, review_text(text, options or Options(), method))


def review_text(text: str, options: Options, method: str = "learned") -> Iterator[Finding]:
    """What is worth changing or checking, in order."""
    if method not in METHODS:
        raise SettingError(f"method cannot be {method!r}; choose from {', '.join(METHODS)}")
    lexicon = open_lexicon(options)
    line, line_start, position = 1, 0, 0
    for passage in _passages(text):
        words = [word for run in passage for word in run]
        if method == "two-bigram":
            verdicts = two_bigram.correct([word.text for word in words], lexicon)
        else:
            head = open_head(options, "text")
            verdicts = learned.vote(PageContext(_slots(passage), lexicon, head.confusions, options), head)
        index = 0
        for verdict in verdicts:
            start, end = words[index].start, words[index + verdict.slots - 1].end
            index += verdict.slots
            if verdict.flags:
                for line_end in _LINE_END.finditer(text, position, start):
                    line, line_start = line + 1, line_end.end()
                position = start
                yield Finding(line, start - line_start + 1, start, end, verdict)


def apply(text: str, findings: Iterable[Finding]) -> str:
    pieces: list[str] = []
    position = 0
    for finding in findings:
        if "corrected" in finding.verdict.flags:
            pieces += text[position : finding.start], finding.verdict.text
            position = finding.end
    return "".join(pieces) + text[position:]


def text_slots(text: str) -> list[list[Slot]]:
    """A page of text as the vote's input."""
    return _slots([run for passage in _passages(text) for run in passage])


def _slots(runs: Sequence[Sequence[Word]]) -> list[list[Slot]]:
    return [[Slot((SlotReading("", word.text, 1.0),)) for word in run] for run in runs]


def _passages(text: str) -> Iterator[list[list[Word]]]:
    """About a page at a time, cut after a clause, in runs of words that only a single space parts."""
    runs: list[list[Word]] = []
    count = 0
    for match in _WORD.finditer(text):
        if not runs or text[runs[-1][-1].end : match.start()] != " ":
            runs.append([])
        runs[-1].append(Word(*match.span(), match[0]))
        count += 1
        if count >= 2 * _PASSAGE_WORDS or (count >= _PASSAGE_WORDS and arabic.ends_clause(match[0][-1])):
            yield runs
            runs, count = [], 0
    if runs:
        yield runs

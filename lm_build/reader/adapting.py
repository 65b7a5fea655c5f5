"""Adapt the reader to a book by training it on its own corrected readings, and keep it only if it gains."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from warraq.common.arabic import key, split_affixes
from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import READER_FILE, WORDS_FILE
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.samples import Sample
from warraq.lm_build.reader.sure_words import PageLesson
from warraq.lm_build.reader.training import train
from warraq.lm_build.reader.tuning import with_rendered
from warraq.workers.recognition.line_reader import open_line_reader, reader_file
from warraq.workers.recognition.reader import spelt, split_words
from warraq.workers.voting.lexicon import Lexicon, open_lexicon

_FEWEST_RUNS = 30
_MOST_STEPS, _STEPS_FOR_A_RUN = 600, 0.6
_RATE = 6e-4
_KEPT_OUT = 4
"""One page in this many judges the result."""
_STANDARD_ERRORS = 2
"""By which the gain must show. On clean print, training only shuffles the few errors about."""
_RECURRING = 3
"""An unknown word that recurs on this many pages is taken for a name or a term."""

Report = Callable[[str], None]


def adapt_reader(lessons: Sequence[PageLesson], options: Options, folder: Path, report: Report) -> None:
    """Write folder/reader.onnx if it reads more known words than the reader of `options` does."""
    judging = [line for lesson in lessons[1::_KEPT_OUT] for line in lesson.lines]
    taught = [run for n, lesson in enumerate(lessons) if n % _KEPT_OUT != 1 for run in lesson.runs]
    if len(lessons) < _KEPT_OUT or len(taught) < _FEWEST_RUNS:
        report(f"too little to adapt to: it takes {_KEPT_OUT} pages and {_FEWEST_RUNS} lines that read well")
        return
    torch.manual_seed(0)
    network, checkpoint = export.load(reader_file(options.model)), folder / "reader.checkpoint"
    known = set(network.alphabet)
    mixture = with_rendered([run for run in taught if known.issuperset(run.text)], report)
    steps = min(_MOST_STEPS, round(_STEPS_FOR_A_RUN * len(taught)))
    train(network, mixture, Schedule(steps, _RATE, 2e-5, 0.0), checkpoint, "0")
    export.save(network, trial := folder / "trial.onnx", mixture)
    lexicon = open_lexicon(options)
    gains = [
        _known_letters(line, str(trial), lexicon) - _known_letters(line, options.model, lexicon)
        for line in judging
    ]
    helps = sum(gains) > _STANDARD_ERRORS * math.hypot(*gains)
    if helps:
        trial.replace(folder / READER_FILE)
    report(
        f"the adapted reader reads {'more' if helps else 'no more'} known words on the pages kept out"
        + ", so the reader stays as it was" * (not helps)
    )
    trial.unlink(missing_ok=True)
    checkpoint.unlink()


def learn_words(lessons: Sequence[PageLesson], folder: Path, earlier: str) -> None:
    """Write the folder's word list: the `earlier` one, and the unknown words that recur."""
    pages = Counter(word for lesson in lessons for word in set(lesson.unknown_words))
    recurring = sorted(word for word, count in pages.items() if count >= _RECURRING)
    with replacing(folder / WORDS_FILE) as temporary:
        temporary.write_text("".join(f"{word}\n" for word in (*earlier.split(), *recurring)), "utf-8")


def _known_letters(line: Sample, model: str | None, lexicon: Lexicon) -> int:
    """Counted in letters, so that a reader gains nothing by breaking words into short known ones."""
    words = split_words(open_line_reader(model).read(line.image, line.rows).glyphs)
    keys = (key(split_affixes(spelt(word))[1]) for word in words)
    return sum(len(own) - 1 for own in keys if lexicon.covers(own) and lexicon.is_known(own))

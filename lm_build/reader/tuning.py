"""Training the reader on a user's own print."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import torch
from rapidfuzz.distance import Levenshtein
from tqdm import tqdm

from warraq.common.alphabet import ALPHABET
from warraq.common.errors import InputError, ModelError
from warraq.common.resources import READER_FILE, shipped
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.ground_truth import Truth, cut_samples
from warraq.lm_build.reader.labels import folding, printed_labels
from warraq.lm_build.reader.network import Network
from warraq.lm_build.reader.samples import Mixture, Sample
from warraq.lm_build.reader.training import train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.wording import Corpus
from warraq.workers.recognition.line_reader import open_line_reader, reader_file

_FEWEST_LINES = 10
# Rendered lines in between keep the reader from forgetting other type, digits and Latin.
_RENDERED_SHARE = 0.25


@dataclass(frozen=True)
class ErrorRates:
    words: float
    characters: float

    def __str__(self) -> str:
        return f"WER {self.words:.2%}, CER {self.characters:.2%}"


def train_reader(
    truths: Sequence[Truth],
    folder: Path,
    *,
    base: str | None,
    from_scratch: bool,
    steps: int,
    unreliable: frozenset[str],
    seed: int,
    report: Callable[[str], None],
) -> None:
    """Write folder/reader.onnx, and report the error before and after on lines kept out of training."""
    open_line_reader(base)
    samples = [
        s
        for truth in tqdm(truths, "cutting lines", disable=None)
        for s in cut_samples(truth, base, unreliable)
    ]
    check_enough(samples)
    Random(seed).shuffle(samples)
    kept_out = min(500, max(2, len(samples) // 10))
    checked, taught = samples[:kept_out], samples[kept_out:]
    share = sum(len(s.text.split()) for s in samples) / sum(len(truth.text.split()) for truth in truths)
    report(f"{len(taught)} lines to learn from, {kept_out} to check on: {min(share, 1):.0%} of the words")
    before = error_rates(base, checked)
    report(f"before: {before}")
    tune(taught, folder, base, steps, from_scratch=from_scratch, seed=seed, report=report)
    after = error_rates(str(folder), checked)
    report(f"after:  {after}")
    if after.characters > before.characters:
        report("the new reader is worse on these lines; check the transcriptions, or add more")


def check_enough(samples: Sequence[Sample]) -> None:
    if len(samples) < _FEWEST_LINES:
        raise InputError(
            f"only {len(samples)} lines match their transcriptions, and training needs {_FEWEST_LINES}; "
            "add pages, or give line images, PAGE or ALTO"
        )


def tune(
    taught: Sequence[Sample],
    folder: Path,
    base: str | None,
    steps: int,
    *,
    from_scratch: bool = False,
    seed: int = 0,
    report: Callable[[str], None],
    on_step: Callable[[int], object] | None = None,
) -> None:
    """Write folder/reader.onnx. The same call goes on from its last checkpoint."""
    torch.manual_seed(seed)
    network = Network(ALPHABET) if from_scratch else export.load(reader_file(base))
    typed = {char for sample in taught for char, _ in printed_labels(sample.text)}
    if unknown := sorted(typed - set(network.alphabet)):
        network.learn_characters("".join(unknown))
    # A letter that the user transcribes is one that the user wants to get.
    network.foreign_letters = "".join(char for char in network.foreign_letters if char not in typed)
    schedule = Schedule(steps, 3e-3, 2e-5, 0.9) if from_scratch else Schedule(steps, 6e-4, 2e-5, 0.0)
    run = repr((base, schedule, seed, [(sample.text, sorted(sample.unreliable)) for sample in taught]))
    checkpoint = folder / f"{hashlib.sha256(run.encode()).hexdigest()[:12]}.checkpoint"
    if checkpoint.exists():
        report(f"going on from {checkpoint}")
    mixture = with_rendered(taught, report)
    train(network, mixture, schedule, checkpoint, str(seed), on_step)
    export.save(network, folder / READER_FILE, mixture)
    checkpoint.unlink()


def error_rates(model: str | None, samples: Sequence[Sample]) -> ErrorRates:
    """Of the reader alone, punctuation included and vowel marks aside."""
    reader = open_line_reader(model)
    word_edits = character_edits = 0
    for sample in samples:
        same = folding(sample.unreliable)
        read = (
            "".join(glyph.char for glyph in reader.read(sample.image, sample.rows).glyphs)
            .strip()
            .translate(same)
        )
        truth = "".join(char for char, _ in printed_labels(sample.text)).translate(same)
        word_edits += Levenshtein.distance(read.split(), truth.split())
        character_edits += Levenshtein.distance(read, truth)
    words, characters = (
        sum(len(s.text.split()) for s in samples),
        sum(len(printed_labels(s.text)) for s in samples),
    )
    return ErrorRates(word_edits / words, character_edits / characters)


def with_rendered(taught: Sequence[Sample], report: Callable[[str], None]) -> Mixture:
    text = [sample.text for sample in taught] + shipped("sample.txt").read_text("utf-8").splitlines()
    try:
        return Mixture(taught, _RENDERED_SHARE, Corpus.of(text), find_fonts())
    except ModelError as error:
        report(f"training on your lines alone, so other print will read worse: {error}")
        return Mixture(taught)

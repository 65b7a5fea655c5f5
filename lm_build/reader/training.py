"""What the line reader learns from a batch."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, ctc_loss

from warraq.common.alphabet import LETTERS, MARK_GROUPS, TRAITS, VOWEL_MARKS
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, MIRRORED, RIGHT_TO_LEFT_MARK
from warraq.lm_build.learning import Schedule, fast_arithmetic, fit
from warraq.lm_build.reader.labels import folding, printed_labels
from warraq.lm_build.reader.network import Design, Network, Packed, packed
from warraq.lm_build.reader.samples import Mixture, Sample, batches

_BEARABLE_LOSS = 0.25
_IGNORED = -100
_TRAITS_WEIGHT = 0.03
"""Each character has several steps and four traits, which must not outweigh it."""
_MARK_CLASSES = {group: number for number, group in enumerate(MARK_GROUPS)}

_Labels = list[tuple[str, str]]


def train(
    network: Network,
    mixture: Mixture,
    schedule: Schedule,
    checkpoint: Path,
    seed: str,
    on_step: Callable[[int], object] | None = None,
) -> None:
    """Train `network` in place, going on from `checkpoint` if it exists."""
    stream = functools.partial(_lessons, mixture, network.alphabet, network.design)
    fit(network, stream, functools.partial(lesson_loss, network), schedule, checkpoint, seed, on_step)


class Lesson(NamedTuple):
    """A batch, with all that can be worked out before the network sees it."""

    strips: Packed
    samples: Sequence[Sample]
    labels: list[_Labels]

    @staticmethod
    def of(batch: Sequence[Sample]) -> "Lesson":
        return Lesson(packed([s.image for s in batch]), batch, [printed_labels(s.text) for s in batch])


def _lessons(mixture: Mixture, alphabet: str, design: Design, seed: str) -> Iterator[Lesson]:
    """An older reader's alphabet cannot spell every rendered line."""
    known = set(alphabet + VOWEL_MARKS + LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK)
    for batch in batches(mixture, design.strip, seed):
        if kept := [
            sample for sample in batch if known.issuperset(sample.text + sample.text.translate(MIRRORED))
        ]:
            yield Lesson.of(kept)


def lesson_loss(network: Network, lesson: Lesson) -> Tensor:
    """CTC loss per character. Where a transcription is unreliable, any character of the group is right."""
    (strips, batch, labels), frames = lesson, network.design.frames_per_step
    with fast_arithmetic():
        logits, mark_logits, trait_logits = network(strips.pixels, strips.lines)
    edges = [edge * frames for steps in strips.steps for edge in (steps.start, steps.stop)]
    lines = logits.float().softmax(-1).split(np.diff([*edges, len(logits)]).tolist())[::2]
    losses = torch.stack(
        [_line_loss(*line, network.alphabet) for line in zip(lines, batch, labels, strict=True)]
    )
    # Illegible and mistyped lines would drown the rest, so a line's loss levels off above the batch's usual.
    sizes = torch.tensor([len(own) + 10 for own in labels])
    bearable = sizes * max(_BEARABLE_LOSS, 2 * float((losses.detach() / sizes).median()))
    total = (bearable * torch.log1p(losses / bearable)).sum()
    if mark_logits is not None:
        wanted = np.full(len(mark_logits), _IGNORED)
        for steps, line, sample, own in zip(strips.steps, lines, batch, labels, strict=True):
            if "marks" not in sample.unreliable:
                by_frame = _mark_targets(line.detach().numpy().argmax(-1), own, network.alphabet)
                wanted[steps] = by_frame.reshape(-1, frames).max(axis=1)
        total = total + cross_entropy(
            mark_logits.float(), torch.from_numpy(wanted), ignore_index=_IGNORED, reduction="sum"
        )
    if trait_logits is not None:
        truth = torch.from_numpy(_trait_targets(lesson, len(trait_logits)))
        total = total + _TRAITS_WEIGHT * binary_cross_entropy_with_logits(
            trait_logits.float(), truth.nan_to_num(), (~truth.isnan()).float(), reduction="sum"
        )
    return total / max(sum(map(len, labels)), 100)


def _line_loss(probabilities: Tensor, sample: Sample, labels: _Labels, alphabet: str) -> Tensor:
    """CTC sees only the line's own characters, and one class for all the rest, which is many times faster."""
    classes = _classes(alphabet, sample.unreliable)
    own, target = np.unique(
        [0, *(classes[alphabet.index(char) + 1] for char, _ in labels)], return_inverse=True
    )
    places = np.full(len(classes), len(own))
    places[own] = np.arange(len(own))
    grouping = torch.zeros(len(classes), len(own) + 1)
    grouping[np.arange(len(classes)), places[classes]] = 1
    line = (probabilities @ grouping + 1e-20).log()
    lengths = torch.tensor(len(line)), torch.tensor(len(labels))
    return ctc_loss(line, torch.from_numpy(target[1:]), *lengths, reduction="sum", zero_infinity=True)


def _trait_targets(lesson: Lesson, steps: int) -> npt.NDArray[np.float32]:
    """Traits are taught wherever a word lies. Where they are not known the target is NaN."""
    wanted = np.full((steps, len(TRAITS)), np.nan, np.float32)
    for line, sample in zip(lesson.strips.steps, lesson.samples, strict=True):
        own = wanted[line]
        for start, end, traits in sample.traits:
            own[int(start * len(own)) : int(end * len(own)) + 1] = np.array(traits, np.float32)
    return wanted


def _mark_targets(path: npt.NDArray[np.intp], labels: _Labels, alphabet: str) -> npt.NDArray[np.intp]:
    """Marks are taught at the frames where the best path has their letters right."""
    wanted = np.full(len(path), _IGNORED)
    edges = np.flatnonzero(np.diff(path, prepend=-1, append=-1))
    runs = [(start, end) for start, end in itertools.pairwise(edges) if path[start]]
    read = "".join(alphabet[path[start] - 1] for start, _ in runs)
    for same in Levenshtein.opcodes(read, "".join(char for char, _ in labels)).as_matching_blocks():
        for (start, end), (char, marks) in zip(
            runs[same.a :], labels[same.b : same.b + same.size], strict=False
        ):
            if char in LETTERS and marks in _MARK_CLASSES:
                wanted[start:end] = _MARK_CLASSES[marks]
    return wanted


@functools.cache
def _classes(alphabet: str, unreliable: frozenset[str]) -> list[int]:
    """For each class, the class that it counts as."""
    return [0, *(alphabet.index(char) + 1 for char in alphabet.translate(folding(unreliable, alphabet)))]

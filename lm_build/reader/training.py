"""What the line reader learns from a batch."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import numpy.typing as npt
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor
from torch.nn.functional import cross_entropy, ctc_loss

from warraq.common.alphabet import LETTERS, MARK_GROUPS
from warraq.lm_build.learning import Schedule, fast_arithmetic, fit
from warraq.lm_build.reader.labels import folding, printed_labels
from warraq.lm_build.reader.network import Network, packed
from warraq.lm_build.reader.samples import Mixture, Sample, batches

_BEARABLE_LOSS = 0.25
_IGNORED = -100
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
    stream = functools.partial(_writable_batches, mixture, network.alphabet)
    fit(network, stream, functools.partial(batch_loss, network), schedule, checkpoint, seed, on_step)


def _writable_batches(mixture: Mixture, alphabet: str, seed: str) -> Iterator[list[Sample]]:
    """An older reader's alphabet cannot spell every rendered line."""
    known = set(alphabet)
    for batch in batches(mixture, seed):
        if kept := [s for s in batch if known.issuperset(char for char, _ in printed_labels(s.text))]:
            yield kept


def batch_loss(network: Network, batch: Sequence[Sample]) -> Tensor:
    """CTC loss per character. Where a transcription is unreliable, any character of the group is right."""
    strips, labels = packed([sample.image for sample in batch]), [printed_labels(s.text) for s in batch]
    with fast_arithmetic():
        logits, mark_logits = network(strips.pixels, strips.inside)
    log_probabilities = logits.float().log_softmax(-1)
    edges = [edge for frames in strips.frames for edge in (frames.start, frames.stop)]
    lines = log_probabilities.split(np.diff([*edges, len(logits)]).tolist())[::2]
    losses = torch.stack(
        [_line_loss(*line, network.alphabet) for line in zip(lines, batch, labels, strict=True)]
    )
    # Illegible and mistyped lines would drown the rest, so a line's loss levels off above the batch's usual.
    sizes = torch.tensor([len(own) + 10 for own in labels])
    bearable = sizes * max(_BEARABLE_LOSS, 2 * float((losses.detach() / sizes).median()))
    total = (bearable * torch.log1p(losses / bearable)).sum()
    if mark_logits is not None:
        best, wanted = log_probabilities.detach().numpy().argmax(-1), np.full(len(logits), _IGNORED)
        for frames, sample, own in zip(strips.frames, batch, labels, strict=True):
            if "marks" not in sample.unreliable:
                wanted[frames] = _mark_targets(best[frames], own, network.alphabet)
        total = total + cross_entropy(
            mark_logits.float(), torch.from_numpy(wanted), ignore_index=_IGNORED, reduction="sum"
        )
    return total / max(sum(map(len, labels)), 100)


def _line_loss(line: Tensor, sample: Sample, labels: _Labels, alphabet: str) -> Tensor:
    classes = _classes(alphabet, sample.unreliable)
    if sample.unreliable:
        line = (torch.zeros_like(line).index_add(1, torch.tensor(classes), line.exp()) + 1e-20).log()
    target = torch.tensor([classes[alphabet.index(char) + 1] for char, _ in labels], dtype=torch.long)
    return ctc_loss(
        line, target, torch.tensor(len(line)), torch.tensor(len(target)), reduction="sum", zero_infinity=True
    )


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

"""The training loop, with checkpoints."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import torch
from torch import Tensor
from tqdm import tqdm

from warraq.common.files import replacing
from warraq.common.order import to_print_order
from warraq.lm_build.reader.labels import folding
from warraq.lm_build.reader.network import Network, as_input
from warraq.lm_build.reader.optimiser import Muon
from warraq.lm_build.reader.samples import Mixture, Sample, batches
from warraq.workers.processes import usable_cores
from warraq.workers.recognition.strip import FRAME_WIDTH

_CHECKPOINT_STEPS = 100
_WARM_UP_STEPS = 60
_BEARABLE_LOSS = 0.25
# The batches are too small to keep more busy.
_MOST_THREADS = 8


@dataclass(frozen=True)
class Schedule:
    """A learning rate that runs straight from `first_rate` to `last_rate`."""

    steps: int
    first_rate: float
    last_rate: float
    settled_after: float = 1.0
    """The share of the steps after which normalisation uses fixed statistics, as it does in reading."""

    def rate(self, step: int) -> float:
        warm = min(1.0, (step + 1) / min(_WARM_UP_STEPS, self.steps / 5))
        return warm * (self.first_rate + (self.last_rate - self.first_rate) * step / self.steps)


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Tiny gradients are many times slower to compute with. The switch affects the whole thread."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_denormals()
def train(network: Network, mixture: Mixture, schedule: Schedule, checkpoint: Path, seed: str) -> None:
    """Train `network` in place, going on from `checkpoint` if it exists."""
    torch.set_num_threads(min(usable_cores(), _MOST_THREADS))
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    named = dict(network.named_parameters())
    hidden = [name for name in named if name.endswith("conv.weight")][1:]
    optimisers = [
        Muon([named[name] for name in hidden], weight_decay=0.08),
        torch.optim.AdamW(
            [named[name] for name in named if name not in hidden], betas=(0.9, 0.98), weight_decay=0
        ),
    ]
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        done = saved["step"]
        network.load_state_dict(saved["network"])
        for optimiser, state in zip(optimisers, saved["optimisers"], strict=True):
            optimiser.load_state_dict(state)

    stream = itertools.islice(batches(mixture, f"{seed}/{done}"), max(0, schedule.steps - done))
    progress = tqdm(stream, "training", schedule.steps, initial=done, unit="step", mininterval=2)
    recent = None
    for step, batch in enumerate(progress, done):
        network.train(step < schedule.settled_after * schedule.steps)
        loss = batch_loss(network, batch)
        network.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = schedule.rate(step)
            optimiser.step()
        recent = loss.item() if recent is None else 0.98 * recent + 0.02 * loss.item()
        progress.set_postfix_str(f"loss {recent:.3f}", refresh=False)
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == schedule.steps:
            states = [optimiser.state_dict() for optimiser in optimisers]
            with replacing(checkpoint) as temporary:
                torch.save(
                    {"step": step + 1, "network": network.state_dict(), "optimisers": states}, temporary
                )


def batch_loss(network: Network, batch: Sequence[Sample]) -> Tensor:
    """CTC loss per character. Where a transcription is unreliable, any character of the group is right."""
    widths = [sample.image.shape[1] for sample in batch]
    log_probabilities = network(as_input([sample.image for sample in batch])).log_softmax(-1)

    lines, targets = [], []
    for line, sample in zip(log_probabilities, batch, strict=True):
        classes = _classes(network.alphabet, sample.unreliable)
        if sample.unreliable:
            line = (torch.zeros_like(line).index_add(1, torch.tensor(classes), line.exp()) + 1e-20).log()
        lines.append(line)
        targets.append([classes[network.alphabet.index(char) + 1] for char in to_print_order(sample.text)])
    flat = torch.tensor([label for target in targets for label in target], dtype=torch.long)
    frames, lengths = [width // FRAME_WIDTH for width in widths], [len(target) for target in targets]
    losses = torch.nn.functional.ctc_loss(
        torch.stack(lines, 1),
        flat,
        torch.tensor(frames),
        torch.tensor(lengths),
        reduction="none",
        zero_infinity=True,
    )
    # Illegible and mistyped lines would drown the rest, so a line's loss levels off above the batch's usual.
    sizes = torch.tensor(lengths) + 10
    bearable = sizes * max(_BEARABLE_LOSS, 2 * float((losses.detach() / sizes).median()))
    return (bearable * torch.log1p(losses / bearable)).sum() / max(len(flat), 100)


@functools.cache
def _classes(alphabet: str, unreliable: frozenset[str]) -> list[int]:
    """For each class, the class that it counts as."""
    return [0, *(alphabet.index(char) + 1 for char in alphabet.translate(folding(unreliable)))]

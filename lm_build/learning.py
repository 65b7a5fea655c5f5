"""The training loop that the networks share, with checkpoints."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, IterableDataset
from tqdm import tqdm

from warraq.common.files import replacing
from warraq.lm_build.optimiser import Muon
from warraq.workers.processes import usable_cores

_CHECKPOINT_STEPS = 100
_WARM_UP_STEPS = 60
# The batches are too small to keep more busy.
_MOST_THREADS = 8

Batch = TypeVar("Batch")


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


@dataclass(frozen=True)
class _Stream(IterableDataset[Batch], Generic[Batch]):
    batches: Callable[[str], Iterator[Batch]]
    seed: str

    def __iter__(self) -> Iterator[Batch]:
        return self.batches(self.seed)


def fast_arithmetic() -> AbstractContextManager[Any]:
    """bfloat16 where the CPU has it. Elsewhere it is emulated, and far slower than float."""
    return torch.autocast("cpu", torch.bfloat16, enabled=_has_bfloat16())


def _has_bfloat16() -> bool:
    return torch.cpu._is_avx512_bf16_supported()


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Tiny gradients are many times slower to compute with. The switch affects the whole thread."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_denormals()
def fit(
    network: nn.Module,
    batches: Callable[[str], Iterator[Batch]],
    loss_of: Callable[[Batch], Tensor],
    schedule: Schedule,
    checkpoint: Path,
    seed: str,
    on_step: Callable[[int], object] | None = None,
    hidden: Sequence[Tensor] = (),
) -> None:
    """Train `network` in place on the batches of a seed, going on from `checkpoint` if it exists.

    Muon trains the `hidden` weights, by default those of every convolution but the first, and AdamW the rest.
    """
    # One core makes the batches while the others learn from them. Without bfloat16 it would mostly wait.
    makers = min(1, usable_cores() - 1)
    torch.set_num_threads(min(usable_cores() - makers * _has_bfloat16(), _MOST_THREADS))
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    hidden = hidden or [own for name, own in network.named_parameters() if name.endswith("conv.weight")][1:]
    rest = [own for own in network.parameters() if all(own is not other for other in hidden)]
    optimisers = [Muon(hidden, weight_decay=0.08), torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0)]
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        done = saved["step"]
        network.load_state_dict(saved["network"])
        for optimiser, state in zip(optimisers, saved["optimisers"], strict=True):
            optimiser.load_state_dict(state)

    loader = DataLoader(
        _Stream(batches, f"{seed}/{done}"),
        batch_size=None,
        num_workers=makers,
        collate_fn=_unchanged,
        prefetch_factor=48 if makers else None,
    )
    stream = itertools.islice(loader, max(0, schedule.steps - done))
    progress = tqdm(
        stream, "training", schedule.steps, initial=done, unit="step", mininterval=2, disable=None
    )
    recent = None
    for step, batch in enumerate(progress, done):
        network.train(step < schedule.settled_after * schedule.steps)
        loss = loss_of(batch)
        network.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = schedule.rate(step)
            with fast_arithmetic():
                optimiser.step()
        recent = loss.item() if recent is None else 0.98 * recent + 0.02 * loss.item()
        progress.set_postfix_str(f"loss {recent:.3f}", refresh=False)
        if on_step:
            on_step(step + 1)
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == schedule.steps:
            states = [optimiser.state_dict() for optimiser in optimisers]
            progress_so_far = {"step": step + 1, "loss": recent}
            with replacing(checkpoint) as temporary:
                torch.save(
                    progress_so_far | {"network": network.state_dict(), "optimisers": states}, temporary
                )


def _unchanged(batch: Any) -> Any:
    return batch

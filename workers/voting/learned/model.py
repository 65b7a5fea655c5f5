"""The voter's file, voter.json: versioned plain data, with one head for each kind of input."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import VOTER_FILE, shipped
from warraq.workers.voting.learned.confusions import Confusions
from warraq.workers.voting.learned.evidence import CONFIDENCE_INPUTS, DECISION_INPUTS, RANKER_INPUTS
from warraq.workers.voting.learned.network import Network
from warraq.workers.voting.lexicon import modified

FORMAT = "warraq.voter"
VERSION = 1
KINDS = ("lattice", "readings", "text")
"""The line reader's lattices; any reader's words with confidences; bare text."""


@dataclass(frozen=True)
class Head:
    confusions: Confusions
    ranker: Network
    decision: Network
    confidence: Network
    context_weight: float
    """How far the ranker's score moves with the n-gram log probability."""
    shape_weight: float
    keeps_misprints: bool = False
    """The shipped heads do. One that was fitted to a user's pages follows that user's transcriptions."""


class _StoredNetwork(msgspec.Struct):
    """Weights by the name of their input, so that a later release can add inputs."""

    weights: dict[str, list[float]]
    """For "bias" and each input: its linear weight, then its weight in each hidden unit."""
    outputs: list[float]


class _StoredHead(msgspec.Struct):
    ranker: _StoredNetwork
    decision: _StoredNetwork
    confidence: _StoredNetwork
    context_weight: float
    shape_weight: float
    misread: dict[str, dict[str, int]]
    printed: dict[str, int]


class _StoredVoter(msgspec.Struct):
    format: str
    version: int
    heads: dict[str, msgspec.Raw] = {}


def voter_path(options: Options) -> Path:
    own = Path(options.model) / VOTER_FILE if options.model else None
    return own if own and own.exists() else shipped(VOTER_FILE)


def open_head(options: Options, kind: str) -> Head:
    """The head of the user's model folder, or else the shipped one. Raises ModelError."""
    path = voter_path(options)
    head = _head(path, modified(path), kind) or _head(shipped(VOTER_FILE), None, kind)
    if head is None:
        raise ModelError(f"{shipped(VOTER_FILE)} has no {kind} head; reinstall Warraq")
    return head


def save_heads(heads: Mapping[str, Head], path: Path) -> None:
    """Write these heads into the file at `path`, keeping its others."""
    stored = _read(path) if path.exists() else {}
    stored |= {kind: msgspec.Raw(msgspec.json.encode(_store(head))) for kind, head in heads.items()}
    with replacing(path) as temporary:
        temporary.write_bytes(
            msgspec.json.encode(_StoredVoter(FORMAT, VERSION, stored), order="sorted") + b"\n"
        )


def _read(path: Path) -> dict[str, msgspec.Raw]:
    try:
        voter = msgspec.json.decode(path.read_bytes(), type=_StoredVoter)
    except OSError as error:
        raise ModelError(f"cannot read the voter {path}: {error.strerror}; check its rights") from error
    except (msgspec.DecodeError, UnicodeError) as error:
        raise _damaged(path, error) from error
    if voter.format != FORMAT:
        raise _damaged(path, f"its format is {voter.format!r}")
    if voter.version > VERSION:
        raise ModelError(f"{path}: voter version {voter.version} is too new; upgrade Warraq")
    return voter.heads


@functools.lru_cache(maxsize=8)
def _head(path: Path, _modified: int | None, kind: str) -> Head | None:
    if (raw := _read(path).get(kind)) is None:
        return None
    try:
        head = msgspec.json.decode(raw, type=_StoredHead)
        return Head(
            Confusions(head.misread, head.printed),
            _network(head.ranker, RANKER_INPUTS),
            _network(head.decision, DECISION_INPUTS),
            _network(head.confidence, CONFIDENCE_INPUTS),
            head.context_weight,
            head.shape_weight,
            keeps_misprints=path == shipped(VOTER_FILE),
        )
    except (msgspec.DecodeError, ValueError) as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, cause: object) -> ModelError:
    return ModelError(f"{path} is not a usable voter: {cause}; make it again with `warraq train`")


def _network(stored: _StoredNetwork, inputs: tuple[str, ...]) -> Network:
    unused = [0.0] * (1 + len(stored.outputs))
    weights = np.array([stored.weights.get(name, unused) for name in ("bias", *inputs)], np.float32)
    return Network(weights[:, 0], np.vstack([np.array(stored.outputs, np.float32), weights[:, 1:]]).T)


def _store(head: Head) -> _StoredHead:
    def stored(network: Network, inputs: tuple[str, ...]) -> _StoredNetwork:
        weights = np.vstack([network.linear, network.units[:, 1:]]).T.astype(float).round(4).tolist()
        outputs = network.units[:, 0].astype(float).round(4).tolist()
        return _StoredNetwork(dict(zip(("bias", *inputs), weights, strict=True)), outputs)

    return _StoredHead(
        stored(head.ranker, RANKER_INPUTS),
        stored(head.decision, DECISION_INPUTS),
        stored(head.confidence, CONFIDENCE_INPUTS),
        round(head.context_weight, 4),
        round(head.shape_weight, 4),
        {seen: dict(truths) for seen, truths in head.confusions.misread.items()},
        dict(head.confusions.printed),
    )

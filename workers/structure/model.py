"""The structure model's file, and its beliefs about a sheet."""

import functools
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from warraq.common.errors import ModelError
from warraq.common.files import replacing
from warraq.common.rect import Rect
from warraq.common.resources import STRUCTURE_FILE, model_file
from warraq.workers.structure.features import Indices, Numbers, block_pairs, graph_of, usual_size
from warraq.workers.structure.network import precedence, relate
from warraq.workers.structure.relations import CELL_TRAITS, RELATIONS
from warraq.workers.structure.sheet import Sheet

MODEL_FORMAT, MODEL_VERSION = "warraq.structure", 1
_REMEDY = "give --model a folder written by `warraq train`"


@dataclass(frozen=True)
class Beliefs:
    """Chances, with a row for each fragment."""

    kinds: Numbers
    openings: Numbers
    cell_traits: dict[str, Numbers]
    neighbours: Indices
    relations: dict[str, Numbers]
    states: Numbers


@dataclass(frozen=True)
class StructureModel:
    weights: dict[str, Numbers]
    vocabulary: dict[str, int]
    """Words and shapes of words, by their rows in the table of tokens. Row 0 is for all others."""

    def beliefs(self, sheet: Sheet) -> Beliefs:
        graph = graph_of(sheet, self.vocabulary)
        logits = relate(self.weights, *graph, np.ones((1, len(sheet.fragments)), np.float32))
        return Beliefs(
            _softmax(logits.kinds),
            _softmax(logits.openings),
            dict(zip(CELL_TRAITS, _sigmoid(logits.cell_traits).T, strict=True)),
            graph.neighbours,
            dict(zip(RELATIONS, np.moveaxis(_sigmoid(logits.relations), -1, 0), strict=True)),
            logits.states,
        )

    def precedence(self, sheet: Sheet, states: Numbers, boxes: Sequence[Rect]) -> Numbers:
        """For each two blocks, the chance that the first is read before the second."""
        pairs = block_pairs(boxes, sheet.rules or (), usual_size(sheet.fragments))
        return _sigmoid(precedence(self.weights, states, pairs))

    def save(self, path: Path) -> None:
        about = {"format": MODEL_FORMAT, "version": MODEL_VERSION, "vocabulary": self.vocabulary}
        arrays = {name: values.astype(np.float16) for name, values in self.weights.items()}
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, about=np.array(json.dumps(about)), **arrays)

    @staticmethod
    def load(path: Path) -> "StructureModel":
        try:
            with np.load(path, allow_pickle=False) as stored:
                about = json.loads(str(stored["about"]))
                if about["format"] != MODEL_FORMAT:
                    raise ModelError(f"{path}: not a Warraq structure model; {_REMEDY}")
                if about["version"] > MODEL_VERSION:
                    raise ModelError(
                        f"{path}: structure model version {about['version']} is too new; upgrade Warraq"
                    )
                weights = {name: stored[name].astype(np.float32) for name in stored.files if name != "about"}
                return StructureModel(weights, about["vocabulary"])
        except OSError as error:
            raise ModelError(f"{path}: {error.strerror}; {_REMEDY}") from error
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise ModelError(f"{path}: damaged, or not a model; {_REMEDY}") from error


def open_structure_model(model: str | None) -> StructureModel:
    path = model_file(model, STRUCTURE_FILE)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> StructureModel:
    return StructureModel.load(path)


def _sigmoid(logits: Numbers) -> Numbers:
    return np.asarray((1 + np.tanh(logits / 2)) / 2, np.float32)


def _softmax(logits: Numbers) -> Numbers:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True), np.float32)

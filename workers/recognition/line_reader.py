"""Our own trained reader, run by ONNX Runtime."""

import functools
import itertools
from pathlib import Path

import numpy as np
import numpy.typing as npt

from warraq.common.errors import ModelError
from warraq.common.lattice import BLANK, Frame, Lattice
from warraq.common.resources import READER_FILE, VOTER_FILE, shipped
from warraq.common.stages import Glyph, Grey, Span
from warraq.workers.recognition.reader import Seen
from warraq.workers.recognition.strip import make_strip

MODEL_FORMAT = "warraq.reader"
MODEL_VERSION = 2
_WORTH_LISTING = 2e-4

Probabilities = npt.NDArray[np.float32]
Columns = npt.NDArray[np.float64]


class LineReader:
    def __init__(self, path: Path) -> None:
        import onnxruntime
        from onnxruntime.capi import onnxruntime_pybind11_state as failures

        settings = onnxruntime.SessionOptions()
        settings.intra_op_num_threads = settings.inter_op_num_threads = 1
        # Every line has its own width, so a memory plan would never be used twice.
        settings.enable_mem_pattern = False
        settings.log_severity_level = 4
        remedy = "give --model a folder written by `warraq train`"
        try:
            self._session = onnxruntime.InferenceSession(
                path.read_bytes(), settings, ["CPUExecutionProvider"]
            )
        except OSError as error:
            raise ModelError(f"{path}: {error.strerror}; {remedy}") from error
        except (
            failures.InvalidProtobuf,
            failures.InvalidArgument,
            failures.InvalidGraph,
            failures.Fail,
        ) as error:
            raise ModelError(f"{path}: damaged, or not a model; {remedy}") from error
        about = self._session.get_modelmeta().custom_metadata_map
        if about.get("format") != MODEL_FORMAT:
            raise ModelError(f"{path}: not a Warraq reader; {remedy}")
        if int(about["version"]) > MODEL_VERSION:
            raise ModelError(f"{path}: reader version {about['version']} is too new; upgrade Warraq")
        self._classes = [BLANK, *about["alphabet"]]

    def read(self, image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0) -> Seen:
        # Lines go through one by one: padding them into a batch would let neighbours change a result.
        strip = make_strip(image, band, zoom, stretch)
        pixels = strip.pixels[None, None].astype(np.float32) / 255
        probabilities = self._session.run(None, {"strip": pixels})[0][0, 0]
        columns = strip.columns()
        return Seen(self._best_path(probabilities, columns), self._lattice(probabilities, columns))

    def _best_path(self, probabilities: Probabilities, columns: Columns) -> tuple[Glyph, ...]:
        best = probabilities.argmax(axis=1)
        edges = np.concatenate(([True], best[1:] != best[:-1], [True])).nonzero()[0]
        starts, ends = edges[:-1], edges[1:]
        peaks = np.maximum.reduceat(probabilities[np.arange(len(best)), best], starts).astype(float).round(4)
        printed = best[starts] > 0
        chars = map(self._classes.__getitem__, best[starts][printed].tolist())
        return tuple(
            map(Glyph, chars, columns[(starts + ends - 1)[printed] // 2].tolist(), peaks[printed].tolist())
        )

    def _lattice(self, probabilities: Probabilities, columns: Columns) -> Lattice:
        listed = np.flatnonzero(probabilities > _WORTH_LISTING)
        places, labels = np.divmod(listed, len(self._classes))
        # A run of certain blanks says no more than its two ends do.
        telling = np.zeros(len(probabilities) + 2, bool)
        telling[[0, -1]] = telling[places[labels > 0] + 1] = True
        kept = telling[:-2] | telling[1:-1] | telling[2:]
        chances = probabilities.ravel()[listed].astype(float).round(5)
        frames: list[Frame] = [{} for _ in range(len(kept))]
        for place, label, chance in zip(places.tolist(), labels.tolist(), chances.tolist(), strict=True):
            frames[place][self._classes[label]] = chance
        return Lattice(tuple(itertools.compress(frames, kept.tolist())), tuple(columns[kept].tolist()))


def reader_file(model: str | None) -> Path:
    """The reader of a model folder; one that holds only a refitted voter uses the shipped reader."""
    if model is None:
        return shipped(READER_FILE)
    path = Path(model)
    if not path.is_dir():
        return path
    only_a_voter = (path / VOTER_FILE).exists() and not (path / READER_FILE).exists()
    return shipped(READER_FILE) if only_a_voter else path / READER_FILE


def open_line_reader(model: str | None) -> LineReader:
    path = reader_file(model)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> LineReader:
    return LineReader(path)

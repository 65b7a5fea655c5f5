"""Our own trained reader, run by ONNX Runtime."""

import functools
import itertools
from pathlib import Path

import numpy as np
import numpy.typing as npt

from warraq.common.lattice import BLANK, Frame, Lattice
from warraq.common.networks import open_network
from warraq.common.order import LATIN_LETTER
from warraq.common.resources import READER_FILE, SECOND_READER_FILE, model_file, shipped
from warraq.common.stages import Glyph, Grey, Span
from warraq.workers.recognition.reader import Seen
from warraq.workers.recognition.spaces import Probabilities, weigh_spaces
from warraq.workers.recognition.strip import FRAME_WIDTH, MARGIN, make_strip

MODEL_FORMAT = "warraq.reader"
MODEL_VERSION = 3
_WORTH_LISTING = 2e-4
_INK, _DOT, _FULL_STOP_ODDS = 100, 7, 200

Columns = npt.NDArray[np.float64]


class LineReader:
    def __init__(self, path: Path) -> None:
        self._session, about = open_network(path, "reader", MODEL_VERSION)
        self._classes = [BLANK, *about["alphabet"]]
        self._marks = about["marks"].split(" ") if "marks" in about else []

    @property
    def reads_marks(self) -> bool:
        return bool(self._marks)

    def read(self, image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0) -> Seen:
        # Lines go through one by one: padding them into a batch would let neighbours change a result.
        strip = make_strip(image, band, zoom, stretch)
        pixels = strip.pixels[None, None].astype(np.float32) / 255
        probabilities, *marks = (output[0, 0] for output in self._session.run(None, {"strip": pixels}))
        weigh_spaces(probabilities, self._classes, strip.pixels)
        self._heed_full_stop(probabilities, strip.pixels)
        columns = strip.columns()
        return Seen(self._best_path(probabilities, columns, *marks), self._lattice(probabilities, columns))

    def _heed_full_stop(self, probabilities: Probabilities, strip: Grey) -> None:
        """A dot at the right end is mostly a speck, and the network may take it so after a Latin word."""
        path, start = probabilities.argmax(axis=1), strip[:, : MARGIN + _DOT + 2] > _INK
        first, columns = int((path > 0).argmax()), np.flatnonzero(start.any(axis=0))
        if not len(columns) or not LATIN_LETTER.match(self._classes[path[first]]):
            return
        end = columns[0] + int(np.append(start[:, columns[0] :].any(axis=0), False).argmin())
        rows, stop = np.flatnonzero(start[:, :end].any(axis=1)), self._classes.index(".")
        if (
            end < start.shape[1]
            and rows[0] > len(strip) / 2
            and 2 <= len(rows) <= _DOT
            and first * FRAME_WIDTH >= end
        ):
            frame = int(probabilities[:first, stop].argmax())
            probabilities[frame, stop] *= _FULL_STOP_ODDS
            probabilities[frame] /= probabilities[frame].sum()

    def _best_path(
        self, probabilities: Probabilities, columns: Columns, marks: Probabilities | None = None
    ) -> tuple[Glyph, ...]:
        best = probabilities.argmax(axis=1)
        edges = np.concatenate(([True], best[1:] != best[:-1], [True])).nonzero()[0]
        starts, ends = edges[:-1], edges[1:]
        peaks = np.maximum.reduceat(probabilities[np.arange(len(best)), best], starts).astype(float).round(4)
        printed = best[starts] > 0
        chars = map(self._classes.__getitem__, best[starts][printed].tolist())
        fields = [columns[(starts + ends - 1)[printed] // 2].tolist(), peaks[printed].tolist()]
        if marks is not None:
            likeliest = np.add.reduceat(marks, starts)[printed].argmax(axis=1)
            fields.append(map(self._marks.__getitem__, likeliest.tolist()))
        return tuple(map(Glyph, chars, *fields))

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
    """`model` is a model's folder, or the reader's own file."""
    return Path(model) if model and not Path(model).is_dir() else model_file(model, READER_FILE)


def open_line_reader(model: str | None) -> LineReader:
    path = reader_file(model)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


def open_second_reader(model: str | None) -> LineReader:
    """A reader that was trained on the user's print stands in, for the shipped one would only mislead it."""
    is_shipped = reader_file(model) == shipped(READER_FILE)
    return open_line_reader(str(shipped(SECOND_READER_FILE)) if is_shipped else model)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> LineReader:
    return LineReader(path)

"""Our own trained reader, run by ONNX Runtime."""

import functools
import itertools
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import numpy.typing as npt

from warraq.common.alphabet import IN_ARABIC
from warraq.common.lattice import BLANK, Frame, Lattice
from warraq.common.networks import open_network
from warraq.common.resources import READER_FILE, model_file
from warraq.common.stages import Glyph, Grey, Span
from warraq.workers.recognition.reader import Seen
from warraq.workers.recognition.strip import EARLY_FORMAT, StripFormat, make_strip

MODEL_FORMAT = "warraq.reader"
MODEL_VERSION = 4
_WORTH_LISTING = 2e-4

Probabilities = npt.NDArray[np.float32]
Columns = npt.NDArray[np.float64]


class LineReader:
    def __init__(self, path: Path) -> None:
        self._session, about = open_network(path, "reader", MODEL_VERSION)
        self._outputs = [output.name for output in self._session.get_outputs()]
        self.strip_format = strip_format(about)
        self._marks = about["marks"].split(" ") if "marks" in about else []
        labels = [BLANK, *about["alphabet"]]
        # A letter that a user's own training added is one that the user wants.
        spelling = {label: IN_ARABIC[label] for label in about.get("foreign letters", "")}
        self._classes = [spelling.get(label, label) for label in labels]

    @property
    def reads_marks(self) -> bool:
        return bool(self._marks)

    def read(self, image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0) -> Seen:
        # Lines go through one by one: padding them into a batch would let neighbours change a result.
        strip = make_strip(image, band, self.strip_format, zoom, stretch)
        found = self._session.run(None, {"strip": strip.pixels[None, None] * np.float32(1 / 255)})
        outputs = {name: output[0, 0] for name, output in zip(self._outputs, found, strict=True)}
        probabilities = outputs[self._outputs[0]]
        columns = strip.columns(len(probabilities)).round(1)
        frames = self._frames(probabilities)
        glyphs = self._best_path(frames, columns, outputs.get("marks"), outputs.get("traits"))
        return Seen(glyphs, _lattice(frames, columns))

    def _frames(self, probabilities: Probabilities) -> list[Frame]:
        """Each frame's likely characters. Labels that are spelt alike add up."""
        listed = np.flatnonzero(probabilities > _WORTH_LISTING)
        places, labels = np.divmod(listed, len(self._classes))
        chances = probabilities.ravel()[listed].astype(float).round(5)
        frames: list[Frame] = [{} for _ in range(len(probabilities))]
        for place, label, chance in zip(places.tolist(), labels.tolist(), chances.tolist(), strict=True):
            frame, char = frames[place], self._classes[label]
            frame[char] = frame.get(char, 0.0) + chance
        return frames

    def _best_path(
        self, frames: list[Frame], columns: Columns, marks: Probabilities | None, traits: Probabilities | None
    ) -> tuple[Glyph, ...]:
        glyphs, end = [], 0
        # Marks and traits are told once for each step of the network, which may hold several frames.
        steps = len(frames if marks is None else marks)
        likeliest = [] if marks is None else marks.argmax(axis=1).tolist()
        chances = [] if traits is None else traits.astype(float).round(2).tolist()
        xs = columns.tolist()
        for char, run in itertools.groupby([max(frame, key=frame.__getitem__) for frame in frames]):
            start, end = end, end + len(list(run))
            if char != BLANK:
                middle, peak = (start + end - 1) // 2, max([frame[char] for frame in frames[start:end]])
                step = middle * steps // len(frames)
                own = (
                    self._marks[likeliest[step]] if likeliest else "",
                    tuple(chances[step]) if chances else (),
                )
                glyphs.append(Glyph(char, xs[middle], round(min(peak, 1.0), 4), *own))
        return tuple(glyphs)


def _lattice(frames: list[Frame], columns: Columns) -> Lattice:
    # A run of certain blanks says no more than its two ends do.
    telling = np.array([True, *[len(frame) > 1 or BLANK not in frame for frame in frames], True])
    kept = telling[:-2] | telling[1:-1] | telling[2:]
    return Lattice(tuple(itertools.compress(frames, kept.tolist())), tuple(columns[kept].tolist()))


def strip_format(about: Mapping[str, str]) -> StripFormat:
    """From what a reader's file says about itself."""
    if "strip" not in about:
        return EARLY_FORMAT
    rows, band, paper = about["strip"].split()
    return StripFormat(int(rows), int(band), float(paper))


def reader_file(model: str | None) -> Path:
    """`model` is a model's folder, or the reader's own file."""
    return Path(model) if model and not Path(model).is_dir() else model_file(model, READER_FILE)


def open_line_reader(model: str | None) -> LineReader:
    path = reader_file(model)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> LineReader:
    return LineReader(path)

"""Made-up pages and tables, for tests and benchmarks.

Pillow lays each line out whole, so these owe nothing to the typesetting that the networks are trained on.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import numpy.typing as npt
from PIL import Image, ImageDraw

from warraq.common.order import typed_direction
from warraq.lm_build.synth.fonts import find_fonts, sized

Colour = str | tuple[int, ...]
RULINGS = ("grid", "rows", "header", "columns", "shaded", "none")


@functools.cache
def font_of(family: str, bold: bool = False) -> Path:
    typecase = find_fonts(["Amiri"], [family])
    faces = [face for face in typecase.latin if face.family == family]
    upright = [
        face.path for face in faces if "Italic" not in face.path.name and "Oblique" not in face.path.name
    ]
    return min(
        upright,
        key=lambda path: (("-Bold." in path.name) != bold, "Regular" not in path.name, len(path.name)),
    )


class Specimen:
    def __init__(
        self, width: int, height: int, family: str = "Amiri", em: int = 40, ground: Colour = "white"
    ) -> None:
        self.image = Image.new(
            "RGBA" if len(ground) == 4 and isinstance(ground, tuple) else "RGB", (width, height), ground
        )
        self.draw, self.family, self.em = ImageDraw.Draw(self.image), family, em

    @property
    def pixels(self) -> npt.NDArray[np.uint8]:
        return np.asarray(self.image)

    def width_of(self, text: str) -> float:
        return sized(font_of(self.family), self.em).getlength(text)

    def put(
        self,
        text: str,
        x: float,
        baseline: float,
        ink: Colour = "black",
        side: str = "r",
        em: int = 0,
        bold: bool = False,
        outline: int = 0,
    ) -> None:
        """`side` says whether x is the text's left, middle or right: l, m or r."""
        font = sized(font_of(self.family, bold), em or self.em)
        self.draw.text(
            (x, baseline),
            text,
            ink,
            font,
            f"{side}s",
            direction=typed_direction(text),
            stroke_width=outline,
            stroke_fill="black",
        )

    def lines(self, texts: Sequence[str], top: float = 0, pitch: float = 1.9, ink: Colour = "black") -> float:
        """Each line starts at its own margin. Returns where the last one ends."""
        for row, text in enumerate(texts, 1):
            x, side = (60, "l") if typed_direction(text) == "ltr" else (self.image.width - 60, "r")
            self.put(text, x, top + row * pitch * self.em, ink, side)
        return top + (len(texts) + 0.5) * pitch * self.em

    @staticmethod
    def of_lines(texts: Sequence[str], family: str = "Amiri", em: int = 40, pitch: float = 1.9) -> "Specimen":
        width = max(sized(font_of(family), em).getlength(text) for text in texts)
        specimen = Specimen(round(width) + 120, round((len(texts) + 1) * pitch * em), family, em)
        specimen.lines(texts, pitch=pitch)
        return specimen


@dataclass(frozen=True)
class DrawnTable:
    rows: Sequence[Sequence[str]]
    """From the cell that is read first. A cell's lines are parted by newlines; covered places are empty."""
    ruling: str = "grid"
    from_left: bool = False
    merged: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """The rows and columns that the cell at each place spans."""

    @property
    def text(self) -> list[list[str]]:
        return [[" ".join(cell.replace("\u200e", "").split()) for cell in row] for row in self.rows]

    def drawn(self, family: str = "Amiri", em: int = 36, margin: int = 80) -> Specimen:
        measure = Specimen(1, 1, family, em)
        widths = [
            max(
                measure.width_of(line)
                for row, cell in enumerate(column)
                if self.merged.get((row, n), (1, 1))[1] == 1
                for line in cell.split("\n")
            )
            + 2.2 * em
            for n, column in enumerate(zip(*self.rows, strict=True))
        ]
        heights = [(max(cell.count("\n") for cell in row) * 1.35 + 2.2) * em for row in self.rows]
        xs, ys = (margin + np.cumsum([0, *sizes]) for sizes in (widths, heights))
        page = Specimen(round(xs[-1]) + margin, round(ys[-1]) + margin, family, em)
        xs = xs if self.from_left else page.image.width - xs
        covered = {
            (r + i, c + j)
            for (r, c), (rows, columns) in self.merged.items()
            for i, j in np.ndindex(rows, columns)
        }
        for row, column in np.ndindex(len(heights), len(widths)):
            if (row, column) in self.merged or (row, column) not in covered:
                rows, columns = self.merged.get((row, column), (1, 1))
                left, right = sorted((xs[column], xs[column + columns]))
                self._draw_cell(page, row, self.rows[row][column], (left, ys[row], right, ys[row + rows]))
        return page

    def _draw_cell(self, page: Specimen, row: int, text: str, box: tuple[float, float, float, float]) -> None:
        left, top, right, bottom = box
        is_shaded = self.ruling == "shaded"
        if is_shaded:
            page.draw.rectangle(box, "#2b5797" if not row else ("#e9eef7", "#cfd9ec")[row % 2], "white", 1)
        is_end = not row or row == len(self.rows) - 1
        if self.ruling in ("grid", "rows") or (self.ruling in ("header", "columns") and is_end):
            for y in (top, bottom) if not row or self.ruling in ("grid", "rows") else (bottom,):
                page.draw.line((left, y, right, y), "black", 2)
        for x in (left, right) if self.ruling in ("grid", "columns") else ():
            page.draw.line((x, top, x, bottom), "black", 2)
        lines = text.split("\n")
        for number, line in enumerate(lines):
            baseline = (top + bottom) / 2 + page.em * (0.25 + 1.35 * (number - (len(lines) - 1) / 2))
            page.put(
                line,
                (left + right) / 2,
                baseline,
                "white" if is_shaded and not row else "black",
                "m",
                bold=not row,
            )

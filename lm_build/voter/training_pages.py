"""The transcribed pages that the shipped voter learns from, and worn copies of them."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from warraq.common.errors import InputError
from warraq.common.geometry import weighted_quantile
from warraq.common.stages import Grey, Scan
from warraq.lm_build.synth.damage import clouds

LINES_PER_PAGE = 20
MARGIN, LEADING = 100, 12


@dataclass(frozen=True)
class TrainingPage:
    """A page, or a run of line images to stack into one."""

    name: str
    images: tuple[Path, ...]
    held_out: bool
    """Whether the line reader was kept from training on it."""

    @property
    def collection(self) -> str:
        return self.name.partition("-")[0]

    @property
    def truth(self) -> str:
        lines = (path.with_suffix(".gt.txt").read_text("utf-8").strip() for path in self.images)
        return unicodedata.normalize("NFC", "\n".join(lines))

    def scan(self, wear: int = 0) -> Scan:
        """The page as scanned, or with wear above 0, a worse copy: another one for each number.

        Every third copy is clean but in other shapes, which the reader misreads while it is sure.
        """
        images = [_grey(path) for path in self.images]
        pixels = images[0] if self.collection in ("newspaper", "journal") else _stacked(images)
        if not wear:
            return Scan(1, pixels)
        random = np.random.default_rng([wear, *self.name.encode()])
        return Scan(1, _worn(pixels, random) if wear % 3 else _recut(pixels, random))


def training_pages(data: Path) -> list[TrainingPage]:
    """The training pages of a data folder: newspaper/train, books/train-lines and journals/train-pages."""
    clippings = sorted((data / "newspaper" / "train").glob("*.tif"))
    found = [TrainingPage(f"newspaper-{path.stem}", (path,), n % 5 == 0) for n, path in enumerate(clippings)]
    for book in sorted((data / "books" / "train-lines").glob("*/")):
        lines = sorted(book.glob("*.png"))
        for n, start in enumerate(range(0, len(lines), LINES_PER_PAGE)):
            run = tuple(lines[start : start + LINES_PER_PAGE])
            found.append(TrainingPage(f"{book.name}-{n:03}", run, n % 6 == 0))
    pages = sorted((data / "journals" / "train-pages").glob("*.jpg"))
    found += [TrainingPage(f"journal-{path.stem}", (path,), n % 16 == 0) for n, path in enumerate(pages)]
    for book in sorted((data / "typefaces" / "train-lines").glob("*/")):
        lines = sorted(path for path in book.iterdir() if not path.name.endswith(".txt"))
        for n, start in enumerate(range(0, len(lines), LINES_PER_PAGE)):
            run = tuple(lines[start : start + LINES_PER_PAGE])
            found.append(TrainingPage(f"typeface-{book.name}-{n:03}", run, n % 12 == 5))
    if not found:
        raise InputError(f"{data}: no training pages; give the folder that holds newspaper/ and books/")
    return found


def _grey(path: Path) -> Grey:
    with Image.open(path) as image:
        return np.asarray(image.convert("L"))


def _stacked(lines: Sequence[Grey]) -> Grey:
    width = max(line.shape[1] for line in lines)
    rows = [np.pad(line, ((0, LEADING), (width - line.shape[1], 0)), constant_values=255) for line in lines]
    return np.pad(np.vstack(rows), MARGIN, constant_values=255)


def _recut(pixels: Grey, random: np.random.Generator) -> Grey:
    """The page as if in a narrower typeface whose strokes and dots lie a little differently."""
    ys, xs = np.indices(pixels.shape, np.float32)
    bend = random.uniform(0.04, 0.07) * (size := _type_size(pixels))
    across, down = (axis + bend * clouds(pixels.shape, 0.5 * size, random) for axis in (xs, ys))
    bent = cv2.remap(pixels, across, down, cv2.INTER_LINEAR, borderValue=255)
    narrow = cv2.resize(bent, None, fx=random.uniform(0.7, 0.95), fy=1, interpolation=cv2.INTER_AREA)
    return np.where(narrow < 140, 0, 255).astype(np.uint8)


def _type_size(pixels: Grey) -> float:
    """The usual height of a letter or joined group."""
    _, _, _, heights, areas = cv2.connectedComponentsWithStats((pixels < 128).view(np.uint8))[2][1:].T
    return weighted_quantile(heights, np.minimum(areas, np.quantile(areas, 0.9)), 0.5)


def _worn(pixels: Grey, random: np.random.Generator) -> Grey:
    """Ink that spread or faded unevenly, scanned at a lower resolution."""
    height, width = pixels.shape
    scale = random.uniform(0.55, 0.85)
    size = round(width * scale), round(height * scale)
    soft = cv2.GaussianBlur(pixels.astype(np.float32), (0, 0), random.uniform(0.8, 1.6))
    small = cv2.resize(soft, size, interpolation=cv2.INTER_AREA)
    grain = cv2.GaussianBlur(random.uniform(40, 90) * random.standard_normal((size[1], size[0])), (0, 0), 1.2)
    return np.where(small + grain < random.uniform(85, 175), 0, 255).astype(np.uint8)

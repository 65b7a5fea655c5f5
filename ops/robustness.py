"""Measure what bad scanning costs, on a folder of 300 dpi pages with NAME.gt.txt beside each.

    python -m ops.robustness PAGES [--every N] [--only "skew 3"]

Each page is read clean and once for each fault. Where NAME.page.xml holds true word boxes, as it does for
the pages of `warraq synth`, the share of them that the clean reading finds is printed too.
The exit status is 1 if a figure misses its target.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import cv2
import numpy as np
from defusedxml import ElementTree

from ops.pages import transcribed_scans, truth_of
from warraq.common.arabic import scored_words
from warraq.common.binarisation import to_grey
from warraq.common.document import Box
from warraq.common.inputs import open_scans
from warraq.common.options import PROFILES, Options
from warraq.common.stages import Grey, Scan
from warraq.evaluation.measures import Errors, count_errors
from warraq.workers import pipeline

LEAST_BOXES_FOUND = 98.5
SAME_BOX = 0.5
"""The least intersection over union of a found box and a true one."""


def skewed(page: Grey, degrees: float) -> Grey:
    """Turned clockwise, on paper large enough to hold it."""
    height, width = page.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), -degrees, 1)
    size = np.abs(matrix[:, :2]) @ (width, height)
    matrix[:, 2] += (size - (width, height)) / 2
    paper = float(np.median(page))
    return np.asarray(
        cv2.warpAffine(page, matrix, size.astype(int).tolist(), flags=cv2.INTER_CUBIC, borderValue=paper),
        np.uint8,
    )


def bordered(page: Grey) -> Grey:
    return np.pad(page, ((90, 60), (140, 40)))


def shaded(page: Grey) -> Grey:
    """Grey ink on grey paper, lit less than half as well at one corner as at the other."""
    height, width = page.shape
    light = 1 - 0.4 * np.linspace(0, 1, width) - 0.15 * np.linspace(0, 1, height)[:, None]
    grain = np.random.default_rng(0).normal(0, 3, page.shape)
    return ((60 + 0.68 * cv2.GaussianBlur(page, (0, 0), 0.7)) * light + grain).clip(0, 255).astype(np.uint8)


def rescanned(page: Grey, dpi: int) -> Grey:
    method = cv2.INTER_AREA if dpi < 300 else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(page, None, fx=dpi / 300, fy=dpi / 300, interpolation=method), np.uint8)


def compressed(page: Grey) -> Grey:
    return np.asarray(
        cv2.imdecode(cv2.imencode(".jpg", page, [cv2.IMWRITE_JPEG_QUALITY, 50])[1], cv2.IMREAD_GRAYSCALE),
        np.uint8,
    )


# Each fault, with the points of WER that it may cost.
FAULTS: dict[str, tuple[Callable[[Grey], Grey], float]] = {
    "clean": (np.copy, 0),
    **{f"turn {90 * turns}": (partial(np.rot90, k=-turns), 2) for turns in (1, 2, 3)},
    "skew 3": (partial(skewed, degrees=3), 2),
    "skew 10": (partial(skewed, degrees=-10), 2),
    "inversion": (np.invert, 2),
    "border": (bordered, 2),
    "gradient": (shaded, 2),
    "150 dpi": (partial(rescanned, dpi=150), 5),
    "200 dpi": (partial(rescanned, dpi=200), 2),
    "600 dpi": (partial(rescanned, dpi=600), 2),
    "jpeg 50": (compressed, 2),
}


def true_boxes(page_xml: Path) -> list[Box]:
    """Of the words that are scored: a mark between spaces is no word, and is read onto its neighbour."""
    boxes = []
    for word in ElementTree.parse(page_xml).iterfind(".//{*}Word"):
        outline = word.find("{*}Coords")
        if outline is not None and scored_words(word.findtext("{*}TextEquiv/{*}Unicode", "")):
            points = outline.attrib["points"].split()
            xs, ys = zip(*(map(int, point.split(",")) for point in points), strict=True)
            boxes.append(Box(min(xs), min(ys), max(xs), max(ys)))
    return boxes


def overlap(a: Box, b: Box) -> float:
    across, down = min(a.right, b.right) - max(a.left, b.left), min(a.bottom, b.bottom) - max(a.top, b.top)
    shared = max(across, 0) * max(down, 0)
    return shared / max(a.width * a.height + b.width * b.height - shared, 1)


def matches(truth: list[Box], found: list[Box]) -> int:
    """How many true boxes have a found box to themselves."""
    left = list(found)
    for box in truth:
        best = max(left, key=partial(overlap, box), default=None)
        if best and overlap(box, best) >= SAME_BOX:
            left.remove(best)
    return len(found) - len(left)


def grey_page(path: Path) -> Grey:
    with open_scans(path, path.name) as scans:
        pixels = scans.page(1).pixels
    return to_grey(pixels)


@click.command(help=__doc__)
@click.argument("pages", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--every", type=click.IntRange(1), default=1, help="Take one page in this many.")
@click.option("--only", type=click.Choice(list(FAULTS)), multiple=True, help="Just this fault; repeatable.")
@click.option("--profile", type=click.Choice(PROFILES), default="fast", show_default=True)
def main(pages: Path, every: int, only: tuple[str, ...], profile: str) -> None:
    paths = transcribed_scans(pages)[::every]
    cv2.setNumThreads(1)
    options = pipeline.check(Options.from_environment(profile=profile))
    names = [name for name in FAULTS if name in ("clean", *only) or not only]
    errors: dict[str, dict[str, Errors]] = defaultdict(dict)
    seconds: dict[str, float] = defaultdict(float)
    boxes = found = 0
    for path in paths:
        clean, truth = grey_page(path), truth_of(path).read_text("utf-8")
        for name in names:
            scan, start = Scan(1, np.ascontiguousarray(FAULTS[name][0](clean))), time.process_time()
            page = pipeline.read_page(scan, options)
            seconds[name] += time.process_time() - start
            errors[name][path.stem] = count_errors(truth, page.text)
            if name == "clean" and path.with_suffix(".page.xml").exists():
                wanted = true_boxes(path.with_suffix(".page.xml"))
                boxes += len(wanted)
                found += matches(wanted, [word.box for word in page.words()])
    met = report(errors, seconds)
    if boxes:
        print(f"word boxes found: {100 * found / boxes:.2f}% of {boxes} (target {LEAST_BOXES_FOUND}%)")
    sys.exit(0 if met and 100 * found >= LEAST_BOXES_FOUND * boxes else 1)


def report(errors: dict[str, dict[str, Errors]], seconds: dict[str, float]) -> bool:
    """Print a row for each fault, and say whether all are within their limits."""

    def wer(*pages: Errors) -> float:
        return sum(pages, Errors()).rate("wer") or 0.0

    clean, met = errors["clean"], True
    print(f"{len(clean)} pages, {sum(page.words for page in clean.values())} words")
    print(f"{'':10} {'WER':>6} {'cost':>6} {'limit':>5} {'CPU s':>6}  the page that loses most")
    for name, pages in errors.items():
        cost, limit = wer(*pages.values()) - wer(*clean.values()), FAULTS[name][1]
        loss, worst = max((wer(page) - wer(clean[stem]), stem) for stem, page in pages.items())
        figures = f"{wer(*pages.values()):6.2f} {cost:+6.2f} {limit:5} {seconds[name] / len(pages):6.2f}"
        print(
            f"{name:10} {figures}  {f'{worst} {loss:+.1f}' if loss > 0 else ''}{' MISSED' * (cost > limit)}"
        )
        met &= cost <= limit
    return met


if __name__ == "__main__":
    main()

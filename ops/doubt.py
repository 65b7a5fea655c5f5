"""How well confidences find the wrong words, and how many right words the vote spoils.

    python -m ops.doubt NAME=TRUTH:DOCUMENTS... [--plot FILE.svg]

TRUTH holds NAME.gt.txt or NAME.gt.md, and DOCUMENTS the page documents of `warraq ocr -f json`. Words are
aligned with a plain transcription, and print that it omits is left out. Markdown may be in any order, so
there a word is right if the page has it.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from warraq.common.document import DOUBTFUL_BELOW, Document, Word
from warraq.common.text_files import read_text
from warraq.lm_build.voter.labels import label, scored

_EDGES = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 1.001)
_FEWEST_IN_A_BIN = 10
_COLOURS = ("#1b6ca8", "#c8442f", "#2e8540", "#7d4fa3")
_SIDE, _MARGIN = 320, 50


class Judged(NamedTuple):
    word: Word
    is_right: bool
    was_right: bool
    """As it was first read."""


def judged(truth: Path, words: Sequence[Word]) -> Iterator[Judged]:
    text, words = read_text(truth), [word for word in words if scored(word.text)]
    if truth.suffix == ".md":
        left = Counter(scored(html.unescape(re.sub("<[^>]+>", " ", text))).split())
        every = set(left)
        for word in sorted(words, key=lambda word: -word.confidence):
            is_right = not (own := Counter(scored(word.text).split())) - left
            left -= own
            yield Judged(word, is_right, not is_right and _is_changed(word) and _as_read(word) in every)
        return
    for word, true in zip(words, label([word.text for word in words], text), strict=True):
        if true is not None:
            is_right = (scored(word.text), 1) == true
            yield Judged(word, is_right, not is_right and _is_changed(word) and (_as_read(word), 1) == true)


def _as_read(word: Word) -> str:
    return scored(word.readings[0].text) if word.readings else ""


def _is_changed(word: Word) -> bool:
    return "corrected" in word.flags


def measures(words: Sequence[Judged]) -> dict[str, tuple[int, int]]:
    wrong = [word for word, is_right, _ in words if not is_right]
    numbers = [word for word in wrong if any(map(str.isdecimal, word.text))]
    tenth = sorted(words, key=lambda one: one.word.confidence)[: len(words) // 10]
    spoilt = sum(one.was_right for one in words)
    return {
        "words marked as doubtful": (sum(one.word.confidence < DOUBTFUL_BELOW for one in words), len(words)),
        "wrong words not marked": (sum(word.confidence >= DOUBTFUL_BELOW for word in wrong), len(wrong)),
        "wrong numbers not marked": (
            sum(word.confidence >= DOUBTFUL_BELOW for word in numbers),
            len(numbers),
        ),
        "wrong words in the least confident tenth": (sum(not one.is_right for one in tenth), len(wrong)),
        "right readings that the vote changed": (
            spoilt,
            spoilt + sum(one.is_right and not _is_changed(one.word) for one in words),
        ),
    }


def calibration_plot(sets: Mapping[str, Sequence[Judged]]) -> str:
    def at(confidence: float, right: float) -> str:
        return f"{_MARGIN + confidence * _SIDE:.1f},{_MARGIN / 4 + (1 - right) * _SIDE:.1f}"

    def text(place: str, words: object, more: str = "") -> str:
        return f'<text transform="translate({place})" {more}>{html.escape(str(words))}</text>'

    frame = " ".join(at(*corner) for corner in ((1, 0), (1, 1), (0, 0), (0, 1), (0, 0), (1, 0)))
    parts = [f'<polyline points="{frame}" fill="none" stroke="#999"/>']
    for tick in (0, 0.2, 0.4, 0.6, 0.8, 1):
        parts += [text(at(tick - 0.02, -0.05), tick), text(at(-0.08, tick - 0.01), tick)]
    parts.append(text(at(0.4, -0.11), "confidence"))
    parts.append(f'<text transform="translate({at(-0.11, 0.3)}) rotate(-90)">share of words right</text>')
    for number, (name, words) in enumerate(sets.items()):
        pairs = np.array([(one.word.confidence, one.is_right) for one in words])
        bins = (pairs[np.digitize(pairs[:, 0], _EDGES) == index] for index in range(1, len(_EDGES)))
        points = " ".join(at(*own.mean(axis=0)) for own in bins if len(own) >= _FEWEST_IN_A_BIN)
        colour = _COLOURS[number % len(_COLOURS)]
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(text(at(0.72, 0.25 - 0.06 * number), name, f'fill="{colour}"'))
    size = _SIDE + _MARGIN * 5 // 4
    font = 'font-family="sans-serif" font-size="12"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}" {font}>'
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>\n"])


def _pages(truths: Path, documents: Path) -> Iterator[Judged]:
    for truth in sorted([*truths.glob("*.gt.txt"), *truths.glob("*.gt.md")]):
        path = documents / f"{truth.name.rpartition('.gt.')[0]}.json"
        pages = Document.from_json(path.read_bytes(), str(path)).pages
        yield from judged(truth, [word for page in pages for word in page.words()])


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, required=True, metavar="NAME=TRUTH:DOCUMENTS...")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw the calibration, as SVG.")
def main(folders: tuple[str, ...], plot: Path | None) -> None:
    named = (given.partition("=") for given in folders)
    sets = {name: list(_pages(*map(Path, pair.split(":")))) for name, _, pair in named}
    columns = list(map(measures, sets.values()))
    click.echo(f"| | {' | '.join(sets)} |\n| --- |{' ---: |' * len(sets)}")
    for row in columns[0]:
        cells = (
            f"{part / whole:.{2 if part < whole / 100 else 0}%} of {whole:,}" if whole else ""
            for part, whole in (own[row] for own in columns)
        )
        click.echo(f"| {row} | {' | '.join(cells)} |")
    if plot:
        plot.write_text(calibration_plot(sets), "utf-8")


if __name__ == "__main__":
    main()

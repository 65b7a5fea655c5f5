"""The time and memory that it takes to compose a long book, and to write it as one document.

    python -m ops.flow_speed [--pages 100 --pages 1000]

The book is made up. A page has about 330 words, a running head, a heading, a list or a table, and two
footnotes, and its last paragraph goes on. Each figure comes from a fresh process, whose memory includes
Python's own. Pages are fetched one by one, as the command does, and the time for that is left out.
"""

import io
import multiprocessing
import random
import resource
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Literal

import click

from warraq import Block, Box, Cell, Line, Page, Table, Word
from warraq.common.compose import compose
from warraq.common.document import BlockKind, Style
from warraq.common.formats import write
from warraq.common.formats.contents import Contents, LazyPages, WriterOptions

STEPS = ("compose", "md", "docx", "epub")
_LENGTHS = (100, 1000)
_LETTERS = "ابتثجحخدذرزسشصضطظعغفقكلمنهوي"
_RIGHT, _WORD, _PITCH, _LINE_WORDS = 1400, 100, 60, 12

Costs = dict[int, dict[str, tuple[float, float]]]
"""CPU seconds and megabytes, by the book's pages and the step."""


class MadeUpPages(LazyPages):
    def __init__(self, count: int) -> None:
        super().__init__(range(1, count + 1))
        self.seconds = 0.0
        """Spent on making pages."""

    def fetch(self, number: int) -> Page:
        started = time.process_time()
        page = _Setter(number).page()
        self.seconds += time.process_time() - started
        return page


class _Setter:
    def __init__(self, number: int) -> None:
        self._number, self._chance, self._top = number, random.Random(number), 0

    def page(self) -> Page:
        number = self._number
        title = f"الفصل {number // 20 + 1}" if number % 20 == 1 else f"{number // 20 + 1}.{number % 20} عنوان"
        blocks = (
            _block("header", self._line(f"{number} تاريخ المدن", "paragraph", skip=2)),
            _block("text", *self._prose(8, None, "(1)", skip=2)),
            _block("heading", self._line(title, "paragraph")),
            _block("text", *self._prose(8, "paragraph", "(2)")),
            self._table()
            if number % 2
            else _block("text", *(self._line(self._words(5, f"{n}."), "item") for n in "123")),
            _block("text", *self._prose(9, "paragraph")),
            _block("footnote", *(self._line(self._words(9, f"({n})") + ".", "paragraph") for n in "12")),
        )
        return Page(number, 1600, 2300, 200, blocks=blocks)

    def _words(self, count: int, *start: str) -> str:
        return " ".join([*start, *("".join(self._chance.choices(_LETTERS, k=5)) for _ in range(count))])

    def _prose(
        self, count: int, opens: Literal["paragraph"] | None, mark: str = "", skip: int = 1
    ) -> list[Line]:
        texts = [self._words(_LINE_WORDS) for _ in range(count)]
        texts[-1] = f"{self._words(5)} {mark}." if mark else texts[-1]
        return [self._line(texts[0], opens, skip), *(self._line(text, None) for text in texts[1:])]

    def _line(self, text: str, opens: Literal["paragraph", "item"] | None, skip: int = 1) -> Line:
        self._top += skip * _PITCH
        words = []
        for index, own in enumerate(text.split()):
            box = Box(_RIGHT - (index + 1) * _WORD + 10, self._top, _RIGHT - index * _WORD, self._top + 40)
            style: tuple[Style, ...] = ("raised",) if own[0] == "(" else ("bold",) if own[0] == "ب" else ()
            words.append(Word(own, box, 0.99, style=style))
        return Line(Box.around(word.box for word in words), tuple(words), opens=opens, size=40)

    def _table(self) -> Block:
        rows = [self._line(self._words(4), None) for _ in range(3)]
        cells = (Cell(r, c, word.box) for r, row in enumerate(rows) for c, word in enumerate(row.words))
        return Block(Box.around(row.box for row in rows), "table", tuple(rows), Table(3, 4, tuple(cells)))


def _block(kind: BlockKind, *lines: Line) -> Block:
    return Block(Box.around(line.box for line in lines), kind, lines)


def cost(pages: int, step: str) -> tuple[float, float]:
    """Of this process."""
    _run(MadeUpPages(1), step)  # This loads the writer's libraries.
    book, started = MadeUpPages(pages), time.process_time()
    _run(book, step)
    seconds = time.process_time() - started - book.seconds
    return seconds, _peak_bytes() / 1e6


def _peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, getrusage would count what the parent held too.
    (line,) = (
        line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM")
    )
    return int(line.split()[1]) * 1024


def _run(book: MadeUpPages, step: str) -> None:
    if step == "compose":
        compose(book)
    else:
        write(Contents("book.pdf", "fast", book, options=WriterOptions(flow=True)), step, io.BytesIO())


def flow_costs(lengths: Sequence[int] = _LENGTHS, steps: Sequence[str] = STEPS) -> Costs:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return {pages: {step: pool.submit(cost, pages, step).result() for step in steps} for pages in lengths}


def as_table(costs: Costs) -> Iterator[str]:
    steps = list(next(iter(costs.values())))
    yield f"| pages | {' | '.join(f'{step}: CPU s (MB)' for step in steps)} |"
    yield "| --- " * (len(steps) + 1) + "|"
    for pages, own in costs.items():
        cells = (f"{seconds:.2f} ({memory:.0f})" for seconds, memory in own.values())
        yield f"| {pages} | {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.option(
    "--pages", "lengths", multiple=True, default=_LENGTHS, type=click.IntRange(1), show_default=True
)
@click.option("--step", "steps", multiple=True, default=STEPS, type=click.Choice(STEPS), show_default=True)
def main(lengths: Sequence[int], steps: Sequence[str]) -> None:
    click.echo("\n".join(as_table(flow_costs(lengths, steps))))


if __name__ == "__main__":
    main()

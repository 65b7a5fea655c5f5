"""Composing takes the same work for each page, however many there are."""

import cProfile
import pstats
from collections import Counter

import pytest
from click.testing import CliRunner

from ops import flow_speed
from ops.flow_speed import MadeUpPages
from warraq import Document, render
from warraq.common.compose import compose
from warraq.common.compose.items import Note, Paragraph, inlines_of


@pytest.mark.parametrize("format", ["docx", "epub"])
def test_a_late_page_takes_no_more_calls_than_an_early_one(format):
    def calls(pages):
        book = Document("book.pdf", "fast", tuple(MadeUpPages(pages)))
        with cProfile.Profile() as profile:
            render(book, format, flow=True)
        return pstats.Stats(profile).total_calls

    _, short, middle, long = map(calls, (1, 4, 8, 24))
    assert (long - middle) / 16 < 1.03 * (middle - short) / 4


def test_the_benchmarks_book_gives_every_step_work():
    items = compose(MadeUpPages(6))
    kinds = Counter(item.kind if isinstance(item, Paragraph) else "table" for item in items)
    assert kinds == {"text": 13, "heading": 6, "item": 9, "table": 3}
    assert sum(isinstance(inline, Note) for item in items for inline in inlines_of(item)) == 12


def test_the_benchmark_gives_time_and_memory():
    row = CliRunner().invoke(flow_speed.main, ["--pages", "20", "--step", "compose"]).stdout.splitlines()[2]
    pages, seconds, megabytes = (float(cell.strip("()")) for cell in row.replace("|", "").split())
    assert (pages, seconds > 0, megabytes > 10) == (20, True, True)

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.stages import JobResult, Layout, LineImage
from warraq.workers.passages import PASSAGE_WORDS, passages

WORDS_IN_A_LINE = 50
LINE = np.zeros((2, 5 * WORDS_IN_A_LINE), np.uint8)


def layout_of(blocks):
    regions = [region for region, lines in enumerate(blocks) for _ in range(lines)]
    lines = tuple(LineImage(LINE, (0, 2), (1, 0, 0, 0, 1, n), region) for n, region in enumerate(regions))
    return Layout(1, 1, 1, None, 0, 0.0, (), lines)


@given(st.lists(st.integers(0, 30), max_size=12))
def test_passages_hold_every_line_once_in_whole_blocks(blocks):
    layout = layout_of(blocks)
    results = [JobResult(n, (0, 1), "warraq", str(n)) for n in reversed(range(len(layout.lines)))]
    parts = passages(layout, results)
    assert [line.to_page for part in parts for line in part.layout.lines] == [
        line.to_page for line in layout.lines
    ]
    for part in parts:
        assert len(part.results) == len(part.layout.lines)
        assert all(part.layout.lines[r.line].to_page[-1] == int(r.version) for r in part.results)
        assert len(parts) == 1 or len(part.results) * WORDS_IN_A_LINE >= PASSAGE_WORDS
    for before, after in itertools.pairwise(parts):
        assert before.layout.lines[-1].region != after.layout.lines[0].region


def test_an_article_is_one_passage_and_a_broadsheet_several():
    assert len(passages(layout_of([5] * 5), [])) == 1
    assert len(passages(layout_of([5] * 18), [])) == 6

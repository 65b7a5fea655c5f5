import itertools
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from warraq.workers.assembly.pieces import PASSAGE_WORDS, Piece, passages

WORDS_IN_A_LINE = 50
RUN = SimpleNamespace(slots=range(WORDS_IN_A_LINE))


def pieces_of(blocks):
    return [Piece(RUN, region, row) for region, rows in enumerate(blocks) for row in range(rows)]


@given(st.lists(st.integers(0, 30), max_size=12))
def test_passages_hold_every_line_once_in_whole_blocks(blocks):
    parts = passages(pieces := pieces_of(blocks))
    assert list(itertools.chain(*parts)) == pieces
    assert len(parts) == 1 or min(map(len, parts)) * WORDS_IN_A_LINE >= PASSAGE_WORDS
    for before, after in itertools.pairwise(parts):
        assert before[-1].region != after[0].region


def test_an_article_is_one_passage_and_a_broadsheet_several():
    assert len(passages(pieces_of([5] * 5))) == 1
    assert len(passages(pieces_of([5] * 18))) == 6

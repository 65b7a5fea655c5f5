import itertools
import math
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.lattice import BLANK, Lattice
from warraq.workers.voting.paths import likely_paths

weights = st.lists(st.floats(0.05, 1), min_size=3, max_size=3)
frames = weights.map(lambda w: {char: p / sum(w) for char, p in zip((BLANK, "ب", "ت"), w, strict=True)})


@given(st.lists(frames, min_size=1, max_size=5))
def test_a_score_is_the_sum_over_every_path(some):
    totals = defaultdict(float)
    for path in itertools.product(*(frame.items() for frame in some)):
        text = "".join(char for char, _ in itertools.groupby(char for char, _ in path))
        totals[text] += math.prod(chance for _, chance in path)
    lattice = Lattice(tuple(some))
    for text, total in totals.items():
        assert math.exp(lattice.score(text)) == pytest.approx(total)
    paths = likely_paths(lattice, depth=20)
    assert totals[max(paths, key=lambda key: paths[key].log_prob)] == pytest.approx(max(totals.values()))


def test_numbers_are_scored_in_logical_order_and_edge_spaces_are_free():
    lattice = Lattice(({" ": 1.0}, {"2": 1.0}, {"1": 0.8, "7": 0.2}, {" ": 1.0}))
    assert list(likely_paths(lattice, depth=5)) == ["12", "72"]
    assert lattice.score("12") == pytest.approx(math.log(0.8), abs=1e-3)
    assert lattice.score("21") < -10

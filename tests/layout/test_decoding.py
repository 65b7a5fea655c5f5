"""Whatever the structure model believes, each fragment is placed once, and every table is whole."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.common.clause_numbers import in_sequence
from warraq.common.rect import Rect
from warraq.workers.segmentation.grids import ruled_grids
from warraq.workers.structure import arrange, open_structure_model
from warraq.workers.structure.model import StructureModel
from warraq.workers.structure.relations import KINDS
from warraq.workers.structure.sheet import Fragment, Sheet


def any_sheet(rng):
    """Fragments near the crossings of a grid, some of whose rules are drawn."""
    xs, ys = (np.cumsum(rng.uniform(25, far, rng.integers(2, count))) for far, count in ((200, 7), (70, 12)))
    fragments = []
    for x, y in itertools.product(xs[:-1], ys[:-1]):
        for left, top in rng.normal((x + 8, y + 4), rng.choice((1, 15)), (rng.integers(3), 2)):
            is_picture = rng.random() < 0.05
            box = Rect(left, top, left + rng.uniform(4, 150), top + (90 if is_picture else 20))
            fragments.append(Fragment(box, () if is_picture else ("نص",), 0.9, is_picture=is_picture))
    rules = [Rect(xs[0], y, xs[-1], y) for y in ys] + [Rect(x, ys[0], x, ys[-1]) for x in xs]
    rules = list(itertools.compress(rules, rng.random(len(rules)) < rng.choice((0, 0.6, 1))))
    return Sheet(fragments, rules, ruled_grids(rules, [fragment.box for fragment in fragments], 20))


def muddled(model, rng):
    """It believes odd things, most often of tables, and takes nothing for noise."""
    weights = {
        name: own + rng.normal(0, 0.3 * own.std(), own.shape).astype(np.float32)
        for name, own in model.weights.items()
    }
    weights["relations"] = weights["relations"] * np.float32(rng.choice((0.02, 1)))
    weights["kinds.bias"][KINDS.index("table")] += rng.choice((0, 50))
    weights["kinds.bias"][KINDS.index("noise")] = -1000
    return StructureModel(weights, model.vocabulary)


@given(st.integers(0, 10**6))
def test_every_fragment_is_placed_once_and_cells_fill_their_grid(seed):
    sheet = any_sheet(rng := np.random.default_rng(seed))
    regions = arrange(sheet, muddled(open_structure_model(None), rng)).regions
    placed = [number for region in regions for row in region.rows for number in row.fragments]
    assert sorted(placed) == [number for number, fragment in enumerate(sheet.fragments) if fragment.words]
    for region in (region for region in regions if region.grid):
        covered = np.zeros((region.grid.rows, region.grid.columns), int)
        for extent in region.grid.extents:
            covered[extent.places] += 1
        assert (covered == 1).all()
        assert (region.grid.xs, region.grid.ys) == (sorted(region.grid.xs), sorted(region.grid.ys))
        assert [row.cell for row in region.rows] == sorted(row.cell for row in region.rows)


@pytest.mark.parametrize(
    ("read", "meant"),
    [
        ("1- 1-1 2-1 3-1 4-1", "1- 1-1 1-2 1-3 1-4"),
        ("2- 1-2 2-2 2-3 1-3-2 2-3-2 2-4", "2- 2-1 2-2 2-3 2-3-1 2-3-2 2-4"),
        ("٤-٣ ٥-٣ ٦-٣", "٣-٤ ٣-٥ ٣-٦"),
        ("1.2 2.2 3.2 4.2", "2.1 2.2 2.3 2.4"),
        ("3-1 3-2 3-3", "3-1 3-2 3-3"),
        ("1.2 2.1 2.2 3.1", "1.2 2.1 2.2 3.1"),
        ("7-2", "7-2"),
    ],
)
def test_clause_numbers_go_the_way_that_counts_up(read, meant):
    assert in_sequence(read.split()) == meant.split()

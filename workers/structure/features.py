"""A sheet as numbers: some for each fragment, and some for each pair of neighbours.

Lengths are in the page's usual band height. The numbers in this file only bring features to a size of about
one, and decide nothing.
"""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from warraq.common.arabic import fold
from warraq.common.geometry import edges_of, weighted_quantile
from warraq.common.order import ARABIC, LATIN, letter_counts
from warraq.common.rect import Rect
from warraq.workers.structure.sheet import Emphasis, Fragment, Ink, Sheet

Numbers = npt.NDArray[np.float32]
Indices = npt.NDArray[np.intp]

SIDES, NEIGHBOURS_A_SIDE = ("above", "below", "right", "left"), 7
_BATCH = 256
"""Fragments are compared with all others this many at a time, which bounds the memory."""
_FAR = 1e4
_NO_INK, _NO_EMPHASIS = Ink(0, (0, 0, 0), (0, 0, 0), 0, -1), Emphasis(0, 0, 0, 0, 0, 0)
_SHAPES = (
    (re.compile(f"[{ARABIC}ـ]{{3,}}"), "W"),
    (re.compile(r"\d{3,}"), "99"),
    (re.compile(r"\d{1,2}"), "9"),
)
_LATIN_WORD, _RHYME = re.compile(f"[{LATIN}]{{2,}}"), re.compile(r"([ء-ي])[اويه]{0,2}\W*$")


class Graph(NamedTuple):
    """Each fragment has the same number of neighbours. Where a side lacks some, it is its own."""

    fragments: Numbers
    tokens: Indices
    neighbours: Indices
    pairs: Numbers


def graph_of(sheet: Sheet, vocabulary: Mapping[str, int]) -> Graph:
    fragments, unit = sheet.fragments, usual_size(sheet.fragments)
    edges = (edges_of(fragment.box for fragment in fragments) / unit).astype(np.float32)
    neighbours, looks = _neighbours(edges), _Looks(fragments, unit)
    walls = _nearest_rules(edges, (edges_of(sheet.rules or ()) / unit).astype(np.float32))
    cells = _ruled_cells(sheet)
    own = [
        *_place(edges),
        *looks.features(),
        *np.array(list(map(_text_features, fragments)), np.float32).T,
        *(np.exp(-distance / reach) for distance in walls.distances for reach in (1, 5)),
        *_squashed(walls.lengths),
        np.full(len(fragments), sheet.rules is None),
        cells[0] >= 0,
        *_squashed(cells[5:]),
    ]
    pairs = [
        *_offsets(edges, neighbours, looks.fall),
        *looks.pairs(neighbours),
        *_fences(edges, neighbours, walls, cells),
    ]
    tokens = [[vocabulary.get(token, 0) for token in tokens_of(fragment)] for fragment in fragments]
    return Graph(
        np.stack(own, -1, dtype=np.float32),
        np.array(tokens),
        neighbours,
        np.stack(pairs, -1, dtype=np.float32),
    )


def block_pairs(boxes: Sequence[Rect], rules: Sequence[Rect], unit: float) -> Numbers:
    """For each pair of blocks, how they lie to each other, and whether a rule runs between them."""
    edges = (edges_of(boxes) / unit).astype(np.float32)
    (left, top, right, bottom), (lefts, tops, rights, bottoms) = edges[:, :, None], edges[:, None]
    walls = _nearest_rules(edges, (edges_of(rules) / unit).astype(np.float32)).distances[:, :, None]
    gaps = (top - bottoms, tops - bottom, lefts - right, left - rights)
    shared_width = (np.minimum(right, rights) - np.maximum(left, lefts)).clip(0)
    shared_height = (np.minimum(bottom, bottoms) - np.maximum(top, tops)).clip(0)
    features = [
        *map(_squashed, (lefts - left, tops - top, rights - right, bottoms - bottom, *gaps)),
        *(np.tanh(2 * gap + 1) for gap in gaps),
        *(gap + 1 > wall for gap, wall in zip(gaps, walls, strict=True)),
        *(shared_width / (width + 0.1) for width in (right - left, rights - lefts)),
        *(shared_height / (height + 0.1) for height in (bottom - top, bottoms - tops)),
    ]
    return np.stack(features, -1, dtype=np.float32)


def usual_size(fragments: Sequence[Fragment]) -> float:
    texts = [fragment for fragment in fragments if not fragment.is_picture] or fragments
    return weighted_quantile([f.size for f in texts], [sum(map(len, f.words)) + 0.1 for f in texts], 0.5)


def tokens_of(fragment: Fragment) -> tuple[str, str, str]:
    """The shape of the word at each end, which shows markers and punctuation, and the first word itself."""
    words = fragment.words or ("",)
    first = next((word for word in words[:2] if letter_counts(word)[0] > 1), "")
    return (
        f"right {_shape(words[0])}",
        f"left {_shape(words[-1])}",
        fold(first).strip("(:").removeprefix("ال"),
    )


@functools.lru_cache(maxsize=1 << 13)
def _shape(word: str) -> str:
    word = _LATIN_WORD.sub("L", word)
    for run, sign in _SHAPES:
        word = run.sub(sign, word)
    return word


def _squashed(values: Numbers) -> Numbers:
    return np.asarray(np.copysign(np.log1p(np.abs(values)), values) / 2, np.float32)


def _place(edges: Numbers) -> list[Numbers]:
    left, top, right, bottom = edges
    width, height = right.max() - left.min() + 1, bottom.max() - top.min() + 1
    insets = np.stack([left - left.min(), right.max() - right, top - top.min(), bottom.max() - bottom])
    page = np.ones_like(left) * np.array([[width], [height], [len(left)]], np.float32)
    sizes = np.stack([right - left, bottom - top, np.abs(insets[0] - insets[1])])
    return [*_squashed(np.vstack([insets, sizes, page])), *(insets / page[[0, 0, 1, 1]]), sizes[0] / width]


def _text_features(fragment: Fragment) -> list[float]:
    text = "".join(fragment.words)
    counts = (*letter_counts(text), sum(map(str.isdecimal, text)))
    ends = [len(word) for word in (*fragment.words[:1], *fragment.words[-1:])] or [0, 0]
    return [
        *(count / max(len(text), 1) for count in counts),
        *(min(count, 12) / 6 for count in (*ends, len(fragment.words))),
        min(len(text), 60) / 30,
        not text,
        fragment.confidence,
        fragment.is_sideways,
        fragment.is_picture,
    ]


class _Looks:
    """How each fragment is set, against the page's usual type."""

    def __init__(self, fragments: Sequence[Fragment], unit: float) -> None:
        inks = [fragment.ink or _NO_INK for fragment in fragments]
        letters = np.array([len(" ".join(fragment.words)) for fragment in fragments], np.float32)

        def against_usual(values: npt.ArrayLike) -> Numbers:
            known = np.asarray(values, np.float32)
            return known - np.float32(weighted_quantile(known, letters + 0.1, 0.5))

        self.size = np.log(np.array([f.size / unit for f in fragments], np.float32)).clip(-1, 1.5) * 3
        self.fall = np.array([fragment.fall / unit for fragment in fragments], np.float32)
        self.letter_width = (
            against_usual(np.log([f.length + 1 for f in fragments]) - np.log1p(letters)).clip(-1, 1) * 2
        )
        self.weight = against_usual(np.log([ink.weight + 0.01 for ink in inks])).clip(-1, 1) * 3
        self.ground, self.colour = (
            np.stack([against_usual(channel) for channel in np.transpose(colours) / 64])
            for colours in ([ink.ground for ink in inks], [ink.colour for ink in inks])
        )
        self.emphasis = np.array([fragment.emphasis or _NO_EMPHASIS for fragment in fragments], np.float32).T
        self.bolder = against_usual(self.emphasis[0])
        self.known = np.array([(f.ink is not None, f.emphasis is not None) for f in fragments]).T
        self.detector_confidence = np.array([ink.detector_confidence for ink in inks], np.float32)
        self.line = np.array([ink.line for ink in inks])
        rhymes = (_RHYME.search(fold(" ".join(fragment.words[-2:]))) for fragment in fragments)
        self.rhyme = np.array([ord(found[1]) if found else 0 for found in rhymes])

    def features(self) -> list[npt.NDArray[np.generic]]:
        shades = (
            own
            for rgb in (self.ground, self.colour)
            for own in (np.tanh(rgb.mean(0)), np.tanh(np.ptp(rgb, axis=0)))
        )
        type_itself = self.size, self.letter_width, self.weight, self.bolder, np.tanh(self.fall)
        return [*type_itself, *shades, *self.emphasis, *self.known, self.detector_confidence]

    def pairs(self, neighbours: Indices) -> list[npt.NDArray[np.generic]]:
        differences = (
            own[neighbours] - own[:, None] for own in (self.size, self.letter_width, self.weight, self.bolder)
        )
        shades = (np.abs(rgb[:, neighbours] - rgb[:, :, None]).max(0) for rgb in (self.ground, self.colour))
        alike = (
            (own[neighbours] == own[:, None]) & (own[:, None] > 0) for own in (self.line + 1, self.rhyme)
        )
        return [*differences, *(np.tanh(2 * shade) for shade in shades), *alike]


def _neighbours(edges: Numbers) -> Indices:
    """The nearest on each side. A column or a row is followed further than the space beside it."""
    lefts, tops, rights, bottoms = edges
    xs, ys, found = (lefts + rights) / 2, (tops + bottoms) / 2, []
    for start in range(0, len(xs), _BATCH):
        own = np.arange(start, min(start + _BATCH, len(xs)))[:, None]
        across = (np.maximum(lefts, lefts[own]) - np.minimum(rights, rights[own])).clip(0)
        down = (np.maximum(tops, tops[own]) - np.minimum(bottoms, bottoms[own])).clip(0)
        rise, shift = ys[own] - ys, xs - xs[own]
        in_column = 3 * across + down + 0.2 * np.abs(rise) + 0.01 * np.abs(shift)
        in_row = 0.12 * across + 1.5 * down + 0.5 * np.abs(rise)
        is_beside = (across > 0) | (np.abs(rise) <= 0.4)
        sides = (
            (in_column, rise > 0.4),
            (in_column, rise < -0.4),
            (in_row, is_beside & (shift > 0)),
            (in_row, is_beside & (shift < 0)),
        )
        costs = np.stack([np.where(is_there, cost, _FAR) for cost, is_there in sides], axis=1)
        costs = np.pad(costs, ((0, 0), (0, 0), (0, NEIGHBOURS_A_SIDE)), constant_values=_FAR)
        nearest = costs.argpartition(NEIGHBOURS_A_SIDE)[..., :NEIGHBOURS_A_SIDE]
        chosen = np.take_along_axis(costs, nearest, -1)
        nearest = np.take_along_axis(
            np.where(chosen < _FAR, nearest, own[..., None]), chosen.argsort(kind="stable"), -1
        )
        found.append(nearest.reshape(len(own), -1))
    return np.vstack(found)


def _offsets(edges: Numbers, neighbours: Indices, fall: Numbers) -> list[npt.NDArray[np.generic]]:
    (left, top, right, bottom), (lefts, tops, rights, bottoms) = edges[:, :, None], edges[:, neighbours]
    shift, drop = (lefts + rights - left - right) / 2, (tops + bottoms - top - bottom) / 2
    across, down = (
        np.maximum(lefts, left) - np.minimum(rights, right),
        np.maximum(tops, top) - np.minimum(bottoms, bottom),
    )
    # Between the ends that face each other, which is what counts on a page that is not quite level.
    step = drop - np.sign(shift) * (fall[neighbours] + fall[:, None]) / 2
    is_self = neighbours == np.arange(len(neighbours))[:, None]
    below = drop[:, NEIGHBOURS_A_SIDE][~is_self[:, NEIGHBOURS_A_SIDE]]
    pitch = np.float32(np.median(below) if len(below) else 1.5)
    alignments = (lefts - left, rights - right, shift, step)
    rank = np.arange(neighbours.shape[1], dtype=np.float32) % NEIGHBOURS_A_SIDE + np.zeros_like(left)
    side = np.arange(neighbours.shape[1]) // NEIGHBOURS_A_SIDE + np.zeros_like(left)
    return [
        *map(_squashed, (*alignments, drop, across, down)),
        *(np.exp(-3 * np.abs(offset)) for offset in alignments),
        *(np.tanh(offset) for offset in (*alignments[:2], across / 2, 3 * (np.abs(drop) / pitch - 1))),
        *((-across).clip(0) / (width + 0.1) for width in (right - left, rights - lefts)),
        *((-down).clip(0) / (height + 0.1) for height in (bottom - top, bottoms - tops)),
        *(side == number for number in range(len(SIDES))),
        1 / (1 + rank),
        is_self,
    ]


class _Walls(NamedTuple):
    """For each of the SIDES, how far each box's edge is from the nearest rule, and how long that is."""

    distances: Numbers
    lengths: Numbers


def _nearest_rules(edges: Numbers, rules: Numbers) -> _Walls:
    distances, lengths = [], []
    for boxes, own, signs in ((edges, rules, (-1, 1)), (edges[[1, 0, 3, 2]], rules[[1, 0, 3, 2]], (1, -1))):
        left, top, right, bottom = boxes[:, :, None]
        starts, tops, ends, bottoms = own[:, own[2] - own[0] > own[3] - own[1]]
        faces = (
            np.minimum(right, ends) - np.maximum(left, starts) > np.minimum(right - left, ends - starts) / 2
        )
        for sign in signs:
            beyond = sign * (tops + bottoms - top - bottom) / 2
            away = np.pad(
                np.where(faces & (beyond > 0), beyond, _FAR), ((0, 0), (1, 0)), constant_values=_FAR
            )
            distances.append((away.min(axis=1) - (bottom - top)[:, 0] / 2).clip(0))
            lengths.append(np.append(0, ends - starts)[away.argmin(axis=1)])
    return _Walls(np.array(distances, np.float32), np.array(lengths, np.float32))


def _ruled_cells(sheet: Sheet) -> Numbers:
    """For each fragment: its grid or -1, its cell's extent, the grid's size, and how many share its cell."""
    cells = np.zeros((8, len(sheet.fragments)), np.float32)
    cells[0], boxes = -1, [fragment.box for fragment in sheet.fragments]
    for number, grid in reversed(list(enumerate(sheet.grids))):
        for extent, inside in zip(grid.extents, grid.contents(boxes), strict=True):
            cells[:, inside] = np.array([number, *extent, grid.rows, grid.columns, len(inside)])[:, None]
    return cells


def _fences(
    edges: Numbers, neighbours: Indices, walls: _Walls, cells: Numbers
) -> list[npt.NDArray[np.generic]]:
    """For each pair: whether a rule runs between them, and whether they share a ruled row or column."""
    left, top, right, bottom = edges[:, :, None]
    xs, ys = ((edges[axis] + edges[axis + 2])[neighbours] / 2 for axis in (0, 1))
    above, below, on_right, on_left = walls.distances[:, :, None]
    own, other = cells[:5, :, None], cells[:5, neighbours]
    same_grid = (own[0] == other[0]) & (own[0] >= 0)
    same_row, same_column = (same_grid & (own[n] < other[n + 2]) & (other[n] < own[n + 2]) for n in (1, 2))
    level, upright = (
        (ys < top - above) | (ys > bottom + below),
        (xs > right + on_right) | (xs < left - on_left),
    )
    return [level, upright, same_grid, same_row, same_column, same_row & same_column]

"""Rectangles, and maps between planes. Points are continuous: pixel (0, 0) covers (0, 0) to (1, 1)."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.rect import Rect

Floats = npt.NDArray[np.floating[Any]]
Flags = npt.NDArray[np.bool_]
Pixels = npt.NDArray[np.uint8]
"""Grey or RGB."""
Item = TypeVar("Item")


def edges_of(rects: Iterable[Rect]) -> Floats:
    """Four rows: the lefts, tops, rights and bottoms."""
    return np.array(list(rects), float).reshape(-1, 4).T


def apart(items: Iterable[Item], extent: Callable[[Item], tuple[float, float]]) -> list[list[Item]]:
    """The items in groups whose extents along one axis do not overlap, in the order of that axis."""
    groups: list[list[Item]] = []
    reach = float("-inf")
    for item in sorted(items, key=extent):
        start, stop = extent(item)
        if start > reach:
            groups.append([])
        groups[-1].append(item)
        reach = max(reach, stop)
    return groups


def connected(count: int, links: Iterable[Sequence[int]]) -> list[list[int]]:
    """The groups that pairs of indices link, each in rising order."""
    parent = list(range(count))

    def root(index: int) -> int:
        while parent[index] != index:
            parent[index] = parent[parent[index]]
            index = parent[index]
        return index

    for first, second in links:
        parent[root(first)] = root(second)
    groups: dict[int, list[int]] = {}
    for index in range(count):
        groups.setdefault(root(index), []).append(index)
    return list(groups.values())


def weighted_quantile(values: npt.ArrayLike, weights: npt.ArrayLike, share: float) -> float:
    order = np.argsort(values)
    reached = np.asarray(weights, float).take(order).cumsum()
    return float(np.asarray(values)[order[reached.searchsorted(share * reached[-1])]])


def mapped(matrix: Floats, points: npt.ArrayLike) -> Floats:
    moved = cv2.perspectiveTransform(np.asarray(points, float).reshape(-1, 1, 2), matrix)
    return np.zeros((0, 2)) if moved is None else np.asarray(moved, float).reshape(-1, 2)


def inverse(matrix: Floats) -> Floats:
    return np.asarray(cv2.invert(matrix)[1], float)


def placing(x: float, y: float, scale: float = 1.0) -> Floats:
    """The map that scales, and then puts the origin at (x, y)."""
    return np.array([[scale, 0, x], [0, scale, y], [0, 0, 1]], float)


# OpenCV's points are pixel centres.
_TO_CENTRES, _FROM_CENTRES = placing(-0.5, -0.5), placing(0.5, 0.5)


def warp(pixels: Pixels, back: Floats, size: tuple[int, int]) -> Pixels:
    """An image of this size, whose points `back` takes to those of `pixels`. Edges are repeated."""
    matrix = _TO_CENTRES @ back @ _FROM_CENTRES
    matrix /= matrix[2, 2]
    (a, b, left), (c, d, top), (g, h, _) = matrix.tolist()
    if (a, b, c, d, g, h, left % 1, top % 1) == (1, 0, 0, 1, 0, 0, 0, 0) and min(left, top) >= 0:
        part = pixels[int(top) : int(top) + size[1], int(left) : int(left) + size[0]]
        if part.shape[1::-1] == size:
            return np.ascontiguousarray(part)
    enlarges = math.hypot(a, b) < 0.9
    flags = (cv2.INTER_CUBIC if enlarges else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    if g or h:
        return np.asarray(
            cv2.warpPerspective(pixels, matrix, size, None, flags, cv2.BORDER_REPLICATE), np.uint8
        )
    return np.asarray(cv2.warpAffine(pixels, matrix[:2], size, None, flags, cv2.BORDER_REPLICATE), np.uint8)


def morphed(image: Pixels, operation: int, rows: float, columns: float) -> Pixels:
    """Dilated, eroded, opened or closed with a rectangle of about this size."""
    return np.asarray(cv2.morphologyEx(image, operation, _block(int(rows) | 1, int(columns) | 1)), np.uint8)


@functools.lru_cache(maxsize=256)
def _block(rows: int, columns: int) -> Pixels:
    return np.ones((rows, columns), np.uint8)

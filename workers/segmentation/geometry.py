"""Rectangles, and maps between planes. Points are continuous: pixel (0, 0) covers (0, 0) to (1, 1)."""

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
    return float(np.quantile(np.asarray(values), share, weights=np.asarray(weights), method="inverted_cdf"))


def mapped(matrix: Floats, points: npt.ArrayLike) -> Floats:
    moved = np.asarray(points, float).reshape(-1, 2) @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(moved[:, :2] / moved[:, 2:])


def placing(x: float, y: float, scale: float = 1.0) -> Floats:
    """The map that scales, and then puts the origin at (x, y)."""
    return np.array([[scale, 0, x], [0, scale, y], [0, 0, 1]], float)


def warp(pixels: Pixels, back: Floats, size: tuple[int, int]) -> Pixels:
    """An image of this size, whose points `back` takes to those of `pixels`. Edges are repeated."""
    matrix = placing(-0.5, -0.5) @ back @ placing(0.5, 0.5)  # OpenCV's points are pixel centres.
    matrix /= matrix[2, 2]
    enlarges = np.hypot(*matrix[0, :2]) < 0.9
    flags = (cv2.INTER_CUBIC if enlarges else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    if matrix[2, :2].any():
        return np.asarray(
            cv2.warpPerspective(pixels, matrix, size, None, flags, cv2.BORDER_REPLICATE), np.uint8
        )
    return np.asarray(cv2.warpAffine(pixels, matrix[:2], size, None, flags, cv2.BORDER_REPLICATE), np.uint8)


def morphed(image: Pixels, operation: int, rows: float, columns: float) -> Pixels:
    """Dilated, eroded, opened or closed with a rectangle of about this size."""
    kernel = np.ones((int(rows) | 1, int(columns) | 1), np.uint8)
    return np.asarray(cv2.morphologyEx(image, operation, kernel), np.uint8)

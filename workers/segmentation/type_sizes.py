"""Sort a page's letters into headlines, body text and small print."""

from collections.abc import Iterator

import cv2
import numpy as np

from warraq.workers.segmentation.ink import Flags, Floats, Ink, Ints, quantile

# Type beyond these multiples of the body's size is traced at a scale of its own.
_DISPLAY = 1.6
_SMALL_PRINT = 0.6


def by_size(ink: Ink, free: Flags, size: float) -> Iterator[tuple[Ints, float]]:
    """Groups of the free pieces that are letters, each with its type size. Dots and marks are in none."""
    free = free.copy()
    letters = np.flatnonzero(free & _are_letters(ink, size))
    if not len(letters):
        return
    bold = 1.3 * quantile(ink.area[letters] / ink.runs[letters], ink.width[letters], 0.5)
    local = _display_sizes(ink, letters, size, bold)
    while local.any():
        seeds = np.flatnonzero(local > local.max() / 1.45)
        scale = float(np.median(local[seeds]))
        display = _whole_rows(ink, seeds, free, scale, bold)
        local[display], free[display] = 0, False
        yield display, scale
    small = _small_print(ink, free, size)
    if len(small):
        scale = quantile(ink.height[small], ink.area[small], 0.5)
        free[small] = False
        yield small[_are_letters(ink, scale)[small]], scale
    upright_rule = (ink.height > 2.3 * size) & (ink.width < 0.25 * ink.height)
    yield np.flatnonzero(free & _are_letters(ink, size) & ~upright_rule), size


def _are_letters(ink: Ink, size: float) -> Flags:
    """Not dots, dust or the hairline between columns."""
    big = (ink.height > 0.45 * size) | ((ink.width > 0.8 * size) & (ink.height > 0.25 * size))
    shaped = (ink.width > 0.3 * size) & (ink.runs < 2.2 * ink.height)
    return np.asarray(big & (ink.area > 0.055 * size**2) & (shaped | ~ink.hairlines(size)))


def _display_sizes(ink: Ink, letters: Ints, size: float, bold: float) -> Floats:
    """The type size around each piece of display type, and 0 for others. Runs longer than `bold` are bold.

    Two lines that touch also make a tall piece, but it stands among short ones, and its strokes are thin.
    """
    local = np.zeros(ink.count)
    left, right, y, height = ink.left[letters], ink.right[letters], ink.y[letters], ink.height[letters]
    for piece in letters[height > _DISPLAY * size]:
        reach = 2 * ink.height[piece]
        near = (y > ink.top[piece]) & (y < ink.bottom[piece])
        row = letters[near & (right > ink.left[piece] - reach) & (left < ink.right[piece] + reach)]
        usual = quantile(ink.height[row], ink.area[row], 0.45)
        stout = ink.area[row].sum() > bold * ink.runs[row].sum()
        if usual > (_DISPLAY if stout else 2.1) * size and ink.height[piece] > 0.6 * usual:
            local[piece] = usual
    return local


def _whole_rows(ink: Ink, seeds: Ints, free: Flags, size: float, bold: float) -> Ints:
    """The seeds, with the low letters and the full stops that continue their rows."""
    stout, letter = ink.area > bold * ink.runs, _are_letters(ink, size)
    stop = (ink.area > 0.6 * ink.width * ink.height) & (np.minimum(ink.width, ink.height) > 0.15 * size)
    others = np.setdiff1d(np.flatnonzero(free & (letter | (stop & stout))), seeds)
    found = [seeds]
    while len(last := found[-1][:, None]):
        reach = np.where(stout[others], 1.2, 0.5) * size
        near = (ink.bottom[others] > ink.y[last] - 0.1 * size) & (ink.top[others] < ink.y[last] + 0.3 * size)
        near &= (ink.right[others] + reach > ink.left[last]) & (ink.left[others] - reach < ink.right[last])
        dot = near & ~letter[others] & (ink.x[others] > ink.left[last]) & (ink.x[others] < ink.right[last])
        reached = near.any(axis=0)
        found.append(others[reached & ~dot.any(axis=0)])
        others = others[~reached]
    return np.concatenate(found)


def _small_print(ink: Ink, free: Flags, size: float) -> Ints:
    """The pieces that lie among many others, all of them low."""
    pieces = np.flatnonzero(
        free & (ink.height >= 6) & (ink.area > 0.012 * size**2) & (ink.area > 2 * ink.runs)
    )
    cell = 0.6 * size
    at = (ink.y[pieces] // cell).astype(np.intp), (ink.x[pieces] // cell).astype(np.intp)
    area = ink.area[pieces]
    sums = np.zeros((int(ink.shape[0] / cell) + 1, int(ink.shape[1] / cell) + 1, 3))
    np.add.at(sums, at, np.column_stack((ink.width[pieces] > 0.3 * size, area, area * ink.height[pieces])))
    words, mass, moment = cv2.boxFilter(sums, -1, (21, 5), normalize=False)[at].T
    low = moment < _SMALL_PRINT * size * mass
    return pieces[low] if (low & (words > 7)).sum() > max(8, 0.3 * low.sum()) else pieces[:0]

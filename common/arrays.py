"""Small things that numpy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def ranges(starts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[Any]:
    """All of range(start, start + length), for each pair in turn."""
    ends = lengths.cumsum()
    indices: NDArray[Any] = (starts - ends + lengths).repeat(lengths)
    indices += np.arange(len(indices))
    return indices


def is_bilevel(image: NDArray[np.uint8]) -> bool:
    """Whether it holds nothing but black and white."""
    return bool((image + 1).max(initial=0) <= 1)  # White wraps round to 0.


def median(values: NDArray[Any]) -> float:
    """Of all elements. numpy's own spends longer on its preparations than a line's few values need."""
    ordered = np.sort(values, axis=None, kind="stable" if values.dtype == np.uint8 else None)
    return (float(ordered[len(ordered) // 2]) + float(ordered[(len(ordered) - 1) // 2])) / 2

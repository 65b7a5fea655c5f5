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

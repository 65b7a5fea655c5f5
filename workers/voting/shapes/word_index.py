"""Whole-word matching (Al-Barhamtoshy and Rashwan 2014): nearest neighbours by low DCT coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from warraq.common.stages import Grey
from warraq.workers.voting.learned.network import Floats

_SIZE = (96, 32)
_ROWS, _COLUMNS = 8, 24
_ASPECT_WEIGHT = 1.5
SIGNATURE_LENGTH = _ROWS * _COLUMNS


def signature(ink: Grey) -> Floats:
    """The low frequencies at unit length, with the word's proportions in the place of its mean darkness."""
    scaled = cv2.resize(ink, _SIZE, interpolation=cv2.INTER_AREA).astype(np.float32)
    low = np.asarray(cv2.dct(scaled)[:_ROWS, :_COLUMNS].flatten(), np.float32)
    low[0] = 0
    low /= np.linalg.norm(low) + 1e-6
    low[0] = _ASPECT_WEIGHT * np.log(ink.shape[1] / ink.shape[0])
    return low


@dataclass(frozen=True)
class WordIndex:
    keys: Sequence[str]
    signatures: Floats

    def nearest(self, ink: Grey, count: int) -> list[str]:
        offsets = self.signatures - signature(ink)
        return [self.keys[n] for n in np.argsort(np.einsum("ij,ij->i", offsets, offsets))[:count]]

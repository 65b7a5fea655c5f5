"""A sheet together with what the model believes of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.structure.features import Numbers
from warraq.workers.structure.grouping import EVEN, Group
from warraq.workers.structure.model import Beliefs
from warraq.workers.structure.sheet import Sheet


@dataclass(frozen=True)
class Judged:
    sheet: Sheet
    beliefs: Beliefs

    def box(self, fragments: Group) -> Rect:
        return Rect.around(self.sheet.fragments[number].box for number in fragments)

    def kinds(self, fragments: Group) -> Numbers:
        """The chance of each kind for a group, in which the longer fragments count for more."""
        lengths = self._lengths[list(fragments)]
        return np.asarray(lengths @ self.beliefs.kinds[list(fragments)] / lengths.sum(), np.float32)

    def has(self, fragments: Group, cell_trait: str) -> bool:
        return bool(self.beliefs.cell_traits[cell_trait][list(fragments)].mean() > EVEN)

    def from_the_top(self, lines: Iterable[Group]) -> list[Group]:
        return sorted(lines, key=lambda line: ((box := self.box(line)).y, -box.x))

    @cached_property
    def _lengths(self) -> Numbers:
        return np.array([fragment.length + fragment.size for fragment in self.sheet.fragments], np.float32)

"""One set of levels for all of a document's headings.

Headings fall into families: all chapters, all that are numbered 1.2.3, all plain ones of one size. The
families are ranked, and each lies one level under the deepest one that it is found in.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from warraq.common.compose.columns import SIZE_STEP
from warraq.common.compose.drafts import Part
from warraq.common.compose.headings import number_of
from warraq.common.compose.styles import MOSTLY
from warraq.common.compose.wording import ARTICLE, counter_of, division_of

DEEPEST = 6

_Pairs = Sequence[tuple[Part, Part]]


@dataclass(eq=False)
class _Family:
    scheme: str
    """A "division", a "clause", a kind of counter, or empty for headings without a number."""
    rank: int
    """Within its scheme."""
    members: list[Part]

    def __post_init__(self) -> None:
        self.size = median(map(_size, self.members))
        self.is_centred = 2 * sum(part.is_centred for part in self.members) > len(self.members)
        self.is_bold = 2 * sum(part.share_in("bold") >= MOSTLY for part in self.members) > len(self.members)

    @property
    def weight_of_name(self) -> int:
        """A chapter is usually above headings that have no such word, and a law's article under them."""
        return 0 if self.scheme != "division" else -1 if self.rank == ARTICLE else 1


def set_levels(parts: Sequence[Part]) -> None:
    headings = [part for part in parts if part.kind == "heading"]
    places = {part: place for place, part in enumerate(parts)}
    held = [pair for pair in itertools.pairwise(headings) if _holds(*pair, places)]
    families = list(_families(headings, held))
    family_of = {part: family for family in families for part in family.members}
    families.sort(key=lambda family: min(map(places.__getitem__, family.members)))
    nested = Counter((family_of[one], family_of[other]) for one, other in held)
    for plain, numbered in _peers(families, nested):
        family_of.update(dict.fromkeys(plain.members, numbered))
        families.remove(plain)
    wins = Counter(
        first if _outranks(first, second, nested) else second
        for first, second in itertools.combinations(families, 2)
    )
    families.sort(key=lambda family: -wins[family])
    levels = _levels([family_of[part] for part in headings], families)
    for part, level in zip(headings, levels, strict=True):
        part.level = min(max(part.level if part.is_reviewed and part.level else level, 1), DEEPEST)


def _size(part: Part) -> float:
    return median(line.size for line in part.lines)


def _families(headings: Sequence[Part], held: _Pairs) -> Iterator[_Family]:
    groups: dict[tuple[str, int], list[Part]] = {}
    for part in headings:
        if division := division_of(part.text):
            name = "division", division[0]
        elif number := number_of(part):
            name = "clause", len(number)
        else:
            name = counter_of(part.text)[0], 0
            name = name if name[0] else ("", part.is_centred)
        groups.setdefault(name, []).append(part)
    for (scheme, rank), members in groups.items():
        for alike in (
            [members] if scheme in ("division", "clause") else _by_size(sorted(members, key=_size), held)
        ):
            yield _Family(scheme, rank, alike)


def _by_size(members: list[Part], held: _Pairs) -> list[list[Part]]:
    """Cuts them where they differ most, for as long as the two sides differ by more than measuring errs.

    Half that difference is enough if a larger one is seen to hold a smaller one.
    """
    count, sizes = len(members), [math.log(_size(part)) for part in members]
    sums = [0.0, *itertools.accumulate(sizes)]
    steps = {cut: (sums[-1] - sums[cut]) / (count - cut) - sums[cut] / cut for cut in range(1, count)}
    if not (cut := max(steps, key=lambda cut: steps[cut] ** 2 * cut * (count - cut), default=0)):
        return [members]
    smaller, larger = set(members[:cut]), set(members[cut:])
    holders = {one for one, other in held if one in larger and other in smaller}
    is_seen = 3 * len(holders) >= len(larger)
    if (median(sizes[cut:]) - median(sizes[:cut])) * (1 + is_seen) < math.log(SIZE_STEP):
        return [members]
    return _by_size(members[:cut], held) + _by_size(members[cut:], held)


def _holds(one: Part, following: Part, places: dict[Part, int]) -> bool:
    """Whether the next heading lies under this one: by their page, their numbers, or no text between."""
    if one.page == following.page and 0 < one.level != following.level > 0:
        return one.level < following.level
    number = number_of(following)
    is_its_clause = len(number) == 2 and counter_of(one.text) in {("digit", end) for end in number}
    return is_its_clause or places[following] == places[one] + 1


def _peers(
    families: Sequence[_Family], nested: Counter[tuple[_Family, _Family]]
) -> list[tuple[_Family, _Family]]:
    """An introduction and a conclusion have no number, but look like the chapters and rank with them."""
    found = []
    for place, plain in enumerate(families):
        alike = (
            other
            for other_place, other in enumerate(families)
            if not plain.scheme and other.scheme and (place < other_place or plain.is_centred)
            if (other.scheme, other.rank) != ("division", ARTICLE) and other.scheme in ("division", "clause")
            if (plain.is_centred, plain.is_bold) == (other.is_centred, other.is_bold)
            if not _differ_in_size(plain, other) and not nested[plain, other] + nested[other, plain]
        )
        found += [(plain, other) for other in itertools.islice(alike, 1)]
    return found


def _differ_in_size(one: _Family, other: _Family) -> bool:
    return max(one.size, other.size) > SIZE_STEP * min(one.size, other.size)


def _outranks(first: _Family, second: _Family, nested: Counter[tuple[_Family, _Family]]) -> bool:
    """The surest sign decides. With none, the family that comes first in the text holds the other."""
    holds = nested[first, second] - nested[second, first]
    if first.scheme == second.scheme == "clause":
        return first.rank < second.rank
    if first.scheme == second.scheme == "division":
        # Laws of some countries have a قسم within a فصل.
        return holds > 0 if holds else first.rank < second.rank
    signs = (
        _differ_in_size(first, second) * (first.size - second.size),
        max(holds, 0),
        first.weight_of_name - second.weight_of_name,
        holds,
        first.is_centred - second.is_centred,
    )
    return next(filter(None, signs), 1) > 0


def _levels(headings: list[_Family], ranked: list[_Family]) -> list[int]:
    """From each heading's family to its level."""
    ranks = {family: rank for rank, family in enumerate(ranked)}
    parents = {family: Counter[_Family]() for family in ranked}
    above: list[_Family] = []
    for family in headings:
        above = [other for other in above if ranks[other] < ranks[family]]
        parents[family].update(above)
        above.append(family)
    counts, level_of = Counter(headings), dict[_Family, int]()
    for family in ranked:
        # One line that was taken for a heading must not push a whole family down.
        under = [
            level_of[parent] + 1
            for parent, count in parents[family].items()
            if 2 * count > counts[family] or counts[parent] > 1 or parent.scheme == family.scheme != ""
        ]
        if clauses := [parent for parent in parents[family] if parent.scheme == family.scheme == "clause"]:
            under = [level_of[parent] + 1 for parent in clauses]
        # An excerpt may start within a chapter, so a lesser family never lies above a greater one.
        level_of[family] = max(under or level_of.values() or [1])
    return [level_of[family] for family in headings]

"""How well a structure model arranges examples whose truth is exact."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from warraq.lm_build.structure.examples import NOISE, Example
from warraq.workers.structure import arrange
from warraq.workers.structure.model import StructureModel

MEASURES = {
    "kind": "lines of the wrong kind",
    "whole": "lines parted, or joined to another",
    "opening": "lines wrongly taken to open a paragraph, or not to",
    "order": "lines that follow the wrong one",
    "cell": "table lines in the wrong row or column against the one before",
    "noise": "specks and stains kept as text",
}


@dataclass
class Mistakes:
    wrong: Counter[str] = field(default_factory=Counter)
    among: Counter[str] = field(default_factory=Counter)

    def share(self, measure: str) -> float:
        return self.wrong[measure] / max(self.among[measure], 1)

    def __str__(self) -> str:
        return "\n".join(
            f"{self.share(name):7.2%} of {self.among[name]:6}  {meaning}"
            for name, meaning in MEASURES.items()
            if self.among[name]
        )


def mistakes(model: StructureModel, examples: Iterable[Example]) -> Mistakes:
    found = Mistakes()
    for example in examples:
        for measure, is_wrong in judgements(model, example):
            found.wrong[measure] += is_wrong
            found.among[measure] += 1
    return found


def judgements(model: StructureModel, example: Example) -> Iterator[tuple[str, bool]]:
    """A true line is judged by the row that its longest fragment is in."""
    fragments, owners = example.sheet.fragments, example.owners
    rows = [(region, row) for region in arrange(example.sheet, model).regions for row in region.rows]
    row_of = {fragment: number for number, (_, row) in enumerate(rows) for fragment in row.fragments}
    members: dict[int, list[int]] = {}
    for number in (number for number, fragment in enumerate(fragments) if fragment.words):
        members.setdefault(owners[number], []).append(number)
    yield from (("noise", number in row_of) for number in members.pop(NOISE, ()))
    placed = {}
    for owner, own in sorted(members.items()):
        line, at = example.lines[owner], row_of.get(max(own, key=lambda n: fragments[n].length))
        kind = None if at is None else rows[at][0].kind
        yield "kind", kind != ("picture" if line.kind == "label" else line.kind)
        if at is not None and line.kind != "label":
            placed[owner], row = at, rows[at][1]
            yield "whole", {n for n in row.fragments if owners[n] != NOISE} != set(own)
            yield from [("opening", (row.opens == "nothing") != (line.opens == "nothing"))] * (not line.cell)
    rank = {at: number for number, at in enumerate(sorted(set(placed.values())))}
    for before, after in itertools.pairwise(placed):
        first, second = example.lines[before], example.lines[after]
        (region, upper), (other, lower) = rows[placed[before]], rows[placed[after]]
        if not (first.cell and second.cell and first.block == second.block):
            yield "order", rank[placed[after]] - rank[placed[before]] not in (0, 1)
        elif region is other and region.grid and upper.cell is not None and lower.cell is not None:
            one, two = region.grid.extents[upper.cell], region.grid.extents[lower.cell]
            true_step = second.cell.top - first.cell.top, abs(second.cell.left - first.cell.left)
            yield (
                "cell",
                true_step
                not in (
                    (two.top - one.top, abs(b - a)) for a, b in ((one.right, two.right), (one.left, two.left))
                ),
            )
        else:
            yield "cell", True

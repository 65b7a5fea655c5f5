"""From the model's beliefs about a sheet to its regions, in reading order."""

import itertools
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from warraq.common.document import BlockKind
from warraq.common.rect import Rect
from warraq.workers.structure.features import Numbers
from warraq.workers.structure.grouping import EVEN, Group, chains, chances_between, clusters, flat
from warraq.workers.structure.judged import Judged
from warraq.workers.structure.model import Beliefs, StructureModel
from warraq.workers.structure.relations import KINDS, OPENINGS, Opening
from warraq.workers.structure.sheet import Arrangement, Region, Row, Sheet
from warraq.workers.structure.tables import find_tables

_PROSE = [
    KINDS.index(kind) for kind in ("text", "heading", "verse", "caption", "header", "footer", "footnote")
]
_SURELY_NOISE = 0.8
"""The user is told of text that was left out with less certainty. This changes no text."""
MOST_ORDERED = 400
"""Blocks. The model weighs every three of them, so a page with more is read from the top down."""


def arrange(sheet: Sheet, model: StructureModel) -> Arrangement:
    if not sheet.fragments:
        return Arrangement([], [])
    judged = Judged(sheet, model.beliefs(sheet))
    noise = judged.beliefs.kinds[:, KINDS.index("noise")].tolist()
    meant = [(number, fragment) for number, fragment in enumerate(sheet.fragments) if noise[number] < EVEN]
    unread = [
        number
        for number, fragment in enumerate(sheet.fragments)
        if not fragment.is_picture
        and (EVEN <= noise[number] < _SURELY_NOISE if fragment.words else noise[number] < EVEN)
    ]
    tables, lines = find_tables(
        judged, _lines(judged, [number for number, fragment in meant if fragment.words])
    )
    pictures, lines = _pictures(judged, [number for number, fragment in meant if fragment.is_picture], lines)
    parts = [*tables, *pictures, *_blocks(judged, lines)]
    return Arrangement(_without_interruptions(_in_order(parts, judged, model)), unread)


def from_the_top(sheet: Sheet) -> Arrangement:
    """Each of the detector's lines as plain text, which needs no model."""
    texts = [(number, fragment) for number, fragment in enumerate(sheet.fragments) if fragment.words]
    lines = itertools.groupby(texts, lambda text: text[1].ink.line if text[1].ink else -1 - text[0])
    rows = [Row(tuple(number for number, _ in line), "paragraph") for _, line in lines]
    return Arrangement([Region("text", Rect.around(f.box for _, f in texts), rows)] if texts else [], [])


def _lines(judged: Judged, fragments: Sequence[int]) -> list[Group]:
    """Each from the right. A fragment joins only one on either side, so a slip cannot merge two lines."""
    own = [judged.sheet.fragments[number] for number in fragments]
    links = [
        tuple(sorted(pair, key=lambda n: (-own[n].box.x, n)))
        for pair, (chance, _) in chances_between([[n] for n in fragments], judged.beliefs, "line").items()
        if chance > EVEN and not any(own[n].is_sideways for n in pair)
    ]
    links.sort(key=lambda pair: own[pair[0]].box.left - own[pair[1]].box.right)
    return [[fragments[n] for n in chain] for chain in chains(len(own), cast(list[tuple[int, int]], links))]


def _pictures(
    judged: Judged, pictures: Sequence[int], lines: Sequence[Group]
) -> tuple[list[tuple[Region, Group]], list[Group]]:
    """Pictures with their labels, and the lines that are left. The detector may see a diagram in parts."""
    is_label = [judged.kinds(line)[KINDS.index("label")] > EVEN for line in lines]
    parts = [*([picture] for picture in pictures), *itertools.compress(lines, is_label)]
    found: list[tuple[Region, Group]] = []
    rest = [line for line, label in zip(lines, is_label, strict=True) if not label]
    for cluster in clusters(parts, judged.beliefs, "picture"):
        own = flat(parts[number] for number in cluster)
        labels = [parts[number] for number in cluster if number >= len(pictures)]
        if len(labels) == len(cluster):  # With no drawing around them, they are the page's own text.
            rest += labels
        else:
            rows = [Row(tuple(label), "paragraph") for label in judged.from_the_top(labels)]
            found.append((Region("picture", judged.box(own), rows), own))
    return found, rest


def _blocks(judged: Judged, lines: Sequence[Group]) -> Iterator[tuple[Region, Group]]:
    lines = judged.from_the_top(lines)
    kinds = [_prose_kinds(judged, line) for line in lines]
    # A block is of one kind, so lines that differ in that are less likely to follow each other.
    links = {
        pair: chance * float(kinds[pair[0]] @ kinds[pair[1]]) ** 0.5
        for pair, (chance, _) in chances_between(lines, judged.beliefs, "next line").items()
    }
    likely = sorted((pair for pair in links if links[pair] > EVEN), key=lambda pair: -links[pair])
    paragraphs = chances_between(lines, judged.beliefs, "paragraph")
    for chain in chains(len(lines), likely):
        own = flat(lines[number] for number in chain)
        goes_on = [None, *(paragraphs[pair][0] for pair in itertools.pairwise(chain))]
        rows = [
            Row(tuple(lines[number]), _opening(judged.beliefs, lines[number], chance))
            for number, chance in zip(chain, goes_on, strict=True)
        ]
        kind = KINDS[_PROSE[int(_prose_kinds(judged, own).argmax())]]
        yield Region(cast(BlockKind, kind), judged.box(own), rows), own


def _prose_kinds(judged: Judged, fragments: Group) -> Numbers:
    """What turned out to be in no table or picture is plain text."""
    chances = judged.kinds(fragments)[_PROSE]
    chances[0] += 1 - chances.sum()
    return chances


def _opening(beliefs: Beliefs, line: Group, same_paragraph: float | None) -> Opening:
    """`same_paragraph` is the chance of that with the line above, if the block has one."""
    chances = beliefs.openings[list(line)].mean(axis=0)
    goes_on = chances[0] if same_paragraph is None else (chances[0] + same_paragraph) / 2
    return OPENINGS[0 if goes_on > EVEN else 1 + int(chances[1:].argmax())]


def _in_order(parts: Sequence[tuple[Region, Group]], judged: Judged, model: StructureModel) -> list[Region]:
    regions = [region for region, _ in parts]
    if not 1 < len(regions) <= MOST_ORDERED:
        return sorted(regions, key=lambda region: (region.box.top, -region.box.right))
    states = np.array([judged.beliefs.states[list(own)].mean(axis=0) for _, own in parts])
    before = model.precedence(judged.sheet, states, [region.box for region in regions])
    # Each next block is the one that the others least need to come before.
    costs, order = -np.log1p(-0.999 * before.astype(float)), []
    waiting = costs.sum(axis=0)
    for _ in regions:
        order.append(first := int(waiting.argmin()))
        waiting -= costs[first]
        waiting[first] = np.inf
    return [regions[number] for number in order]


def _without_interruptions(regions: Sequence[Region]) -> list[Region]:
    """A picture and its caption wait until the paragraph around them has ended."""
    ordered: list[Region] = []
    for region in regions:
        at = len(ordered)
        while (
            region.kind == "text"
            and region.rows[0].opens == "nothing"
            and at
            and ordered[at - 1].kind in ("picture", "caption")
        ):
            at -= 1
        ordered.insert(at if at and ordered[at - 1].kind == "text" else len(ordered), region)
    return ordered

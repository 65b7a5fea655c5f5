"""From chances for pairs of fragments to groups of them. A relation holds where it is likelier than not."""

import heapq
from collections.abc import Iterable, Sequence

import numpy as np

from warraq.workers.structure.model import Beliefs

EVEN = 0.5
Group = Sequence[int]
"""Fragments, by their indices."""


def chances_between(
    groups: Sequence[Group], beliefs: Beliefs, relation: str
) -> dict[tuple[int, int], tuple[float, int]]:
    """For each two groups with neighbouring fragments, by rising index: the mean chance, and of how many."""
    members = np.array([fragment for group in groups for fragment in group], int)
    owner = np.full(len(beliefs.kinds), -1)
    owner[members] = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    own, other = owner[members, None], owner[beliefs.neighbours[members]]
    is_pair = (other >= 0) & (other != own)
    keys, places = np.unique(
        (np.minimum(own, other) * len(groups) + np.maximum(own, other))[is_pair], return_inverse=True
    )
    counts = np.bincount(places)
    means = np.bincount(places, beliefs.relations[relation][members][is_pair]) / counts
    return {
        divmod(key, len(groups)): (mean, count)
        for key, mean, count in zip(keys.tolist(), means.tolist(), counts.tolist(), strict=True)
    }


def clusters(groups: Sequence[Group], beliefs: Beliefs, relation: str) -> list[list[int]]:
    """Sets of the groups' indices. The two likeliest are merged again and again, by their mean chance."""
    members = {number: [number] for number in range(len(groups))}
    links: dict[int, dict[int, tuple[float, int]]] = {number: {} for number in members}
    waiting = []
    for (first, second), link in chances_between(groups, beliefs, relation).items():
        links[first][second] = links[second][first] = link
        waiting += [(-link[0], first, second)] * (link[0] > EVEN)
    heapq.heapify(waiting)
    while waiting:
        chance, *pair = heapq.heappop(waiting)
        if pair[1] not in links.get(pair[0], ()) or links[pair[0]][pair[1]][0] != -chance:
            continue
        gone, kept = sorted(pair, key=lambda number: len(links[number]))
        members[kept] += members.pop(gone)
        for other, (mean, count) in links.pop(gone).items():
            del links[other][gone]
            if other != kept:
                known, weight = links[kept].get(other, (0.0, 0))
                mean = (mean * count + known * weight) / (count + weight)
                links[kept][other] = links[other][kept] = mean, count + weight
                if mean > EVEN:
                    heapq.heappush(waiting, (-mean, kept, other))
    return sorted(map(sorted, members.values()))


def chains(count: int, links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Each link leads from one index to the next, unless an earlier link has taken either end."""
    following: dict[int, int] = {}
    followers = set()
    for first, second in links:
        if first not in following and second not in followers:
            following[first] = second
            followers.add(second)
    found = [[start] for start in range(count) if start not in followers]
    for chain in found:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return found


def flat(groups: Iterable[Group]) -> list[int]:
    return [member for group in groups for member in group]

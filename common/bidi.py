"""The Unicode bidirectional algorithm (UAX #9) for one line without explicit embeddings.

The libraries that implement it give the reordered text alone, and boxes need each character's level.
"""

import itertools
import unicodedata
from typing import Literal

Direction = Literal["rtl", "ltr"]

LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK = "\u200e", "\u200f"
MIRRORED = str.maketrans("()[]{}<>«»‹›≤≥", ")(][}{><»«›‹≥≤")
CLOSER = {"(": ")", "[": "]", "{": "}"}

_SIDE = {"L": "L", "R": "R", "EN": "R", "AN": "R"}
"""Numbers pull the neutrals beside them as right-to-left letters do."""


def levels(text: str, direction: Direction) -> list[int]:
    """Each character's embedding level: odd ones run from right to left."""
    base = "R" if direction == "rtl" else "L"
    types = _resolved_weak([unicodedata.bidirectional(char) or "L" for char in text], base)
    _resolve_brackets(text, types, base)
    sides = [base, *(_SIDE.get(kind) for kind in types), base]
    for start, end in _runs([kind in _SIDE for kind in types], False):
        side = sides[start] if sides[start] == sides[end + 1] else base
        types[start:end] = [side or base] * (end - start)
    level = {"R": 1, "L": 2 if base == "R" else 0}
    return [level.get(kind, 2) for kind in types]


def visual_indices(levels: list[int]) -> list[int]:
    """The characters' indices as they are shown, from left to right (L2)."""
    order = list(range(len(levels)))
    for least in (2, 1):
        for start, end in _runs([level >= least for level in levels], True):
            order[start:end] = order[start:end][::-1]
    return order


def _resolved_weak(types: list[str], base: str) -> list[str]:
    """Rules W1 to W7."""
    strong = base
    for index, kind in enumerate(types):
        if kind in ("NSM", "BN"):
            types[index] = types[index - 1] if index else base
        elif kind in ("L", "R", "AL"):
            strong, types[index] = kind, "L" if kind == "L" else "R"
        elif kind == "EN" and strong == "AL":
            types[index] = "AN"
    for index in range(1, len(types) - 1):
        before, kind, after = types[index - 1 : index + 2]
        if before == after and (before, kind) in (("EN", "ES"), ("EN", "CS"), ("AN", "CS")):
            types[index] = before
    for start, end in _runs([kind == "ET" for kind in types], True):
        if "EN" in types[max(start - 1, 0) : end + 1]:
            types[start:end] = ["EN"] * (end - start)
    strong = base
    for index, kind in enumerate(types):
        if kind in ("L", "R"):
            strong = kind
        elif kind == "EN" and strong == "L":
            types[index] = "L"
    return types


def _resolve_brackets(text: str, types: list[str], base: str) -> None:
    """Rule N0: a pair of brackets takes one direction."""
    opened: list[int] = []
    pairs = []
    for index, char in enumerate(text):
        if char in CLOSER:
            opened.append(index)
        elif depths := [depth for depth, at in enumerate(opened) if CLOSER[text[at]] == char]:
            pairs.append((opened[depths[-1]], index))
            del opened[depths[-1] :]
    for start, end in sorted(pairs):
        if inside := {_SIDE[kind] for kind in types[start + 1 : end] if kind in _SIDE}:
            before = next((_SIDE[kind] for kind in reversed(types[:start]) if kind in _SIDE), base)
            types[start] = types[end] = base if base in inside else before


def _runs(flags: list[bool], wanted: bool) -> list[tuple[int, int]]:
    found, start = [], 0
    for flag, run in itertools.groupby(flags):
        end = start + len(list(run))
        if flag == wanted:
            found.append((start, end))
        start = end
    return found

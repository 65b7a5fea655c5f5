"""Reading a lattice by look-up key, so that forms of hamza and of punctuation do not compete."""

import functools
import math
from typing import NamedTuple

from warraq.common import arabic
from warraq.common.lattice import BLANK, Frame, Lattice
from warraq.common.order import turned

_BEAM = 24


class Path(NamedTuple):
    text: str
    """The likeliest form of this key."""
    log_prob: float
    """That of all its forms."""


def likely_paths(lattice: Lattice, depth: float) -> dict[str, Path]:
    """The strings within `depth` nats of the best, by key. The surer the lattice, the less this costs."""
    forms: dict[str, str] = {}
    totals: dict[str, float] = {}
    for printed, probability in _beam_search(lattice, math.exp(-depth)):
        key, form = _key_and_form(printed.strip())
        forms.setdefault(key, form)
        totals[key] = totals.get(key, 1e-300) + probability
    return {key: Path(forms[key], min(0.0, math.log(total))) for key, total in totals.items()}


@functools.lru_cache(maxsize=1 << 14)
def _key_and_form(printed: str) -> tuple[str, str]:
    leading, core, trailing = arabic.split_affixes(turned(printed))
    core = " ".join(core.split())
    return arabic.fold(core), leading.replace(" ", "") + core + trailing.replace(" ", "")


def _beam_search(lattice: Lattice, faintest: float) -> list[tuple[str, float]]:
    """Strings in print order, likeliest first. A run of frames that leave no choice is taken in one step."""
    beam: dict[tuple[str, str], float] = {("", BLANK): 1.0}
    run, run_chance = "", 1.0
    last: str | None = BLANK  # The character on which all paths stand, if they agree.
    for frame in lattice.frames:
        if len(frame) == 1:
            choices = [*frame.items()]
            top = choices[0][1]
        else:
            least = faintest * (top := max(frame.values(), default=1.0))
            choices = [choice for choice in frame.items() if choice[1] >= least]
        if not choices:
            continue
        if len(choices) == 1 and last is not None:
            if choices[0][0] != last:
                run += (last := choices[0][0])
            run_chance *= top
            continue
        lowest = faintest * top * max(beam.values())
        grown: dict[tuple[str, str], float] = {}
        for (prefix, own_last), probability in beam.items():
            prefix, previous = prefix + run, own_last if last is None else last
            for char, chance in choices:
                if (both := probability * chance) >= lowest:
                    state = prefix if char == previous else prefix + char, char
                    grown[state] = grown.get(state, 0.0) + both
        beam = grown if len(grown) <= _BEAM else dict(sorted(grown.items(), key=lambda s: -s[1])[:_BEAM])
        run, last = "", choices[0][0] if len(choices) == 1 else None
    return sorted(((prefix + run, p * run_chance) for (prefix, _), p in beam.items()), key=lambda s: -s[1])


def folded(lattice: Lattice) -> Lattice:
    """The lattice over folded letters, to score folded text."""
    frames: list[Frame] = []
    for frame, before in zip(lattice.frames, ({}, *lattice.frames), strict=False):
        if len(frame) == 1 and frame.keys() == before.keys():
            continue  # A second sure frame of the same character changes no score.
        if arabic.FOLDED.isdisjoint(frame):
            frames.append(frame)
            continue
        merged: Frame = {}
        frames.append(merged)
        for char, probability in frame.items():
            letter = arabic.fold(char)
            merged[letter] = merged.get(letter, 0.0) + probability
    return Lattice(tuple(frames))

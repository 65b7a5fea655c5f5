"""Choosing the voting method, and running it over a page as one stream of slots."""

from collections.abc import Sequence

from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.voting import baselines, vci
from warraq.workers.voting.lexicon import open_lexicon

_UNREAD = Slot((SlotReading("", "", 0.0),))


def vote_page(lines: Sequence[Sequence[Slot]], options: Options) -> list[list[Verdict]]:
    """The verdicts of each line, which consume exactly its slots. Context crosses line ends."""
    lines = [[slot if slot.readings else _UNREAD for slot in line] for line in lines]
    verdicts = iter(_vote(lines, options))
    voted: list[list[Verdict]] = []
    for line in lines:
        voted.append([])
        left = len(line)
        while left:
            voted[-1].append(verdict := next(verdicts))
            left -= verdict.slots
    return voted


def _vote(lines: Sequence[Sequence[Slot]], options: Options) -> list[Verdict]:
    slots = [slot for line in lines for slot in line]
    match options.voting or ("vci" if options.profile == "thesis" else "first"):
        case "vci":
            return vci.vote(slots, open_lexicon(options))
        case "majority":
            return [baselines.majority(slot) for slot in slots]
        case "lexicon":
            lexicon = open_lexicon(options)
            return [baselines.majority_of_known(slot, lexicon) for slot in slots]
        case _:
            return [baselines.first(slot) for slot in slots]

"""Choosing the voting method, and running it over a page as one stream of slots."""

from collections.abc import Sequence
from dataclasses import replace

from warraq.common.options import Options
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.voting.baselines import simple as baselines
from warraq.workers.voting.baselines import vci
from warraq.workers.voting.learned import decision as learned
from warraq.workers.voting.learned.context import PageContext
from warraq.workers.voting.learned.model import open_head
from warraq.workers.voting.lexicon import open_lexicon
from warraq.workers.voting.rules.agreement import with_overruling_marked
from warraq.workers.voting.rules.number_spaces import with_disputed_spaces
from warraq.workers.voting.rules.second_looks import with_second_looks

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
    match options.voting or ("vci" if options.profile == "thesis" else "learned"):
        case "vci":
            return vci.vote(slots, open_lexicon(options))
        case "majority":
            return [baselines.majority(slot) for slot in slots]
        case "lexicon":
            lexicon = open_lexicon(options)
            return [baselines.majority_of_known(slot, lexicon) for slot in slots]
        case "first":
            return [baselines.first(slot) for slot in slots]
        case _:
            lines = lines if options.uses("reader-scores") else without_lattices(lines)
            head, lexicon = open_head(options, kind_of(lines)), open_lexicon(options)
            verdicts = learned.vote(PageContext(lines, lexicon, head.confusions, options), head)
            slots = [slot for line in lines for slot in line]
            looked_at = list(with_second_looks(verdicts, slots, lexicon))
            return list(with_overruling_marked(with_disputed_spaces(looked_at, lines), slots, lexicon))


def kind_of(lines: Sequence[Sequence[Slot]]) -> str:
    """Which of the voter's heads suits these readings."""
    return "lattice" if any(slot.readings[0].lattice for line in lines for slot in line) else "readings"


def without_lattices(lines: Sequence[Sequence[Slot]]) -> list[list[Slot]]:
    return [
        [replace(slot, readings=tuple(replace(r, lattice=None) for r in slot.readings)) for slot in line]
        for line in lines
    ]

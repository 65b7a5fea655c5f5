"""What the language model cannot judge, several looks at the image can: figures, Latin words and hamza."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from warraq.common.arabic import fold, split_affixes
from warraq.common.document import Alternative
from warraq.common.order import has_figures
from warraq.common.stages import RESCALED, Slot, SlotReading, Verdict
from warraq.workers.voting.baselines import MOST_ALTERNATIVES
from warraq.workers.voting.lexicon import Lexicon

_USUAL_SPELLING = 0.5
"""In nats for each look: enough to settle a near tie, and too little to overrule what is clearly printed."""


def with_second_looks(
    verdicts: Sequence[Verdict], slots: Sequence[Slot], lexicon: Lexicon
) -> Iterator[Verdict]:
    position = 0
    for verdict in verdicts:
        first, *others = slots[position].readings
        position += verdict.slots
        others = [reading for reading in others if reading.lattice]
        if not others or verdict.slots > 1 or verdict.text != first.text:
            yield verdict
        elif has_figures(first.text):
            # The thresholds see the same crowded glyphs as the first reading; only other scales add anything.
            looks = [first, *(reading for reading in others if reading.source.endswith(RESCALED))]
            yield _likeliest(verdict, (look.text for look in looks if has_figures(look.text)), looks)
        else:
            leading, core, trailing = split_affixes(first.text)
            cores = (split_affixes(reading.text)[1] for reading in others)
            spellings = (leading + other + trailing for other in cores if fold(other) == fold(core))
            usual = leading + lexicon.spelling(fold(core)) + trailing
            yield _likeliest(verdict, spellings, [first, *others], usual)


def _likeliest(
    verdict: Verdict, rivals: Iterable[str], looks: Sequence[SlotReading], usual: str = ""
) -> Verdict:
    texts = dict.fromkeys([verdict.text, *rivals])
    if len(texts) == 1:
        return verdict
    lattices = [look.lattice for look in looks if look.lattice]
    best = max(
        texts, key=lambda text: sum(one.score(text) + _USUAL_SPELLING * (text == usual) for one in lattices)
    )
    if best == verdict.text:
        return verdict
    beaten = (Alternative(verdict.text, round(1 - verdict.confidence, 4)), *verdict.alternatives)
    alternatives = tuple(other for other in beaten if other.text != best)[:MOST_ALTERNATIVES]
    flags = ("corrected", *verdict.flags)
    return replace(verdict, text=best, reason="reading", alternatives=alternatives, flags=flags)

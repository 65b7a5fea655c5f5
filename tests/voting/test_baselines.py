import pytest

from tests.voting.helpers import slot, text_of, voted
from warraq.common.options import Options
from warraq.common.stages import Slot
from warraq.workers.voting import vote_page


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        ("cap cop cop", "context"),
        ("cap cop cep", "context"),
        ("cap cep cep", "lexicon"),
        ("cep cep cep", "context-word"),
        ("cap cap cap", "lexicon"),
    ],
)
def test_vci_table_of_the_thesis(english_lm, readings, reason):
    slots = [slot("swim"), slot(*readings.split()), slot("for"), slot("long"), slot("hair")]
    verdicts = voted(slots, Options(profile="thesis", lm=english_lm))
    assert text_of(verdicts) == "swim cap for long hair"
    assert verdicts[1].reason == reason


@pytest.mark.parametrize(
    ("voting", "winner"), [("first", "الولذ"), ("majority", "الولر"), ("lexicon", "البلد"), ("vci", "الولد")]
)
def test_each_baseline_has_its_own_winner(small_lm, voting, winner):
    doubtful = slot("الولذ", "الولر", "الولر", "الولر", "البلد", "البلد", "الولد")
    verdict = voted([slot("ذهب"), doubtful, slot("إلى")], Options(voting=voting, lm=small_lm))[1]
    assert verdict.text == winner
    assert {winner} | {other.text for other in verdict.alternatives} == {r.text for r in doubtful.readings}


def test_vci_context_crosses_line_ends(small_lm):
    lines = [[slot("ذهب")], [], [slot("البلد", "البلد", "الولد")], [slot("إلى")]]
    verdicts = vote_page(lines, Options(voting="vci", lm=small_lm))
    assert [text_of(line) for line in verdicts] == ["ذهب", "", "الولد", "إلى"]


def test_vci_falls_back_on_near_words_and_then_keeps_the_word(small_lm):
    near, _, far = voted(
        [slot("«الصباخ»"), slot("."), slot("غضنفرغضنفر")], Options(voting="vci", lm=small_lm)
    )
    assert (near.text, near.reason) == ("«الصباح»", "near-word")
    assert (far.text, far.flags) == ("غضنفرغضنفر", ("unknown",))


@pytest.mark.parametrize("voting", ["first", "majority", "lexicon", "vci"])
def test_what_is_printed_passes_unharmed(small_lm, voting):
    printed = ["ذَهَبَ", "١٩٩٤", "(Xyzzy)", "الى", "،", "3.5%", "المدرسـة.", ""]
    slots = [slot(text, text, text) for text in printed] + [Slot(())]
    assert [verdict.text for verdict in voted(slots, Options(voting=voting, lm=small_lm))] == [*printed, ""]

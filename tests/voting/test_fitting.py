import numpy as np
import pytest
from PIL import Image

from tests.voting.helpers import seen, text_of, voted
from warraq.common.options import Options
from warraq.common.stages import Scan
from warraq.lm_build.voter import fit_voter
from warraq.lm_build.voter.fitting import Sample
from warraq.lm_build.voter.labels import Label, label
from warraq.lm_build.voter.optimise import Prior, choice_loss, fit_network
from warraq.lm_build.voter.refit import refit
from warraq.workers.voting.learned.confusions import Confusions
from warraq.workers.voting.learned.model import open_head


def test_labels_cover_misreadings_splits_and_joins_but_not_untranscribed_print():
    read = "بيروت رويتر مراسلنا ذهب الولذ إلىالمدرسة ، في الصب اح ١٢ ء يوما"
    assert label(read.split(), "ذهب الولد الى المدرسة , في الصباح 12 يوماً") == [
        *[None] * 3,
        *(Label("ذهب"), Label("الولد"), Label("الي المدرسة"), None, Label("في")),
        *(Label("الصباح", 2), Label("الصباح", 0), Label("12"), Label(""), Label("يوما")),
    ]


def test_confusions_are_counted_and_undone():
    table = Confusions({}, {}).plus([("نتمس", "شمس"), ("بنت", "بيت"), ("كتاب", "كتاب")] * 5)
    assert "شجرة" in table.expansions("نتجرة")
    assert table.cost("كتاب", "كتاب") == 0
    assert table.cost("زنت", "زيت") < table.cost("زقت", "زيت")


def test_the_ranker_learns_what_no_line_can_separate():
    rows = np.random.default_rng(1).normal(size=(900, 2)).astype(np.float32) + 3
    best = np.abs(rows[:, 0] - 3).reshape(-1, 3).argmin(axis=1)
    right = np.eye(3, dtype=np.float32)[best].ravel()
    ranker = fit_network(rows, choice_loss(np.full(300, 3), right), Prior(units=4, pull=0.1))
    assert (ranker(rows).reshape(-1, 3).argmax(axis=1) == best).mean() > 0.9


def misread_page(sample_text, start):
    """Words as a reader gives them that is sure of a ط wherever a ل is printed."""
    words = sample_text.split()[start : start + 40]
    doubts = [{n: {"ط": 0.9999} for n, letter in enumerate(word) if letter == "ل"} for word in words]
    return [seen(w.replace("ل", "ط"), d) for w, d in zip(words, doubts, strict=True)], " ".join(words)


def test_refitting_learns_a_readers_own_errors(tmp_path, sample_text):
    pages = [misread_page(sample_text, start) for start in range(0, 120, 20)]
    samples = [Sample([slots], truth, n // 2) for n, (slots, truth) in enumerate(pages)]
    outcome = refit(samples, Options(), tmp_path)
    assert outcome.adopted
    assert outcome.after < outcome.before
    slots = list(map(seen, ["سافر", "من", "اطمدينة", "اطقديمة"]))
    assert text_of(voted(slots, Options(model=str(tmp_path)))) == "سافر من المدينة القديمة"


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_pages_leave_the_voter_as_it_was(tmp_path, sample_page, sample_text, count):
    scan = Scan(1, np.asarray(Image.open(sample_page).convert("L")))
    outcome = fit_voter([(scan, sample_text)] * count, Options(profile="fast"), tmp_path)
    assert (outcome.adopted, outcome.after) == (False, outcome.before)
    assert (tmp_path / "voter.json").exists()
    own, earlier = (
        open_head(options, "lattice" if count else "readings")
        for options in (Options(model=str(tmp_path)), Options())
    )
    assert np.array_equal(own.ranker.units, earlier.ranker.units)

import json
from pathlib import Path

import pytest

from warraq.common.errors import InputError
from warraq.evaluation import (
    Errors,
    Evaluation,
    anova,
    count_errors,
    evaluate,
    paired_test,
    relative_decrease,
)

ALTO = '<alto><Layout><Page><TextLine><String CONTENT="{}"/></TextLine></Page></Layout></alto>'
PAGE = "<PcGts><Page><TextRegion><TextEquiv><Unicode>{}</Unicode></TextEquiv></TextRegion></Page></PcGts>"


def folder(path, files, encoding="utf-8"):
    path.mkdir()
    for name, text in files.items():
        (path / name).write_text(text, encoding)
    return path


def with_word_edits(*edits):
    return Evaluation(Path(), {str(n): Errors(words=100, word_edits=e) for n, e in enumerate(edits)}, ())


def test_each_measure(make_model):
    truth = "ذهب الولد إلى السوق 12"
    errors = count_errors(truth, "الولد ذهب إلى السوف 12", lexicon=make_model([truth]))
    assert errors == Errors(
        words=5, characters=22, word_edits=3, character_edits=9, non_words=1, missed_words=1
    )
    assert [errors.rate(measure) for measure in ("wer", "nwer", "missed")] == [60, 20, 20]


def test_what_transcribers_do_not_copy_is_forgiven():
    truth, output = "الى سنة 1994 م , هذا", "إِلَى سنـة ١٩٩٤م،\u200f\nﻫﺬﺍ."
    assert count_errors(truth, output).character_edits == 0
    assert count_errors(truth, output, strict=True).character_edits == 1


def test_truth_in_every_form_is_paired_by_name(tmp_path):
    truths = {
        "a.gt.txt": "واحد",
        "a.xml": PAGE.format("مهمل"),
        "b.alto.xml": ALTO.format("اثنان"),
        "c.p0001.page.xml": PAGE.format("ثلاثة"),
        "c.p0002.page.xml": PAGE.format("أربعة"),
        "ا\u0654.xml": ALTO.format("خمسة"),
        "blank.gt.txt": "",
        "mets.xml": "<mets/>",
    }
    outputs = {"a.txt": "واحد", "c.txt": "ثلاثة\fأربعة", "أ.txt": "خمسة", "blank.txt": "غبار"}
    result = evaluate(folder(tmp_path / "truth", truths), folder(tmp_path / "out", outputs, "utf-16"))
    assert {name: page.rate("wer") for name, page in result.pages.items()} == {
        "a": 0,
        "b": 100,
        "blank": None,
        "c": 0,
        "أ": 0,
    }
    assert (result.absent, result.total.rate("wer")) == (("b",), 40)
    assert evaluate(tmp_path / "truth/b.alto.xml", tmp_path / "out/a.txt").total.word_edits == 1


def test_wrong_folders_are_errors(tmp_path):
    truth, empty = folder(tmp_path / "truth", {"a.gt.txt": "نص"}), folder(tmp_path / "empty", {})
    with pytest.raises(InputError, match="no transcribed words"):
        evaluate(empty, truth)
    with pytest.raises(InputError, match="absent: No such file"):
        evaluate(truth, tmp_path / "absent")


def test_statistics_match_worked_examples():
    before, after = with_word_edits(10, 20, 30), with_word_edits(9, 18, 27)
    assert relative_decrease(before, after) == pytest.approx(10)
    # Gains of 1, 2 and 3 have mean 2 and deviation 1.
    paired = paired_test(before, after)
    assert (paired.statistic, paired.p) == pytest.approx((2 * 3**0.5, 0.07418), abs=1e-5)
    # Squares between groups: 6 on one degree of freedom. Within them: 200 + 162 on four.
    assert (anova([before, after]).statistic, anova([before, after]).freedom) == (
        pytest.approx(6 / 90.5),
        (1, 4),
    )


def test_statistics_that_do_not_exist_are_none():
    assert relative_decrease(with_word_edits(0), with_word_edits(1)) is None
    assert anova([with_word_edits(1), with_word_edits(2)]) is None
    assert paired_test(with_word_edits(1, 5), with_word_edits(1, 5)) is None


def test_the_command_compares_outputs(warraq, make_model, tmp_path):
    truth = folder(tmp_path / "truth", {"a.gt.txt": "ذهب الولد", "b.gt.txt": "ثم عاد"})
    worse = folder(tmp_path / "worse", {"a.txt": "ذهب الولذ"})
    better = folder(tmp_path / "better", {"a.txt": "ذهب الولد", "b.txt": "ثم عاذ"})
    arguments = "eval", truth, worse, better, "--lm", make_model(["ذهب الولد ثم عاد"]).path

    result = warraq(*arguments, "--json")
    assert "lacks 1 of 2 pages" in result.stderr
    report = json.loads(result.stdout)
    first, second = report["outputs"]
    assert (first["wer"], first["nwer"], first["pages"]["a"]["wer"]) == (75, 25, 50)
    assert (second["wer"], second["relative_decrease"]["wer"]) == (25, 66.67)
    assert report["anova"]["wer"]["statistic"] == pytest.approx(2)

    rows = [line.split() for line in warraq(*arguments).stdout.splitlines()]
    assert rows[2][:5] == ["4", "25.00%", "6.67%", "25.00%", "25.00%"]
    assert [row[0] for row in rows if row[-1:] == ["decrease"]] == ["66.67%"]

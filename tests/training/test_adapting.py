"""`--adapt`, with a few steps of real training. How much it gains is a matter for the benchmark."""

import importlib.util
import json

import pytest
from click.testing import CliRunner

import warraq
from ops.specimens import Specimen
from warraq import Options
from warraq.cli import cli
from warraq.common.inputs import open_scans
from warraq.common.resources import shipped
from warraq.lm_build import learning
from warraq.lm_build.reader import adapting, training
from warraq.lm_build.reader.sure_words import page_lesson
from warraq.workers.local import InputFile, PageTask
from warraq.workers.voting.lexicon import open_lexicon

NAME = "الشنقوري"
LINES = [
    "وصل المسافر إلى المدينة عند غروب الشمس",
    f"ونزل في دار الشيخ {NAME} قرب السوق",
    "ثم خرج في الصباح يبحث عن كتاب قديم",
    "فوجد في المكتبة 25 نسخة من ذلك الكتاب",
]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "book.tif"
    first, *rest = (Specimen.of_lines(LINES[n % 2 :] + LINES[: n % 2], "DejaVu Sans").image for n in range(4))
    first.save(path, save_all=True, append_images=rest)
    return path


@pytest.fixture
def steps(monkeypatch):
    """The batches that were trained on."""
    taken, lesson_loss = [], training.lesson_loss
    monkeypatch.setattr(
        training, "lesson_loss", lambda net, batch: taken.append(0) or lesson_loss(net, batch)
    )
    monkeypatch.setattr(adapting, "_FEWEST_RUNS", 5)
    monkeypatch.setattr(adapting, "_MOST_STEPS", 4)
    monkeypatch.setattr(learning, "_CHECKPOINT_STEPS", 2)
    return taken


def run(*arguments):
    return CliRunner().invoke(cli, ["ocr", *map(str, arguments)], catch_exceptions=False)


def test_a_page_teaches_its_sure_words_but_no_numbers(book):
    lesson = page_lesson(PageTask(InputFile(book, "book"), 1, Options()))
    texts = [run.text for run in lesson.runs]
    assert {LINES[0], "فوجد في المكتبة", "نسخة من ذلك الكتاب"} <= set(texts)
    assert not any("25" in text for text in texts)
    with open_scans(book, "book") as scans:
        assert all(run.image.shape[1] < scans.page(1).pixels.shape[1] for run in lesson.runs)


def test_on_clean_print_the_shipped_reader_stays_and_recurring_names_are_learnt(book, steps, tmp_path):
    model = tmp_path / "model"
    result = run(book, "--adapt", "--save-model", model, "-j", 1)
    assert (result.exit_code, len(steps), result.stdout) == (0, 4, run(book, "-j", 1).stdout)
    assert "the reader stays as it was" in result.stderr
    assert sorted(path.name for path in model.iterdir()) == ["adaptation.json", "words.txt"]
    assert json.loads((model / "adaptation.json").read_text())["version"] == 1
    assert (open_lexicon(Options(model=model)).is_listed(NAME), open_lexicon(Options()).count(NAME)) == (
        True,
        0,
    )


def test_a_reader_that_gains_is_kept_and_a_stopped_run_goes_on(book, steps, tmp_path, monkeypatch):
    lesson_loss, known_letters = training.lesson_loss, adapting._known_letters

    def stopping_at_the_third(network, batch):
        loss = lesson_loss(network, batch)
        if len(steps) == 3:
            raise KeyboardInterrupt
        return loss

    monkeypatch.setattr(training, "lesson_loss", stopping_at_the_third)
    # As if the shipped reader could not read this type at all.
    monkeypatch.setattr(
        adapting, "_known_letters", lambda line, model, words: known_letters(line, model, words) * bool(model)
    )
    monkeypatch.setattr(adapting, "_STANDARD_ERRORS", 1)
    with pytest.raises(KeyboardInterrupt):
        warraq.adapt([book], tmp_path)
    options = warraq.adapt([book], tmp_path)
    assert (len(steps), warraq.adapt(book, tmp_path), len(steps)) == (5, options, 5)
    assert (tmp_path / "reader.onnx").read_bytes() != shipped("reader.onnx").read_bytes()
    assert warraq.ocr(book, options).pages[0].text.splitlines()[0] == LINES[0]


def test_one_page_is_too_little_and_is_read_all_the_same(book, tmp_path):
    result = run(book, "--adapt", "--pages", 1, "-o", tmp_path, "-j", 1)
    assert (result.exit_code, "too little to adapt to" in result.stderr) == (0, True)
    assert [path.name for path in tmp_path.iterdir()] == ["book.txt"]


def test_another_model_is_never_overwritten(book, tmp_path):
    (tmp_path / "reader.onnx").write_bytes(b"mine")
    with pytest.raises(warraq.OutputError, match="holds another model"):
        warraq.adapt([book], tmp_path)
    assert (tmp_path / "reader.onnx").read_bytes() == b"mine"


def test_without_the_training_extra_it_says_what_to_install(book, tmp_path, monkeypatch):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: None if name == "torch" else find_spec(name)
    )
    with pytest.raises(warraq.ModelError, match=r"\[train\]"):
        warraq.adapt([book], tmp_path)

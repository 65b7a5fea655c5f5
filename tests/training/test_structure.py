import json
import re
import shutil
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import torch

import warraq
from ops.specimens import Specimen
from tests.layout.test_lines import LINES
from tests.training.test_training import warraq as command
from warraq.common.resources import STRUCTURE_FILE, shipped
from warraq.lm_build.structure.drawing import drawn_example
from warraq.lm_build.structure.examples import NOISE
from warraq.lm_build.structure.measuring import mistakes
from warraq.lm_build.structure.pages import templates
from warraq.lm_build.structure.pages.browser import typesetter
from warraq.lm_build.structure.pages.markup import box, paragraph
from warraq.lm_build.structure.pages.wording import Library
from warraq.lm_build.structure.training import untrained
from warraq.lm_build.structure.truth import from_browser
from warraq.lm_build.synth.fonts import find_fonts
from warraq.workers.structure import open_structure_model
from warraq.workers.structure.features import graph_of
from warraq.workers.structure.network import relate

ALL_TEMPLATES = [*templates.TRAINING, *templates.HELD_OUT]


@pytest.fixture(scope="module")
def library():
    poem = [LINES[0].split(" عن "), LINES[2].split(" مراحل "), LINES[4].split(" حتى ")]
    return Library(
        [shipped("sample.txt").read_text("utf-8").splitlines()], ["The museum opened a new room."], [poem]
    )


@pytest.fixture(scope="module")
def browser():
    with typesetter() as opened:
        yield opened


@pytest.fixture(scope="module")
def examples(library, browser):
    mixture = {templates.report: 1, templates.statement: 1, templates.book: 1}
    return [
        drawn_example(mixture, library, find_fonts(), browser, str(seed), warraq.Options())
        for seed in range(4)
    ]


@pytest.mark.parametrize(
    "template", [t for t in ALL_TEMPLATES if t is not templates.blank], ids=lambda t: t.__name__
)
def test_a_drawn_pages_truth_lies_on_its_ink(template, library, browser):
    pixels, page = browser.set(templates.drawn(template, library, find_fonts(), Random(1)))
    words = [word for line in from_browser(page) for word in line.words]
    patches = [
        pixels[max(int(w.top), 0) : int(w.bottom) + 2, max(int(w.left), 0) : int(w.right) + 1] for w in words
    ]
    assert np.mean([patch.size and np.ptp(patch) > 40 for patch in patches]) > 0.95


def test_an_outer_margin_does_not_move_the_truth_off_the_ink(library, browser):
    def framed(page):
        return box(paragraph("text", LINES[0]), border="1px solid white", margin=2.0)

    pixels, page = browser.set(templates.drawn(framed, library, find_fonts(), Random(1)))
    [line] = from_browser(page)
    assert line.words[0].top < np.nonzero(pixels[..., 0] < 100)[0].mean() < line.words[0].bottom


def test_fragments_find_their_true_lines_on_a_damaged_scan(examples):
    for example in examples:
        found = set(example.owners) - {NOISE}
        assert len(found) > 0.9 * len(example.lines)


def test_the_shipped_model_arranges_drawn_pages_and_an_untrained_one_cannot(examples):
    assert mistakes(open_structure_model(None), examples).share("kind") < 0.1
    assert mistakes(untrained(examples), examples).share("kind") > 0.3


def test_training_and_reading_compute_the_same(examples):
    model = open_structure_model(None)
    inputs = (
        *graph_of(examples[0].sheet, model.vocabulary),
        np.ones((1, len(examples[0].owners)), np.float32),
    )
    in_training = relate(
        {k: torch.from_numpy(v) for k, v in model.weights.items()}, *map(torch.from_numpy, inputs)
    )
    for ours, theirs in zip(relate(model.weights, *inputs), in_training, strict=True):
        np.testing.assert_allclose(ours, theirs.numpy(), atol=5e-3, rtol=1e-3)


def notice(number):
    page = Specimen(1000, 620, "Noto Naskh Arabic")
    page.lines(Random(number).sample(LINES, 4))
    page.put(LINES[number % 5][:18], 500, 560, side="m")
    return page.image


def test_tuning_learns_what_a_user_corrected(tmp_path):
    """This user calls the last line of each page a caption."""
    for number in range(5):
        notice(number).save(scan := tmp_path / f"{number}.png")
        [page] = (document := warraq.ocr(scan)).pages
        *body, last = page.lines()
        blocks = (
            replace(page.blocks[0], kind="text", lines=tuple(body)),
            warraq.Block(last.box, "caption", (last,)),
        )
        warraq.save(replace(document, pages=(replace(page, blocks=blocks),)), scan.with_suffix(".json"))
    report = command("train", tmp_path, "--part", "structure", "--steps", 25, "-o", tmp_path / "model")
    assert re.findall(r"(before|after):", report) == ["before", "after"]
    assert [path.name for path in (tmp_path / "model").iterdir()] == [STRUCTURE_FILE]
    before, after = (
        warraq.ocr(notice(7), warraq.Options(model=model)).pages[0] for model in (None, tmp_path / "model")
    )
    assert (before.blocks[-1].kind != "caption", after.blocks[-1].kind) == (True, "caption")


def test_scans_without_page_documents_are_refused(sample_page, tmp_path):
    shutil.copy(sample_page, tmp_path)
    with pytest.raises(warraq.InputError, match=r"0 corrected pages.*NAME\.json"):
        command("train", tmp_path, "--part", "structure", "-o", tmp_path / "model")


@pytest.mark.parametrize(
    ("about", "cause"),
    [
        (None, "damaged"),
        ({"format": "other"}, "not a Warraq structure model"),
        ({"format": "warraq.structure", "version": 99}, "structure model version 99 is too new"),
    ],
)
def test_an_unusable_structure_model_is_named(about, cause, sample_page, tmp_path):
    (tmp_path / STRUCTURE_FILE).write_bytes(b"junk")
    if about:
        np.savez(tmp_path / STRUCTURE_FILE, about=np.array(json.dumps(about)))
    with pytest.raises(warraq.ModelError, match=rf"structure\.npz: {cause}"):
        warraq.ocr(sample_page, warraq.Options(model=tmp_path))

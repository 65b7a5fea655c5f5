import re
import shutil

import numpy as np
import onnxruntime
import pytest
import torch
from click.testing import CliRunner
from PIL import Image

from warraq import Options, ocr, save
from warraq.cli import cli
from warraq.common.errors import InputError
from warraq.common.formats.transcription import read_transcription
from warraq.common.resources import shipped
from warraq.lm_build import learning
from warraq.lm_build.reader import export, training
from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
from warraq.lm_build.reader.labels import to_label
from warraq.lm_build.reader.network import packed
from warraq.lm_build.reader.samples import Mixture, Sample
from warraq.lm_build.reader.tuning import error_rates
from warraq.lm_build.synth.fonts import HELD_OUT, HELD_OUT_LATIN, find_fonts
from warraq.lm_build.wide_convolution import convolve
from warraq.workers.recognition.strip import StripFormat, make_strip


def warraq(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False).output


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    warraq("synth", "--pages", 1, "--page-words", 60, "--font", "Amiri", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    warraq("synth", "--lines", 20, "-o", folder)
    return folder


def test_the_seed_decides_the_files(lines, tmp_path):
    for seed, same in ((0, True), (1, False)):
        warraq("synth", "--lines", 2, "--seed", seed, "-o", tmp_path)
        assert (
            (tmp_path / "line-000001.png").read_bytes() == (lines / "line-000001.png").read_bytes()
        ) == same


def test_held_out_families_lend_nothing_to_training():
    typecase = find_fonts()
    used = {*typecase.families, *(face.family for face in typecase.spare + typecase.latin)}
    assert "Amiri" in used
    assert not any(name in family for name in HELD_OUT + HELD_OUT_LATIN for family in used)


def test_a_rendered_pages_word_boxes_hold_its_ink(pages):
    (page,) = read_transcription(pages / "page-0000.page.xml")
    assert page.text.split() == (pages / "page-0000.gt.txt").read_text("utf-8").split()
    ink = np.asarray(Image.open(pages / "page-0000.png")) < 128
    boxes = [word.box for line in page.lines for word in line.words]
    assert np.mean([ink[box.top : box.bottom, box.left : box.right].any() for box in boxes]) > 0.95
    for box in boxes:
        ink[box.top : box.bottom + 1, box.left : box.right + 1] = False
    assert not ink.any()


@pytest.mark.parametrize("form", ["plain", "page", "renamed page"])
def test_every_form_of_truth_gives_the_pages_lines(pages, tmp_path, form):
    shutil.copy(pages / "page-0000.png", tmp_path)
    text = (pages / "page-0000.gt.txt").read_text("utf-8")
    if form == "plain":
        (tmp_path / "page-0000.gt.txt").write_text(" ".join(text.split()), "utf-16")
    else:
        shutil.copy(
            pages / "page-0000.page.xml", tmp_path / ("page-0000.xml" if form == "page" else "export.xml")
        )
    (truth,) = find_truth([tmp_path])
    labels = [sample.text for sample in cut_samples(truth, None, frozenset())]
    true_lines = [to_label(line) for line in text.splitlines() if line]
    assert set(labels) <= set(true_lines)
    assert len(labels) >= len(true_lines) - (form == "plain")


def test_the_onnx_file_computes_what_the_network_does(lines, tmp_path):
    network = export.load(shipped("reader.onnx")).eval()
    network.learn_characters("ڄ")
    samples = [sample for truth in find_truth([lines]) for sample in cut_samples(truth, None, frozenset())]
    export.save(network, tmp_path / "reader.onnx", Mixture(samples))
    session = onnxruntime.InferenceSession(tmp_path / "reader.onnx")
    for sample in samples:
        strip = make_strip(sample.image, sample.rows, StripFormat()).pixels[None, None] / np.float32(255)
        exact = network(torch.from_numpy(strip))[0].softmax(1).detach().numpy()
        rounded = session.run(None, {"strip": strip})[0][0, 0]
        # Rounding to 8 bits may tip a frame that was in doubt, but no other.
        clear = exact.max(axis=1) > 0.9
        assert np.array_equal(rounded.argmax(axis=1)[clear], exact.argmax(axis=1)[clear])
        assert np.abs(rounded - exact).max(axis=1).mean() < 0.03
        assert exact.argmax(axis=1).max() < len(network.alphabet), "an untaught character was read"
    stored = export.load(tmp_path / "reader.onnx").state_dict()
    assert all(torch.equal(stored[name], values) for name, values in network.named_parameters())


@pytest.mark.parametrize(("stride", "dilation"), [((1, 1), (1, 4)), ((2, 2), (1, 1)), ((2, 1), (1, 1))])
def test_a_wide_convolution_has_the_usual_gradients(stride, dilation):
    torch.manual_seed(0)
    conv = torch.nn.Conv2d(3, 5, 3, stride, dilation, dilation, bias=False)
    x = torch.randn(2, 3, 6, 1200, requires_grad=True)
    ours, usual = (
        torch.autograd.grad(y.square().mean(), (x, conv.weight)) for y in (convolve(conv, x), conv(x))
    )
    torch.testing.assert_close(ours, usual)


def test_strips_in_one_batch_do_not_see_each_other(lines):
    samples = [s for truth in find_truth([lines])[:3] for s in cut_samples(truth, None, frozenset())]
    strips = [make_strip(sample.image, sample.rows, StripFormat()).pixels for sample in samples]
    network = export.load(shipped("reader.onnx")).eval()
    with torch.no_grad():
        together = network((batch := packed(strips)).pixels, batch.lines).characters
        alone = network(torch.from_numpy(strips[1])[None, None] / 255).characters
    own = together[2 * batch.steps[1].start : 2 * batch.steps[1].stop]
    assert (own.softmax(1) - alone.softmax(1)).abs().max(dim=1).values.mean() < 0.005


def test_an_unreliable_transcription_does_not_teach_its_spelling(pages):
    (truth,) = find_truth([pages])
    sample = max(cut_samples(truth, None, frozenset()), key=lambda s: len(re.findall("[أإ]", s.text)))
    strip, typed = (
        make_strip(sample.image, sample.rows, StripFormat()).pixels,
        re.sub("[أإ]", "ا", sample.text),
    )
    network = export.load(shipped("reader.onnx")).eval()
    true, trusted, doubted = (
        training.lesson_loss(network, training.Lesson.of([Sample(strip, text, frozenset(kinds))])).item()
        for text, kinds in ((sample.text, ()), (typed, ()), (typed, {"hamza"}))
    )
    assert doubted <= true + 1e-4 < trusted


def test_training_goes_on_from_its_checkpoint(lines, tmp_path, monkeypatch):
    samples = [
        sample for truth in find_truth([lines])[:4] for sample in cut_samples(truth, None, frozenset())
    ]
    network, losses, lesson_loss = export.load(shipped("reader.onnx")), [], training.lesson_loss

    def stopping_at_the_third(network, lesson):
        losses.append(lesson_loss(network, lesson))
        if len(losses) == 3:
            raise KeyboardInterrupt
        return losses[-1]

    monkeypatch.setattr(training, "lesson_loss", stopping_at_the_third)
    monkeypatch.setattr(learning, "_CHECKPOINT_STEPS", 2)
    run = (Mixture(samples), learning.Schedule(4, 1e-4, 1e-4), tmp_path / "run", "0")
    with pytest.raises(KeyboardInterrupt):
        training.train(network, *run)
    training.train(export.load(shipped("reader.onnx")), *run)
    assert len(losses) == 5


def test_fine_tuning_learns_what_the_transcriptions_say(tmp_path):
    """Lines whose transcriptions ask for gaf wherever the print has kaf."""
    (tmp_path / "text.txt").write_text("كتب الكاتب كتابا كبيرا", "utf-8")
    for seed, folder in enumerate((tmp_path / "lines", tmp_path / "unseen")):
        text = ("--text", tmp_path / "text.txt")
        warraq("synth", "--lines", 20, "--font", "Amiri", *text, "--seed", seed, "-o", folder)
        for path in folder.glob("*.gt.txt"):
            path.write_text(path.read_text("utf-8").replace("ك", "گ"), "utf-8")
    report = warraq("train", tmp_path / "lines", "--steps", 14, "-o", tmp_path / "model")
    assert re.findall(r"(before|after): +WER", report) == ["before", "after"]
    # The command checks on two of its lines, which are too few to judge by.
    unseen = [s for truth in find_truth([tmp_path / "unseen"]) for s in cut_samples(truth, None, frozenset())]
    before, after = (error_rates(model, unseen).characters for model in (None, str(tmp_path / "model")))
    assert after < before * 2 / 3
    assert [path.name for path in (tmp_path / "model").iterdir()] == ["reader.onnx"]


def test_images_without_truth_are_refused(sample_page, tmp_path):
    shutil.copy(sample_page, tmp_path)
    with pytest.raises(InputError, match="no image has a transcription"):
        warraq("train", tmp_path, "-o", tmp_path / "model")


def test_boxes_on_a_sideways_page_get_their_own_lines(sample_page, tmp_path):
    Image.open(sample_page).crop((0, 0, 1700, 900)).rotate(90, expand=True).save(tmp_path / "scan.png")
    save(ocr(tmp_path / "scan.png", Options(profile="fast")), tmp_path / "scan.page.xml")
    samples = cut_samples(find_truth([tmp_path])[0], None, frozenset())
    assert len(samples) == 6
    assert error_rates(None, samples).characters < 0.05

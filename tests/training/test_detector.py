import functools
import itertools
from random import Random

import numpy as np
import onnx
import pytest
import torch
from PIL import Image

import warraq
from warraq.common.errors import ModelError
from warraq.common.resources import shipped
from warraq.common.stages import Scan
from warraq.lm_build.detector.artwork import Artwork
from warraq.lm_build.detector.capture import curled
from warraq.lm_build.detector.examples import Example, TrueLine, cropped
from warraq.lm_build.detector.network import Network, as_input, inherit, save
from warraq.lm_build.detector.scanned_pages import KEPT_HEIGHT, scanned_example
from warraq.lm_build.detector.stock import rendered_stock
from warraq.lm_build.detector.training import Material, batch_loss
from warraq.lm_build.learning import Schedule, fit
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.wording import Corpus
from warraq.workers.segmentation.detection.network import MARGIN, open_detector


@pytest.fixture(scope="module")
def material():
    random, typecase = Random(0), find_fonts()
    corpus = Corpus.of(shipped("sample.txt").read_text("utf-8").splitlines())
    return Material(
        [rendered_stock(corpus, typecase, random) for _ in range(6)], Artwork.made(typecase, 4, random)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_truth_turns_with_the_crop(seed):
    pixels = np.full((340, 340, 3), 255, np.uint8)
    pixels[160:180, 70:270] = 0
    crop = cropped(Example(pixels, [TrueLine((70, 170), (270, 170), 20)]), 1.0, Random(seed))
    spine, ink = crop.fine[:2].max(axis=0) > 0.5, crop.pixels[::2, ::2, 0] < 128
    assert ink[spine].mean() > 0.97
    assert 0.39 < spine.sum() / ink.sum() < 0.61  # Four to six of the band's ten rows.


def test_a_page_document_gives_a_scans_lines(sample_page):
    page = warraq.ocr(sample_page, warraq.Options(profile="fast")).pages[0]
    example = scanned_example(Scan(1, np.asarray(Image.open(sample_page).convert("L"))), page)
    assert len(example.lines) == len(list(page.lines()))
    assert np.median([line.height for line in example.lines]) == pytest.approx(KEPT_HEIGHT)


def test_a_trained_detector_is_saved_as_it_computes_and_used_from_a_model_folder(
    material, sample_page, tmp_path
):
    torch.manual_seed(0)
    network, unseen = Network(), next(material.batches("unseen"))
    before = batch_loss(network, unseen).item()
    fit(
        network,
        material.batches,
        functools.partial(batch_loss, network),
        Schedule(20, 4e-3, 1e-3),
        tmp_path / "run",
        "0",
    )
    assert batch_loss(network, unseen).item() < 0.9 * before

    save(
        network,
        tmp_path / "detector.onnx",
        (as_input(batch.pixels) for batch in itertools.islice(material.batches("0"), 2)),
    )
    image = np.pad(unseen.pixels[0, 32:-32, 32:-32], ((32, 32), (32, 32), (0, 0)), constant_values=255)
    exact = network(as_input(image[None]))[0][0, 0].sigmoid().detach().numpy()
    rounded = open_detector(str(tmp_path)).maps(image[MARGIN:-MARGIN, MARGIN:-MARGIN]).fine["spine"] / 255
    assert np.corrcoef(exact.ravel(), rounded.ravel())[0, 1] > 0.97
    assert warraq.ocr(sample_page, warraq.Options(model=tmp_path)).text != warraq.ocr(sample_page).text


def test_training_starts_from_what_a_saved_detector_computes(material):
    pixels = np.concatenate([batch.pixels for batch in itertools.islice(material.batches("start"), 2)])
    inherit(network := Network(), shipped("detector.onnx"), as_input(pixels))
    image = np.pad(pixels[0, 32:-32, 32:-32], ((32, 32), (32, 32), (0, 0)), constant_values=255)
    inherited = network(as_input(image[None]))[0][0, 0].sigmoid().detach().numpy()
    saved = open_detector(None).maps(image[MARGIN:-MARGIN, MARGIN:-MARGIN]).fine["spine"] / 255
    assert np.corrcoef(inherited.ravel(), saved.ravel())[0, 1] > 0.97


@pytest.mark.parametrize("seed", range(10))
def test_the_truth_curls_with_the_page(seed):
    pixels = np.full((340, 340, 3), 255, np.uint8)
    pixels[160:180, 20:320] = 0
    flat = cropped(Example(pixels, [TrueLine((20, 170), (320, 170), 20)]), 1.0, Random(seed))
    crop = curled(flat, 20, np.random.default_rng(seed))
    assert not np.array_equal(crop.pixels, flat.pixels)
    assert (crop.pixels[::2, ::2, 0] < 128)[crop.fine[:2].max(axis=0) > 0.5].mean() > 0.97


def test_an_unusable_detector_is_named(sample_page, tmp_path):
    model = onnx.load(shipped("detector.onnx"))
    next(entry for entry in model.metadata_props if entry.key == "version").value = "99"
    for content, cause in (
        (b"junk", "damaged"),
        (shipped("reader.onnx").read_bytes(), "not a Warraq detector"),
        (model.SerializeToString(), "detector version 99 is too new"),
    ):
        (folder := tmp_path / cause[:3]).mkdir()
        (folder / "detector.onnx").write_bytes(content)
        with pytest.raises(ModelError, match=rf"detector\.onnx: {cause}"):
            warraq.ocr(sample_page, warraq.Options(model=folder))

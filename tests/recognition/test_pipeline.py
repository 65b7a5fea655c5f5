import random
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein

from warraq.common.document import Document
from warraq.common.errors import InputError, ModelError, WarraqError
from warraq.common.options import Options
from warraq.common.stages import Job, JobResult, Layout, Scan
from warraq.common.wire import pack, unpack
from warraq.workers import pipeline


@pytest.fixture(scope="module")
def scan(sample_page):
    return Scan(1, np.asarray(Image.open(sample_page))[:660], 300)


@pytest.fixture(scope="module")
def truth(sample_text):
    return sample_text.split("وحين")[0].split()


@pytest.fixture(scope="module")
def worn(scan):
    """Damaged enough for some words to be in doubt."""
    pixels = scan.pixels.copy()
    pixels[322:375, 905:1010:5] = 255
    pixels[340:352, 600:700] = 0
    return replace(scan, pixels=pixels)


@pytest.mark.parametrize("profile", ["fast", "balanced", "accurate"])
def test_each_profile_reads_the_sample(scan, truth, profile):
    page = pipeline.read_page(scan, Options(profile=profile))
    assert page.text.split() == truth
    for line in page.lines():
        centres = [word.box.left + word.box.right for word in line.words]
        assert centres == sorted(centres, reverse=True)
    assert all(word.reason and word.readings and 0 <= word.confidence <= 1 for word in page.words())
    assert {len(word.readings) for word in page.words()} >= {9 if profile == "accurate" else 1}


@pytest.mark.parametrize(
    ("thresholds", "versions"),
    [("edt", "edt130 edt160 edt190"), ("lund", "lund31 lund63 lund95 lund127 lund159 lund191 lund223")],
)
def test_the_thesis_profile_reads_each_word_crop_at_each_threshold(scan, truth, thresholds, versions):
    options = Options(profile="thesis", thresholds=thresholds)
    layout = pipeline.segment(scan, options)
    jobs = pipeline.plan(layout, [], options)
    assert len(jobs) == len(versions.split()) * sum(len(line.gap_slots) for line in layout.lines)
    page = pipeline.vote(layout, pipeline.read(jobs, options), options)
    assert Levenshtein.normalized_distance(" ".join(page.text.split()), " ".join(truth)) < 0.3
    for word in page.words():
        assert [reading.source for reading in word.readings] == [f"tesseract/{v}" for v in versions.split()]


def test_only_doubtful_words_fan_out(worn):
    words = list(pipeline.read_page(worn, Options()).words())
    fanned = [word for word in words if len(word.readings) > 1]
    assert 0 < len(fanned) < len(words) / 2
    assert any(reading.source == "tesseract/plain" for reading in fanned[0].readings)


def test_neither_messages_nor_their_order_change_the_page(worn):
    options = Options()
    layout = unpack(pack(pipeline.segment(worn, options)), Layout)
    results = []
    while jobs := pipeline.plan(layout, results, options):
        singles = pipeline.batches(jobs, 1)
        assert len(singles) == len(jobs)
        for batch in singles:
            results += unpack(pack(pipeline.read(unpack(pack(batch), list[Job]), options)), list[JobResult])
        random.Random(0).shuffle(results)
    assert pipeline.vote(layout, results, options) == pipeline.read_page(worn, options)


def test_without_tesseract_the_own_reader_carries_on_and_warns_once(worn, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("WARRAQ_TESSDATA", str(tmp_path))
    pipeline.check(Options())
    options = pipeline.check(Options(profile="accurate"))
    sources = {
        reading.source for word in pipeline.read_page(worn, options).words() for reading in word.readings
    }
    assert {source.split("/")[0] for source in sources} == {"warraq"}
    assert len(caplog.records) == 1
    with pytest.raises(ModelError, match=r"ara\.traineddata.*install tesseract-ocr-ara"):
        pipeline.check(Options(profile="thesis"))


def test_a_failed_second_reading_costs_nothing_but_a_failed_first_fails_the_page(
    scan, truth, monkeypatch, tmp_path
):
    (tmp_path / "ara.traineddata").write_bytes(b"damaged")
    monkeypatch.setenv("WARRAQ_TESSDATA", str(tmp_path))
    assert pipeline.read_page(scan, Options(profile="accurate")).text.split() == truth
    with pytest.raises(WarraqError, match=r"page 1, line 1: .*cannot load"):
        pipeline.read_page(scan, Options(reader="tesseract"))


def test_the_document_survives_json_and_refuses_what_it_cannot_read(scan):
    document = Document("a.png", "fast", (pipeline.read_page(scan, Options(profile="fast")),))
    assert Document.from_json(document.to_json()) == document
    for text, cause in (("[", "not a page document"), (replace(document, version=99).to_json(), "too new")):
        with pytest.raises(InputError, match=f"a.json: .*{cause}"):
            Document.from_json(text, "a.json")

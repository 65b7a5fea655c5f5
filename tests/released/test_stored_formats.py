"""The files in first/ were written by the first release. They are never made again or edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import onnx
import pytest

import warraq
from warraq.common.ngram import open_model
from warraq.common.resources import shipped
from warraq.common.store.documents import Store
from warraq.common.store.records import document_id
from warraq.journal import Journal, options_stamp
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.samples import Mixture
from warraq.lm_build.reader.training import train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.wording import Corpus
from warraq.service.results import load_document
from warraq.workers.voting.learned.model import open_head, save_heads

FIRST = Path(__file__).parent / "first"


def holds(new, old):
    """Whether all of `old` is in `new`, which may have more fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old.keys() - {"version"})
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.fixture(scope="module")
def document():
    return warraq.Document.from_json((FIRST / "document.json").read_bytes())


@pytest.fixture(scope="module")
def scan():
    return next(FIRST.glob("store/documents/*/*/original"))


def test_a_page_document_opens_whole(document):
    assert holds(json.loads(document.to_json()), json.loads((FIRST / "document.json").read_bytes()))


def test_a_store_opens_with_its_scans_results_and_edits(document, scan, tmp_path):
    store = Store(shutil.copytree(FIRST / "store", tmp_path / "store"))
    [(_, record)] = store.newest()
    assert (record.name, record.status) == ("scan.png", "done")
    assert store.result(record, 1).decoded() == document.pages[0]
    assert load_document(store, record).text.split() == ["تصحيح", *document.text.split()[1:]]
    with store.original(record) as original:
        assert original.read_bytes() == scan.read_bytes()
    assert document_id(scan, warraq.Options(**record.options)) == record.id


@pytest.mark.parametrize("name", ["database.lm", "packed.lm"])
def test_a_language_model_opens(name, tmp_path, monkeypatch):
    monkeypatch.setenv("WARRAQ_CACHE", str(tmp_path))
    model = open_model(FIRST / name)
    assert [model.count("كتب"), model.count("كتب", "الوراق"), model.count("كتب", "الوراق", "الكتاب")] == [
        2,
        2,
        1,
    ]
    assert model.near("الوراف", 1) == [("الوراق", 1)]
    assert model.spelling("الامير") == "الأمير"
    assert model.log_prob("الوراق", "كتب") > model.log_prob("السوق", "كتب")


def test_a_voter_opens_whole_and_votes(document, scan, tmp_path):
    options = warraq.Options(model=FIRST)
    save_heads({"lattice": open_head(options, "lattice")}, tmp_path / "voter.json")
    assert holds(
        json.loads((tmp_path / "voter.json").read_bytes()), json.loads((FIRST / "voter.json").read_bytes())
    )
    assert warraq.ocr(scan, options).text == document.text


@pytest.mark.parametrize("name", ["reader-without-weights.onnx", "reader-2-without-weights.onnx"])
def test_a_reader_of_version_1_or_2_reads_and_can_be_trained_on(name, document, scan, tmp_path):
    """Its graph and alphabet are the released ones; to keep the file small, its weights are today's."""
    model, network = onnx.load(FIRST / name), export.load(shipped("reader.onnx"))
    alphabet = next(entry.value for entry in model.metadata_props if entry.key == "alphabet")
    classes = [0, *(network.alphabet.index(char.replace("□", "☐")) + 1 for char in alphabet)]
    today = {
        entry.name: onnx.numpy_helper.to_array(entry)
        for entry in onnx.load(shipped("reader.onnx")).graph.initializer
    }
    today |= {name: today[name][classes] for name in ("head.weight", "head.bias")}
    weights = {name for name in network.state_dict() if not name.startswith("marks")} & today.keys()
    wanted = ({name for node in model.graph.node for name in node.input} & today.keys()) | weights
    model.graph.initializer.extend(onnx.numpy_helper.from_array(today[name], name) for name in wanted)
    onnx.save(model, tmp_path / "reader.onnx")
    assert warraq.ocr(scan, warraq.Options(model=tmp_path)).text == document.text
    with pytest.raises(warraq.ModelError, match="too old to read vowel marks"):
        warraq.ocr(scan, warraq.Options(model=tmp_path, marks="keep"))

    loaded = export.load(tmp_path / "reader.onnx")
    assert all(np.array_equal(loaded.state_dict()[name], today[name]) for name in weights)
    mixture = Mixture([], 1.0, Corpus.of([document.text]), find_fonts())
    train(loaded, mixture, Schedule(2, 1e-5, 1e-5, 0.0), tmp_path / "checkpoint", "0")
    export.save(loaded, tmp_path / "trained" / "reader.onnx", mixture)
    assert warraq.ocr(scan, warraq.Options(model=tmp_path / "trained")).text == document.text


def test_a_journal_is_taken_up(document, scan, tmp_path):
    stamp = (scan.stat().st_size, 10**18, options_stamp(warraq.Options()))
    journal = Journal(Path(shutil.copy(FIRST / "journal", tmp_path)), [1, 2], stamp)
    journal.recover()
    assert (journal.missing(), journal[0]) == ([2], document.pages[0])
    assert options_stamp(warraq.Options(marks="keep")) != stamp[2]

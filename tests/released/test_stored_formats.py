"""The files in first/ were written by the first release. They are never made again or edited."""

import json
import shutil
from pathlib import Path

import onnx
import pytest
import torch

import warraq
from warraq.common.ngram import open_model
from warraq.common.resources import shipped
from warraq.common.store.documents import Store
from warraq.common.store.records import document_id
from warraq.lm_build.reader import export
from warraq.service.results import load_document
from warraq.workers.voting.model import open_head, save_heads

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


def test_a_reader_of_version_1_reads_and_can_be_trained_on(document, scan, tmp_path):
    """Its graph is the released one; to keep the file small, its weights are today's."""
    model, weights = (
        onnx.load(FIRST / "reader-without-weights.onnx"),
        export.load(shipped("reader.onnx")).state_dict(),
    )
    wanted = {name for node in model.graph.node for name in node.input} & weights.keys()
    model.graph.initializer.extend(
        onnx.numpy_helper.from_array(weights[name].numpy(), name) for name in wanted
    )
    onnx.save(model, tmp_path / "reader.onnx")
    assert warraq.ocr(scan, warraq.Options(model=tmp_path)).text == document.text
    loaded = export.load(tmp_path / "reader.onnx").state_dict()
    assert all(torch.equal(loaded[name], weights[name]) for name in weights)

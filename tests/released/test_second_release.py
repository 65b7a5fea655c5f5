"""The files in second/ were written by the second release. They are never made again or edited.

Its store holds a scan of two pages. On the first, a person retyped a table's cell and made a caption of a
line; the second was checked. The two tiny networks know only the print of lines.png.
"""

import json
import shutil
from pathlib import Path
from unittest.mock import Mock

import msgspec
import numpy as np
import onnx
import onnxruntime
import pytest

import warraq
from tests.released.test_stored_formats import holds
from warraq.common.store.documents import Store
from warraq.lm_build.reader import export
from warraq.review.edits import checked_pages, history
from warraq.review.records import Review
from warraq.service.results import load_document
from warraq.service.search.index import Index
from warraq.service.search.indexer import stamp_of
from warraq.service.search.matching import parse

SECOND = Path(__file__).parent / "second"
LINES = ["كَتَبَ الوراق الكتاب في السوق", "ثم باع الكتاب في المدينة"]


def stored(pattern):
    [path] = SECOND.glob(pattern)
    return json.loads(path.read_bytes())


def as_json(value):
    return json.loads(msgspec.json.encode(value))


@pytest.fixture
def store(tmp_path):
    return Store(shutil.copytree(SECOND / "store", tmp_path / "store"))


@pytest.fixture
def record(store):
    [(_, record)] = store.newest()
    return record


def test_a_page_document_of_version_2_opens_whole():
    document = warraq.Document.from_json((SECOND / "document.json").read_bytes())
    assert stored("document.json")["version"] == 2
    assert holds(as_json(document), stored("document.json"))
    [table] = document.pages[0].tables()
    assert table.rows() == [["المادة", "الكمية", ""], ["الورق", "12", "40"], ["الحبر", "3", "75"]]


@pytest.mark.parametrize("number", [1, 2])
def test_a_stored_page_of_version_2_opens_whole(store, record, number):
    written = stored(f"store/documents/*/*/pages/{number}.json")
    assert written["version"] == 2
    result = store.result(record, number)
    assert holds(as_json(result), written)
    assert holds(as_json(result.decoded()), written["page"])


@pytest.mark.parametrize("number", [1, 2])
def test_edits_of_version_3_open_whole(store, record, number):
    written = stored(f"store/documents/*/*/edits/{number}.json")["content"]
    assert written["version"] == 3
    assert holds(as_json(Review.of(store.edits(record, number).content, number)), written)


def test_edits_of_version_3_give_the_pages_that_they_gave(store, record):
    assert holds(as_json(load_document(store, record)), stored("edited.json"))
    assert checked_pages(store, record) == [2]
    assert [revision.action for revision in history(store, record, 1)[:-1]] == ["layout", "layout", "typing"]


def test_a_search_index_of_version_1_answers_without_being_built_again(record, tmp_path):
    [path] = shutil.copytree(SECOND / "index", tmp_path / "index").iterdir()
    index = Index(path)
    index.create()

    def found(query):
        return [(hit.page, hit.text) for hit in index.search(parse(query), 10)[0]]

    assert index.stamps() == {record.id: stamp_of(record)}
    assert index.revisions(record.id) == {1: 3, 2: 1}
    assert found("المداد") == [(1, "المداد")]
    assert found("ورق") == [(1, "الورق"), (2, "والورق")]
    assert found('"سوق المدينة"') == [(1, "سوق المدينة")]
    assert found("الثلاثاء") == [(1, "الثلثاء")]
    index.remove(record.id)
    assert found("المداد") == []


@pytest.mark.parametrize(("name", "version"), [("reader.onnx", "3"), ("detector.onnx", "2")])
def test_a_network_reads_beside_todays_other_one(name, version, tmp_path, monkeypatch):
    sessions = Mock(wraps=onnxruntime.InferenceSession)
    monkeypatch.setattr(onnxruntime, "InferenceSession", sessions)
    about = onnx.load(shutil.copy(SECOND / "model" / name, tmp_path)).metadata_props
    assert {entry.key: entry.value for entry in about}["version"] == version
    document = warraq.ocr(SECOND / "lines.png", warraq.Options(model=tmp_path, marks="keep"))
    assert document.text.splitlines() == LINES
    # Today's networks read the same text, so the old one must be seen to be used.
    assert (tmp_path / name).read_bytes() in [call.args[0] for call in sessions.call_args_list]


def test_a_reader_of_version_3_gives_all_its_weights_for_further_training():
    path = SECOND / "model" / "reader.onnx"
    written = {entry.name: onnx.numpy_helper.to_array(entry) for entry in onnx.load(path).graph.initializer}
    loaded = {name: own for name, own in export.load(path).state_dict().items() if own.is_floating_point()}
    assert {"head.weight", "marks.weight"} <= loaded.keys()
    assert all(np.array_equal(own, written[name]) for name, own in loaded.items())

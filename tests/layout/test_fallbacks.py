"""A bug in finding tables or structure costs the page that structure, and never its text."""

import os
import subprocess
from unittest.mock import Mock

import pytest

import warraq
from ops.harness import WARRAQ
from ops.specimens import DrawnTable, Specimen
from warraq.common.formats import FORMATS
from warraq.common.rect import Rect
from warraq.common.stages import Layout, Scan
from warraq.common.store.records import PageResult
from warraq.common.wire import pack, unpack
from warraq.workers import pipeline
from warraq.workers.segmentation.grids import ruled_grids

TITLE = "جرد المخزن في آخر السنة"
ROWS = [["الصنف", "المكان"], ["الورق", "القبو"], ["الحبر", "المكتب"], ["الجلد", "السطح"]]
WORDS = [*TITLE.split(), *(cell for row in ROWS for cell in row)]
STRUCTURE = "warraq.workers.structure.arranging"
STEPS = {
    f"{STRUCTURE}.find_tables": "Finding the page's structure failed",
    f"{STRUCTURE}._in_order": "Finding the page's structure failed",
    "warraq.workers.structure.model.graph_of": "Finding the page's structure failed",
    "warraq.workers.assembly.page.table_block": "Arranging the page's text failed",
    "warraq.workers.assembly.page.with_openings": "Arranging the page's text failed",
}


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    table = DrawnTable(ROWS).drawn().image
    page = Specimen(700, table.height + 100)
    page.image.paste(table, (700 - table.width, 100))
    page.put(TITLE, 620, 90)
    page.image.save(path := tmp_path_factory.mktemp("fallbacks") / "stock.png")
    return path


def test_a_sound_page_has_its_table_and_no_warning(scan):
    [page] = warraq.ocr(scan).pages
    assert ([block.rows() for block in page.tables()], page.warnings) == ([ROWS], ())


@pytest.mark.parametrize("step", STEPS)
def test_a_failed_step_leaves_every_word_and_one_warning(step, scan, monkeypatch, caplog):
    monkeypatch.setattr(step, Mock(side_effect=IndexError))
    document = warraq.ocr(scan, jobs=1)
    [page] = document.pages
    assert sorted(page.text.split()) == sorted(WORDS)
    assert not list(page.tables())
    assert {word.cell for word in page.words()} == {None}
    [warning] = page.warnings
    assert warning.startswith(STEPS[step])
    assert "IndexError at " in warning
    assert caplog.messages == [f"{scan}, page 1: {warning}"]
    for format in (name for name, about in FORMATS.items() if not about.tables_only):
        assert warraq.render(document, format, original=scan)


def test_without_structure_lines_come_from_the_top_and_from_the_right(scan, monkeypatch):
    monkeypatch.setattr(f"{STRUCTURE}._in_order", Mock(side_effect=ValueError))
    assert warraq.ocr(scan, jobs=1).text.split() == WORDS


@pytest.mark.parametrize("error", [MemoryError, warraq.ModelError])
def test_an_error_that_has_a_remedy_still_fails_the_page(error, scan, monkeypatch):
    monkeypatch.setattr(f"{STRUCTURE}.find_tables", Mock(side_effect=error))
    with pytest.raises((error, warraq.WarraqError)):
        warraq.ocr(scan, jobs=1)


def test_the_warning_crosses_the_queues_into_the_store(monkeypatch):
    monkeypatch.setattr("warraq.workers.segmentation.page.ruled_grids", Mock(side_effect=IndexError))
    options, pixels = warraq.Options(), DrawnTable(ROWS).drawn().pixels
    layout = unpack(pack(pipeline.segment(Scan(1, pixels), options)), Layout)
    page = pipeline.vote(layout, pipeline.read_rounds(layout, options), options)
    [warning] = PageResult.of(page, run=1).decoded().warnings
    assert warning.startswith("Following the page's rules failed")
    assert page.text.split() == WORDS[len(TITLE.split()) :]


def test_the_command_prints_the_warning_of_a_page_from_its_pool(scan, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import {STRUCTURE} as found\nfound.find_tables = None\n")
    ended = subprocess.run(
        [*WARRAQ, "ocr", scan], env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert (ended.returncode, sorted(ended.stdout.split())) == (0, sorted(WORDS))
    [line] = ended.stderr.splitlines()
    assert line.startswith(f"warraq: {scan}, page 1: Finding the page's structure failed, so ")


def lines_at(xs, ys):
    return [Rect(x - 15, y - 10, x + 15, y + 10) for y in ys for x in xs]


def test_stripes_that_merge_into_one_edge_are_no_table():
    stripes = [Rect(0, y, 600, y + 1) for y in range(0, 301, 5)]
    uprights = [Rect(x, 0, x + 1, 300) for x in (0, 300, 600)]
    assert not ruled_grids(stripes + uprights, lines_at([150, 450], [100, 200]), 20.0)


def test_a_column_of_text_may_lie_past_the_last_edge():
    """The close rules at the right merge into one edge, at their middle."""
    level = [Rect(0, y, 700, y + 1) for y in (0, 300)]
    uprights = [Rect(x, 0, x + 1, 300) for x in (0, 250, *range(500, 701, 10))]
    [grid] = ruled_grids(level + uprights, texts := lines_at([120, 400, 660], [60, 150, 240]), 20.0)
    assert (grid.rows, grid.columns, list(map(len, grid.contents(texts)))) == (1, 2, [3, 3])

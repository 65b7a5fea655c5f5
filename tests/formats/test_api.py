"""The Python API and the command, with the real engine."""

import io
import subprocess
import sys
import time

import numpy as np
import pikepdf
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein

import warraq
from tests.formats.documents import encoded, pdfium_lines, poppler_lines
from tests.formats.scans import LOSSLESS, LOSSY, pdf_of, saved, tiff_of
from warraq.workers import local, pipeline
from warraq.workers.assembly import pieces
from warraq.workers.processes import Process

FAST = warraq.Options(profile="fast")


@pytest.fixture(scope="module")
def clipping(sample_page):
    """The sample page's first lines."""
    page = Image.open(sample_page).convert("L")
    lines = list(warraq.ocr(page, FAST).pages[0].lines())
    box = warraq.Box.around(line.box for line in lines[1:4])
    return page.crop((box.left - 30, box.top - 4, box.right + 30, box.bottom + 4))


@pytest.fixture(scope="module")
def document(clipping):
    return warraq.ocr(clipping, FAST)


def test_every_kind_of_source_gives_the_same_page(clipping, document, tmp_path):
    assert len(document.text.split()) > 15
    png = encoded(clipping, "PNG", dpi=clipping.info["dpi"])
    (tmp_path / "قصاصة.png").write_bytes(png)
    from_path = warraq.ocr(str(tmp_path / "قصاصة.png"), FAST)
    assert (from_path.name, from_path.profile, from_path.pages) == ("قصاصة.png", "fast", document.pages)
    for source in (io.BytesIO(png), np.array(clipping.convert("RGB")) / 255):
        assert warraq.ocr(source, FAST).text == document.text


@pytest.mark.parametrize("form", ["pdf", "pgm 16-bit"])
def test_lossless_forms_give_the_same_text(form, clipping, document):
    assert warraq.ocr(LOSSLESS[form](clipping), FAST).text == document.text


def test_a_lossy_form_gives_nearly_the_same_text(clipping, document):
    assert (
        Levenshtein.normalized_distance(warraq.ocr(LOSSY["jpeg"](clipping), FAST).text, document.text) < 0.05
    )


def test_saving_goes_by_the_suffix_and_a_pdf_can_be_made_from_an_array(clipping, document, tmp_path):
    assert warraq.save(document, tmp_path / "a.alto.xml") == [tmp_path / "a.alto.xml"]
    assert (tmp_path / "a.alto.xml").read_bytes() == warraq.render(document, "alto")
    pdf = warraq.render(document, "pdf", original=np.array(clipping))
    assert (
        " ".join(pdfium_lines(pdf)).split() == " ".join(poppler_lines(pdf)).split() == document.text.split()
    )
    with pytest.raises(warraq.SettingError, match="give a format"):
        warraq.save(document, tmp_path / "a.xml")


def test_a_damaged_page_is_a_value_and_a_damaged_file_an_error(clipping, caplog):
    pdf = pdf_of(clipping, Image.new("L", (99, 99), 255))
    pdf.pages[0].Resources.XObject.Scan.write(b"junk", filter=pikepdf.Name.DCTDecode)
    first, second = warraq.ocr(saved(pdf), FAST, name="book").pages
    assert ("damaged" in first.error, second.error) == (True, None)
    assert caplog.messages[-1].startswith("book, page 1: ")
    with pytest.raises(warraq.InputError, match=r"^cut: .*cut short"):
        warraq.ocr(encoded(clipping, "PNG")[:999], FAST, name="cut")


@pytest.mark.parametrize(
    ("source", "error"),
    [(np.zeros(9), warraq.InputError), ("", warraq.InputError), (io.StringIO(), TypeError)],
)
def test_what_is_no_scan_is_refused(source, error):
    with pytest.raises(error):
        warraq.ocr(source)


def test_helpers_share_a_pages_reading_and_vote_and_change_nothing(sample_page, monkeypatch):
    monkeypatch.setattr(pieces, "PASSAGE_WORDS", 1)
    monkeypatch.setattr(pipeline, "BATCH_WORDS", 1)
    monkeypatch.setattr(local, "_LARGE_SCAN", 0)
    alone = warraq.ocr(sample_page)
    helped, call = set(), Process.call

    def noting(process, function, *item):
        result = call(process, function, *item)
        helped.add(function.func.__name__)
        return result

    def after_the_helper(name, work):
        """However slow the machine, the helper gets some of each kind of work."""

        def wait(*arguments):
            deadline = time.monotonic() + 120
            while arguments[0] and name not in helped and time.monotonic() < deadline:
                time.sleep(0.02)
            return work(*arguments)

        return wait

    monkeypatch.setattr(Process, "call", noting)
    monkeypatch.setattr(pipeline, "read_job", after_the_helper("read", pipeline.read_job))
    monkeypatch.setattr(pipeline, "vote_by_cell", after_the_helper("_vote_passage", pipeline.vote_by_cell))
    assert warraq.ocr(sample_page, jobs=2) == alone
    assert helped == {"check", "read", "_vote_passage"}


def test_a_script_needs_no_main_guard_and_jobs_change_nothing(clipping, document, tmp_path):
    (tmp_path / "book.tif").write_bytes(tiff_of(clipping, clipping))
    (tmp_path / "script.py").write_text(
        "import sys, warraq\n"
        "print('numpy' in sys.modules)\n"
        "for page in warraq.ocr_pages(open('book.tif', 'rb'), warraq.Options(profile='fast'), jobs=2):\n"
        "    print(page.text, end='')\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, check=True)
    assert (done.stdout.decode(), done.stderr) == ("False\n" + document.text * 2, b"")


def test_the_command_gives_the_librarys_document_and_draws_its_layout(clipping, document, tmp_path):
    arguments = ["ocr", "-", "--profile", "fast", "-f", "json", "--debug", str(tmp_path)]
    png = encoded(clipping, "PNG", dpi=clipping.info["dpi"])
    done = subprocess.run(
        [sys.executable, "-m", "warraq", *arguments], input=png, capture_output=True, check=True
    )
    assert warraq.Document.from_json(done.stdout).pages == document.pages
    assert list((tmp_path / "stdin").glob("*.png"))


def test_every_public_name_exists():
    assert all(getattr(warraq, name).__name__ == name for name in warraq.__all__)
    assert not hasattr(warraq, "nothing")


def test_correct_leaves_right_text_alone():
    assert warraq.correct("قال الرئيس  في 1994.\n") == "قال الرئيس  في 1994.\n"

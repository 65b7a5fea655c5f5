"""`warraq ocr` as a batch, with real processes and files but a fake engine."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

from tests.formats.documents import encoded, pdfium_lines
from tests.formats.scans import pdf_of, saved, tiff_of
from tests.formats.test_pdf_excerpt import SECRET, book, bookmarks, fields, laid_bare, tags
from warraq.common.document import Page
from warraq.journal import Journal

COMMAND = [sys.executable, "-m", "warraq", "ocr"]


@pytest.fixture(autouse=True)
def _fake_engine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "fake_engine"), prepend=os.pathsep)
    monkeypatch.setenv("FAKE_LOG", str(tmp_path / ".log"))
    monkeypatch.setenv("WARRAQ_JOBS", "1")
    Path(".log").touch()


def pages(*levels):
    return [Image.new("L", (60, 40), level) for level in levels]


def put(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(encoded(*pages(content), "PNG") if isinstance(content, int) else content)


def run(*arguments, stdin=b"", **variables):
    Path(".log").write_text("")
    done = subprocess.run(
        [*COMMAND, *arguments], input=stdin, capture_output=True, env=os.environ | variables
    )
    return done.returncode, done.stdout, done.stderr.decode().splitlines()


def begun():
    return dict(map(int, line.split()) for line in Path(".log").read_text().splitlines())


def written():
    return sorted(str(path.relative_to("out")) for path in Path("out").rglob("*") if path.is_file())


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True).stdout.strip()
    return not state or state.startswith(b"Z")


def test_flow_is_a_flag_and_a_variable_and_an_epub_is_written():
    put("a.png", 1)
    put("b", tiff_of(*pages(20, 30)))
    assert run("a.png", "b", "--flow")[:2] == (0, b"1\n\f20 30\n")
    assert run("b", "-o", "out", "-f", "md,epub", WARRAQ_FLOW="1")[0] == 0
    assert Path("out/b.md").read_text() == '<a id="scan-1"></a>20 <a id="scan-2"></a>30\n'
    assert written() == ["b.epub", "b.md"]


def test_show_doubt_marks_a_page_that_failed():
    put("b", tiff_of(*pages(20, 30)))
    status, text, _ = run("b", "-f", "md", "--show-doubt", FAKE_CRASH="30")
    assert (status, b"Page 2 could not be read" in text) == (1, True)


def test_text_goes_to_standard_output_in_order_with_a_bar_on_request():
    put("a.png", 1)
    put("b", tiff_of(*pages(2, 3, 4)))
    status, text, messages = run("a.png", "b", "-", "-j", "2", "--progress", stdin=saved(pdf_of(*pages(5))))
    assert (status, text) == (0, b"1\n\f2\n\f3\n\f4\n\f5\n")
    assert "/5 " in "".join(messages)


def test_every_format_for_awkward_names_while_bad_files_are_reported():
    latin_1 = os.fsdecode(b"in/caf\xe9.png")
    for name, content in {
        "in/عدد ١/صفحة.png": 1,
        "in/a.png": 2,
        "in/a.tif": tiff_of(*pages(3, 4)),
        latin_1: 5,
        "in/notes.txt": b"passed over",
        "in/empty.png": b"",
        "in/cut\n.png": encoded(Image.effect_noise((99, 99), 50), "PNG")[:999],
    }.items():
        put(name, content)
    status, text, messages = run("in", "missing.png", "-o", "out", "-f", "txt,json,hocr,alto,page,pdf")
    assert (status, text) == (3, b"")
    assert [message.split(": ")[1] for message in messages] == [
        "in/empty.png",
        "missing.png",
        "in/cut\\n.png",
    ]
    stems = ["عدد ١/صفحة", "a.png", "a.tif", Path(latin_1).stem]
    expected = {
        stem + end for stem in stems for end in (".txt", ".json", ".hocr", ".alto.xml", ".page.xml", ".pdf")
    }
    assert set(written()) == expected ^ {"a.tif.page.xml", "a.tif.p0001.page.xml", "a.tif.p0002.page.xml"}
    assert [Path(f"out/{stem}.txt").read_text() for stem in stems] == ["1\n", "2\n", "3\n\f4\n", "5\n"]
    assert pdfium_lines(Path("out/a.tif.pdf").read_bytes()) == ["3", "4"]


def test_a_crash_fails_one_page_and_resume_reads_only_what_is_unfinished():
    put("in/book.tif", tiff_of(*pages(1, 2, 3)))
    put("in/done.png", 4)
    put("in/changed.png", 5)
    arguments = ("in", "-o", "out", "-f", "txt,json", "--resume")
    status, _, (message,) = run(*arguments, FAKE_CRASH="2")
    assert status == 1
    assert message.startswith("warraq: in/book.tif, page 2: the process crashed")
    assert Path("out/book.txt").read_text() == "1\n\f\f3\n"
    assert "crashed" in json.loads(Path("out/book.json").read_text())["pages"][1]["error"]

    put("in/changed.png", 6)
    os.utime("out/changed.txt", (0, 0))
    assert run(*arguments) == (0, b"", [])
    assert set(begun()) == {2, 6}
    assert Path("out/book.txt").read_text() == "1\n\f2\n\f3\n"
    assert len(written()) == 6


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_leaves_no_process_and_can_be_resumed(ending, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    put("book.tif", tiff_of(*pages(1, 2, 3)))
    with subprocess.Popen(
        [*COMMAND, "book.tif", "-o", "out"],
        env=os.environ | {"FAKE_HANG": "2"},
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell starts background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        wait_until(lambda: 2 in begun() and any(path.stat().st_size for path in Path("out").iterdir()))
        if ending == signal.SIGINT:
            os.killpg(command.pid, ending)
            assert command.stderr.read() == b"warraq: interrupted; add --resume to go on from here\n"
            assert command.wait() == 130
        else:
            command.kill()
    wait_until(lambda: has_ended(begun()[2]))
    assert not Path("out/book.txt").exists()
    assert run("book.tif", "-o", "out", "--resume")[0] == 0
    assert (set(begun()), written()) == ({2, 3}, ["book.txt"])


def test_a_pdf_can_be_piped_through_but_never_replaces_its_scan():
    scan = saved(pdf_of(*pages(7)))
    assert pdfium_lines(run("/dev/stdin", "-f", "pdf", stdin=scan)[1]) == ["7"]
    put("a.pdf", scan)
    status, _, (message,) = run("a.pdf", "-o", ".", "-f", "pdf")
    assert (status, Path("a.pdf").read_bytes(), begun()) == (6, scan, {})
    assert "write to another folder" in message


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["-f", "odt"], 2, "choose from txt"),
        (["-f", "txt,pdf"], 2, "give -o DIR"),
        (["--resume"], 2, "give -o DIR"),
        (["-o", "a.png/out"], 6, "cannot be written"),
        (["--max-pixels", "99"], 3, "over the limit of 99"),
    ],
)
def test_mistakes_get_one_line_before_any_reading(arguments, status, cause):
    put("a.png", 1)
    found, text, (message,) = run("a.png", *arguments)
    assert (found, text, begun()) == (status, b"", {})
    assert cause in message


def test_a_journal_survives_a_torn_line_but_not_a_change_of_options():
    first = Journal(Path("journal"), [1, 2, 3], "fast")
    for number in (1, 2):
        first.add(Page(number, 9, 9))
    os.truncate("journal", Path("journal").stat().st_size - 1)
    same, other = Journal(Path("journal"), [1, 2, 3], "fast"), Journal(Path("journal"), [1, 2, 3], "accurate")
    same.recover()
    other.recover()
    assert (same.missing(), other.missing()) == ([2, 3], [1, 2, 3])
    for number in (3, 2):
        same.add(Page(number, 5, 5))
    assert [(page.number, page.width) for page in same] == [(1, 9), (2, 5), (3, 5)]


def test_a_pdf_of_chosen_pages_holds_nothing_of_the_others():
    put("a.pdf", data := saved(book(bookmarks, fields, tags)))
    assert run("a.pdf", "--pages", "1", "-f", "pdf", "-o", "out")[0] == 0
    assert (SECRET in laid_bare(data), SECRET in laid_bare(Path("out/a.pdf").read_bytes())) == (True, False)

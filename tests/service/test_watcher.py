import pytest

from tests.service.support import finish, scan
from warraq.service.intake import BacklogError
from warraq.service.watcher import STALL, Watcher


class Tray:
    """A watched folder whose files settle in one second, on the test's own clock."""

    def __init__(self, folder, intake):
        self.folder, self.intake, self.now = folder, intake, 0
        self.watcher = Watcher(intake)

    def put(self, name, content):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_bytes(content)

    def look(self, times=1):
        for _ in range(times):
            self.now += 1
            self.watcher.look(self.now)
        return self.intake.store.tickets()

    def read_all(self, failing=()):
        for ticket in self.look(2):
            finish(self.intake.store, ticket.id, failing)
        self.look()

    def files(self):
        return {path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file()}


@pytest.fixture
def tray(tmp_path, intake_with):
    (folder := tmp_path / "tray").mkdir()
    return Tray(folder, intake_with(watch=str(folder), settle=1, formats=("txt", "json"), backlog=5))


def test_a_scan_moves_to_done_with_its_results(tray):
    tray.put("مكتب/صفحة ١.png", scan())
    tray.read_all()
    assert tray.files() == {f"done/مكتب/صفحة ١.png{suffix}" for suffix in ("", ".txt", ".json")}
    assert (tray.folder / "done/مكتب/صفحة ١.png.txt").read_text("utf-8") == "كتاب قديم\n"
    assert tray.look(3) == []


def test_a_scanner_that_writes_slowly_and_stalls_is_waited_for(tray):
    whole = scan(pages=3)
    for size in (10, 100, len(whole) // 2):
        tray.put("a.tif", whole[:size])
        assert tray.look(STALL - 2) == []
    tray.put("a.tif", whole)
    assert [ticket.pages for ticket in tray.look(2)] == [3]


def test_a_file_that_changes_while_it_is_read_is_read_again(tray):
    tray.put("a.tif", scan(pages=2))
    finish(tray.intake.store, tray.look(2)[0].id)
    tray.put("a.tif", scan(pages=3))
    tray.read_all()
    assert (tray.folder / "done/a.tif.txt").read_text("utf-8").count("\f") == 2


def test_what_is_no_scan_moves_to_failed_with_the_cause(tray):
    tray.put("notes.png", b"plain words")
    tray.look(STALL + 2)
    assert tray.files() == {"failed/notes.png", "failed/notes.png.error.txt"}
    assert "not an image" in (tray.folder / "failed/notes.png.error.txt").read_text()


def test_a_failed_page_is_named_and_putting_the_file_back_tries_again(tray):
    tray.put("a.tif", scan(pages=2))
    tray.read_all(failing=[2])
    assert (tray.folder / "failed/a.tif.error.txt").read_text() == "a.tif, page 2: torn\n"
    assert "failed/a.tif.txt" in tray.files()
    (tray.folder / "failed/a.tif").rename(tray.folder / "a.tif")
    tray.read_all()
    assert "done/a.tif" in tray.files()


def test_a_name_that_comes_again_overwrites_nothing(tray):
    for shade in range(3):
        tray.put("scan.png", scan(shade))
        tray.read_all()
        (tray.folder / "done/scan.png").unlink(missing_ok=True)
    assert {name for name in tray.files() if name.endswith(".txt")} == {
        f"done/scan{n}.png.txt" for n in ("", "-2", "-3")
    }


def test_a_restart_makes_no_second_document(tray):
    tray.put("a.png", scan())
    tickets = tray.look(2)
    tray.watcher = Watcher(tray.intake)
    assert tray.look(2) == tickets
    tray.read_all()
    assert "done/a.png" in tray.files()


def test_temporary_files_and_links_are_left_alone(tray, tmp_path):
    for name in (".hidden.png", "a.png.part", "Thumbs.db", "../outside.png"):
        tray.put(name, scan())
    (tray.folder / "link.png").symlink_to(tmp_path / "outside.png")
    before = tray.files()
    assert (tray.look(STALL + 2), tray.files()) == ([], before)


def test_past_the_backlog_files_wait_where_they_are(tray):
    tray.put("a.tif", scan(pages=5))
    tray.put("b.png", scan())
    with pytest.raises(BacklogError):
        tray.look(2)
    assert tray.files() == {"a.tif", "b.png"}

"""Storage that goes away, fills up or misbehaves costs no page, no attempt and no file."""

import errno
import os
import stat
import threading
from pathlib import Path

import pytest

from tests.service.support import add, finish, page_of, scan
from tests.service.test_sweeper import Bench
from tests.service.test_watcher import Tray
from warraq.common.errors import InputError, ServiceError
from warraq.common.store.documents import Store
from warraq.common.store.errors import NotFoundError, StoreFullError
from warraq.common.store.folder import Folder
from warraq.common.store.records import Ticket
from warraq.service.watcher import STALL
from warraq.workers.queues.messages import Note
from warraq.workers.queues.worker import _failure


@pytest.fixture
def unmount(intake, tmp_path):
    root = Path(intake.settings.store_location)

    def leave_the_mount_point():
        root.rename(tmp_path / "away")
        root.mkdir()
        return root

    return leave_the_mount_point


def test_a_store_that_is_away_answers_503_and_is_not_written_to(http, intake, unmount):
    record = add(intake.store)
    root, url = unmount(), f"/v1/documents/{record.id}"
    answers = [http.get(url), http.get("/v1/documents"), http.delete(url), http.get(f"{url}/result")]
    answers.append(http.post("/v1/documents", content=scan(9)))
    assert [answer.status_code for answer in answers] == [503] * 5
    with pytest.raises(ServiceError, match="has gone"):
        intake.store.save_result(record, page_of(1))
    assert list(root.iterdir()) == []


def test_a_scan_is_not_blamed_when_the_store_goes_while_it_is_read(intake, unmount):
    def read():
        with intake.store.original(add(intake.store)):
            unmount()
            raise InputError("a.png: cannot be read")

    with pytest.raises(ServiceError, match="has gone"):
        read()


@pytest.mark.parametrize("error", [ServiceError("the store has gone"), StoreFullError("the disk is full")])
def test_an_outage_costs_no_attempt_and_the_page_rests_longer_each_time(intake, error):
    bench, record = Bench(intake, window=2), add(intake.store)
    (attempt,) = bench.pass_time()
    for _ in range(5):
        bench.sweeper.hear(Note(ended=attempt.token, failure=_failure("vote", error)))
        assert bench.redis_state.in_flight() == []
        (attempt,) = bench.pass_time(60)
    bench.read(attempt)
    assert (intake.store.get(record.id).status, intake.store.get(record.id).attempts) == ("done", {})


def test_a_page_whose_result_does_not_show_is_not_read_again_and_again(intake):
    bench, _ = Bench(intake, window=2), add(intake.store)
    for _ in range(2):
        (attempt,) = bench.pass_time()
        bench.sweeper.hear(Note(ended=attempt.token))
    assert (bench.pass_time(), len(bench.pass_time(60))) == ([], 1)


def test_a_name_that_nfs_remembers_as_missing_is_looked_up_again(tmp_path, monkeypatch):
    """Mock: the file shows only once its folder has been opened."""
    (tmp_path / "pages").mkdir()
    real_open = os.open

    def revalidating(path, *rest):
        if Path(path) == tmp_path / "pages":
            (tmp_path / "pages/1.json").write_bytes(b"read")
        return real_open(path, *rest)

    monkeypatch.setattr(os, "open", revalidating)
    assert Folder(tmp_path).read("pages/1.json") == b"read"


def test_the_gap_in_which_smb_replaces_a_record_deletes_nothing(tmp_path, monkeypatch):
    """Mock: a rename unlinks its target first, and another process looks just then."""
    store = Store(tmp_path)
    record, real_replace = add(store), Path.replace
    other = threading.Thread(target=Store(tmp_path).discard, args=[Ticket.of(record)])

    def in_two_steps(source, target):
        target.unlink()
        other.start()
        other.join(0.3)
        return real_replace(source, target)

    monkeypatch.setattr(Path, "replace", in_two_steps)
    store.amend(record, lambda old: old)
    other.join()
    with store.original(record) as path:
        assert path.read_bytes() == scan()


def test_a_scan_that_cannot_be_moved_leaves_no_pile_of_results(tmp_path, intake_with, monkeypatch):
    (folder := tmp_path / "tray").mkdir()
    tray = Tray(folder, intake_with(watch=str(folder), settle=1))
    tray.put("a.png", scan())

    def refusing(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", refusing)
        tray.read_all()
        tray.look(3 * STALL)
    assert tray.files() == {"a.png"}
    tray.look(STALL)
    assert tray.files() == {"done/a.png", "done/a.png.txt"}


def test_a_document_with_a_damaged_record_can_be_deleted_whole(http, intake):
    root, kept = Path(intake.settings.store_location), finish(intake.store, add(intake.store, 1).id)
    record = add(intake.store)
    intake.store.save_result(record, page_of(1))
    next(root.rglob(f"{record.id}.json")).write_bytes(b"{torn")
    assert http.delete(f"/v1/documents/{record.id}").status_code == 204
    assert [path for path in root.rglob("*") if record.id in path.name] == []
    assert intake.store.get(kept.id) == kept
    with pytest.raises(NotFoundError):
        intake.store.get(record.id)


def test_other_users_cannot_enter_the_store(tmp_path):
    for _ in ("a new store", "one that an earlier release left open"):
        Store(tmp_path / "store")
        assert (tmp_path / "store").stat().st_mode & stat.S_IRWXO == 0
        (tmp_path / "store").chmod(0o755)

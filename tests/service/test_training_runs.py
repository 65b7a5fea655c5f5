"""Whether a training run is alive. A process that only waits stands in for the training."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from ops.harness import wait_for
from warraq.common.store import keys
from warraq.common.store.documents import now
from warraq.review import training
from warraq.review.training import Training

TRAINING = "/review/training"
IDLE = (sys.executable, "-c", "import signal; signal.pause()")


@pytest.fixture
def children(monkeypatch):
    started, spawn = [], training._spawn
    monkeypatch.setattr(training, "COMMAND", IDLE)
    monkeypatch.setattr(training, "_spawn", lambda *given: started.append(spawn(*given)) or started[-1])
    yield started
    for child in started:
        child.kill()


def test_a_run_that_died_with_its_api_blocks_no_other(http, intake, children, tmp_path):
    api = f"""
import signal
from warraq.review import training
from warraq.service.intake import Intake
from warraq.service.settings import Settings
training.COMMAND, settings = {IDLE!r}, Settings(data={intake.settings.data!r})
training.start(Intake(settings, settings.open_store(), None))
print(flush=True)
signal.pause()
"""
    with subprocess.Popen([sys.executable, "-c", api], stdout=subprocess.PIPE, process_group=0) as process:
        try:
            process.stdout.readline()
            assert (http.get(TRAINING).json()["state"], http.post(TRAINING).status_code) == ("running", 409)
        finally:
            os.killpg(process.pid, signal.SIGKILL)  # As the supervisor ends a part.
    # However long this takes, the run must not be told dead by its silence.
    intake.store.change(keys.TRAINING, Training(), lambda old: replace(old, reported=2 * now()))
    wait_for(lambda: http.get(TRAINING).json()["state"] == "failed", "the run to be found dead", 60)
    assert (http.post(TRAINING).status_code, http.get(TRAINING).json()["state"]) == (202, "running")
    assert len(list(intake.settings.folder.glob("training-*.lock"))) == 1


def test_a_run_on_another_machine_counts_until_it_falls_silent(http, intake, children):
    for silence, status in ((0, 409), (60, 202)):
        run = Training(state="running", started=1, reported=now() - silence * 10**6)
        intake.store.change(keys.TRAINING, Training(), lambda _, run=run: run)
        assert http.post(TRAINING).status_code == status


def test_the_api_vouches_for_a_silent_run_and_reports_its_end(http, intake, children, monkeypatch):
    monkeypatch.setattr(training, "VOUCH_EVERY", 0.05)
    http.post(TRAINING).raise_for_status()
    first = http.get(TRAINING).json()["reported"]
    wait_for(lambda: http.get(TRAINING).json()["reported"] > first, "a sign of life", 60)
    children[0].kill()
    wait_for(lambda: "status -9" in http.get(TRAINING).json()["error"], "the end", 60)


def test_a_finished_reader_outlasts_a_later_run_that_is_stopped_or_fails(http, intake, children):
    done = Training(state="done", started=1, before=0.4, after=0.1, reader="ab" * 16)
    intake.store.change(keys.TRAINING, Training(), lambda _: done)
    http.post(TRAINING).raise_for_status()
    http.delete(TRAINING).raise_for_status()
    assert training.last_training(intake.store, intake.settings.folder) == done
    http.post(TRAINING).raise_for_status()
    children[-1].kill()
    wait_for(lambda: http.get(TRAINING).json()["state"] == "failed", "the end", 60)
    assert http.get(TRAINING).json()["finished"]["after"] == 0.1
    http.put("/review/reader", params={"digest": done.reader}).raise_for_status()
    assert intake.store.collection().reader == done.reader


def test_a_damaged_account_of_the_last_run_blocks_no_other(http, intake, children):
    intake.store.blobs.write(keys.TRAINING, b'{"state": "runn')
    assert "training.json cannot be read" in http.get(TRAINING).json()["error"]
    assert (http.post(TRAINING).status_code, http.get(TRAINING).json()["state"]) == (202, "running")


def test_a_run_that_cannot_be_started_does_not_show_as_running(http, monkeypatch, tmp_path):
    monkeypatch.setattr(training, "COMMAND", [tmp_path / "absent"])
    assert "cannot be started" in http.post(TRAINING).json()["error"]
    assert http.get(TRAINING).json()["state"] == "failed"


def test_the_real_process_reports_on_its_own_run(http):
    http.post(TRAINING).raise_for_status()
    wait_for(lambda: http.get(TRAINING).json()["state"] == "failed", "the end")
    assert "checked pages or more" in http.get(TRAINING).json()["error"]

"""Training a reader on the checked pages, in a process of its own that yields to the queues."""

import hashlib
import itertools
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import msgspec

from warraq.common.errors import InputError, ServiceError, WarraqError
from warraq.common.logs import log_as_json
from warraq.common.metrics import FOLDER_VARIABLE, PART_VARIABLE
from warraq.common.resources import READER_FILE
from warraq.common.store import keys
from warraq.common.store.documents import Store, now
from warraq.common.store.errors import ConflictError, UnreadableRecordError
from warraq.common.store.records import decode, encode
from warraq.common.threads import ONE_THREAD
from warraq.review.edits import checked_pages
from warraq.review.export import write_ground_truth
from warraq.review.training_lock import TrainingLock
from warraq.service.intake import Intake
from warraq.service.part import SETTINGS_VARIABLE
from warraq.service.settings import Settings
from warraq.workers.queues.redis_state import RedisState

log = logging.getLogger("warraq.review.training")

FEWEST_PAGES = 2
KEPT_OUT = 5
"""One page in this many, and at least one, measures the result."""
FEWEST_STEPS, STEPS_FOR_A_LINE, MOST_STEPS = 100, 2, 3000
REPORT_EVERY, VOUCH_EVERY, SILENT_AFTER = 1.5, 5, 30
COMMAND = (sys.executable, "-P", "-m", "warraq.review.training")


@dataclass(frozen=True, kw_only=True)
class Training:
    """The last run."""

    state: Literal["none", "running", "done", "failed"] = "none"
    started: int = 0
    reported: int = 0
    step: int = 0
    steps: int = 0
    documents: tuple[str, ...] = ()
    taught_pages: int = 0
    kept_pages: int = 0
    before: float | None = None
    after: float | None = None
    """The reader's own share of wrong words on the pages kept out."""
    reader: str = ""
    trained_from: str | None = None
    error: str = ""
    earlier: "Training | None" = None
    """The last run that finished before this one. Its reader is on offer until this one has finished too."""
    format: str = "warraq.training"
    version: int = 2

    @property
    def finished(self) -> "Training | None":
        return replace(self, earlier=None) if self.state == "done" else self.earlier

    def as_it_stands(self, folder: Path) -> "Training":
        """The lock in the data `folder` tells at once of a run that died here; silence, of one elsewhere."""
        if self.state == "running" and (
            TrainingLock(folder, self.started).is_abandoned() or now() > self.reported + SILENT_AFTER * 10**6
        ):
            return replace(self, state="failed", error="training stopped with the service; start it again")
        return self


def last_training(store: Store, folder: Path) -> Training:
    store.check()
    try:
        return (store.read(keys.TRAINING, Training) or Training()).as_it_stands(folder)
    except UnreadableRecordError:
        return Training(state="failed", error=f"the store's {keys.TRAINING} cannot be read; train again")


def start(service: Intake) -> None:
    store, settings = service.store, service.settings
    last = last_training(store, settings.folder)
    model = settings.options.model
    run = Training(state="running", started=now(), reported=now(), trained_from=model, earlier=last.finished)
    lock = TrainingLock(settings.folder, run.started)
    lock.take()
    try:
        if not store.blobs.update(
            keys.TRAINING, lambda old: None if _runs(old, settings.folder) else encode(run)
        ):
            raise ConflictError("a reader is being trained already; wait for it, or stop it")
        try:
            child = _spawn(settings, run, lock)
        except OSError as error:
            cause = f"training cannot be started: {error.strerror}; free memory and try again"
            _report(store, run, state="failed", error=cause)
            raise ServiceError(cause) from error
    except WarraqError:
        lock.remove()
        raise
    TrainingLock(settings.folder, last.started).remove()
    threading.Thread(target=_watch, args=(store, run, child, lock), daemon=True).start()


def _runs(stored: bytes | None, folder: Path) -> bool:
    with suppress(UnreadableRecordError):  # It tells only of the last run, which a new one replaces anyway.
        return decode(stored or b"", Training, keys.TRAINING).as_it_stands(folder).state == "running"
    return False


def _spawn(settings: Settings, run: Training, lock: TrainingLock) -> subprocess.Popen[bytes]:
    inherited = {k: v for k, v in os.environ.items() if k not in (PART_VARIABLE, FOLDER_VARIABLE)}
    variables = inherited | ONE_THREAD | {SETTINGS_VARIABLE: msgspec.json.encode(settings).decode()}
    return subprocess.Popen(
        [*COMMAND, str(run.started)], env=variables, stdin=subprocess.DEVNULL, pass_fds=lock.descriptors
    )


def _watch(store: Store, run: Training, child: subprocess.Popen[bytes], lock: TrainingLock) -> None:
    """The child has the lowest priority and may be silent for long, so the API vouches for it."""
    while child.returncode is None:
        try:
            child.wait(VOUCH_EVERY)
        except subprocess.TimeoutExpired:
            with suppress(ServiceError):
                _report(store, run)
    if status := child.returncode:
        with suppress(ServiceError):
            _report(store, run, state="failed", error=f"training ended with status {status}; see the log")
    lock.remove()


def stop(store: Store) -> None:
    """The process, on whichever machine, ends at its next report."""
    store.change(
        keys.TRAINING, Training(), lambda old: old.earlier or Training() if old.state == "running" else None
    )


def count_checked(store: Store) -> int:
    """No further than training needs, since counting reads every edited page."""
    pages = (number for _, record in store.newest() for number in checked_pages(store, record))
    return len(list(itertools.islice(pages, FEWEST_PAGES)))


def _report(store: Store, run: Training, **changes: Any) -> bool:
    """Says whether the run is still wanted."""

    def change(old: Training) -> Training | None:
        is_ours = (old.started, old.state) == (run.started, "running")
        return replace(old, reported=now(), **changes) if is_ours else None

    return store.change(keys.TRAINING, Training(), change)


def _train(service: Intake, folder: Path, progress: dict[str, Any]) -> None:
    from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
    from warraq.lm_build.reader.tuning import check_enough, error_rates, tune

    store, base = service.store, service.settings.options.model
    records = [record for _, record in store.newest() if checked_pages(store, record)]
    with (folder / "checked.zip").open("w+b") as file:
        if write_ground_truth(service, records, file) < FEWEST_PAGES:
            raise InputError(f"training needs {FEWEST_PAGES} checked pages or more; mark pages as checked")
        zipfile.ZipFile(file).extractall(folder / "truth")
    pages = [
        own for truth in find_truth([folder / "truth"]) if (own := cut_samples(truth, base, frozenset()))
    ]
    kept = pages[1::KEPT_OUT]
    taught = [line for number, page in enumerate(pages) if number % KEPT_OUT != 1 for line in page]
    judging = [line for page in kept for line in page]
    check_enough(taught if judging else [])
    steps = min(max(FEWEST_STEPS, STEPS_FOR_A_LINE * len(taught)), MOST_STEPS)
    progress |= {"documents": tuple(record.id for record in records), "steps": steps}
    progress |= {"taught_pages": len(pages) - len(kept), "kept_pages": len(kept)}
    progress["before"] = error_rates(base, judging).words
    tune(taught, folder, base, steps, report=log.info, on_step=lambda step: progress.update(step=step))
    reader = (folder / READER_FILE).read_bytes()
    digest = hashlib.sha256(reader).hexdigest()[:32]
    store.check()
    store.blobs.write(keys.of_reader(digest), reader)
    offered = last_training(store, service.settings.folder).finished or Training()
    for name in list(store.blobs.keys(keys.READERS)):
        if (old := name.partition(".")[0]) not in (digest, offered.reader, store.usable_collection().reader):
            store.blobs.delete(keys.of_reader(old))
    progress |= {"after": error_rates(str(folder), judging).words, "reader": digest}


def _main() -> None:
    os.nice(19)
    if hasattr(os, "sched_setaffinity"):  # Niceness does not reach across containers.
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, cores[: max(1, len(cores) // 2)])
    settings = msgspec.json.decode(os.environ[SETTINGS_VARIABLE], type=Settings)
    log_as_json("training", settings.log_level)
    service = Intake(settings, store := settings.open_store(), RedisState(settings.redis))
    run, progress = Training(started=int(sys.argv[1])), dict[str, Any]()
    with tempfile.TemporaryDirectory(prefix="warraq-") as folder:

        def work() -> None:
            try:
                _train(service, Path(folder), progress)
                progress["state"] = "done"
            except WarraqError as error:
                progress.update(state="failed", error=str(error))

        (worker := threading.Thread(target=work, daemon=True)).start()
        is_wanted = is_working = True
        while is_wanted and is_working:
            time.sleep(REPORT_EVERY)
            with suppress(ServiceError):
                is_alive = worker.is_alive()
                is_wanted, is_working = _report(store, run, **progress), is_alive
    os._exit(is_wanted and "state" not in progress)


if __name__ == "__main__":
    _main()

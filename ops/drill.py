"""The fault drill: send pages while the service is hurt in every way it should survive.

    python -m ops.drill [--pages 200]

It passes if every acknowledged document is listed once and ends with the text of an undisturbed run, the
doomed ones fail with their cause, and every fault is made good within a minute. Linux only.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import click
import httpx

from ops.harness import OPS, Service, as_file, children_of, process_stat, small_pages, wait_for
from warraq.common.errors import ServiceError
from warraq.common.inputs import open_scans
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.service.checking import find_damage
from warraq.workers import pipeline
from warraq.workers.queues.redis_state import RedisState

LONGEST_RECOVERY, OUTAGE = 60, 8
FAULTY = {"PYTHONPATH": os.pathsep.join(filter(None, [str(OPS / "faults"), os.getenv("PYTHONPATH")]))}


def kill_worker(queue: str) -> Callable[[Service], None]:
    """The worker and its pool, at a moment when it holds a page if there is one to be had."""

    def fault(service: Service) -> None:
        worker = service.pid_of(queue)
        deadline = time.monotonic() + 5
        while not any(map(_is_computing, children_of(worker))) and time.monotonic() < deadline:
            time.sleep(0.01)
        os.killpg(worker, signal.SIGKILL)

    return fault


def _is_computing(pid: int) -> bool:
    return process_stat(pid)[:1] == ["R"]


def kill_part(part: str) -> Callable[[Service], None]:
    return lambda service: os.kill(service.pid_of(part), signal.SIGKILL)


def kill_everything(service: Service) -> None:
    service.stop(signal.SIGKILL)
    service.start()


def unmount_store(service: Service) -> None:
    """For a while its place is an empty folder, as a mount point is. Mounting hides what was put there."""
    store = service.store
    store.rename(away := store.with_name("away"))
    store.mkdir(exist_ok=True)

    def mount() -> None:
        while away.exists():
            with suppress(OSError):
                shutil.rmtree(store, ignore_errors=True)
                away.rename(store)

    threading.Timer(OUTAGE, mount).start()


def fill_disk(service: Service) -> None:
    """Only ever the small disk that the drill has mounted for itself."""
    if not (disk := service.store.parent).is_mount():
        raise click.ClickException(f"{disk} is not the drill's own disk")
    os.killpg(service.pid_of("vote"), signal.SIGSTOP)  # Or the pages in flight would be stored first.
    with (disk / "filling").open("wb", buffering=0) as filling, suppress(OSError):
        while True:
            filling.write(bytes(1 << 20))
    os.killpg(service.pid_of("vote"), signal.SIGCONT)
    threading.Timer(OUTAGE, (disk / "filling").unlink).start()


@contextmanager
def small_disk(folder: Path, megabytes: int) -> Iterator[bool]:
    """Gives whether it could be mounted, which takes root."""
    folder.mkdir(parents=True)
    command = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", str(folder)]
    is_mounted = subprocess.run(command, capture_output=True, check=False).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


FAULTS: dict[str, Callable[[Service], object]] = {
    "kill the segment worker": kill_worker("segment"),
    "kill the ocr worker": kill_worker("ocr"),
    "kill the vote worker": kill_worker("vote"),
    "kill the sweeper": kill_part("sweeper"),
    "restart Redis": kill_part("redis"),
    "empty Redis": lambda service: service.redis().flushall(),
    "kill the whole service": kill_everything,
    "unmount the store": unmount_store,
    "fill the disk": fill_disk,
}


def undisturbed_text(content: bytes) -> str:
    options = pipeline.check(Options())
    with open_scans(content, "scan") as scans:
        return "\f".join(pipeline.read_page(scans.page(n + 1), options).text for n in range(len(scans)))


class Drill:
    def __init__(self, service: Service) -> None:
        self._service, self._store = service, Store(service.store)
        self._sent: dict[str, bytes] = {}
        self._doomed: dict[str, str] = {}

    def run(self, pages: int, faults: Sequence[str]) -> dict[str, float]:
        """Gives, for each fault, the seconds until all that had been acknowledged before it was finished."""
        images, recoveries = small_pages(pages), {}
        for turn, fault in enumerate(faults):
            share = images[turn :: len(faults)]
            # The first pages are in flight when the fault strikes; the others arrive during the recovery.
            before, after = share[:10], share[10:]
            self._service.wait_until_ready()
            affected = [self._send(as_file(*before[:3])), *(self._send(as_file(page)) for page in before[3:])]
            wait_for(RedisState(self._service.redis_url).in_flight, "pages to be in flight")
            struck = time.monotonic()
            FAULTS[fault](self._service)
            later = [self._send(as_file(page)) for page in after]
            recoveries[fault] = self._finish(affected) - struck
            self._finish(later)
        return recoveries

    def send_doomed_pages(self) -> None:
        content = as_file(*small_pages(1, lines=1))
        for queue, mark in (("segment", "niblack"), ("ocr", "kmeans")):
            self._doomed[self._service.submit(content, binarisation=mark)] = queue

    def problems(self) -> list[str]:
        found = []
        for document, queue in self._doomed.items():
            status = self._service.finished(document)
            if status["status"] != "failed" or f"crashed its {queue} worker" not in status["error"]:
                found.append(f"the page that crashes its {queue} worker ended as {status}")
        for document, content in self._sent.items():
            if failures := self._service.status(document)["failures"]:
                found.append(f"{document} failed: {failures}")
            elif self._service.text(document) != undisturbed_text(content):
                found.append(f"{document} differs from an undisturbed run")
        if sorted(self._listed()) != sorted([*self._sent, *self._doomed]):
            found.append("the listing does not hold every acknowledged document exactly once")
        if in_flight := RedisState(self._service.redis_url).in_flight():
            found.append(f"{len(in_flight)} pages are still in flight")
        return found + [f"{d.document}: {d.problem}" for d in find_damage(self._store, lambda: None)]

    def _send(self, content: bytes) -> str:
        """As a scanner would: again and again until it is acknowledged."""

        def attempt() -> str | None:
            try:
                return self._service.submit(content)
            except httpx.TransportError:
                pass
            except httpx.HTTPStatusError as refusal:
                if refusal.response.status_code not in (503, 507):
                    raise
            return None

        document = wait_for(attempt, "an acknowledgement")
        self._sent[document] = content
        return document

    def _finish(self, documents: Sequence[str]) -> float:
        """When the last of them finished. Read from the store, since the API may be down."""

        def finished(document: str) -> int | None:
            with suppress(ServiceError):
                return self._store.get(document).finished
            return None

        last = max((wait_for(partial(finished, one), one, 600) for one in documents), default=0)
        return time.monotonic() - (time.time() - last / 1e6)

    def _listed(self) -> list[str]:
        listed, cursor = [], ""
        while cursor is not None:
            answer = self._service.http.get("/v1/documents", params={"cursor": cursor}).json()
            listed += [document["id"] for document in answer["documents"]]
            cursor = answer["next"]
        return listed


@click.command(help=__doc__)
@click.option("--pages", default=200, type=click.IntRange(3 * len(FAULTS)), show_default=True)
@click.option("--keep", type=click.Path(path_type=Path), help="A new folder for the service's log.")
def main(pages: int, keep: Path | None) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        small_disk(disk := Path(scratch, "disk"), 300 + pages // 5) as has_disk,
        Service(keep or Path(scratch), store=disk / "store", variables=FAULTY) as service,
    ):
        if not has_disk:
            print("the disk is not filled: mounting a small one takes root")
        drill = Drill(service.wait_until_ready())
        drill.send_doomed_pages()
        recoveries = drill.run(pages, [name for name in FAULTS if has_disk or FAULTS[name] is not fill_disk])
        problems = drill.problems()
        retries = sum("tried again" in entry["message"] for entry in service.entries())
    for fault, seconds in recoveries.items():
        print(f"{fault:24} recovered in {seconds:5.1f} s")
    problems += [f"{fault}: too slow" for fault, seconds in recoveries.items() if seconds >= LONGEST_RECOVERY]
    print(
        f"{pages} pages, {retries} failed attempts made good, {len(problems)} problems", *problems, sep="\n"
    )
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()

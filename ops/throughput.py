"""Measure the queue path on a folder of scans. Linux only.

    python -m ops.throughput compare SCANS    against the local pool, with Redis's load for each page
    python -m ops.throughput scale SCANS      one OCR worker against two
    python -m ops.throughput fairness SCANS   one sender's page behind another's thousand
    python -m ops.throughput soak SCANS       memory over a long run

The scans are used in turn until there are --files of them. Start-up is left out of every rate.
"""

import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import click

from ops.harness import WARRAQ, Process, Service, as_file, children_of, process_stat, small_pages, wait_for
from warraq.common.inputs import find_inputs
from warraq.common.store.documents import Store
from warraq.service.settings import Settings
from warraq.workers.queues.redis_state import RedisState

_LATECOMERS = 5
PARTS = ("redis", "api", "sweeper", "segment", "ocr", "vote")


def copies(scans: Path, count: int) -> Iterator[bytes]:
    """Each with a different tail, which decoders ignore, or the service would take them for one document."""
    for number, item in enumerate(islice(cycle(find_inputs([scans])), count)):
        yield item.path.read_bytes() + b"\n%d" % number


def warming_up(processes: int) -> list[bytes]:
    return [as_file(page) for page in small_pages(2 * processes)]


def family(pid: int) -> list[int]:
    return [pid, *(member for child in children_of(pid) for member in family(child))]


def cpu_seconds(pid: int) -> float:
    """Of a process and its descendants."""
    stats = [process_stat(member) for member in family(pid)]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def private_megabytes(pid: int) -> float:
    """Of the largest among a process and its descendants."""
    statuses = (Path(f"/proc/{member}/status").read_text() for member in family(pid))
    return max(int(status.partition("RssAnon:")[2].split()[0]) for status in statuses) / 1000


@dataclass(frozen=True)
class Timing:
    pages: int
    seconds: float

    @property
    def rate(self) -> float:
        return self.pages / self.seconds


def feed(service: Service, files: Iterable[bytes]) -> Timing:
    store, started = Store(service.data / "store"), time.time()
    ids = [service.submit(content) for content in files]
    wait_for(lambda: not store.tickets(), "the documents", 24 * 3600)
    records = [store.get(document) for document in ids]
    if failures := [record.progress.failures for record in records if record.progress.failures]:
        raise click.ClickException(f"pages failed: {failures[:3]}")
    ended = max(record.finished or 0 for record in records) / 1e6
    return Timing(sum(record.pages for record in records), ended - started)


@contextmanager
def warm_service(processes: int, *flags: object) -> Iterator[Service]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), "--jobs", processes, *flags) as service,
    ):
        feed(service.wait_until_ready(), warming_up(processes))
        yield service


def run_locally(files: Iterable[bytes], *flags: object) -> tuple[float, float]:
    """Wall and CPU seconds of `warraq ocr`."""
    with tempfile.TemporaryDirectory() as folder:
        for number, content in enumerate(files):
            Path(folder, str(number)).write_bytes(content)
        started, before = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([*WARRAQ, "ocr", folder, "-o", f"{folder}/out", *map(str, flags)], check=True)
        return time.monotonic() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def redis_load(service: Service) -> list[float]:
    info = service.redis().info()
    traffic = info["total_net_input_bytes"] + info["total_net_output_bytes"]
    return [info["total_commands_processed"], traffic, info["used_cpu_sys"] + info["used_cpu_user"]]


@click.group(help=__doc__)
def main() -> None:
    pass


def measurement(files: int, profile: str) -> Callable[[Callable[..., None]], click.Command]:
    def decorate(function: Callable[..., None]) -> click.Command:
        function = click.option("--profile", default=profile, show_default=True)(function)
        function = click.option("--files", default=files, show_default=True)(function)
        return main.command()(click.argument("scans", type=click.Path(exists=True, path_type=Path))(function))

    return decorate


@measurement(files=60, profile="balanced")
def compare(scans: Path, files: int, profile: str) -> None:
    cores = Settings().processes
    flags = ("--profile", profile, "--jobs", cores)
    run_locally(warming_up(1), *flags)  # Unpacks the model and fills the disk cache.
    start_up = run_locally(warming_up(cores), *flags)
    whole = run_locally([*warming_up(cores), *copies(scans, files)], *flags)
    local_seconds, local_cpu = (total - part for total, part in zip(whole, start_up, strict=True))
    with warm_service(cores, "--profile", profile) as service:

        def spent() -> list[float]:
            return [*redis_load(service), *(cpu_seconds(service.pid_of(part)) for part in PARTS)]

        before = spent()
        queue = feed(service, copies(scans, files))
        commands, traffic, redis_cpu, *cpu = (
            (a - b) / queue.pages for a, b in zip(spent(), before, strict=True)
        )
    print(
        f"local pool  {queue.pages / local_seconds:.2f} pages/s, {local_cpu / queue.pages:.3f} CPU s a page"
    )
    print(f"queues      {queue.rate:.2f} pages/s, {sum(cpu):.3f} CPU s a page")
    print(
        "            " + ", ".join(f"{part} {seconds:.3f}" for part, seconds in zip(PARTS, cpu, strict=True))
    )
    print(f"queues reach {local_seconds / queue.seconds:.0%} of the local pool on {cores} cores")
    print(f"Redis, a page: {commands:.0f} commands, {traffic / 1e3:.0f} kB, {redis_cpu * 1e3:.1f} CPU ms")


@measurement(files=20, profile="accurate")
def scale(scans: Path, files: int, profile: str) -> None:
    rates = []
    for workers in (1, 2):
        with warm_service(1, "--profile", profile) as service, ExitStack() as exits:
            if workers == 2:
                command = [*WARRAQ, "worker", "--queue", "ocr", "--jobs", 1, "--redis", service.redis_url]
                exits.enter_context(Process(command, service.log.with_name("second.log")))
                redis_state = RedisState(service.redis_url)
                wait_for(lambda: redis_state.worker_processes()["ocr"] == 2, "the second worker")  # noqa: B023
                feed(service, warming_up(4))
            before = [cpu_seconds(service.pid_of(part)) for part in ("ocr", *PARTS)]
            rates.append(feed(service, copies(scans, files)).rate)
            after = [cpu_seconds(service.pid_of(part)) for part in ("ocr", *PARTS)]
        if workers == 1:
            ocr, *parts = (late - early for late, early in zip(after, before, strict=True))
            print(f"OCR is {ocr / sum(parts):.0%} of the CPU time; two cores give at most twice that")
        print(f"OCR workers: {workers}, pages/s: {rates[-1]:.3f}")
    print(f"two give {rates[1] / rates[0]:.2f} times one")


@measurement(files=1000, profile="balanced")
def fairness(scans: Path, files: int, profile: str) -> None:
    with warm_service(Settings().processes, "--profile", profile) as service:
        store, supply = Store(service.store), copies(scans, files + _LATECOMERS)
        crowd = [service.submit(content, sender="crowd") for content in islice(supply, files)]
        for number, content in enumerate(supply):
            late = store.get(service.finished(service.submit(content, sender=f"other {number}"))["id"])
            ends = [store.get(document).finished for document in crowd]
            between = sum(late.created < (end or 0) < (late.finished or 0) for end in ends)
            print(
                f"with {ends.count(None)} files of one sender waiting, another's page took "
                f"{((late.finished or 0) - late.created) / 1e6:.1f} s, in which {between} of those finished"
            )


@measurement(files=1000, profile="balanced")
def soak(scans: Path, files: int, profile: str) -> None:
    supply, pages = copies(scans, files), 0
    print("MB of private memory in each part's largest process, and what Redis holds, after each tenth")
    print("".join(f"{name:>9}" for name in ("pages", *PARTS, "held", "keys")))
    with warm_service(Settings().processes, "--profile", profile) as service:
        while tenth := list(islice(supply, max(1, files // 10))):
            pages += feed(service, tenth).pages
            memory = [private_megabytes(service.pid_of(part)) for part in PARTS]
            held, keys = service.redis().info()["used_memory"] / 1e6, service.redis().dbsize()
            print(f"{pages:9}", *(f"{size:8.1f}" for size in memory), f"{held:8.2f} {keys:8}", flush=True)


if __name__ == "__main__":
    main()

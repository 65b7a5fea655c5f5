"""What commands cost: CPU, wall time and memory, their child processes included."""

import os
import resource
import subprocess
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import click

_SAMPLE_SECONDS = 0.05

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    wall_seconds: float
    process_mb: float
    """The most private memory that one process held. Sampled from /proc, so 0 on macOS."""
    total_mb: float
    """The most that all held at once."""


def measure(commands: Sequence[Command], at_once: int = 1) -> Usage:
    """Run the commands, with one thread in each process. Nothing else may be running under this process."""
    cpu, started = _children_cpu(), time.perf_counter()
    samples = [[0.0]]
    with ThreadPoolExecutor(at_once) as pool:
        runs = [pool.submit(_run, command) for command in commands]
        while wait(runs, _SAMPLE_SECONDS).not_done:
            samples.append([0.0, *_private_megabytes(os.getpid())])
    wall = time.perf_counter() - started
    for run in runs:
        run.result()
    return Usage(_children_cpu() - cpu, wall, max(map(max, samples)), max(map(sum, samples)))


def _run(command: Command) -> None:
    environment = os.environ | {"OMP_THREAD_LIMIT": "1", "OMP_NUM_THREADS": "1"}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if result.returncode:
        raise click.ClickException(f"{' '.join(map(str, command))} failed: {result.stderr.strip()}")


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _private_megabytes(parent: int) -> Iterator[float]:
    """Of each descendant. Mapped files, such as the language model, are shared and do not count."""
    with suppress(OSError):  # Processes end while they are looked at.
        for listing in Path(f"/proc/{parent}/task").glob("*/children"):
            for child in listing.read_text().split():
                for line in Path(f"/proc/{child}/status").read_text().splitlines():
                    if line.startswith("RssAnon:"):
                        yield int(line.split()[1]) * 1024 / 1e6
                yield from _private_megabytes(int(child))

"""A real service on loopback, and small pages to feed it, for the drills, measurements and tests."""

import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import numpy as np
import redis
from PIL import Image
from prometheus_client.parser import text_string_to_metric_families

T = TypeVar("T")

OPS = Path(__file__).parent
SAMPLE = OPS.parent / "docs" / "sample" / "page.png"
WARRAQ = [sys.executable, "-m", "warraq"]
PATIENCE = 180


def unused_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = PATIENCE) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s in vain for {what}")
        time.sleep(0.2)
    return result


def small_pages(count: int, lines: int = 2) -> list[Image.Image]:
    """Different pages, each of a few of the sample page's lines."""
    sample = np.asarray(Image.open(SAMPLE).convert("L"))
    inked = np.convolve((sample < 128).sum(axis=1) > 2, np.ones(9), "same") > 0
    edges = np.flatnonzero(np.diff(inked))
    bands = [
        sample[top:bottom] for top, bottom in zip(edges[::2], edges[1::2], strict=False) if bottom - top > 30
    ]
    pages = []
    for number in range(count):
        step, first = divmod(number, len(bands))
        chosen = [bands[(first + line * (step + 1)) % len(bands)] for line in range(lines)]
        padded = [np.pad(band, ((15, 15), (0, 0)), constant_values=255) for band in chosen]
        pages.append(
            Image.fromarray(np.pad(np.vstack(padded), ((30, 30 + step), (0, 0)), constant_values=255))
        )
    return pages


def as_file(*pages: Image.Image) -> bytes:
    """A PNG of one page, or a TIFF of several."""
    file = io.BytesIO()
    if len(pages) == 1:
        pages[0].save(file, "PNG", dpi=(300, 300), compress_level=1)
    else:
        pages[0].save(file, "TIFF", dpi=(300, 300), save_all=True, append_images=pages[1:])
    return file.getvalue()


def process_stat(pid: int) -> list[str]:
    """Linux's fields after the name, from the state and the parent on; none if the process has gone."""
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return []


def children_of(pid: int) -> list[int]:
    everyone = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
    return [other for other in everyone if process_stat(other)[1:2] == [str(pid)]]


class Process:
    """A command that logs to a file, and is stopped when its block ends."""

    def __init__(
        self, command: Sequence[object], log: Path, variables: Mapping[str, str] | None = None
    ) -> None:
        self.command, self.log = [str(word) for word in command], log
        ours = {name: value for name, value in os.environ.items() if not name.startswith("WARRAQ_")}
        cache = {"WARRAQ_CACHE": os.environ["WARRAQ_CACHE"]} if "WARRAQ_CACHE" in os.environ else {}
        self._environment = ours | cache | dict(variables or {})
        self.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env=self._environment)

    def stop(self, how: int = signal.SIGTERM) -> int:
        self.process.send_signal(how)
        try:
            return self.process.wait(90)
        finally:
            self.process.kill()

    def entries(self) -> list[dict[str, Any]]:
        """The whole lines of the log that are JSON."""
        lines = self.log.read_text(errors="replace").split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]

    def pid_of(self, part: str) -> int:
        return int([entry["child_pid"] for entry in self.entries() if entry.get("child") == part][-1])

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise RuntimeError(f"{self.command} ended:\n{self.log.read_text(errors='replace')[-2000:]}")


class Service(Process):
    """`warraq serve`, with its data and log in a folder."""

    def __init__(
        self,
        folder: Path,
        *flags: object,
        token: str = "",
        store: Path | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        self.data, self.port = folder / "data", unused_port()
        self.store, flags = store or self.data / "store", (*flags, "--store", store) if store else flags
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(
            base_url=f"http://127.0.0.1:{self.port}", headers=headers, timeout=60, trust_env=False
        )
        command = [*WARRAQ, "serve", "--data", self.data, "--port", self.port, *flags]
        super().__init__(command, folder / "service.log", {"WARRAQ_TOKEN": token, **(variables or {})})

    @property
    def redis_url(self) -> str:
        return (self.data / "redis.url").read_text().strip()

    def redis(self) -> Any:
        return redis.Redis.from_url(self.redis_url)

    def wait_until_ready(self, *without: str) -> Self:
        def is_ready() -> bool:
            self.check_running()
            with suppress(httpx.TransportError):
                return all(fine or name in without for name, fine in self.http.get("/readyz").json().items())
            return False

        wait_for(is_ready, "the service to be ready")
        return self

    def submit(self, content: bytes, **parameters: str) -> str:
        answer = self.http.post("/v1/documents", content=content, params=parameters)
        return str(answer.raise_for_status().json()["id"])

    def status(self, document: str) -> Any:
        return self.http.get(f"/v1/documents/{document}").raise_for_status().json()

    def finished(self, document: str, seconds: float = PATIENCE) -> Any:
        def if_finished() -> Any:
            status = self.status(document)
            return status if status["status"] in ("done", "failed") else None

        return wait_for(if_finished, f"document {document}", seconds)

    def text(self, document: str) -> str:
        return self.http.get(f"/v1/documents/{document}/result").raise_for_status().text

    def metric(self, name: str, **labels: str) -> float:
        return metric_in(self.http.get("/metrics").raise_for_status().text, name, **labels)


def metric_in(scrape: str, name: str, **labels: str) -> float:
    """The sum of the series that have these labels."""
    samples = (sample for family in text_string_to_metric_families(scrape) for sample in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())

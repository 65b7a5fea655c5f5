"""Keeping processes running: start each, start it again when it dies, and stop them in order."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

log = logging.getLogger(__name__)

GRACE_SECONDS = 30
LONGEST_PAUSE = 16
STEADY_AFTER = 30
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] | None = None
    folder: Path | None = None
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause: float = 0
    start_at: float = 0

    def start(self) -> None:
        # In a group of its own, Ctrl-C reaches only the supervisor, and one signal ends a whole pool.
        self.process = subprocess.Popen(
            self.command,
            env=self.environment,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            process_group=0,
            preexec_fn=_die_with_parent,
        )
        self.started = time.monotonic()
        log.info("%s started", self.name, extra={"child": self.name, "child_pid": self.process.pid})

    def tend(self) -> None:
        now = time.monotonic()
        if self.process is None:
            if now >= self.start_at:
                self.start()
        elif (status := self.process.poll()) is not None:
            self.kill()
            self.pause = (
                0.5 if now - self.started > STEADY_AFTER else min(LONGEST_PAUSE, 2 * self.pause or 0.5)
            )
            self.start_at = now + self.pause
            log.error("%s ended with status %d; starting it again in %g s", self.name, status, self.pause)

    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def kill(self) -> None:
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


def supervise(layers: Sequence[Sequence[Child]]) -> None:
    """Run until SIGTERM, SIGINT or SIGHUP. The last layer stops first; a second signal ends the waiting."""
    signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda caught, _: signals.append(caught))
    try:
        while not signals:
            for layer in layers:
                for child in layer:
                    child.tend()
            time.sleep(0.2)
    finally:
        log.info("stopping")
        for layer in reversed(layers):
            _stop(layer, lambda: len(signals) > 1)


def _stop(layer: Sequence[Child], is_hurried: Callable[[], bool]) -> None:
    for child in layer:
        if child.process:
            child.process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    while any(child.is_running() for child in layer) and time.monotonic() < deadline and not is_hurried():
        time.sleep(0.05)
    for child in layer:
        child.kill()


def _die_with_parent() -> None:
    """Even a supervisor that is killed outright leaves nothing holding its ports."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

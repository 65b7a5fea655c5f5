"""Calling functions in other processes.

The standard library's pools will not do. They run the caller's script again in each child or fork its
threads, and one crash breaks every task. Here a child is a fresh interpreter, and a crash fails one call.
"""

import ctypes
import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, Self, TypeVar

from warraq.common.errors import WarraqError
from warraq.common.fallback import named_with_place
from warraq.common.threads import ONE_THREAD

log = logging.getLogger(__name__)

T = TypeVar("T")
A = TypeVar("A")

_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"
_GRACE = 2.0
"""Seconds that a child has to remove its half-written files before it is killed."""
_AHEAD = 4
"""Tasks for each process that may be begun before an earlier one's result has been taken."""


class ProcessError(WarraqError):
    """The process crashed, ran out of time, or met an error that Warraq does not expect."""


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, -(-quota // period))
    return cores


def collect_garbage_seldom() -> None:
    """A page makes a great many small objects and next to no cycles, so searching them often is waste."""
    gc.set_threshold(20_000)


def return_free_memory() -> None:
    """glibc keeps what large arrays have freed, where Python's own objects can never use it."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


class Process:
    """One child, for one caller at a time. Any thread may stop it."""

    def __init__(self, logged: set[str] | None = None) -> None:
        self._logged = set() if logged is None else logged
        self._connection, theirs = Pipe()
        # The child inherits the mask, so Ctrl-C reaches only the parent, which then stops it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD | {"OMP_THREAD_LIMIT": "1"},
            )
        except OSError as error:
            raise ProcessError(f"a process cannot be started: {error.strerror}; use fewer jobs") from error
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def call(self, function: Callable[..., T], *arguments: object, time_limit: float | None = None) -> T:
        try:
            self._connection.send((function, arguments))
            if not self._connection.poll(time_limit):
                self.stop()
                raise ProcessError(f"not finished after {time_limit:g} seconds; raise the time limit")
            value, error, records = self._connection.recv()
        except (EOFError, OSError) as broken:
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(_GRACE)
            self.stop()
            raise ProcessError(_cause_of_death(self._child.returncode)) from broken
        for name, level, message in records:
            # Each child says once what is true of them all.
            if message not in self._logged:
                self._logged.add(message)
                logging.getLogger(name).log(level, "%s", message)
        if error:
            raise error
        result: T = value
        return result

    def ask_to_stop(self) -> None:
        self._child.terminate()

    def stop(self) -> None:
        self.ask_to_stop()
        try:
            self._child.wait(_GRACE)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()


class Pool:
    """Up to `size` children, each started when it is first needed, and again after a crash."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._lock = threading.Lock()
        self._all: list[Process] = []
        self._idle: list[Process] = []
        self._logged: set[str] = set()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        stop_all(self._all)
        self._threads.shutdown()

    def submit(
        self, function: Callable[..., T], *arguments: object, time_limit: float | None = None
    ) -> Future[T]:
        return self._threads.submit(self._call, function, arguments, time_limit)

    def map(
        self, function: Callable[[A], T], arguments: Iterable[A], time_limit: float | None = None
    ) -> Iterator[Future[T]]:
        """In order, and only a little ahead of the caller, so that results do not pile up."""
        begun: deque[Future[T]] = deque()
        for argument in arguments:
            begun.append(self.submit(function, argument, time_limit=time_limit))
            if len(begun) >= _AHEAD * self.size:
                yield begun.popleft()
        while begun:
            yield begun.popleft()

    def _call(self, function: Callable[..., T], arguments: tuple[object, ...], time_limit: float | None) -> T:
        with self._lock:
            if self._closed:
                raise ProcessError("the pool was closed")
            self._idle = [process for process in self._idle if process.alive]
            if not self._idle:
                self._idle.append(Process(self._logged))
                self._all = [process for process in self._all if process.alive] + self._idle
            process = self._idle.pop()
        try:
            return process.call(function, *arguments, time_limit=time_limit)
        finally:
            with self._lock:
                self._idle.append(process)


def stop_all(processes: list[Process]) -> None:
    for process in processes:
        process.ask_to_stop()
    for process in processes:
        process.stop()


def _cause_of_death(status: int) -> str:
    if status == -signal.SIGKILL:
        return "the process was killed, most likely for lack of memory; use fewer jobs"
    how = (signal.strsignal(-status) or f"signal {-status}") if status < 0 else f"exit status {status}"
    return f"the process crashed ({how}); please report this, with the scan"


class _Recorder(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.records: list[tuple[str, int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append((record.name, record.levelno, record.getMessage()))


def serve(descriptor: int) -> None:
    """A child's whole life."""
    collect_garbage_seldom()
    connection = Connection(descriptor)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    recorder = _Recorder()
    # Libraries log what they mend in a file, which the user can do nothing about.
    recorder.addFilter(logging.Filter("warraq"))
    logging.root.addHandler(recorder)
    log.setLevel(logging.INFO)
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        threading.Thread(target=_listen, args=(connection, calls), daemon=True).start()
        while True:
            connection.send((*_answer(calls.get()), recorder.records))
            recorder.records = []
    except (SystemExit, ConnectionError):
        os._exit(0)  # Unloading the models would only keep the user waiting.


def _listen(connection: Connection, calls: "queue.SimpleQueue[bytes]") -> None:
    """Listening while at work is how a child learns that its parent has died."""
    with suppress(EOFError, OSError):
        while True:
            calls.put(connection.recv_bytes())
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE)
    os._exit(0)


def _answer(call: bytes) -> tuple[Any, WarraqError | None]:
    try:
        function, arguments = pickle.loads(call)
        return function(*arguments), None
    except WarraqError as error:
        return None, error
    except MemoryError:
        return None, ProcessError("out of memory; use fewer jobs or a lower resolution")
    except Exception as error:  # noqa: BLE001 (a bug must fail one page, not the night's batch)
        log.info("%s", traceback.format_exc())  # The service logs it; the command keeps to one line.
        cause = " ".join(str(error).split())
        return None, ProcessError(f"unexpected {named_with_place(error)}: {cause}; please report this")

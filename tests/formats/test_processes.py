import logging
import os
import signal
import time

import pytest

from warraq.common.errors import InputError
from warraq.workers.processes import Pool, ProcessError, usable_cores


def act(what):
    if what == "refuse":
        raise InputError("refused")
    if what == "bug":
        return {}["key"]
    if what == "warn":
        logging.getLogger("warraq.test").warning("said once")
    if isinstance(what, signal.Signals):
        os.kill(os.getpid(), what)
    return os.getpid()


def opencv_threads():
    import cv2

    return cv2.getNumThreads()


@pytest.mark.parametrize(
    ("what", "kind", "cause"),
    [
        (signal.SIGSEGV, ProcessError, r"crashed \(Segmentation fault"),
        (signal.SIGKILL, ProcessError, "lack of memory"),
        ("bug", ProcessError, "unexpected KeyError at test_processes.py"),
        ("refuse", InputError, "^refused$"),
    ],
)
def test_a_failure_costs_one_call(what, kind, cause):
    with Pool(1) as pool:
        before, failed, after = pool.map(act, ["work", what, "work"])
        with pytest.raises(kind, match=cause):
            failed.result()
        assert (before.result() != after.result()) == isinstance(what, signal.Signals)


def test_a_call_that_hangs_is_given_up():
    with Pool(1) as pool:
        with pytest.raises(ProcessError, match=r"after 0\.2 seconds"):
            pool.submit(time.sleep, 600, time_limit=0.2).result()
        assert pool.submit(abs, -1).result() == 1


def test_leaving_the_pool_ends_its_work_and_its_processes():
    with Pool(1) as pool:
        child = pool.submit(os.getpid).result()
        work = [pool.submit(time.sleep, 600) for _ in range(3)]
    assert all(task.done() for task in work)
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_work_is_taken_only_a_little_ahead_of_its_results():
    arguments = iter(range(1000))
    with Pool(2) as pool:
        assert next(pool.map(abs, arguments)).result() == 0
    assert next(arguments) < 20


def test_children_log_through_the_parent_ignore_ctrl_c_and_keep_to_one_thread(caplog, monkeypatch):
    monkeypatch.setenv("OPENCV_FOR_THREADS_NUM", "4")
    with Pool(2) as pool:
        assert all(task.result() for task in pool.map(act, ["warn", "warn", "warn", signal.SIGINT]))
        assert pool.submit(opencv_threads).result() == 1
    assert caplog.messages == ["said once"]


def test_usable_cores():
    assert 1 <= usable_cores() <= os.cpu_count()

"""Where a page's time goes, in a process that has already read one."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import onnxruntime

from warraq.common.inputs import open_scans
from warraq.common.options import Options
from warraq.common.stages import JobResult
from warraq.workers import pipeline
from warraq.workers.processes import collect_garbage_seldom

FLOOR = "of all that, the networks alone"


def step_times(images: Sequence[Path]) -> dict[str, float]:
    """Mean CPU milliseconds."""
    steps = (
        "decoding",
        "segmentation",
        "first reading",
        "further readings",
        "planning",
        "vote",
        "all",
        FLOOR,
    )
    seconds: dict[str, float] = defaultdict(float)

    @contextmanager
    def timed(step: str) -> Iterator[None]:
        started = time.thread_time()
        yield
        seconds[step] += time.thread_time() - started

    collect_garbage_seldom()
    options, run = pipeline.check(Options()), onnxruntime.InferenceSession.run
    with mock.patch.object(onnxruntime.InferenceSession, "run", timed(FLOOR)(run)):
        _read(images[0], options, timed)
        seconds.clear()
        for image in images:
            with timed("all"):
                _read(image, options, timed)
    return {step: 1000 * seconds[step] / len(images) for step in steps}


def _read(image: Path, options: Options, timed: Callable[[str], Any]) -> None:
    with timed("decoding"), open_scans(image, image.name) as scans:
        scan = scans.page(1)
    with timed("segmentation"):
        layout = pipeline.segment(scan, options)
    results: list[JobResult] = []
    while jobs := timed("planning")(pipeline.plan)(layout, results, options):
        with timed("further readings" if results else "first reading"):
            results += pipeline.read(jobs, options)
    with timed("vote"):
        pipeline.vote(layout, results, options)

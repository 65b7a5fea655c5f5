"""Faults for the drill and the tests. With this folder on PYTHONPATH, a document's options can doom it.

binarisation=niblack crashes its segment worker, kmeans its ocr worker, and sauvola hangs its vote worker.
"""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

DOOMS = {"segment": ("segment", "niblack"), "ocr": ("read", "kmeans"), "vote": ("vote", "sauvola")}


def _doomed(stage: Callable[..., Any], binarisation: str) -> Callable[..., Any]:
    def run(*arguments: Any) -> Any:
        if arguments[-1].binarisation == binarisation:
            if binarisation == "sauvola":
                time.sleep(3600)
            os.kill(os.getpid(), signal.SIGKILL)
        return stage(*arguments)

    return run


if sys.orig_argv[-2:-1] == ["warraq.service.part"] and sys.orig_argv[-1] in DOOMS:
    from warraq.workers import pipeline

    name, mark = DOOMS[sys.orig_argv[-1]]
    setattr(pipeline, name, _doomed(getattr(pipeline, name), mark))

"""On PYTHONPATH, this stands in for the pipeline, so that tests of the batch can make it crash or hang.

A page reads as the grey level of its first pixel. FAKE_CRASH and FAKE_HANG name the levels that go wrong, and
the file FAKE_LOG gets a line with the level and the process for each page that is begun.
"""

import os
import signal
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from warraq.common.document import Block, Box, Line, Page, Word


def segment(scan, options, debug):
    level = str(scan.pixels.flat[0])
    with Path(os.environ["FAKE_LOG"]).open("a") as log:
        print(level, os.getpid(), file=log)
    if level == os.getenv("FAKE_CRASH"):
        os.kill(os.getpid(), signal.SIGSEGV)
    if level == os.getenv("FAKE_HANG"):
        time.sleep(600)
    box = Box(0, 0, *scan.pixels.shape[1::-1])
    words = (Word(level, box, 1.0),) * int(os.getenv("FAKE_WORDS", "1"))
    return Page(scan.number, box.width, box.height, blocks=(Block(box, lines=(Line(box, words),)),))


sys.modules["warraq.workers.pipeline"] = SimpleNamespace(
    check=lambda options: options, segment=segment, read_rounds=lambda *_: [], vote=lambda page, *_: page
)

"""Chromium sets a page, and tells where each of its words went."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import msgspec
import numpy as np

from warraq.common.errors import ModelError
from warraq.common.geometry import Pixels
from warraq.common.rect import Rect
from warraq.workers.structure.relations import Kind, Opening

_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")
"""The first has no windows, and is the quickest."""
_MEASURE = (Path(__file__).parent / "measure.js").read_text("utf-8")


@dataclass(frozen=True)
class SetParagraph:
    kind: Kind
    opens: Opening
    flow: int | None
    picture: int | None
    table: int | None
    cell: tuple[int, int, int, int, bool] | None
    """Its row and column, how many of each it spans, and whether it is in the header."""
    pitch: float
    words: list[Rect]


@dataclass(frozen=True)
class SetPicture:
    number: int
    box: Rect
    after: int
    """How many paragraphs come before it."""


@dataclass(frozen=True)
class SetPage:
    width: float
    height: float
    paragraphs: list[SetParagraph]
    """In reading order."""
    pictures: list[SetPicture]


class Typesetter:
    def __init__(self, tab: Any, file: Path) -> None:
        self._tab, self._file = tab, file

    def set(self, document: str) -> tuple[Pixels, SetPage]:
        # Only a page that is itself a file may load fonts from files.
        self._file.write_text(document, "utf-8")
        self._tab.goto(self._file.as_uri())
        page = msgspec.convert(self._tab.evaluate(_MEASURE), SetPage)
        sheet = {"x": 0, "y": 0, "width": page.width, "height": page.height}
        shot = self._tab.screenshot(type="jpeg", quality=92, clip=sheet, full_page=True)
        return np.asarray(cv2.imdecode(np.frombuffer(shot, np.uint8), cv2.IMREAD_COLOR_RGB), np.uint8), page


@contextmanager
def typesetter() -> Iterator[Typesetter]:
    from playwright.sync_api import sync_playwright

    if not (chromium := next(filter(None, map(shutil.which, _BROWSERS)), None)):
        raise ModelError("drawing pages needs Chromium; install it, or run ops/setup.sh train")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield Typesetter(
            browser.new_page(viewport={"width": 300, "height": 200}, offline=True), Path(folder, "page.html")
        )
        browser.close()

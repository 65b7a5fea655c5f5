"""Tesseract as a reader, in this process."""

import functools
import os
import sys
from pathlib import Path
from typing import Any

import cv2

from warraq.common.arabic import bare
from warraq.common.errors import ModelError
from warraq.common.line_geometry import isolated
from warraq.common.order import to_print_order
from warraq.common.stages import Glyph, Grey, Span
from warraq.workers.recognition.reader import Seen

_DATA_FILE = "ara.traineddata"
_USUAL_FOLDERS = (
    "/usr/share/tesseract-ocr/5/tessdata",
    "/usr/share/tesseract-ocr/4.00/tessdata",
    "/usr/share/tesseract/tessdata",
    "/usr/share/tessdata",
    "/usr/local/share/tessdata",
    "/opt/homebrew/share/tessdata",
    f"{sys.prefix}/share/tessdata",
)
# Rows kept above and below the band, as a share of it. Tesseract reads tight crops best.
_HEADROOM = 0.25
_REMEDY = (
    "install tesseract-ocr-ara (macOS: brew install tesseract-lang) or set WARRAQ_TESSDATA to its folder"
)


def find_tessdata() -> Path:
    """The folder with Tesseract's Arabic data: WARRAQ_TESSDATA alone if it is set. Raises ModelError."""
    chosen = os.getenv("WARRAQ_TESSDATA")
    for folder in [chosen] if chosen else filter(None, (os.getenv("TESSDATA_PREFIX"), *_USUAL_FOLDERS)):
        if (Path(folder) / _DATA_FILE).is_file():
            return Path(folder)
    raise ModelError(f"Tesseract's {_DATA_FILE} is not in {chosen or 'any usual folder'}; {_REMEDY}")


class TesseractReader:
    """Reads raw lines, or with `lone_words` single word crops."""

    def __init__(self, folder: Path, lone_words: bool) -> None:
        os.environ.setdefault("OMP_THREAD_LIMIT", "1")
        import tesserocr

        self._levels = tesserocr.RIL
        mode = tesserocr.PSM.SINGLE_WORD if lone_words else tesserocr.PSM.RAW_LINE
        damaged = ModelError(f"{folder / _DATA_FILE}: Tesseract cannot load it; {_REMEDY}")
        try:
            self._api = tesserocr.PyTessBaseAPI(
                str(folder), "ara", mode, variables={"debug_file": os.devnull}
            )
        except RuntimeError as error:
            raise damaged from error
        if "ara" not in self._api.GetLoadedLanguages():
            raise damaged
        # Otherwise every doubtful line is read a second time as white on black.
        self._api.SetVariable("invert_threshold", "0")

    def read(self, image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0) -> Seen:
        top, bottom = band
        room = round((bottom - top) * (0.5 + _HEADROOM) / zoom - (bottom - top) / 2)
        rows = isolated(image, band)[max(top - room, 0) : bottom + room]
        if stretch != 1:
            rows = cv2.resize(rows, (max(1, round(rows.shape[1] * stretch)), len(rows))).astype(image.dtype)
        height, width = rows.shape
        self._api.SetImageBytes(rows.tobytes(), width, height, 1, width)
        self._api.Recognize()
        glyphs: list[Glyph] = []
        for text, centres, confidence in sorted(self._words(), key=lambda word: -max(word[1])):
            # Symbol boxes overlap and stray, but their sorted centres follow the print.
            xs = [round(x / stretch, 1) for x in sorted(centres, reverse=True)]
            if glyphs:
                glyphs.append(Glyph(" ", (glyphs[-1].x + xs[0]) / 2, 1.0))
            glyphs += [Glyph(char, x, confidence) for char, x in zip(to_print_order(text), xs, strict=True)]
        return Seen(tuple(glyphs))

    def _words(self) -> list[tuple[str, list[float], float]]:
        """Each word's text in logical order, a column for each character, and its confidence."""
        word, symbol = self._levels.WORD, self._levels.SYMBOL
        cursor: Any = self._api.GetIterator()
        words: list[tuple[list[str], list[float], float]] = []
        more = cursor is not None and not cursor.Empty(symbol)
        while more:
            if not words or cursor.IsAtBeginningOf(word):
                words.append(([], [], round(min(max(cursor.Confidence(word) / 100, 0.0), 1.0), 4)))
            box = cursor.BoundingBox(symbol)
            for char in "".join(bare(_symbol_text(cursor, symbol)).split()) if box else "":
                words[-1][0].append(char)
                words[-1][1].append((box[0] + box[2]) / 2)
            more = cursor.Next(symbol)
        return [("".join(chars), centres, confidence) for chars, centres, confidence in words if chars]


def _symbol_text(cursor: Any, level: int) -> str:
    try:
        return str(cursor.GetUTF8Text(level))
    except RuntimeError:  # tesserocr's way of saying that the symbol is empty.
        return ""


def open_tesseract(lone_words: bool = False) -> TesseractReader:
    return _loaded(find_tessdata(), lone_words)


_loaded = functools.cache(TesseractReader)

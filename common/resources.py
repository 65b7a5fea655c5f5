"""Where the shipped models and the fonts are, and where unpacked ones go."""

import functools
import os
import sys
import sysconfig
from pathlib import Path

import platformdirs

import warraq

READER_FILE, DETECTOR_FILE, VOTER_FILE, WORDS_FILE = "reader.onnx", "detector.onnx", "voter.json", "words.txt"
STRUCTURE_FILE = "structure.npz"
MODEL_PARTS = READER_FILE, DETECTOR_FILE, STRUCTURE_FILE, VOTER_FILE, WORDS_FILE
"""What a model's folder holds; the shipped ones stand in for what it lacks."""

_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
)


@functools.cache
def shipped(name: str) -> Path:
    return Path(warraq.__file__).parent / "data" / name


def model_file(model: str | None, name: str) -> Path:
    """That part of a model's folder. The shipped one stands in, unless the folder holds no part at all."""
    if model is None or not Path(model).is_dir():
        return shipped(name)
    held = [part for part in MODEL_PARTS if Path(model, part).exists()]
    return shipped(name) if held and name not in held else Path(model, name)


def font_folders() -> list[Path]:
    """The folders in WARRAQ_FONTS, or else the system's, the environment's and those of font packages."""
    if chosen := os.getenv("WARRAQ_FONTS"):
        return list(map(Path, chosen.split(os.pathsep)))
    packages = sorted(Path(sysconfig.get_path("purelib")).glob("fontpkg_*/"))
    return [
        *(Path(folder).expanduser() for folder in _FONT_FOLDERS),
        Path(sys.prefix, "share/fonts"),
        *packages,
    ]


def cache_folder() -> Path:
    """WARRAQ_CACHE, or the platform's cache folder for this user."""
    return Path(os.getenv("WARRAQ_CACHE") or platformdirs.user_cache_path("warraq"))

"""Where the shipped models and the fonts are, and where unpacked ones go."""

import functools
import os
from pathlib import Path

import platformdirs

import warraq

READER_FILE, VOTER_FILE = "reader.onnx", "voter.json"
"""What a model's folder holds; the shipped ones stand in for either."""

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


def font_folders() -> list[Path]:
    return [Path(folder).expanduser() for folder in _FONT_FOLDERS]


def cache_folder() -> Path:
    """WARRAQ_CACHE, or the platform's cache folder for this user."""
    return Path(os.getenv("WARRAQ_CACHE") or platformdirs.user_cache_path("warraq"))

"""Where the shipped models are, and where unpacked ones go."""

import functools
import os
from pathlib import Path

import platformdirs

import warraq


@functools.cache
def shipped(name: str) -> Path:
    return Path(warraq.__file__).parent / "data" / name


def cache_folder() -> Path:
    """WARRAQ_CACHE, or the platform's cache folder for this user."""
    return Path(os.getenv("WARRAQ_CACHE") or platformdirs.user_cache_path("warraq"))

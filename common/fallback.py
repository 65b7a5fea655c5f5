"""Doing without a step that has failed, where the page's text does not depend on that step."""

import logging
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from warraq.common.errors import WarraqError

log = logging.getLogger(__name__)

T = TypeVar("T")


def with_fallback(step: Callable[[], T], instead: Callable[[], T], loss: str) -> tuple[T, tuple[str, ...]]:
    """The step's result and no warning, or else the fallback's and a warning that begins with `loss`.

    Only bugs are caught. Warraq's own errors and a lack of memory have remedies, so they still fail the page.
    """
    try:
        return step(), ()
    except (WarraqError, MemoryError):
        raise
    except Exception as error:
        log.info("%s", loss, exc_info=True)
        warning = f"{loss}. Please report this {named_with_place(error)}."
    return instead(), (warning,)


def named_with_place(error: Exception) -> str:
    """Such as "IndexError at ruled.py:113", which is enough to find a bug by."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"

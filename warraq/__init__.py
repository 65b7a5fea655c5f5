"""Accurate OCR for printed Arabic on plain CPUs.

    document = warraq.ocr("scan.pdf")
    print(document.text)
    warraq.save(document, "searchable.pdf", original="scan.pdf")

The names in `__all__` are the whole public API. Each is imported when it is first used.
"""

import importlib
import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from warraq.api import adapt, correct, ocr, ocr_pages, render, save
    from warraq.common.document import (
        Alternative,
        Block,
        Box,
        Cell,
        Document,
        Line,
        Page,
        Reading,
        Table,
        Unread,
        Word,
    )
    from warraq.common.errors import (
        InputError,
        ModelError,
        OutputError,
        ServiceError,
        SettingError,
        WarraqError,
    )
    from warraq.common.inputs.limits import Limits
    from warraq.common.options import Options
    from warraq.service.client import Client

# ONNX Runtime reports to Microsoft and stores a device id, unless it finds this variable as it loads.
# The command, the library and every worker run this file before any other of ours.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__all__ = [
    "Alternative",
    "Block",
    "Box",
    "Cell",
    "Client",
    "Document",
    "InputError",
    "Limits",
    "Line",
    "ModelError",
    "Options",
    "OutputError",
    "Page",
    "Reading",
    "ServiceError",
    "SettingError",
    "Table",
    "Unread",
    "WarraqError",
    "Word",
    "adapt",
    "correct",
    "ocr",
    "ocr_pages",
    "render",
    "save",
]

_HOMES = {
    "api": ("adapt", "correct", "ocr", "ocr_pages", "render", "save"),
    "common.document": (
        "Alternative",
        "Block",
        "Box",
        "Cell",
        "Document",
        "Line",
        "Page",
        "Reading",
        "Table",
        "Unread",
        "Word",
    ),
    "common.errors": (
        "InputError",
        "ModelError",
        "OutputError",
        "ServiceError",
        "SettingError",
        "WarraqError",
    ),
    "common.inputs.limits": ("Limits",),
    "common.options": ("Options",),
    "service.client": ("Client",),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

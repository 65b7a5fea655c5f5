"""What a caller says about a scan that it sends."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import msgspec

from warraq.common.errors import SettingError
from warraq.common.options import Options
from warraq.common.store.records import PRIORITIES, Metadata, Priority

LONGEST_NAME = 255
LARGEST_METADATA = 4096
"""In bytes of JSON, which then fits a URL's usual limit."""
_PATH = re.compile(r"[/~]|\.\.?/|[A-Za-z]:/|.*\\", re.DOTALL)


@dataclass(frozen=True)
class Submission:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    """The fields of Options that the caller chose. The others follow the service."""
    priority: Priority = "normal"
    sender: str = ""
    metadata: Metadata = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_priority(self.priority)
        check_option_names(self.options)
        Options(**self.options)

    def shown_as(self, source: Path | bytes) -> str:
        """What an error calls the file."""
        return str(source) if isinstance(source, Path) and source.name == self.name else self.name


def check_priority(priority: str) -> None:
    if priority not in PRIORITIES:
        raise SettingError(f"priority cannot be {priority!r}; choose from {', '.join(PRIORITIES)}")


def check_option_names(options: Mapping[str, Any]) -> None:
    names = [option.name for option in fields(Options)]
    if unknown := sorted(options.keys() - names):
        raise SettingError(f"{unknown[0]!r} is not an option; use any of {', '.join(names)}")


def parse_metadata(given: str | Mapping[str, Any] | None) -> Metadata:
    """From JSON, or from a mapping."""
    try:
        text = given if isinstance(given, str) else msgspec.json.encode(dict(given or {}))
        metadata: Metadata = msgspec.json.decode(text or "{}", type=Metadata)
    except (msgspec.DecodeError, TypeError, ValueError) as error:
        raise SettingError(
            f"metadata must be a JSON object of strings, numbers, booleans and nulls: {error}"
        ) from error
    if len(msgspec.json.encode(metadata)) > LARGEST_METADATA:
        raise SettingError(
            f"metadata holds at most {LARGEST_METADATA:,} bytes; send a key to your own record"
        )
    return metadata


def plain_name(name: str) -> str:
    """A client's name for a file, as text to show. A path loses its folders, but "Decree 12/2020" stays."""
    return plain_text(re.split(r"[/\\]", name)[-1] if _PATH.match(name) else name) or "scan"


def plain_text(text: str) -> str:
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)[-LONGEST_NAME:]

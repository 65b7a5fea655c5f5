"""The flags of `serve`, `worker` and `submit`, made from the fields of Settings."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from warraq.cli.flags import Command, setting
from warraq.common.errors import SettingError
from warraq.service.settings import Settings

PLACES = ("data", "store", "redis")
LIMITS = ("max_bytes", "max_pages", "max_pixels")


def service_flags(*only: str) -> Callable[[Command], Command]:
    """Give a command a flag for each described field of Settings, or for those named."""

    def decorate(command: Command) -> Command:
        for field in reversed(fields(Settings)):
            if field.metadata and (not only or field.name in only):
                about = field.metadata
                details: dict[str, Any] = {
                    "metavar": about.get("metavar"),
                    "show_default": field.default != "",
                }
                if field.type is bool:
                    details = {"is_flag": True}
                elif "choices" in about:
                    details["type"] = click.Choice(about["choices"])
                elif "least" in about:
                    kind = click.FloatRange if field.type is float else click.IntRange
                    details |= {
                        "type": kind(about["least"], about.get("most")),
                        "metavar": about.get("metavar", "N"),
                    }
                names = filter(None, [about.get("short"), f"--{field.name.replace('_', '-')}"])
                command = setting(*names, default=field.default, help=about["help"], **details)(command)
        return command

    return decorate


def listed(text: str, choices: tuple[str, ...], flag: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip() for name in text.lower().split(",") if name.strip()))
    if not names or not set(names) <= set(choices):
        raise SettingError(f"{flag} cannot be {text!r}; choose from {', '.join(choices)}, with commas")
    return names

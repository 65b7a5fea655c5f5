"""Flags that several commands share."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from warraq.common.options import Options

Command = Callable[..., None]


class _Setting(click.Option):
    def resolve_envvar_value(self, ctx: click.Context) -> str | None:
        """Kubernetes sets WARRAQ_PORT=tcp://... and the like for a Service that is named warraq."""
        value = super().resolve_envvar_value(ctx)
        return None if value and value.startswith("tcp://") and str(self.envvar).endswith("_PORT") else value


def setting(*names: str, **details: Any) -> Callable[[Command], Command]:
    """A flag that is also a variable: --batch-size is WARRAQ_BATCH_SIZE."""
    flag = next(name for name in names if name.startswith("--")).split("/")[0]
    variable = "WARRAQ_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(*names, cls=_Setting, envvar=variable, show_envvar=True, **details)


def reading_options(*only: str) -> Callable[[Command], Command]:
    """Give a command a flag for each field of Options (or those named), passed to it as `options`."""
    chosen = [option for option in fields(Options) if not only or option.name in only]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            values = {option.name: given.pop(option.name) for option in chosen}
            command(options=Options.from_environment(**values), **given)

        decorated: Command = with_options
        for option in reversed(chosen):
            text, choices = option.metadata["help"], option.metadata["choices"]
            details: dict[str, Any] = {"type": click.Path(resolve_path=True)}
            if option.metadata["many"]:
                text, details = f"{text} Any of: {', '.join(choices)}.", {"metavar": "LIST"}
            elif choices:
                details = {"type": click.Choice(choices), "default": option.default}
            elif option.name == "pages":
                details = {"metavar": "RANGES"}
            decorated = setting(f"--{option.name.replace('_', '-')}", help=text, **details)(decorated)
        return decorated

    return decorate

"""`warraq submit`."""

import socket
import sys
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from warraq.cli.flags import reading_options, setting
from warraq.cli.service_flags import LIMITS, PLACES, listed, service_flags
from warraq.common.formats import FORMATS
from warraq.common.store.records import PRIORITIES, Priority
from warraq.service.settings import Settings


@click.command()
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@setting("--wait", is_flag=True, help="Wait, and print the text.")
@setting("-o", "--output", type=click.Path(path_type=Path), metavar="DIR", help="Wait, and write files here.")
@setting("-f", "--format", "formats", default="txt", metavar="LIST", help=f"Any of {', '.join(FORMATS)}.")
@setting("--priority", type=click.Choice(PRIORITIES), default="normal", help="High goes before all others.")
@setting("--sender", metavar="NAME", help="Senders take turns.  [default: this machine]")
@setting("--retry", is_flag=True, help="Read again the pages that failed when a file was submitted before.")
@service_flags(*PLACES, "backlog", "reserve", *LIMITS)
@reading_options()
def command(
    inputs: tuple[Path, ...],
    wait: bool,
    output: Path | None,
    formats: str,
    priority: Priority,
    sender: str | None,
    retry: bool,
    **given: Any,
) -> None:
    """Put scans on the service's queue, and print each document's id.

    \b
    warraq submit scans/ --data /srv/warraq -o text/ -f txt,pdf

    INPUTS are files, folders, or - for standard input. It needs the service's store and Redis, and
    follows its options and limits where none are given.
    """
    from warraq.service.batch import Batch
    from warraq.service.client import connect

    settings = Settings(formats=listed(formats, tuple(FORMATS), "--format"), **given)
    context = click.get_current_context()
    chosen = [
        p.name
        for p in context.command.params
        if p.name and context.get_parameter_source(p.name) != ParameterSource.DEFAULT
    ]
    batch = Batch(
        connect(settings, chosen), output, wait or output is not None, sender or socket.gethostname()
    )
    sys.exit(batch.run(inputs, priority, retry))

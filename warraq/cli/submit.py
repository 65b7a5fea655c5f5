"""`warraq submit`."""

import socket
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from warraq.cli.flags import reading_options, setting
from warraq.cli.service_flags import LIMITS, PLACES, listed, service_flags
from warraq.common.errors import SettingError
from warraq.common.formats import FORMATS
from warraq.common.options import Options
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
@setting("--metadata", metavar="JSON", help="A flat JSON object that stays with each document.")
@setting("--url", metavar="URL", help="Reach the service over HTTP, instead of through its store and Redis.")
@service_flags("csv_separator", "flow", "show_doubt", "token", *PLACES, "backlog", "reserve", *LIMITS)
@reading_options()
def command(
    inputs: tuple[Path, ...],
    wait: bool,
    output: Path | None,
    formats: str,
    priority: Priority,
    sender: str | None,
    retry: bool,
    metadata: str | None,
    url: str | None,
    options: Options,
    **given: Any,
) -> None:
    """Put scans on the service's queue, and print each document's id.

    \b
    warraq submit scans/ --url https://ocr.example -o text/ -f txt,pdf
    warraq submit page.png --data /srv/warraq --wait

    INPUTS are files, folders, or - for standard input. The service's own options and limits apply where none
    are given.
    """
    from warraq.service.client import connect
    from warraq.service.client.submitting import Request, Submitter
    from warraq.service.submission import Submission, parse_metadata

    context = click.get_current_context()
    sources = {p.name: context.get_parameter_source(p.name) for p in context.command.params if p.name}
    chosen = [name for name, source in sources.items() if source != ParameterSource.DEFAULT]
    if url and any(sources[place] == ParameterSource.COMMANDLINE for place in PLACES):
        if sources["url"] == ParameterSource.COMMANDLINE:
            raise SettingError("--url and --data, --store or --redis are two ways to a service; give one")
        url = None
    own = {name: value for name, value in asdict(options).items() if name in chosen}
    settings = Settings(**given)
    request = Request(
        submission=Submission("", own, priority, sender or socket.gethostname(), parse_metadata(metadata)),
        formats=listed(formats, tuple(FORMATS), "--format"),
        output=output,
        wait=wait or output is not None,
        retry=retry,
        writer_options=settings.writer_options,
    )
    sys.exit(Submitter(connect(settings, url or "", chosen), request).run(inputs))

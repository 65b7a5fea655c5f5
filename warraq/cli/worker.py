"""`warraq worker`."""

from typing import Any

import click

from warraq.cli.flags import setting
from warraq.cli.service_flags import LIMITS, PLACES, service_flags
from warraq.service.settings import Settings


@click.command()
@setting(
    "--queue", required=True, type=click.Choice(("segment", "ocr", "vote")), help="The stage to work on."
)
@service_flags(
    *PLACES,
    *("jobs", "batch_size", "time_limit", "host", "metrics_port", "token", "read_token", "log_level"),
    *("window", "attempts", "patience"),
    *LIMITS,
)
def command(queue: str, **given: Any) -> None:
    """Work on one queue of the service.

    \b
    warraq worker --queue ocr --redis redis://:PASSWORD@HOST:PORT/0

    An ocr worker needs only Redis; segment and vote workers also need the store. A segment worker brings a
    sweeper, which stands by if another is at work, so one worker for each queue is a whole service.
    """
    from warraq.service.launch import launch

    launch(Settings(**given), [queue, "sweeper"] if queue == "segment" else [queue])

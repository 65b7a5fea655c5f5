"""`warraq serve`."""

from typing import Any

import click

from warraq.cli.flags import reading_options, setting
from warraq.cli.service_flags import listed, service_flags
from warraq.common.errors import SettingError
from warraq.common.formats import FORMATS
from warraq.service.settings import Settings

PARTS = ("redis", "api", "watch", "sweeper", "segment", "ocr", "vote")


@click.command()
@service_flags()
@setting("-f", "--format", "formats", default="txt", metavar="LIST", help="What a watched file is read into.")
@setting("--only", metavar="LIST", help=f"Run only these parts: {', '.join(PARTS)}.")
@reading_options()
def command(only: str | None, formats: str, **given: Any) -> None:
    """Run the whole service: Redis, workers, the sweeper, the HTTP API and the review page.

    \b
    warraq serve --data /srv/warraq --watch /mnt/scans
    curl -F file=@page.png http://localhost:8420/v1/documents

    The reading options are the defaults for scans from HTTP and the watched folder.
    """
    from warraq.service.launch import launch

    settings = Settings(formats=listed(formats, tuple(FORMATS), "--format"), **given)
    unused = {"redis": settings.redis, "watch": not settings.watch}
    parts = listed(only, PARTS, "--only") if only else [part for part in PARTS if not unused.get(part)]
    if "redis" in parts and settings.redis:
        raise SettingError("--only redis starts a private Redis, but --redis names another; give one of them")
    launch(settings, parts)

"""`warraq doctor`."""

import sys

import click

from warraq.cli.flags import reading_options, setting
from warraq.common.errors import one_line
from warraq.common.options import Options
from warraq.doctor import examine


@click.command()
@setting("--redis", metavar="URL", help="Check that this Redis answers.")
@reading_options("lm", "model", "words")
def command(redis: str | None, options: Options) -> None:
    """Check that this machine has what Warraq needs, and unpack the language model.

    The exit status is 0 unless something has FAILED. What is only absent matters to the named uses alone.
    """
    status = 0
    for finding in examine(options, redis):
        verdict, detail = "ok", finding.detail
        if finding.error and finding.needed_for:
            verdict, detail = "absent", f"{detail} (only for {finding.needed_for})"
        elif finding.error:
            verdict, status = "FAILED", status or finding.error.exit_status
        click.echo(f"{verdict:<7} {finding.name:<15} {one_line(detail)}")
    sys.exit(status)

"""The `warraq` command. A subcommand's module is imported only when it runs, so that help is instant."""

import importlib
import logging
import sys

import click

from warraq.common.errors import WarraqError, one_line
from warraq.common.threads import keep_to_one_thread

COMMANDS = {
    "ocr": "Read scans into text, XML or searchable PDF.",
    "correct": "Correct text from any OCR engine.",
    "eval": "Score OCR output against transcriptions.",
    "serve": "Run the whole service: queues, workers, HTTP API and review page.",
    "worker": "Work on one queue of the service.",
    "submit": "Put scans on the service's queue.",
    "check": "Report what is damaged in the service's store.",
    "lm": "Build a language model from your own text.",
    "synth": "Render lines or pages with their ground truth.",
    "train": "Train or fine-tune the models on your own print.",
    "doctor": "Check that this machine has what Warraq needs.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="warraq")
def cli() -> None:
    """Accurate OCR for printed Arabic on plain CPUs."""


def main() -> None:
    keep_to_one_thread()
    logging.basicConfig(format="warraq: %(message)s")
    try:
        cli(prog_name="warraq")
    except WarraqError as error:
        click.echo(f"warraq: {one_line(str(error))}", err=True)
        sys.exit(error.exit_status)

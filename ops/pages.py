"""The pages that the measuring commands are given: scans, each with its NAME.gt.txt or NAME.gt.md."""

from pathlib import Path

import click

from warraq.common.inputs import find_inputs


def truth_of(scan: Path) -> Path:
    markdown = scan.with_suffix(".gt.md")
    return markdown if markdown.exists() else scan.with_suffix(".gt.txt")


def transcribed_scans(folder: Path) -> list[Path]:
    if found := [item.path for item in find_inputs([folder.absolute()]) if truth_of(item.path).exists()]:
        return found
    raise click.ClickException(f"{folder} holds no image with a NAME.gt.txt beside it")

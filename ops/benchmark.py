"""Warraq's profiles beside the `tesseract` command, on the same pages and cores.

python -m ops.benchmark PAGES...
"""

import html
import json
import os
import platform
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from ops import flow_speed
from ops.export_speed import as_table, export_times
from ops.pages import transcribed_scans, truth_of
from ops.steps import step_times
from ops.usage import Command, measure
from warraq.common.arabic import is_arabic_word, tokenise
from warraq.common.errors import WarraqError
from warraq.common.ngram import open_model
from warraq.common.options import PROFILES
from warraq.common.text_files import read_text
from warraq.evaluation import MEASURES, evaluate
from warraq.workers.processes import usable_cores

WARRAQ = (sys.executable, "-m", "warraq")
_STARTS = 5
_TIMED = 2
"""Every so many pages are timed step by step."""
_NEAR_QUERIES = 300
_COLUMNS = {
    "wer": "WER %",
    "cer": "CER %",
    "missed": "missed %",
    "cpu_seconds": "CPU s",
    "wall_seconds": "wall s",
    "process_mb": "largest process MB",
    "total_mb": "all processes MB",
}

Figures = dict[str, float]


@click.command()
@click.argument(
    "pages", nargs=-1, required=True, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option(
    "--profile",
    "profiles",
    multiple=True,
    type=click.Choice(PROFILES),
    default=("fast", "balanced", "accurate"),
    help="A profile to run; may be repeated.",
)
@click.option("--jobs", type=click.IntRange(1), default=usable_cores, help="Processes, for both engines.")
@click.option("--limit", type=click.IntRange(1), help="Use only the first so many pages of each folder.")
@click.option("--keep", type=click.Path(path_type=Path), help="Keep each engine's text under this folder.")
@click.option("--json", "to_json", is_flag=True, help="Print JSON instead of Markdown.")
def main(
    pages: tuple[Path, ...],
    profiles: tuple[str, ...],
    jobs: int,
    limit: int | None,
    keep: Path | None,
    to_json: bool,
) -> None:
    """Measure speed, memory and accuracy on PAGES, folders of images each with its NAME.gt.txt."""
    if not shutil.which("tesseract"):
        raise click.ClickException("there is no tesseract command to compare with; install tesseract-ocr")
    folders = {folder: transcribed_scans(folder)[:limit] for folder in pages}
    try:
        report: dict[str, Any] = {"machine": describe_machine(jobs), "folders": {}}
        # First, so that the language model is unpacked and the libraries are in the page cache.
        report["look_up_microseconds"] = look_up_times(
            [image for images in folders.values() for image in images]
        )
        report["start_seconds"] = start_times(folders[pages[0]])
        for number, (folder, images) in enumerate(folders.items(), 1):
            with tempfile.TemporaryDirectory() as scratch:
                report["folders"][str(folder)] = side_by_side(images, profiles, jobs, Path(scratch))
                if keep:
                    shutil.copytree(scratch, keep / f"{number}-{folder.name}", dirs_exist_ok=True)
        report["page_milliseconds"] = {
            str(folder): step_times(images[::_TIMED]) for folder, images in folders.items()
        }
        report["export_seconds"] = export_times()
        report["flow"] = flow_speed.flow_costs()
    except WarraqError as error:
        raise click.ClickException(str(error)) from error
    click.echo(json.dumps(report) if to_json else "\n".join(as_markdown(report)))


def side_by_side(
    images: Sequence[Path], profiles: Sequence[str], jobs: int, work: Path
) -> dict[str, Figures]:
    for name in ("truth", "tesseract"):
        (work / name).mkdir()
    for image in images:
        text = read_text(truth_of(image))
        text = html.unescape(re.sub("<[^>]+>", " ", text)) if truth_of(image).suffix == ".md" else text
        (work / "truth" / f"{image.stem}.gt.txt").write_text(text, "utf-8")
    runs: dict[str, list[Command]] = {
        "tesseract": [["tesseract", image, work / "tesseract" / image.stem, "-l", "ara"] for image in images]
    }
    for name in profiles:
        runs[name] = [[*WARRAQ, "ocr", *images, "-o", work / name, "--profile", name, "--jobs", str(jobs)]]
    rows = {}
    for name, commands in runs.items():
        click.echo(f"reading {len(images)} pages with {name}", err=True)
        usage = measure(commands, jobs)
        total = evaluate(work / "truth", work / name, lexicon=open_model()).total
        rates = {measure: total.rate(measure) or 0.0 for measure in MEASURES}
        rows[name] = {"pages": len(images), "words": total.words, **rates, **asdict(usage)}
    return rows


def start_times(images: Sequence[Path]) -> Figures:
    """Median wall times of new commands. The page is the one with the median amount of text."""
    page = sorted(images, key=lambda image: truth_of(image).stat().st_size)[len(images) // 2]
    commands: dict[str, Command] = {
        "warraq --help": [*WARRAQ, "--help"],
        f"warraq ocr {page.name}": [*WARRAQ, "ocr", page],
    }
    return {
        name: statistics.median(measure([command]).wall_seconds for _ in range(_STARTS))
        for name, command in commands.items()
    }


def look_up_times(images: Sequence[Path]) -> Figures:
    """Mean CPU microseconds for each question to the default model, on the pages' own words."""
    model = open_model()
    tokens = [token for image in images for token in tokenise(read_text(truth_of(image))) if token]
    trigrams = list(zip(tokens, tokens[1:], tokens[2:], strict=False))
    words = random.Random(0).choices(
        [token for token in tokens if is_arabic_word(token)] or tokens, k=_NEAR_QUERIES
    )
    return {
        "count of a word": _mean_time(model.count, [(token,) for token in tokens]),
        "count of a trigram": _mean_time(model.count, trigrams),
        "log_prob of a trigram": _mean_time(model.log_prob, [(c, a, b) for a, b, c in trigrams]),
        **{
            f"near words at distance {d}": _mean_time(model.near, [(word, d) for word in words])
            for d in (1, 2, 3)
        },
    }


def _mean_time(function: Callable[..., object], calls: Sequence[tuple[object, ...]]) -> float:
    started = time.process_time()
    for arguments in calls:
        function(*arguments)
    return 1e6 * (time.process_time() - started) / max(len(calls), 1)


def describe_machine(jobs: int) -> str:
    processors = Path("/proc/cpuinfo")
    lines = processors.read_text().splitlines() if processors.exists() else []
    processor = next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine()
    )
    tesseract = subprocess.run(["tesseract", "--version"], capture_output=True, text=True).stdout.partition(
        "\n"
    )[0]
    return (
        f"{processor}, {jobs} of {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before the run, "
        f"Python {platform.python_version()}, {tesseract}"
    )


def as_markdown(report: dict[str, Any]) -> Iterator[str]:
    yield report["machine"]
    for folder, rows in report["folders"].items():
        baseline = rows["tesseract"]
        yield f"\n{folder}: {baseline['pages']} pages, {baseline['words']:,} words (ratio to Tesseract)\n"
        yield f"| engine | {' | '.join(_COLUMNS.values())} |\n{'| --- ' * (len(_COLUMNS) + 1)}|"
        for name, row in rows.items():
            cells = (_cell(row[column], 0 if row is baseline else baseline[column]) for column in _COLUMNS)
            yield f"| {name} | {' | '.join(cells)} |"
    steps = report["page_milliseconds"]
    yield f"\n| CPU ms a page, balanced | {' | '.join(steps)} |\n{'| --- ' * (len(steps) + 1)}|"
    for step in next(iter(steps.values())):
        yield f"| {step} | {' | '.join(f'{own[step]:.0f}' for own in steps.values())} |"
    yield ""
    yield from as_table(report["export_seconds"])
    yield ""
    yield from flow_speed.as_table(report["flow"])
    for title, figures in (
        ("command | wall s", "start_seconds"),
        ("look-up | CPU µs", "look_up_microseconds"),
    ):
        yield f"\n| {title} |\n| --- | --- |"
        yield from (f"| {name} | {_cell(value)} |" for name, value in report[figures].items())


def _cell(value: float, baseline: float = 0) -> str:
    return f"{value:,.{0 if value >= 100 else 2}f}" + (f" ({value / baseline:.2f})" if baseline else "")


if __name__ == "__main__":
    main()

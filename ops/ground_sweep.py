"""Measure what each ground costs, at several strengths, on folders of pages with NAME.gt.txt beside each.

    python -m ops.ground_sweep PAGES... [--every N] [--only halftone]

A ground may cost one point of WER on the pages that do not warn. The exit status is 1 if one costs more.
"""

import itertools
import sys
from pathlib import Path

import click

from ops.grounds import GROUNDS
from ops.pages import transcribed_scans, truth_of
from ops.robustness import grey_page
from warraq.common.document import Page
from warraq.common.options import PROFILES, Options
from warraq.common.stages import Scan
from warraq.common.threads import keep_to_one_thread
from warraq.evaluation.measures import Errors, count_errors
from warraq.workers import pipeline

STRENGTHS = (0.35, 0.7, 1.0)
MOST_COST = 1.0


@click.command(help=__doc__)
@click.argument(
    "folders", nargs=-1, required=True, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option("--every", type=click.IntRange(1), default=1, help="Take one page in this many.")
@click.option("--only", type=click.Choice(list(GROUNDS)), multiple=True, help="Just this ground; repeatable.")
@click.option("--profile", type=click.Choice(PROFILES), default="balanced", show_default=True)
def main(folders: tuple[Path, ...], every: int, only: tuple[str, ...], profile: str) -> None:
    keep_to_one_thread()
    options = pipeline.check(Options.from_environment(profile=profile))
    paths = [path for folder in folders for path in transcribed_scans(folder)[::every]]
    scans, truths = list(map(grey_page, paths)), [truth_of(path).read_text("utf-8") for path in paths]
    clean = [pipeline.read_page(Scan(1, pixels), options) for pixels in scans]
    print(f"{len(paths)} pages, WER {_wer(truths, clean):.2f} when clean")
    print("| ground | strength | cost | pages that warn | cost on the others |\n" + "| --- " * 5 + "|")
    met = True
    for name, strength in itertools.product(only or GROUNDS, STRENGTHS):
        harmed = (GROUNDS[name](pixels, page, strength) for pixels, page in zip(scans, clean, strict=True))
        read = [pipeline.read_page(Scan(1, pixels), options) for pixels in harmed]
        is_silent = [_alarms(after) <= _alarms(before) for before, after in zip(clean, read, strict=True)]
        silent_truths = list(itertools.compress(truths, is_silent))
        before, after = (
            _wer(silent_truths, list(itertools.compress(own, is_silent))) for own in (clean, read)
        )
        cost, missed = _wer(truths, read) - _wer(truths, clean), after - before > MOST_COST
        figures = f"{cost:+.2f} | {is_silent.count(False)} | {after - before:+.2f}{' MISSED' * missed}"
        print(f"| {name} | {strength} | {figures} |", flush=True)
        met &= not missed
    sys.exit(0 if met else 1)


def _alarms(page: Page) -> int:
    return len(page.unread) + len(page.warnings)


def _wer(truths: list[str], pages: list[Page]) -> float:
    errors = (count_errors(truth, page.text) for truth, page in zip(truths, pages, strict=True))
    return sum(errors, Errors()).rate("wer") or 0.0


if __name__ == "__main__":
    main()

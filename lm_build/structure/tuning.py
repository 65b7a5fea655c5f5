"""Tuning the structure model on a user's own corrected pages."""

import hashlib
import pickle
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from random import Random

from tqdm import tqdm

from warraq.common.document import Document, Page
from warraq.common.errors import InputError
from warraq.common.inputs import find_inputs, open_scans
from warraq.common.options import Options
from warraq.common.resources import STRUCTURE_FILE
from warraq.lm_build.learning import Schedule
from warraq.lm_build.structure.examples import Example, example_of
from warraq.lm_build.structure.measuring import mistakes
from warraq.lm_build.structure.training import trained
from warraq.lm_build.structure.truth import from_document
from warraq.workers.structure import open_structure_model

_FEWEST_PAGES, _CHECKED_ON_ONE_IN = 3, 5
_RATE = 3e-4


def corrected_pages(paths: Sequence[Path]) -> list[tuple[Path, Page]]:
    """Each scan's pages, from the NAME.json beside it. Where some are marked as checked, only those count."""
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder; check the path")
    found = []
    for scan in (item.path for item in find_inputs(paths) if not item.error):
        if (stored := scan.with_suffix(".json")).is_file():
            pages = [
                page for page in Document.from_json(stored.read_bytes(), str(stored)).pages if page.blocks
            ]
            checked = [page for page in pages if any("checked" in word.flags for word in page.words())]
            found += [(scan, page) for page in checked or pages]
    if len(found) < _FEWEST_PAGES:
        raise InputError(
            f"{', '.join(map(str, paths))}: {len(found)} corrected pages, and tuning the structure needs "
            f"{_FEWEST_PAGES}; put each scan's JSON download beside it as NAME.json"
        )
    return found


def train_structure(
    pages: Sequence[tuple[Path, Page]],
    folder: Path,
    options: Options,
    steps: int,
    seed: int,
    report: Callable[[str], None],
) -> None:
    """Write folder/structure.npz, and report the mistakes before and after on pages kept out of training."""
    start, examples = open_structure_model(options.model), list(_examples(pages, options))
    Random(seed).shuffle(examples)
    kept_out = max(1, len(examples) // _CHECKED_ON_ONE_IN)
    checked, taught = examples[:kept_out], examples[kept_out:]
    report(f"{len(taught)} pages to learn from, {kept_out} to check on")
    report(f"before:\n{(before := mistakes(start, checked))}")
    # A checkpoint serves only the run that left it.
    run = hashlib.sha256(pickle.dumps((taught, steps, seed, start.weights))).hexdigest()[:12]
    checkpoint = folder / f"structure-{run}.checkpoint"
    model = trained(start, taught, Schedule(steps, _RATE, _RATE / 20), checkpoint, str(seed))
    model.save(folder / STRUCTURE_FILE)
    checkpoint.unlink()
    report(f"after:\n{(after := mistakes(model, checked))}")
    if after.wrong.total() > before.wrong.total():
        report("the new structure model is worse on these pages; check the corrections, or add more")


def _examples(pages: Sequence[tuple[Path, Page]], options: Options) -> Iterator[Example]:
    for path, page in tqdm(pages, "reading pages", disable=None):
        with open_scans(path, str(path)) as scans:
            scan = scans.page(page.number) if page.number <= len(scans) else None
        if scan is None or scan.pixels.shape[:2] != (page.height, page.width):
            raise InputError(f"{path}: page {page.number} of {path.stem}.json is not a page of this scan")
        if (example := example_of(scan, from_document(page), options)).sheet.fragments:
            yield example

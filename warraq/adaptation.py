"""`--adapt`: make a model for some scans from a sample of their own pages, in steps that can be resumed."""

import hashlib
import io
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
from tqdm import tqdm

from warraq.common.errors import InputError, OutputError, SettingError
from warraq.common.files import replacing, unwritable
from warraq.common.options import Options
from warraq.common.resources import MODEL_PARTS, READER_FILE, WORDS_FILE
from warraq.common.text_files import read_text
from warraq.journal import options_stamp
from warraq.lm_build.extra import check_can_train
from warraq.workers import local
from warraq.workers.processes import Pool, ProcessError

if TYPE_CHECKING:
    from warraq.lm_build.reader.sure_words import PageLesson

_FORMAT, _VERSION = "warraq.adaptation", 1
_RECORD = "adaptation.json"
_MOST_PAGES = 60

Chosen = tuple[local.InputFile, int]
"""A file and the number of one of its pages."""


class _Record(msgspec.Struct):
    format: str
    version: int
    made_from: str
    """A digest of the sample and the options."""
    is_finished: bool = False


def check_adaptable(options: Options) -> None:
    if options.profile == "thesis" or options.reader == "tesseract":
        raise SettingError("only Warraq's own reader adapts; choose another profile or reader")
    check_can_train()


def adapted(
    pages: Sequence[Chosen],
    options: Options,
    folder: Path,
    pool: Pool,
    report: Callable[[str], None],
    time_limit: float | None = None,
    is_scratch: bool = False,
) -> Options:
    """The options that read with the model in `folder`, which is made or finished first if need be.

    Only a scratch folder gives up a finished model of other scans.
    """
    count = min(len(pages), _MOST_PAGES)
    sample = [pages[number * len(pages) // count] for number in range(count)]
    record = _Record(_FORMAT, _VERSION, _digest(sample, options))
    try:
        if not _take_up(folder, record, is_scratch):
            from warraq.lm_build.reader.adapting import adapt_reader, learn_words

            lessons = list(_lessons(sample, options, pool, time_limit))
            base = Path(options.model or "")
            earlier = base / WORDS_FILE if options.model else None
            learn_words(lessons, folder, read_text(earlier) if earlier and earlier.is_file() else "")
            adapt_reader(lessons, options, folder, report)
            for name in MODEL_PARTS if options.model else ():
                source = base if base.is_file() and name == READER_FILE else base / name
                if source.is_file() and not (folder / name).exists():
                    shutil.copyfile(source, folder / name)
            _keep(msgspec.structs.replace(record, is_finished=True), folder)
    except OSError as error:
        raise unwritable(folder, error) from error
    return replace(options, model=str(folder.resolve()))


def _take_up(folder: Path, record: _Record, is_scratch: bool) -> bool:
    """Whether the folder holds the finished model. The remains of one for other scans are removed."""
    found = None
    with suppress(FileNotFoundError, msgspec.DecodeError):
        found = msgspec.json.decode((folder / _RECORD).read_bytes(), type=_Record)
    if found and found.made_from == record.made_from:
        return found.is_finished
    is_spent = is_scratch or (found and not found.is_finished)
    if not is_spent and any((folder / name).exists() for name in MODEL_PARTS):
        raise OutputError(f"{folder}: it holds another model; choose a new folder")
    for stale in (*MODEL_PARTS, "reader.checkpoint"):
        (folder / stale).unlink(missing_ok=True)
    _keep(record, folder)
    return False


def _lessons(
    sample: Sequence[Chosen], options: Options, pool: Pool, time_limit: float | None
) -> Iterator["PageLesson"]:
    from warraq.lm_build.reader.sure_words import page_lesson

    tasks = (local.PageTask(source, number, options) for source, number in sample)
    results = pool.map(page_lesson, tasks, time_limit)
    for result in tqdm(results, "reading a sample", len(sample), leave=False, unit="page", disable=None):
        # A bad page is reported when its turn to be read comes.
        with suppress(InputError, ProcessError):
            yield result.result()


def _digest(sample: Sequence[Chosen], options: Options) -> str:
    digest = hashlib.sha256(options_stamp(options).encode())
    for content in dict.fromkeys(source.content for source, _ in sample):
        with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    digest.update(repr([number for _, number in sample]).encode())
    return digest.hexdigest()


def _keep(record: _Record, folder: Path) -> None:
    with replacing(folder / _RECORD) as temporary:
        temporary.write_bytes(msgspec.json.encode(record))

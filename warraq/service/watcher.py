"""The watched folder. It polls, because network shares send no notice of a change.

A file stays where it is until its document is finished, so the watcher remembers nothing that matters: after
a restart it submits the file again, which gives the same document.
"""

import logging
import os
import stat
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from warraq.common.errors import InputError, NoTableError, OutputError, ServiceError, WarraqError, one_line
from warraq.common.formats import FORMATS, output_paths
from warraq.common.inputs import open_scans
from warraq.common.store.errors import ConflictError, NotFoundError, UnreadableRecordError
from warraq.common.store.records import Record
from warraq.service.intake import RETRY_AFTER, Intake, count_refusal
from warraq.service.results import save_results
from warraq.service.status import DocumentStatus
from warraq.service.submission import Submission
from warraq.workers.local import InputFile

log = logging.getLogger(__name__)

DONE, FAILED, ERROR_SUFFIX = "done", "failed", ".error.txt"
UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".lock", "~")
LITTER = ("thumbs.db", "desktop.ini")
STALL = 12
"""A file that does not decode may await the scanner's next sheet: it gets this many settling times."""
LONGEST_STEM = 200

Signature = tuple[int, int, int]


@dataclass
class _Arrival:
    signature: Signature
    since: float
    not_before: float
    document: str | None = None


class Watcher:
    def __init__(self, intake: Intake) -> None:
        self._intake, self._settings = intake, intake.settings
        self._root = Path(intake.settings.watch)
        self._arrivals: dict[Path, _Arrival] = {}

    def run(self) -> None:
        while True:
            try:
                self.look(time.monotonic())
                time.sleep(min(1, self._settings.settle / 2))
            except ServiceError as error:
                log.warning("%s", error)
                time.sleep(RETRY_AFTER)

    def look(self, now: float) -> None:
        found = dict(self._files())
        self._arrivals = {
            path: old for path, old in self._arrivals.items() if found.get(path) == old.signature
        }
        for path, signature in found.items():
            self._arrivals.setdefault(path, _Arrival(signature, now, now + self._settings.settle))
        due = [(path, arrival) for path, arrival in self._arrivals.items() if now >= arrival.not_before]
        unfinished = {ticket.id for ticket in self._intake.store.tickets()} if due else set()
        # Finished files leave first, because a full backlog stops the rest.
        for path, arrival in sorted(due, key=lambda item: (item[1].document is None, item[1].since)):
            try:
                if arrival.document is None:
                    self._submit(path, arrival, now)
                elif arrival.document not in unfinished:
                    self._collect(path, arrival, self._intake.store.find(arrival.document))
            except (NotFoundError, ConflictError, UnreadableRecordError) as error:
                # Its own document was deleted just now, or is damaged. The other files go on.
                log.error("cannot file %s away: %s", path, error)
                arrival.not_before = now + STALL * self._settings.settle
            except (OSError, OutputError, InputError) as error:
                log.error("cannot file %s away: %s; check the folder's permissions and disk", path, error)
                arrival.not_before = now + STALL * self._settings.settle

    def _files(self) -> Iterator[tuple[Path, Signature]]:
        if not os.access(self._root, os.R_OK):
            raise ServiceError(f"{self._root}: the watched folder cannot be read; check that it is mounted")
        for folder, subfolders, names in os.walk(self._root):
            ours = (DONE, FAILED) if Path(folder) == self._root else ()
            subfolders[:] = sorted(
                name for name in subfolders if not name.startswith(".") and name not in ours
            )
            for name in sorted(names):
                lower, path = name.lower(), Path(folder, name)
                skipped = lower.startswith((".", "~$")) or lower.endswith(UNFINISHED) or lower in LITTER
                if not skipped and (signature := _signature(path)):
                    yield path, signature

    def _submit(self, path: Path, arrival: _Arrival, now: float) -> None:
        last_chance = arrival.since + STALL * self._settings.settle
        if now < last_chance and not self._is_whole(path):
            arrival.not_before = last_chance
            return
        if _signature(path) != arrival.signature:
            return
        try:
            record = self._intake.accept_file(path, Submission(path.name, sender=str(self._root)))
        except InputError as error:
            count_refusal(error)
            self._file_away(path, arrival, None, [str(error)])
        except ServiceError as error:
            count_refusal(error)
            raise
        else:
            # Putting a failed file back is how this folder's users ask for another try.
            arrival.document = self._intake.retry(record.id).id

    def _is_whole(self, path: Path) -> bool:
        with suppress(InputError):
            self._intake.parse(_decode_last_page, path, path.name)
            return True
        return False

    def _collect(self, path: Path, arrival: _Arrival, record: Record | None) -> None:
        if record is None:
            self._file_away(
                path, arrival, None, [f"{path.name}: its document was deleted before it was read"]
            )
        elif record.is_finished:
            failures = DocumentStatus.of(record).failure_lines()
            try:
                self._file_away(path, arrival, record, failures)
            except NoTableError as error:
                self._file_away(path, arrival, None, [*failures, str(error)])

    def _file_away(self, path: Path, arrival: _Arrival, record: Record | None, errors: list[str]) -> None:
        if _signature(path) != arrival.signature:
            return
        folder = self._root / (FAILED if errors else DONE) / path.parent.relative_to(self._root)
        folder.mkdir(parents=True, exist_ok=True)
        target = self._free_name(folder, path, record.numbers if record else [1])
        try:
            self._write_beside(target, record, errors)
            path.rename(target)
        except (OSError, WarraqError):
            # The scan stays and is filed again later, which must not leave a second set of results.
            for written in self._results_of(target, record.numbers if record else [1]):
                written.unlink(missing_ok=True)
            raise
        log.info("file moved", extra={"document": arrival.document, "file": str(target)})

    def _write_beside(self, target: Path, record: Record | None, errors: list[str]) -> None:
        if record and record.status == "done":
            formats, options = self._settings.formats, self._settings.writer_options
            notices = save_results(self._intake.store, record, formats, target, options)
            for notice in (*notices, *DocumentStatus.of(record).warnings()):
                log.warning("%s", one_line(notice), extra={"document": record.id})
        if errors:
            Path(f"{target}{ERROR_SUFFIX}").write_text("".join(f"{one_line(e)}\n" for e in errors), "utf-8")

    def _results_of(self, target: Path, numbers: Sequence[int]) -> Iterator[Path]:
        yield Path(f"{target}{ERROR_SUFFIX}")
        for format in self._settings.formats:
            yield from output_paths(Path(f"{target}{FORMATS[format].suffix}"), format, numbers)

    def _free_name(self, folder: Path, path: Path, numbers: Sequence[int]) -> Path:
        """Scanners use a name again and again; neither an earlier scan nor its results are overwritten."""
        stem, suffix = (path.stem, path.suffix) if len(path.suffix) < 10 else (path.name, "")
        if len(os.fsencode(stem)) > LONGEST_STEM:
            stem = os.fsencode(stem)[:LONGEST_STEM].decode(errors="ignore")

        def is_free(target: Path) -> bool:
            return not any(map(os.path.lexists, [target, *self._results_of(target, numbers)]))

        return next(filter(is_free, (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))))


def _decode_last_page(source: InputFile) -> None:
    with open_scans(source.content, source.name, source.limits) as scans:
        scans.page(len(scans))


def _signature(path: Path) -> Signature | None:
    """None for what is gone or no plain file: a link could point at what the folder's users may not read."""
    try:
        status = path.lstat()
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if stat.S_ISREG(status.st_mode) else None

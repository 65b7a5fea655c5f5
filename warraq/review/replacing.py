"""Replacing words on many pages as one operation.

The store changes one page at a time. So a replacement is written down before its first page and struck out
after its last, and one that was cut short is finished when it is sent again or the document is next opened.
"""

import hashlib
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated

from msgspec import Meta

from warraq.common.errors import WarraqError
from warraq.common.store import keys
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Record, encode
from warraq.review.edits import Change, StoredPage, edit_lines
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Entry
from warraq.service.intake import Intake

log = logging.getLogger(__name__)

VERSION = 1

Entries = Annotated[tuple[Entry, ...], Meta(min_length=1)]


@dataclass(frozen=True)
class Swap:
    """It finds its words by their text and boxes, so other changes to the page do not disturb it."""

    page: int
    old: Entries
    new: Entries


@dataclass(frozen=True)
class Replacement:
    swaps: tuple[Swap, ...]
    by: Annotated[str, Meta(max_length=100)] = ""
    spares_changed: bool = False
    """For undoing and redoing: a word that somebody has changed since is left, and is no reason to refuse."""
    format: str = "warraq.replacement"
    version: int = VERSION

    def by_page(self) -> dict[int, list[Swap]]:
        pages: dict[int, list[Swap]] = {}
        for swap in self.swaps:
            pages.setdefault(swap.page, []).append(swap)
        return pages


@dataclass
class Outcome:
    pages: list[int]
    """Those that changed."""
    spared: int = 0


def carry_out(service: Intake, record: Record, replacement: Replacement) -> Outcome:
    """Every page is tried first, so that a refusal leaves them all as they were."""
    store, data = service.store, encode(replace(replacement, version=VERSION))
    key = f"{keys.replacements(record)}/{hashlib.sha256(data).hexdigest()[:32]}.json"
    if store.blobs.read(key) is None:
        for number, swaps in replacement.by_page().items():
            proof = StoredPage(store, record, number).proof()
            lines, spared = _swapped(proof, swaps)
            if spared and not replacement.spares_changed:
                raise ConflictError(f"page {number} changed meanwhile, so nothing was replaced; search again")
            edit_lines(proof, lines)
        store.check()
        store.blobs.write(key, data)
    return _finish(service, record, key, replacement)


def finish_pending(service: Intake, record: Record) -> None:
    folder = keys.replacements(record)
    for name in list(service.store.blobs.keys(folder)):
        try:
            if replacement := service.store.read(key := f"{folder}/{name}", Replacement):
                _finish(service, record, key, replacement)
        except WarraqError as error:  # The document must still open.
            log.warning("a replacement is unfinished: %s", error, extra={"document": record.id})


def _finish(service: Intake, record: Record, key: str, replacement: Replacement) -> Outcome:
    store, outcome = service.store, Outcome([])
    for number, swaps in replacement.by_page().items():
        # Once another request has finished it, it may have been undone too.
        while (page := StoredPage(store, record, number)) and store.blobs.read(key) is not None:
            lines, spared = _swapped(page.proof(), swaps)
            with suppress(ConflictError):  # Somebody saved the page just now, so it is read again.
                if lines:
                    page.save(Change(page.stamp, lines, by=replacement.by, is_replacement=True))
                    service.announce_change(record.id, number)
                    outcome.pages.append(number)
                outcome.spared += spared
                break
    store.blobs.delete(key)
    return outcome


def _swapped(proof: Proof, swaps: Sequence[Swap]) -> tuple[tuple[EditedLine, ...], int]:
    """The lines that change, and how many swaps find neither their old words nor their new ones."""
    entries, spared = {line: line.entries for line in proof.lines()}, 0
    for swap in swaps:
        for line, own in entries.items():
            if (at := _position(swap.old, own)) is not None:
                entries[line] = own[:at] + swap.new + own[at + len(swap.old) :]
                break
        else:
            spared += all(_position(swap.new, own) is None for own in entries.values())
    return tuple(EditedLine(n.id, n.box, own) for n, own in entries.items() if own != n.entries), spared


def _position(part: tuple[Entry, ...], whole: tuple[Entry, ...]) -> int | None:
    return next((at for at in range(len(whole)) if whole[at : at + len(part)] == part), None)

"""Reading and changing a page's edits in the store."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

from msgspec import Meta

from warraq.common.document import Box, Page, Unread
from warraq.common.errors import SettingError
from warraq.common.formats.tidy import clean
from warraq.common.store.documents import KEPT_REVISIONS, TYPING, Store
from warraq.common.store.errors import ConflictError, NotFoundError
from warraq.common.store.records import Edits, Record
from warraq.review.arranging import AreaReader, Arrangement, arrange
from warraq.review.omissions import omitting_faults
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Entry, Review

LONGEST_WORD = 200
MOST_WORDS_IN_A_LINE = 500
SET_ASIDE = "set-aside"


def apply_edits(page: Page, content: Any) -> Page:
    """The machine's page as people left it. A page that failed stays failed, unless it had been checked."""
    review = Review.of(content, page.number)
    if review.checked is None and (page.error or not (review.lines or review.layout)):
        return page
    return Proof(page, review).result()


@dataclass(frozen=True)
class Change:
    stamp: str
    """That of the page as the person saw it."""
    lines: Annotated[tuple[EditedLine, ...], Meta(max_length=2000)] = ()
    checked: bool | None = None
    arrangement: Arrangement | None = None
    restore: Annotated[int, Meta(ge=0)] | None = None
    """A revision from the page's history, to go back to. With `checked`, that mark is not taken from it."""
    by: Annotated[str, Meta(max_length=100)] = ""
    is_replacement: bool = False
    set_aside: Annotated[tuple[EditedLine, ...], Meta(max_length=KEPT_REVISIONS)] = ()
    """The person's own versions of lines on which they gave way to another's. They go into the history."""
    continues: bool = True
    """Whether the same person made the stored revision. Names cannot tell, since many give none."""
    request: Annotated[str, Meta(max_length=64)] = ""
    """The same each time that this change is sent."""

    @property
    def action(self) -> str:
        """As the history tells it."""
        kinds = {
            "restore": self.restore is not None,
            "layout": self.arrangement,
            "check" if self.checked else "uncheck": self.checked is not None,
            "replace": self.is_replacement,
        }
        return next((kind for kind, applies in kinds.items() if applies), TYPING)


@dataclass(frozen=True)
class Revision:
    revision: int
    time: int
    """In microseconds since 1970, or 0 if it was not recorded."""
    by: str
    action: str


class StoredPage:
    """A page's reading and edits as they stood at one moment."""

    def __init__(self, store: Store, record: Record, number: int) -> None:
        self._store, self._record, self._result = store, record, store.finished_result(record, number)
        self._edits = store.edits(record, number)

    @property
    def stamp(self) -> str:
        """Changes with every edit and every new reading."""
        return f"{self._result.run}-{self._edits.revision}"

    @property
    def number(self) -> int:
        return self._result.number

    @property
    def revision(self) -> int:
        return self._edits.revision

    def proof(self, revision: int | None = None) -> Proof:
        """As the page stands, or as it stood at a revision in its history."""
        page = self._result.decoded()
        review = Review.of(self._edits_at(revision).content, page.number)
        return Proof(page, Review() if page.error and review.checked is None else review)

    def save(self, change: Change, read: AreaReader = lambda _: []) -> bool:
        """Store a change; say whether it did more than replace the words of lines that were there."""
        if change.stamp != self.stamp:
            raise ConflictError(f"page {self.number} was edited or read again meanwhile; load it again")
        proof = self.proof()
        if proof.page.error:
            raise SettingError(
                f"page {self.number} could not be read, so it cannot be edited; retry it first"
            )
        before, accepted = {line.id for line in proof.lines()}, _accepted(proof)
        edit_lines(proof, change.lines)
        if change.arrangement:
            _check_box(change.arrangement.box, proof.page)
            arrange(proof, change.arrangement, read)
        review = proof.review(proof.is_checked if change.checked is None else change.checked)
        if change.restore is not None:
            earlier = Review.of(self._edits_at(change.restore).content, self.number)
            review = earlier if change.checked is None else replace(earlier, checked=review.checked)
        for line in change.set_aside:
            edit_lines(aside := self.proof(), [line])
            self._write(aside.review(aside.is_checked), change.by, SET_ASIDE)
        # A state with a word that this change takes away must stay in the history.
        continues = change.continues and accepted <= _accepted(proof)
        self._write(review, change.by, change.action, continues, change.request)
        self.count_unread()
        same_lines = before == {line.id for line in proof.lines()} >= {line.id for line in change.lines}
        return change.action not in (TYPING, "replace") or not same_lines

    def revision_made_by(self, change: Change) -> int | None:
        """If the change is stored already, as when its answer was lost on the way."""
        with suppress(ValueError, NotFoundError):
            made = int(change.stamp.rpartition("-")[2]) + 1 + len(change.set_aside)
            if change.request and self._edits_at(made).request == change.request:
                return made
        return None

    def unread(self) -> tuple[Unread, ...]:
        return self.proof().unread() if self._result.unread else ()

    def count_unread(self) -> None:
        """Take the places that a person has seen to out of the document's status."""
        if self._result.unread:
            self._store.set_unread(self._record, self.number, len(self.unread()))

    def _edits_at(self, revision: int | None) -> Edits:
        if revision is None or revision == self.revision:
            return self._edits
        return self._store.earlier_edits(self._record, self.number, revision)

    def _write(
        self, review: Review, by: str, action: str, continues: bool = False, request: str = ""
    ) -> None:
        place = self._record, self.number
        self._edits = self._store.save_edits(
            *place, review.stored(), self.revision, clean(by), action, continues=continues, request=request
        )


def edit_lines(proof: Proof, lines: Iterable[EditedLine]) -> None:
    for line in lines:
        _check(line, proof.page)
        proof.edit(line)


def _accepted(proof: Proof) -> set[Entry]:
    return {entry for line in proof.lines() for entry in line.entries if entry.is_settled and entry.text}


def history(store: Store, record: Record, number: int) -> list[Revision]:
    """From the page as it stands back to the machine's own reading, which is revision 0."""
    present = store.edits(record, number)
    earlier = (r for r in (*store.revisions(record, number)[::-1], 0) if r < present.revision)
    states = (present, *(store.earlier_edits(record, number, revision) for revision in earlier))
    return [Revision(edits.revision, edits.time, edits.by, edits.action) for edits in states]


def checked_pages(store: Store, record: Record, omitted: list[str] | None = None) -> list[int]:
    """Without those whose edits cannot be read, of which `omitted` is told."""
    checked = []
    for number in store.edited_pages(record):
        with omitting_faults(store, record, number, omitted):
            if Review.of(store.edits(record, number).content, number).checked:
                checked.append(number)
    return checked


def _check(line: EditedLine, page: Page) -> None:
    if not (line.id.isalnum() and len(line.id) <= 32):
        raise SettingError("a line's id is 1 to 32 letters and digits")
    if len(line.words) > MOST_WORDS_IN_A_LINE:
        raise SettingError(f"a line holds at most {MOST_WORDS_IN_A_LINE} words; add another line")
    for word in line.words:
        if len(word.text) > LONGEST_WORD:
            raise SettingError(f"a word holds at most {LONGEST_WORD} characters; put spaces between words")
        if word.state == "typed" and (" " in word.text or clean(word.text) != word.text):
            raise SettingError(f"the word {word.text[:40]!r} holds a space or a control character; remove it")
    for box in (line.box, *(word.box for word in line.words)):
        _check_box(box, page)


def _check_box(box: Box | None, page: Page) -> None:
    if box and not (0 <= box.left <= box.right <= page.width and 0 <= box.top <= box.bottom <= page.height):
        raise SettingError(f"a box lies outside the page's {page.width} x {page.height} pixels")

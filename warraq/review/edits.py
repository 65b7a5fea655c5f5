"""Reading and changing a page's edits in the store."""

from dataclasses import dataclass
from typing import Annotated, Any

from msgspec import Meta

from warraq.common.document import Box, Page
from warraq.common.errors import SettingError
from warraq.common.formats.tidy import clean
from warraq.common.store.documents import TYPING, Store
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Record
from warraq.review.arranging import AreaReader, Arrangement, arrange
from warraq.review.omissions import omitting_faults
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Review

LONGEST_WORD = 200
MOST_WORDS_IN_A_LINE = 500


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
    """A revision from the page's history, to go back to."""
    by: Annotated[str, Meta(max_length=100)] = ""
    is_replacement: bool = False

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

    def proof(self) -> Proof:
        page = self._result.decoded()
        review = Review.of(self._edits.content, page.number)
        return Proof(page, Review() if page.error and review.checked is None else review)

    def save(self, change: Change, read: AreaReader) -> bool:
        """Store a change; say whether it did more than replace the words of lines that were there."""
        number = self._result.number
        if change.stamp != self.stamp:
            raise ConflictError(f"page {number} was edited or read again meanwhile; load it again")
        proof = self.proof()
        if proof.page.error:
            raise SettingError(f"page {number} could not be read, so it cannot be edited; retry it first")
        before = {line.id for line in proof.lines()}
        for line in change.lines:
            _check(line, proof.page)
            proof.edit(line)
        if change.arrangement:
            _check_box(change.arrangement.box, proof.page)
            arrange(proof, change.arrangement, read)
        content = proof.review(proof.is_checked if change.checked is None else change.checked).stored()
        if change.restore is not None:
            content = self._store.earlier_edits(self._record, number, change.restore).content
        self._edits = self._store.save_edits(
            self._record, number, content, self.revision, clean(change.by), change.action
        )
        same_lines = before == {line.id for line in proof.lines()} >= {line.id for line in change.lines}
        return change.action not in (TYPING, "replace") or not same_lines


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

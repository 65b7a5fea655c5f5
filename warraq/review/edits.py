"""Reading and changing a page's edits in the store."""

from dataclasses import dataclass
from typing import Annotated, Any

from msgspec import Meta

from warraq.common.document import Box, Page
from warraq.common.errors import SettingError
from warraq.common.formats.tidy import clean
from warraq.common.store.documents import Store
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Record
from warraq.review.proof import Proof
from warraq.review.records import EditedLine, Review

LONGEST_WORD = 200
MOST_WORDS_IN_A_LINE = 500


def apply_edits(page: Page, content: Any) -> Page:
    """The machine's page as people left it. A page that failed stays failed, unless it had been checked."""
    review = Review.of(content, page.number)
    if review.checked is None and (page.error or not review.lines):
        return page
    return Proof(page, review).result()


@dataclass(frozen=True)
class Change:
    stamp: str
    """That of the page as the person saw it."""
    lines: Annotated[tuple[EditedLine, ...], Meta(max_length=2000)] = ()
    checked: bool | None = None


class StoredPage:
    """A page's reading and edits as they stood at one moment."""

    def __init__(self, store: Store, record: Record, number: int) -> None:
        self._store, self._record, self._result = store, record, store.finished_result(record, number)
        self._edits = store.edits(record, number)

    @property
    def stamp(self) -> str:
        """Changes with every edit and every new reading."""
        return f"{self._result.run}-{self._edits.revision}"

    def proof(self) -> Proof:
        page = self._result.decoded()
        review = Review.of(self._edits.content, page.number)
        return Proof(page, Review() if page.error and review.checked is None else review)

    def save(self, change: Change) -> bool:
        """Store a change; say whether it did more than replace the words of lines that were there."""
        number = self._result.number
        if change.stamp != self.stamp:
            raise ConflictError(f"page {number} was edited or read again meanwhile; load it again")
        proof = self.proof()
        if proof.page.error:
            raise SettingError(f"page {number} could not be read, so it cannot be edited; retry it first")
        before = {row.id for row in proof.rows()}
        for line in change.lines:
            _check(line, proof.page)
            proof.edit(line)
        review = proof.review(proof.is_checked if change.checked is None else change.checked)
        self._edits = self._store.save_edits(self._record, number, review.stored(), self._edits.revision)
        same_lines = before == {row.id for row in proof.rows()} >= {line.id for line in change.lines}
        return change.checked is not None or not same_lines


def checked_pages(store: Store, record: Record) -> list[int]:
    numbers = store.edited_pages(record)
    return [number for number in numbers if Review.of(store.edits(record, number).content, number).checked]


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
    if not all(_is_on(page, box) for box in (line.box, *(word.box for word in line.words))):
        raise SettingError(f"a box lies outside the page's {page.width} x {page.height} pixels")


def _is_on(page: Page, box: Box) -> bool:
    return 0 <= box.left <= box.right <= page.width and 0 <= box.top <= box.bottom <= page.height

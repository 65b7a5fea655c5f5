"""What changed between two states of a page, for its history."""

from collections.abc import Iterator
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from warraq.common.document import Page

CONTEXT = 2


@dataclass(frozen=True)
class Piece:
    """A word, or the sign of a break before a block, a paragraph, a line or a cell."""

    text: str
    marks: tuple[str, ...] = ()
    """A word's styles, and whether it was confirmed."""
    kind: str = ""
    """Of the block that starts here."""
    level: int | None = None


@dataclass(frozen=True)
class Difference:
    before: list[Piece]
    removed: list[Piece]
    added: list[Piece]
    after: list[Piece]


def differences(old: Page, new: Page) -> list[Difference]:
    was, now = list(_pieces(old)), list(_pieces(new))
    same = Levenshtein.opcodes(was, now).as_matching_blocks()
    found, old_at, new_at = [], 0, 0
    for block in same:
        if (old_at, new_at) != (block.a, block.b):
            before, after = now[max(0, new_at - CONTEXT) : new_at], now[block.b : block.b + CONTEXT]
            found.append(Difference(before, was[old_at : block.a], now[new_at : block.b], after))
        old_at, new_at = block.a + block.size, block.b + block.size
    return found


def _pieces(page: Page) -> Iterator[Piece]:
    for block in page.blocks:
        yield Piece("§", kind=block.kind, level=block.level)
        for number, line in enumerate(block.lines):
            if number:
                yield Piece("¶" + "›" * line.depth if line.opens else "↵")
            for at, word in enumerate(line.words):
                if at and word.cell != line.words[at - 1].cell:
                    yield Piece("|")
                yield Piece(word.text, word.style + ("confirmed",) * (word.reason == "confirmed"))

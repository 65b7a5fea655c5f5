"""Headings that their page took for text, since only their weight, numbering or words set them off."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from warraq.common.compose.columns import SIZE_STEP
from warraq.common.compose.drafts import Part
from warraq.common.compose.styles import MOSTLY
from warraq.common.compose.wording import ARTICLE, caption_of, clause_number, division_of
from warraq.common.order import letter_counts

_MOST_WORDS = 12
_PROSE_END = re.compile(r"(?<!\d\.\d)(?<!\d\.\d\d)[.,،؛;!]\W*$")
_BULLETED = re.compile(r"[•◦■]|[-–—*] ")
_CONTENTS_ENTRY = re.compile(r"(?:\.{3}|…) ?\d+$")


class _Body(NamedTuple):
    """What a heading has to stand out from."""

    size: float
    is_bold: bool

    def sets_off(self, part: Part) -> bool:
        return part.share_in("underlined") >= MOSTLY or (not self.is_bold and part.share_in("bold") >= MOSTLY)

    def is_smaller_than(self, part: Part) -> bool:
        return part.lines[0].size > SIZE_STEP * self.size


def find_headings(parts: Sequence[Part], body_size: float) -> list[Part]:
    lines = [line for part in parts if part.kind == "text" for line in part.lines]
    bold_lines = sum("bold" in line.words[len(line.words) // 2].style for line in lines)
    body = _Body(body_size, 2 * bold_lines > len(lines))
    # The first round finds the kinds of number that headings have here, and the second their like.
    for _ in range(2):
        depths = {len(number_of(part)) for part in parts if part.kind == "heading"} - {0}
        found = [
            part
            for before, part, after in zip([None, *parts], parts, [*parts[1:], None], strict=False)
            if _may_be_heading(part)
            and (_is_division(part, (before, after), body) or (after and _heads(part, after, body, depths)))
        ]
        for part in found:
            part.kind, part.level = "heading", 0
    return _with_titles_joined(parts)


def number_of(part: Part) -> tuple[int, ...]:
    """Such as 1.2.3. On an Arabic page it stands at the right, so that it is read last in a Latin heading."""
    text, line = part.text, part.lines[0]
    if (number := clause_number(text)) or letter_counts(text)[0]:
        return number
    before, after = line.insets("rtl")
    return clause_number(line.words[-1].text) if before < after else ()


def _may_be_heading(part: Part) -> bool:
    if part.kind != "text" or part.is_reviewed or len(part.lines) > 2:
        return False
    text = part.text
    if len(text.split()) > _MOST_WORDS or not any(map(str.isalpha, text)):
        return False
    return not (_BULLETED.match(text) or caption_of(text) or _CONTENTS_ENTRY.search(text))


def _is_division(part: Part, around: tuple[Part | None, ...], body: _Body) -> bool:
    """A thesis also lists its chapters in its introduction, and prose may start with "الفصل الأول"."""
    if not (division := division_of(part.text)):
        return False
    rank, title = division
    if not title.strip(":.-–— ") or body.sets_off(part):
        return True
    if _PROSE_END.search(part.text):
        return False
    if part.is_centred or body.is_smaller_than(part):
        return True
    neighbours = [division_of(other.text) for other in around if other and other.kind == "text"]
    is_listed = any(other and other[0] == rank for other in neighbours)
    is_lead_in = rank == ARTICLE and part.text.endswith(":")
    return title[0] in ":-–—" and not (is_listed or is_lead_in)


def _heads(part: Part, after: Part, body: _Body, depths: set[int]) -> bool:
    """Whether it is the title of what follows it. `depths` are those of the numbered headings."""
    number = number_of(part)
    if after.kind == "notice" or _PROSE_END.search(part.text):
        return False
    if not number:
        # Bold lines in a row are a cover, a signature or a list.
        is_alone = after.kind != "heading" and not body.sets_off(after)
        return len(part.lines) == 1 and body.sets_off(part) and is_alone
    following = number_of(after) if after.lines else ()
    if body.is_smaller_than(part):
        return True
    if len(following) == len(number):
        return False
    if body.sets_off(part):
        return True
    is_title = len(part.lines) == 1 and not part.text.endswith(":")
    return is_title and (len(number) in depths or (len(after.lines) > 1 and not following))


def _with_titles_joined(parts: Sequence[Part]) -> list[Part]:
    """The "الفصل الأول" above a chapter's title makes one heading with it."""
    found: list[Part] = []
    for part in parts:
        if found and _is_title_of(found[-1], part):
            found[-1].lines += part.lines
        else:
            found.append(part)
    return found


def _is_title_of(label: Part, title: Part) -> bool:
    if not all(
        part.kind == "heading" and part.is_centred and not part.is_reviewed for part in (label, title)
    ):
        return False
    division = division_of(label.text)
    is_bare = division is not None and not division[1].strip(": ")
    return is_bare and label.page == title.page and not (division_of(title.text) or clause_number(title.text))

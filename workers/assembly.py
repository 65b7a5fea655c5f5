"""From a layout, its slots and the vote's verdicts to a page of the document."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS
from warraq.common.document import Alternative, Block, Box, Line, Page, Reading, Word
from warraq.common.line_geometry import ink_mask
from warraq.common.order import to_logical_order, to_print_order
from warraq.common.stages import Layout, LineImage, Span, Verdict
from warraq.workers.recognition.planning import FilledSlot

_BLESSING = "ﷺ", "صلى الله عليه وسلم"
_TO_PERSIAN = str.maketrans(ARABIC_DIGITS, PERSIAN_DIGITS)
_TO_ARABIC = str.maketrans("۴۵۶", "٤٥٦")


def assemble_line(
    layout: Layout, line: LineImage, slots: Sequence[FilledSlot], verdicts: Sequence[Verdict]
) -> Line:
    if words := tuple(_words(layout, line, slots, verdicts)):
        return Line(Box.around(word.box for word in words), words)
    height, width = line.image.shape
    return Line(on_page(layout, line, Box(0, 0, width, height)))


def assemble_page(layout: Layout, voted: Sequence[Line]) -> Page:
    digits = _digit_set("".join(line.text for line in voted))
    lines: list[list[Line]] = [[] for _ in layout.regions]
    for image, line in zip(layout.lines, voted, strict=True):
        lines[image.region].append(Line(line.box, tuple(_in_digits(word, digits) for word in line.words)))
    blocks = tuple(
        Block(Box.around([region.box, *(line.box for line in own)]), region.kind, tuple(own))
        for region, own in zip(layout.regions, lines, strict=True)
    )
    return Page(layout.number, layout.width, layout.height, layout.dpi, layout.rotation, layout.skew, blocks)


def _words(
    layout: Layout, line: LineImage, slots: Sequence[FilledSlot], verdicts: Sequence[Verdict]
) -> Iterator[Word]:
    ink = ink_mask(line.image).view(np.uint8)
    ends = itertools.accumulate(verdict.slots for verdict in verdicts)
    groups = [slots[end - verdict.slots : end] for verdict, end in zip(verdicts, ends, strict=True)]
    texts = _repunctuated([verdict.text for verdict in verdicts], [group[0].span for group in groups])
    for verdict, taken, chosen in zip(verdicts, groups, texts, strict=True):
        left, right = min(slot.span[0] for slot in taken), max(slot.span[1] for slot in taken)
        readings, parts = _readings(taken), chosen.replace(*_BLESSING).split()
        for text, (start, end) in zip(parts, _shares(parts, left, right), strict=True):
            x, y, width, height = cv2.boundingRect(ink[:, start:end]) if end > start else (0, 0, 0, 0)
            box = (
                Box(start + x, y, start + x + width, y + height)
                if width
                else Box(start, 0, end + 1, len(ink))
            )
            # The alternatives to a split stand for the whole slot, and so for neither half.
            alternatives = verdict.alternatives if len(parts) == 1 else ()
            confidence = round(verdict.confidence, 4)
            yield Word(
                text,
                on_page(layout, line, box),
                confidence,
                verdict.reason,
                readings,
                alternatives,
                verdict.flags,
            )


def _repunctuated(texts: list[str], spans: list[Span]) -> list[str]:
    """In a Latin phrase, a mark at a word's right may follow that word or open the whole phrase."""
    start = 0
    for end in range(1, len(texts) + 1):
        if end == len(texts) or spans[end] < spans[end - 1]:
            if end - start > 1:
                printed = " ".join(map(to_print_order, reversed(texts[start:end])))
                if len(words := to_logical_order(printed).split(" ")) == end - start:
                    texts[start:end] = words
            start = end
    return texts


def _shares(parts: Sequence[str], left: int, right: int) -> Iterator[Span]:
    """The columns divided from right to left in proportion to the words' lengths."""
    letters, used = sum(map(len, parts)), 0
    for part in parts:
        yield right - (right - left) * (used + len(part)) // letters, right - (right - left) * used // letters
        used += len(part)


def _readings(slots: Sequence[FilledSlot]) -> tuple[Reading, ...]:
    """One for each source that read all of these slots."""
    by_source = [{reading.source: reading for reading in slot.readings} for slot in slots]
    return tuple(
        Reading(
            source,
            " ".join(slot[source].text for slot in by_source).strip(),
            min(slot[source].confidence for slot in by_source),
        )
        for source in by_source[0]
        if all(source in slot for slot in by_source)
    )


def on_page(layout: Layout, line: LineImage, box: Box) -> Box:
    a, b, c, d, e, f = line.to_page
    corners = [(x, y) for x in (box.left, box.right) for y in (box.top, box.bottom)]
    xs, ys = [a * x + b * y + c for x, y in corners], [d * x + e * y + f for x, y in corners]
    left = min(max(math.floor(min(xs)), 0), layout.width - 1)
    top = min(max(math.floor(min(ys)), 0), layout.height - 1)
    right = max(min(math.ceil(max(xs)), layout.width), left + 1)
    return Box(left, top, right, max(min(math.ceil(max(ys)), layout.height), top + 1))


def _digit_set(text: str) -> dict[int, int]:
    """Persian and Arabic digits differ only in 4, 5 and 6, so those decide for the whole page."""
    persian, arabic = sum(map(text.count, "۴۵۶")), sum(map(text.count, "٤٥٦"))
    return _TO_PERSIAN if persian > arabic else _TO_ARABIC


def _in_digits(word: Word, digits: dict[int, int]) -> Word:
    if word.text.translate(digits) == word.text:
        return word
    others = tuple(Alternative(other.text.translate(digits), other.confidence) for other in word.alternatives)
    return replace(word, text=word.text.translate(digits), alternatives=others)

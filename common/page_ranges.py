"""Which pages of a file to read, as in 1-3,7,10-."""

import itertools
import re
import sys
from collections.abc import Iterator

from warraq.common.errors import InputError, SettingError

_RANGE = re.compile(r"(\d{1,9})?(?:([-–])(\d{1,9})?)?")
_OPEN = sys.maxsize


def normalised(text: str) -> str | None:
    """One form for one choice of pages: rising, without overlaps, and None for all of them."""
    ranges = _ranges(text)
    parts = (f"{r.start}" + ("-" if r.stop == _OPEN else f"-{r.stop - 1}" * (len(r) > 1)) for r in ranges)
    return None if ranges == [range(1, _OPEN)] else ",".join(parts)


def page_numbers(pages: str | None) -> Iterator[int]:
    """Endless, if the last range is open."""
    return itertools.chain(*_ranges(pages or "1-"))


def chosen_pages(pages: str | None, count: int, name: str) -> list[int]:
    """A range may run past the end of the file, so that one choice serves a folder of them."""
    if chosen := list(itertools.takewhile(lambda number: number <= count, page_numbers(pages))):
        return chosen
    raise InputError(f"{name}: has none of the pages {pages}; its pages are 1 to {count}")


def _ranges(text: str) -> list[range]:
    found = []
    for part in re.split("[,،]", "".join(text.split())):
        match = _RANGE.fullmatch(part)
        first, last = (match[1], match[3] if match[2] else match[1]) if match else (None, None)
        if (
            not (first or last)
            or not (own := range(int(first or 1), int(last) + 1 if last else _OPEN))
            or not own.start
        ):
            raise SettingError(
                f"pages cannot be {text[:80]!r}; give numbers from 1 and rising ranges, as in 1-3,7,10-"
            )
        found.append(own)
    merged: list[range] = []
    for own in sorted(found, key=lambda own: own.start):
        if merged and own.start <= merged[-1].stop:
            own = range(merged[-1].start, max(own.stop, merged.pop().stop))
        merged.append(own)
    return merged

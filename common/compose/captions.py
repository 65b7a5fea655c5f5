"""Pictures with their captions."""

from collections.abc import Sequence

from warraq.common.compose.drafts import Part
from warraq.common.compose.wording import caption_of

_MOST_CAPTION_LINES = 2


def attach_captions(parts: Sequence[Part]) -> list[Part]:
    """A caption belongs to the picture above it, or else to the one under it. A table's stays a paragraph."""
    taken = set()
    for step in (1, -1):
        for place, part in enumerate(parts):
            if not (part.picture or part.table) or part.caption or not 0 <= place + step < len(parts):
                continue
            other = parts[place + step]
            if other not in taken and _is_caption(other, part):
                other.kind = "caption"
                if part.picture:
                    part.caption, other.is_centred = other, True
                    taken.add(other)
    return [part for part in parts if part not in taken]


def _is_caption(part: Part, of: Part) -> bool:
    if part.kind not in ("caption", "text") or abs(part.page - of.page) > 1:
        return False
    named = caption_of(part.text)
    if part.kind == "caption":
        return named == of.kind or (part.page == of.page and named is None)
    return named == of.kind and not part.is_reviewed and len(part.lines) <= _MOST_CAPTION_LINES

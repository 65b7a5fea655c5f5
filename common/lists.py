"""The markers of list items."""

import re

from warraq.common.alphabet import BULLETS

PLAIN_BULLETS = "•◦■-–—*"
"""These say nothing but that an item starts."""
_COUNTER = r"(?:\d{1,3}|[أابجدوزحطي]|هـ?|[A-Za-z]|[ivx]{2,4})"
_MARKER = re.compile(
    rf"(?:[{BULLETS}*–—-]|\({_COUNTER}\)|{_COUNTER}(?:[.)]| ?[-–])"
    rf"|\d{{1,2}}(?:[.-]\d{{1,2}}){{1,3}}\.?)(?= \S)"
    r"|\d{1,2}[-.)](?=[^\W\d])|[•◦■]"
)


def marker_of(text: str) -> str:
    """The bullet, number or letter with which a line starts, if it may be a list's."""
    found = _MARKER.match(text)
    return found[0] if found else ""

"""Settle look-alikes by their company: a number keeps to one set of digits, a Latin word to one case."""

import re

from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.common.lattice import Lattice

_TO_WESTERN = str.maketrans(ARABIC_DIGITS, WESTERN_DIGITS)
_TO_ARABIC = str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS)
_RUN = re.compile(r"[A-Za-z]{2,}|\d+(?:[.,:/]\d+)*")
# Mixed case is real in "McDonald" and "PhD", but there the image leaves no doubt.
_MIXED_COST = 7.0


def consistent(text: str, lattice: Lattice) -> str:
    for run in _RUN.finditer(text):
        found = run[0]
        if found.isalpha():
            forms = [found.lower(), found.title(), found.upper()]
        else:
            forms = [found.translate(_TO_ARABIC), found.translate(_TO_WESTERN)]
        if found not in forms:
            best = max((text[: run.start()] + form + text[run.end() :] for form in forms), key=lattice.score)
            if lattice.score(best) > lattice.score(text) - _MIXED_COST:
                text = best
    return text

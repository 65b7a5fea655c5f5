"""Settle look-alikes by their company: a number keeps to one set of digits, a Latin word to one case."""

import re
from collections.abc import Iterable

from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.common.lattice import Lattice
from warraq.common.order import turned

_TO_WESTERN = str.maketrans(ARABIC_DIGITS, WESTERN_DIGITS)
_TO_ARABIC = str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS)
_AS_DIGITS = str.maketrans("اIlVvAOo", "١١١٧٧٨٥٥")
_AS_LETTERS = str.maketrans("١٧٨٥", "IVAo")
_MIXED_SCRIPTS = re.compile(r"[٠-٩][A-Za-z]|[A-Za-z][٠-٩]|[٠-٩]ا(?![ء-ي])|(?<![ء-ي])ا[٠-٩]")
_AS_WESTERN_DIGITS = str.maketrans("IlOo", "1100")
_LETTER_IN_NUMBER = re.compile(r"(?=.*[0-9])(?=.*[IlOo])[0-9IlOo.,:/%()$€£-]+")
_RUN = re.compile(r"[A-Za-z]{2,}|\d+(?:[.,:/٫٬]\d+)*")
_SLIPS = (
    (re.compile(r"(,[٠-٩]{3})٫(?=[٠-٩]{3}\b)"), r"\1,"),
    (re.compile(r"\bWww(?=\.)"), "www"),
)
# Mixed case is real in "McDonald" and "PhD", but there the image leaves no doubt.
_MIXED_COST = 7.0


def consistent(text: str, lattice: Lattice) -> str:
    for slip, mended in _SLIPS:
        if slip.search(text):
            text = _if_plausible([slip.sub(mended, text)], text, lattice)
    if _LETTER_IN_NUMBER.fullmatch(text):
        text = _if_plausible([text.translate(_AS_WESTERN_DIGITS)], text, lattice)
    return _in_one_form(_in_one_script(text, lattice), lattice)


def _in_one_script(text: str, lattice: Lattice) -> str:
    """Arabic-Indic digits touch Latin letters, or an alef, only where one was taken for the other."""
    if not _MIXED_SCRIPTS.search(text):
        return text
    # In print order, since a changed letter moves the bounds of the left-to-right run.
    forms = (turned(turned(text).translate(table)) for table in (_AS_DIGITS, _AS_LETTERS))
    return _if_plausible((form for form in forms if not _MIXED_SCRIPTS.search(form)), text, lattice)


def _in_one_form(text: str, lattice: Lattice) -> str:
    for run in _RUN.finditer(text):
        found = run[0]
        if found.isalpha():
            forms = [found.lower(), found.title(), found.upper()]
        else:
            forms = [found.translate(_TO_ARABIC), found.translate(_TO_WESTERN)]
        if found not in forms:
            before, after = text[: run.start()], text[run.end() :]
            text = _if_plausible((before + form + after for form in forms), text, lattice)
    return text


def _if_plausible(forms: Iterable[str], text: str, lattice: Lattice) -> str:
    """The likeliest of the unmixed forms, unless the image clearly shows the mixed text."""
    best = max(forms, key=lattice.score, default=text)
    return best if lattice.score(best) > lattice.score(text) - _MIXED_COST else text

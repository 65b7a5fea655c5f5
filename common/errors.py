"""Every failure that a user can act on, with the exit status it maps to.

A message is one line: what failed (with the file's name), why, and what to do about it.
"""

from collections.abc import Mapping


class WarraqError(Exception):
    """The base of every error that Warraq raises on purpose."""

    exit_status = 1


class SettingError(WarraqError):
    """An option or a WARRAQ_* variable has a value that cannot be used."""

    exit_status = 2


class InputError(WarraqError):
    """A file is missing, damaged, of an unknown kind or over a limit."""

    exit_status = 3


class ModelError(WarraqError):
    """A model, a font or Tesseract's data is missing or unusable."""

    exit_status = 4


class ServiceError(WarraqError):
    """Redis or the store cannot be reached, or refuses the work."""

    exit_status = 5


class OutputError(WarraqError):
    """A result cannot be written."""

    exit_status = 6


class NoTableError(InputError):
    """A format that holds only tables was asked of a document without any."""


def unread_warning(name: str, places: Mapping[int, int]) -> str | None:
    """One line for a file, from how many places on each of its pages look like text and gave none."""
    pages = [str(number) for number, count in sorted(places.items()) if count]
    if not pages:
        return None
    total, listed = sum(places.values()), ", ".join(pages[:10]) + ", ..." * (len(pages) > 10)
    what = "1 place looks" if total == 1 else f"{total} places look"
    return f"{name}: {what} like text but gave none, on page {listed}; see `unread` in its JSON"


def one_line(message: str) -> str:
    """Escape what would break a line or drive a terminal; file names can hold anything."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)

"""From the files and folders that a user names to scans, each with an output name of its own."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from warraq.common.errors import InputError
from warraq.common.inputs.kinds import HEAD, SUFFIXES, kind_of
from warraq.common.inputs.opening import open_source, unreadable

STDIN = Path("-")

_LONGEST_STEM = 230
"""In bytes; file systems allow a name 255, and a suffix is still to come."""
_PAGE_FILE = re.compile(r"\.p\d{4,}$")
"""How the PAGE files of a multi-page document end; no other stem may."""


@dataclass(frozen=True)
class Input:
    path: Path
    stem: str
    """Its outputs' path in the output folder, without a suffix. It holds "/" for a file in a subfolder."""
    error: str | None = None
    """Why a folder gave no scans."""


def find_inputs(paths: Iterable[str | Path], skip: Iterable[Path] = ()) -> list[Input]:
    """The files named, whatever they hold, and the scans in the folders named, each once.

    Folders are searched to any depth, in natural order, but for hidden entries and the subfolders in `skip`.
    """
    skipped = {os.path.realpath(folder) for folder in skip}
    found: dict[tuple[str, str], Input] = {}
    for path in map(Path, paths):
        if path != STDIN and _is_folder(path):
            inputs = list(_search(path, path, set(skipped)))
            inputs = inputs or [Input(path, path.name, f"{path}: the folder holds no images or PDFs")]
        else:
            inputs = [Input(path, "stdin" if path == STDIN else path.name)]
        for item in inputs:
            found.setdefault((os.path.realpath(item.path.parent), item.path.name), item)
    return _with_distinct_stems(list(found.values()))


def _search(folder: Path, root: Path, visited: set[str]) -> Iterator[Input]:
    visited.add(os.path.realpath(folder))
    try:
        paths = list(folder.iterdir())
    except OSError as error:
        yield Input(folder, folder.name, str(unreadable(str(folder), error)))
        return
    for path in sorted(paths, key=lambda path: (_natural(path.name), path.name)):
        if path.name.startswith("."):
            continue
        if _is_folder(path):
            if os.path.realpath(path) not in visited:
                yield from _search(path, root, visited)
        # A file named as a scan is taken whatever it holds, so that a damaged one is reported.
        elif path.suffix.lower() in SUFFIXES or _holds_scan(path):
            yield Input(path, path.relative_to(root).as_posix())


def _natural(name: str) -> list[str | int]:
    """Page 2 before page 10, in Western or Arabic digits."""
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(re.split(r"(\d+)", name))]


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _holds_scan(path: Path) -> bool:
    try:
        with open_source(path, path.name) as file:
            return kind_of(file.read(HEAD)) is not None
    except (InputError, OSError):
        return False


def _with_distinct_stems(inputs: list[Input]) -> list[Input]:
    """Equal stems keep their extension, then gain their folder's name, then a number."""
    stems = [_without_suffix(item.stem) for item in inputs]
    for longer in (
        [item.stem for item in inputs],
        [f"{_folder_above(item)}/{item.stem}".lstrip("/") for item in inputs],
    ):
        counts = Counter(map(_folded, stems))
        stems = [new if counts[_folded(old)] > 1 else old for old, new in zip(stems, longer, strict=True)]
    taken: set[str] = set()
    distinct = []
    for item, wanted in zip(inputs, map(_short_enough, stems), strict=True):
        stem, copy = wanted, 1
        while _folded(stem) in taken or _PAGE_FILE.search(_folded(stem)):
            copy += 1
            stem = f"{wanted}-{copy}"
        taken.add(_folded(stem))
        distinct.append(Input(item.path, stem, item.error))
    return distinct


def _without_suffix(name: str) -> str:
    """The end of "minutes 3.1994" is no extension."""
    return re.sub(r"(?<=[^/])\.[A-Za-z][A-Za-z0-9]{0,4}$", "", name)


def _folder_above(item: Input) -> str:
    return (
        Path(os.path.realpath(item.path.absolute().parents[item.stem.count("/")])).name if item.stem else ""
    )


def _folded(stem: str) -> str:
    """Names that macOS and Windows take for the same."""
    return unicodedata.normalize("NFC", stem).casefold()


def _short_enough(stem: str) -> str:
    folder, slash, name = stem.rpartition("/")
    encoded = os.fsencode(name)
    if len(encoded) <= _LONGEST_STEM:
        return stem
    start = encoded[: _LONGEST_STEM - 9].decode(errors="ignore")
    return f"{folder}{slash}{start}-{hashlib.sha256(encoded).hexdigest()[:8]}"

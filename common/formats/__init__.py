"""Every output format, rendered from the page document."""

import importlib
import io
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple, get_args

from warraq.common.document import Document
from warraq.common.errors import NoTableError, OutputError, SettingError, one_line
from warraq.common.files import replacing, unwritable
from warraq.common.formats.contents import DEFAULT_WRITER_OPTIONS, Contents, WriterOptions

log = logging.getLogger(__name__)

_HasImages = Literal["never", "when flowing", "always"]


class Format(NamedTuple):
    suffix: str
    media_type: str
    has_images: _HasImages = "never"
    tables_only: bool = False
    is_binary: bool = False

    def shows_scan(self, options: WriterOptions) -> bool:
        """Whether it takes the pages' images, or the pictures in them, from the original."""
        return self.has_images == "always" or (self.has_images == "when flowing" and options.flow)


_OFFICE = "application/vnd.openxmlformats-officedocument"
FORMATS: Mapping[str, Format] = {
    "txt": Format(".txt", "text/plain; charset=utf-8"),
    "json": Format(".json", "application/json"),
    "jsonl": Format(".jsonl", "application/x-ndjson"),
    "hocr": Format(".hocr", "text/vnd.hocr+html; charset=utf-8"),
    "alto": Format(".alto.xml", "application/alto+xml"),
    "page": Format(".page.xml", "application/vnd.prima.page+xml"),
    "pdf": Format(".pdf", "application/pdf", "always", is_binary=True),
    "pdfa": Format(".pdfa.pdf", "application/pdf", "always", is_binary=True),
    "md": Format(".md", "text/markdown; charset=utf-8", "when flowing"),
    "html": Format(".html", "text/html; charset=utf-8", "always"),
    "docx": Format(".docx", f"{_OFFICE}.wordprocessingml.document", "always", is_binary=True),
    "epub": Format(".epub", "application/epub+zip", "always", is_binary=True),
    "xlsx": Format(".xlsx", f"{_OFFICE}.spreadsheetml.sheet", tables_only=True, is_binary=True),
    "csv": Format(".csv", "text/csv; charset=utf-8", tables_only=True),
}
JOINABLE = ("txt", "json", "jsonl")
"""The formats in which several documents can follow each other in one stream."""


def render(
    document: Document,
    format: str,
    original: Path | bytes | None = None,
    page: int | None = None,
    *,
    options: WriterOptions = DEFAULT_WRITER_OPTIONS,
) -> bytes:
    """The document, or only the page with that number, in one of FORMATS.

    "pdf" needs the `original` scan. "page" holds one page, so it needs `page` if there are several.
    """
    contents = Contents.of(document, original, options)
    if page is not None:
        chosen = [candidate for candidate in document.pages if candidate.number == page]
        if not chosen:
            raise SettingError(f"{document.name}: there is no page {page} among its {len(document.pages)}")
        contents = replace(contents, pages=chosen)
    out = io.BytesIO()
    write(contents, format, out)
    for notice in contents.notices:
        log.warning("%s", one_line(notice))
    return out.getvalue()


def write(contents: Contents, format: str, out: BinaryIO) -> None:
    """Unless the document flows, this holds one page at a time."""
    check_format(format)
    # Each format is a module with a `write`; only the one that is asked for loads its libraries.
    importlib.import_module(f"{__name__}.{format}").write(contents, out)


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise SettingError(f"format cannot be {format!r}; choose from {', '.join(FORMATS)}")


def in_writing_order(formats: Iterable[str]) -> list[str]:
    """Some can fail for the scan's sake or for want of a table, and the text must not be lost with them."""
    risks = get_args(_HasImages)
    return sorted(
        formats, key=lambda name: (risks.index(FORMATS[name].has_images), FORMATS[name].tables_only)
    )


def output_paths(path: Path, format: str, numbers: Sequence[int]) -> list[Path]:
    """What `save` writes. A PAGE file holds one page: book.page.xml becomes book.p0001.page.xml, and on."""
    if format != "page" or len(numbers) == 1:
        return [path]
    suffix = FORMATS[format].suffix if path.name.endswith(FORMATS[format].suffix) else path.suffix
    stem = path.name.removesuffix(suffix)
    return [path.with_name(f"{stem}.p{number:04}{suffix}") for number in numbers]


def save(contents: Contents, format: str, path: Path) -> list[Path]:
    """Write the files of one format, each whole or not at all."""
    paths = output_paths(path, format, contents.numbers)
    for index, target in enumerate(paths):
        part = contents if len(paths) == 1 else replace(contents, pages=[contents.pages[index]])
        try:
            if isinstance(contents.original, Path) and _same_file(target, contents.original):
                raise OutputError(f"{target}: this is the scan itself; write to another folder")
            with replacing(target) as temporary, temporary.open("wb") as out:
                write(part, format, out)
        except OSError as error:
            raise unwritable(target, error) from error
    return paths


def save_all(contents: Contents, targets: Iterable[tuple[str, Path]]) -> list[str]:
    """Write each format to its path. Gives the notices for the user."""
    paths = dict(targets)
    passed_over = save_each(list(paths), lambda format: save(contents, format, paths[format]))
    return contents.notices + passed_over


def save_each(formats: Sequence[str], save_one: Callable[[str], object]) -> list[str]:
    """Beside other formats, a missing table only gives a notice."""
    notices = []
    for format in in_writing_order(formats):
        try:
            save_one(format)
        except NoTableError as error:
            if all(FORMATS[other].tables_only for other in formats):
                raise
            notices.append(str(error))
    return notices


def _same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)

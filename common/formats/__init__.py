"""Every output format, rendered from the page document."""

import importlib
import io
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from warraq.common.document import Document
from warraq.common.errors import OutputError, SettingError
from warraq.common.files import replacing, unwritable
from warraq.common.formats.contents import Contents


class Format(NamedTuple):
    suffix: str
    media_type: str


FORMATS: Mapping[str, Format] = {
    "txt": Format(".txt", "text/plain; charset=utf-8"),
    "json": Format(".json", "application/json"),
    "jsonl": Format(".jsonl", "application/x-ndjson"),
    "hocr": Format(".hocr", "text/vnd.hocr+html; charset=utf-8"),
    "alto": Format(".alto.xml", "application/alto+xml"),
    "page": Format(".page.xml", "application/vnd.prima.page+xml"),
    "pdf": Format(".pdf", "application/pdf"),
}
JOINABLE = ("txt", "json", "jsonl")
"""The formats in which several documents can follow each other in one stream."""


def render(
    document: Document, format: str, original: Path | bytes | None = None, page: int | None = None
) -> bytes:
    """The document, or only the page with that number, in one of FORMATS.

    "pdf" needs the `original` scan. "page" holds one page, so it needs `page` if there are several.
    """
    contents = Contents.of(document, original)
    if page is not None:
        chosen = [candidate for candidate in document.pages if candidate.number == page]
        if not chosen:
            raise SettingError(f"{document.name}: there is no page {page}; it has {len(document.pages)}")
        contents = replace(contents, pages=chosen)
    out = io.BytesIO()
    write(contents, format, out)
    return out.getvalue()


def write(contents: Contents, format: str, out: BinaryIO) -> None:
    """Write page after page, holding one at a time."""
    check_format(format)
    # Each format is a module with a `write`; only the one that is asked for loads its libraries.
    importlib.import_module(f"{__name__}.{format}").write(contents, out)


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise SettingError(f"format cannot be {format!r}; choose from {', '.join(FORMATS)}")


def in_writing_order(formats: Iterable[str]) -> list[str]:
    """A PDF can fail for its scan's sake, and the text must not be lost with it."""
    return sorted(formats, key=lambda format: format == "pdf")


def output_paths(path: Path, format: str, pages: int) -> list[Path]:
    """What `save` writes. A PAGE file holds one page: book.page.xml becomes book.p0001.page.xml, and on."""
    if format != "page" or pages == 1:
        return [path]
    suffix = FORMATS[format].suffix if path.name.endswith(FORMATS[format].suffix) else path.suffix
    stem = path.name.removesuffix(suffix)
    return [path.with_name(f"{stem}.p{number:04}{suffix}") for number in range(1, pages + 1)]


def save(contents: Contents, format: str, path: Path) -> list[Path]:
    """Write the files of one format, each whole or not at all."""
    paths = output_paths(path, format, len(contents.pages))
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


def _same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)

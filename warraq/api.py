"""The Python API. Import its names from `warraq`."""

import io
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias, cast

import numpy as np
import numpy.typing as npt
from PIL import Image

from warraq.adaptation import Chosen, adapted, check_adaptable
from warraq.common import formats
from warraq.common.document import Document, Page
from warraq.common.errors import ModelError, SettingError, WarraqError, one_line, unread_warning
from warraq.common.formats.contents import DEFAULT_CSV_SEPARATOR, Contents, WriterOptions
from warraq.common.inputs import DEFAULT_LIMITS, Limits
from warraq.common.inputs.limits import check_bytes
from warraq.common.inputs.pillow_guard import guarded
from warraq.common.inputs.pixels import from_array, to_scan
from warraq.common.options import Options
from warraq.common.page_ranges import chosen_pages
from warraq.common.stages import Scan
from warraq.workers import local
from warraq.workers.processes import Pool

log = logging.getLogger(__name__)

ScanSource: TypeAlias = (
    str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO | Image.Image | npt.NDArray[Any]
)


def ocr(
    source: ScanSource,
    options: Options | None = None,
    *,
    name: str | None = None,
    jobs: int = 1,
    limits: Limits = DEFAULT_LIMITS,
) -> Document:
    """Read a scan: a path, a file's bytes, an open binary file, a PIL image, or a grey or RGB(A) array.

    Without `options`, the WARRAQ_* variables apply. With one job, all runs in this process; with more, in
    processes that end with the call. A page that fails has its `error` set; if all fail, the error is raised.
    """
    options, name = options or Options.from_environment(), name or _name_of(source)
    pages, errors = [], []
    for page, error in _read(source, options, name, jobs, limits):
        pages.append(page)
        errors += [error] if error else []
    if len(errors) == len(pages):
        raise errors[0]
    for error in errors:
        log.warning("%s", one_line(str(error)))
    for page in pages:
        for sentence in page.warnings:
            log.warning("%s", one_line(f"{name}, page {page.number}: {sentence}"))
    if warning := unread_warning(name, {page.number: len(page.unread) for page in pages}):
        log.warning("%s", one_line(warning))
    return Document(local.printable(Path(name).name), options.profile, tuple(pages))


def ocr_pages(
    source: ScanSource,
    options: Options | None = None,
    *,
    name: str | None = None,
    jobs: int = 1,
    limits: Limits = DEFAULT_LIMITS,
) -> Iterator[Page]:
    """As `ocr`, but yield each page as it is ready, keeping none. A page that fails has its `error` set."""
    for page, _ in _read(
        source, options or Options.from_environment(), name or _name_of(source), jobs, limits
    ):
        yield page


def adapt(
    sources: Iterable[ScanSource],
    folder: str | os.PathLike[str],
    options: Options | None = None,
    *,
    jobs: int = 1,
    limits: Limits = DEFAULT_LIMITS,
) -> Options:
    """Train the reader on a sample of these scans, with no transcription, and save the model in `folder`.

    Gives the options that read with it. This takes minutes; after a stop, the same call goes on.
    """
    options = options or Options.from_environment()
    check_adaptable(options)
    is_single = isinstance(sources, str | bytes | os.PathLike | Image.Image | np.ndarray | io.IOBase)
    pages: list[Chosen] = []
    with tempfile.TemporaryDirectory(prefix="warraq-") as scratch, Pool(max(jobs, 1)) as pool:
        for source in [cast(ScanSource, sources)] if is_single else sources:
            name = _name_of(source)
            content = _file_of(source, name, limits)
            if isinstance(content, bytes):
                (copy := Path(scratch, str(len(pages)))).write_bytes(content)
                content = copy
            file = local.InputFile(content, name, limits)
            pages += [(file, number) for number in chosen_pages(options.pages, local.count_pages(file), name)]
        return adapted(pages, local.check(options), Path(folder), pool, log.info)


def render(
    document: Document,
    format: str,
    *,
    original: ScanSource | None = None,
    page: int | None = None,
    csv_separator: str = DEFAULT_CSV_SEPARATOR,
    flow: bool = False,
    show_doubt: bool = False,
) -> bytes:
    """The document, or the page with that number, in a format such as txt, md, docx, xlsx, alto or pdf.

    A PDF is made from the `original` that was read, and the pictures of other formats come from it. A PAGE
    file holds one page. `csv_separator` is "comma", "semicolon" or "tab". With `flow`, the pages become one
    document with linked footnotes. `show_doubt` marks doubtful words and the places that were not read.
    """
    options = WriterOptions(csv_separator, flow, show_doubt)
    return formats.render(
        document, format, _original(original, format, document.name, options), page, options=options
    )


def save(
    document: Document,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    original: ScanSource | None = None,
    csv_separator: str = DEFAULT_CSV_SEPARATOR,
    flow: bool = False,
    show_doubt: bool = False,
) -> list[Path]:
    """Write the document in the format that the path's suffix names, and return the files written.

    There are several only for PAGE, which holds one page a file. The options are those of `render`.
    """
    path = Path(path)
    suffixes = {known.suffix: name for name, known in formats.FORMATS.items()}
    format = format or suffixes.get(max(filter(path.name.lower().endswith, suffixes), key=len, default=""))
    if format is None:
        raise SettingError(f"{path}: give a format, or a name that ends in one of {', '.join(suffixes)}")
    formats.check_format(format)
    options = WriterOptions(csv_separator, flow, show_doubt)
    contents = Contents.of(document, _original(original, format, document.name, options), options)
    paths = formats.save(contents, format, path)
    for notice in contents.notices:
        log.warning("%s", one_line(notice))
    return paths


def correct(text: str, options: Options | None = None) -> str:
    """Correct the misread words in any OCR engine's text, leaving all else exactly as it is."""
    from warraq.workers.voting.correction.text import correct_text

    return correct_text(text, options or Options.from_environment())


def _read(
    source: ScanSource, options: Options, name: str, jobs: int, limits: Limits
) -> Iterator[tuple[Page, WarraqError | None]]:
    if jobs < 1:
        raise SettingError(f"jobs cannot be {jobs}; give 1 or more")
    if isinstance(source, Image.Image | np.ndarray):
        scan = _scan_of(source, name, limits)
        chosen_pages(options.pages, 1, name)
        yield local.read_scan(scan, local.check(options), helpers=jobs - 1), None
        return
    file = local.InputFile(_content_of(source, name, limits), name, limits)
    count = local.count_pages(file)
    numbers = chosen_pages(options.pages, count, name)
    results = _read_here if jobs == 1 or len(numbers) == 1 else _read_in_pool
    for number, page in zip(numbers, results(file, numbers, options, jobs), strict=True):
        yield local.failure(page, name, number, count) if isinstance(page, WarraqError) else (page, None)


def _read_here(
    file: local.InputFile, numbers: list[int], options: Options, jobs: int
) -> Iterator[Page | WarraqError]:
    options = local.check(options)
    for number in numbers:
        try:
            yield local.read_page(local.PageTask(file, number, options, helpers=jobs - 1))
        except ModelError:
            raise
        except WarraqError as error:
            yield error


def _read_in_pool(
    file: local.InputFile, numbers: list[int], options: Options, jobs: int
) -> Iterator[Page | WarraqError]:
    with ExitStack() as stack:
        if isinstance(file.content, bytes):
            # Otherwise the whole file would be sent along with every page.
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="warraq-"))) / "scan"
            copy.write_bytes(file.content)
            file = replace(file, content=copy)
        pool = stack.enter_context(Pool(jobs))
        options = pool.submit(local.check, options).result()
        tasks = (local.PageTask(file, number, options) for number in numbers)
        yield from local.read_pages(pool, tasks, len(numbers))


def _name_of(source: ScanSource) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None) or getattr(source, "filename", None)
    return name if isinstance(name, str) and name else "scan"


def _content_of(source: object, name: str, limits: Limits) -> Path | bytes:
    if isinstance(source, str | os.PathLike):
        return Path(source).absolute()
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise TypeError(
            f"expected a path, bytes, a binary file, an image or an array, not {type(source).__name__}"
        )
    content = io.BytesIO()
    while chunk := source.read(1 << 20):
        check_bytes(content.tell() + len(chunk), limits, name)
        content.write(chunk)
    return content.getvalue()


def _scan_of(source: Image.Image | npt.NDArray[Any], name: str, limits: Limits) -> Scan:
    with guarded(name):
        return to_scan(
            source if isinstance(source, Image.Image) else from_array(source, name), 1, limits, name
        )


def _original(
    source: ScanSource | None, format: str, name: str, options: WriterOptions
) -> Path | bytes | None:
    if source is None or format not in formats.FORMATS or not formats.FORMATS[format].shows_scan(options):
        return None
    return _file_of(source, name, DEFAULT_LIMITS)


def _file_of(source: ScanSource, name: str, limits: Limits) -> Path | bytes:
    if not isinstance(source, Image.Image | np.ndarray):
        if hasattr(source, "seekable") and source.seekable():
            source.seek(0)  # type: ignore[union-attr]  # Reading it for `ocr` left it at its end.
        return _content_of(source, name, limits)
    scan, file = _scan_of(source, name, limits), io.BytesIO()
    resolution = {"dpi": (scan.dpi, scan.dpi)} if scan.dpi else {}
    Image.fromarray(scan.pixels).save(file, "TIFF", **resolution)
    return file.getvalue()

"""`warraq ocr`."""

import signal
import sys
from pathlib import Path

import click

from warraq.cli.flags import reading_options, setting
from warraq.common.errors import SettingError
from warraq.common.formats import FORMATS, check_format
from warraq.common.formats.contents import CSV_SEPARATORS, DEFAULT_CSV_SEPARATOR, WriterOptions
from warraq.common.inputs import DEFAULT_LIMITS, Limits
from warraq.common.options import Options

_FOLDER = {"type": click.Path(path_type=Path), "metavar": "DIR"}
_COUNT = {"type": click.IntRange(1), "metavar": "N"}


@click.command()
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@setting("-o", "--output", **_FOLDER, help="Write files here, instead of to standard output.")
@setting("-f", "--format", "formats", default="txt", metavar="LIST", help=f"Any of {', '.join(FORMATS)}.")
@setting(
    "--csv-separator",
    default=DEFAULT_CSV_SEPARATOR,
    metavar=f"[{'|'.join(CSV_SEPARATORS)}]",
    help="Excel with Arabic regional settings expects a semicolon.",
)
@setting("--flow", is_flag=True, help="Write one document: pages joined, footnotes linked, no running heads.")
@setting("--show-doubt", is_flag=True, help="Mark doubtful words, and the places that were not read.")
@setting("-j", "--jobs", **_COUNT, show_default="all cores", help="How many processes read.")
@setting("--resume", is_flag=True, help="Skip the files and pages that an earlier run finished in DIR.")
@setting("--progress/--no-progress", default=None, show_default="on a terminal", help="Show a progress bar.")
@setting("--debug", **_FOLDER, help="Draw each page's preparation and layout into this folder.")
@setting("--adapt", is_flag=True, help="First train the reader on a sample of these scans. Takes minutes.")
@setting("--save-model", **_FOLDER, help="Keep what --adapt learns here, for --model.")
@reading_options()
@setting("--max-pixels", **_COUNT, default=DEFAULT_LIMITS.pixels, help="Refuse a page with more pixels.")
@setting("--max-pages", **_COUNT, default=DEFAULT_LIMITS.pages, help="Refuse a file with more pages.")
@setting("--max-bytes", **_COUNT, default=DEFAULT_LIMITS.bytes, help="Refuse a larger file.")
@setting(
    "--time-limit",
    type=click.FloatRange(0, 1_000_000, min_open=True),
    default=1800,
    metavar="SECONDS",
    help="Give up on a page after this long.",
)
def command(
    inputs: tuple[Path, ...],
    output: Path | None,
    formats: str,
    csv_separator: str,
    flow: bool,
    show_doubt: bool,
    jobs: int | None,
    resume: bool,
    progress: bool | None,
    debug: Path | None,
    adapt: bool,
    save_model: Path | None,
    options: Options,
    max_pixels: int,
    max_pages: int,
    max_bytes: int,
    time_limit: float,
) -> None:
    """Read scans of printed Arabic into text, Word, EPUB, spreadsheets, XML or searchable PDF.

    \b
    warraq ocr page.png                        print the text
    warraq ocr book.pdf -o out -f txt,pdf      write out/book.txt and out/book.pdf
    warraq ocr book.pdf -o out -f docx --flow  one Word document, with real footnotes
    warraq ocr scans/ -o out -f alto --resume  read what is new in a folder

    INPUTS are images, PDFs, folders of them, or - for standard input. A file or page that cannot be read is
    reported, the rest goes on, and the exit status is not 0.
    """
    from warraq.adaptation import check_adaptable
    from warraq.batch import Request, run
    from warraq.workers.processes import usable_cores

    chosen = tuple(dict.fromkeys(filter(None, map(str.strip, formats.lower().split(",")))))
    for format in chosen or (formats,):
        check_format(format)
    writer_options = WriterOptions(csv_separator, flow, show_doubt)
    if not output and resume:
        raise SettingError("--resume looks at what is in the output folder; give -o DIR")
    if not output and FORMATS[chosen[0]].is_binary and len(chosen) == 1 and sys.stdout.isatty():
        raise SettingError(
            f"{chosen[0].upper()} cannot be shown on a terminal; give -o DIR, or redirect it to a file"
        )
    if save_model and not adapt:
        raise SettingError("--save-model keeps what --adapt learns; give that too")
    if adapt:
        check_adaptable(options)
    request = Request(
        options=options,
        formats=chosen,
        output=output,
        jobs=jobs or usable_cores(),
        resume=resume,
        debug=debug,
        limits=Limits(pixels=max_pixels, pages=max_pages, bytes=max_bytes),
        time_limit=time_limit,
        progress=progress,
        adapt=adapt,
        save_model=save_model,
        writer_options=writer_options,
    )
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(run(inputs, request))
    except KeyboardInterrupt:
        click.echo("warraq: interrupted" + "; add --resume to go on from here" * bool(output), err=True)
        sys.exit(128 + signal.SIGINT)
    finally:
        signal.signal(signal.SIGTERM, previous)

"""`warraq correct`"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from warraq.cli.flags import reading_options, setting
from warraq.common.errors import OutputError
from warraq.common.files import replacing, unwritable
from warraq.common.options import Options
from warraq.common.text_files import decode, read_text
from warraq.workers.voting.correction.text import METHODS, Finding, apply, review_text

CHANGES_FORMAT = "warraq.changes"
CHANGES_VERSION = 1


@click.command()
@click.argument("file", type=click.Path(allow_dash=True, readable=False, path_type=Path), default="-")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write the text to this file.")
@setting(
    "--changes",
    type=click.Path(path_type=Path),
    help="Write each changed or flagged word to this file, as JSON Lines.",
)
@setting("--method", type=click.Choice(METHODS), default=METHODS[0], help="How words are corrected.")
@reading_options("lm", "model", "words", "disable")
def command(file: Path, output: Path | None, changes: Path | None, method: str, options: Options) -> None:
    """Correct text from any OCR engine.

    Reads FILE, or standard input, in UTF-8, UTF-16 or an 8-bit Arabic encoding, and writes UTF-8. Spacing,
    line ends, punctuation and the words that need no change stay exactly as they were.
    """
    if changes and changes.resolve() in (file.resolve(), output and output.resolve()):
        raise OutputError(f"{changes}: the list of changes would overwrite the text; give it another name")
    text = decode(sys.stdin.buffer.read(), "standard input") if file == Path("-") else read_text(file)
    findings = list(review_text(text, options, method))
    if changes:
        _save(changes, _changes(text, findings))
    if output:
        _save(output, apply(text, findings))
    else:
        click.echo(apply(text, findings).encode(), nl=False)


def _changes(text: str, findings: Sequence[Finding]) -> str:
    records = (
        {
            "format": CHANGES_FORMAT,
            "version": CHANGES_VERSION,
            "line": finding.line,
            "column": finding.column,
            "original": text[finding.start : finding.end],
            "text": finding.verdict.text,
            "confidence": finding.verdict.confidence,
            "reason": finding.verdict.reason,
            "flags": finding.verdict.flags,
            "alternatives": [
                {"text": a.text, "confidence": a.confidence} for a in finding.verdict.alternatives
            ],
        }
        for finding in findings
    )
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def _save(path: Path, text: str) -> None:
    try:
        if path.exists() and not path.is_file():  # A device or a pipe is written to, never replaced.
            path.write_bytes(text.encode())
            return
        with replacing(path) as temporary:
            temporary.write_bytes(text.encode())
    except OSError as error:
        raise unwritable(path, error) from error

"""How many numbers, dates and Latin words come out exactly, digit set and case included.

python -m ops.exactness TRUTH OUTPUT
"""

import re
from collections import Counter
from pathlib import Path

import click

from warraq.common.text_files import read_text

KINDS = {
    "numbers and dates": re.compile(r"\d+(?:[.,:/-]\d+)*"),
    "Latin words": re.compile(r"[A-Za-zé]+(?:[.@&'][A-Za-z]+)*"),
}
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command(help=__doc__)
@click.argument("truth", type=_FOLDER)
@click.argument("output", type=_FOLDER)
def main(truth: Path, output: Path) -> None:
    pages = [
        (read_text(path), read_text(output / path.name.replace(".gt.txt", ".txt")))
        for path in sorted(truth.glob("*.gt.txt"))
    ]
    for kind, pattern in KINDS.items():
        total = sum(len(pattern.findall(true)) for true, _ in pages)
        missed = [Counter(pattern.findall(true)) - Counter(pattern.findall(read)) for true, read in pages]
        lost = [token for page in missed for token in page.elements()]
        click.echo(f"{kind}: {total - len(lost)} of {total} exact, {1 - len(lost) / max(total, 1):.1%}")
        click.echo(f"  missed: {' '.join(lost)}")


if __name__ == "__main__":
    main()

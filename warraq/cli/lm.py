"""`warraq lm build`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

from warraq.cli.flags import setting

FILE = click.Path(path_type=Path)


@click.group("lm")
def command() -> None:
    """Build a language model from your own text."""


@command.command()
@click.argument("corpus", nargs=-1, required=True, type=FILE)
@click.option("-o", "--output", required=True, type=FILE, help="The model file to write.")
@setting("--extend", is_flag=True, help="Add the corpus to the default model, instead of starting empty.")
@setting("--base", type=FILE, help="Add the corpus to this model instead.")
@setting("--min-count", type=click.IntRange(1), default=1, help="Leave out rarer bigrams and trigrams.")
@setting(
    "--max-ngrams",
    type=click.IntRange(1),
    default=6_000_000,
    help="The most bigrams, and the most trigrams, to keep. This bounds memory.",
)
@setting("--pack", is_flag=True, help="Write a compact file that is unpacked into the cache on first use.")
def build(
    corpus: tuple[Path, ...],
    output: Path,
    extend: bool,
    base: Path | None,
    min_count: int,
    max_ngrams: int,
    pack: bool,
) -> None:
    """Count the words of CORPUS into a model for --lm.

    CORPUS is text files with a paragraph to a line, MediaWiki XML dumps, or folders of them; each may be
    compressed with gzip, bzip2 or xz. If a build is interrupted, run the same command to resume it.

    \b
    Example:
      warraq lm build my-archive/ --extend -o archive.lm
      warraq ocr scans/ --lm archive.lm
    """
    from tqdm import tqdm

    from warraq.common.ngram import open_model
    from warraq.lm_build.ngram import build_model, corpus_files, read_corpus

    files = corpus_files(corpus)

    def paragraphs() -> Iterator[str]:
        size = sum(file.stat().st_size for file in files)
        with tqdm(desc="Reading", total=size, unit="B", unit_scale=True, disable=None) as bar:
            yield from read_corpus(files, bar.update)

    def progress(pieces: Sequence[Path], step: str) -> Iterable[Path]:
        return tqdm(pieces, desc=step, unit="piece", disable=None)

    counts = build_model(
        paragraphs(),
        output,
        base=open_model(base) if extend or base else None,
        min_count=min_count,
        max_ngrams=max_ngrams,
        packed=pack,
        progress=progress,
    )
    click.echo(
        f"{click.format_filename(output)}: {counts.unigrams.sum():,} tokens, {len(counts.words):,} words, "
        f"{len(counts.bigrams.codes):,} bigrams, {len(counts.trigrams.codes):,} trigrams"
    )

"""warraq synth"""

from pathlib import Path

import click

from warraq.cli.flags import setting
from warraq.common.errors import InputError, SettingError
from warraq.common.files import unwritable
from warraq.common.resources import shipped
from warraq.common.text_files import read_text
from warraq.lm_build.synth import fonts, sets
from warraq.lm_build.synth.pages import DAMAGES
from warraq.lm_build.synth.wording import Corpus


@click.command("synth")
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), help="The folder to fill.")
@click.option("--lines", type=click.IntRange(0), default=0, help="How many damaged training lines to render.")
@click.option("--pages", type=click.IntRange(0), default=0, help="How many pages to render.")
@setting(
    "--text",
    type=click.Path(path_type=Path),
    help="Text to draw from, a paragraph a line.  [default: a sample]",
)
@click.option(
    "--font", "wanted", multiple=True, help="A family or a font file; repeat for more.  [default: all]"
)
@click.option("--held-out", is_flag=True, help="Use the families that the shipped reader never saw.")
@click.option("--list-fonts", is_flag=True, help="Name the families that would be used, and stop.")
@setting("--damage", type=click.Choice(DAMAGES), default="scan", help="What happens to pages after printing.")
@setting("--page-words", type=click.IntRange(1, 5000), default=200, help="About how many words a page holds.")
@setting("--seed", type=int, default=0, help="The same seed, text and fonts give the same files.")
def command(
    output: Path | None,
    lines: int,
    pages: int,
    text: Path | None,
    wanted: tuple[str, ...],
    held_out: bool,
    list_fonts: bool,
    damage: str,
    page_words: int,
    seed: int,
) -> None:
    """Render lines or pages of Arabic with their ground truth.

    Each is NAME.png with NAME.gt.txt. Pages are grey, 300 dpi, 10 to 20 pt, and also get
    NAME.page.xml with word boxes. Numbers, dates, Latin words and brackets are mixed into the text.
    """
    typecase = fonts.find_fonts(wanted + fonts.HELD_OUT * held_out, fonts.HELD_OUT_LATIN * held_out)
    if list_fonts:
        click.echo("\n".join(sorted(typecase.families)))
        return
    if output is None or not lines + pages:
        raise SettingError("say what to render and where, as in: warraq synth --pages 10 -o FOLDER")
    corpus = Corpus.of(read_text(text or shipped("sample.txt")).splitlines())
    if not corpus.arabic:
        raise InputError(f"{text}: holds no words to render; give a file of Arabic text")
    try:
        output.mkdir(parents=True, exist_ok=True)
        sets.write_lines(output, lines, corpus, typecase, seed)
        sets.write_pages(output, pages, corpus, typecase, seed, harm=damage, words=page_words)
    except OSError as error:
        raise unwritable(output, error) from error

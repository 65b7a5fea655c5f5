"""The recipe of the shipped reader: python -m warraq.lm_build.reader.shipped DATA START OUTPUT_FOLDER.

START is the reader whose weights it starts from, and which aligns the transcribed pages.
"""

import hashlib
import pickle
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import torch
from PIL import Image
from rapidfuzz.distance import Levenshtein

from warraq.common.alphabet import ALPHABET, BLESSING, VOWEL_MARKS, without_marks
from warraq.common.arabic import scored_words
from warraq.common.files import replacing
from warraq.common.resources import READER_FILE
from warraq.common.stages import Grey
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
from warraq.lm_build.reader.labels import UNRELIABLE, from_transcription
from warraq.lm_build.reader.network import Network
from warraq.lm_build.reader.samples import Mixture, Sample
from warraq.lm_build.reader.training import train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.training_text import training_corpus
from warraq.lm_build.voter.training_pages import training_pages
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.reader import logical_text

STEPS, RATE = 24000, 1.1e-3
RENDERED_SHARE, WORN_SHARE = 0.68, 0.1
_MOST_ERRORS = 0.45
"""A transcribed line that reads with more wrong letters is mostly another line's, or cut off."""
# Typists write the sign of the Hijri year without its stroke.
_LONE_HEH = re.compile(r"(?<![^\W\d])ه(?![^\W\d])")


def scanned_lines(data: Path, start: Path) -> list[Sample]:
    """The later journals' transcriptions are the loosest, so the other lines count for more."""
    books = list(_book_lines(data))
    newspaper, journal = (list(_page_lines(data, name, start)) for name in ("newspaper", "journal"))
    later_journals = list(_journal_lines(data, start))
    counts = {"book": books, "newspaper": newspaper, "old journal": journal, "later journal": later_journals}
    counts["typeface"] = typefaces = list(_typeface_lines(data, start))
    click.echo(", ".join(f"{len(lines)} {name} lines" for name, lines in counts.items()), err=True)
    lines = 2 * (books + journal + newspaper) + 3 * typefaces + later_journals
    return [
        line
        for line in lines
        if set(line.text) <= set(ALPHABET + VOWEL_MARKS) and not _LONE_HEH.search(line.text)
    ]


def kept_lines(data: Path, start: Path, output: Path) -> list[Sample]:
    """Cut once, so that a run that goes on learns from the same lines."""
    if not (kept := output / "lines.pickle").exists():
        with replacing(kept) as temporary:
            temporary.write_bytes(pickle.dumps(scanned_lines(data, start)))
    lines: list[Sample] = pickle.loads(kept.read_bytes())
    return lines


def _book_lines(data: Path) -> Iterator[Sample]:
    for run in training_pages(data):
        if not run.held_out and run.collection not in ("newspaper", "journal", "typeface"):
            # All four type their digits in ASCII; one prints final ya without dots but types it with them.
            unreliable = frozenset({"digits", "punctuation", "marks", *["ya"] * (run.collection == "jahiz")})
            for path in run.images:
                text = _typed(path)
                if (
                    run.collection == "ibnathir"
                ):  # It prints the ligature, which its transcription spells out.
                    text = re.sub("صلعم|صلى الله عليه (وآله )?وسلم", BLESSING, text)
                yield Sample(_grey(path), text, unreliable).shrunk()


def _page_lines(data: Path, collection: str, start: Path) -> Iterator[Sample]:
    pages = [s.images[0] for s in training_pages(data) if s.collection == collection and not s.held_out]
    for truth in find_truth(pages):
        for sample in cut_samples(truth, str(start), frozenset(UNRELIABLE)):
            yield replace(sample, text=without_marks(sample.text))


def _journal_lines(data: Path, start: Path) -> Iterator[Sample]:
    """Their typists often reverse a number or a whole line, so a line must roughly agree with its reading."""
    for path in sorted((data / "journals" / "train-lines").glob("*.png")):
        line = Sample(_grey(path), _typed(path), frozenset({"digits", "punctuation", "marks", "ya"})).shrunk()
        read, typed = scored_words(_reading(line, start)), scored_words(line.text)
        same_numbers = list(filter(str.isdecimal, read)) == list(filter(str.isdecimal, typed))
        if same_numbers and Levenshtein.normalized_distance("".join(read), "".join(typed)) < 0.2:
            yield line


def _typeface_lines(data: Path, start: Path) -> Iterator[Sample]:
    """These keep their vowel marks, which no other scanned lines teach."""
    for run in training_pages(data):
        for path in run.images if run.collection == "typeface" and not run.held_out else ():
            line = Sample(
                _grey(path), _typed(path, keep_marks=True), frozenset({"digits", "punctuation", "ya"})
            ).shrunk()
            read = _reading(line, start)
            if BLESSING in read:
                line = replace(line, text=re.sub("صل[ىي] الله عليه وسلم", BLESSING, line.text))
            if Levenshtein.normalized_distance(read, without_marks(line.text)) < _MOST_ERRORS:
                yield line


def _grey(path: Path) -> Grey:
    return np.asarray(Image.open(path).convert("L"))


def _reading(line: Sample, reader: Path) -> str:
    return logical_text(open_line_reader(str(reader)).read(line.image, line.rows).glyphs)


def _typed(line_image: Path, keep_marks: bool = False) -> str:
    """Some typists used Persian and Urdu letters for Arabic ones, and a different star for each printer's."""
    typed = line_image.with_suffix(".gt.txt").read_text("utf-8")
    typed = re.sub("[٭🟌🞾🞽☸]", "*", re.sub(r"ھ(?!\w)", "هـ", typed)).translate(str.maketrans("کے", "كى"))
    text = from_transcription(typed) if keep_marks else without_marks(from_transcription(typed))
    return re.sub(r"(?<!\S)و (?=\w)", "و", text)  # Typists detach it; printers do not.


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("start", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.option("--steps", type=click.IntRange(1), default=STEPS, show_default=True)
@click.option("--rate", type=float, default=RATE, show_default=True, help="The first learning rate.")
def main(data: Path, start: Path, output: Path, steps: int, rate: float) -> None:
    keep_to_one_thread()
    mixture = Mixture(
        kept_lines(data, start, output), RENDERED_SHARE, training_corpus(data), find_fonts(), WORN_SHARE
    )
    torch.manual_seed(0)
    network = Network(ALPHABET)
    network.inherit(export.load(start))
    # The start names the seed, so that a further run sees new lines.
    seed = hashlib.sha256(start.read_bytes()).hexdigest()
    train(
        network, mixture, Schedule(steps, rate, 1e-5, settled_after=0.93), output / "reader.checkpoint", seed
    )
    export.save(network, output / READER_FILE, mixture)


if __name__ == "__main__":
    main()

"""The recipe of the shipped reader: python -m warraq.lm_build.reader.shipped DATA START OUTPUT_FOLDER.

START is the reader whose weights it starts from, and which aligns the transcribed pages.
"""

import pickle
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import torch
from PIL import Image
from rapidfuzz.distance import Levenshtein

from warraq.common.alphabet import ALPHABET, BLESSING, without_marks
from warraq.common.arabic import scored_words
from warraq.common.files import replacing
from warraq.common.line_geometry import text_band
from warraq.common.resources import READER_FILE
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
from warraq.lm_build.reader.labels import UNRELIABLE, from_transcription
from warraq.lm_build.reader.network import Network
from warraq.lm_build.reader.samples import Mixture, Sample, shrunk
from warraq.lm_build.reader.training import train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.training_text import training_corpus
from warraq.lm_build.voter.training_pages import training_pages
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.reader import logical_text

STAGES = (
    (Schedule(5000, 1.4e-3, 1.0e-3), 0.78),
    (Schedule(15000, 1.0e-3, 1e-5, settled_after=0.92), 0.73),
)
# Typists write the sign of the Hijri year without its stroke.
_LONE_HEH = re.compile(r"(?<![^\W\d])ه(?![^\W\d])")


def scanned_lines(data: Path, start: Path) -> list[Sample]:
    """The books and the old journal show type that is hard to find elsewhere, so their lines count twice."""
    books = list(_book_lines(data))
    newspaper, journal = (list(_page_lines(data, name, start)) for name in ("newspaper", "journal"))
    later_journals = list(_journal_lines(data, start))
    counts = {"book": books, "newspaper": newspaper, "old journal": journal, "later journal": later_journals}
    click.echo(", ".join(f"{len(lines)} {name} lines" for name, lines in counts.items()), err=True)
    lines = 2 * (books + journal) + newspaper + later_journals
    return [line for line in lines if set(line.text) <= set(ALPHABET) and not _LONE_HEH.search(line.text)]


def kept_lines(data: Path, start: Path, output: Path) -> list[Sample]:
    """Cut once, so that a run that goes on learns from the same lines."""
    if not (kept := output / "lines.pickle").exists():
        with replacing(kept) as temporary:
            temporary.write_bytes(pickle.dumps(scanned_lines(data, start)))
    lines: list[Sample] = pickle.loads(kept.read_bytes())
    return lines


def _book_lines(data: Path) -> Iterator[Sample]:
    for run in training_pages(data):
        if not run.held_out and run.collection not in ("newspaper", "journal"):
            # All four type their digits in ASCII; one prints final ya without dots but types it with them.
            unreliable = frozenset({"digits", "punctuation", "marks", *["ya"] * (run.collection == "jahiz")})
            for path in run.images:
                text = _typed(path)
                if (
                    run.collection == "ibnathir"
                ):  # It prints the ligature, which its transcription spells out.
                    text = re.sub("صلعم|صلى الله عليه (وآله )?وسلم", BLESSING, text)
                yield Sample(shrunk(np.asarray(Image.open(path).convert("L"))), text, unreliable)


def _page_lines(data: Path, collection: str, start: Path) -> Iterator[Sample]:
    pages = [s.images[0] for s in training_pages(data) if s.collection == collection and not s.held_out]
    for truth in find_truth(pages):
        for sample in cut_samples(truth, str(start), frozenset(UNRELIABLE)):
            yield Sample(sample.image, without_marks(sample.text), sample.unreliable)


def _journal_lines(data: Path, start: Path) -> Iterator[Sample]:
    """Their typists often reverse a number or a whole line, so a line must roughly agree with its reading."""
    reader = open_line_reader(str(start))
    for path in sorted((data / "journals" / "train-lines").glob("*.png")):
        image, text = shrunk(np.asarray(Image.open(path).convert("L"))), _typed(path)
        read, typed = (
            scored_words(logical_text(reader.read(image, text_band(image)).glyphs)),
            scored_words(text),
        )
        same_numbers = list(filter(str.isdecimal, read)) == list(filter(str.isdecimal, typed))
        if same_numbers and Levenshtein.normalized_distance("".join(read), "".join(typed)) < 0.2:
            yield Sample(image, text, frozenset({"digits", "punctuation", "marks", "ya"}))


def _typed(line_image: Path) -> str:
    text = without_marks(from_transcription(line_image.with_suffix(".gt.txt").read_text("utf-8")))
    return re.sub(r"(?<!\S)و (?=\w)", "و", text)  # Typists detach it; printers do not.


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("start", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.option("--stages", type=click.IntRange(1), default=len(STAGES), help="Stop after this many stages.")
def main(data: Path, start: Path, output: Path, stages: int) -> None:
    keep_to_one_thread()
    scanned, corpus, typecase = kept_lines(data, start, output), training_corpus(data), find_fonts()
    torch.manual_seed(0)
    network = Network(ALPHABET)
    network.inherit(export.load(start))
    for number, (schedule, rendered_share) in enumerate(STAGES[:stages], 1):
        result = output / f"stage-{number}.onnx"
        if result.exists():
            network = export.load(result)
            continue
        mixture = Mixture(scanned, rendered_share, corpus, typecase)
        train(network, mixture, schedule, output / f"stage-{number}.checkpoint", f"stage {number}")
        export.save(network, result, mixture)
    shutil.copyfile(result, output / READER_FILE)


if __name__ == "__main__":
    main()

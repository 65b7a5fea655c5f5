"""How exactly figures, Latin text, vowel marks and tables are read in font families kept out of training.

    python -m ops.unseen_type DATA [--seed N] [--only KIND]

DATA holds corpus/al-hayat.txt.bz2, which no model has seen, and corpus-more.
"""

import bz2
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import click
from PIL import Image
from rapidfuzz.distance import Levenshtein

import warraq
from ops.specimens import RULINGS, DrawnTable, Specimen
from warraq.common.arabic import ARABIC_DIGITS, WESTERN_DIGITS
from warraq.common.bidi import LEFT_TO_RIGHT_MARK
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.synth import figures
from warraq.lm_build.synth.fonts import HELD_OUT, HELD_OUT_LATIN
from warraq.lm_build.synth.wording import Corpus, passage

_EMS = (30, 40, 50)
"""11 to 18 points at 200 dpi."""
_TO_ARABIC = str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS)

Outcome = tuple[int, int, list[str]]
"""Errors, out of how many, and what they were."""


@dataclass(frozen=True)
class Trial:
    data: Path
    random: Random
    rounds: int

    def paragraphs(self, name: str) -> Corpus:
        lines = bz2.decompress((self.data / f"{name}.txt.bz2").read_bytes()).decode().splitlines()
        return Corpus.of(self.random.sample(lines, 1500))

    def faces(self, families: Sequence[str] = HELD_OUT) -> Iterator[tuple[str, int]]:
        for number in range(self.rounds):
            for place, family in enumerate(families):
                # These two are drawn small for their em.
                yield (
                    family,
                    round(
                        _EMS[(number + place) % len(_EMS)] * (1.3 if family in ("Harmattan", "Lateef") else 1)
                    ),
                )

    def words(self, name: str) -> list[str]:
        corpus = self.paragraphs(name)
        return [
            word
            for text in (corpus.latin if "more" in name else corpus.arabic)
            for word in text.split()
            if word.isalpha() and len(word) > 2
        ]

    def number(self) -> str:
        random = self.random
        whole, day, year = (
            random.randrange(10 ** random.randint(1, 4)),
            random.randint(1, 28),
            random.randint(1400, 2030),
        )
        text = random.choice(
            (
                f"{whole}",
                f"{whole}.{random.randrange(100):02}",
                f"{random.randrange(10**7):,}",
                f"{year}/{day % 12 + 1}/{day}",
                f"{day}:{random.randrange(60):02}",
                f"{day % 9 + 1}.{day}",
            )
        )
        return text.translate(_TO_ARABIC) if random.random() < 0.5 else text


def _in_lines(trial: Trial, make: Callable[[], str]) -> Iterator[Outcome]:
    words = trial.words("corpus/al-hayat")
    for family, em in trial.faces():
        tokens = [make() for _ in range(14)]
        lines = [
            " ".join([*trial.random.sample(words, 2), token, trial.random.choice(words)]) for token in tokens
        ]
        read = warraq.ocr(Specimen.of_lines(lines, family, em).pixels).text
        missed = [token for token in tokens if f" {_visible(token)} " not in read]
        yield len(missed), len(tokens), [f"{family}: {token} -> {_nearest(token, read)}" for token in missed]


def numbers(trial: Trial) -> Iterator[Outcome]:
    yield from _in_lines(trial, trial.number)
    yield from _in_lines(trial, trial.number)


def amounts(trial: Trial) -> Iterator[Outcome]:
    """Arabic-Indic sums with many zeros: after their labels, and alone in a column."""
    words, random = trial.words("corpus/al-hayat"), trial.random

    def amount() -> str:
        whole = str(random.randint(1, 9)) + "".join(
            random.choices("00000000123456789", k=random.randint(1, 6))
        )
        grouped = f"{int(whole):,}" if random.random() < 0.3 else whole
        return (grouped + random.choice(("", "", "", ".00", ".50", ".05", ",500"))).translate(_TO_ARABIC)

    for (family, em), is_alone in itertools.product(trial.faces(), (False, True) * 4):
        tokens = [amount() for _ in range(28)]
        page = Specimen(18 * em, round(29 * 1.7 * em), family, em)
        for row, token in enumerate(tokens, 1):
            label, baseline = " ".join(random.sample(words, 2)), row * 1.7 * em
            page.put(label if is_alone else f"{label} {token} {random.choice(words)}", 17 * em, baseline)
            page.put(token * is_alone, 6 * em, baseline)
        read = warraq.ocr(page.pixels).text
        missed = list((Counter(tokens) - Counter(read.split())).elements())
        yield len(missed), len(tokens), [f"{family}: {token} -> {_nearest(token, read)}" for token in missed]


def phones(trial: Trial) -> Iterator[Outcome]:
    return _in_lines(trial, lambda: figures.phone(trial.random))


def addresses(trial: Trial) -> Iterator[Outcome]:
    words = trial.words("corpus-more/english")
    return _in_lines(trial, lambda: figures.address(trial.random.sample(words, 3), trial.random))


def single_words(trial: Trial) -> Iterator[Outcome]:
    words = trial.words("corpus/al-hayat")
    for family, em in trial.faces():
        for word in trial.random.sample(words, 14):
            read = warraq.ocr(Specimen.of_lines([word], family, em).pixels).text.strip()
            yield read != word, 1, [f"{family}: {word} -> {read}"] * (read != word)


def _pages(
    trial: Trial, texts: Sequence[str], families: Sequence[str], lead: str = "", marks: str = "drop"
) -> Iterator[Outcome]:
    for family, em in trial.faces(families):
        words = passage(texts, 96, trial.random)
        lines = [lead + " ".join(words[start : start + 8]) for start in range(0, len(words), 8)]
        read = warraq.ocr(
            Specimen.of_lines(lines, family, em).pixels, warraq.Options(marks=marks)
        ).text.split()
        steps = [step for step in Levenshtein.opcodes(words, read) if step.tag != "equal"]
        wrong = [
            f"{family}: {words[s.src_start : s.src_end]} -> {read[s.dest_start : s.dest_end]}" for s in steps
        ]
        yield Levenshtein.distance(words, read), len(words), wrong


def english(trial: Trial) -> Iterator[Outcome]:
    return _pages(trial, trial.paragraphs("corpus-more/english").latin, HELD_OUT_LATIN, LEFT_TO_RIGHT_MARK)


def french(trial: Trial) -> Iterator[Outcome]:
    return _pages(trial, trial.paragraphs("corpus-more/french").latin, HELD_OUT_LATIN, LEFT_TO_RIGHT_MARK)


def vowelled(trial: Trial) -> Iterator[Outcome]:
    return _pages(trial, trial.paragraphs("corpus-more/vowelled").vowelled, HELD_OUT, marks="keep")


def tables(trial: Trial) -> Iterator[Outcome]:
    arabic, latin, random = trial.words("corpus/al-hayat"), trial.words("corpus-more/english"), trial.random
    faces = [face for _ in range(2) for face in trial.faces()]
    for number, (family, em) in enumerate(faces):
        ruling, from_left = RULINGS[(number + number // len(RULINGS)) % len(RULINGS)], number % 5 == 4
        words, digits = (latin, {}) if from_left else (arabic, _TO_ARABIC if number % 2 else {})
        rows = [random.sample(words, 4)] + [
            [
                random.choice(" \n" if ruling in ("grid", "rows", "shaded") else " ").join(
                    random.sample(words, random.randint(1, 2))
                ),
                random.choice(latin if number % 3 == 0 else words) * (random.random() < 0.85),
                str(random.randrange(10 ** random.randint(1, 3))).translate(digits),
                f"{random.randrange(1000)}.{random.randrange(100):02}".translate(digits),
            ]
            for _ in range(6)
        ]
        merged = {(2, 0): (2, 1), (6, 0): (1, 2)} if ruling == "grid" else {}
        for row, column in ((3, 0), (6, 1)) if merged else ():
            rows[row][column] = ""
        table = DrawnTable(rows, ruling, from_left, merged)
        image = table.drawn(family, em).image.rotate(
            random.uniform(-3, 3) * (number % 4 == 1), Image.Resampling.BICUBIC, True, fillcolor="white"
        )
        found = [block.rows() for block in warraq.ocr(image).pages[0].tables()] or [[]]
        read = {(r, c): text for r, row in enumerate(found[0]) for c, text in enumerate(row)}
        wrong = [
            f"{family}, {ruling}: {text} -> {read.get((r, c))}"
            for r, row in enumerate(table.text)
            for c, text in enumerate(row)
            if read.get((r, c)) != text
        ]
        yield len(wrong), 4 * len(rows), wrong


KINDS = {
    kind.__name__: kind
    for kind in (numbers, amounts, phones, addresses, single_words, english, french, vowelled, tables)
}


def _visible(text: str) -> str:
    return "".join(char for char in text if unicodedata.category(char) != "Cf")


def _nearest(token: str, text: str) -> str:
    return min(
        re.findall(r"[^ء-ي\n]{2,}|\d", text), key=lambda other: Levenshtein.distance(token, other), default=""
    )


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seed", type=int, default=0)
@click.option("--rounds", type=click.IntRange(1), default=3, help="Pages of each kind in each family.")
@click.option("--only", type=click.Choice(list(KINDS)), multiple=True)
@click.option("--show", is_flag=True, help="List the errors.")
def main(data: Path, seed: int, rounds: int, only: tuple[str, ...], show: bool) -> None:
    keep_to_one_thread()
    for name in only or KINDS:
        errors, counts, examples = zip(
            *KINDS[name](Trial(data, Random(f"{seed}/{name}"), rounds)), strict=True
        )
        click.echo(f"{name}: {sum(errors)} wrong of {sum(counts)}, {sum(errors) / sum(counts):.2%}")
        for example in (example for own in examples for example in own) if show else ():
            click.echo(f"  {example}")


if __name__ == "__main__":
    main()

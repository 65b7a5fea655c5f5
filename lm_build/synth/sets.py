"""Folders of rendered lines and pages."""

from dataclasses import replace
from pathlib import Path
from random import Random

from PIL import Image
from tqdm import trange

from warraq.common.document import Document
from warraq.common.formats import render
from warraq.lm_build.reader.labels import AS_TYPED
from warraq.lm_build.synth.fonts import Typecase
from warraq.lm_build.synth.lines import drawable, make_line
from warraq.lm_build.synth.pages import DPI, em_pixels, make_page
from warraq.lm_build.synth.typeset import plain_style
from warraq.lm_build.synth.wording import Corpus, passage, salted, with_marks

_POINT_SIZES = (10, 12, 14, 16, 18, 20)


def write_lines(folder: Path, count: int, corpus: Corpus, typecase: Typecase, seed: int) -> None:
    for number in trange(count, desc="lines", disable=None if count else True):
        image, text, *_ = make_line(corpus, typecase, f"{seed}/{number}")
        Image.fromarray(image).save(folder / f"line-{number:06}.png")
        (folder / f"line-{number:06}.gt.txt").write_text(f"{text.translate(AS_TYPED)}\n", "utf-8")


def write_pages(
    folder: Path, count: int, corpus: Corpus, typecase: Typecase, seed: int, *, harm: str, words: int
) -> None:
    """Pages go through the families in turn, and each family through the sizes."""
    families = list(typecase.families.values())
    for number in trange(count, desc="pages", disable=None if count else True):
        random = Random(f"{seed}/{number}")
        turn, family = divmod(number, len(families))
        points = _POINT_SIZES[(turn + family) % len(_POINT_SIZES)]
        style = plain_style(random.choice(families[family]), typecase, em_pixels(points), random)
        style = replace(style, kashida=random.choice((0, 0, 0.06)))
        text = salted(passage(corpus.arabic, words, random), corpus, random, rate=0.05)
        text = drawable(" ".join(with_marks(text, random.choice((0, 0, 0.05)), random)), style).split()
        heading = " ".join(word for word in passage(corpus.arabic, 4, random) if word.isalpha())
        body = [text[start : start + 70] for start in range(0, len(text), 70)]
        columns = random.choice((1, 2)) if points <= 14 else 1
        image, page = make_page(heading, body, style, random, columns=columns, harm=harm)
        name = f"page-{number:04}"
        Image.fromarray(image).save(folder / f"{name}.png", dpi=(DPI, DPI), compress_level=1)
        (folder / f"{name}.gt.txt").write_text(page.text, "utf-8")
        (folder / f"{name}.page.xml").write_bytes(render(Document(f"{name}.png", "synth", (page,)), "page"))

"""No ground, rule or grid makes a page fail, and faint stripes cost it no text."""

from random import Random

import numpy as np
import pytest

import warraq
from ops.specimens import Specimen
from tests.layout.paper import WORDS
from warraq.workers.segmentation.preparation.stripes import without_stripes

WIDTH, HEIGHT = 800, 600


def area(random):
    """The whole page, or a part of it that may reach past its edges."""
    if random.random() < 0.5:
        return 0, 0, WIDTH, HEIGHT
    left, top = random.randrange(-50, WIDTH // 2), random.randrange(-50, HEIGHT // 2)
    return left, top, left + random.randrange(1, WIDTH), top + random.randrange(1, HEIGHT)


def shade(random):
    return random.choice([(0, 0, 0), (90, 90, 90), (170, 190, 230), (200, 200, 200), (225, 225, 225)])


def pitch(random):
    """As often finer than the type as coarser."""
    return round(2 ** random.uniform(1.5, 8))


def ruling(draw, random, box, is_level):
    left, top, right, bottom = box
    step, colour = pitch(random), shade(random)
    width = random.choice([1, 2, min(step // 2, 40)])
    for at in range(top, bottom + 1, step) if is_level else range(left, right + 1, step):
        draw.line((left, at, right, at) if is_level else (at, top, at, bottom), colour, width)


def stripes(draw, random):
    ruling(draw, random, area(random), is_level=random.random() < 0.6)


def grid(draw, random):
    box = area(random)
    for is_level in (True, False):
        ruling(draw, random, box, is_level)


def hatching(draw, random):
    step, colour, slant = pitch(random), shade(random), random.randrange(-HEIGHT, HEIGHT)
    for x in range(-HEIGHT, WIDTH + HEIGHT, step):
        draw.line((x, 0, x + slant, HEIGHT), colour)


def chequers(draw, random):
    (left, top, right, bottom), step, colour = area(random), pitch(random), shade(random)
    side = random.choice([1, step // 2, step])
    for row, y in enumerate(range(top, bottom, step)):
        for x in range(left + row % 2 * step, right, 2 * step):
            draw.rectangle((x, y, x + side, y + side), colour)


def frames(draw, random):
    for _ in range(random.randint(1, 4)):
        draw.rectangle(area(random), random.choice([None, shade(random)]), "black", random.randint(1, 6))


def stray_rules(draw, random):
    for _ in range(random.randint(1, 30)):
        left, top, right, bottom = area(random)
        ends = random.choice([(left, top, right, top), (left, top, left, bottom)])
        draw.line(ends, "black", random.randint(1, 4))


DRAWINGS = (stripes, grid, hatching, chequers, frames, stray_rules)


def drawn_page(drawing, seed):
    """The drawing, perhaps with another, under rows of text in up to four columns. Some pages lie askew."""
    random = Random(f"{drawing.__name__} {seed}")
    page = Specimen(WIDTH, HEIGHT, "Noto Naskh Arabic", random.choice([20, 28, 40]))
    for each in (drawing, *random.sample(DRAWINGS, random.randrange(2))):
        each(page.draw, random)
    columns, leading = random.randint(1, 4), round(random.uniform(1.5, 3) * page.em)
    for baseline in range(2 * page.em, HEIGHT, leading)[: random.choice([1, 4, 6])]:
        for column in range(columns):
            text = " ".join(random.sample(WORDS, random.randint(1, 4 // columns)))
            page.put(text, WIDTH - 40 - column * (WIDTH - 60) // columns, baseline)
    return page.image.rotate(random.choice([0, 0, 0, 1.5, 90]), expand=True, fillcolor="white")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_page_on_any_ground_is_read_without_a_fallback(drawing, seed):
    [page] = warraq.ocr(drawn_page(drawing, seed), warraq.Options(profile="fast"), jobs=1).pages
    assert (page.error, page.warnings) == (None, ())


def test_a_slide_on_fine_stripes_gives_its_lines():
    lines = ["زراعة الأشجار في المدن", "تخفض حرارة الشوارع", "تنقي الهواء من الغبار", "وتجمل الأحياء القديمة"]
    slide = Specimen(1400, 900, "Noto Naskh Arabic", 56, ground=(235, 235, 235))
    for y in range(0, 900, 10):
        slide.draw.line((0, y, 1400, y), (205, 205, 205), 4)
    slide.lines(lines, top=100, pitch=2.4)
    [page] = warraq.ocr(slide.image).pages
    assert ([line.text for line in page.lines() if line.words], page.warnings) == (lines, ())


def striped(pitch, thickness, ground, stripe):
    page = Specimen(WIDTH, HEIGHT, "Amiri", 40, ground=ground)
    for y in range(0, HEIGHT, pitch):
        page.draw.rectangle((0, y, WIDTH, y + thickness - 1), stripe)
    page.put("خطة العام القادم", 700, 300)
    return np.array(page.image)


@pytest.mark.parametrize("turns", [0, 1])
@pytest.mark.parametrize(
    "ground", [(4, 2, (255, 250, 235), (235, 225, 190)), (13, 5, (110, 140, 200), (140, 165, 220))]
)
def test_faint_stripes_are_evened_out_and_the_ink_stays(ground, turns):
    pixels = striped(*ground)
    evened = np.rot90(without_stripes(np.rot90(pixels, turns)), -turns)
    assert np.ptp(evened[50:200], axis=(0, 1)).max() <= 2
    assert evened[pixels.max(axis=2) == 0].max() < 40


@pytest.mark.parametrize(
    "ground",
    [(14, 1, "white", (200, 200, 200)), (60, 30, "white", (230, 230, 230)), (8, 4, "white", "black")],
)
def test_a_sheets_rules_and_shaded_rows_are_no_stripes(ground):
    assert without_stripes(pixels := striped(*ground)) is pixels

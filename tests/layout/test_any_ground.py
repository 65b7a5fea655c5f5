"""No ground, rule or grid makes a page fail, and the usual grounds cost it no text."""

from random import Random

import cv2
import numpy as np
import pytest
from PIL import Image

import warraq
from ops.grounds import GROUNDS
from ops.specimens import Specimen
from tests.layout.paper import WORDS
from tests.layout.test_lines import LINES, lines_of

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
def test_text_is_read_on_coloured_stripes(ground, turns):
    assert lines_of(np.ascontiguousarray(np.rot90(striped(*ground), turns))) == ["خطة العام القادم"]


@pytest.fixture(scope="module", params=["Noto Naskh Arabic", "Amiri"])
def clean(request):
    pixels = np.asarray(Specimen.of_lines(LINES, request.param, 46).image.convert("L"))
    return pixels, warraq.ocr(pixels).pages[0]


@pytest.mark.parametrize("name", GROUNDS)
def test_a_ground_costs_no_word_and_adds_none(clean, name):
    [page] = warraq.ocr(GROUNDS[name](*clean, 0.7)).pages
    assert ([line.text for line in page.lines() if line.words], list(page.tables())) == (LINES, [])


def test_show_through_on_an_empty_part_of_the_page_is_neither_text_nor_unread():
    front, back = Specimen(1000, 900), Specimen(1000, 900, em=46)
    front.lines(LINES[:2])
    back.lines(LINES, top=300)
    ghost = cv2.GaussianBlur(back.pixels[:, ::-1].astype(np.float32), (0, 0), 1.3)
    [page] = warraq.ocr((front.pixels * (0.72 + 0.28 * ghost / 255)).astype(np.uint8)).pages
    assert ([line.text for line in page.lines()], page.unread) == (LINES[:2], ())


@pytest.mark.parametrize("degrees", [25, 45, -40, 60, 135])
def test_a_page_turned_by_any_angle(degrees):
    page = Specimen.of_lines(LINES, "Noto Naskh Arabic").image
    assert lines_of(page.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor="white")) == LINES

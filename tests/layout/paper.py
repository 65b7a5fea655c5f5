"""Pages set by hand, which remember where each line is and the order in which it is read."""

import functools
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from warraq.common.document import Box
from warraq.common.formats.cell_lines import printed_lines
from warraq.common.options import Options
from warraq.common.stages import Scan
from warraq.lm_build.synth.fonts import find_fonts, sized
from warraq.workers import pipeline

_TEXT = (
    "كان الوراق ينسخ الكتب في سوق المدينة القديمة ثم يبيعها لطلاب العلم الذين يأتون من بلاد بعيدة "
    "وقد تعلم صناعة الحبر والورق عن أبيه فصار أشهر أهل زمانه بحسن الخط ودقة النقل حتى قصده الناس"
)
WORDS = _TEXT.split()
RHYMES = ["الزمان", "المكان", "البيان", "اللسان", "الأمان", "الحنان", "الجنان", "العنان"]


@functools.cache
def font_file(family):
    return min(
        (face.path for face in find_fonts([family]).families[family]), key=lambda p: "Regular" not in p.name
    )


@functools.cache
def word_image(word, family, em):
    """The word's coverage, and the row of its baseline."""
    font = sized(font_file(family), em)
    left, top, right, bottom = font.getbbox(word, anchor="ls")
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), word, 255, font, anchor="ls")
    return np.array(image), -top


class Paper:
    def __init__(self, width, height, family="Noto Naskh Arabic", em=36, seed=1):
        self.pixels = np.full((height, width), 255, np.uint8)
        self.family, self.em, self.random = family, em, Random(seed)
        self.lines = []

    def words(self, width, em=None, last=None):
        """As many as fit."""
        em, words = em or self.em, [last] if last else []
        for _ in range(40):
            longer = [self.random.choice(WORDS), *words]
            if sum(word_image(w, self.family, em)[0].shape[1] + 0.25 * em for w in longer) < width:
                words = longer
        return words

    def put(self, words, right, baseline, em=None, width=None):
        """Print words, spread over `width` if given, and return their boxes."""
        em = em or self.em
        images = [word_image(word, self.family, em) for word in words]
        spare = (width or 0) - sum(image.shape[1] for image, _ in images)
        space = spare / (len(words) - 1) if width and len(words) > 1 else 0.3 * em
        boxes = []
        for image, ascent in images:
            box = Box(
                round(right) - image.shape[1], baseline - ascent, round(right), baseline - ascent + len(image)
            )
            part = self.pixels[box.top : box.bottom, box.left : box.right]
            np.minimum(part, 255 - image, out=part)
            boxes.append(box)
            right -= image.shape[1] + space
        return boxes

    def line(self, right, baseline, width, em=None, justified=False):
        boxes = self.put(self.words(width, em), right, baseline, em, width if justified else None)
        self.lines.append(Box.around(boxes))

    def column(self, right, baseline, width, rows, em=None, pitch=1.6, justified=True):
        """Paragraphs of five lines."""
        for row in range(rows):
            y, ends = baseline + round(row * pitch * (em or self.em)), row % 5 == 4
            self.line(right, y, width * (0.55 if ends else 1), em, justified and not ends)

    def verse(self, right, baseline, half, gap, rows, rhymed=True, justified=True):
        for row in range(rows):
            y, width = baseline + round(1.7 * self.em * row), half if justified else None
            first = self.put(self.words(half), right, y, width=width)
            ending = RHYMES[row % len(RHYMES)] if rhymed else None
            second = self.put(self.words(half, last=ending), right - half - gap, y, width=width)
            self.lines.append(Box.around(first + second))

    def fill(self, left, top, right, bottom, level=0):
        self.pixels[top:bottom, left:right] = level

    def photograph(self, left, top, right, bottom, screened=True):
        tones = np.random.default_rng(3).integers(0, 210, (7, 9)).astype(np.uint8)
        image = cv2.resize(tones, (right - left, bottom - top), interpolation=cv2.INTER_CUBIC)
        if screened:
            y, x = np.indices(image.shape)
            image = (image > 128 + 63 * (np.sin((x + y) * 0.9) + np.sin((x - y) * 0.9))) * np.uint8(255)
        self.pixels[top:bottom, left:right] = image


def segment(pixels, **options):
    return pipeline.segment(Scan(1, np.ascontiguousarray(pixels)), Options(**options))


def read(pixels, debug=None, **options):
    return pipeline.read_page(
        Scan(1, np.ascontiguousarray(pixels)), Options(profile="fast", **options), debug
    )


def line_boxes(page):
    """Around each printed line's ink, in the scan's pixels."""
    return [line.box for block in page.blocks for line in printed_lines(block, page.rotation)]


def order_found(page, truth, slack=8):
    """For each line found, the number of the true line whose every edge it has, or else its box."""

    def distance(a, b):
        return max(abs(a.left - b.left), abs(a.top - b.top), abs(a.right - b.right), abs(a.bottom - b.bottom))

    return [
        next((number for number, true in enumerate(truth) if distance(box, true) <= slack), box)
        for box in line_boxes(page)
    ]


def assert_read_in_order(paper, slack=8, **options):
    page = read(paper.pixels, **options)
    assert order_found(page, paper.lines, slack) == list(range(len(paper.lines)))
    return page


def kinds(page):
    return [block.kind for block in page.blocks]

"""What pages hold besides text: made-up photographs, halftones, drawings, icons and ornaments."""

from dataclasses import dataclass
from random import Random
from typing import cast

import cv2
import numpy as np
from PIL import Image, ImageDraw

from warraq.common.stages import Grey
from warraq.lm_build.detector.examples import Pixels
from warraq.lm_build.reader.labels import ORNAMENTS
from warraq.lm_build.synth.damage import clouds
from warraq.lm_build.synth.fonts import Typecase, sized

_SIDE = 320
_ICON_BLOCKS = (range(0x2600, 0x2610), range(0x2614, 0x26FF), range(0x2720, 0x2768), range(0x1F300, 0x1F6C0))

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Artwork:
    photographs: list[Pixels]
    drawings: list[Grey]
    """Coverage, as are the icons and ornaments."""
    icons: list[Grey]
    ornaments: list[Grey]

    @staticmethod
    def made(typecase: Typecase, count: int, random: Random) -> "Artwork":
        rng = np.random.default_rng(random.getrandbits(64))
        icons = [chr(code) for block in _ICON_BLOCKS for code in block]
        return Artwork(
            [made_up_photograph(random, rng) for _ in range(count)],
            [_drawing(random) for _ in range(count)],
            [*_glyphs(random.sample(icons, min(3 * count, len(icons))), typecase), _motif(rng)],
            _glyphs(list(ORNAMENTS), typecase) + [_motif(rng) for _ in range(count // 2)],
        )


def any_colour(random: Random) -> Colour:
    if random.random() < 0.5:
        return (
            random.choice((0, 60, 120, 200, 255)),
            random.choice((0, 60, 120, 200, 255)),
            random.choice((0, 60, 120, 200, 255)),
        )
    return random.randrange(256), random.randrange(256), random.randrange(256)


def halftoned(image: Pixels, random: Random) -> Pixels:
    rows, columns = np.indices(image.shape[:2], np.float32) * random.uniform(0.7, 2.2)
    screen = 128 + 63 * (np.sin(rows + columns) + np.sin(rows - columns))
    dots = (image[..., 1] > screen).view(np.uint8) * np.uint8(255)
    return cast(Pixels, cv2.cvtColor(dots, cv2.COLOR_GRAY2RGB))


def made_up_photograph(random: Random, rng: np.random.Generator) -> Pixels:
    """Shapes of all sizes that hide each other have the statistics of natural images (dead leaves)."""
    palette = [any_colour(random) for _ in range(random.randint(2, 6))]
    image = np.full((_SIDE, _SIDE, 3), palette[0], np.uint8)
    for rank in range(1, random.choice((12, 60, 400, 1500))):
        size = max(1.5, 160 / rank**0.55)
        colour = np.clip(np.multiply(random.choice(palette), random.uniform(0.3, 1.3)), 0, 255).tolist()
        x, y, kind = random.randrange(_SIDE), random.randrange(_SIDE), random.random()
        wide, tall = (round(size * random.uniform(0.2, 1.5)) for _ in range(2))
        if kind < 0.45:
            cv2.ellipse(image, (x, y), (wide, tall), random.uniform(0, 180), 0, 360, colour, -1)
        elif kind < 0.7:
            cv2.rectangle(image, (x, y), (x + wide, y + tall), colour, -1)
        else:
            cv2.fillPoly(image, [np.add(rng.normal(0, size, (4, 2)), (x, y)).astype(np.int32)], colour)
    grain = sum(clouds((_SIDE, _SIDE), size, rng) * random.uniform(0, 16) for size in (1.5, 5, 25, 90))
    soft = cv2.GaussianBlur(image, (0, 0), random.uniform(0.4, 2))
    return cast(Pixels, np.clip(soft + np.asarray(grain)[..., None], 0, 255).astype(np.uint8))


def _drawing(random: Random) -> Grey:
    """A sketch, a signature, a chart or a barcode."""
    ink, kind = np.zeros((_SIDE // 2, _SIDE // 2), np.uint8), random.random()
    side = len(ink)
    if kind < 0.15:
        cells = random.randint(15, 40)
        code = np.array(
            [[255 * random.getrandbits(1) for _ in range(cells)] for _ in range(random.choice((1, cells)))],
            np.uint8,
        )
        return cast(Grey, cv2.resize(code, ink.shape, interpolation=cv2.INTER_NEAREST))
    for _ in range(random.randint(3, 25)):
        x, y, width = random.randrange(side), random.randrange(side), random.choice((1, 1, 2, 4))
        if kind < 0.3:
            cv2.rectangle(ink, (x, y), (x + side // 12, side), random.randint(90, 255), -1)
        elif random.random() < 0.4:
            cv2.circle(
                ink, (x, y), random.randint(3, side // 5), 255, random.choice((-1, width)), cv2.LINE_AA
            )
        else:
            turns = np.cumsum([random.gauss(0, 0.5) for _ in range(random.randint(5, 60))]) + random.uniform(
                0, 7
            )
            path = np.cumsum(np.column_stack((np.cos(turns), np.sin(turns))) * 4, axis=0) + np.array((x, y))
            cv2.polylines(ink, [path.astype(np.int32)], False, 255, width, cv2.LINE_AA)
    return ink


def _motif(rng: np.random.Generator) -> Grey:
    """A symmetrical figure, as borders repeat them."""
    quarter = clouds((24, 24), rng.uniform(3, 10), rng) > rng.uniform(-0.3, 0.7)
    half = np.hstack([quarter, quarter[:, ::-1]])
    return np.vstack([half, half[::-1]]).astype(np.uint8) * np.uint8(255)


def _glyphs(characters: list[str], typecase: Typecase) -> list[Grey]:
    found = []
    for char in characters:
        if face := next((face for face in reversed(typecase.spare) if face.draws(char)), None):
            image = Image.new("L", (160, 160))
            ImageDraw.Draw(image).text((80, 80), char, 255, sized(face.path, 64), "mm")
            if box := image.getbbox():
                found.append(np.asarray(image.crop(box)))
    return found

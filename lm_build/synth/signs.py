"""Signs that few fonts draw as books and forms have them: honorifics, ticked boxes, medallions, ornaments.

The numbers are the ranges of what is drawn, in alef heights.
"""

import functools
import re
from collections.abc import Sequence
from random import Random

import cv2
import numpy as np

from warraq.common.alphabet import BASMALA, HONORIFICS
from warraq.lm_build.synth import damage
from warraq.lm_build.synth.fonts import Face, letter_height
from warraq.lm_build.synth.grounds import pen_stroke
from warraq.lm_build.synth.tiles import Tile, overlaid, thickened, tile_of

VERSE_SIGN, BOXES = "۝", "☐☑☒"
_CALLIGRAPHIC = re.compile(
    "Amiri|Scheherazade|Noto Naskh|PakType Naskh|mry_Kacst|Aref|Tholoth|Sulus|KacstQurn"
)
# The others set these signs as plain words, or as another phrase.
_FAITHFUL = re.compile("Amiri|Scheherazade|Noto (Naskh|Sans|Kufi)|PakType Naskh|KacstOne|FreeSerif")
_WORD_SIZE = 48
_GOD = "الله"


def honorific(sign: str, faces: Sequence[Face], alef: float, random: Random) -> Tile:
    """A font's own sign, or the phrase's words piled up as other founders' calligraphers did it."""
    if faces[0].draws(sign) and _FAITHFUL.match(faces[0].family) and random.random() < 0.6:
        # Most often the text's own face sets it, at the size that its designer gave it.
        return tile_of(sign, faces[0], round(alef / letter_height(faces[0].path, "ا")), False)
    having = [face for face in faces if sign in face.characters and _FAITHFUL.match(face.family)]
    penned = [face for face in faces if _CALLIGRAPHIC.search(face.family)] or list(faces[:1])
    if having and (sign == BASMALA or random.random() < 0.55):
        family = random.choice(sorted({face.family for face in having}))
        tile = _word(sign, random.choice([face for face in having if face.family == family]))
    elif sign == BASMALA:
        tile = _word(f"بس{'ـ' * random.randint(0, 14)}م الله الرحمن الرحيم", random.choice(penned))
    else:
        tile = _piled(HONORIFICS[sign].split(), random.choice(penned), random)
    tile = thickened(tile, 1) if random.random() < 0.3 else tile
    (rows, columns), tall = tile.ink.shape, alef * random.uniform(1.05, 1.75)
    wide = tall * columns / rows * random.uniform(0.75, 1.15)
    wide = max(wide, 5.5 * alef) if sign == BASMALA else min(max(wide, 1.1 * alef), 2.6 * alef)
    ink = damage.ink_of(np.pad(tile.scaled(wide / columns, tall / rows).ink, 2))
    bent = (damage.warped(ink, 1.5 * alef, np.random.default_rng(random.getrandbits(64))) * 255).astype(
        np.uint8
    )
    return Tile(bent, 0, round(alef * random.uniform(-0.55, -0.25) - tall / 2), bent.shape[1])


@functools.lru_cache(maxsize=2048)
def _word(text: str, face: Face) -> Tile:
    return tile_of(text, face, _WORD_SIZE, False, ligatures=True)


def _piled(words: Sequence[str], face: Face, random: Random) -> Tile:
    """The words overlap. God's name rides on top, and the rest run under it or climb over each other."""
    tiles, rise = [_word(word, face) for word in words], _WORD_SIZE * random.uniform(0.35, 0.7)
    if len(words) > 3 or (len(words) == 3 and _GOD not in words):
        order = tiles if random.random() < 0.7 else tiles[::-1]
        rows = [order[:2], order[2:3], order[3:]] if random.random() < 0.5 else [order[:2], order[2:]]
    elif _GOD in words and (len(words) > 2 or random.random() < 0.6):
        rows = [[tiles[words.index(_GOD)]], [t for t, word in zip(tiles, words, strict=True) if word != _GOD]]
    elif random.random() < 0.5:
        rows = [tiles]
    else:
        rows = [[tile] for tile in (tiles if random.random() < 0.4 else tiles[::-1])]
    placed = []
    for number, row in enumerate(filter(None, rows)):
        x, own = 0.0, []
        for tile in row:
            own.append(tile.moved(x - tile.advance, _WORD_SIZE * random.uniform(-0.12, 0.12)))
            x -= tile.advance * random.uniform(0.55, 0.95)
        whole = overlaid(own, 0).scaled(random.uniform(0.85, 1.3), random.uniform(0.85, 1.15))
        middle = whole.left + whole.ink.shape[1] * random.uniform(0.3, 0.7)
        placed.append(whole.moved(-middle, number * rise))
    return overlaid(placed, 0)


def ticked_box(sign: str, alef: float, random: Random) -> Tile:
    """A printed box, empty or marked with a pen, which does not keep to it."""
    side = round(alef * random.uniform(0.65, 1.25))
    ink, width = np.zeros((3 * side, 3 * side), np.uint8), alef * random.uniform(0.04, 0.1)
    cv2.rectangle(ink, (side, side), (2 * side, 2 * side), 255, max(1, round(width)))
    tick = [[(0.12, 0.45), (0.4, 0.88), (0.65, 0.4), (random.uniform(0.8, 1.3), random.uniform(-0.35, 0.15))]]
    cross = [[(0.05, 0.05), (0.95, 0.95)], [(0.95, 0.05), (0.05, 0.95)]]
    for stroke in {"☑": tick, "☒": cross}.get(sign, []):
        points = np.array([[at + random.gauss(0, 0.07) for at in point] for point in stroke])
        pen_stroke(ink, (points + 1) * side, alef * random.uniform(0.06, 0.14))
    x, y, columns, rows = cv2.boundingRect(ink)
    top = y - 2 * side + round(alef * random.uniform(-0.05, 0.3))
    return Tile(ink[y : y + rows, x : x + columns], x - side, top, side)


def verse_sign(number: str, face: Face, size: int, random: Random) -> Tile:
    """Most faces have the medallion, but set its number beside it."""
    ring = tile_of(VERSE_SIGN, face, round(size * random.uniform(1, 1.3)), True)
    height, width = ring.ink.shape
    full = tile_of(number, face, size, True).ink.shape
    scale = min(0.6 * width / full[1], 0.42 * height / full[0])
    digits = tile_of(number, face, max(6, round(size * scale)), True)
    left, top = ring.left + (width - digits.ink.shape[1]) // 2, ring.top + (height - len(digits.ink)) // 2
    return overlaid([ring, digits._replace(left=left, top=top)], ring.advance)


def emblem(alef: float, random: Random) -> Tile:
    """A small logo, a code or a blot. It is as dense as an honorific, and must not be taken for one."""
    side, rng = round(alef * random.uniform(1.0, 1.7)), np.random.default_rng(random.getrandbits(64))
    if random.random() < 0.3:
        cells = rng.random((random.randint(5, 14),) * 2) < 0.5
        figure = cv2.resize(cells.view(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST) > 0
    else:
        noise = damage.clouds((side, side), alef * random.uniform(0.1, 0.4), rng)
        noise = (noise + noise[:, ::-1]) / 1.4 if random.random() < 0.6 else noise
        disc = cv2.circle(np.zeros((side, side), np.uint8), (side // 2, side // 2), side // 2, 1, -1) > 0
        figure = (noise > random.uniform(-0.6, 0.3)) & disc
    return Tile(figure.view(np.uint8) * np.uint8(255), 0, round(-0.4 * alef - side / 2), side)

"""What is on the page besides text: black borders, reversed panels, rules, frames and pictures."""

from dataclasses import replace

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Flags, Ink, dilated, grown, morphed, window
from warraq.workers.segmentation.sheet import Sheet


def without_borders(sheet: Sheet) -> Sheet:
    """Whiten the scanner's lid and the binding's shadow: long, solid ink along an edge of the scan."""
    ink, (height, width) = sheet.ink, sheet.grey.shape
    at_side, at_end = (ink.left == 0) | (ink.right == width), (ink.top == 0) | (ink.bottom == height)
    long = (at_side & (ink.height > 0.4 * height)) | (at_end & (ink.width > 0.4 * width))
    # A photograph may reach the edge too, but it is broad and leaves part of that edge free.
    spans = np.array([ink.width / width, ink.height / height])
    long &= (spans.max(axis=0) > 0.9) | (spans.min(axis=0) < 0.15)
    size = ink.type_size(either_way=True) if long.any() else 0
    long &= (np.maximum(ink.width, ink.height) > 15 * size) & (ink.area > 8 * size**2)
    if not long.any():
        return sheet
    grey, mask = sheet.grey.copy(), sheet.mask.copy()
    for piece in np.flatnonzero(long):
        box = grown(ink.box(piece), 2, ink.shape)
        border = ink.paint(np.array([piece]), box)
        long[piece] = _panel(border, size) is None
        if long[piece]:
            mask[window(box)] &= ~border
            grey[window(box)] |= dilated(border, 5, 5) & ~mask[window(box)]
    return replace(sheet, grey=grey, mask=mask, ink=ink.without(long))


def with_panels_reversed(sheet: Sheet, size: float) -> Sheet:
    """Turn white-on-black headlines and boxes into black on white."""
    ink, grey = sheet.ink, None
    solid = (ink.height > 1.2 * size) & (ink.width > 3 * size) & (ink.area > 0.5 * ink.width * ink.height)
    for piece in np.flatnonzero(solid):
        box = ink.box(piece)
        panel = _panel(ink.paint(np.array([piece]), box), size)
        if panel is not None:
            grey = sheet.grey.copy() if grey is None else grey
            part = grey[window(box)]
            inner = cv2.erode(panel, np.ones((5, 5), np.uint8), borderValue=0) > 0
            ground = float(np.median(part[inner]))
            letters = np.clip((255.0 - part[inner]) * 255 / max(255 - ground, 1), 0, 255)
            part[dilated(panel, 3, 3) > 0] = 255
            part[inner] = letters
    return sheet if grey is None else sheet.repainted(grey)


def _panel(piece: Grey, size: float) -> Grey | None:
    """The piece with its holes filled, if it is a plain slab whose holes are shaped like letters."""
    if cv2.countNonZero(piece) < 0.5 * piece.size:
        return None
    slab = np.zeros_like(piece)
    cv2.drawContours(
        slab, cv2.findContours(piece, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], -1, 255, -1
    )
    if cv2.countNonZero(slab) < 0.8 * piece.size:
        return None
    holes = Ink.of(slab & ~piece)
    letters = (holes.height > 0.5 * size) & (holes.area > 0.06 * size**2) & (holes.width < 10 * holes.height)
    letters &= (holes.runs < 3 * (holes.width + holes.height)) & (holes.area < 0.15 * piece.size)
    lettered = holes.area[letters].sum()
    return slab if letters.sum() >= 3 and lettered > max(0.65 * holes.area.sum(), 0.02 * piece.size) else None


def set_aside(sheet: Sheet, pictures: list[Box], size: float) -> tuple[Sheet, list[Box], Flags]:
    """The sheet with its rules cut loose from any letters, the rules, and the pieces that are not text."""
    ink = sheet.ink
    rules: list[Box] = []
    mask = None
    tangled = ((ink.width > 12 * size) | (ink.height > 7 * size)) & ~_is_rule(ink, size)
    for piece in np.flatnonzero(tangled & ~_covered(ink, pictures, size)):
        box = ink.box(piece)
        strokes, found = _straight_strokes(ink.paint(np.array([piece]), box), size)
        if found:
            mask = sheet.mask.copy() if mask is None else mask
            mask[window(box)] &= ~strokes
            rules += [
                Box(b.left + box.left, b.top + box.top, b.right + box.left, b.bottom + box.top) for b in found
            ]
    if mask is not None:
        ink = Ink.of(mask)
    plain = _is_rule(ink, size)
    rules += [ink.box(piece) for piece in np.flatnonzero(plain)]
    for rule in rules:
        if rule.height > rule.width:
            plain |= _rest_of_rule(ink, rule, size)
    # What is this large and this thin is a drawing, or what is left of a frame.
    drawn = (np.maximum(ink.width, ink.height) > 6 * size) & (ink.height > 3 * size)
    drawn &= ink.area < 0.1 * ink.width * ink.height
    return replace(sheet, ink=ink), rules, plain | drawn | _covered(ink, pictures, size)


def _is_rule(ink: Ink, size: float) -> Flags:
    across = (ink.width > 6 * size) & (ink.height < 0.35 * size + 0.02 * ink.width)
    down = (ink.height > 2.5 * size) & (ink.width < 0.3 * size + 0.015 * ink.height)
    return np.logical_or(across, down & ((ink.height > 7 * size) | (ink.area < 0.17 * size * ink.height)))


def _rest_of_rule(ink: Ink, rule: Box, size: float) -> Flags:
    """The crumbs of a broken upright rule: narrow pieces in line with it, until a word is in the way."""
    x, narrow = (rule.left + rule.right) / 2, ink.width < 0.6 * size
    words = ink.y[
        (ink.left < x) & (ink.right > x) & ~narrow & (ink.height > 0.4 * size) & (ink.height < 5 * size)
    ]
    top = words[words < rule.top].max(initial=rule.top - 15 * size)
    bottom = words[words > rule.bottom].min(initial=rule.bottom + 15 * size)
    beyond = ((ink.y > top + size) & (ink.y < rule.top)) | ((ink.y > rule.bottom) & (ink.y < bottom - size))
    return np.asarray(narrow & beyond & (np.abs(ink.x - x) < 0.3 * size))


def _straight_strokes(piece: Grey, size: float) -> tuple[Grey, list[Box]]:
    strokes, boxes = np.zeros_like(piece), []
    for across, least in ((True, 10 * size), (False, 5 * size)):
        length = int(least) | 1
        if piece.shape[across] < length:
            continue
        along, aside = ((length, 1), (3, 1)) if across else ((1, length), (1, 3))
        fat = cv2.dilate(piece, np.ones(aside, np.uint8))
        cores = cv2.compare(cv2.blur(fat, along, borderType=cv2.BORDER_CONSTANT), np.array(250.0), cv2.CMP_GT)
        spread = cv2.boxFilter(cores, -1, along, normalize=False, borderType=cv2.BORDER_CONSTANT)
        for outline in cv2.findContours(spread, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            x, y, width, height = cv2.boundingRect(outline)
            long = max(width, height)
            if long > 22 * (cv2.contourArea(outline) / long - 1):  # a headline's own strokes are stouter
                cv2.drawContours(strokes, [outline], -1, 255, -1)
                boxes.append(Box(x, y, x + width, y + height))
    # Where a letter passes through a rule, the crossing stays with the letter.
    letters, reach = piece & ~strokes, round(0.35 * size) | 1
    crossings = morphed(letters, cv2.MORPH_CLOSE, reach, 1)
    return strokes & piece & ~crossings, boxes


def find_pictures(ink: Ink, size: float) -> list[Box]:
    """Pictures are large pieces, too ragged, too full or too thin to be letters."""
    large = (ink.width > 4 * size) & (ink.height > 4 * size)
    fill = ink.area / (ink.width * ink.height)
    ragged = ink.runs > 5 * (ink.width + ink.height)
    slab = (fill > 0.7) & (np.minimum(ink.width, ink.height) > 6 * size)
    boxes = [ink.box(piece) for piece in np.flatnonzero(large & ((ragged & (fill > 0.2)) | slab))]
    thin = (np.minimum(ink.width, ink.height) > 7 * size) & (fill < 0.2)
    boxes += [ink.box(piece) for piece in np.flatnonzero(thin) if _is_drawing(ink, piece, size)]
    return merged(boxes, int(size / 2), ink.shape)


def find_toned(grey: Grey, size: float) -> list[Box]:
    """Patches of middle greys, far wider than a stroke's soft edge: photographs in a grey scan."""
    cell = max(2, round(size / 2))
    samples = np.ascontiguousarray(grey[::cell, ::cell])
    patches = Ink.of(morphed((samples < 245).view(np.uint8), cv2.MORPH_OPEN, 3, 3))
    boxes = [patches.box(patch) for patch in np.flatnonzero(patches.area > 20)]
    return [
        Box(b.left * cell, b.top * cell, b.right * cell, b.bottom * cell)
        for b in merged(boxes, 3, samples.shape)
        if min(b.width, b.height) >= 8
        and np.mean((samples[window(b)] > 50) & (samples[window(b)] < 235)) > 0.2
    ]


def _is_drawing(ink: Ink, piece: np.intp, size: float) -> bool:
    """Most of a frame's or a table's ink lies on a few rows and columns; a drawing's wanders."""
    box = ink.box(piece)
    if ink.runs[piece] < 3 * box.height or box.width * box.height > 0.5 * ink.shape[0] * ink.shape[1]:
        return False
    image = ink.paint(np.array([piece]), box)
    length = round(3 * size)
    across, down = (cv2.blur(image, along) > 200 for along in ((length, 1), (1, length)))
    middle = (slice(box.height // 5, -box.height // 5), slice(box.width // 5, -box.width // 5))
    wandering = (image > 0) & ~(across | down)
    return bool(wandering.sum() > 0.6 * ink.area[piece] and wandering[middle].sum() > 0.15 * ink.area[piece])


def merged(boxes: list[Box], gap: int, shape: tuple[int, ...]) -> list[Box]:
    """Boxes that come within `gap` of each other become one."""
    done: list[Box] = []
    for box in boxes:
        while near := [other for other in done if _meet(grown(box, gap, shape), other)]:
            done = [other for other in done if other not in near]
            box = Box.around([box, *near])
        done.append(box)
    return done


def _meet(a: Box, b: Box) -> bool:
    return a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom


def _covered(ink: Ink, pictures: list[Box], size: float) -> Flags:
    """The pictures' own ink. Their boxes may also hold clear paper with text on it."""
    covered = np.zeros(ink.count, bool)
    for box in pictures:
        covered |= ink.inside(box)
    if not covered.any():
        return covered
    cell = max(1, round(size))
    unlike_type = (ink.runs > 4 * (ink.width + ink.height)) | (ink.area < 0.15 * size * ink.runs)
    unlike_type |= np.minimum(ink.width, ink.height) > 6 * size
    tone = cv2.blur(ink.density(np.flatnonzero(covered & unlike_type), cell, cell), (3, 3))
    toned = tone[(ink.y // cell).astype(np.intp), (ink.x // cell).astype(np.intp)] > 0.06
    return np.asarray(covered & (toned | unlike_type))

"""Rules and frames, which order the page and must not be read."""

from dataclasses import replace

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Flags, Ink, morphed, window
from warraq.workers.segmentation.pictures import pictured
from warraq.workers.segmentation.sheet import Sheet


def set_aside(
    sheet: Sheet, pictures: list[Box], grey_rules: list[Box], size: float
) -> tuple[Sheet, list[Box], Flags]:
    """The sheet with its rules cut loose from any letters, the rules, and the pieces that are not text."""
    ink = sheet.ink
    rules: list[Box] = []
    mask = None
    tangled = ((ink.width > 12 * size) | (ink.height > 7 * size)) & ~_is_rule(ink, size)
    for piece in np.flatnonzero(tangled & ~pictured(ink, pictures, size)):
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
    for rule in grey_rules:
        inside = ink.inside(rule)
        if (inside & (ink.width > size)).sum() < 0.1 * rule.height / size:  # or it is a smear down a column
            plain |= inside & (ink.width < size)
            rules.append(rule)
    for rule in rules:
        if rule.height > rule.width:
            plain |= _rest_of_rule(ink, rule, size)
    # What is this large and this thin is a drawing, or what is left of a frame.
    drawn = (np.maximum(ink.width, ink.height) > 6 * size) & (ink.height > 3 * size)
    drawn &= ink.area < 0.1 * ink.width * ink.height
    return replace(sheet, ink=ink), rules, plain | drawn | pictured(ink, pictures, size)


def _is_rule(ink: Ink, size: float) -> Flags:
    across = (ink.width > 6 * size) & (ink.height < 0.35 * size + 0.02 * ink.width)
    down = (ink.height > 2.5 * size) & (ink.width < 0.3 * size + 0.015 * ink.height)
    return np.asarray(across | (down & ((ink.height > 7 * size) | (ink.area < 0.17 * size * ink.height))))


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
            thickness = cv2.contourArea(outline) / long - 1
            # A headline's own strokes can be as long, but they are stouter.
            if long > (22 if thickness < 0.3 * size or not across else 45) * thickness:
                cv2.drawContours(strokes, [outline], -1, 255, -1)
                boxes.append(Box(x, y, x + width, y + height))
    # Where a letter passes through a rule, the crossing stays with the letter.
    letters, reach = piece & ~strokes, round(0.35 * size) | 1
    crossings = morphed(letters, cv2.MORPH_CLOSE, reach, 1)
    return strokes & piece & ~crossings, boxes

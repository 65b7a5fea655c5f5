"""Tell text from what only lies in a row: scraps of drawings, photographs, stains and the facing page."""

import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Probe
from warraq.workers.segmentation.blocks import Stack
from warraq.workers.segmentation.cutting import cut_out
from warraq.workers.segmentation.dust import is_dusty
from warraq.workers.segmentation.ink import Ink, Ints, edges_of, quantile
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.strand import Strand

_TRUSTED, _HOPELESS = 0.0, 1.0


def real_lines(
    sheet: Sheet,
    blocks: list[Stack],
    pieces: dict[Strand, Ints],
    pictures: list[Box],
    size: float,
    probe: Probe,
) -> list[Strand]:
    """What looks like type is taken on trust. The rest must read, and the less it looks so, the better."""
    lines = [line for block in blocks for line in block.lines]
    if not lines:
        return []
    letters = np.concatenate([line.pieces for line in lines])
    usual_run = quantile(sheet.ink.area[letters] / sheet.ink.runs[letters], sheet.ink.width[letters], 0.5)
    dusty = is_dusty(sheet.ink, size)
    levels = [line.y for line in lines if _is_long(line)]
    kept, doubtful = [], []
    for block in blocks:
        long = [line for line in block.lines if _is_long(line)]
        for line in block.lines:
            flush = len(long) > 1 and any(abs(line.box.right - other.box.right) < 2 * size for other in long)
            ragged = _is_ragged(sheet.ink, line, usual_run)
            on_picture = any(_on(line, box) for box in pictures)
            least = _least_confidence(sheet.ink, line, size, ragged, flush, on_picture)
            in_margin = bool(levels) and not min(levels) + size < line.y < max(levels) + size
            if in_margin and not dusty and least < _HOPELESS:
                least = min(least, 0.45)  # a page number, most likely
            if flush and not (dusty or ragged or on_picture or _is_scrap(sheet, line, size, dusty)):
                least = _TRUSTED  # a paragraph may end in one short number, which reads poorly by itself
            if least == _TRUSTED:
                kept.append(line)
            elif least < _HOPELESS and not _is_scrap(sheet, line, size, dusty):
                doubtful.append((line, least))
    if not kept and len(doubtful) > 3:
        # Scraps and no line of type: a dirty page, most likely.
        doubtful = [(line, least if len(line.pieces) > 3 else 0.9) for line, least in doubtful]
    scores = probe([cut_out(sheet, line, pieces[line])[0] for line, _ in doubtful]) if doubtful else []
    return kept + [line for (line, least), score in zip(doubtful, scores, strict=True) if score >= least]


def holds_text(patch: Box, strands: list[Strand]) -> bool:
    """Whether a run of letters lies well inside a screened patch, which is then a tint or show-through."""
    for strand in strands:
        box = strand.box
        shared = min(box.right, patch.right) - max(box.left, patch.left)
        level = box.top < patch.bottom - strand.size / 2 and box.bottom > patch.top + strand.size / 2
        if level and shared > 1.5 * strand.size and len(strand.pieces) > 3 and box.width > 3 * strand.size:
            return True
    return False


def _is_long(line: Strand) -> bool:
    return line.box.width > 6 * line.size and len(line.pieces) > 4


def _on(line: Strand, picture: Box) -> bool:
    return (
        picture.left < (line.box.left + line.box.right) / 2 < picture.right
        and picture.top < line.y < picture.bottom
    )


def _is_ragged(ink: Ink, line: Strand, usual_run: float) -> bool:
    """Dither and hatching cross each row many times, in runs shorter than is usual on the page."""
    runs, area = ink.runs[line.pieces].sum(), ink.area[line.pieces].sum()
    crossings = runs / ink.height[line.pieces].sum()
    return bool(
        (crossings > 1.8 and area < 0.6 * usual_run * runs)
        or (crossings > 3.5 and area < 0.12 * line.size * runs)
    )


def _least_confidence(
    ink: Ink, line: Strand, size: float, ragged: bool, in_paragraph: bool, on_picture: bool
) -> float:
    word = line.box.width > 1.5 * line.size and (len(line.pieces) > 1 or line.box.width > 2 * line.size)
    if on_picture:
        if in_paragraph and word:
            return 0.5
        return 0.7 if _is_long(line) and not ragged else _HOPELESS
    if line.size < 0.65 * size or ink.height[line.pieces].max() < 0.65 * size:
        return 0.6 if len(line.pieces) > 3 else 0.8  # small print, or a row of crumbs
    if _is_long(line):
        return _TRUSTED if in_paragraph or (len(line.pieces) > 7 and not ragged) else 0.2 + 0.3 * ragged
    if ragged:
        return (0.5 if in_paragraph else 0.85) if word else _HOPELESS
    if word:
        return _TRUSTED if in_paragraph else 0.3
    return 0.5 if in_paragraph or len(line.pieces) > 1 else 0.75


def _is_scrap(sheet: Sheet, line: Strand, size: float, dusty: bool) -> bool:
    """Too slight to ask about, or a sliver that the edge of the scan has left."""
    box = line.box
    if box.height < 0.45 * min(size, line.size) or (box.width < 0.3 * size and box.height > 1.3 * size):
        return True
    if dusty and len(line.pieces) < 3 and max(box.width, box.height) < 0.9 * size:
        return True
    return (box.height < 0.8 * size or box.width < 1.5 * size) and sheet.is_cut_off(box)


def without_facing_page(sheet: Sheet, strands: list[Strand], size: float) -> list[Strand]:
    """Drop the ends of another page's lines: a narrow column that the scan's edge cuts through."""
    width = sheet.grey.shape[1]
    left, _, right, _ = edges_of(strand.box for strand in strands)
    foreign = np.zeros(len(strands), bool)
    for near, far in ((left, right), (width - right, width - left)):
        order = near.argsort()
        reach = np.maximum.accumulate(far[order])
        gaps = np.flatnonzero(near[order][1:] - reach[:-1] > 1.5 * size)
        if len(gaps) and 2.5 * size < reach[gaps[0]] - near.min() < min(0.15 * width, 10 * size):
            column = order[: gaps[0] + 1]
            foreign[column] = sum(sheet.is_cut_off(strands[i].box) for i in column) > max(
                2, 0.4 * len(column)
            )
    return [strand for strand, dropped in zip(strands, foreign, strict=True) if not dropped]

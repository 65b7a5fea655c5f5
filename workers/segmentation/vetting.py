"""Tell text from what only lies in a row: scraps of drawings, photographs, stains and the facing page."""

from warraq.common.document import Box
from warraq.common.stages import Probe
from warraq.workers.segmentation.blocks import Stack
from warraq.workers.segmentation.cutting import cut_out
from warraq.workers.segmentation.ink import Ink, Ints
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.strands import Strand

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
    kept, doubtful = [], []
    for block in blocks:
        long = [line for line in block.lines if _is_long(line)]
        for line in block.lines:
            flush = len(long) > 1 and any(abs(line.box.right - other.box.right) < 2 * size for other in long)
            least = _least_confidence(sheet.ink, line, flush, any(_on(line, box) for box in pictures))
            if least == _TRUSTED:
                kept.append(line)
            elif least < _HOPELESS and not _is_scrap(sheet, line, block, size):
                doubtful.append((line, least))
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


def _least_confidence(ink: Ink, line: Strand, in_paragraph: bool, on_picture: bool) -> float:
    runs, area = ink.runs[line.pieces].sum(), ink.area[line.pieces].sum()
    # Dither and hatching cross each row of a piece many times, with little ink each time.
    ragged = runs > 1.8 * ink.height[line.pieces].sum() and area < 0.15 * line.size * runs
    word = line.box.width > 1.5 * line.size and (len(line.pieces) > 1 or line.box.width > 2 * line.size)
    if on_picture:
        if in_paragraph and word:
            return 0.5
        return 0.7 if _is_long(line) and not ragged else _HOPELESS
    if _is_long(line):
        return _TRUSTED if in_paragraph or (len(line.pieces) > 7 and not ragged) else 0.2 + 0.3 * ragged
    if ragged:
        return 0.85 if word else _HOPELESS
    if word:
        return _TRUSTED if in_paragraph else 0.3
    return 0.5 if in_paragraph or len(line.pieces) > 1 else 0.75


def _is_scrap(sheet: Sheet, line: Strand, block: Stack, size: float) -> bool:
    """Too slight to ask about, or the ends of lines that the edge of the scan has cut off."""
    box, (height, width) = line.box, sheet.grey.shape
    if box.height < 0.45 * size or (box.width < 0.3 * size and box.height > 1.3 * size):
        return True
    at_side = min(box.left, width - box.right) < 0.2 * size and block.box.width < 0.15 * width
    at_end = min(box.top, height - box.bottom) < 2 and box.height < 0.8 * size
    return at_side or at_end

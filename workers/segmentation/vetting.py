"""Tell text from what only lies in a row: scraps of drawings, photographs, stains and the facing page."""

from warraq.common.document import Box
from warraq.common.stages import Probe
from warraq.workers.segmentation.blocks import Stack
from warraq.workers.segmentation.cutting import cut_out
from warraq.workers.segmentation.ink import Ints, edges_of
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.strands import Strand


def real_lines(
    sheet: Sheet,
    blocks: list[Stack],
    pieces: dict[Strand, Ints],
    pictures: list[Box],
    size: float,
    probe: Probe,
) -> list[Strand]:
    """Lines in a paragraph are taken on trust. The others must read, and the shorter, the better."""
    left, top, right, bottom = edges_of(pictures)
    kept, doubtful = [], []
    for block in blocks:
        long = [line for line in block.lines if _is_long(line)]
        for line in block.lines:
            x = (line.box.left + line.box.right) / 2
            pictured = bool(((left < x) & (right > x) & (top < line.y) & (bottom > line.y)).any())
            flush = any(abs(line.box.right - other.box.right) < 2 * size for other in long)
            if not pictured and len(long) > 1 and (line in long or (flush and line.box.width > 1.2 * size)):
                kept.append(line)
            elif not _is_scrap(sheet, line, block, size):
                doubtful.append((line, _least_confidence(line, pictured)))
    scores = probe([cut_out(sheet, line, pieces[line])[0] for line, _ in doubtful]) if doubtful else []
    return kept + [line for (line, least), score in zip(doubtful, scores, strict=True) if score >= least]


def _is_long(line: Strand) -> bool:
    return line.box.width > 6 * line.size and len(line.pieces) > 4


def _least_confidence(line: Strand, pictured: bool) -> float:
    if pictured:
        return 0.85 if _is_long(line) else 2.0
    return 0.4 if _is_long(line) else 0.65 if len(line.pieces) > 2 else 0.8


def _is_scrap(sheet: Sheet, line: Strand, block: Stack, size: float) -> bool:
    """Too slight to ask about, or the ends of lines that the edge of the scan has cut off."""
    box, (height, width) = line.box, sheet.grey.shape
    if box.height < 0.45 * size or (box.width < 0.3 * size and box.height > 1.3 * size):
        return True
    at_side = min(box.left, width - box.right) < 0.2 * size and block.box.width < 0.15 * width
    at_end = min(box.top, height - box.bottom) < 2 and box.height < 0.8 * size
    return at_side or at_end

"""Which way up the lines are, by asking the reader."""

import numpy as np

from warraq.common.stages import Grey, Probe
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.strand import Strand

_SURE = 0.85


def legibility(sheet: Sheet, lines: list[Strand], probe: Probe) -> tuple[float, float]:
    """How well a few lines read as they are, and upside down. A page that reads well is asked only once."""
    longest = sorted(lines, key=lambda line: -len(line.pieces))[: max(8, len(lines) // 2)]
    samples = [_sample(sheet, line) for line in longest[:: max(1, len(longest) // 8)][:8]]
    if not samples:
        return 0.0, 0.0
    upright = probe(samples[:2])
    if len(upright) > 1 and min(upright) > _SURE:
        return float(np.mean(upright)), 0.0
    flipped = [np.ascontiguousarray(sample[::-1, ::-1]) for sample in samples]
    turned = probe(flipped[:2])
    # One stray glyph can make a line score well, so only a clean sweep settles it early.
    if max(min(upright) - max(turned), min(turned) - max(upright)) < 0.4 and samples[2:]:
        upright += probe(samples[2:])
        turned += probe(flipped[2:])
    return float(np.mean(upright)), float(np.mean(turned))


def _sample(sheet: Sheet, line: Strand) -> Grey:
    """A few words from where the line has most."""
    box, reach = line.box, round(6 * line.size)
    middle = int(np.sort(sheet.ink.x[line.pieces])[len(line.pieces) // 2])
    return sheet.grey[box.top : box.bottom, max(box.left, middle - reach) : min(box.right, middle + reach)]

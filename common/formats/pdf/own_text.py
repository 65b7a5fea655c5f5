"""Which of our words a PDF page already has, and whether the text that it has is sound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warraq.common.document import Page, Word
from warraq.common.text_layer import Agreement, LayerCharacter, differences, plain

_SOUND = 0.9
"""The share of characters on which the page's text and ours must agree."""
_FEWEST_WRONG = 3
"""Occurrences of a letter or digit that is wrong throughout."""
_COVERED = 0.5


def lacking(page: Page, own: Sequence[LayerCharacter]) -> Page | None:
    """The page with only the words that its own text lacks, or None if that text is garbled."""
    if not own:
        return page
    xs, ys = np.array([(char.x, char.y) for char in own]).T
    under: dict[Word, str] = {}
    for line in page.lines():
        for word in line.words:
            # A glyph's box is as high as its font, so its middle may lie over or under a low word.
            size = np.median([w.box.width if page.rotation % 180 else w.box.height for w in line.words])
            box, (across, down) = word.box, (0, size / 3) if not page.rotation % 180 else (size / 3, 0)
            inside = (
                (xs >= box.left - across - 1)
                & (xs <= box.right + across + 1)
                & (ys >= box.top - down - 1)
                & (ys <= box.bottom + down + 1)
            )
            text = "".join(own[index].text for index in np.flatnonzero(inside).tolist())
            if len(plain(text).strip()) >= _COVERED * len(plain(word.text)):
                under[word] = text
    agreement = Agreement.of((text, word.text) for word, text in under.items() if not word.is_doubtful)
    is_mismapped = any(
        char.isalnum()
        and (char in agreement.swapped or (count >= _FEWEST_WRONG and agreement.is_wrong(char)))
        for char, count in agreement.seen.items()
    )
    is_corrected = any(
        "reviewed" in word.flags and differences(text, word.text) for word, text in under.items()
    )
    if (agreement.seen and agreement.share < _SOUND) or is_mismapped or is_corrected:
        return None
    blocks = []
    for block in page.blocks:
        lines = (replace(line, words=tuple(w for w in line.words if w not in under)) for line in block.lines)
        blocks.append(replace(block, lines=tuple(line for line in lines if line.words)))
    return replace(page, blocks=tuple(blocks))

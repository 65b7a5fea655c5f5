from warraq.common.lattice import BLANK, Lattice
from warraq.common.order import turned
from warraq.common.stages import Slot, SlotReading
from warraq.workers.voting import vote_page


def slot(*texts, confidence=0.9):
    """A slot that Tesseract read once for each text."""
    return Slot(tuple(SlotReading(f"tesseract/v{n}", text, confidence) for n, text in enumerate(texts)))


def seen(text, doubts=None):
    """A slot as the line reader gives it; `doubts` replaces the frames of the letters at some places."""
    letters = [(doubts or {}).get(n, {char: 0.9999}) for n, char in enumerate(turned(text))]
    frames = tuple(frame for letter in letters for frame in (letter, {BLANK: 1.0}))
    confidence = min(max(letter.values()) for letter in letters)
    return Slot((SlotReading("warraq/plain", text, confidence, Lattice(frames, tuple(range(len(frames))))),))


def voted(slots, options):
    return vote_page([slots], options)[0]


def text_of(verdicts):
    return " ".join(verdict.text for verdict in verdicts)

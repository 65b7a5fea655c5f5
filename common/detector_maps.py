"""What the line detector's output holds, for those who train it and those who run it."""

FINE_MAPS = ("spine", "sideways_spine", "horizontal_rule", "vertical_rule")
"""Logits, one for every 2 by 2 pixels. A spine is the middle of a line's band."""
COARSE_MAPS = ("height", "picture", "stamp", "light", "latin")
"""One value for every 4 by 4 pixels: the band's height, encoded, and then logits."""

SPINE_SHARE = 0.46
"""Of the band's height. Thin spines stay apart where lines touch."""
USUAL_HEIGHT, STEPS_PER_OCTAVE = 20.0, 3.0
"""A band of height h is encoded as STEPS_PER_OCTAVE * log2(h / USUAL_HEIGHT)."""
STRIDE = 32
"""The input's sides are multiples of this."""
MODEL_FORMAT, MODEL_VERSION = "warraq.detector", 2

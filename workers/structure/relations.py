"""What the structure model says of a page's fragments, for those who train it and those who run it."""

from typing import Literal, get_args

Kind = Literal[
    "text",
    "heading",
    "verse",
    "caption",
    "header",
    "footer",
    "footnote",
    "table",
    "label",
    "picture",
    "noise",
]
"""A label is text in a picture. Noise is a speck, a stain or a ground that the detector took for more."""
Opening = Literal["nothing", "paragraph", "item"]
"""What a line opens. One that opens nothing goes on from the line before, perhaps on another page."""

KINDS: tuple[Kind, ...] = get_args(Kind)
OPENINGS: tuple[Opening, ...] = get_args(Opening)
CELL_TRAITS = ("in header", "spans rows", "spans columns")
RELATIONS = ("line", "next line", "paragraph", "cell", "row", "column", "table", "picture")
"""Whether two fragments are of the same one. "next line" holds between adjacent lines of one block."""

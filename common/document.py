"""The page document: what Warraq found, and the one source of every output format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import msgspec

from warraq.common.errors import InputError

FORMAT = "warraq.document"
VERSION = 1

BlockKind = Literal["text", "heading", "verse", "caption", "header", "footer", "footnote", "picture"]


@dataclass(frozen=True, slots=True)
class Box:
    """Pixels of the original image, from its top left corner; right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @staticmethod
    def around(boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*((b.left, b.top, b.right, b.bottom) for b in boxes), strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


def overlap(a: Box, b: Box) -> bool:
    return a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom


@dataclass(frozen=True, slots=True)
class Reading:
    """What one reader saw in one version of the word's image; the source is "reader/version"."""

    source: str
    text: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Alternative:
    """A runner-up of the vote."""

    text: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Word:
    """A word with its attached punctuation, in logical order, and why it won the vote."""

    text: str
    box: Box
    confidence: float
    reason: str = ""
    readings: tuple[Reading, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    flags: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Line:
    """Words in logical order. A line without words was found but gave no text."""

    box: Box
    words: tuple[Word, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True, slots=True)
class Block:
    """Lines that are read one after another, or a picture, which has none."""

    box: Box
    kind: BlockKind = "text"
    lines: tuple[Line, ...] = ()

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines if line.words)


@dataclass(frozen=True, slots=True)
class Page:
    """Blocks in reading order. A page that could not be read has none, and an error.

    The text lies turned clockwise in the original image by rotation (0, 90, 180 or 270) plus skew degrees.
    """

    number: int
    width: int
    height: int
    dpi: float | None = None
    rotation: int = 0
    skew: float = 0.0
    blocks: tuple[Block, ...] = ()
    error: str | None = None

    @property
    def text(self) -> str:
        return "\n".join(f"{text}\n" for block in self.blocks if (text := block.text))

    def lines(self) -> Iterator[Line]:
        return (line for block in self.blocks for line in block.lines)

    def words(self) -> Iterator[Word]:
        return (word for line in self.lines() for word in line.words)


@dataclass(frozen=True, slots=True)
class Document:
    """The pages of one input file, numbered from 1."""

    name: str
    profile: str
    pages: tuple[Page, ...]
    format: str = FORMAT
    version: int = VERSION

    @property
    def text(self) -> str:
        """Plain text: a blank line between blocks, a form feed between pages."""
        return "\f".join(page.text for page in self.pages)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @staticmethod
    def from_json(data: str | bytes, name: str = "document") -> "Document":
        """Read a stored document; `name` is what an error calls it."""
        try:
            stamp = msgspec.json.decode(data, type=_Stamp)
            if stamp.format != FORMAT:
                raise InputError(f"{name}: not a page document: its format is {stamp.format!r}")
            if stamp.version > VERSION:
                raise InputError(f"{name}: page document version {stamp.version} is too new; upgrade Warraq")
            return msgspec.json.decode(data, type=Document)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(f"{name}: not a page document: {error}") from error


@dataclass(frozen=True)
class _Stamp:
    format: str
    version: int

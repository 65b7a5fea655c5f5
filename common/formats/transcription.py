"""Reading PAGE and ALTO files of any version, ours or another tool's, as ground truth or as OCR output."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from warraq.common.document import Box
from warraq.common.errors import InputError
from warraq.common.formats.markup import Element


@dataclass(frozen=True)
class TranscribedWord:
    text: str
    box: Box | None


@dataclass(frozen=True)
class TranscribedLine:
    text: str
    box: Box | None
    words: tuple[TranscribedWord, ...] = ()


@dataclass(frozen=True)
class TranscribedPage:
    """The lines that have text, in reading order.

    Boxes are in the units of `width` and `height` (0 if not stated). ALTO's may be other than pixels, and
    images get resized: scale boxes by the image's size over the page's.
    """

    image: str | None
    number: int
    width: int
    height: int
    lines: tuple[TranscribedLine, ...]

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)


def read_transcription(path: Path) -> list[TranscribedPage]:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        data = path.read_bytes()
        # Templates and editors leave blank lines before the declaration; a NUL there means UTF-16.
        root = etree.fromstring(data if b"\0" in data[:4] else data.lstrip(), parser)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from error
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: not well-formed XML: {error.msg}; export it again") from error
    if next(root.iter(etree.Entity), None) is not None:
        raise InputError(f"{path}: its text uses entities from a DTD; export it again without them")
    kind = etree.QName(root).localname
    if kind not in ("PcGts", "alto"):
        raise InputError(f"{path}: neither PAGE nor ALTO: its root element is <{kind}>")
    read = _read_page if kind == "PcGts" else _read_alto
    try:
        return [read(root, page, number) for number, page in enumerate(root.iter("{*}Page"), 1)]
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: a coordinate or an index is not a number ({error}); correct it") from error


def _read_page(root: Element, page: Element, number: int) -> TranscribedPage:
    references = [name for order in page.iterfind("{*}ReadingOrder") for name in _page_order(order)]
    regions = _in_order(page.iter("{*}TextRegion"), references, "id")
    stated = root.find("{*}Metadata/{*}MetadataItem[@name='page']")
    return TranscribedPage(
        page.get("imageFilename") or None,
        int(value) if stated is not None and (value := stated.get("value", "")).isdecimal() else number,
        round(float(page.get("imageWidth") or 0)),
        round(float(page.get("imageHeight") or 0)),
        tuple(line for region in regions for line in _page_lines(region) if line.text),
    )


def _page_order(group: Element) -> Iterator[str]:
    for member in sorted(group, key=_index):
        if name := member.get("regionRef"):
            yield name
        yield from _page_order(member)


def _page_lines(region: Element) -> list[TranscribedLine]:
    lines = []
    found = region.findall("{*}TextLine")
    for line in sorted(found, key=_index) if all(line.get("index") for line in found) else found:
        words = [TranscribedWord(_spaced(_page_text(w)), _outline(w)) for w in line.iterfind("{*}Word")]
        words = [word for word in words if word.text]
        text = _spaced(_page_text(line)) or " ".join(word.text for word in words)
        lines.append(TranscribedLine(text, _outline(line), tuple(words)))
    if any(line.text for line in lines) or region.find("{*}TextRegion") is not None:
        return lines
    return [TranscribedLine(_spaced(text), None) for text in _page_text(region).splitlines()]


def _page_text(parent: Element) -> str:
    """The main text is the one with the lowest index."""
    main = min(parent.iterfind("{*}TextEquiv"), key=_index, default=None)
    return "" if main is None else main.findtext("{*}Unicode") or main.findtext("{*}PlainText") or ""


def _index(member: Element) -> float:
    return float(member.get("index") or 0)


def _outline(parent: Element) -> Box | None:
    coordinates = parent.find("{*}Coords")
    if coordinates is None:
        return None
    # Before 2013 each point was an element.
    points = coordinates.get("points") or " ".join(f"{p.get('x')},{p.get('y')}" for p in coordinates)
    return _around(points)


def _read_alto(root: Element, page: Element, number: int) -> TranscribedPage:
    order = root.iterfind("{*}ReadingOrder//{*}ElementRef")
    references = [name for reference in order for name in reference.get("REF", "").split()]
    lines = map(_alto_line, _in_order(page.iter("{*}TextLine"), references, "ID"))
    stated = page.get("PHYSICAL_IMG_NR", "")
    return TranscribedPage(
        (root.findtext("{*}Description/{*}sourceImageInformation/{*}fileName") or "").strip() or None,
        int(stated) if stated.isdecimal() and int(stated) else number,
        round(float(page.get("WIDTH") or 0)),
        round(float(page.get("HEIGHT") or 0)),
        tuple(line for line in lines if line.text),
    )


def _alto_line(line: Element) -> TranscribedLine:
    words = [TranscribedWord(_spaced(s.get("CONTENT", "")), _place(s)) for s in line.iterfind("{*}String")]
    words = [word for word in words if word.text]
    hyphen = "".join(mark.get("CONTENT", "") for mark in line.iterfind("{*}HYP"))
    text = " ".join(word.text for word in words) + hyphen
    # eScriptorium and Transkribus put a whole line into one string, whose box is then no word's.
    return TranscribedLine(text, _place(line), () if any(" " in w.text for w in words) else tuple(words))


def _place(item: Element) -> Box | None:
    values = [item.get(name, "") for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT")]
    if all(values):
        left, top, width, height = map(float, values)
        return _around(f"{left} {top} {left + width} {top + height}")
    polygon = item.find("{*}Shape/{*}Polygon")
    return None if polygon is None else _around(polygon.get("POINTS", ""))


def _in_order(items: Iterable[Element], references: list[str], key: str) -> list[Element]:
    """Each item at the place of its nearest listed ancestor or itself; the unlisted last, as they stand."""
    places = {name: place for place, name in reversed(list(enumerate(references)))}

    def place(item: Element) -> int:
        names = (holder.get(key, "") for holder in (item, *item.iterancestors()))
        return next((places[name] for name in names if name in places), len(references))

    return sorted(items, key=place)


def _around(points: str) -> Box | None:
    numbers = [float(number) for number in points.replace(",", " ").split()]
    xs, ys = numbers[0::2], numbers[1::2]
    if not ys:
        return None
    return Box(math.floor(min(xs)), math.floor(min(ys)), math.ceil(max(xs)), math.ceil(max(ys)))


def _spaced(text: str) -> str:
    return " ".join(text.split())

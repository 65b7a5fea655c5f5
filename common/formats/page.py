"""PAGE 2019. A file holds one page."""

from collections.abc import Sequence
from datetime import datetime
from typing import BinaryIO, assert_never

from warraq.common.document import Block, BlockKind, Box, Line, Page, Point
from warraq.common.errors import SettingError
from warraq.common.formats.cell_lines import cell_lines
from warraq.common.formats.contents import Contents
from warraq.common.formats.markup import (
    DECLARATION,
    SCHEMA_INSTANCE,
    Element,
    baseline_of,
    corners_of,
    direction_of,
    element,
    serialise,
    version,
)
from warraq.common.formats.tidy import clean, mean_confidence, tidy_page

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_ROOT = (
    f'<PcGts xmlns="{NAMESPACE}" xmlns:xsi="{SCHEMA_INSTANCE}" '
    f'xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/pagecontent.xsd">\n'
)
_DIRECTIONS = {"rtl": "right-to-left", "ltr": "left-to-right"}
_SCRIPTS = {"Arab": "Arab - Arabic", "Latn": "Latn - Latin"}


def write(contents: Contents, out: BinaryIO) -> None:
    if len(contents.pages) != 1:
        raise SettingError(
            f"{contents.name}: a PAGE file holds one page; choose a page from 1 to {len(contents.pages)}"
        )
    page = tidy_page(contents.pages[0])
    out.write(DECLARATION + _ROOT.encode() + serialise(_metadata(page, contents.profile, contents.time)))
    out.write(serialise(_page(page, clean(contents.name))) + b"</PcGts>\n")


def _metadata(page: Page, profile: str, time: datetime) -> Element:
    made, now = element("Metadata"), time.isoformat(timespec="seconds")
    element("Creator", made, f"Warraq {version()}")
    element("Created", made, now)
    element("LastChange", made, now)
    if page.error is not None:
        element("Comments", made, f"This page could not be read: {page.error}")
    element("MetadataItem", made, type="imageProperties", name="page", value=page.number)
    element("MetadataItem", made, type="processingStep", name="profile", value=clean(profile))
    return made


def _page(page: Page, image: str) -> Element:
    made = element(
        "Page",
        imageFilename=image,
        imageWidth=page.width,
        imageHeight=page.height,
        imageXResolution=page.dpi,
        imageYResolution=page.dpi,
        imageResolutionUnit="PPI" if page.dpi else None,
        # The clockwise turn that sets the page upright, from -180 to 180.
        orientation=180 - (180 + page.rotation + page.skew) % 360,
        primaryLanguage="Arabic",
        primaryScript="Arab - Arabic",
        readingDirection="right-to-left",
        textLineOrder="top-to-bottom",
    )
    names = [f"p{page.number}-b{index}" for index in range(1, len(page.blocks) + 1)]
    if ordered := [name for name, block in zip(names, page.blocks, strict=True) if block.lines]:
        group = element("OrderedGroup", element("ReadingOrder", made), id="order")
        for index, name in enumerate(ordered):
            element("RegionRefIndexed", group, index=index, regionRef=name)
    for name, block in zip(names, page.blocks, strict=True):
        _region(made, block, name, page.rotation)
    return made


def _region(parent: Element, block: Block, name: str, rotation: int) -> None:
    if not block.lines:
        _coordinates(element("ImageRegion", parent, id=name), block.box)
    elif block.table:
        table = element("TableRegion", parent, id=name, rows=block.table.rows, columns=block.table.columns)
        cells = [(cell, cell_lines(words, rotation)) for cell, words in block.cells()]
        _coordinates(table, Box.around([block.box, *(_around(cell.box, lines) for cell, lines in cells)]))
        for index, (cell, lines) in enumerate(cells, 1):
            made = _text_region(table, f"{name}-c{index}", cell.box, lines)
            place = {
                "rowIndex": cell.row,
                "columnIndex": cell.column,
                "rowSpan": cell.row_span,
                "colSpan": cell.column_span,
            }
            element(
                "TableCellRole", element("Roles", made), **place, header="true" if cell.is_header else None
            )
            _fill(made, lines, rotation)
    else:
        made = _text_region(parent, name, block.box, block.lines)
        made.set("type", _region_type(block.kind))
        made.set("custom", f"structure {{type:{block.kind};}}")
        _fill(made, block.lines, rotation)


def _region_type(kind: BlockKind) -> str:
    match kind:
        case "text" | "verse":
            return "paragraph"
        case "heading" | "caption" | "header" | "footer" | "footnote":
            return kind
        case "picture" | "table":  # Lines that a person drew on a picture.
            return "other"
        case _:
            assert_never(kind)


def _text_region(parent: Element, name: str, box: Box, lines: Sequence[Line]) -> Element:
    made = element("TextRegion", parent, id=name, readingDirection=_DIRECTIONS[direction_of(lines)])
    _coordinates(made, _around(box, lines))
    return made


def _fill(region: Element, lines: Sequence[Line], rotation: int) -> None:
    for index, line in enumerate(lines, 1):
        _line(region, line, f"{region.get('id')}-l{index}", rotation)
    element("Unicode", element("TextEquiv", region), "\n".join(line.text for line in lines))


def _line(parent: Element, line: Line, name: str, rotation: int) -> None:
    made = element("TextLine", parent, id=name, readingDirection=_DIRECTIONS[line.direction or "rtl"])
    element("Coords", made, points=_points(_outline(line)))
    element("Baseline", made, points=_points(baseline_of(line, rotation)))
    for index, word in enumerate(line.words, 1):
        child = element("Word", made, id=f"{name}-w{index}", primaryScript=_SCRIPTS.get(word.script))
        _coordinates(child, word.box)
        choices = [
            (word.text, word.confidence),
            *((other.text, other.confidence) for other in word.alternatives),
        ]
        for rank, (text, confidence) in enumerate(choices, 1):
            element("Unicode", element("TextEquiv", child, index=rank, conf=confidence), text)
    element("Unicode", element("TextEquiv", made, conf=mean_confidence(line.words)), line.text)


def _outline(line: Line) -> Sequence[Point]:
    return line.polygon or corners_of(Box.around([line.box, *(word.box for word in line.words)]))


def _around(box: Box, lines: Sequence[Line]) -> Box:
    """PAGE wants each outline inside its parent's."""
    points = (Box(x, y, x, y) for line in lines for x, y in _outline(line))
    return Box.around([box, *points, *(word.box for line in lines for word in line.words)])


def _coordinates(parent: Element, box: Box) -> None:
    element("Coords", parent, points=_points(corners_of(box)))


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{max(x, 0)},{max(y, 0)}" for x, y in points)

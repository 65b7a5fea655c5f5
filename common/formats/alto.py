"""ALTO 4.3, with all of a document's pages in one file."""

from collections.abc import Sequence
from typing import BinaryIO, get_args

from warraq.common.document import Block, BlockKind, Box, Line, Page, Point
from warraq.common.formats.cell_lines import cell_lines
from warraq.common.formats.contents import Contents
from warraq.common.formats.markup import (
    DECLARATION,
    LANGUAGES,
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

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_ROOT = (
    f'<alto xmlns="{NAMESPACE}" xmlns:xsi="{SCHEMA_INSTANCE}" SCHEMAVERSION="4.3" '
    f'xsi:schemaLocation="{NAMESPACE} http://www.loc.gov/standards/alto/v4/alto-4-3.xsd">\n'
)


def write(contents: Contents, out: BinaryIO) -> None:
    out.write(DECLARATION + _ROOT.encode() + serialise(_description(contents)) + serialise(_tags()))
    _write_reading_order(contents, out)
    out.write(b" <Layout>\n")
    for page in contents.pages:
        out.write(serialise(_page(tidy_page(page)), level=2))
    out.write(b" </Layout>\n</alto>\n")


def _description(contents: Contents) -> Element:
    description = element("Description")
    element("MeasurementUnit", description, "pixel")
    element("fileName", element("sourceImageInformation", description), clean(contents.name))
    processing = element("Processing", description, ID="ocr")
    element("processingCategory", processing, "contentGeneration")
    element("processingStepSettings", processing, f"profile {clean(contents.profile)}")
    software = element("processingSoftware", processing)
    element("softwareName", software, "Warraq")
    element("softwareVersion", software, version())
    return description


def _tags() -> Element:
    tags = element("Tags")
    for kind in get_args(BlockKind):
        element("LayoutTag", tags, ID=f"kind-{kind}", LABEL=kind)
    return tags


def _write_reading_order(contents: Contents, out: BinaryIO) -> None:
    started = False
    for page in map(tidy_page, contents.pages):
        group = element("OrderedGroup", ID=f"order-p{page.number}")
        for index, block in enumerate(page.blocks, 1):
            if block.lines:
                name = f"p{page.number}-b{index}"
                element("ElementRef", group, ID=f"order-{name}", REF=name)
        # The schema allows neither an empty group nor an empty order.
        if len(group):
            out.write((b"" if started else b" <ReadingOrder>\n") + serialise(group, level=2))
            started = True
    if started:
        out.write(b" </ReadingOrder>\n")


def _page(page: Page) -> Element:
    words = tuple(page.words())
    made = element(
        "Page",
        ID=f"p{page.number}",
        PHYSICAL_IMG_NR=page.number,
        WIDTH=page.width,
        HEIGHT=page.height,
        PC=mean_confidence(words) if words else None,
        QUALITY=None if page.error is None else "Damaged",
        QUALITY_DETAIL=page.error,
    )
    space = element("PrintSpace", made, **_place(Box(0, 0, page.width, page.height)))
    for index, block in enumerate(page.blocks, 1):
        _block(space, block, f"p{page.number}-b{index}", page)
    return made


def _block(parent: Element, block: Block, name: str, page: Page) -> None:
    shared = {"ID": name, **_place(block.box), "TAGREFS": f"kind-{block.kind}"}
    if not block.lines:
        element("Illustration", parent, **shared)
    elif block.table:
        table = element("ComposedBlock", parent, **shared, TYPE="table")
        for cell, words in block.cells():
            # ALTO has no attributes for a cell's place in its grid, so its ID gives the rows and columns.
            rows, columns = (
                f"{cell.row + 1}-{cell.row + cell.row_span}",
                f"{cell.column + 1}-{cell.column + cell.column_span}",
            )
            own = element("TextBlock", table, ID=f"{name}-r{rows}-c{columns}", **_place(cell.box))
            _fill(own, cell_lines(words, page.rotation), page)
    else:
        _fill(element("TextBlock", parent, **shared), block.lines, page)


def _fill(block: Element, lines: Sequence[Line], page: Page) -> None:
    if anticlockwise := round(-(page.rotation + page.skew) % 360, 4):
        block.set("ROTATION", f"{anticlockwise:g}")
    block.set("LANG", LANGUAGES[direction_of(lines)])
    block.set("BASEDIRECTION", direction_of(lines))
    for index, line in enumerate(lines, 1):
        _line(block, line, f"{block.get('ID')}-l{index}", page.rotation)


def _line(parent: Element, line: Line, name: str, rotation: int) -> None:
    baseline = _points(baseline_of(line, rotation))
    made = element(
        "TextLine", parent, ID=name, **_place(line.box), BASELINE=baseline, BASEDIRECTION=line.direction
    )
    element("Polygon", element("Shape", made), POINTS=_points(line.polygon or corners_of(line.box)))
    for index, word in enumerate(line.words, 1):
        if index > 1:
            element("SP", made)
        string = element(
            "String", made, ID=f"{name}-w{index}", **_place(word.box), CONTENT=word.text, WC=word.confidence
        )
        if word.script == "Latn":
            string.set("LANG", LANGUAGES["ltr"])
        for alternative in word.alternatives:
            element("ALTERNATIVE", string, alternative.text)


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x} {y}" for x, y in points)


def _place(box: Box) -> dict[str, int]:
    return {"HPOS": box.left, "VPOS": box.top, "WIDTH": box.width, "HEIGHT": box.height}

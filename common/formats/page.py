"""PAGE 2019. A file holds one page."""

from datetime import UTC, datetime
from typing import BinaryIO

from warraq.common.document import Block, Box, Line, Page
from warraq.common.errors import SettingError
from warraq.common.formats.contents import Contents
from warraq.common.formats.markup import DECLARATION, SCHEMA_INSTANCE, Element, element, serialise, version
from warraq.common.formats.tidy import clean, is_left_to_right, mean_confidence, tidy_page

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_ROOT = (
    f'<PcGts xmlns="{NAMESPACE}" xmlns:xsi="{SCHEMA_INSTANCE}" '
    f'xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/pagecontent.xsd">\n'
)
_REGION_TYPES = {"text": "paragraph", "verse": "paragraph", "picture": "other"}


def write(contents: Contents, out: BinaryIO) -> None:
    if len(contents.pages) != 1:
        raise SettingError(
            f"{contents.name}: a PAGE file holds one page; choose a page from 1 to {len(contents.pages)}"
        )
    page = tidy_page(contents.pages[0])
    out.write(DECLARATION + _ROOT.encode() + serialise(_metadata(page, contents.profile)))
    out.write(serialise(_page(page, clean(contents.name))) + b"</PcGts>\n")


def _metadata(page: Page, profile: str) -> Element:
    made, now = element("Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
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
        _region(made, block, name)
    return made


def _region(parent: Element, block: Block, name: str) -> None:
    if not block.lines:
        _coordinates(element("ImageRegion", parent, id=name), block.box)
        return
    made = element(
        "TextRegion",
        parent,
        id=name,
        type=_REGION_TYPES.get(block.kind, block.kind),
        custom=f"structure {{type:{block.kind};}}",
        readingDirection="right-to-left",
    )
    _coordinates(made, Box.around([block.box, *map(_extent, block.lines)]))
    for index, line in enumerate(block.lines, 1):
        _line(made, line, f"{name}-l{index}")
    element("Unicode", element("TextEquiv", made), block.text)


def _line(parent: Element, line: Line, name: str) -> None:
    direction = "left-to-right" if is_left_to_right(line.text) else "right-to-left"
    made = element("TextLine", parent, id=name, readingDirection=direction)
    _coordinates(made, _extent(line))
    for index, word in enumerate(line.words, 1):
        child = element("Word", made, id=f"{name}-w{index}")
        _coordinates(child, word.box)
        choices = [
            (word.text, word.confidence),
            *((other.text, other.confidence) for other in word.alternatives),
        ]
        for rank, (text, confidence) in enumerate(choices, 1):
            element("Unicode", element("TextEquiv", child, index=rank, conf=confidence), text)
    element("Unicode", element("TextEquiv", made, conf=mean_confidence(line.words)), line.text)


def _extent(line: Line) -> Box:
    """PAGE wants each outline inside its parent's."""
    return Box.around([line.box, *(word.box for word in line.words)])


def _coordinates(parent: Element, box: Box) -> None:
    corners = (box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)
    element("Coords", parent, points=" ".join(f"{x},{y}" for x, y in corners))

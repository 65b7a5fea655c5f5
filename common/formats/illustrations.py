"""The pictures of a document's pages, cut from its scan."""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack

from PIL import Image

from warraq.common.document import Box, Page
from warraq.common.formats.contents import Contents
from warraq.common.formats.tidy import tidy_page
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans

_LONGEST_SIDE = 1600
_QUALITY = 85


def illustrated_pages(contents: Contents) -> Iterator[tuple[Page, dict[Box, bytes]]]:
    """Each tidied page, with upright JPEG files by their blocks' boxes if there is an original."""
    # The file stays open, since finding a page in it anew takes longer the more it has.
    with ExitStack() as opened:
        scans, allowed = None, DEFAULT_LIMITS.pixels
        for page in map(tidy_page, contents.pages):
            boxes = [
                block.box
                for block in page.blocks
                if block.kind == "picture" and block.box.width * block.box.height
            ]
            if not boxes or contents.original is None:
                yield page, {}
                continue
            if scans is None or page.width * page.height > allowed:
                # The file has been read already, perhaps under raised limits.
                allowed = max(allowed, page.width * page.height)
                limits = Limits(pixels=allowed, pages=sys.maxsize, bytes=sys.maxsize)
                opened.close()
                scans = opened.enter_context(open_scans(contents.original, contents.name, limits))
            yield page, _cut_out(Image.fromarray(scans.page(page.number).pixels), boxes, page.rotation)


def _cut_out(scan: Image.Image, boxes: list[Box], rotation: int) -> dict[Box, bytes]:
    found = {}
    for box in boxes:
        picture = scan.crop((box.left, box.top, box.right, box.bottom)).rotate(rotation, expand=True)
        picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        picture.save(file := io.BytesIO(), "JPEG", quality=_QUALITY)
        found[box] = file.getvalue()
    return found


def width_share(box: Box, page: Page) -> float:
    """How much of the upright page's width the box takes."""
    return box.height / page.height if page.rotation % 180 else box.width / page.width

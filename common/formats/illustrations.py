"""The pictures of a page, cut from its scan."""

import io
import sys

from PIL import Image

from warraq.common.document import Box, Page
from warraq.common.formats.contents import Contents
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans

_LONGEST_SIDE = 1600
_QUALITY = 85


def illustrations(contents: Contents, page: Page) -> dict[Box, bytes]:
    """Upright JPEG files by their blocks' boxes. There are none without the original."""
    boxes = [
        block.box for block in page.blocks if block.kind == "picture" and block.box.width * block.box.height
    ]
    if not boxes or contents.original is None:
        return {}
    # The file has been read already, perhaps under raised limits.
    limits = Limits(
        pixels=max(DEFAULT_LIMITS.pixels, page.width * page.height), pages=sys.maxsize, bytes=sys.maxsize
    )
    with open_scans(contents.original, contents.name, limits) as scans:
        scan = Image.fromarray(scans.page(page.number).pixels)
    found = {}
    for box in boxes:
        picture = scan.crop((box.left, box.top, box.right, box.bottom)).rotate(page.rotation, expand=True)
        picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        picture.save(file := io.BytesIO(), "JPEG", quality=_QUALITY)
        found[box] = file.getvalue()
    return found


def width_share(box: Box, page: Page) -> float:
    """How much of the upright page's width the box takes."""
    return box.height / page.height if page.rotation % 180 else box.width / page.width

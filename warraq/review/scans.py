"""A stored page's pixels."""

from functools import partial
from pathlib import Path

from PIL import Image

from warraq.common.inputs import open_scans
from warraq.service.intake import Intake
from warraq.workers.local import Source


def page_image(service: Intake, original: Path, name: str, number: int) -> Image.Image:
    """Decoded in another process, as uploads are, so that a damaged file cannot bring the server down."""
    return service.parse(partial(_decode, number), original, name)


def _decode(number: int, source: Source) -> Image.Image:
    with open_scans(source.content, source.name, source.limits) as scans:
        return Image.fromarray(scans.page(number).pixels)

"""Plain UTF-8 text: a blank line between blocks, a form feed between pages."""

from typing import BinaryIO

from warraq.common.document import Page
from warraq.common.formats.contents import Contents
from warraq.common.formats.tidy import tidy_page


def write(contents: Contents, out: BinaryIO) -> None:
    for index, page in enumerate(contents.pages):
        out.write(b"\f" * (index > 0) + page_text(page))


def page_text(page: Page) -> bytes:
    return tidy_page(page).text.encode()

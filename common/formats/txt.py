"""Plain UTF-8 text: a blank line between blocks, a form feed between pages.

Flowing text has a line for each paragraph, tabs between cells and the halves of a verse, and its notes last.
"""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from warraq.common.compose import compose
from warraq.common.compose.items import Content, Grid, Item, Note, Paragraph, Picture, Poem, Span
from warraq.common.document import Page
from warraq.common.formats.contents import Contents
from warraq.common.formats.tidy import tidy_page


def write(contents: Contents, out: BinaryIO) -> None:
    if contents.options.flow:
        out.write(
            "\n".join(f"{part}\n" for part in _flowing(compose(contents.pages)) if part.strip()).encode()
        )
        return
    for index, page in enumerate(contents.pages):
        out.write(b"\f" * (index > 0) + page_text(page))


def page_text(page: Page) -> bytes:
    return tidy_page(page).text.encode()


def _flowing(items: Iterable[Item]) -> Iterator[str]:
    notes: list[Note] = []

    def text(content: Content) -> str:
        notes.extend(inline for inline in content if isinstance(inline, Note))
        marked = (inline for inline in content if isinstance(inline, Span | Note))
        return "".join(own.text if isinstance(own, Span) else f"[{own.number}]" for own in marked)

    for item in items:
        if isinstance(item, Paragraph):
            yield "  " * item.level * (item.kind == "item") + text(item.marked_content)
        elif isinstance(item, Poem):
            yield "\n".join("\t".join(map(text, verse)) for verse in item.verses)
        elif isinstance(item, Grid):
            yield "\n".join("\t".join(row) for row in item.texts(text))
        elif isinstance(item, Picture):
            yield from (item.labels, text(item.caption.content) if item.caption else "")
    for note in sorted(notes, key=lambda note: note.number):
        yield f"[{note.number}] " + "\n".join(text(paragraph.content) for paragraph in note.paragraphs)

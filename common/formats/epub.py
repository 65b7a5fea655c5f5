"""An EPUB 3 book that runs from right to left, with its contents, its printed pages and notes that pop up."""

import hashlib
import io
import re
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from warraq.common.compose import compose
from warraq.common.compose.items import Inline, Item, Note, PageStart, Paragraph, Picture, plain_text
from warraq.common.formats.contents import Contents
from warraq.common.formats.epub_package import CONTAINER, Entry, navigation, package, xhtml
from warraq.common.formats.html_body import FLOW_STYLE, STYLE, HtmlBody
from warraq.common.formats.illustrations import Illustrations
from warraq.common.formats.tidy import clean

_MOST_ITEMS = 300
"""A reading device lays out a whole file before it shows any of it, so a long chapter is cut."""
_TEXT_STYLE = "body { line-height: 1.7 }\nimg { max-width: 100% }"


def write(contents: Contents, out: BinaryIO) -> None:
    items = compose(contents.pages, contents.options.show_doubt)
    title, digest = _title(items, contents.name), hashlib.sha256()
    # On a pipe, zipfile would put each file's size after it, which EPUB forbids for the first file.
    with zipfile.ZipFile(made := io.BytesIO(), "w") as archive, Illustrations(contents) as illustrations:
        archive.writestr(zipfile.ZipInfo("mimetype"), "application/epub+zip")
        book = _Book(archive, illustrations)
        book.add("META-INF/container.xml", CONTAINER)
        book.add("book/style.css", "\n".join([_TEXT_STYLE, STYLE, FLOW_STYLE]))
        for chapter in _chapters(items):
            digest.update(book.add_chapter(chapter, title).encode())
        book.add("book/contents.xhtml", navigation(title, book.headings, book.pages, book.chapters[0]))
        identifier = uuid.uuid5(uuid.NAMESPACE_OID, digest.hexdigest())
        book.add("book/package.opf", package(title, identifier, contents.time, book.chapters, book.pictures))
    out.write(made.getvalue())


class _Book(HtmlBody):
    def __init__(self, archive: zipfile.ZipFile, illustrations: Illustrations) -> None:
        super().__init__(self._add_picture)
        self._archive, self._illustrations = archive, illustrations
        self.chapters: list[str] = []
        self.pictures: list[str] = []
        self.headings: list[Entry] = []
        self.pages: list[Entry] = []

    def add(self, name: str, data: str | bytes) -> None:
        self._archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)

    def add_chapter(self, items: Sequence[Item], title: str) -> str:
        self.chapters.append(name := f"text-{len(self.chapters) + 1}.xhtml")
        self.add(f"book/{name}", text := xhtml(title, "\n".join(self.parts(items))))
        return text

    def paragraph(self, item: Paragraph, attributes: str = "") -> str:
        if item.kind == "heading" and (text := plain_text(item.content)):
            anchor = f"heading-{len(self.headings) + 1}"
            self.headings.append(Entry(text, f"{self.chapters[-1]}#{anchor}", item.level))
            attributes = f' id="{anchor}"'
        return super().paragraph(item, attributes)

    def note(self, note: Note, attributes: str = "") -> str:
        return super().note(note, ' epub:type="footnote"')

    def inline(self, inline: Inline) -> str:
        text = super().inline(inline)
        if isinstance(inline, PageStart):
            self.pages.append(Entry(inline.label, f"{self.chapters[-1]}#{inline.anchor}"))
            return text.replace(" ", ' epub:type="pagebreak" ', 1)
        return text.replace(" ", ' epub:type="noteref" ', 1) if isinstance(inline, Note) else text

    def _add_picture(self, picture: Picture) -> str | None:
        if not (jpeg := self._illustrations.jpeg(picture)):
            return None
        self.pictures.append(name := f"picture-{len(self.pictures) + 1}.jpeg")
        self.add(f"book/{name}", jpeg)
        return name


def _chapters(items: Sequence[Item]) -> Iterator[list[Item]]:
    """A file starts a new screen. So one starts at each highest heading, and never within a nested list."""
    chapter: list[Item] = []
    for item in items:
        kind, level = (item.kind, item.level) if isinstance(item, Paragraph) else ("", 0)
        is_too_long = len(chapter) >= _MOST_ITEMS * (1 if kind == "heading" else 2) and not (
            kind == "item" and level
        )
        if chapter and ((kind, level) == ("heading", 1) or is_too_long):
            yield chapter
            chapter = []
        chapter.append(item)
    yield chapter


def _title(items: Sequence[Item], name: str) -> str:
    """The heading under which all the rest lies, or else the file's name."""
    tops = [
        item for item in items if isinstance(item, Paragraph) and (item.kind, item.level) == ("heading", 1)
    ]
    heading = plain_text(tops[0].content) if len(tops) == 1 and tops[0] is items[0] else ""
    return heading or clean(re.sub(r"(?<=.)\.[A-Za-z]\w{0,4}$", "", name)) or "Untitled"

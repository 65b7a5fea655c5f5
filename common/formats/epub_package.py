"""The files that tell a reading device what an EPUB holds."""

from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape
from typing import NamedTuple
from uuid import UUID

CONTAINER = """<?xml version="1.0" encoding="UTF-8"?>
<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles><rootfile full-path="book/package.opf" media-type="application/oebps-package+xml"/></rootfiles>
</container>
"""
_XHTML = "application/xhtml+xml"


class Entry(NamedTuple):
    """Of the contents, or of the list of pages."""

    text: str
    address: str
    level: int = 1


def xhtml(title: str, body: str) -> str:
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops" lang="ar" dir="rtl">
<head><title>{escape(title)}</title><link rel="stylesheet" href="style.css"/></head>
<body>
{body}
</body>
</html>
"""


def navigation(title: str, headings: Sequence[Entry], pages: Sequence[Entry], start: str) -> str:
    """The contents may not be empty, so a book without headings lists its title."""
    contents = _nested(headings or [Entry(title, start)])
    body = f'<nav epub:type="toc" role="doc-toc"><h1>المحتويات</h1>\n{contents}</nav>'
    if pages:
        body += f'\n<nav epub:type="page-list" role="doc-pagelist" hidden="hidden">{_nested(pages)}</nav>'
    return xhtml(title, body)


def package(
    title: str, identifier: UUID, time: datetime, chapters: Sequence[str], pictures: Sequence[str]
) -> str:
    files = [("style.css", "text/css"), *((name, _XHTML) for name in chapters)]
    files += [(name, "image/jpeg") for name in pictures]
    manifest = "\n".join(f'<item id="{name}" href="{name}" media-type="{kind}"/>' for name, kind in files)
    spine = "\n".join(f'<itemref idref="{name}"/>' for name in chapters)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id" xml:lang="ar" dir="rtl">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier id="id">{identifier.urn}</dc:identifier>
<dc:title>{escape(title)}</dc:title>
<dc:language>ar</dc:language>
<meta property="dcterms:modified">{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}</meta>
</metadata>
<manifest>
<item id="contents" href="contents.xhtml" media-type="{_XHTML}" properties="nav"/>
{manifest}
</manifest>
<spine page-progression-direction="rtl">
{spine}
</spine>
</package>
"""


def _nested(entries: Sequence[Entry]) -> str:
    parts: list[str] = []
    above: list[int] = []
    for entry in entries:
        depth = len(above)
        above = [*(level for level in above if level < entry.level), entry.level]
        parts.append("<ol>" if len(above) > depth else "</li></ol>" * (depth - len(above)) + "</li>")
        parts.append(f'\n<li><a href="{entry.address}">{escape(entry.text)}</a>')
    return "".join(parts) + "</li></ol>" * len(above)

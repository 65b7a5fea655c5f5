"""One self-contained web page."""

import base64
from collections.abc import Iterator
from html import escape
from typing import BinaryIO

from warraq.common.document import Box, Page
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import Paragraph, flow
from warraq.common.formats.html_table import html_table
from warraq.common.formats.illustrations import illustrated_pages, width_share
from warraq.common.formats.markup import LANGUAGES
from warraq.common.formats.tidy import clean
from warraq.common.order import left_to_right_stretches, typed_direction

_STYLE = """body { max-width: 50em; margin: 2em auto; padding: 0 1em; font: 1.15em/1.8 serif }
section + section { border-top: 1px solid #bbb; margin-top: 2em }
table { border-collapse: collapse; margin: 1em auto }
th, td { border: 1px solid #888; padding: .15em .6em }
th { background: #eee }
img { display: block; margin: 1em auto }
li.marked { list-style: none }
.verse, .caption, .footer { text-align: center }
.header, .footer, .footnote, .caption { font-size: .85em }
.notice { color: #a00 }"""


def write(contents: Contents, out: BinaryIO) -> None:
    head = f"""<!DOCTYPE html>
<html lang="ar" dir="rtl">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="format-detection" content="telephone=no">
<title>{escape(clean(contents.name))}</title>
<style>
{_STYLE}
</style>
</head>
<body>
"""
    out.write(head.encode())
    for page, pictures in illustrated_pages(contents):
        out.write(
            "\n".join(
                [f'<section id="page-{page.number}">', *_parts(page, pictures), "</section>\n"]
            ).encode()
        )
    out.write(b"</body>\n</html>\n")


def _parts(page: Page, pictures: dict[Box, bytes]) -> Iterator[str]:
    if page.error is not None:
        notice = f"Page {page.number} could not be read: {page.error}"
        yield f'<p class="notice" lang="en" dir="ltr">{escape(notice)}</p>'
    depth = 0
    for item in flow(page):
        wanted = min(item.level, depth) + 1 if isinstance(item, Paragraph) and item.kind == "item" else 0
        yield from ["</li></ul>"] * (depth - wanted)
        if isinstance(item, Paragraph):
            own = (
                f' dir="ltr" lang="{LANGUAGES["ltr"]}"'
                if item.direction == "ltr"
                else ' dir="rtl"' * bool(wanted)
            )
            text = _text(item.text if item.is_bullet else item.marked_text, item.direction == "rtl")
            if wanted:
                marked = "" if item.is_bullet else ' class="marked"'
                yield f"{f'<ul{own}>' if wanted > depth else '</li>'}<li{marked}{own}>{text}"
            elif item.kind == "heading":
                yield f"<h{item.level}{own}>{text}</h{item.level}>"
            else:
                yield f'<p class="{item.kind}"{own}>{text}</p>'
        elif item.table:
            yield html_table(item, _cell)
        elif item.box in pictures:
            source = f"data:image/jpeg;base64,{base64.b64encode(pictures[item.box]).decode()}"
            yield f'<img alt="" style="width: {width_share(item.box, page):.0%}" src="{source}">'
        depth = wanted
    yield from ["</li></ul>"] * depth


def _text(text: str, is_right_to_left: bool) -> str:
    """A browser would turn the groups of a phone number about."""
    parts = left_to_right_stretches(text) if is_right_to_left else [(text, False)]
    marked = (
        f'<span dir="ltr">{escape(part)}</span>' if is_run and " " in part else escape(part)
        for part, is_run in parts
    )
    return "".join(marked).replace("\n", "<br>")


def _cell(text: str) -> str:
    return f'<span dir="ltr">{escape(text)}</span>' if typed_direction(text) == "ltr" else _text(text, True)

"""One self-contained web page."""

from html import escape
from typing import BinaryIO

from warraq.common.compose.items import Picture
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import items_of
from warraq.common.formats.html_body import FLOW_STYLE, STYLE, HtmlBody
from warraq.common.formats.illustrations import Illustrations, data_address
from warraq.common.formats.tidy import clean

_PAGE_STYLE = """body { max-width: 50em; margin: 2em auto; padding: 0 1em; font: 1.15em/1.8 serif }
section + section { border-top: 1px solid #bbb; margin-top: 2em }"""


def write(contents: Contents, out: BinaryIO) -> None:
    style = "\n".join([_PAGE_STYLE, STYLE, *[FLOW_STYLE] * contents.options.flow])
    head = f"""<!DOCTYPE html>
<html lang="ar" dir="rtl">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="format-detection" content="telephone=no">
<title>{escape(clean(contents.name))}</title>
<style>
{style}
</style>
</head>
<body>
"""
    out.write(head.encode())
    with Illustrations(contents) as illustrations:

        def source_of(picture: Picture) -> str | None:
            jpeg = illustrations.jpeg(picture)
            return data_address(jpeg) if jpeg else None

        out.writelines(f"{part}\n".encode() for part in HtmlBody(source_of).parts(items_of(contents)))
    out.write(b"</body>\n</html>\n")

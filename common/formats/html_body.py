"""A document's items as HTML, for a web page and for the chapters of an EPUB."""

from collections.abc import Callable, Iterable, Iterator
from html import escape

from warraq.common.compose.items import (
    Content,
    Grid,
    Inline,
    Item,
    Note,
    PageBreak,
    Paragraph,
    Picture,
    Poem,
    plain_text,
)
from warraq.common.formats.flow import stretches
from warraq.common.formats.html_table import html_table
from warraq.common.formats.html_text import html_inline
from warraq.common.formats.markup import LANGUAGES
from warraq.common.order import typed_direction

STYLE = """table { border-collapse: collapse; margin: 1em auto }
th, td { border: 1px solid #888; padding: .15em .6em }
th { background: #eee }
img { display: block; margin: 1em auto }
li.marked { list-style: none }
.verse, .caption, .footer { text-align: center }
.header, .footer, .footnote, .caption { font-size: .85em }
.notice { color: #a00 }"""
FLOW_STYLE = """.centred { text-align: center }
figure { margin: 1em 0 }
.poem { margin: 1em 0 }
.verse { margin: .2em 0 }
.half { display: inline-block; width: 47% }
.noteref { font-size: .7em; line-height: 0; vertical-align: super; text-decoration: none }
.noteref + .noteref { margin: 0 .3em }
.notes { border-top: 1px solid #bbb; margin-top: 2em }"""


class HtmlBody:
    """What it writes for a flowing document is well-formed XML too."""

    def __init__(self, source_of: Callable[[Picture], str | None]) -> None:
        """`source_of` gives a picture's address, if there is a scan to cut it from."""
        self._source_of = source_of
        self._notes: list[Note] = []

    def parts(self, items: Iterable[Item]) -> Iterator[str]:
        depth, is_in_page = 0, False
        for item in items:
            wanted = min(item.level, depth) + 1 if isinstance(item, Paragraph) and item.kind == "item" else 0
            yield from ["</li></ul>"] * (depth - wanted)
            if isinstance(item, Paragraph):
                yield self._list_item(item, opens_list=wanted > depth) if wanted else self.paragraph(item)
            elif isinstance(item, Poem):
                yield from self._poem(item)
            elif isinstance(item, Grid):
                yield html_table(item, self._cell)
            elif isinstance(item, Picture):
                yield from self._picture(item)
            elif isinstance(item, PageBreak):
                yield from ["</section>"] * is_in_page + [f'<section id="page-{item.number}">']
                is_in_page = True
            depth = wanted
        yield from ["</li></ul>"] * depth + ["</section>"] * is_in_page
        if self._notes:
            yield from ['<div class="notes">', *map(self.note, sorted(self._notes, key=_number)), "</div>"]
            self._notes.clear()

    def paragraph(self, item: Paragraph, attributes: str = "") -> str:
        text = self._text(item.marked_content, item.direction)
        attributes += _own_direction(item.direction)
        if item.kind == "notice":
            return f'<p class="notice" lang="en" dir="ltr">{text}</p>'
        if item.kind == "heading":
            attributes += ' class="centred"' * item.is_centred
            return f"<h{item.level}{attributes}>{text}</h{item.level}>"
        return f'<p class="{item.kind}{" centred" * item.is_centred}"{attributes}>{text}</p>'

    def note(self, note: Note, attributes: str = "") -> str:
        back = f'<a role="doc-backlink" href="#call-{note.number}">{note.number}.</a> '
        paragraphs = (
            f'<p class="footnote"{_own_direction(own.direction)}>{back * (not index)}'
            f"{self._text(own.content, own.direction)}</p>"
            for index, own in enumerate(note.paragraphs)
        )
        return f'<aside{attributes} role="doc-footnote" id="note-{note.number}">{"".join(paragraphs)}</aside>'

    def inline(self, inline: Inline) -> str:
        if isinstance(inline, Note):
            self._notes.append(inline)
        return html_inline(inline)

    def _list_item(self, item: Paragraph, opens_list: bool) -> str:
        own = _own_direction(item.direction) or ' dir="rtl"'
        text = self._text(item.content if item.is_bullet else item.marked_content, item.direction)
        marked = "" if item.is_bullet else ' class="marked"'
        return f"{f'<ul{own}>' if opens_list else '</li>'}<li{marked}{own}>{text}"

    def _poem(self, poem: Poem) -> Iterator[str]:
        yield f'<div class="poem"{_own_direction(poem.direction)}>'
        for verse in poem.verses:
            halves = [self._text(half, poem.direction) for half in verse]
            halves = [f'<span class="half">{half}</span>' for half in halves] if len(verse) > 1 else halves
            yield f'<p class="verse">{" ".join(halves)}</p>'
        yield "</div>"

    def _picture(self, picture: Picture) -> Iterator[str]:
        yield from ["<figure>"] * bool(picture.caption)
        if source := self._source_of(picture):
            image = f'<img alt="{escape(picture.labels)}" style="width: {picture.width:.0%}" src="{source}"/>'
            yield self._text(picture.content, "rtl") + image
        elif picture.labels_as_text.content:
            yield self.paragraph(picture.labels_as_text)
        if picture.caption:
            yield f"<figcaption>{self.paragraph(picture.caption)}</figcaption></figure>"

    def _text(self, content: Content, direction: str) -> str:
        """A browser would turn the groups of a phone number about."""
        parts = []
        for own, is_run in stretches(content) if direction == "rtl" else [(content, False)]:
            text = "".join(map(self.inline, own))
            parts.append(f'<span dir="ltr">{text}</span>' if is_run and " " in plain_text(own) else text)
        return "".join(parts).replace("\n", "<br>")

    def _cell(self, content: Content) -> str:
        direction = typed_direction(plain_text(content))
        text = self._text(content, direction)
        return f'<span dir="ltr">{text}</span>' if direction == "ltr" else text


def _own_direction(direction: str) -> str:
    return f' dir="ltr" lang="{LANGUAGES["ltr"]}"' * (direction == "ltr")


def _number(note: Note) -> int:
    return note.number

"""A paragraph's text in Markdown. Whatever in it would be syntax is escaped."""

import re
from html import escape

from warraq.common.compose.items import Content, Gap, Inline, Note, PageStart, Span
from warraq.common.formats.html_text import html_inline, look_tags

_NOTE, _MARKUP = "\0", "\1"
"""These hold the places of notes and of our other markup while the text is escaped. No word has them."""
_INLINE = re.compile(
    r"[\\`*~|]|(?<![^\W_])_|_(?![^\W_])|\[(?=\^|.*\][(:\[\0]|[ xX]\])|<(?=\S)|&(?=#?\w+;)|\$(?=.*\$)"
    r"|(?<=\bwww)\.|:(?=//)|(?<=\bmailto):|!(?=\0)|(?<=\0)[(\[:]",
    re.I | re.S,
)
_LINE_START = re.compile(r"^([0-9]+(?=[.)](?: |$))|(?=[-+=#>:]))", re.M)
# A backslash does not stop an address from becoming a link.
_ADDRESS = re.compile(r"(?<=\w)@(?=\w)")
_NOT_IN_MARKUP = re.compile(r"[\\`*~|_\[\]$]")


def markdown(content: Content, in_html: bool = False) -> str:
    if in_html:
        return "".join(html_inline(inline, quote=False) for inline in content)
    text, markup = [], []
    for piece, is_markup in _pieces(content):
        text.append(piece if not is_markup else _NOTE if piece.startswith("[") else _MARKUP)
        markup += [piece] * is_markup
    escaped = _ADDRESS.sub("<!-- -->@", _INLINE.sub(r"\\\g<0>", "".join(text)))
    first, *others = _LINE_START.sub(r"\1\\", escaped).replace(_NOTE, _MARKUP).split(_MARKUP)
    return first + "".join(own + after for own, after in zip(markup, others, strict=True))


def alt_text(text: str) -> str:
    return _as_entities(escape(text))


def _as_entities(text: str) -> str:
    return _NOT_IN_MARKUP.sub(lambda sign: f"&#{ord(sign[0])};", text)


def _pieces(content: Content) -> list[tuple[str, bool]]:
    """Each with whether it is markup. Stars make bold only if they touch its text, so spaces stay outside."""
    pieces: list[tuple[str, bool]] = []
    is_bold, space = False, ""
    for inline in content:
        core = inline._replace(text=inline.text.strip(" ")) if isinstance(inline, Span) else inline
        if isinstance(inline, Span):
            space += " " * inline.text.startswith(" ")
            if not inline.text.strip(" "):
                continue
        should = "bold" in inline.style if isinstance(inline, Span) else False
        pieces += [("**", True)] * (is_bold and not should) + [(space, False)]
        pieces += [("**", True)] * (should and not is_bold) + _marked(core)
        is_bold, space = should, " " * (isinstance(inline, Span) and inline.text.endswith(" "))
    return pieces + [("**", True)] * is_bold


def _marked(inline: Inline) -> list[tuple[str, bool]]:
    if isinstance(inline, Note):
        return [(f"[^{inline.number}]", True)]
    if isinstance(inline, PageStart):
        return [(f'<a id="{inline.anchor}"></a>', True)]
    if isinstance(inline, Gap):
        return [('<mark dir="ltr">', True), (inline.text, False), ("</mark>", True)]
    opening, closing = look_tags(inline._replace(style=tuple(own for own in inline.style if own != "bold")))
    if not opening:
        return [(inline.text, False)]
    return [(_as_entities(opening), True), (inline.text, False), (closing, True)]

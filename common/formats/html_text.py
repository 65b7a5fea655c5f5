"""A paragraph's text in HTML."""

from html import escape

from warraq.common.compose.items import Gap, Inline, Note, PageStart, Span

_TAGS = {"bold": "b", "underlined": "u", "raised": "sup"}


def html_inline(inline: Inline, quote: bool = True) -> str:
    if isinstance(inline, Note):
        number = inline.number
        return f'<a class="noteref" role="doc-noteref" id="call-{number}" href="#note-{number}">{number}</a>'
    if isinstance(inline, PageStart):
        return f'<span role="doc-pagebreak" id="{inline.anchor}" aria-label="{escape(inline.label)}"></span>'
    if isinstance(inline, Gap):
        text = escape(inline.text)
        return (
            text if inline.reason == "failed" else f'<mark class="unread" lang="en" dir="ltr">{text}</mark>'
        )
    opening, closing = look_tags(inline)
    return opening + escape(inline.text, quote) + closing


def look_tags(span: Span) -> tuple[str, str]:
    """Those that open it, and those that close it. A doubtful word shows its alternatives when pointed at."""
    names = [_TAGS[style] for style in span.style]
    opening, closing = "".join(f"<{name}>" for name in names), "".join(f"</{name}>" for name in names[::-1])
    if span.doubt is None:
        return opening, closing
    title = f' title="{escape(" / ".join(span.doubt))}"' if span.doubt else ""
    return f"{opening}<mark{title}>", f"</mark>{closing}"

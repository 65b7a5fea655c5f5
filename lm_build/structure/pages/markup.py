"""HTML with the attributes from which `measure.js` reads a page's truth."""

from collections.abc import Iterable

from warraq.workers.structure.relations import Kind, Opening


def css(**properties: object) -> str:
    """`font_size=1.2` gives "font-size:1.2em". A string is written as it is, and None is left out."""
    return "".join(
        f"{name.replace('_', '-')}:{f'{value:.3f}em' if isinstance(value, float | int) else value};"
        for name, value in properties.items()
        if value is not None
    )


def box(inner: str | Iterable[str], style: str = "", **properties: object) -> str:
    return f'<div style="{style}{css(**properties)}">{"".join(inner)}</div>'


def span(inner: str, style: str = "", **properties: object) -> str:
    return f'<span style="{style}{css(**properties)}">{inner}</span>'


def paragraph(
    kind: Kind,
    inner: str | Iterable[str],
    style: str = "",
    opens: Opening = "paragraph",
    **properties: object,
) -> str:
    """Words of one paragraph that stand level are one line, however far apart they are."""
    truth = f'data-kind="{kind}" data-opens="{opens}"'
    return f'<div {truth} style="{style}{css(**properties)}">{"".join(inner)}</div>'


def flow(inner: str | Iterable[str], style: str = "", **properties: object) -> str:
    """A box whose lines never share a block with those outside it."""
    return f'<div data-flow style="{style}{css(**properties)}">{"".join(inner)}</div>'


def clipped(inner: str | Iterable[str], style: str = "", **properties: object) -> str:
    """Text that goes on over the page's end. It is cut off between two lines."""
    own = css(overflow="hidden", min_height=0, **properties)
    return f'<div data-flow data-clip style="{style}{own}">{"".join(inner)}</div>'


def picture(inner: str | Iterable[str], style: str = "", **properties: object) -> str:
    """One picture. The paragraphs in it are its labels."""
    return f'<div data-picture style="{style}{css(**properties)}">{"".join(inner)}</div>'


def side_by_side(parts: Iterable[str], **properties: object) -> str:
    return box(
        parts, css(display="flex", justify_content="space-between", align_items="flex-start"), **properties
    )

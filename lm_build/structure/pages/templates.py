"""Whole pages. Each template takes a compositor, and gives the HTML of one sheet. Lengths are in ems."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from random import Random

from warraq.lm_build.structure.pages import figures, prose, tables
from warraq.lm_build.structure.pages.house_style import HouseStyle
from warraq.lm_build.structure.pages.markup import box, clipped, css, flow, paragraph, side_by_side, span
from warraq.lm_build.structure.pages.prose import Compositor
from warraq.lm_build.structure.pages.wording import Library, Wording
from warraq.lm_build.synth.fonts import Typecase

Template = Callable[[Compositor], str]

_IN_BOOKS = {"paragraph": 60, "heading": 8, "verse": 9, "free verse": 1, "list": 4, "dialogue": 3, "break": 2}
_IN_BOOKS |= {"quotation": 2, "table": 1}
_IN_REPORTS = {
    "paragraph": 36,
    "heading": 22,
    "list": 18,
    "table": 9,
    "figure": 6,
    "quotation": 2,
    "latin": 3,
}
_IN_REPORTS |= {"fields": 1, "break": 1}


def book(page: Compositor) -> str:
    measure = page.random.uniform(20, 36)
    return _leaf(page, measure, _matter(page, _IN_BOOKS, measure), has_notes=page.random.random() < 0.55)


def spread(page: Compositor) -> str:
    measure, mixture = page.random.uniform(17, 26), _IN_BOOKS | {"dialogue": page.random.choice((3, 60))}
    seed, has_notes = page.random.getrandbits(32), page.random.random() < 0.3
    leaves = [
        _leaf(page, measure, _matter(page, mixture, measure), has_notes, shape=Random(seed)) for _ in range(2)
    ]
    fold = box("", border_left=page.random.choice(("none", "2px solid #666")), align_self="stretch")
    return side_by_side((leaves[0], fold, box(leaves[1], margin_top=page.random.choice((0, 0, 0.6)))))


def poems(page: Compositor) -> str:
    measure, random = page.random.uniform(26, 40), page.random
    parts = []
    for _ in range(4):
        parts += [prose.heading(page, 0)] * (random.random() < 0.5) + [prose.introduction(page)] * (
            random.random() < 0.4
        )
        parts.append(prose.verse(page, random.randint(4, 28), measure))
    return _leaf(page, measure, parts, has_notes=random.random() < 0.25)


def plain_lines(page: Compositor) -> str:
    """Lines of a book that were cut out and stacked, or a typescript: no paragraphs to speak of."""
    random, count = page.random, page.random.randint(6, 16)
    lines = []
    for number in range(random.randint(8, 26)):
        is_short = random.random() < 0.15
        text = page.words.sentence(1 if is_short else count - 2, count, ends=is_short)
        lines.append(
            paragraph("text", text, opens="nothing" if number else "paragraph", white_space="nowrap")
        )
    return flow(lines, width="max-content", padding=2.0)


def report(page: Compositor) -> str:
    """A thesis, a policy or a lecture, as a word processor sets it."""
    measure = page.random.uniform(26, 50)
    return _leaf(page, measure, _matter(page, _IN_REPORTS, measure), has_notes=page.random.random() < 0.25)


def excerpt(page: Compositor) -> str:
    """A few lines, as in a screenshot or a crop."""
    measure, random = page.random.uniform(14, 42), page.random
    mixture = _IN_REPORTS | {"verse": 5, "fields": 4, "table": 16}
    parts = [
        part for _, part in zip(range(random.randint(1, 4)), _matter(page, mixture, measure), strict=False)
    ]
    return clipped(parts, width=measure, max_height=random.uniform(8, 40), padding=random.uniform(0.5, 3))


def scrap(page: Compositor) -> str:
    """A word or a line or two, cropped close."""
    random, words = page.random, page.words
    texts = (
        random.choice((words.phrase(1, 2), words.sentence(2, 9), words.number()))
        for _ in range(random.randint(1, 3))
    )
    lines = (paragraph("text", text, white_space="nowrap") for text in texts)
    return flow(lines, padding=random.choice((0.1, 0.5, 2, 6)), width="max-content")


def blank(page: Compositor) -> str:
    """Whatever the scan shows on it is noise."""
    return box("", width=page.random.uniform(25, 45), height=page.random.uniform(25, 50))


def law(page: Compositor) -> str:
    random, measure, columns = page.random, page.random.uniform(26, 46), page.random.choice((1, 1, 2))
    form, runs_in = random.choice(("مادة (#)", "المادة #", "(المادة #)", "مادة #")), random.random() < 0.45
    parts = [prose.body_paragraph(page, goes_on=True)] * (random.random() < 0.4)
    for _, name in zip(range(14), page.words.markers(form, random.randint(1, 150)), strict=False):
        parts += [prose.heading(page, 0)] * (random.random() < 0.15)
        if runs_in:
            parts.append(
                paragraph("text", f"<b>{name} -</b> {page.words.sentence(8, 60)}", page.style.paragraph)
            )
        else:
            name += f": {page.words.phrase(1, 4)}" * (form == "المادة #")
            parts += [paragraph("heading", name, page.style.headings[2]), prose.body_paragraph(page, 50)]
        parts += [prose.listing(page)] * (random.random() < 0.3)
    return _leaf(page, measure * (1.2 if columns > 1 else 1), parts, random.random() < 0.1, columns)


def journal(page: Compositor) -> str:
    """Two or three columns, as in a periodical or a dictionary."""
    columns, random = page.random.choice((2, 2, 2, 3)), page.random
    width = random.uniform(13, 23)
    parts = [box(prose.title(page), column_span="all")] * (random.random() < 0.35)
    parts += _matter(page, _IN_REPORTS | {"paragraph": 90, "table": 3, "verse": 3}, width, 26)
    return _leaf(page, columns * (width + 1), parts, random.random() < 0.25, columns)


def newspaper(page: Compositor) -> str:
    """A clipping of one article, or several that rules and headlines set apart."""
    random, column = page.random, page.random.uniform(10, 17)

    def articles(columns: int, height: float, splits: int) -> str:
        line = random.choice(("1px solid", "2px solid", "none"))
        if splits and columns > 1 and random.random() < 0.5:
            first = random.randint(1, columns - 1)
            fence = box("", border_left=line, margin="0 0.6em", align_self="stretch")
            return side_by_side(
                (articles(first, height, splits - 1), fence, articles(columns - first, height, splits - 1))
            )
        if splits and height > 24:
            upper = height * random.uniform(0.35, 0.65)
            fence = box("", border_top=line, margin="0.5em 0")
            return box(
                (articles(columns, upper, splits - 1), fence, articles(columns, height - upper, splits - 1))
            )
        return _article(page, columns, column, height)

    splits = random.choice((0, 0, 0, 1, 2, 3))
    inside = articles(random.randint(1 + bool(splits), 5), random.uniform(16 + 8 * splits, 52), splits)
    head = prose.furniture(page, "header", has_number=True) * (splits > 1)
    return box(
        (head, inside),
        padding=random.uniform(0.5, 1.5),
        width="max-content",
        line_height=f"{random.uniform(1.15, 1.45):.2f}",
    )


def bilingual(page: Compositor) -> str:
    """Arabic on the right and its translation on the left. Each side is read whole."""
    random, measure = page.random, page.random.uniform(16, 26)
    other = replace(page, words=Wording(page.words.library, random, is_latin=not page.words.is_latin))
    height, sides = random.uniform(12, 50), []
    kinds = random.choices(("paragraph", "heading", "list", "fields"), (6, 3, 2, 0.5), k=12)
    rooms = [random.choice((0, 2, 5, 7)) for _ in kinds] if random.random() < 0.6 else [0] * len(kinds)
    for own in sorted((page, other), key=lambda side: side.words.is_latin):
        parts = (
            box(_part(own, kind, measure), min_height=room) for kind, room in zip(kinds, rooms, strict=True)
        )
        sides.append(
            clipped(parts, width=measure, height=height, direction="ltr" if own.words.is_latin else "rtl")
        )
    rule = box(
        "",
        border_left=random.choice(("none", "1px solid")),
        margin=f"0 {random.uniform(0.6, 2):.1f}em",
        height=height,
    )
    title = prose.title(page) * (random.random() < 0.4)
    return box(
        (title, side_by_side((sides[0], rule, sides[1]), direction="rtl")), width="min-content", padding=2.5
    )


def slide(page: Compositor) -> str:
    random, width = page.random, page.random.uniform(26, 48)

    def content(measure: float) -> str:
        kinds = random.choices(
            ("list", "paragraph", "table", "figure", "heading"), (6, 3, 2, 2, 1), k=random.randint(1, 3)
        )
        return clipped((_part(page, kind, measure) for kind in kinds), flex="1", max_height=0.45 * width)

    halves = [content(width / 2 - 1) for _ in range(2)] if random.random() < 0.3 else [content(width)]
    name = paragraph(
        "heading", page.words.phrase(1, 7), page.style.headings[0], font_size=random.uniform(1.2, 2)
    )
    foot = prose.furniture(page, "footer", has_number=True) * (random.random() < 0.5)
    ground = random.choice(("", "", css(background="#f3ead8"), css(background="#1b2a41", color="white")))
    inside = name, side_by_side(halves, gap=2.0, min_height=0.4 * width), foot
    return box(inside, ground, width=width, padding=random.uniform(1, 3))


def form(page: Compositor) -> str:
    random, measure = page.random, page.random.uniform(30, 46)
    parts = [_letterhead(page)] * (random.random() < 0.6) + [prose.title(page)]
    for _ in range(random.randint(1, 5)):
        parts += [prose.heading(page, 2)] * (random.random() < 0.5)
        parts.append(prose.fields(page, random.randint(2, 7), random.randint(1, 3)))
        parts += [_part(page, random.choice(("table", "paragraph", "list")), measure)] * (
            random.random() < 0.35
        )
    return _leaf(page, measure, [*parts, prose.signatures(page)])


def invoice(page: Compositor) -> str:
    random, measure = page.random, page.random.uniform(32, 54)
    frame = random.choice(("", "", css(border="1px solid", padding=0.4)))
    parties = (box(prose.fields(page, random.randint(2, 5)), frame, flex="1", min_width=0) for _ in range(2))
    parts = [
        _letterhead(page),
        prose.title(page),
        side_by_side(parties, gap=random.choice((0, 2)) if frame else 3),
    ]
    parts.append(tables.invoice_items(page, measure))
    totals = box(prose.fields(page, random.randint(2, 4)), width=16.0, margin_inline_start="auto")
    parts += random.sample(
        [totals, prose.body_paragraph(page, 20), prose.signatures(page)], random.randint(0, 3)
    )
    return _leaf(page, measure, parts)


def receipt(page: Compositor) -> str:
    """Also a menu or a price list: each amount stands at the far end of its label's line."""
    random, words = page.random, page.words
    rule = box("", border_top=random.choice(("2px dashed", "1px solid", "none")), margin="0.4em 0")
    is_bilingual, has_leaders, measure = random.random() < 0.35, random.random() < 0.2, random.uniform(14, 28)
    leader = span("", flex="1", margin="0 0.4em 0.45em", border_bottom="2px dotted" if has_leaders else None)

    def entries(count: int, value: Callable[[], str]) -> Iterator[str]:
        for _ in range(count):
            yield paragraph("text", (span(words.phrase(1, 3)), leader, span(value())), display="flex")
            if is_bilingual:
                yield paragraph("text", words.latin_phrase(1, 3), font_size=0.9)

    head = [
        paragraph("text", random.choice((words.phrase(2, 4), words.latin_phrase(2, 3))))
        for _ in range(random.randint(0, 3))
    ]
    name = paragraph("heading", words.phrase(2, 4), font_weight="bold", font_size=random.uniform(1, 1.5))
    places, decimals = random.randint(2, 5), random.choice((0, 2, 2))
    items = flow(entries(random.randint(2, 10), lambda: words.amount(places, decimals)))
    parts = [
        flow((name, *head), text_align="center"),
        rule,
        flow(entries(random.randint(0, 3), words.number)),
        rule,
    ]
    parts += [tables.invoice_items(page, measure) if measure > 20 and random.random() < 0.5 else items, rule]
    parts += [flow(entries(random.randint(0, 3), lambda: words.amount(places, decimals))), rule]
    return box(
        (*parts, flow(paragraph("text", words.phrase(2, 5), text_align="center"))), width=measure, padding=1.5
    )


def statement(page: Compositor) -> str:
    random, lines = page.random, []
    for number in range(random.randint(1, 3)):
        own = css(
            font_weight="bold",
            font_size=1.15 if number < 2 else 1,
            text_decoration=random.choice((None, "underline")),
        )
        lines.append(flow(paragraph("heading" if number < 2 else "text", page.words.phrase(3, 8), own)))
    parts = [box(lines, margin_bottom=random.uniform(0.3, 2), text_align=random.choice(("start", "center")))]
    parts += [tables.statement(page), *(prose.body_paragraph(page, 22) for _ in range(random.randint(0, 2)))]
    return _leaf(page, random.uniform(36, 56), parts)


def tabular(page: Compositor) -> str:
    """A table that fills its page, and may have begun on the one before."""
    random, measure = page.random, page.random.uniform(28, 56)
    goes_on = random.random() < 0.4
    lead = [] if goes_on else [random.choice((prose.heading(page, 0), figures.caption(page, "table")))]
    body = tables.table(page, measure, 34, has_header=not goes_on or random.random() < 0.4)
    return _leaf(page, measure, [*lead, body, *_matter(page, _IN_REPORTS, measure, random.choice((0, 4)))])


def contents(page: Compositor) -> str:
    columns = page.random.choice((1, 1, 1, 2))
    parts = [box(prose.heading(page, 0), column_span="all")] * (page.random.random() < 0.6)
    parts += [prose.contents(page) for _ in range(columns)]
    return _leaf(page, page.random.uniform(26, 38) * (1.5 if columns > 1 else 1), parts, columns=columns)


def cover(page: Compositor) -> str:
    random, parts = page.random, [_letterhead(page)] * (page.random.random() < 0.5)
    parts.append(
        box(prose.title(page), margin=f"{random.uniform(2, 8):.1f}em 0", font_size=random.uniform(1, 1.6))
    )
    for _ in range(random.randint(1, 4)):
        lines = (paragraph("text", page.words.phrase(1, 6)) for _ in range(random.randint(1, 3)))
        look = css(text_align="center", font_size=random.uniform(0.9, 1.3), margin_top=random.uniform(1, 4))
        parts.append(
            random.choice((flow(lines, look),) * 3 + (prose.signatures(page), figures.figure(page, 14)))
        )
    return box(parts, width=random.uniform(24, 38), padding=3.0)


def letter(page: Compositor) -> str:
    random, measure = page.random, page.random.uniform(28, 42)
    address = flow(paragraph("text", page.words.phrase(2, 6)) for _ in range(random.randint(1, 3)))
    subject = paragraph("heading", f"الموضوع: {page.words.phrase(2, 7)}", page.style.headings[1])
    body = _matter(
        page, {"paragraph": 8, "list": 2, "table": 1}, measure, random.randint(1, 4), may_go_on=False
    )
    parts = [_letterhead(page), prose.fields(page, 2), address, subject, *body, prose.signatures(page)]
    return _leaf(page, measure, parts)


def magazine(page: Compositor) -> str:
    """A main text with a sidebar, under a photograph."""
    random, main, side = page.random, page.random.uniform(20, 30), page.random.uniform(10, 15)
    text = clipped(
        _matter(page, _IN_REPORTS | {"paragraph": 80}, main, may_go_on=False), width=main, height=32.0
    )
    aside = [prose.heading(page, 1), prose.listing(page, most_words=8), prose.body_paragraph(page, 30)]
    sidebar = clipped(
        aside, width=side, max_height=30.0, padding=0.7, background=page.style.tint, font_size=0.9
    )
    top = figures.photograph(page, main + side, random.uniform(6, 12)) + figures.caption(page, "figure")
    return _leaf(
        page,
        main + side + 3,
        [top * (random.random() < 0.5), prose.title(page), side_by_side((text, sidebar))],
    )


def examination(page: Compositor) -> str:
    """Numbered questions, each with its choices or a table."""
    random, measure, parts = page.random, page.random.uniform(30, 44), [_letterhead(page), prose.title(page)]
    for _, number in zip(range(12), page.words.markers("#-"), strict=False):
        parts += [prose.heading(page, 1)] * (random.random() < 0.25)
        parts.append(paragraph("text", f"{number} {page.words.phrase(4, 22)}؟", opens="item", margin_top=0.5))
        answers = (
            tables.table(page, measure, 4) if random.random() < 0.15 else prose.listing(page, 2, 5, "(@)")
        )
        parts.append(box(answers, padding_inline_start=1.5))
    return _leaf(page, measure, parts)


TRAINING: dict[Template, int] = {report: 24, book: 14, newspaper: 8, excerpt: 8, tabular: 7, statement: 5}
"""Each template, with how often it is drawn."""
TRAINING |= {invoice: 5, journal: 4, law: 4, slide: 4, spread: 3, poems: 3, form: 3, receipt: 3, bilingual: 3}
TRAINING |= {scrap: 3, contents: 2, plain_lines: 2, cover: 1, blank: 1}
HELD_OUT: dict[Template, int] = {letter: 1, magazine: 1, examination: 1}
"""These are never trained on, and show how the model does on kinds of page that it has not seen."""


def drawn(template: Template, library: Library, typecase: Typecase, random: Random) -> str:
    """A whole HTML document."""
    is_old = template in (book, spread, poems, newspaper, plain_lines) and random.random() < 0.8
    is_latin = template not in (poems, law) and random.random() < 0.05
    page = Compositor(Wording(library, random, is_latin), HouseStyle(typecase, random, is_old), random)
    own = page.style.body + css(
        direction="ltr" if is_latin else "rtl", width="max-content", background="white"
    )
    rules = f"{page.style.font_faces}body{{margin:0}}table{{font:inherit;color:inherit}}svg{{display:block}}"
    # Without this a frame's margin would move the sheet off the corner from which it is photographed.
    rules += "#sheet{display:flow-root}"
    head = f'<!doctype html><meta charset="utf-8"><style>{rules}</style>'
    return f'{head}<div id="sheet" style="{own}">{template(page)}</div>'


def _matter(
    page: Compositor, mixture: Mapping[str, int], measure: float, count: int = 16, may_go_on: bool = True
) -> list[str]:
    """A page's worth of parts in this mixture. It may start in mid-paragraph, or with a title."""
    random, parts = page.random, []
    if may_go_on and count and (start := random.random()) < 0.5:
        parts.append(prose.title(page) if start < 0.08 else prose.body_paragraph(page, goes_on=True, marks=1))
    for kind in random.choices(list(mixture), list(mixture.values()), k=count):
        parts.append(_part(page, kind, measure))
        parts += [prose.body_paragraph(page)] * (kind == "heading" and random.random() < 0.6)
    return parts


def _part(page: Compositor, kind: str, measure: float) -> str:
    random = page.random
    lead = prose.introduction(page) * (random.random() < 0.5)
    match kind:
        case "paragraph":
            return prose.body_paragraph(page, round(3 * measure), marks=random.choice((0, 0, 2)))
        case "list":
            return lead + prose.listing(page)
        case "verse":
            return lead + prose.verse(page, random.choice((1, 1, 2, 2, 3, 5, 8)), measure)
        case "table":
            parts = [
                tables.statement(page, 10)
                if measure > 32 and random.random() < 0.1
                else tables.table(page, measure)
            ]
            parts.insert(
                random.random() < 0.3, figures.caption(page, "table") if random.random() < 0.45 else ""
            )
            return lead * (random.random() < 0.5) + "".join(parts)
        case "figure":
            return figures.figure(page, measure)
        case "fields":
            return prose.fields(page, random.randint(2, 5))
    simple = {"heading": prose.heading, "dialogue": prose.dialogue, "quotation": prose.quotation}
    simple |= {"latin": prose.latin_paragraph, "break": prose.section_break, "free verse": prose.free_verse}
    return simple[kind](page)


def _leaf(
    page: Compositor,
    measure: float,
    parts: list[str],
    has_notes: bool = False,
    columns: int = 1,
    shape: Random | None = None,
) -> str:
    """A page with its margins, furniture and footnotes. Two leaves of one `shape` are of one size."""
    random, shape = page.random, shape or page.random
    height, margin = min(measure * shape.uniform(1.25, 1.6), 62), shape.uniform(1, 4.5)
    number = shape.choice(("header", "footer", "footer", None))
    head = prose.furniture(page, "header", number == "header") * (number == "header" or shape.random() < 0.3)
    foot = prose.furniture(page, "footer", number == "footer") * (number == "footer" or shape.random() < 0.1)
    is_last = random.random() < 0.12 and len(parts) > 6
    rule = css(column_rule=random.choice(("none", "1px solid")), column_gap=random.uniform(0.9, 2.5))
    split = css(column_count=str(columns), column_fill="auto", height="100%") + rule if columns > 1 else ""
    body = clipped(box(parts[: random.randint(1, 4)] if is_last else parts, split), flex="1")
    notes = clipped(prose.footnotes(page), max_height="55%", flex="none") * has_notes
    inside = head, body, notes, _line_numbers(page, height) * (margin > 3 and random.random() < 0.06), foot
    frame = css(border=shape.choice(("1px solid", "4px double")), margin=1.0) * (shape.random() < 0.12)
    own = css(display="flex", flex_direction="column", position="relative", width=measure, height=height)
    return box(inside, own + frame, padding=margin)


def _line_numbers(page: Compositor, height: float) -> str:
    """Every fifth line's, in the margin of a critical edition."""
    side, pitch = page.random.choice(("left", "right")), 5 * page.style.leading
    return "".join(
        flow(
            paragraph("footer", page.words.digits(5 * n), font_size=0.8),
            css(**{side: 0.8}),
            position="absolute",
            top=n * pitch + 3,
        )
        for n in range(1, int(height / pitch))
    )


def _letterhead(page: Compositor) -> str:
    """An office's names on either side of its emblem."""
    random = page.random
    count, own = (
        random.randint(2, 4),
        css(font_size=0.85, line_height="1.5", text_align=random.choice(("center", "start"))),
    )
    arabic = flow((paragraph("header", page.words.phrase(2, 4)) for _ in range(count)), own)
    latin = flow(
        (paragraph("header", page.words.latin_phrase(2, 3)) for _ in range(count)), own, direction="ltr"
    )
    parts = [
        arabic,
        figures.photograph(page, 4, 4) * (random.random() < 0.6),
        latin * (random.random() < 0.6),
    ]
    return side_by_side(
        parts, border_bottom=random.choice(("none", "2px solid")), padding_bottom=0.5, margin_bottom=1.0
    )


def _article(page: Compositor, columns: int, column: float, height: float) -> str:
    random, words, gutter = page.random, page.words, page.random.uniform(0.7, 1.4)
    size = min(random.uniform(1.4, 2) + 0.25 * columns, height / 8)
    display = css(font_family="display,latin", font_weight="bold", line_height="1.3", text_align="center")
    head = [paragraph("heading", words.phrase(3, 3 + columns), display, font_size=0.6 * size)] * (
        random.random() < 0.3
    )
    head.append(
        paragraph("heading", words.phrase(2, 4 + columns), display, font_size=size, margin_bottom=0.3)
    )
    credit = css(font_weight="bold", border_block=random.choice(("none", "1px solid")), margin_bottom=0.6)
    parts = [flow(paragraph("text", f"□ {words.phrase(1, 1)} - {words.phrase(1, 3)}:", credit))] * (
        random.random() < 0.5
    )
    for _ in range(int(columns * height / 5) + 2):
        parts += [paragraph("heading", words.phrase(1, 3), display, margin_top=0.5)] * (
            random.random() < 0.05
        )
        parts += [figures.figure(page, column)] * (random.random() < 0.03)
        parts.append(paragraph("text", words.sentence(15, 60), text_align="justify", text_indent=1.2))
    wide = figures.photograph(page, columns * column, height / 4) + figures.caption(page, "figure")
    head += [wide] * (height > 30 and random.random() < 0.15)
    split = css(column_count=str(columns), column_gap=gutter, column_fill="auto", height="100%")
    split += css(column_rule=random.choice(("none", "none", "none", "1px solid")), orphans="1", widows="1")
    own = css(
        display="flex", flex_direction="column", width=columns * (column + gutter) - gutter, height=height
    )
    return box((*head, clipped(box(parts, split), flex="1")), own, overflow="hidden")

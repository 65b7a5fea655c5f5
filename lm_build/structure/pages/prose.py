"""Paragraphs, headings, lists, verse, footnotes and a page's furniture."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from warraq.lm_build.reader.labels import JOINS_ONWARD
from warraq.lm_build.structure.pages.house_style import HouseStyle
from warraq.lm_build.structure.pages.markup import box, css, flow, paragraph, side_by_side, span
from warraq.lm_build.structure.pages.wording import Wording
from warraq.workers.structure.relations import Kind

_BULLETS = "•••●●○■▪--–*✓➢❖"
_COUNTERS = (
    "#-",
    "#-",
    "#.",
    "#.",
    "#)",
    "(#)",
    "# -",
    "@-",
    "@.",
    "(@)",
    "~:",
    "3-#",
    "2.#",
    "1-4-#",
    "5.2.#",
)
_STRETCHABLE = re.compile(f"(?<=[{JOINS_ONWARD}])(?<!ل)(?=[ء-ي])(?!ء)")


@dataclass(frozen=True)
class Compositor:
    """What every part of one page is made from."""

    words: Wording
    style: HouseStyle
    random: Random


def body_paragraph(page: Compositor, most_words: int = 90, goes_on: bool = False, marks: int = 0) -> str:
    """One that `goes_on` began on the page before. It gets up to so many footnote `marks`."""
    random = page.random
    words = page.words.running(random.randint(4, random.choice((14, most_words, most_words, most_words))))
    for _ in range(random.randint(0, marks)):
        words[random.randrange(len(words))] += note_mark(page, random.randint(1, 9))
    if not goes_on and random.random() < 0.13:
        words[0] = f"<b>{page.words.phrase(1, 4)}{random.choice((':', ' :', ''))}</b> {words[0]}"
    elif random.random() < 0.15:
        at, look = (
            random.randrange(len(words)),
            random.choice(("font-weight:bold", "text-decoration:underline")),
        )
        look = random.choice((look, look, f"background:{page.style.tint}", f"color:{page.style.accent}"))
        words[at : at + 3] = [span(" ".join(words[at : at + random.randint(1, 3)]), look)]
    if goes_on:
        return paragraph("text", " ".join(words), page.style.paragraph, "nothing", text_indent=0)
    is_bold = len(words) > 15 and random.random() < 0.04
    return paragraph("text", " ".join(words), page.style.paragraph, font_weight="bold" if is_bold else None)


def heading(page: Compositor, level: int | None = None) -> str:
    level = page.random.choice((0, 1, 1, 2, 2)) if level is None else level
    return paragraph(
        "heading", page.words.heading(level, page.style.numbering[level]), page.style.headings[level]
    )


def title(page: Compositor) -> str:
    """With its author or subtitle under it, now and then."""
    random, centred = page.random, css(text_align="center")
    size = css(font_size=random.uniform(1.3, 2.6), line_height="1.5")
    lines = [paragraph("heading", page.words.phrase(2, 10), page.style.headings[0] + size + centred)]
    for _ in range(random.choice((0, 0, 1, 2))):
        weight = random.choice(("bold", "normal"))
        lines.append(flow(paragraph("text", page.words.phrase(2, 5), centred, font_weight=weight)))
    return box(lines, margin_bottom=random.uniform(0.3, 2))


def listing(page: Compositor, depth: int = 0, most_words: int = 0, form: str = "") -> str:
    """A list, whose markers hang in a column of their own or run in with the text."""
    random, words = page.random, page.words
    form = form or random.choice(_BULLETS if random.random() < 0.45 else _COUNTERS)
    markers = words.markers(form, random.choice((1, 1, 1, random.randint(2, 14))))
    most_words = most_words or random.choice((4, 8, 20, 45))
    hang = (0.45 * len(form) + random.choice((0.5, 0.8, 1.3, 2.2))) * (random.random() < 0.75)
    gap, has_terms, ends = random.choice((0, page.style.gap)), random.random() < 0.2, random.random() < 0.7
    items = []
    for marker in itertools.islice(markers, random.randint(2, 6 if most_words > 10 else 11)):
        text = f"<b>{words.phrase(1, 3)}:</b> " * has_terms + words.sentence(1, most_words, ends)
        if hang:
            parts = span(marker, flex=f"0 0 {hang:.2f}em", white_space="nowrap"), span(text, flex="1")
            own = css(display="flex", text_align=page.style.align, margin_bottom=gap)
            items.append(paragraph("text", parts, own, "item"))
        else:
            items.append(
                paragraph("text", f"{marker} {text}", page.style.paragraph, "item", margin_bottom=gap)
            )
        if depth < 2 and random.random() < 0.12:
            items.append(box(listing(page, depth + 1), padding_inline_start=1.0))
        elif random.random() < 0.05:
            items.append(box(body_paragraph(page, 30), padding_inline_start=hang))
    return box(items, padding_inline_start=random.choice((0, 0, 1, 2)), margin_bottom=page.style.gap)


def introduction(page: Compositor) -> str:
    """The line that leads to a list, a poem or a table."""
    return paragraph("text", page.words.phrase(1, 12) + page.random.choice((":", " :")), page.style.paragraph)


def verse(page: Compositor, verses: int, measure: float) -> str:
    """`measure` is the width of the text in ems. In a narrow one, the halves are staggered."""
    random, poem = page.random, page.words.poem(verses)
    widest = 0.43 * max(len(half) for halves in poem for half in halves)
    half = min(widest * random.uniform(1, 1.25), 0.47 * measure)
    gap = min(random.choice((1.2, 2, 3, 5, 8)), measure - 2 * half)
    is_flush, star = random.random() < 0.75, random.choice(("",) * 7 + ("*", "***", "..."))
    align = css(
        text_align_last="justify" if is_flush else random.choice(("start", "center")), white_space="nowrap"
    )
    numbers = page.words.markers(random.choice(("#-", "#", "(#)")) if random.random() < 0.2 else "")
    size, has_kashida, rows = min(1, half / widest * 1.05), is_flush and random.random() < 0.65, []
    for halves, number in zip(poem, numbers, strict=False):
        first, second = (_stretched(text, half / size, random) if has_kashida else text for text in halves)
        if size < 0.78:
            sides = ((first, "0 auto"), (second, "auto 0"))
            rows += [
                paragraph("verse", text, align, width=widest, margin_inline=side) for text, side in sides
            ]
        else:
            parts = [span(first, align, width=half / size), span(star, width=gap, text_align="center")]
            parts = [span(number, width=2.0 * bool(number)), *parts, span(second, align, width=half / size)]
            rows.append(paragraph("verse", parts, display="flex", justify_content="center", font_size=size))
    return flow(rows, margin=f"{random.uniform(0, 0.8):.2f}em 0")


def free_verse(page: Compositor) -> str:
    align = css(
        text_align=page.random.choice(("center", "start")), padding_inline_start=page.random.uniform(0, 5)
    )
    return flow(
        paragraph("verse", halves[0], align) for halves in page.words.poem(page.random.randint(2, 12))
    )


def dialogue(page: Compositor) -> str:
    """Short turns, after a dash or the speaker's name."""
    random, words = page.random, page.words
    names, hang = [words.phrase(1, 2) for _ in range(3)], random.choice((0, 0, 0, 5))
    has_dashes, turns = random.random() < 0.5, []
    for _ in range(random.randint(3, 14)):
        text, name = words.sentence(1, random.choice((4, 8, 25))), random.choice(names) + ":"
        if has_dashes:
            turns.append(paragraph("text", f"- {text}", page.style.paragraph, "item"))
        elif hang:
            turns.append(paragraph("text", (span(name, flex=f"0 0 {hang}em"), span(text)), display="flex"))
        else:
            turns.append(paragraph("text", f"{name} {text}", page.style.paragraph))
    return "".join(turns)


def quotation(page: Compositor) -> str:
    """Smaller or boxed text within the page, which is no footnote."""
    random = page.random
    boxed = css(border="1px solid", padding=0.6), css(background=page.style.tint, padding=0.6), ""
    size = random.choice((0.85, 0.92, 1, 1))
    inside = [body_paragraph(page, 45) for _ in range(random.randint(1, 2))]
    return flow(inside, random.choice(boxed), margin=f"0.7em {random.uniform(0, 3):.1f}em", font_size=size)


def latin_paragraph(page: Compositor) -> str:
    words = Wording(page.words.library, page.random, is_latin=not page.words.is_latin)
    direction = "ltr" if words.is_latin else "rtl"
    return paragraph("text", words.sentence(3, 50), page.style.paragraph, direction=direction)


def section_break(page: Compositor) -> str:
    if page.random.random() < 0.5:
        return flow(paragraph("text", "* * *", text_align="center", margin=0.5))
    width = f"{page.random.choice((20, 40, 100))}%"
    return flow("", border_top="1px solid", width=width, margin="0.8em auto")


def note_mark(page: Compositor, number: int) -> str:
    mark = page.style.mark_form.format(page.words.digits(number))
    return (
        span(mark, font_size=0.68, position="relative", top=-0.55)
        if page.style.has_raised_marks
        else f" {mark}"
    )


def footnotes(page: Compositor) -> str:
    random, first = page.random, page.random.choice((1, 1, page.random.randint(2, 40)))
    is_raised, hang = random.random() < 0.4, random.choice((0, 0, 1.8))
    form = page.style.mark_form if page.style.mark_form != "{}" else random.choice(("{}", "{}-", "{}."))
    own = css(
        text_align=page.style.align, padding_inline_start=hang, text_indent=-hang or random.choice((0, 1))
    )
    notes = []
    if random.random() < 0.15:
        notes.append(
            paragraph("footnote", random.choice(("", "= ")) + page.words.sentence(5, 40), opens="nothing")
        )
    for number in range(first, first + random.choice((1, 1, 2, 2, 3, 4, 6, 9))):
        mark = note_mark(page, number) if is_raised else form.format(page.words.digits(number))
        text = page.words.reference()
        notes.append(
            paragraph("footnote", f"{mark} {text}", own, direction="ltr" if "<bdi" in text else None)
        )
        if random.random() < 0.06:
            notes.append(paragraph("footnote", page.words.sentence(5, 40), own, "nothing", text_indent=0))
    size = random.choice((0.7, 0.78, 0.85, 0.85, 0.92, 1))
    width = random.choice((22, 30, 35, 100, 100 * (size > 0.8)))
    rule = box("", border_top="1px solid", width=f"{width}%", margin_bottom=random.uniform(0.1, 0.6))
    columns = "2" if len(notes) > 3 and random.random() < 0.2 else None
    leading = f"{min(page.style.leading, random.uniform(1.25, 1.8)):.2f}"
    inside = flow(notes, font_size=size, line_height=leading, column_count=columns, font_weight="normal")
    return box((rule, inside), margin_top=random.uniform(0.3, 1.5))


def furniture(page: Compositor, kind: Kind, has_number: bool) -> str:
    """A running head or foot: a title, a page number or both, on one or two lines."""
    random, words = page.random, page.words
    number = random.choice(("{}", "{}", "{}", "- {} -", "({})", "[{}]", "صفحة {} من 40", "{} | P a g e"))
    parts = [words.digits(number.format(random.randint(1, random.choice((9, 60, 600)))))] * has_number
    for _ in range(random.choice((0, 1, 1, 2) if kind == "header" else (0, 0, 0, 1, 2)) or int(not parts)):
        parts.append(
            random.choice((words.phrase(1, 7), words.phrase(2, 4), words.heading(0, "words"), words.date()))
        )
    parts = [part.replace("<br>", " ") for part in random.sample(parts, len(parts))]
    look = css(font_size=random.choice((0.7, 0.8, 0.9, 1, 1.05)), color=random.choice((None, None, "#777")))
    look += css(font_weight=random.choice(("normal", "normal", "bold")), line_height="1.6")
    place = (
        random.choice(("center", "center", "flex-start", "flex-end")) if len(parts) == 1 else "space-between"
    )
    lines = [paragraph(kind, map(span, parts), display="flex", justify_content=place)]
    if len(parts) > 1 and random.random() < 0.2:
        lines = [paragraph(kind, part, text_align="center") for part in parts]
    inner = "bottom" if kind == "header" else "top"
    rule = random.choice(("none", "none", "1px solid", "3px double"))
    return flow(lines, look + css(**{f"border_{inner}": rule, f"margin_{inner}": random.uniform(0.5, 3)}))


def contents(page: Compositor) -> str:
    """Titles with their page numbers, with or without leaders."""
    random, number = page.random, page.random.randint(1, 200)
    leader = span("", flex="1", margin="0 0.4em 0.45em", border_bottom=random.choice(("2px dotted", "none")))
    entries = []
    for _ in range(random.randint(6, 35)):
        level, number = random.choice((0, 1, 1, 2)), number + random.randint(0, 12)
        name = page.words.heading(level, page.style.numbering[level]).replace("<br>", " ")
        own = css(display="flex", padding_inline_start=1.2 * level, font_weight="normal" if level else "bold")
        entries.append(paragraph("text", (span(name), leader, span(page.words.digits(number))), own))
    return flow(entries)


def fields(page: Compositor, rows: int, across: int = 1) -> str:
    """Labels with their values or blanks. Each row is one line."""
    random, words = page.random, page.words
    tab, colon, is_blank = (
        random.choice((None, 7.0, 10.0)),
        random.choice((":", ":", " :", "")),
        random.random() < 0.3,
    )
    field = random.choice(
        ("", "", css(border_bottom="1px dotted"), css(border="1px solid", padding="0 0.4em"))
    )
    weight, gap = random.choice(("bold", "normal")), random.uniform(0.2 * bool(field), 0.7)
    has_boxes, side = across == 1 and random.random() < 0.2, random.uniform(1.2, 2)
    field, gap = ("", gap + 0.4) if has_boxes else (field, gap)

    def pairs() -> Iterator[str]:
        for _ in range(random.randint(1, across)):
            value = random.choice(
                (words.phrase(1, 3), words.number(), words.date(), words.latin_phrase(1, 2))
            )
            if random.random() < 0.1:
                value = " &emsp; ".join(f"{random.choice('☐☐☑')} {words.phrase(1, 1)}" for _ in range(2))
            elif has_boxes and random.random() < 0.7:
                value = _in_boxes(words.digits(random.randrange(10 ** random.randint(4, 10))), side)
            elif is_blank:
                value = "" if field else "." * random.randint(15, 40)
            yield span(words.phrase(1, 3) + colon, min_width=tab, font_weight=weight, padding_inline_end=0.4)
            yield span(value, field, flex="1", margin_inline_end=1.0)

    own = css(display="flex", white_space="nowrap", margin_bottom=gap)
    return flow(
        (paragraph("text", pairs(), own) for _ in range(rows)), min_width=0, flex="1", overflow="hidden"
    )


def signatures(page: Compositor) -> str:
    """One or several, each with its office over its name."""
    random = page.random
    own = css(text_align="center", font_weight=random.choice(("bold", "normal")), min_width=8.0)
    blocks = [
        flow((paragraph("text", page.words.phrase(1, 4)) for _ in range(random.randint(1, 3))), own)
        for _ in range(random.choice((1, 1, 2, 3)))
    ]
    return side_by_side([box("")] * (len(blocks) == 1) + blocks, margin_top=random.uniform(0.5, 3))


def _in_boxes(number: str, side: float) -> str:
    own = css(display="inline-block", width=side, line_height=side, text_align="center", outline="1px solid")
    return span("".join(span(digit, own) for digit in number), display="inline-flex", direction="ltr")


def _stretched(text: str, ems: float, random: Random) -> str:
    """With kashidas enough to nearly fill so many ems."""
    places = [found.start() for found in _STRETCHABLE.finditer(text)]
    chosen = random.sample(places, min(len(places), 3))
    for place in sorted(chosen, reverse=True):
        text = (
            text[:place]
            + "ـ" * max(0, int((ems - 0.42 * len(text.replace("ـ", ""))) * 3 / len(chosen)))
            + text[place:]
        )
    return text

"""Tables: ruled, partly ruled and unruled, with wrapped cells, spans, section rows and totals."""

import itertools
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from warraq.lm_build.structure.pages.markup import css, flow, paragraph
from warraq.lm_build.structure.pages.prose import Compositor

_RULINGS = {"grid": 9, "rows": 2, "columns": 2, "header": 2, "bands": 2, "tiles": 1, "none": 4}
_TOTALS = ("المجموع", "الإجمالي", "صافي", "مجمل")


@dataclass
class _Cell:
    text: str
    rows: int = 1
    columns: int = 1
    style: str = ""


@dataclass(frozen=True)
class _Column:
    fill: Callable[[], str]
    is_text: bool = False
    filled: float = 1.0
    """The share of its cells that hold anything."""


_Grid = list[list[_Cell | None]]
"""None where another cell's span covers the place."""


def table(page: Compositor, measure: float, most_rows: int = 12, has_header: bool | None = None) -> str:
    """Any table that fits a text of `measure` ems."""
    random = page.random
    ruling = random.choices(list(_RULINGS), list(_RULINGS.values()))[0]
    is_ruled = ruling not in ("columns", "header", "none")
    count = random.randint(2, max(2, min(9, int(measure / 5))))
    columns = _columns(page, count, wraps=random.random() < (0.5 if is_ruled else 0.25))
    has_header = random.random() < 0.9 if has_header is None else has_header
    # Without rules or a header, two columns are only labels and their values.
    head = _head(page, count) if has_header or (count == 2 and not is_ruled) else []
    body = _body(page, columns, random.randint(1 if is_ruled else 3, most_rows), may_span=is_ruled)
    return _html(page, head, body, columns, ruling)


def statement(page: Compositor, most_rows: int = 34) -> str:
    """A balance sheet: long labels, a thin column of notes, and sums that only short rules set off."""
    random, words = page.random, page.words
    notes = _Column(
        lambda: words.digits(random.choice(("({})", "{}")).format(random.randint(3, 45))), filled=0.55
    )
    labels = _Column(lambda: words.phrase(1, random.choice((4, 6, 11))), is_text=True)
    columns = [
        labels,
        *[notes] * (random.random() < 0.75),
        *[_amounts(page, 0.25)] * random.choice((1, 2, 2, 2, 3, 4)),
    ]
    sums = [column is columns[-1] for column in columns]
    dates = [random.choice(("{}", "{}", words.phrase(2, 5) + " {}")).format(words.date()) for _ in columns]
    head: _Grid = [
        [
            _Cell(date if is_sum else "إيضاح" * (n > 0))
            for n, (date, is_sum) in enumerate(zip(dates, sums, strict=True))
        ]
    ]
    unit = words.phrase(1, 2)
    head += [[_Cell(unit * is_sum) for is_sum in sums]] * (random.random() < 0.6)
    body: _Grid = []
    rule, shade = random.choice(("1px solid", "1px solid", "none")), random.choice((None, None, None, "#ddd"))
    for _ in range(random.randint(5, most_rows)):
        kind = random.choices(("entry", "section", "total"), (8, 1.3, 1.7))[0]
        row = [_Cell(column.fill() * (random.random() < column.filled)) for column in columns]
        for number, (cell, is_sum) in enumerate(zip(row, sums, strict=True)):
            if kind != "entry":
                cell.text *= number == 0 or (is_sum and kind == "total")
                cell.style = css(font_weight="bold", padding_top=0.7 * (kind == "section"))
            ruled = rule if is_sum and kind == "total" else None
            cell.style += css(border_top=ruled, border_bottom=ruled, background=shade if is_sum else None)
        body.append(list(row))
    return _html(page, head, body, columns, "statement")


def invoice_items(page: Compositor, measure: float) -> str:
    """Often ruled down only, with room left under the last item, and totals at the foot."""
    random, words = page.random, page.words
    serial, currency = itertools.count(1), random.choice(("", "", " AED", " ر.س", " BHD"))
    sums = _amounts(page, 0)
    columns = [
        *[_Column(lambda: words.digits(next(serial)))] * (random.random() < 0.7),
        *[_Column(lambda: f"{words.latin_phrase(1, 1)[:3]}{random.randrange(999):03}")]
        * (random.random() < 0.3),
        _Column(lambda: words.phrase(1, 5), is_text=True),
        _Column(lambda: words.digits(random.randint(1, 30))),
        *[_Column(lambda: sums.fill() + currency)] * random.randint(1, 2 + 2 * (measure > 40)),
    ]
    body = _body(page, columns, random.randint(1, 12), may_span=False)
    ruling = random.choice(("columns", "columns", "grid", "rows", "header", "bands", "none"))
    if ruling in ("columns", "grid") and random.random() < 0.6:
        blank = css(height=random.uniform(2, 14) if ruling == "columns" else 1.6)
        body += [[_Cell("", style=blank) for _ in columns] for _ in range(1 + 3 * (ruling == "grid"))]
    for _ in range(random.choice((0, 1, 1, 3))):
        own = css(font_weight="bold", border_top="1px solid")
        wide = len(columns) - 1 if ruling != "none" and random.random() < 0.5 else 1
        lead = [_Cell("", style=own) for _ in range(len(columns) - 1 - wide)]
        name = _Cell(random.choice(_TOTALS), columns=wide, style=own)
        body.append([*lead, name, *[None] * (wide - 1), _Cell(columns[-1].fill(), style=own)])
    return _html(page, _head(page, len(columns), simple=True), body, columns, ruling)


def _amounts(page: Compositor, negative: float) -> _Column:
    random = page.random
    form = random.randint(2, 10), random.choice((0, 0, 2)), random.choice((",", ",", "", "&nbsp;"))

    def fill() -> str:
        amount = page.words.amount(*form)
        return "-" if random.random() < 0.05 else f"({amount})" if random.random() < negative else amount

    return _Column(fill)


def _columns(page: Compositor, count: int, wraps: bool) -> list[_Column]:
    random, words, serial = page.random, page.words, itertools.count(page.random.choice((1, 1, 14)))
    label = _Column(lambda: words.phrase(1, 7 if wraps else 3), is_text=True)
    prose = _Column(lambda: words.sentence(3, random.choice((8, 18, 40))), is_text=True)
    texts = [label, label, _Column(lambda: words.latin_phrase(1, 3), is_text=True), *[prose] * 2 * wraps]
    numbers = [
        *[_amounts(page, 0)] * 4,
        *[_Column(lambda: words.digits(random.randint(0, 99)))] * 2,
        _Column(lambda: words.digits(f"{random.randint(1, 99)}%")),
        _Column(words.date),
        _Column(lambda: random.choice(("✓", "نعم", "لا", "×")), filled=0.6),
        _Column(lambda: words.phrase(1, 2), filled=random.choice((0.0, 0.3, 1.0))),
    ]
    rest = random.choice((numbers, numbers + texts * 2, texts, numbers[:1]))
    first = [_Column(lambda: words.digits(next(serial)))] * (random.random() < 0.3)
    return [*first, random.choice(texts), *random.choices(rest, k=count)][:count]


def _head(page: Compositor, count: int, simple: bool = False) -> _Grid:
    random = page.random
    cells = [_Cell(page.words.phrase(1, random.choice((1, 2, 4)))) for _ in range(count)]
    cells[0].text *= simple or count < 3 or random.random() < 0.85
    head: _Grid = [list(cells)]
    if count > 2 and not simple and random.random() < 0.25:
        upper: list[_Cell | None] = []
        while (left := count - len(upper)) > 0:
            wide = random.randint(1, min(left, 4)) if upper else 1
            upper += [_Cell(page.words.phrase(1, 3), 1 + (wide == 1), wide), *[None] * (wide - 1)]
        head = [
            upper,
            [None if over and over.rows > 1 else own for over, own in zip(upper, cells, strict=True)],
        ]
    return head


def _body(page: Compositor, columns: Sequence[_Column], rows: int, may_span: bool) -> _Grid:
    random, count = page.random, len(columns)
    gaps, sections = random.choice((0, 0, 0.05, 0.25)), random.choice((0, 0, 0, 0.15))
    body: _Grid = []
    for _ in range(rows):
        if random.random() < sections:
            wide = count if may_span else 1
            name = _Cell(page.words.phrase(1, 4), columns=wide, style=css(font_weight="bold"))
            body.append([name, *(None if may_span else _Cell("") for _ in columns[1:])])
        shown = [random.random() < column.filled * (1 - gaps * (n > 0)) for n, column in enumerate(columns)]
        body.append(
            [_Cell(column.fill() * is_shown) for column, is_shown in zip(columns, shown, strict=True)]
        )
    place, row = random.choice((0, 0, random.randrange(count))), 0
    while may_span and rows > 2 and row < len(body) and random.random() < (0.85 if row else 0.2):
        covered = [own[place] for own in body[row : row + random.randint(1, 4)]]
        if (first := covered[0]) and all(cell and cell.columns == 1 for cell in covered):
            first.rows = len(covered)
            for own in body[row + 1 : row + len(covered)]:
                own[place] = None
        row += len(covered)
    if random.random() < 0.2:
        look, wide = (
            css(font_weight="bold", border_top="1px solid"),
            random.randint(1, count - 1) if may_span else 1,
        )
        sums = (_Cell("" if column.is_text else column.fill(), style=look) for column in columns[wide:])
        body.append([_Cell(random.choice(_TOTALS), columns=wide, style=look), *[None] * (wide - 1), *sums])
    return body


def _html(page: Compositor, head: _Grid, body: _Grid, columns: Sequence[_Column], ruling: str) -> str:
    random, style = page.random, page.style
    line = (
        f"{random.choice((1, 1, 2))}px solid {random.choice(('#000', '#000', '#999', '#ccc', style.accent))}"
    )
    is_tight = ruling in ("statement", "none", "header", "columns") and random.random() < 0.6
    down, across = random.uniform(0, 0.15 if is_tight else 0.6), random.uniform(0.3, 0.9) + 0.4 * is_tight
    padding = f"{down:.2f}em {across:.2f}em"
    every = css(padding=padding, vertical_align=random.choice(("top", "middle", "middle", "bottom")))
    every += {
        "grid": css(border=line),
        "rows": css(border_block=line),
        "columns": css(border_inline=line),
        "tiles": css(border="2px solid white"),
    }.get(ruling, "")
    shaded = css(background=style.tint), css(background=style.accent, color="white")
    in_head = random.choice(shaded if ruling in ("bands", "tiles") else (*shaded, "", "", ""))
    in_head = "" if ruling in ("none", "statement") else in_head
    in_head += css(border_block=line) * (ruling in ("columns", "header") or random.random() < 0.2)
    in_head += css(
        font_weight=random.choice(("bold", "bold", "normal")), text_align=random.choice(("center", None))
    )
    figures, text = (
        random.choice(("center", "center", "start", "end")),
        random.choice(("start", "start", "center")),
    )

    def cells(number: int, row: Sequence[_Cell | None]) -> Iterator[str]:
        is_head = number < len(head)
        is_shaded = ruling == "tiles" or (ruling == "bands" and (number - len(head)) % 2 == 1)
        for place, (cell, column) in enumerate(zip(row, columns, strict=True)):
            if cell:
                own = css(
                    text_align=text if column.is_text else figures,
                    background=style.tint if is_shaded else None,
                )
                own += in_head if is_head else css(white_space=None if column.is_text else "nowrap")
                truth = json.dumps([number, place, cell.rows, cell.columns, is_head])
                spans = f'rowspan="{cell.rows}" colspan="{cell.columns}" data-cell="{truth}"'
                yield f'<td {spans} style="{every}{own}{cell.style}">{paragraph("table", cell.text)}</td>'

    rows = "".join(f"<tr>{''.join(cells(*row))}</tr>" for row in enumerate(head + body))
    whole = css(
        border_collapse="collapse",
        width="100%" if ruling == "statement" else random.choice(("100%", "100%", "85%", "auto")),
        margin=f"{random.uniform(0.2, 1):.2f}em {random.choice(('auto', 'auto', '0'))}",
        font_size=random.choice((1, 1, 0.9, 0.8)) * (0.85 if len(columns) > 6 else 1),
        line_height=f"{min(style.leading, random.uniform(1.25, 2.2)):.2f}",
        border_bottom=line if ruling in ("columns", "header") else None,
        direction="ltr" if random.random() < 0.04 else None,
    )
    return flow(f'<table style="{whole}">{rows}</table>')

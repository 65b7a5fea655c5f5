"""Photographs, diagrams and charts, and the captions of these and of tables."""

import base64
import itertools

import cv2
import numpy as np

from warraq.lm_build.detector.artwork import made_up_photograph
from warraq.lm_build.structure.pages.markup import box, css, flow, paragraph, picture
from warraq.lm_build.structure.pages.prose import Compositor

_NAMES = {"figure": ("شكل", "الشكل", "صورة", "مخطط", "الشكل رقم"), "table": ("جدول", "الجدول", "جدول رقم")}


def figure(page: Compositor, measure: float) -> str:
    """A picture of any kind in a text of `measure` ems, most often with its caption."""
    random, width = page.random, measure * page.random.uniform(0.45, 1)
    drawn = random.choice((photograph, _diagram, _diagram, _chart) if width > 15 else (photograph,))(
        page, width
    )
    parts = [box(drawn, display="flex", justify_content="center")]
    if random.random() < 0.75:
        parts.insert(random.random() < 0.88, caption(page, "figure"))
    return box(parts, margin="0.7em 0", break_inside="avoid")


def caption(page: Compositor, of: str) -> str:
    random, words = page.random, page.words
    number = random.choice(("({})", "{}:", "({}):", "{}.", "{}-2")).format(random.randint(1, 25))
    lead = f"{of.title() if words.is_latin else random.choice(_NAMES[of])} {words.digits(number)} "
    look = css(font_size=random.choice((0.8, 0.9, 1)), font_weight=random.choice(("bold", "normal")))
    look += css(
        text_align=random.choice(("center",) * 4 + ("start",)), margin=f"{random.uniform(0.1, 0.7):.2f}em 0"
    )
    is_numbered = of == "table" or random.random() < 0.75
    return flow(paragraph("caption", lead * is_numbered + words.phrase(2, random.choice((6, 8, 22))), look))


def photograph(page: Compositor, width: float, height: float = 0) -> str:
    pixels = made_up_photograph(page.random, np.random.default_rng(page.random.getrandbits(64)))
    data = base64.b64encode(cv2.imencode(".jpg", pixels)[1].tobytes()).decode()
    height = height or min(width * page.random.uniform(0.5, 1.1), 18)
    return picture(
        "", width=width, height=height, background=f"url(data:image/jpeg;base64,{data}) center/cover"
    )


def _diagram(page: Compositor, width: float) -> str:
    """Nodes in rows, joined by strokes, with a few words beside the strokes."""
    random, style = page.random, page.style
    size, is_latin = random.choice((0.65, 0.8, 0.9, 1)), random.random() < 0.4
    wide, tall = random.uniform(4.5, 8), random.uniform(1.8, 3.4)
    width, pitch = width / size, tall + random.uniform(1, 3)
    counts = [random.randint(1, max(1, int(width / wide / 1.2))) for _ in range(random.randint(2, 5))]
    rows = [
        [(width * (n + 0.5) / count, row * pitch + tall / 2) for n in range(count)]
        for row, count in enumerate(counts)
    ]
    shape = css(
        border=f"{random.choice((1, 2))}px solid {style.accent}", border_radius=random.choice((0, 0.5, "50%"))
    )
    shape += random.choice(
        (css(background="white"), css(background=style.tint), css(background=style.accent, color="white"))
    )

    def label(x: float, y: float, look: str) -> str:
        text = page.words.latin_phrase(1, 2) if is_latin else page.words.phrase(1, 2 + 2 * (tall > 2.8))
        place = css(position="absolute", left=x - wide / 2, top=y - tall / 2, width=wide, height=tall)
        return box(
            paragraph("label", text), place + look, display="grid", place_items="center", text_align="center"
        )

    strokes, labels = [], [label(x, y, shape) for row in rows for x, y in row]
    for upper, lower in itertools.pairwise(rows):
        for x, y in lower:
            from_x, from_y = min(upper, key=lambda node: abs(node[0] - x))
            strokes.append(f'<path d="M{from_x} {from_y}V{y - pitch / 2}H{x}V{y}"/>')
            labels += [label(x + wide / 2, y - pitch / 2, "")] * (random.random() < 0.1)
    height = (len(rows) - 1) * pitch + tall
    pen = 'fill="none" stroke="#333" stroke-width="0.08"'
    lines = f'<svg viewBox="0 0 {width} {height}" {pen}>{"".join(strokes)}</svg>'
    own = css(
        position="relative",
        font_size=size,
        line_height="1.25",
        outline=random.choice((None, None, "1px solid")),
    )
    return picture((lines, *labels), own, width=width, height=height, outline_offset=0.5)


def _chart(page: Compositor, width: float) -> str:
    random, words, height = page.random, page.words, page.random.uniform(8, 16)
    step = random.choice((5, 10, 200))
    scale = box(
        (paragraph("label", words.digits(step * n)) for n in range(random.randint(3, 6), -1, -1)),
        css(
            display="flex", flex_direction="column", justify_content="space-between", height=height, width=2.5
        ),
    )
    bars = []
    for _ in range(random.randint(3, max(3, int(width / 4)))):
        value = paragraph("label", words.digits(random.randint(1, 99))) * (step == 10)
        bar = box(
            "",
            height=height * random.uniform(0.1, 0.85),
            width="55%",
            margin="auto",
            background=page.style.accent,
        )
        plot = box(
            (value, bar), display="grid", align_content="end", height=height, border_bottom="1px solid"
        )
        bars.append(box((plot, paragraph("label", words.phrase(1, 1))), flex="1", text_align="center"))
    return picture((scale, *bars), display="flex", width=width / 0.8, font_size=0.8, line_height="1.4")

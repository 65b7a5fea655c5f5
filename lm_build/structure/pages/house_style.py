"""How one document is set: its faces, sizes and spacing, and the look of its headings."""

from random import Random

from warraq.lm_build.structure.pages.markup import css
from warraq.lm_build.synth.fonts import Face, Typecase, letter_height

ALEF = 16
"""The height of the body's alef in pixels, which is the least that reads well. Other lengths follow it."""
_ALEF_IN_EMS = 0.7
_ACCENTS = (
    "#1f3864",
    "#2e74b5",
    "#b02020",
    "#1d6b3c",
    "#6b2a85",
    "#c55a11",
    "#0f7c80",
    "#666",
    "#000",
    "#000",
)


class HouseStyle:
    def __init__(self, typecase: Typecase, random: Random, is_old: bool = False) -> None:
        """Old print is in one colour, justified and indented."""
        self.random = random
        self.em = ALEF / _ALEF_IN_EMS
        self.accent = "#000" if is_old else random.choice(_ACCENTS)
        self.tint = "#ddd" if self.accent == "#000" else f"color-mix(in srgb,{self.accent} 18%,white)"
        self.leading = random.uniform(1.25, 1.8) if is_old else random.choice((1.3, 1.5, 1.6, 1.8, 2.0, 2.5))
        self.align = "justify" if is_old or random.random() < 0.5 else "start"
        self.indent = random.uniform(0.8, 2.6) * (random.random() < (0.85 if is_old else 0.35))
        self.gap = random.choice((0, 0, 0.2, 0.5) if is_old or self.indent else (0, 0.3, 0.5, 0.6, 0.8, 1.2))
        self.is_bold = random.random() < 0.05
        self.has_raised_marks = random.random() < 0.9
        self.mark_form = random.choice(("({})", "({})", "{}", "{}", "[{}]"))
        self.numbering = [random.choice(("none", "none", "decimal", "words", "marker")) for _ in range(3)]
        sizes = sorted((random.choice((1, 1, 1.1, 1.17, 1.3, 1.5, 1.9)) for _ in range(3)), reverse=True)
        self.headings = [self._heading(size, level, is_old) for level, size in enumerate(sizes)]
        body, display = (self._face(typecase, text_only) for text_only in (True, False))
        latin = random.choices(typecase.latin, typecase.latin_weights)[0] if typecase.latin else body
        self.font_faces = "".join(
            _font_faces(name, face, typecase, *more)
            for name, face, *more in (
                ("body", body),
                ("display", display if random.random() < 0.5 else body),
                ("latin", latin, random.uniform(0.8, 1.15)),
            )
        )

    @property
    def body(self) -> str:
        own = css(font_family="body,latin", font_size=f"{self.em:.1f}px", line_height=f"{self.leading:.2f}")
        return own + css(font_weight="bold" if self.is_bold else None)

    @property
    def paragraph(self) -> str:
        return css(text_align=self.align, text_indent=self.indent, margin_bottom=self.gap)

    def _heading(self, size: float, level: int, is_old: bool) -> str:
        random = self.random
        is_centred = random.random() < (0.6 if is_old else 0.35 if level == 0 else 0.06)
        is_coloured, is_underlined = self.accent != "#000" and random.random() < 0.6, random.random() < 0.13
        # Something must set a heading off.
        is_bold = random.random() < 0.75 or not (size > 1.15 or is_centred or is_coloured or is_underlined)
        style = css(
            font_family="display,latin",
            font_size=size,
            font_weight="bold" if is_bold else "normal",
            line_height=f"{min(self.leading, random.uniform(1.3, 2.2)):.2f}",
            text_align="center" if is_centred else "start",
            color=self.accent if is_coloured else None,
            text_decoration="underline" if is_underlined else None,
            text_underline_offset=0.3,
            margin_top=random.choice((0, 0.3, 0.6, 1, 1.4)),
            margin_bottom=random.choice((0, 0.2, 0.5, 0.8)),
            padding_inline_start=self.indent / size * (random.random() < 0.2),
            break_after="avoid",
        )
        hugging = css(width="fit-content", padding="0.1em 1em", margin_inline="auto" if is_centred else None)
        banners = (
            css(border_bottom=f"1px solid {self.accent}"),
            css(background=self.tint, padding="0.1em 0.5em"),
            css(background=self.accent, color="white") + hugging,
            css(border=f"2px solid {self.accent}", border_radius=random.choice((0, 0.5))) + hugging,
        )
        return style + random.choice(banners) * (random.random() < 0.17)

    def _face(self, typecase: Typecase, text_only: bool) -> Face:
        weights = {name: min(weight, 20) for name, weight in typecase.weights.items() if weight > text_only}
        weights = {name: 1 if "Ruqaa" in name else weight for name, weight in weights.items()}
        weights = weights or typecase.weights
        family = typecase.families[self.random.choices(list(weights), list(weights.values()))[0]]
        return min(family, key=lambda face: (face.is_slanted, abs(face.weight - 400)))


def _font_faces(name: str, face: Face, typecase: Typecase, capitals: float | None = None) -> str:
    """Faces of one size differ by half, so each is scaled to the same alef or the given share of it."""
    scale = (capitals or 1) * _ALEF_IN_EMS / letter_height(face.path, "H" if capitals else "ا")
    # An Arabic face leaves letters to the Latin one, and so does not show whether it has any of its own.
    covers = "" if capitals else "unicode-range:U+20,U+600-6FF,U+FB50-FEFF;"
    return "".join(
        f"@font-face{{font-family:{name};font-weight:{weight};size-adjust:{100 * scale:.0f}%;{covers}"
        f"src:url('{own.path.as_uri()}')}}"
        for weight, own in ((400, face), (700, typecase.bold_of(face)))
        if own
    )

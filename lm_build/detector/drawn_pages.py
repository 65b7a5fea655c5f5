"""Made-up pages of every kind: prose, columns, lists, forms, tables, slides, diagrams, pictures and stamps.

The numbers here are the odds and ranges of what is drawn. Lengths are in band heights.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.lm_build.detector.artwork import Artwork, any_colour, halftoned
from warraq.lm_build.detector.canvas import Canvas, Pen, luminance
from warraq.lm_build.detector.diagrams import draw_diagram
from warraq.lm_build.detector.examples import CROP, Example, Pixels
from warraq.lm_build.detector.stock import Stock
from warraq.lm_build.synth.damage import Ink, ink_of

_SIDE = CROP + 32
_ALIGNMENTS = ("right", "right", "justified", "justified", "centre", "left")


class Composer:
    def __init__(self, stocks: Sequence[Stock], artwork: Artwork, random: Random) -> None:
        self.stocks, self.artwork, self.random = stocks, artwork, random
        small, large = random.choices(((4.5, 8), (8, 24), (24, 60)), (1, 15, 4))[0]
        self.height = small * (large / small) ** random.random()
        self.canvas = Canvas(
            np.full((_SIDE, _SIDE, 3), 255, np.uint8), random, random.random() < 0.55, self.height
        )

    def page(self) -> Example:
        canvas, random = self.canvas, self.random
        if random.random() < (0.35 if canvas.coloured else 0.1):
            canvas.example.pixels[:] = canvas.tint()
        if canvas.coloured and random.random() < 0.25:
            texture, share = self._photograph(canvas.whole), random.uniform(0.05, 0.3)
            canvas.example.pixels[:] = cv2.addWeighted(canvas.example.pixels, 1 - share, texture, share, 0)
        # The page goes on beyond some sides of the canvas, and has a margin at the others.
        left, top, right, bottom = (random.choice((-40, 16, 20, random.randrange(120))) for _ in range(4))
        self._divide(Box(left, top, _SIDE - right, _SIDE - bottom), random.choice((0, 1, 1, 2, 2, 3)))
        if random.random() < 0.07:
            self._stamp()
        return canvas.example

    def _divide(self, box: Box, depth: int) -> None:
        random, gap = self.random, round(self.height * self.random.uniform(0.4, 1.2))
        if depth and min(box.width, box.height) > 6 * self.height:
            share, ruled = random.uniform(0.2, 0.8), random.random() < 0.2
            if random.random() < 0.65:
                y = box.top + round(share * box.height)
                parts, rule = (
                    (replace(box, bottom=y - gap // 2), replace(box, top=y + gap // 2)),
                    ((box.left, y), (box.right, y)),
                )
            else:
                x = box.left + round(share * box.width)
                parts, rule = (
                    (replace(box, right=x - gap), replace(box, left=x + gap)),
                    ((x, box.top), (x, box.bottom)),
                )
            for part in parts:
                self._divide(part, depth - 1)
            if ruled:
                self.canvas.rule(*rule, None, random.uniform(0.5, 3))
        elif min(box.width, box.height) > 8:
            fillers = {
                self._columns: 24,
                self._list: 8,
                self._table: 24,
                self._heading: 10,
                self._form: 4,
                self._typed_form: 4,
                self._boxed_form: 5,
                self._diagram: 9,
                self._aslant: 1,
                self._bars: 6,
                self._picture: 9,
                self._ornaments: 5,
                self._sideways: 2,
                self._scattered: 6,
            }
            random.choices(list(fillers), list(fillers.values()))[0](self._panelled(box))

    def _pen(self, factor: float = 1.0) -> Pen:
        random = self.random
        colour = any_colour(random) if self.canvas.coloured and random.random() < 0.4 else None
        if random.random() < 0.08:
            colour = (random.randint(90, 195),) * 3
        height = max(4.5, self.height * factor * random.uniform(0.85, 1.2))
        stock = random.choice(self.stocks)
        return Pen(stock, height, stock.spacing * random.uniform(0.1, 0.4), random.uniform(0.8, 1.2), colour)

    def _panelled(self, box: Box) -> Box:
        canvas, random, kind = self.canvas, self.random, self.random.random()
        if kind > 0.2 or min(box.width, box.height) < 3 * self.height:
            return box
        if kind < 0.12:
            canvas.fill(box, canvas.tint(), random.choice((0, 0, round(self.height / 2))))
        else:
            self._grid_rules([box.left, box.right], [box.top, box.bottom], True, True)
        return _inset(box, round(self.height * random.uniform(0.2, 1)))

    def _paragraphs(self, box: Box, pen: Pen, pitch: float, align: str, ends: float = 0.15) -> None:
        top = float(box.top)
        while top + pen.height <= box.bottom:
            last = self.random.random() < ends
            words = self.canvas.words(pen, box.width * (self.random.random() if last else 1))
            self.canvas.line(words, pen, box, top, "right" if last and align == "justified" else align)
            top += pen.height * (pitch + last * self.random.choice((0, 0, 0.6)))

    def _columns(self, box: Box) -> None:
        random, pen = self.random, self._pen()
        count = min(random.choice((1, 1, 2, 2, 3)), max(1, int(box.width / pen.height / 7)))
        align, pitch = (
            random.choice(_ALIGNMENTS),
            random.choice((random.uniform(0.92, 1.25), random.uniform(1.1, 2.2))),
        )
        gutter = pen.height * random.choice((random.uniform(0.9, 1.5), random.uniform(1.5, 4)))
        ruled, width = random.random() < 0.25, (box.width + gutter) / count
        for number in range(count):
            left, drop = (
                round(box.left + number * width),
                round(random.choice((0, 0, pen.height * random.random()))),
            )
            self._paragraphs(
                Box(left, box.top + drop, round(left + width - gutter), box.bottom), pen, pitch, align
            )
            if ruled and number:
                x = round(left - gutter / 2)
                self.canvas.rule((x, box.top), (x, box.bottom), None, random.uniform(0.4, 2))

    def _heading(self, box: Box) -> None:
        pen = self._pen(self.random.uniform(1.3, 5))
        pen = replace(pen, height=max(4.5, min(pen.height, 110, box.height)))
        rows = self.random.choice((1, 1, 2))
        bottom = min(box.bottom, box.top + round(pen.height * (1.15 * rows + 0.05)))
        self._paragraphs(
            replace(box, bottom=bottom), pen, 1.15, self.random.choice(("right", "centre")), ends=0
        )
        self._divide(replace(box, top=bottom + round(self.random.uniform(0, 1) * self.height)), 0)

    def _rows(self, box: Box, pen: Pen, pitch: float) -> list[float]:
        return np.arange(box.top, box.bottom - pen.height, pen.height * pitch).tolist()  # type: ignore[no-any-return]

    def _list(self, box: Box) -> None:
        canvas, random, pen = self.canvas, self.random, self._pen()
        marker, indent = random.choice(pen.stock.markers or pen.stock.words), random.choice((0, 0, 1.5, 2.2))
        for top in self._rows(box, pen, random.uniform(1.1, 2)):
            words = canvas.words(pen, (box.width - 4 * pen.height) * random.uniform(0.3, 1))
            if indent:
                left = canvas.line([marker], pen, box, top, "right")
                canvas.line(words, pen, replace(box, right=round(left - indent * pen.height)), top, "right")
            else:
                canvas.line(
                    [*words, marker], replace(pen, space=random.uniform(0.25, 0.7)), box, top, "right"
                )

    def _form(self, box: Box) -> None:
        """Fields with blanks, or entries with leaders and page numbers."""
        canvas, random, pen = self.canvas, self.random, self._pen()
        for top in self._rows(box, pen, random.uniform(1.3, 2.4)):
            words = canvas.words(pen, box.width * random.uniform(0.15, 0.4))
            number = random.choices(pen.stock.cells or pen.stock.words, k=random.randint(0, 1))
            spare = box.width - sum(pen.width(word) + pen.space * pen.height for word in words + number)
            if words and pen.stock.blanks and spare > 2 * pen.height:
                blank = random.choices(pen.stock.blanks, (3, 1)[: len(pen.stock.blanks)])[0]
                columns = round(
                    spare * (1 if number else random.uniform(0.3, 1)) * blank.ink.shape[1] / pen.width(blank)
                )
                long = np.tile(np.pad(blank.ink, ((0, 0), (0, 2))), columns // blank.ink.shape[1] + 1)[
                    :, :columns
                ]
                canvas.line([*number, blank._replace(ink=long), *words], pen, box, top, "right")

    def _typed_form(self, box: Box) -> None:
        """Lines to write on, which the typing sits on or straddles."""
        canvas, random, pen = self.canvas, self.random, self._pen()
        drop, width, dashes = (
            random.uniform(0.55, 1.0),
            random.choice((0.6, 1, 1, 2)),
            random.choice((0, 0, 0, 1, 2)),
        )
        for top in self._rows(box, pen, random.uniform(1.3, 2.6)):
            y = round(top + pen.height * (drop + random.gauss(0, 0.04)))
            canvas.rule((box.left, y), (box.right, y), None, width, dashes)
            words = canvas.words(
                pen, box.width * random.uniform(0.2, 1), random.choice(((), (), pen.stock.cells))
            )
            canvas.line(words, pen, box, top, random.choice(("right", "right", "centre")))

    def _boxed_form(self, box: Box) -> None:
        """A row of boxes with a digit in each is one line, and no table."""
        canvas, random, pen = self.canvas, self.random, self._pen()
        for top in self._rows(box, pen, random.uniform(1.9, 3.2)):
            left = canvas.line(canvas.words(pen, 0.3 * box.width), pen, box, top, "right")
            rest = replace(box, right=round(left - pen.height * random.uniform(1.6, 4)))
            canvas.line([random.choice(self.stocks).boxed], replace(pen, stretch=1), rest, top, "right")

    def _diagram(self, box: Box) -> None:
        pen = self._pen(self.random.uniform(0.6, 1))
        if min(box.width / 8, box.height / 5) > pen.height:
            draw_diagram(self.canvas, _inset(box, round(pen.height / 2)), pen)
        else:
            self._columns(box)

    def _aslant(self, box: Box) -> None:
        """A ribbon's or a sticker's few lines, at any angle."""
        pen, degrees = self._pen(), self.random.uniform(-80, 80)
        side, step = min(box.width, box.height), 1.4 * pen.height
        for offset in (-step, 0, step)[: self.random.randint(1, 3)] if side > 6 * pen.height else ():
            x = (box.left + box.right) / 2 + offset * np.sin(np.radians(degrees))
            y = (box.top + box.bottom) / 2 + offset * np.cos(np.radians(degrees))
            if words := self.canvas.words(pen, side - 3 * step):
                self.canvas.aslant_line(words, pen, (x, y), degrees)

    def _bars(self, box: Box) -> None:
        """A slide's bars, buttons, or chat bubbles."""
        canvas, random, pen = self.canvas, self.random, self._pen()
        tall, radius = (
            random.uniform(1.15, 2.6),
            random.choice((0, 0, round(pen.height / 2), round(pen.height))),
        )
        for top in self._rows(
            replace(box, bottom=round(box.bottom - tall * pen.height + pen.height)),
            pen,
            tall + random.uniform(0.1, 1),
        ):
            bar = Box(
                box.left + round(box.width * random.choice((0, 0.4 * random.random()))),
                round(top),
                box.right,
                round(top + tall * pen.height),
            )
            canvas.fill(bar, canvas.tint(), radius)
            inner = _inset(bar, round(pen.height * random.uniform(0.2, 0.8)))
            words = canvas.words(pen, inner.width * random.uniform(0.4, 1))
            canvas.line(
                words, pen, inner, top + (tall - 1) / 2 * pen.height, random.choice(("right", "centre"))
            )

    def _table(self, box: Box) -> None:
        canvas, random, pen = self.canvas, self.random, self._pen()
        pitch, tall = (
            random.uniform(1.05, 1.4),
            random.choice((random.uniform(1.1, 1.6), random.uniform(1.4, 3))),
        )
        xs = _edges(
            box.left,
            box.right,
            (pen.height * random.choice((1.8, 3, 4, 6, 12)) * random.uniform(0.8, 1.3) for _ in range(99)),
        )
        ys = _edges(
            box.top,
            box.bottom,
            (pen.height * (tall + pitch * random.choice((0, 0, 0, 0, 1, 2))) for _ in range(99)),
        )
        across, down = random.choice(
            ((True, True),) * 5 + ((True, False), (False, True), (False, False), (False, False))
        )
        shading = random.choice(("none", "none", "head", "head", "bands", "all"))
        tints = canvas.tint(), canvas.tint()
        for row, (top, bottom) in enumerate(itertools.pairwise(ys)):
            if shading == "all" or (shading != "none" and not row) or (shading == "bands" and row % 2 == 0):
                canvas.fill(Box(xs[0], top, xs[-1], bottom), tints[row > 0])
        self._grid_rules(xs, ys, across, down)
        for left, right in itertools.pairwise(xs):
            own = self._pen() if random.random() < 0.25 else pen
            own = replace(own, height=pen.height)
            align, numeric = random.choice(("right", "centre", "centre", "left")), random.random() < 0.45
            padding = round(pen.height * (random.uniform(0.12, 0.5) if down else random.uniform(0.6, 0.9)))
            for top, bottom in itertools.pairwise(ys):
                self._cell(Box(left + padding, top, right - padding, bottom), own, pitch, align, numeric)

    def _cell(self, box: Box, pen: Pen, pitch: float, align: str, numeric: bool) -> None:
        canvas, random = self.canvas, self.random
        if (
            box.height > 2.6 * pen.height
            and 1.1 * pen.height < box.width < 3 * pen.height
            and random.random() < 0.25
        ):
            words = canvas.words(pen, box.height - 0.4 * pen.height)
            canvas.line(words, pen, box, box.left + (box.width - pen.height) / 2, "centre", sideways=True)
            return
        rows = 1 if numeric else random.randint(1, max(1, int((box.height / pen.height - 1.1) / pitch) + 1))
        top = box.top + (box.height - pen.height * (1 + (rows - 1) * pitch)) * random.choice((0.5, 0.5, 0.2))
        for row in range(rows * (random.random() < 0.92)):
            words = (
                canvas.words(pen, box.width, pen.stock.cells)[:1]
                if numeric
                else canvas.words(pen, box.width * random.uniform(0.6, 1))
            )
            canvas.line(words, pen, box, top + row * pitch * pen.height, align)

    def _grid_rules(self, xs: Sequence[int], ys: Sequence[int], across: bool, down: bool) -> None:
        random, ground = self.random, self.canvas.ground(xs[-1] - 14, ys[-1] - 5)
        pale = (255, 255, 255) if luminance(ground) < 235 else (random.randint(150, 220),) * 3
        colour = random.choice((None, None, pale, self.canvas.showing(any_colour(random), ground)))
        width, dashes = random.choice((0.5, 1, 1, 1, 2, 3)), random.choice((0,) * 12 + (1, 3))
        for y in ys if across else ():
            self.canvas.rule((xs[0], y), (xs[-1], y), colour, width, dashes)
        for x in xs if down else ():
            self.canvas.rule((x, ys[0]), (x, ys[-1]), colour, width, dashes)

    def _sideways(self, box: Box) -> None:
        pen = self._pen()
        lefts = np.arange(box.left, box.right - pen.height, 1.4 * pen.height)[: self.random.randint(1, 3)]
        for left in lefts:
            self.canvas.line(self.canvas.words(pen, box.height), pen, box, left, "centre", sideways=True)
        self._divide(replace(box, left=round(box.left + (1.4 * len(lefts) + 1) * pen.height)), 0)

    def _scattered(self, box: Box) -> None:
        """Labels, page numbers and icons with much room around them."""
        canvas, random = self.canvas, self.random
        for top in self._rows(box, self._pen(2), random.uniform(1.4, 4)):
            pen, kind = self._pen(random.uniform(0.6, 1.6)), random.random()
            spot = replace(box, right=box.right - round(0.5 * box.width * random.random()))
            if kind < 0.45:
                side = round(self.height * random.uniform(1.2, 2.2))
                self._stencil(
                    random.choice(self.artwork.icons),
                    Box(spot.right - side, round(top), spot.right, round(top) + side),
                )
                spot = replace(spot, right=spot.right - side - round(pen.height * random.uniform(0.5, 2)))
            words = canvas.words(pen, spot.width * random.random(), pen.stock.cells if kind > 0.7 else ())
            canvas.line(words[: 1 if kind > 0.7 else 4], pen, spot, top, "right")

    def _photograph(self, box: Box) -> Pixels:
        source = self.random.choice(self.artwork.photographs)
        side = self.random.randint(len(source) // 3, len(source))
        return np.asarray(cv2.resize(source[:side, -side:], (box.width, box.height)), np.uint8)

    def _picture(self, box: Box) -> None:
        canvas, random, kind = self.canvas, self.random, self.random.random()
        box = Box(max(box.left, 0), max(box.top, 0), min(box.right, _SIDE), min(box.bottom, _SIDE))
        if min(box.width, box.height) < 12:
            return
        if kind < 0.35:
            side = min(box.width, box.height, random.randint(30, 300))
            self._stencil(
                random.choice(self.artwork.drawings + self.artwork.icons),
                replace(box, left=box.right - side, bottom=box.top + side),
            )
            return
        image = self._photograph(box)
        captioned = kind > 0.8
        if captioned:
            image = cv2.addWeighted(image, 0.45, image, 0, random.choice((0, 140)))  # type: ignore[assignment]
        elif not canvas.coloured and random.random() < 0.5:
            image = halftoned(image, random)
        canvas.example.pixels[box.top : box.bottom, box.left : box.right] = image
        canvas.example.areas.append(("picture", (box.left, box.top, box.right, box.bottom)))
        if captioned:
            pen = replace(self._pen(1.3), colour=None)
            self._paragraphs(
                replace(_inset(box, 6), top=round(box.bottom - 3 * pen.height)), pen, 1.3, "centre"
            )

    def _stencil(self, ink: Pixels, box: Box) -> None:
        colour = self.canvas.showing(any_colour(self.random), self.canvas.ground(box.left, box.top))
        sized = np.asarray(cv2.resize(ink, (box.width, box.height), interpolation=cv2.INTER_AREA), np.uint8)
        self.canvas.paint(sized, box.left, box.top, colour)
        self.canvas.example.areas.append(("picture", (box.left, box.top, box.right, box.bottom)))

    def _ornaments(self, box: Box) -> None:
        random = self.random
        side = max(5, min(round(self.height * random.uniform(0.6, 2.5)), box.height, box.width))
        motif = np.pad(random.choice(self.artwork.ornaments), random.choice((0, 0, 4, 12)))
        if random.random() < 0.7:
            self._stencil(np.tile(motif, max(1, box.width // side)), replace(box, bottom=box.top + side))
            self._divide(replace(box, top=box.top + side + round(self.height / 2)), 0)
        else:
            self._stencil(
                np.tile(motif, (max(1, box.height // side), 1)), replace(box, left=box.right - side)
            )
            self._divide(replace(box, right=box.right - side - round(self.height / 2)), 0)

    def _stamp(self) -> None:
        random = self.random
        side = min(280, round(self.height * random.uniform(5, 12)))
        ink, middle = np.zeros((side, side), np.uint8), side // 2
        tall = random.choice((1, 1, 0.65))
        for share in (0.96, random.uniform(0.6, 0.92)):
            if tall == 1 or side % 2:
                cv2.ellipse(
                    ink,
                    (middle, middle),
                    (round(middle * share), round(middle * share * tall)),
                    0,
                    0,
                    360,
                    255,
                    random.randint(1, 3),
                    cv2.LINE_AA,
                )
            else:
                cv2.rectangle(ink, (side // 10, side // 4), (side - side // 10, side - side // 4), 255, 2)
        stock, rows = random.choice(self.stocks), side // 2
        legend = cv2.resize(
            np.hstack([word.ink for word in random.choices(stock.words, k=2)]),
            (round(0.7 * side), rows),
            interpolation=cv2.INTER_AREA,
        )
        ink[side // 4 :, round(0.15 * side) :][:rows, : legend.shape[1]] |= np.asarray(legend, np.uint8)
        turn = cv2.getRotationMatrix2D((middle, middle), random.choice((-1, 1)) * random.uniform(8, 50), 1)
        cover = cv2.warpAffine(ink, turn, ink.shape)[..., None] * np.float32(random.uniform(0.5, 0.95) / 255)
        left, top = random.randrange(_SIDE - side), random.randrange(_SIDE - side)
        part = self.canvas.example.pixels[top : top + side, left : left + side]
        dye = random.choice(((30, 50, 190), (60, 90, 210), (200, 30, 40), (120, 40, 160), (20, 130, 70)))
        part[:] = part * (1 - cover * (1 - np.divide(dye, 255)))
        self.canvas.example.areas.append(("stamp", (left, top, left + side, top + side)))


def prose_ink(stocks: Sequence[Stock], band: float, random: Random) -> Ink:
    """The coverage of a crop that is full of plain lines."""
    canvas = Canvas(np.full((CROP, CROP, 3), 255, np.uint8), random, False, band)
    pen = Pen(random.choice(stocks), band * random.uniform(0.85, 1.2), random.uniform(0.15, 0.3))
    for top in np.arange(0, CROP, pen.height * random.uniform(1.15, 2)):
        canvas.line(canvas.words(pen, CROP * min(1, random.uniform(0.3, 4))), pen, canvas.whole, top, "right")
    return ink_of(255 - canvas.example.pixels[..., 0])


def _inset(box: Box, by: int) -> Box:
    return Box(box.left + by, box.top + by, box.right - by, box.bottom - by)


def _edges(start: int, stop: int, sizes: Iterator[float]) -> list[int]:
    inside = itertools.takewhile(lambda edge: edge <= stop, itertools.accumulate(sizes, initial=float(start)))
    edges = list(map(round, inside))
    return edges if len(edges) > 1 else [start, stop]

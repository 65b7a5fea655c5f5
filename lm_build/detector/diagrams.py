"""Flow charts, trees and graphs. Each is one picture, its labels are lines, and its strokes are no rules.

The numbers are the odds and ranges of what is drawn. Lengths are in band heights.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.lm_build.detector.artwork import Colour, any_colour
from warraq.lm_build.detector.canvas import Canvas, Pen


def draw_diagram(canvas: Canvas, box: Box, pen: Pen) -> None:
    """The box must be several bands wide and high."""
    extent = canvas.random.choice((_flow_chart, _flow_chart, _ring, _graph, _graph, _pie))(canvas, box, pen)
    canvas.example.areas.append(("picture", (extent.left, extent.top, extent.right, extent.bottom)))


def _flow_chart(canvas: Canvas, box: Box, pen: Pen) -> Box:
    """Rows of nodes, each joined to one in the row above. With elbows it is an organisation's tree."""
    random = canvas.random
    wide, tall = pen.height * random.uniform(3.5, 9), pen.height * random.uniform(1.6, 3.6)
    wide, pitch = min(wide, box.width), tall + pen.height * random.uniform(1, 3.5)
    most = max(1, int(box.width / wide / random.uniform(1.12, 1.6)))
    rows: list[list[Box]] = []
    for top in np.arange(box.top, max(box.bottom - tall, box.top + 1), pitch):
        count = random.randint(1, most) if rows else random.choice((1, 1, most))
        middles = (box.left + box.width * (n + 0.5) / count for n in range(count))
        rows.append([_around(x, top + tall / 2, wide, tall) for x in middles])
    colour, has_elbows, has_heads = _stroke_colour(canvas, box), random.random() < 0.6, random.random() < 0.65
    for upper, lower in itertools.pairwise(rows):
        for child in lower:
            parent = min(upper, key=lambda node: abs(node.left - child.left))
            start, end = (_middle(parent)[0], parent.bottom), (_middle(child)[0], child.top)
            level = (start[1] + end[1]) // 2
            elbows = [(start[0], level), (end[0], level)] * has_elbows
            _connector(canvas, [start, *elbows, end], colour, pen.height * has_heads)
    for row in rows if len(rows) == 1 or random.random() < 0.3 else ():
        for left, right in itertools.pairwise(row):
            y = _middle(left)[1]
            _connector(canvas, [(right.left, y), (left.right, y)], colour, pen.height)
    nodes = [node for row in rows for node in row]
    _nodes(canvas, nodes, pen, colour)
    return Box.around(nodes)


def _ring(canvas: Canvas, box: Box, pen: Pen) -> Box:
    """Nodes in a cycle, or around a hub."""
    random, (x, y), colour = canvas.random, _middle(box), _stroke_colour(canvas, box)
    wide, tall = (
        min(pen.height * random.uniform(3, 6), box.width / 3.4),
        min(2.5 * pen.height, box.height / 3.6),
    )
    turns = np.linspace(0, 2 * math.pi, random.randint(3, 6), endpoint=False)
    across, down = (box.width - wide) / 2 * np.sin(turns), (box.height - tall) / 2 * np.cos(turns)
    nodes = [_around(x + right, y - up, wide, tall) for right, up in zip(across, down, strict=True)]
    has_hub = random.random() < 0.5
    for node, following in zip(nodes, [*nodes[1:], nodes[0]], strict=True):
        _connector(canvas, [_middle(node), (x, y) if has_hub else _middle(following)], colour, 0)
    _nodes(canvas, nodes + [_around(x, y, wide, tall)] * has_hub, pen, colour)
    return Box.around(nodes)


def _graph(canvas: Canvas, box: Box, pen: Pen) -> Box:
    """Bars or curves between two axes."""
    random, pixels, colour = canvas.random, canvas.example.pixels, _stroke_colour(canvas, box)
    plot = replace(box, left=box.left + round(2.5 * pen.height), bottom=box.bottom - round(1.6 * pen.height))
    has_grid = random.random() < 0.5
    for y in np.arange(plot.bottom, plot.top + pen.height / 2, -pen.height * random.uniform(1.3, 3)):
        if has_grid:
            cv2.line(pixels, (plot.left, round(y)), (plot.right, round(y)), (200, 200, 200))
        figure = canvas.words(pen, 2.2 * pen.height, pen.stock.cells)[:1]
        canvas.line(figure, pen, replace(box, right=plot.left - 3), y - pen.height / 2, "right")
    edges = np.linspace(plot.left, plot.right, 2 + int(plot.width / pen.height / random.uniform(2.5, 6)))
    series, has_bars = [_fill_colour(canvas) for _ in range(random.randint(1, 3))], random.random() < 0.65
    for number, own in enumerate(series):
        tops = [plot.bottom - plot.height * random.uniform(0.1, 1) for _ in edges]
        if not has_bars:
            curve = np.column_stack((edges, tops)).astype(np.int32)
            cv2.polylines(pixels, [curve], False, canvas.showing(own, (255, 255, 255)), 2, cv2.LINE_AA)
        width = 0.7 * (edges[1] - edges[0]) / len(series)
        for edge, top in zip(edges[:-1] + (number + 0.2) * width, tops, strict=False) if has_bars else ():
            cv2.rectangle(pixels, (round(edge), round(top)), (round(edge + width), plot.bottom), own, -1)
    for left, right in itertools.pairwise(edges.round().astype(int).tolist()):
        label = canvas.words(pen, right - left - 1.4 * pen.height, random.choice(((), pen.stock.cells)))[:1]
        canvas.line(
            label, pen, replace(box, left=left, right=right), plot.bottom + 0.4 * pen.height, "centre"
        )
    _connector(
        canvas, [(plot.left, plot.top), (plot.left, plot.bottom), (plot.right, plot.bottom)], colour, 0
    )
    return box


def _pie(canvas: Canvas, box: Box, pen: Pen) -> Box:
    random, pixels, radius = canvas.random, canvas.example.pixels, min(box.width // 3, box.height // 2)
    centre, ground = (box.left + radius, box.top + radius), canvas.ground(box.left, box.top)
    turns = [0, *sorted(random.sample(range(15, 350, 15), random.randint(1, 5))), 360]
    legend = replace(box, left=box.left + 2 * radius + round(pen.height), bottom=box.top + 2 * radius)
    right = legend.left
    for number, (start, stop) in enumerate(itertools.pairwise(turns)):
        colour, top = _fill_colour(canvas), round(legend.top + (1.5 * number + 0.5) * pen.height)
        cv2.ellipse(pixels, centre, (radius, radius), 0, start, stop, colour, -1, cv2.LINE_AA)
        if top + pen.height < legend.bottom and (
            label := canvas.words(pen, legend.width - 2 * pen.height)[:1]
        ):
            side = round(0.7 * pen.height)
            cv2.rectangle(pixels, (legend.left, top), (legend.left + side, top + side), colour, -1)
            canvas.line(label, pen, replace(legend, left=legend.left + 2 * side), top, "left")
            right = max(right, round(legend.left + 2 * side + pen.width(label[0])))
    cv2.circle(pixels, centre, radius // 2 * (random.random() < 0.3), ground, -1, cv2.LINE_AA)
    return replace(legend, left=box.left, right=right)


def _nodes(canvas: Canvas, nodes: Sequence[Box], pen: Pen, outline: Colour) -> None:
    random, pixels = canvas.random, canvas.example.pixels
    # The exponent of a superellipse: 1 is a diamond, 2 an ellipse, and more is ever nearer a rectangle.
    usual, turns = random.choice((2, 6, 12, 200, 200)), np.linspace(0, 2 * math.pi, 72)
    fill = canvas.tint() if random.random() < 0.6 else canvas.ground(nodes[0].left, nodes[0].top)
    for node in nodes:
        exponent = usual if random.random() < 0.85 else random.choice((1, 2))
        circle = np.column_stack((np.cos(turns), np.sin(turns)))
        shape = np.sign(circle) * np.abs(circle) ** (2 / exponent) * (node.width / 2, node.height / 2)
        points = (shape + _middle(node)).round().astype(np.int32)
        cv2.fillPoly(pixels, [points], fill if random.random() < 0.8 else canvas.tint())
        cv2.polylines(pixels, [points], True, outline, 1, cv2.LINE_AA)
        rows = 2 if node.height > 2.7 * pen.height and exponent > 1 and random.random() < 0.5 else 1
        for row in range(rows):
            words = canvas.words(pen, node.width * (0.85 if exponent > 2 else 0.6))
            canvas.line(
                words, pen, node, _middle(node)[1] + (1.15 * row - 0.55 * rows) * pen.height, "centre"
            )


def _connector(canvas: Canvas, points: Sequence[tuple[int, int]], colour: Colour, head: float) -> None:
    """A stroke, with an arrow's head for type of this height."""
    pixels, path = canvas.example.pixels, np.array(points)
    cv2.polylines(pixels, [path], False, colour, 1 + (head > 16), cv2.LINE_AA)
    back = (path[-2] - path[-1]) * 0.45 * head / max(math.dist(*points[-2:]), 1)
    corners = path[-1] + np.array([(0, 0), back + back[::-1] * (0.5, -0.5), back - back[::-1] * (0.5, -0.5)])
    cv2.fillConvexPoly(pixels, corners.round().astype(np.int32), colour, cv2.LINE_AA)


def _stroke_colour(canvas: Canvas, box: Box) -> Colour:
    return canvas.showing(
        canvas.random.choice((None, any_colour(canvas.random))), canvas.ground(*_middle(box))
    )


def _fill_colour(canvas: Canvas) -> Colour:
    return any_colour(canvas.random) if canvas.coloured else (canvas.random.randint(20, 210),) * 3


def _middle(box: Box) -> tuple[int, int]:
    return (box.left + box.right) // 2, (box.top + box.bottom) // 2


def _around(x: float, y: float, width: float, height: float) -> Box:
    return Box(round(x - width / 2), round(y - height / 2), round(x + width / 2), round(y + height / 2))

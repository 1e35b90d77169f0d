"""One level on a sheet: its shapes, its column grid and its dimensions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from twostage._block.picture.dimensions import Dimension
from twostage._core.drawing import Corner, Drawing, Label, Line, Marker, Region
from twostage._core.rectangles import Floor, Rect, Rectangle, corners
from twostage._core.text import shortened
from twostage._draw.names import fit
from twostage._draw.outlines import outline
from twostage._draw.sheet.paper import POINT, TEXT, THIN, Paper, Pen, text_width

MARGIN = 34.0
"""Around the floor, in millimetres, for the docks' names, two chains and the grid's bubbles."""

PENS = {
    "aisle": Pen(0.3, 0.8),
    "existing aisle": Pen(0.3, 0.68),
    "service space": Pen(0.4, dashes=(3, 2)),
    "outdoors": Pen(0.7, 1, ".."),
    "blocked": Pen(0.7, 1, "////"),
    "department": Pen(0.9, 0.94),
    "fixed": Pen(1.8, 0.94),
    "cut off": Pen(0.9, 1, "xx"),
    "door": Pen(0.4, 0.4),
    **dict.fromkeys(("door in", "door out", "door both"), Pen(0.7)),
    "column": Pen(0.3, 0),
    "walls": Pen(2.2),
    "dock": Pen(0.5, 0),
    "lift": Pen(0.9, 1),
}
"""The tags that a builder needs, from the lowest to the topmost."""

_TIERS = (0.0, 12.0, 21.0)  # how far off the floor each chain runs
_BUBBLE = 3.0  # its radius
_SMALL = 6.0  # points


class View(NamedTuple):
    """Where the floor's lower left corner is on the paper, and the millimetres for one unit."""

    corner: Corner
    scale: float

    def at(self, point: Corner) -> Corner:
        return self.corner[0] + self.scale * point[0], self.corner[1] + self.scale * point[1]

    def box(self, r: Rectangle) -> Rect:
        return Rect(*self.at((r.x, r.y)), self.scale * r.width, self.scale * r.height)


def draw_shapes(paper: Paper, view: View, drawing: Drawing) -> None:
    regions, lines, markers = drawing.by_tag(Region), drawing.by_tag(Line), drawing.by_tag(Marker)
    for tag, pen in PENS.items():
        for region in regions[tag]:
            boxes = list(map(view.box, region.pieces))
            paper.boxes(boxes, pen if len(boxes) == 1 else pen._replace(width=0))
            paper.lines(outline(boxes) if boxes[1:] else (), Pen(pen.width))
        paper.lines((list(map(view.at, line.points)) for line in lines[tag]), pen)
        for marker in markers[tag]:
            (x, y), (dx, dy) = view.at(marker.at), marker.side
            draw_symbol(paper, tag, (x, y))
            paper.text(
                shortened(marker.name, 30), (x + 4 * dx, y + 4 * dy), turned=bool(dx), ground=1
            )


def draw_symbol(paper: Paper, tag: str, at: Corner) -> None:
    """A diamond for a dock, and a crossed square for a lift."""
    x, y = at
    if tag == "dock":
        paper.lines([[(x - 2, y), (x, y - 2), (x + 2, y), (x, y + 2), (x - 2, y)]], PENS[tag])
    else:
        paper.boxes([box := Rect(x - 1.8, y - 1.8, 3.6, 3.6)], PENS[tag])
        paper.lines([corners(box)[::2], corners(box)[1::2]])


def draw_names(paper: Paper, view: View, drawing: Drawing, numbers: Mapping[str, int]) -> None:
    """A department has its number in the schedule above its name; a small one, its number alone."""
    for label in (s for s in drawing.shapes if isinstance(s, Label) and s.tag in PENS):
        box, number = view.box(label.box), label.colour is not None and numbers.get(label.name)
        sides, middle = (box.width / POINT, box.height / POINT), box.y + box.height / 2
        ground = PENS[label.tag].fill
        way = fit(label.name, sides[0] - 4, sides[1] - 4 - (TEXT + 3) * bool(number), 9, 5)
        if number and str(number) != label.name:
            depth = way.extent[not way.turned] * POINT if way else 0
            middle -= 0.6 * TEXT * POINT * bool(way)
            above = middle + depth / 2 + 0.7 * TEXT * POINT * bool(way)
            paper.text(f"({number})", (box.x + box.width / 2, above), _SMALL, ground=ground)
        for line, drop in way.baselines() if way else ():
            assert way
            x, y, drop = box.x + box.width / 2, middle, (drop - 0.36 * way.size) * POINT
            at = (x + drop, y) if way.turned else (x, y - drop)
            paper.text(line, at, way.size, turned=way.turned, ground=ground)
    columns = (box for region in drawing.by_tag(Region)["column"] for box in region.pieces)
    paper.boxes(map(view.box, columns), PENS["column"])  # no name may hide one


def draw_grid(paper: Paper, view: View, floor: Floor, grid: Sequence[Sequence[float]]) -> None:
    """Lettered from left to right, and numbered upwards."""
    left, bottom, width, height = view.box(Rect(0, 0, floor.width, floor.height))
    beyond = _TIERS[-1] + 6 + _BUBBLE
    for axis, values in enumerate(grid):
        for k, value in enumerate(values):
            x, y = view.at((value, value))
            start = (left, y) if axis else (x, bottom)
            end = (left + width + beyond, y) if axis else (x, bottom + height + beyond)
            paper.lines([[start, end]], Pen(0.15, dashes=(9, 2.5, 1, 2.5)))
            paper.circle(end, _BUBBLE, Pen(0.5, 1))
            paper.text(str(k + 1) if axis else ascii_uppercase[k % 26] * (1 + k // 26), end)


def draw_dimensions(paper: Paper, view: View, dimensions: Iterable[Dimension], places: int) -> None:
    """A figure that its piece of the chain cannot hold stands across the chain, on its inside."""
    taken: list[complex] = []
    for start, end, side, tier in dimensions:
        a, b, out = complex(*view.at(start)), complex(*view.at(end)), complex(*side)
        a, b, upright = a + _TIERS[tier] * out, b + _TIERS[tier] * out, bool(side[0])
        strokes = [(a, b), *((z - 0.8 - 0.8j, z + 0.8 + 0.8j) for z in (a, b))]
        strokes += [(z - 4.5 * out, z + 1.2 * out) for z in (a, b) if tier]
        paper.lines(([(z.real, z.imag) for z in stroke] for stroke in strokes), THIN)
        text = f"{math.dist(start, end):.{places}f}"
        length, at = text_width(text, _SMALL), (a + b) / 2 + (-1.7 if upright else 1.7j)
        if tier and length + 0.6 > abs(b - a):
            upright, at = not upright, (a + b) / 2 + (1.4 + length / 2) * out
            along = (b - a) / abs(b - a)
            while any(abs(at - other) < 2 for other in taken):
                at += 0.5 * along
            taken.append(at)
        paper.text(
            text,
            (at.real, at.imag),
            _SMALL,
            turned=upright,
            ground=1 if tier else PENS["aisle"].fill,
        )

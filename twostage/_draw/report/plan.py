"""A block layout in page coordinates, for the report's template to write as SVG."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from twostage._block.model.problem import Problem
from twostage._core.layout import Layout
from twostage._core.rectangles import Rectangle, corners, disjoint_cover
from twostage._draw import plan
from twostage._draw.names import Fit, fit
from twostage._draw.shapes import flow_style, outline

MARGIN = 26
TALLEST = 0.8  # of the width, so that a plan fits a screen and a printed page


class Box(NamedTuple):
    """A rectangle in pixels, with y running down, and the way its name is written."""

    x: float
    y: float
    width: float
    height: float
    label: Fit | None = None


class Plan:
    """A plan about `pixels` wide."""

    def __init__(self, problem: Problem, layout: Layout, pixels: float) -> None:
        self.problem, self.layout, floor = problem, layout, problem.floor
        self._ends = plan.flow_ends(problem, layout)
        self._flows = plan.heaviest_first(problem, self._ends)
        self._largest = 15 if pixels > 600 else 12
        points = [(0, 0), (floor.width, floor.height), *self._ends.values()]
        xs, ys = zip(*points, *(c for box in layout for c in corners(box)), strict=True)
        self._left, self._top = min(xs), max(ys)
        width, height = max(xs) - self._left, self._top - min(ys)
        self.scale = (pixels - 2 * MARGIN) / max(width, height / TALLEST)
        self.width, self.height = pixels, round(height * self.scale + 2 * MARGIN)
        self._indent = (pixels - width * self.scale) / 2
        self.walls = Box(*self.at(0, floor.height), *self._size(floor.width, floor.height))
        self.flow_count = len(self._flows)
        self.line_count = min(self.flow_count, plan.most_lines(problem))

    def at(self, x: float, y: float) -> tuple[float, float]:
        across, down = (x - self._left) * self.scale, (self._top - y) * self.scale
        return round(across + self._indent, 1), round(down + MARGIN, 1)

    def _size(self, width: float, height: float) -> tuple[float, float]:
        return round(width * self.scale, 1), round(height * self.scale, 1)

    def _box(self, box: Rectangle, name: str | None = None) -> Box:
        size = self._size(box.width, box.height)
        label = fit(name, *size, self._largest, 7) if name else None
        return Box(*self.at(box.x, box.y + box.height), *size, label)

    def departments(self) -> Iterator[tuple[str, Box, str]]:
        """(name, box, fill) in the layout's order."""
        fills = plan.fills(self.problem)
        return ((p.name, self._box(p, p.name), fills[p.name]) for p in self.layout)

    def blocked(self) -> tuple[list[Box], str, list[Box]]:
        """The blocked area as boxes and as an outline path, and the boxes of the named zones."""
        zones, floor = self.problem.blocked, self.problem.floor
        cover = disjoint_cover(zones, floor)
        path = "".join(
            "M" + "L".join("{},{}".format(*self.at(*corner)) for corner in line)
            for line in (outline(cover) if cover else ())
        )
        named = [self._box(b, z.name) for z in zones if z.name for b in disjoint_cover([z], floor)]
        return [self._box(zone) for zone in cover], path, named

    def docks(self) -> Iterator[tuple[str, tuple[float, float], plan.Side]]:
        for point in self.problem.points:
            yield point.name, self.at(point.x, point.y), plan.outward(point, self.problem)

    def lines(self) -> Iterator[tuple[float, ...]]:
        """(x1, y1, x2, y2, width, opacity) for the flows that are drawn at rest."""
        shown = self._flows[: self.line_count]
        boldness = 1.8 if self.width > 600 else 1.0
        styles = zip(*flow_style([flow.weight for flow in shown]), strict=True)
        for (a, b, _), (width, opacity) in zip(shown, styles, strict=True):
            ends = *self.at(*self._ends[a]), *self.at(*self._ends[b])
            yield *ends, round(boldness * width, 2), round(opacity, 2)

    def places(self) -> dict[str, int]:
        """The number by which the page knows each department and dock, in every plan."""
        named: list[Any] = [*self.problem.departments, *self.problem.points]
        return {place.name: number for number, place in enumerate(named)}

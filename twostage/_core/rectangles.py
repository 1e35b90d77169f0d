"""Plain geometry of rectangles that have ``x``, ``y``, ``width`` and ``height``."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

from twostage._core import fields

TOLERANCE = 1e-6
"""Relative for areas and shapes; times the floor's longer side for lengths."""

_OF_A_SIDE = 1e-3  # on a vast floor, the error in a length is at most this share of any department


class Rectangle(Protocol):
    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def width(self) -> float: ...
    @property
    def height(self) -> float: ...


class Rect(NamedTuple):
    """A plain `Rectangle`. Without a width and a height it is a point."""

    x: float
    y: float
    width: float = 0.0
    height: float = 0.0


@dataclass(frozen=True)
class Floor:
    """The outline of the hall, with the origin at its lower left corner."""

    width: float
    height: float
    _shortest = math.inf  # the shortest side of what stands on it; not a field

    def __post_init__(self) -> None:
        fields.store(
            self,
            width=fields.positive(self.width, "floor: width"),
            height=fields.positive(self.height, "floor: height"),
        )

    @property
    def slack(self) -> float:
        """The largest error in a length that still counts as none."""
        return min(TOLERANCE * max(self.width, self.height), _OF_A_SIDE * self._shortest)

    def holding(self, sides: Iterable[float]) -> "Floor":
        """The same floor, with a `slack` that is also small beside departments of these sides."""
        floor = Floor(self.width, self.height)
        fields.store(floor, _shortest=min(sides, default=math.inf))
        return floor


def slack_without_floor(sides: Sequence[float]) -> float:
    """`Floor.slack` where there is no floor, from the sides of what is placed."""
    return Floor(max(sides), max(sides)).holding(sides).slack


def clean_rectangle(rectangle: object, what: str) -> None:
    """Check and clean the corner and size of a frozen rectangle."""
    for key in ("x", "y", "width", "height"):
        check = fields.number if key in ("x", "y") else fields.positive
        fields.store(rectangle, **{key: check(getattr(rectangle, key), f"{what}: {key}")})


def axis_gaps(a: Rectangle, b: Rectangle) -> tuple[float, float]:
    """The horizontal and the vertical gap; negative where the projections overlap."""
    return (
        max(a.x - b.x - b.width, b.x - a.x - a.width),
        max(a.y - b.y - b.height, b.y - a.y - a.height),
    )


def gap(a: Rectangle, b: Rectangle) -> float:
    """The larger of the two gaps; negative on overlap."""
    return max(axis_gaps(a, b))


def overhang(a: Rectangle, floor: Floor) -> float:
    """How far the rectangle reaches beyond the walls; at most 0 when it is inside."""
    return max(-a.x, -a.y, a.x + a.width - floor.width, a.y + a.height - floor.height)


def close_pairs(rectangles: Sequence[Rectangle], below: float) -> Iterator[tuple[int, int]]:
    """Index pairs i < j whose gap is below a limit (negative for overlaps), by a sweep in x."""
    order = sorted(range(len(rectangles)), key=lambda i: rectangles[i].x)
    for rank, i in enumerate(order):
        a = rectangles[i]
        reach, top, bottom = a.x + a.width + below, a.y + a.height + below, a.y - below
        for j in order[rank + 1 :]:
            b = rectangles[j]
            if b.x >= reach:
                break
            if b.y < top and b.y + b.height > bottom and gap(a, b) < below:
                yield min(i, j), max(i, j)


def disjoint_cover(zones: Iterable[Rectangle], floor: Floor) -> list[Rect]:
    """Disjoint rectangles that cover exactly the part of the floor that the zones cover."""
    edges = [
        (
            max(z.x, 0),
            min(z.x + z.width, floor.width),
            max(z.y, 0),
            min(z.y + z.height, floor.height),
        )
        for z in zones
    ]
    cuts = sorted({x for edge in edges for x in edge[:2]})
    cover = []
    since: dict[tuple[float, float], float] = {}  # an open strip's y range, and where it began
    for left, right in pairwise([*cuts, float("inf")]):
        spans = _merged((y0, y1) for x0, x1, y0, y1 in edges if x0 <= left and right <= x1)
        for (y0, y1), x0 in since.items():
            if (y0, y1) not in spans and min(left - x0, y1 - y0) > floor.slack:
                cover.append(Rect(x0, y0, left - x0, y1 - y0))
        since = {span: since.get(span, left) for span in spans}
    return cover


def without(a: Rect, hole: Rectangle, slack: float) -> list[Rect]:
    """Disjoint rectangles that make up the part of `a` outside the hole."""
    if gap(a, hole) >= -slack:
        return [a]
    left, right = max(a.x, hole.x), min(a.x + a.width, hole.x + hole.width)
    top = hole.y + hole.height
    pieces = [
        Rect(a.x, a.y, left - a.x, a.height),
        Rect(right, a.y, a.x + a.width - right, a.height),
        Rect(left, a.y, right - left, hole.y - a.y),
        Rect(left, top, right - left, a.y + a.height - top),
    ]
    return [piece for piece in pieces if min(piece.width, piece.height) > slack]


def _merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def corners(box: Rectangle) -> list[tuple[float, float]]:
    """The four corners, anticlockwise from the lower left."""
    right, top = box.x + box.width, box.y + box.height
    return [(box.x, box.y), (right, box.y), (right, top), (box.x, top)]

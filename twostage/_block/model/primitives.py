"""Primitives: the few geometric conditions that all rules are made of, and that solvers know."""

import math
from dataclasses import dataclass
from typing import ClassVar

from twostage._core.rectangles import Rectangle

LEFT, BOTTOM, RIGHT, TOP = range(4)
"""The edges of a rectangle. ``edge % 2`` is the axis along which an edge's position is measured."""


class Primitive:
    """A condition in the problem's own names and units. `what` describes it in a refusal."""

    what: ClassVar[str]


@dataclass(frozen=True)
class EdgeBound(Primitive):
    """One edge of a department lies between two positions."""

    what = "a bound on a department's edge"

    name: str
    edge: int
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Gap(Primitive):
    """The horizontal or the vertical gap between two departments is at least `least`."""

    what = "a least gap between two departments"

    first: str
    second: str
    least: float


@dataclass(frozen=True)
class Obstacle(Primitive):
    """Every department keeps off a rectangle, and so do vehicles unless it is `drivable`."""

    what = "an obstacle"

    region: Rectangle
    drivable: bool = False


@dataclass(frozen=True)
class Column(Primitive):
    """Vehicles and the departments in `kept_off` keep off a rectangle; the others may hold it."""

    what = "a column"

    region: Rectangle
    kept_off: frozenset[str]


@dataclass(frozen=True)
class Access(Primitive):
    """One network of aisles of this width reaches every department and point."""

    what = "aisles"

    width: float

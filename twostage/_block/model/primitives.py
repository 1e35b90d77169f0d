"""Primitives: the few geometric conditions that all rules are made of, and that solvers know."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from twostage._block.model.parts import Lift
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
    level: int = 0


@dataclass(frozen=True)
class Column(Primitive):
    """Vehicles and the departments in `kept_off` keep off a rectangle; the others may hold it."""

    what = "a column"

    region: Rectangle
    kept_off: frozenset[str]
    level: int = 0


@dataclass(frozen=True)
class Access(Primitive):
    """One network of aisles of this width reaches every department and point."""

    what = "aisles"

    width: float


@dataclass(frozen=True)
class GivenDoors(Primitive):
    """The trips of a department end at its doors, which turn with it."""

    what = "doors at given points"

    name: str


@dataclass(frozen=True)
class Room(Primitive):
    """A department keeps its service space free, which turns with it."""

    what = "service space"

    name: str


class Edge(NamedTuple):
    """One edge of a department."""

    name: str
    edge: int


class Spacing(NamedTuple):
    """The edge `after` lies at least `least` beyond `before`. None stands for the origin."""

    before: Edge | None
    after: Edge | None
    least: float = 0.0


class Option(NamedTuple):
    """Spacings that hold together, with their departments on one level: `level`, if it is given."""

    spacings: Sequence[Spacing]
    level: int | None = None


@dataclass(frozen=True)
class Choice(Primitive):
    """At least one of the options holds."""

    what = "a choice between the sides of a wall, a region or a neighbour"

    options: Sequence[Option]


@dataclass(frozen=True)
class TripLimit(Primitive):
    """The trip between two departments or points is at most `most`."""

    what = "a limit on a trip"

    first: str
    second: str
    most: float


@dataclass(frozen=True)
class Group(Primitive):
    """Departments are on one level, and no other enters their bounding rectangle."""

    what = "departments that stay together"

    names: Sequence[str]


@dataclass(frozen=True)
class Levels(Primitive):
    """Each department is on one of so many levels: those in `given` on the one named there."""

    what = "several levels"

    count: int
    lifts: Sequence[Lift]
    given: dict[str, int]

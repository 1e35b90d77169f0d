"""The things a block-layout problem is made of."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from twostage._block.model.doors import Door, checked_doors, checked_space
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.layout import checked_turn
from twostage._core.rectangles import TOLERANCE, Rect, clean_rectangle

ZONE_TYPES = ("outdoors", "aisle", "column")


@dataclass(frozen=True)
class Department:
    """A department with an area, or a size, or a size and a fixed position.

    Parameters
    ----------
    area, max_aspect, min_side
        The area, and optional limits on the longer side over the shorter and on the shorter.
    width, height, rotate
        A given size, which may be turned by 90 degrees unless `rotate` is false.
    x, y
        The lower left corner of a department that may not move.
    level
        The level that it must be on. Without one it may be on any, but a fixed one is on 0.
    group
        A label that colours the plan and binds nothing.
    move_cost
        What it costs to move it from its place in a baseline.
    doors
        The points at which one of a given size is loaded and unloaded. Without any, trips end at
        its centre.
    service_space
        The room that it needs on all sides. With a given size it may instead be a mapping from
        ``"left"``, ``"right"``, ``"bottom"`` and ``"top"``, which turn with it.
    mirror
        Whether it may stand as its mirror image.
    turn, mirrored
        How a fixed one stands, as in a `Placement`. Its `width` and `height` are those before
        the turn.
    """

    name: str
    area: float | None = None
    _: KW_ONLY
    max_aspect: float | None = None
    min_side: float | None = None
    width: float | None = None
    height: float | None = None
    rotate: bool = True
    x: float | None = None
    y: float | None = None
    level: int | None = None
    group: str | None = None
    move_cost: float | None = None
    doors: Sequence[Door] = ()
    service_space: float | Mapping[str, float] | None = None
    mirror: bool = False
    turn: int = 0
    mirrored: bool = False

    def __post_init__(self) -> None:
        what = f"department {fields.label(self.name, 'a department name')!r}"
        fields.flag(self.rotate, f"{what}: rotate")
        for key in ("area", "max_aspect", "min_side", "width", "height", "x", "y"):
            if (value := getattr(self, key)) is not None:
                check = fields.number if key in ("x", "y") else fields.positive
                fields.store(self, **{key: check(value, f"{what}: {key}")})
        _clean_level(self, what)
        if self.group is not None:
            fields.label(self.group, f"{what}: group")
        if self.move_cost is not None:
            fields.store(self, move_cost=fields.at_least(self.move_cost, f"{what}: move_cost"))
        if self.max_aspect is not None:
            fields.at_least(self.max_aspect, f"{what}: max_aspect", 1)
        for one, other in (("width", "height"), ("x", "y")):
            if (getattr(self, one) is None) != (getattr(self, other) is None):
                raise InputError(f"{what} needs both {one} and {other}, or neither")
        if self.size:
            self._check_size(what, *self.size)
        elif self.area is None:
            raise InputError(f"{what} needs an area, or a width and a height")
        elif self.position:
            raise InputError(f"{what} has a fixed position, so it needs a width and a height")
        elif self.min_side and self.min_side**2 > self.area * (1 + TOLERANCE):
            raise InputError(
                f"{what}: min_side {self.min_side:g} needs an area of {self.min_side**2:g}, "
                f"but the area is {self.area:g}"
            )
        self._clean_equipment(what)

    def _clean_equipment(self, what: str) -> None:
        if (space := self.service_space) is not None:
            fields.store(self, service_space=checked_space(space, bool(self.size), what))
        fields.store(
            self,
            doors=checked_doors(self.doors, self.size, what),
            mirror=fields.flag(self.mirror, f"{what}: mirror"),
            turn=checked_turn(self.turn, f"{what}: turn"),
            mirrored=fields.flag(self.mirrored, f"{what}: mirrored"),
        )
        if (self.turn or self.mirrored) and not self.position:
            raise InputError(
                f"{what} states its turn or mirror image, which only a fixed one can: give it x "
                "and y, or leave the choice to the search with rotate and mirror"
            )

    def _check_size(self, what: str, width: float, height: float) -> None:
        short, long = sorted((width, height))
        size = f"{what} is {width:g} x {height:g}, which contradicts its"
        if self.area and not math.isclose(self.area, short * long, rel_tol=TOLERANCE):
            raise InputError(f"{size} area {self.area:g}")
        if self.max_aspect and long > short * self.max_aspect * (1 + TOLERANCE):
            raise InputError(f"{size} max_aspect {self.max_aspect:g}")
        if self.min_side and short < self.min_side * (1 - TOLERANCE):
            raise InputError(f"{size} min_side {self.min_side:g}")

    @property
    def size(self) -> tuple[float, float] | None:
        """The given (width, height), if there is one."""
        return None if self.width is None or self.height is None else (self.width, self.height)

    @property
    def position(self) -> tuple[float, float] | None:
        """The fixed lower left corner, if there is one."""
        return None if self.x is None or self.y is None else (self.x, self.y)

    @property
    def footprint(self) -> float:
        """The floor area taken, whether it was given as an area or as a size."""
        return math.prod(self.size) if self.size else self.area or 0.0


def shortest_side(department: Department) -> float:
    """The shortest side that the department's size or shape limits allow; 0 without limits."""
    if department.size:
        return min(department.size)
    area = department.footprint
    by_aspect = math.sqrt(area / (department.max_aspect or math.inf))
    return min(max(by_aspect, department.min_side or 0), math.sqrt(area))


def fixed_place(department: Department) -> Rect | None:
    """Where the department must stand, if it is fixed."""
    size, position = department.size, department.position
    if not (position and size):
        return None
    return Rect(*position, *(size[::-1] if department.turn % 180 else size))


def fixed_level(department: Department) -> int | None:
    """The level that the department must be on, if there is one."""
    return (department.level or 0) if department.position else department.level


def may_hold_columns(department: Department) -> bool:
    """A machine of a given size cannot be built around a column, unless it already is."""
    return department.area is not None or department.position is not None


def may_turn(department: Department) -> bool:
    """Whether the department has a given size that may be turned by 90 degrees."""
    return bool(department.size and department.rotate and not department.position)


@dataclass(frozen=True)
class Zone:
    """A blocked rectangle, such as a column or the missing corner of an L-shaped hall.

    Parameters
    ----------
    type
        Without one, departments and vehicles keep off it, and so they do with ``"outdoors"``.
        Vehicles may use an ``"aisle"``. A ``"column"`` may stand in a department that is fixed or
        is given by its area.
    level
        Without one, the zone is on every level.
    """

    x: float
    y: float
    width: float
    height: float
    name: str | None = None
    type: str | None = None
    level: int | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            fields.label(self.name, "a blocked zone's name")
        what = f"blocked zone at ({self.x}, {self.y})"
        clean_rectangle(self, what)
        _clean_level(self, what)
        if self.type is not None:
            fields.choice(self.type, f"{what}: type", ZONE_TYPES)


@dataclass(frozen=True)
class Point:
    """A place without area that flows start or end at, such as a dock."""

    name: str
    x: float
    y: float
    level: int = 0

    def __post_init__(self) -> None:
        what = f"point {fields.label(self.name, 'a point name')!r}"
        _clean_position(self, what)
        fields.store(self, level=fields.whole(self.level, f"{what}: level", 0))


@dataclass(frozen=True)
class Lift:
    """A place without area at which a trip can change levels. It serves them all.

    Parameters
    ----------
    distance
        What each level passed adds to the length of a trip.
    """

    name: str
    x: float
    y: float
    distance: float

    def __post_init__(self) -> None:
        what = f"lift {fields.label(self.name, 'a lift name')!r}"
        _clean_position(self, what)
        fields.store(self, distance=fields.at_least(self.distance, f"{what}: distance"))


def _clean_position(place: Point | Lift, what: str) -> None:
    fields.store(
        place, x=fields.number(place.x, f"{what}: x"), y=fields.number(place.y, f"{what}: y")
    )


def _clean_level(part: Department | Zone, what: str) -> None:
    if part.level is not None:
        fields.store(part, level=fields.whole(part.level, f"{what}: level", 0))

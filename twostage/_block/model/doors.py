"""What a department may have besides its shape: doors at given points, and service space."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from twostage._block.model.rule import SIDES
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.frozen import FrozenDict
from twostage._core.records import parts
from twostage._core.rectangles import TOLERANCE

OUT, IN = range(2)
"""The two ends of a trip, in their order: it leaves by a way out, and arrives by a way in."""

MOST_DOORS = 16
"""A trip tries each way out with each way in."""

_USES = {"both": (OUT, IN), "in": (IN,), "out": (OUT,)}


@dataclass(frozen=True)
class Door:
    """A point at which a department of given size is loaded or unloaded.

    Parameters
    ----------
    x, y
        From the department's lower left corner, before it is mirrored or turned.
    use
        ``"in"``, ``"out"`` or ``"both"``.
    """

    x: float
    y: float
    use: str = "both"


def lets(door: Door, way: int) -> bool:
    """Whether the door is a way `OUT`, or a way `IN`."""
    return way in _USES[door.use]


def checked_doors(values: Any, size: tuple[float, float] | None, what: str) -> tuple[Door, ...]:
    doors = tuple(
        Door(
            fields.number(door.x, f"{what}: a door's x"),
            fields.number(door.y, f"{what}: a door's y"),
            fields.choice(door.use, f"{what}: a door's use", _USES),
        )
        for door in parts(Door, values, f"the doors of {what}")
    )
    if not doors:
        return doors
    if size is None:
        raise InputError(f"{what} has doors, so it needs a width and a height")
    if len(doors) > MOST_DOORS:
        raise InputError(f"{what} has {len(doors)} doors, and at most {MOST_DOORS} are possible")
    for door in doors:
        if depth_inside(door, size) < -TOLERANCE * max(size):
            raise InputError(
                f"{what} is {size[0]:g} x {size[1]:g}, so its door at ({door.x:g}, {door.y:g}) "
                "lies outside it; count from its own lower left corner"
            )
    for way, word in ((IN, "in"), (OUT, "out")):
        if not any(lets(door, way) for door in doors):
            raise InputError(f"{what} has no way {word}: give it a door for {word} or for both")
    return doors


def depth_inside(door: Door, size: tuple[float, float]) -> float:
    """How far a door is from the outline; negative outside it."""
    return min(door.x, door.y, size[0] - door.x, size[1] - door.y)


def checked_space(value: Any, has_size: bool, what: str) -> float | Mapping[str, float]:
    """One length for all sides, or a length for each side that is named."""
    what = f"{what}: service_space"
    if not isinstance(value, Mapping):
        return fields.at_least(value, what)
    if not has_size:
        raise InputError(f"{what} can name sides only with a width and a height; give one length")
    sides = fields.record(value, what, (), SIDES)
    return FrozenDict({side: fields.at_least(v, f"{what}: {side}") for side, v in sides.items()})

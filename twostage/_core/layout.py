"""A layout: named rectangles, for a problem of any kind."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from twostage._core import fields
from twostage._core.errors import suggestion
from twostage._core.frozen import FrozenDict, thaw
from twostage._core.records import given_fields, parts
from twostage._core.rectangles import clean_rectangle

TURNS = (0, 90, 180, 270)


def checked_turn(value: Any, what: str) -> int:
    if fields.number(value, what) not in TURNS:
        raise fields.refuse(what, "0, 90, 180 or 270", value)
    return int(value)


@dataclass(frozen=True)
class Placement:
    """One rectangle of a layout; `x`, `y` is its lower left corner, on a `level` from 0.

    A department with doors, or with service space by sides, is `mirrored` from left to right or
    not, and then has a `turn` of 0, 90, 180 or 270 degrees anticlockwise. `width` and `height`
    are those on the floor.
    """

    name: str
    x: float
    y: float
    width: float
    height: float
    level: int = 0
    turn: int = 0
    mirrored: bool = False

    def __post_init__(self) -> None:
        what = f"placement of {fields.label(self.name, 'a placement name')!r}"
        clean_rectangle(self, what)
        fields.store(
            self,
            level=fields.whole(self.level, f"{what}: level", 0),
            turn=checked_turn(self.turn, f"{what}: turn"),
            mirrored=fields.flag(self.mirrored, f"{what}: mirrored"),
        )

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2


@dataclass(frozen=True)
class Layout:
    """Where everything stands. Iterate over it, or look a placement up by name.

    Parameters
    ----------
    placements
        One rectangle a department; an L or T department has two under one name.
    details
        What else a problem kind decides, such as a routing or a track, as JSON values.
    """

    placements: Sequence[Placement]
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        fields.store(
            self,
            placements=parts(Placement, self.placements, "layout"),
            details=FrozenDict.checked(self.details, "details"),
        )

    def __iter__(self) -> Iterator[Placement]:
        return iter(self.placements)

    def __len__(self) -> int:
        return len(self.placements)

    def __getitem__(self, name: str) -> Placement:
        for placement in self:
            if placement.name == name:
                return placement
        raise KeyError(f"{name!r} is not in the layout{suggestion(name, [p.name for p in self])}")

    @property
    def has_levels(self) -> bool:
        """Whether anything stands above level 0."""
        return any(placement.level for placement in self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a layout from the ``layout`` and ``details`` keys of a result file."""
        return cls(data.get("layout"), data.get("details") or {})  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, Any]:
        """The ``layout`` and ``details`` keys of a result file."""
        details = {"details": thaw(self.details)} if self.details else {}
        return {"layout": [given_fields(placement) for placement in self], **details}

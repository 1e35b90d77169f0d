"""The block-layout problem and its file format."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

from twostage._block.model.fit import check_fit, free_area
from twostage._block.model.parts import Department, Point, Zone
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import MAX_DEPARTMENTS, Clearance, Flow, problem_fields
from twostage._core.records import given_fields, part, parts, triples
from twostage._core.rectangles import Floor

METRICS = ("rectilinear", "euclidean")


@dataclass(frozen=True, repr=False)
class Problem:
    """Departments to place on a floor, and the flows between them.

    Each part may also be given as it stands in a problem file, and the floor as a
    (width, height) pair. Anything wrong raises `InputError` here, so solvers can trust the data.
    """

    kind: ClassVar[str] = "block"

    floor: Floor
    departments: Sequence[Department]
    flows: Sequence[Flow] = ()
    _: KW_ONLY
    name: str = "problem"
    metric: str = "rectilinear"
    blocked: Sequence[Zone] = ()
    points: Sequence[Point] = ()
    clearances: Sequence[Clearance] = ()
    source: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        for key in ("name", "source", "notes"):
            fields.text(getattr(self, key), key)
        fields.choice(self.metric, "metric", METRICS)
        floor: Any = self.floor
        if isinstance(floor, tuple | list) and len(floor) == 2:
            floor = Floor(*floor)
        fields.store(
            self,
            floor=part(Floor, floor, "floor"),
            departments=parts(Department, self.departments, "departments"),
            blocked=parts(Zone, self.blocked, "blocked"),
            points=parts(Point, self.points, "points"),
        )
        if not 1 <= len(self.departments) <= MAX_DEPARTMENTS:
            raise InputError(
                f"a problem needs 1 to {MAX_DEPARTMENTS} departments, not {len(self.departments)}"
            )
        names = [d.name for d in self.departments]
        places = names + [p.name for p in self.points]
        fields.distinct(places, "departments or points")
        fields.store(
            self,
            flows=tuple(Flow(*t) for t in triples(self.flows, "flow", places)),
            clearances=tuple(Clearance(*t) for t in triples(self.clearances, "clearance", names)),
        )
        check_fit(self.floor, self.departments, self.blocked, self.clearances)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.departments)} departments, {len(self.flows)} "
            f"flows, floor {self.floor.width:g} x {self.floor.height:g}, {self.fill:.0%} full>"
        )

    @property
    def fill(self) -> float:
        """The share of the unblocked floor that the departments take."""
        return sum(d.footprint for d in self.departments) / free_area(self.floor, self.blocked)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with other values; `max_aspect` sets every area department's limit."""
        keys = [f.name for f in dataclasses.fields(self)]
        changes = fields.record(changes, "replace()", (), [*keys, "max_aspect"])
        if (limit := changes.pop("max_aspect", None)) is not None:
            given = parts(Department, changes.get("departments", self.departments), "departments")
            changes["departments"] = [
                d if d.size else dataclasses.replace(d, max_aspect=limit) for d in given
            ]
        return dataclasses.replace(self, **changes)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a problem from the contents of a problem file."""
        return cls(**problem_fields(cls, data, ("floor", "departments", "flows")))

    def to_dict(self) -> dict[str, Any]:
        """The contents of this problem's file."""
        optional = {
            "blocked": [given_fields(zone) for zone in self.blocked],
            "points": [given_fields(point) for point in self.points],
            "clearances": [list(clearance) for clearance in self.clearances],
        }
        return {
            "format": fields.FORMAT,
            "name": self.name,
            **{key: getattr(self, key) for key in ("source", "notes") if getattr(self, key)},
            "metric": self.metric,
            "floor": given_fields(self.floor),
            "departments": [given_fields(d) for d in self.departments],
            **{key: value for key, value in optional.items() if value},
            "flows": [list(flow) for flow in self.flows],
        }

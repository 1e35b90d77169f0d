"""The block-layout problem and its file format."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Protocol, Self, TypeVar

from twostage._model import fields
from twostage._model.errors import InputError, suggestion
from twostage._model.fit import check_fit, free_area
from twostage._model.parts import Clearance, Department, Floor, Flow, Point, Zone

METRICS = ("rectilinear", "euclidean")
MAX_DEPARTMENTS = 5000

Part = TypeVar("Part")


class AnyProblem(Protocol):
    """What the problems of every kind have in common."""

    kind: ClassVar[str]

    @property
    def name(self) -> str: ...

    def to_dict(self) -> dict[str, Any]: ...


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
        fields.settle(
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
        fields.settle(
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


def problem_fields(cls: Any, data: Any, required: Collection[str]) -> dict[str, Any]:
    """A problem file's keys as arguments for its dataclass, with format and kind checked."""
    optional = ["format", "kind", *(f.name for f in dataclasses.fields(cls))]
    values = fields.record(data, "the problem", required, optional)
    fields.known_format(values.pop("format", fields.FORMAT))
    fields.choice(values.pop("kind", cls.kind), "kind", [cls.kind])
    return values


def part(cls: type[Part], value: Any, what: str) -> Part:
    """An instance of a dataclass, from itself or from a mapping of its fields."""
    if isinstance(value, cls):
        return value
    if isinstance(value, Mapping) and isinstance(value.get("name"), str):
        what += f" ({value['name']!r})"
    declared = dataclasses.fields(cls)  # type: ignore[arg-type]
    required = [f.name for f in declared if f.default is dataclasses.MISSING]
    return cls(**fields.record(value, what, required, [f.name for f in declared]))


def parts(cls: type[Part], values: Any, what: str) -> tuple[Part, ...]:
    """A list of `part`s."""
    entries = enumerate(fields.items(values, what), 1)
    return tuple(part(cls, value, f"entry {n} of {what}") for n, value in entries)


def given_fields(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults: the inverse of `part`."""
    return {
        f.name: getattr(value, f.name)
        for f in dataclasses.fields(value)
        if getattr(value, f.name) != f.default
    }


def triples(values: Any, what: str, names: Collection[str]) -> list[tuple[str, str, float]]:
    """Checked [name, name, amount] entries, such as flows."""
    known, checked = set(names), []
    for entry in fields.items(values, f"{what}s"):
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise fields.refuse(f"a {what}", "[name, name, number]", entry)
        a, b, amount = entry
        where = f"{what} {a!r} to {b!r}"
        for name in (a, b):
            if not isinstance(name, str) or name not in known:
                raise InputError(f"{where}: unknown department {name!r}{suggestion(name, names)}")
        checked.append((a, b, fields.at_least(amount, where)))
    return checked

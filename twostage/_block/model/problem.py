"""The block-layout problem and its file format."""

import dataclasses
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

from twostage._block.model.fit import check_fit
from twostage._block.model.parts import Department, Point, Zone, fixed_place, may_hold_columns
from twostage._block.model.rules import Aisles, BlockedZones, Clearances, FixedPositions, Rule
from twostage._block.model.site import METRICS, Site
from twostage._core import fields
from twostage._core.problem import AnyProblem, Clearance, Flow
from twostage._core.records import part, parts, triples
from twostage._core.rectangles import Floor


@dataclass(frozen=True, repr=False)
class Problem(AnyProblem):
    """Departments to place on a floor, and the flows between them.

    Each part may also be given as it stands in a problem file, and the floor as a
    (width, height) pair. Anything wrong raises `InputError` here, so solvers can trust the data.

    With `aisle_width`, aisles of that width must reach every department and point, and the cost
    is measured along them.
    """

    kind = "block"
    _required = ("floor", "departments", "flows")
    _order = (
        "metric",
        "floor",
        "aisle_width",
        "departments",
        "blocked",
        "points",
        "clearances",
        "flows",
    )

    floor: Floor
    departments: Sequence[Department]
    flows: Sequence[Flow] = ()
    _: KW_ONLY
    metric: str = "rectilinear"
    blocked: Sequence[Zone] = ()
    points: Sequence[Point] = ()
    clearances: Sequence[Clearance] = ()
    aisle_width: float | None = None

    def _clean(self) -> None:
        fields.choice(self.metric, "metric", METRICS)
        if self.aisle_width is not None:
            fields.store(self, aisle_width=fields.positive(self.aisle_width, "aisle_width"))
        floor: Any = self.floor
        if isinstance(floor, tuple | list) and len(floor) == 2:
            floor = Floor(*floor)
        fields.store(self, floor=part(Floor, floor, "floor"))
        names = self._clean_list("departments", Department)
        fields.store(
            self,
            blocked=parts(Zone, self.blocked, "blocked"),
            points=parts(Point, self.points, "points"),
        )
        self._clean_flows(names + [p.name for p in self.points], "departments or points")
        clearances = triples(self.clearances, "clearance", names)
        fields.store(self, clearances=tuple(Clearance(*entry) for entry in clearances))
        check_fit(self.site, self.departments)
        by_name = dict(zip(names, self.departments, strict=True))
        for rule in self.constraints:
            rule.validate(self.site, by_name)

    @cached_property
    def site(self) -> Site:
        return Site(self.floor, self.blocked, self.points, self.metric, self.aisle_width)

    @cached_property
    def constraints(self) -> list[Rule]:
        """The rules in force."""
        fixed = {d.name: at for d in self.departments if (at := fixed_place(d))}
        machines = frozenset(d.name for d in self.departments if not may_hold_columns(d))
        rules = (
            self.blocked and BlockedZones(self.blocked, machines),
            fixed and FixedPositions(fixed),
            self.clearances and Clearances(self.clearances),
            self.aisle_width and Aisles(self.aisle_width),
        )
        return [rule for rule in rules if isinstance(rule, Rule)]

    def summary(self) -> str:
        return f"{len(self.departments)} departments, {self.fill:.0%} full"

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.departments)} departments, {len(self.flows)} "
            f"flows, floor {self.floor.width:g} x {self.floor.height:g}, {self.fill:.0%} full>"
        )

    @property
    def fill(self) -> float:
        """The share of the unblocked floor that the departments take."""
        return sum(d.footprint for d in self.departments) / self.site.free_area

    def replace(self, **changes: Any) -> Self:
        """A checked copy with other values; `max_aspect` sets every area department's limit."""
        keys = [f.name for f in dataclasses.fields(self)]
        no_aisles = {"aisle_width": None} if changes.get("aisle_width", 1) is None else {}
        changes = fields.record(changes, "replace()", (), [*keys, "max_aspect"]) | no_aisles
        if (limit := changes.pop("max_aspect", None)) is not None:
            given = parts(Department, changes.get("departments", self.departments), "departments")
            changes["departments"] = [
                d if d.size else dataclasses.replace(d, max_aspect=limit) for d in given
            ]
        return dataclasses.replace(self, **changes)

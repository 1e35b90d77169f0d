"""The block-layout problem and its file format."""

import copy
import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any, Self

from twostage._block.model.constraints import (
    Aisles,
    BlockedZones,
    Clearances,
    Constraint,
    FixedPositions,
    Storeys,
)
from twostage._block.model.contradictions import refuse_contradictions
from twostage._block.model.door_constraints import door_constraints
from twostage._block.model.fit import check_fit, check_levels
from twostage._block.model.forecasts import Forecast, checked_forecasts, mean_flows
from twostage._block.model.parts import (
    Department,
    Lift,
    Point,
    Zone,
    fixed_level,
    fixed_place,
    may_hold_columns,
)
from twostage._block.model.rule import Rule
from twostage._block.model.rule_constraints import stated
from twostage._block.model.site import METRICS, Site
from twostage._core import fields
from twostage._core.as_read import AsRead
from twostage._core.cad import CadFrame
from twostage._core.errors import InputError
from twostage._core.problem import AnyProblem, Clearance, Flow
from twostage._core.records import part, parts, triples
from twostage._core.rectangles import Floor
from twostage._core.text import printable
from twostage._core.units import METRES

MOST_LEVELS = 100


@dataclass(frozen=True, repr=False)
class Problem(AnyProblem):
    """Departments to place on a floor, and the flows between them.

    Each part may also be given as it stands in a problem file, and the floor as a
    (width, height) pair. Anything wrong raises `InputError` here, so solvers can trust the data.

    With `aisle_width`, aisles of that width must reach every department and point, and the cost
    is measured along them. `levels` counts the floors, which have one outline and are joined by
    the `lifts`. `unit` names the unit of the lengths, such as ``"m"`` or ``"ft"``, for reports.
    `cad` says where the floor lies in the drawing that it was read from. If the flows are
    `undirected`, each counts half each way, which matters where a way in is not a way out.
    `forecasts` stand in place of the flows: each has a ``name``, ``flows`` and a ``weight``, and
    `flows` is then their weighted mean. With `growth`, a department that is given by its area may
    be larger by that share.
    """

    kind = "block"
    _required = ("floor", "departments", "flows")
    _order = (
        "unit",
        "metric",
        "floor",
        "cad",
        "aisle_width",
        "levels",
        "lifts",
        "growth",
        "departments",
        "blocked",
        "points",
        "clearances",
        "rules",
        "undirected",
        "flows",
        "forecasts",
        "as_read",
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
    levels: int = 1
    lifts: Sequence[Lift] = ()
    rules: Sequence[Rule] = ()
    undirected: bool = False
    forecasts: Sequence[Forecast] = ()
    growth: float | None = None
    unit: str | None = dataclasses.field(default=None, compare=False)
    cad: CadFrame | None = dataclasses.field(default=None, compare=False)
    as_read: AsRead | None = dataclasses.field(default=None, compare=False)

    def _clean(self) -> None:
        fields.choice(self.metric, "metric", METRICS)
        if self.unit is not None:
            fields.choice(self.unit, "unit", METRES)
        if self.cad is not None:
            fields.store(self, cad=part(CadFrame, self.cad, "cad"))
        if self.as_read is not None:
            fields.store(self, as_read=part(AsRead, self.as_read, "as_read"))
        if self.aisle_width is not None:
            fields.store(self, aisle_width=fields.positive(self.aisle_width, "aisle_width"))
        if self.growth is not None:
            fields.store(self, growth=checked_growth(self.growth, "growth"))
        floor = fields.plain(self.floor)
        if isinstance(floor, tuple | list) and len(floor) == 2:
            floor = Floor(*floor)
        floor, names = part(Floor, floor, "floor"), self._clean_list("departments", Department)
        fields.store(
            self,
            floor=floor.holding(min(d.size or [d.footprint**0.5]) for d in self.departments),
            blocked=parts(Zone, self.blocked, "blocked"),
            points=parts(Point, self.points, "points"),
            levels=fields.whole(self.levels, "levels"),
            lifts=parts(Lift, self.lifts, "lifts"),
            rules=parts(Rule, self.rules, "rules"),
            undirected=fields.flag(self.undirected, "undirected"),
        )
        if self.levels > MOST_LEVELS:
            raise fields.refuse("levels", f"at most {MOST_LEVELS}", self.levels)
        self._clean_flows(names + [p.name for p in self.points], "departments or points")
        self._clean_forecasts(names + [p.name for p in self.points])
        everything = names + [p.name for p in self.points] + [lift.name for lift in self.lifts]
        fields.distinct(everything, "departments, points or lifts")
        clearances = triples(self.clearances, "clearance", names)
        fields.store(self, clearances=tuple(Clearance(*entry) for entry in clearances))
        check_levels(self.site, self.departments)
        self._check_whole()

    def _check_whole(self) -> None:
        for check in self._checks():
            check()

    def _checks(self) -> Iterator[Callable[[], None]]:
        """Each raises `InputError` if the parts, which are valid alone, cannot go together."""
        by_name = {d.name: d for d in self.departments}
        yield partial(check_fit, self.site, self.departments)
        for constraint in self.constraints:
            yield partial(constraint.validate, self.site, by_name)
        if self.rules:
            yield partial(refuse_contradictions, self.site, by_name, self.constraints)

    def _clean_forecasts(self, names: Sequence[str]) -> None:
        fields.store(self, forecasts=checked_forecasts(self.forecasts, names))
        if self.forecasts:
            mean = mean_flows(self.forecasts)
            if self.flows and self.flows != mean:
                raise InputError("a problem has either flows or forecasts, not both")
            fields.store(self, flows=mean)

    @cached_property
    def site(self) -> Site:
        ways = self.metric, self.aisle_width, self.levels, self.lifts
        with_doors = tuple(d for d in self.departments if d.doors)
        return Site(self.floor, self.blocked, self.points, *ways, with_doors)

    @cached_property
    def _totals(self) -> list[Flow]:
        return self.site.totals(directed_flows(self))

    @cached_property
    def constraints(self) -> list[Constraint]:
        """The constraints in force, with those of the `rules` last."""
        by_name = {d.name: d for d in self.departments}
        given = {d.name: k for d in self.departments if (k := fixed_level(d)) is not None}
        fixed = {d.name: at for d in self.departments if (at := fixed_place(d))}
        machines = frozenset(d.name for d in self.departments if not may_hold_columns(d))
        found = (
            self.blocked and BlockedZones(self.blocked, machines),
            fixed and FixedPositions(fixed),
            self.clearances and Clearances(self.clearances),
            *door_constraints(self.departments),
            self.aisle_width and Aisles(self.aisle_width),
            self.levels > 1 and Storeys(given),
            *(stated(rule, by_name) for rule in self.rules),
        )
        return [constraint for constraint in found if isinstance(constraint, Constraint)]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a problem from the contents of a problem file."""
        if isinstance(data, Mapping) and data.get("forecasts") and data.get("flows") is None:
            data = {**data, "flows": ()}
        return super().from_dict(data)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if self.forecasts:
            del data["flows"]
        if self.growth == 0:  # unlike none at all, it keeps snapping from changing any area
            data["growth"] = 0
        return {key: value for key, value in data.items() if key != "levels" or value > 1}

    def essentials(self) -> dict[str, Any]:
        """Without doors `undirected` changes no layout's cost, and earlier digests lack it."""
        data = super().essentials()
        return {k: v for k, v in data.items() if k != "undirected" or self.site.with_doors}

    def assuming(self, notes: Sequence[str]) -> Self:
        """The same problem, with these further assumptions for its report."""
        if not notes:
            return self
        known, same = self.as_read or AsRead(), copy.copy(self)
        assumed = dict.fromkeys([*known.assumed, *map(printable, notes)])
        fields.store(same, as_read=dataclasses.replace(known, assumed=[*assumed]))
        return same

    def summary(self) -> str:
        levels = f" on {self.levels} levels" if self.levels > 1 else ""
        return f"{len(self.departments)} departments{levels}, {self.fill:.0%} full"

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
        """A checked copy with other values; `max_aspect` sets every area department's limit.

        New flows replace the forecasts, and new forecasts the flows.
        """
        keys = [f.name for f in dataclasses.fields(self)]
        no_aisles = {"aisle_width": None} if changes.get("aisle_width", 1) is None else {}
        changes = fields.record(changes, "replace()", (), [*keys, "max_aspect"]) | no_aisles
        if (limit := changes.pop("max_aspect", None)) is not None:
            given = parts(Department, changes.get("departments", self.departments), "departments")
            changes["departments"] = [
                d if d.size else dataclasses.replace(d, max_aspect=limit) for d in given
            ]
        if "flows" in changes or changes.get("forecasts"):
            changes = {"flows": (), "forecasts": (), **changes}
        return dataclasses.replace(self, **changes)


def place_names(problem: Problem) -> list[str]:
    """Those that flows may start or end at: the departments, and then the points."""
    return [*(d.name for d in problem.departments), *(point.name for point in problem.points)]


def checked_growth(value: Any, what: str) -> float:
    if fields.at_least(value, what) > 1:
        raise fields.refuse(what, "a share from 0 to 1, such as 0.1 for 10%", value)
    return float(value)


def directed_flows(problem: Problem, forecast: Forecast | None = None) -> Sequence[Flow]:
    """The problem's flows, or a forecast's, as they are driven: half each way if undirected."""
    flows = (forecast or problem).flows
    if not problem.undirected:
        return flows
    return [Flow(*ends, w / 2) for a, b, w in flows for ends in ((a, b), (b, a))]


def total_flows(problem: Problem) -> list[Flow]:
    """One flow for each pair; and one for each direction where the two can differ in length."""
    return list(problem._totals)

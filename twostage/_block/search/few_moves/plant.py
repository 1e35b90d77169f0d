"""A problem and its baseline as the kernels' arrays, and layouts to and from their states."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twostage._block.model.checker import check
from twostage._block.model.measured import at_fault, broken
from twostage._block.model.moves import ROUNDING, moves_between
from twostage._block.model.parts import fixed_level, may_turn, shortest_side
from twostage._block.model.primitives import (
    Choice,
    Column,
    Edge,
    EdgeBound,
    Gap,
    Group,
    Obstacle,
    Primitive,
    TripLimit,
)
from twostage._block.model.problem import Problem
from twostage._block.search.few_moves.arrays import (
    ANY_LEVEL,
    ORIGIN,
    Building,
    Choices,
    Flows,
    Home,
    Needs,
    State,
)
from twostage._block.search.few_moves.lanes import lane_sets
from twostage._core.arrays import Floats, Ints
from twostage._core.checks import pair_totals
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Rectangle
from twostage._core.settings import Settings


@dataclass(frozen=True, eq=False)
class Plant:
    """All that a run needs. `unit` is the baseline's cost for one department."""

    problem: Problem
    baseline: Layout
    unit: float
    site: Building
    needs: Needs
    flows: Flows
    home: Home

    @classmethod
    def of(cls, problem: Problem, baseline: Layout, settings: Settings) -> Self:
        names = [*(d.name for d in problem.departments), *problem.site.targets(())]
        node, verdict = {name: i for i, name in enumerate(names)}, check(problem, baseline)
        primitives = [p for rule in problem.constraints for p in rule.primitives(problem.site)]
        zones = [p for p in primitives if isinstance(p, Obstacle | Column)]
        return cls(
            problem,
            baseline,
            verdict.cost / len(problem.departments) or 1.0,
            _building(problem, baseline, zones),
            _needs(problem, primitives, zones, node),
            _flows(problem, node),
            _home(problem, baseline, verdict, settings, node),
        )

    def keeping(self, names: Collection[str]) -> Self:
        """With these departments barred from moving, unless that leaves none."""
        departments, movable = self.problem.departments, self.home.movable
        others = movable[[departments[i].name not in names for i in movable.tolist()]]
        return replace(self, home=self.home._replace(movable=others)) if len(others) else self

    def state(self, layout: Layout) -> State:
        edges, level = self.home.edges.copy(), self.home.level.copy()
        moved = np.zeros(len(level), dtype=bool)
        number = {d.name: i for i, d in enumerate(self.problem.departments)}
        for move in moves_between(self.problem, self.baseline, layout):
            i = number[move.name]
            edges[i], level[i], moved[i] = _edges([move.after])[0], move.after.level, True
        return State(edges, level, moved, np.zeros(len(self.flows.weights)))

    def layout(self, state: State) -> Layout:
        """The inverse of `state`. What has not moved is the baseline's own placement."""
        placed = {p.name: p for p in self.baseline}
        for i in np.flatnonzero(state.moved).tolist():
            name, (left, bottom, right, top) = (
                self.problem.departments[i].name,
                state.edges[i].tolist(),
            )
            placed[name] = Placement(
                name, left, bottom, right - left, top - bottom, int(state.level[i])
            )
        return Layout([placed[d.name] for d in self.problem.departments])


def _building(problem: Problem, baseline: Layout, zones: Sequence[Obstacle | Column]) -> Building:
    site, lanes = problem.site, list[tuple[Floats, int, int]]()
    if site.aisle_width:
        flows = site.flows_by_level(baseline, pair_totals(problem.flows))
        for level, (own, part) in enumerate(site.by_level(baseline)):
            solids = _edges([*part, *(zone for zone in own.zones if zone.type != "aisle")])
            aisles = _edges(own.traffic(part, flows[level]).aisles)
            size = np.array([site.floor.width, site.floor.height])
            for number, rows in enumerate(lane_sets(aisles, solids, size, site.floor.slack)):
                lanes += [(row, level, number) for row in rows]
    return Building(
        width=float(site.floor.width),
        height=float(site.floor.height),
        levels=site.levels,
        euclidean=site.metric == "euclidean",
        aisle=float(site.aisle_width or 0),
        slack=site.floor.slack,
        zones=_edges(zone.region for zone in zones),
        zone_level=_whole(zone.level for zone in zones),
        solid=np.array([isinstance(z, Column) or not z.drivable for z in zones], dtype=bool),
        lanes=np.array([row for row, _, _ in lanes], dtype=float).reshape(-1, 4),
        lane_level=_whole(level for _, level, _ in lanes),
        lane_set=_whole(number for _, _, number in lanes),
        climbs=_real(lift.distance for lift in site.lifts),
    )


def _needs(
    problem: Problem,
    primitives: Sequence[Primitive],
    zones: Sequence[Obstacle | Column],
    node: Mapping[str, int],
) -> Needs:
    departments, slack = problem.departments, problem.floor.slack
    bounds = np.tile([-np.inf, np.inf], (len(departments), 4, 1))
    for bound in (p for p in primitives if isinstance(p, EdgeBound)):
        own = bounds[node[bound.name], bound.edge]
        own[:] = max(own[0], bound.low), min(own[1], bound.high)
    gaps = [p for p in primitives if isinstance(p, Gap)]
    nears = [p for p in primitives if isinstance(p, TripLimit)]
    groups = [[d.name in p.names for d in departments] for p in primitives if isinstance(p, Group)]
    off = [[isinstance(z, Obstacle) or d.name in z.kept_off for z in zones] for d in departments]
    least = [d.size or [max(shortest_side(d), slack)] * 2 for d in departments]
    return Needs(
        area=_real(d.footprint for d in departments),
        least=np.array(least, dtype=float),
        turnable=np.array([may_turn(d) for d in departments]),
        level=_whole(ANY_LEVEL if k is None else k for k in map(fixed_level, departments)),
        bounds=bounds,
        keeps_off=np.array(off, dtype=bool),
        gap_pairs=_pairs((node[p.first], node[p.second]) for p in gaps),
        gaps=_real(p.least for p in gaps),
        near_pairs=_pairs((node[p.first], node[p.second]) for p in nears),
        nears=_real(p.most for p in nears),
        groups=np.array(groups, dtype=bool).reshape(-1, len(departments)),
        choices=_choices([p for p in primitives if isinstance(p, Choice)], node),
    )


def _choices(choices: Sequence[Choice], node: Mapping[str, int]) -> Choices:
    def end(edge: Edge | None) -> tuple[int, int]:
        return (node[edge.name], edge.edge) if edge else (ORIGIN, 0)

    def pair(choice: Choice) -> tuple[int, int]:
        named = [node[e.name] for o in choice.options for s in o.spacings for e in s[:2] if e]
        return min(named, default=0), max(named, default=0)

    options = [option for choice in choices for option in choice.options]
    spacings = [spacing for option in options for spacing in option.spacings]
    return Choices(
        pairs=_pairs(map(pair, choices)),
        first_option=np.cumsum([0, *(len(choice.options) for choice in choices)]),
        first_spacing=np.cumsum([0, *(len(option.spacings) for option in options)]),
        level=_whole(ANY_LEVEL if option.level is None else option.level for option in options),
        spacings=_pairs(end(edge) for s in spacings for edge in s[:2]).reshape(-1, 4),
        least=_real(spacing.least for spacing in spacings),
    )


def _flows(problem: Problem, node: Mapping[str, int]) -> Flows:
    totals = pair_totals(problem.flows)
    pairs, weights = _pairs((node[a], node[b]) for a, b, _ in totals), _real(f[2] for f in totals)
    ends, others = pairs.T.ravel(), pairs[:, ::-1].T.ravel()
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(node) + 1))
    return Flows(pairs, weights, first, others[order], np.tile(weights, 2)[order])


def _home(
    problem: Problem,
    baseline: Layout,
    verdict: Evaluation,
    settings: Settings,
    node: Mapping[str, int],
) -> Home:
    departments, site = problem.departments, problem.site
    places, levels = site.places(baseline), site.levels_of(baseline)
    misfits = at_fault(verdict, ("shape", "floor", "zone", "position", "level", "inside", "wall"))
    misfit = np.array([d.name in misfits for d in departments])
    clashes = broken(verdict, ("overlap", "clearance"))
    budget = math.inf if settings.move_budget is None else settings.move_budget * (1 + ROUNDING)
    price = _real(math.inf if d.move_cost is None else d.move_cost for d in departments)
    free = misfit | [not d.position for d in departments]
    return Home(
        edges=_edges(places[name] for name in node),
        level=_whole(levels.get(name, 0) for name in node),
        movable=np.flatnonzero(free & (price <= budget)),
        price=np.where(np.isfinite(price), price, 0.0),
        most=min(len(node), len(node) if settings.max_moves is None else settings.max_moves),
        budget=budget,
        misfit=misfit,
        clashes=_pairs((node[v.names[0]], node[v.names[1]]) for v in clashes),
    )


def _real(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=float)


def _whole(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _edges(rectangles: Iterable[Rectangle]) -> Floats:
    rows = [(r.x, r.y, r.x + r.width, r.y + r.height) for r in rectangles]
    return np.array(rows, dtype=float).reshape(-1, 4)


def _pairs(pairs: Iterable[tuple[int, int]]) -> Ints:
    return np.array(list(pairs), dtype=np.int64).reshape(-1, 2)

"""A machine problem as arrays, for the models and the search."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._core.layout import Layout
from twostage._kinds.machines.problem import MachineProblem
from twostage._kinds.rigid.bodies import Bodies, gathered, length_unit, placements, rounded


class Workshop:
    """Machines are numbered in the problem's order. A visit is a product's use of one type.

    Attributes
    ----------
    unit, cost_unit
        The user's length and cost for an array's 1.
    types
        Each machine's type.
    visits
        The number of each (product, type name).
    bodies
        The machines as bodies; a visit's ports are the machines of its type.
    """

    def __init__(self, problem: MachineProblem) -> None:
        self.problem, self.names = problem, list(problem.type_of)
        kinds = problem.machines
        self.types = np.repeat(np.arange(len(kinds)), [kind.count for kind in kinds])
        self.sizes = np.array([(kind.width, kind.height) for kind in kinds])[self.types]
        self.unit = length_unit(self.sizes + problem.clearance)
        self.visits: dict[tuple[str, str], int] = {}
        times: dict[int, float] = defaultdict(float)
        flows: dict[tuple[int, int], float] = defaultdict(float)
        for product in problem.products:
            stops = [
                self.visits.setdefault((product.name, s), len(self.visits)) for s in product.route
            ]
            for stop, time in zip(stops, product.times, strict=False):
                times[stop] += product.demand * time
            for a, b in pairwise(stops):
                if a != b:
                    flows[min(a, b), max(a, b)] += product.demand
        rank = {kind.name: number for number, kind in enumerate(kinds)}
        visited = [rank[name] for _, name in self.visits]
        total = sum(flows.values()) or 1.0
        self.cost_unit = total * self.unit
        gaps = np.array([[problem.clearance_between(a, b) for a in rank] for b in rank])
        halves, count = self.sizes[:, None] / (2 * self.unit), len(self.names)
        room = problem.floor or problem.span
        self.bodies = Bodies(
            halves=halves,
            margins=halves * bool(problem.floor),
            variants=np.ones(count, dtype=np.int64),
            rotates=False,
            gaps=np.ascontiguousarray(gaps[np.ix_(self.types, self.types)] / self.unit),
            owners=np.arange(count),
            offsets=np.zeros((count, 1, 2)),
            options=np.searchsorted(self.types, np.add.outer(visited, [0, 1])),
            loads=np.array(
                [times[v] / (kinds[t].capacity or math.inf) for v, t in enumerate(visited)]
            ),
            links=np.array(list(flows), dtype=np.int64).reshape(-1, 2),
            weights=np.array(list(flows.values()), dtype=float) / total,
            room=np.array([room.width, room.height] if room else [math.inf] * 2) / self.unit,
        )

    @property
    def walled(self) -> bool:
        return bool(self.problem.floor or self.problem.span)

    def separations(self, pairs: Ints) -> Floats:
        """How far apart the centres of machine pairs must be along x or else along y, (4)-(5)."""
        i, j = pairs.T
        return self.bodies.halves[i, 0] + self.bodies.halves[j, 0] + self.bodies.gaps[i, j, None]

    def shortest_steps(self) -> Floats:
        """The least length of each link, in any layout."""
        return self.separations(self.bodies.options[self.bodies.links, 0]).min(axis=1)

    def step_bound(self) -> float:
        """The cost if every step had its least length."""
        return float(self.bodies.weights @ self.shortest_steps()) * self.cost_unit

    def visits_by_type(self) -> list[Ints]:
        firsts = self.bodies.options[:, 0]
        return [np.flatnonzero(firsts == first) for first in np.unique(firsts)]

    def routing(self, choice: Ints) -> dict[str, list[str]]:
        """Each product's machines, from each visit's machine."""
        return {
            p.name: [self.names[choice[self.visits[p.name, step]]] for step in p.route]
            for p in self.problem.products
        }

    def choice(self, routing: Mapping[str, Sequence[str]]) -> Ints:
        """The inverse of `routing`."""
        number = {name: machine for machine, name in enumerate(self.names)}
        choice = np.zeros(len(self.visits), dtype=np.int64)
        for product in self.problem.products:
            for step, name in zip(product.route, routing[product.name], strict=True):
                choice[self.visits[product.name, step]] = number[name]
        return choice

    def centres(self, layout: Layout) -> Floats:
        return np.array([layout[name].centre for name in self.names]) / self.unit

    def renumbered(self, centres: Floats, choice: Ints) -> tuple[Floats, Ints]:
        """The same layout with each type's machines numbered in the order of their first use."""
        first_use = np.full(len(centres), len(choice))
        np.minimum.at(first_use, choice, np.arange(len(choice)))
        order = np.lexsort((first_use, self.types))
        return centres[order], np.argsort(order)[choice]

    def layout(self, centres: Floats, choice: Ints, *, by_type: bool = False) -> Layout:
        """The layout of these centres; `by_type` keeps each type's machines together."""
        centres, choice = self.renumbered(centres, choice)
        halves = self.bodies.halves[:, 0]
        corners = centres - halves
        if not self.walled:
            joined = choice[self.bodies.links]
            if by_type:
                leaders = np.searchsorted(self.types, self.types)
                joined = np.vstack([joined, np.column_stack([leaders, self.bodies.owners])])
            corners = gathered(corners, 2 * halves, joined, self.bodies.gaps.max())
        if not self.problem.floor:
            corners -= corners.min(axis=0)
        return Layout(
            placements(self.names, rounded(corners, self.unit), self.sizes),
            {"routing": self.routing(choice)},
        )

"""Das's open-field model, and the closed loop of Niroomand & Vizvári (2012).

Equation numbers are those of the latter paper. Each cell is located by the point that distances
are measured from, and reaches out from it according to the way it faces.
"""

from typing import Any

import cvxpy as cp
import numpy as np

from twostage._kinds.cells.plant import Plan, Plant
from twostage._milp.limits import refuse_if_large
from twostage._milp.pieces import Disjunction, all_pairs, distances
from twostage._milp.program import Program, Values
from twostage._model.arrays import Floats
from twostage._model.layout import Layout
from twostage._settings import Settings

_RIGHT, _TOP, _LEFT, _BOTTOM = range(4)
_OPPOSITE = [_LEFT, _BOTTOM, _RIGHT, _TOP]


def check_size(plant: Plant) -> None:
    method = "search" if plant.on_track else "open-field-search"
    count = len(plant.halves)
    refuse_if_large(250 * count**2, f"{count} cells", f"use --method {method}")


class OpenField:
    """(1)-(18), for at least two cells."""

    def __init__(self, plant: Plant, settings: Settings) -> None:
        self.plant, self._cuts, count = plant, settings.cuts, len(plant.halves)
        self._ahead, self._behind = plant.halves - plant.offsets, plant.halves + plant.offsets
        # Closing an empty strip costs nothing, so one row of all the cells is room enough.
        self._room = 2 * plant.halves.max(axis=(1, 2)).sum()
        self._busiest = np.argsort(-plant.flows.sum(axis=1), kind="stable")[:2]
        self.point = cp.Variable((count, 2), bounds=[0, self._room])
        self.constraints: list[Any] = []
        self.facing = self._facing(count)
        ahead, behind = _picked(self._ahead, self.facing), _picked(self._behind, self.facing)
        self.pairs = all_pairs(count)
        reach = self._room + self._behind.max(axis=1)[self.pairs].sum(axis=1)
        self.apart = Disjunction(
            self.point - behind, self.point + ahead, self.pairs, reach
        )  # (1)-(8)
        self.steps, rules = distances(self.point, self.pairs)  # (13)-(14)
        self.constraints += [*self.apart.constraints, *rules]
        self._track()
        if "distance" in self._cuts:
            self._distance_cuts()
        if "symmetry" in self._cuts:
            self._break_symmetry()
        cost = plant.flows[*self.pairs.T] @ cp.sum(self.steps, axis=1)  # (15), (52)
        self.program = Program(cp.Minimize(cost), self.constraints, settings)

    def _facing(self, count: int) -> Any:
        """λ, which also decides z by (9)-(10)."""
        facing = cp.Variable((count, 4), boolean=True)
        self.constraints.append(cp.sum(facing, axis=1) == 1)
        return facing

    def _track(self) -> None:
        """The open field has none."""

    def _distance_cuts(self) -> None:
        """Two points are as far apart as their cells reach towards each other.

        Each cell's facing is split by the side on which the other lies, which needs no big M.
        """
        least: list[Any] = [0, 0]
        for end, cells in enumerate(self.pairs.T):
            shares = [cp.Variable((len(cells), 4), nonneg=True) for _ in range(4)]
            self.constraints.append(sum(shares) == self.facing[cells])
            for side, share in enumerate(shares):
                self.constraints.append(cp.sum(share, axis=1) == self.apart.side[:, side])
                reach = self._ahead if side // 2 == end else self._behind
                least[side % 2] += cp.sum(cp.multiply(reach[cells, :, side % 2], share), axis=1)
        self.constraints += [self.steps[:, axis] >= least[axis] for axis in range(2)]

    def _break_symmetry(self) -> None:
        """Of a layout's eight images (Section 4), keep one."""
        first, second = self._busiest
        self.constraints += [self._upright(first), self.point[first, 0] <= self.point[second, 0]]

    def _upright(self, cell: int) -> Any:
        return self.facing[cell, _BOTTOM] == 1

    def _turns(self, plan: Plan, cell: int) -> int:
        """The quarter turns after which a plan is `_upright`."""
        return _BOTTOM - plan.facing[cell]

    def start(self, layout: Layout) -> Values:
        first, second = self._busiest
        plan = self.plant.plan(layout)
        plan = plan.turned(self._turns(plan, first))
        if plan.points[first, 0] > plan.points[second, 0]:
            plan = plan.mirrored()
        return {self.apart.side: self.apart.sides_of(*self.plant.corners(plan)), **self._of(plan)}

    def _of(self, plan: Plan) -> Values:
        return {self.facing: np.eye(4)[plan.facing]}

    def layout(self) -> Layout:
        return self.plant.layout(
            Plan(self.point.value, self.facing.value.argmax(1), self._outside())
        )

    def _outside(self) -> Any:
        return np.ones(len(self.plant.halves), dtype=bool)


class ClosedLoop(OpenField):
    """Adds (19)-(52). The track's lower left corner is the origin."""

    def _facing(self, count: int) -> Any:
        """One binary for each edge ψ and side ϑ (45). It decides λ: entries face the track."""
        self.inside = cp.Variable((count, 4), boolean=True)
        self.outside = cp.Variable((count, 4), boolean=True)
        self.edge = self.inside + self.outside
        self.constraints.append(cp.sum(self.edge, axis=1) == 1)
        return self.inside + self.outside[:, _OPPOSITE]

    def _track(self) -> None:
        """(41)-(44) and (46)-(49): entries lie on their edges, and cells inside stay inside."""
        self.size = cp.Variable((1, 2), bounds=[0, self._room])
        far = self.size[np.zeros(len(self.plant.halves), dtype=int)]
        self.constraints += [
            self.point >= _picked(self._behind, self.inside),
            self.point + _picked(self._ahead, self.inside) <= far,
            self.point >= far - self._room * (1 - self.edge[:, :2]),
            self.point <= self._room * (1 - self.edge[:, 2:]),
        ]
        self._detours()

    def _detours(self) -> None:
        """(33)-(40). On one edge or on adjacent ones, (21)-(32) are the rectilinear distance."""
        i, j = self.pairs.T
        self.by_far_end = cp.Variable(len(i), boolean=True)  # u
        for axis, (high, low) in enumerate(((_TOP, _BOTTOM), (_RIGHT, _LEFT))):
            opposite = cp.Variable(len(i), bounds=[0, 1])  # w
            both = self.point[i, axis] + self.point[j, axis]
            step, big = self.steps[:, axis], 2 * self._room
            self.constraints += [
                opposite >= self.edge[i, high] + self.edge[j, low] - 1,
                opposite >= self.edge[i, low] + self.edge[j, high] - 1,
                step >= both - big * (1 - opposite + self.by_far_end),
                step >= 2 * self.size[0, axis] - both - big * (2 - opposite - self.by_far_end),
            ]

    def _upright(self, cell: int) -> Any:
        return self.edge[cell, _BOTTOM] == 1

    def _turns(self, plan: Plan, cell: int) -> int:
        return _BOTTOM - plan.edges[cell]

    def _of(self, plan: Plan) -> Values:
        edges, outside = np.eye(4)[plan.edges], plan.outside[:, None]
        return {self.inside: edges * ~outside, self.outside: edges * outside, **self._ways(plan)}

    def _ways(self, plan: Plan) -> Values:
        i, j = self.pairs.T
        beyond = plan.points[i] + plan.points[j] > sum(self.plant.track(plan))
        return {self.by_far_end: beyond[np.arange(len(i)), 1 - plan.edges[i] % 2]}

    def _outside(self) -> Any:
        return self.outside.value.sum(axis=1) > 0.5


class Spine(ClosedLoop):
    """The degenerate loop of Section 4: every entry is on the bottom edge or at its ends."""

    def _detours(self) -> None:
        self.constraints += [
            self.point[:, 1] == 0,
            self.edge[:, _TOP] == 0,
            self.inside[:, [_LEFT, _RIGHT]] == 0,
        ]

    def _upright(self, cell: int) -> Any:
        return self.edge[cell, _TOP] == 0

    def _turns(self, plan: Plan, cell: int) -> int:
        return 0

    def _ways(self, plan: Plan) -> Values:
        return {}


MODELS = {"open-field": OpenField, "closed-loop": ClosedLoop, "spine": Spine}


def _picked(lengths: Floats, facing: Any) -> Any:
    """An expression (cells, 2) for lengths by cell, facing and axis."""
    by_axis = [cp.sum(cp.multiply(lengths[:, :, axis], facing), axis=1) for axis in range(2)]
    return cp.vstack(by_axis).T

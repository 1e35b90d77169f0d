"""The schedules of the hall search: cooling the whole plan, and reheating it a window at a time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.flows import smoothness, temperature_unit
from twostage._block.search.hall.annealing_kernel import Heat, Odds, anneal
from twostage._block.search.hall.arrays import OFF_FLOOR
from twostage._block.search.hall.parameters import HALL, Schedule
from twostage._block.search.hall.state import Sketch, State
from twostage._core.arrays import Floats
from twostage._runtime.cooling import cooling_steps, geometric, log_uniform
from twostage._runtime.random_numbers import seeded

_STEPS = 100  # of the temperature in a whole run
_STEP_MOVES = (2500, 40_000)  # fewer would spend the time in Python, and more would miss a deadline
_COLD = 0.003  # a temperature that accepts next to no rise


class Annealed(NamedTuple):
    """The best legal plan met; or else the last one, with a measure of its `faults`."""

    sketch: Sketch
    travel: float
    faults: float


class HallAnnealing:
    """One plan, which its methods improve."""

    def __init__(self, instance: Instance, start: Sketch, rng: np.random.Generator) -> None:
        self._instance, self._state, self._rng = instance, State(instance, start), rng
        self._random, self._unit = seeded(rng), _temperature_unit(instance)
        self._plan, self._score = self._state.plan, self._state.plan.score
        self._schedule = schedule = _schedule(instance)
        size, self._odds = self._state.hall.size, _odds(instance, schedule)
        size.fee, size.length_fee = schedule.fee * self._unit, schedule.length_fee * self._unit
        size.move_price, size.tries, size.margin = HALL.move_price, HALL.tries, HALL.margin
        self._measure()

    def _step(
        self, moves: int, temperature: float, weight: float, rise: float, firm: float
    ) -> None:
        self._state.hall.size.firm = firm
        inside = temperature * self._unit, weight
        outside = min(temperature, HALL.outside_heat) * self._unit, max(weight, HALL.outside_weight)
        heat = Heat(*inside, *outside, HALL.least_flow, rise, HALL.fall, HALL.most_boost)
        arrays = self._state.hall, self._plan, self._state.network
        anneal(*arrays, self._random, moves, heat, self._odds)

    def _measure(self) -> None:
        self._step(0, 0.0, 1.0, 1.0, 1.0)

    def cool(
        self, moves: float, warmth: float, deadline: float = math.inf, stiffer: float = 1
    ) -> None:
        """A `warmth` of 1 goes through the whole schedule, and a lower one through its end.

        The weights are `stiffer` by a factor.
        """
        schedule, count = self._schedule, int(np.clip(moves / _STEPS, *_STEP_MOVES))
        for progress in cooling_steps(moves, count, deadline):
            cooled = 1 - warmth * (1 - progress)
            temperature, weight = (geometric(e, cooled) for e in (schedule.heat, schedule.weight))
            late = max(progress - HALL.hardening_from, 0) / (1 - HALL.hardening_from)
            firm = geometric((schedule.firm, 1), cooled)
            self._step(count, temperature, stiffer * weight * HALL.hardening**late, HALL.rise, firm)

    def repair(self, moves: float, deadline: float = math.inf) -> None:
        """Reheat windows around the departments at fault, until the plan is legal."""
        self._settle()
        least, kept = self._faults(), self._plan.edges.copy()
        for _ in cooling_steps(moves, HALL.window_moves * HALL.repair_window, deadline):
            if self.is_legal:
                break
            self._reheat_window(HALL.repair_window, deadline, at_fault=True)
            if (faults := self._faults()) < least * HALL.repair_slack:
                least, kept = faults, self._plan.edges.copy()
            else:
                self._go_back(kept)

    def reheat_windows(self, moves: float, deadline: float = math.inf) -> None:
        """Improve a legal plan: melt and cool a few departments at a time, with their aisles.

        The rest stays cold, so a gain in one place is not lost in the noise of all the others.
        """
        plan, score, size = self._plan, self._score, int(log_uniform(HALL.window, self._rng))
        kept = lowest = score.best, score.best_travel, plan.best.copy()
        for _ in cooling_steps(moves, HALL.window_moves * size, deadline):
            self._go_back(kept[2])
            score.best = math.inf
            self._reheat_window(size, deadline)
            if score.best < kept[0] + self._rng.exponential(HALL.drift * self._unit):
                kept = score.best, score.best_travel, plan.best.copy()
                lowest = min(lowest, kept, key=lambda found: found[0])
        score.best, score.best_travel, plan.best[:] = lowest

    def _go_back(self, edges: Floats) -> None:
        score = self._score
        score.cost += self._fees(edges) - self._fees(self._plan.edges)
        self._state.restore(edges)
        self._measure()

    def _fees(self, edges: Floats) -> float:
        size = self._state.hall.size
        new = edges[:, size.first_new : size.first_column]
        placed = new[:, new[0] > OFF_FLOOR]
        return float(
            size.fee * placed.shape[1] + size.length_fee * (placed[2:4] - placed[:2]).sum()
        )

    def _settle(self) -> None:
        self._score.window = 0
        self._step(_STEP_MOVES[0], _COLD, HALL.last_weight, HALL.rise, 1.0)

    def _faults(self) -> float:
        """The penalty at even weights."""
        self._plan.boost[:] = self._score.rule_boost = 1
        self._measure()
        return float(self._score.penalty)

    def _reheat_window(self, size: int, deadline: float, at_fault: bool = False) -> None:
        size = min(size, self._instance.movable)
        self._open_window(size, at_fault)
        self.cool(HALL.window_moves * size, self._rng.uniform(*HALL.window_warmth), deadline)
        self._settle()

    def _open_window(self, size: int, at_fault: bool) -> None:
        """Now and then it has two parts, which can then trade departments."""
        plan, rng, n = self._plan, self._rng, self._instance.movable
        centres = (plan.edges[:2, :n] + plan.edges[2:4, :n]).T / 2
        middles = rng.integers(n, size=1 + (rng.random() < HALL.split_windows))
        if at_fault and self._score.at_fault:
            middles[0] = rng.choice(plan.at_fault[: self._score.at_fault])
        steps = centres[:, None] - centres[middles] - rng.normal(size=2) / 2
        plan.window[:size] = np.argsort(np.abs(steps).max(axis=2).min(axis=1))[:size]
        plan.in_window[:], self._score.window = np.isin(np.arange(n), plan.window[:size]), size

    @property
    def is_legal(self) -> bool:
        return math.isfinite(self._score.best)

    def result(self) -> Annealed:
        plan, score = self._plan, self._score
        if self.is_legal:
            return Annealed(self._state.sketch(plan.best), score.best_travel, 0.0)
        return Annealed(self._state.sketch(plan.edges), score.travel, self._faults())


def _schedule(instance: Instance) -> Schedule:
    if instance.home:
        return HALL.limited
    for_machines = replace(HALL.free, heat=HALL.machine_heat, weight=HALL.machine_weight)
    return for_machines if instance.equipment else HALL.free


def _temperature_unit(instance: Instance) -> float:
    """With many small flows an aisle concerns more of them, so the structure freezes earlier."""
    return temperature_unit(instance) / math.sqrt(smoothness(instance))


def _odds(instance: Instance, schedule: Schedule) -> Odds:
    """A change of the aisles takes time in proportion to the hall, so large ones make fewer."""
    aisle, *others = schedule.shares
    aisle *= bool(instance.access) * min(HALL.aisle_share_size / instance.movable, 1)
    shares = np.array([aisle, *others])
    limits = (shares.cumsum()[:-1] / shares.sum()).tolist()
    return Odds(*limits, schedule.push, HALL.focus, HALL.sparing)  # type: ignore[call-arg]

"""One annealing run in a hall: its schedule, and the repair if it ends without a legal plan."""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.flows import temperature_unit
from twostage._block.search.hall.annealing_kernel import Heat, Odds, anneal
from twostage._block.search.hall.state import Sketch, State
from twostage._block.search.parameters import HALL
from twostage._runtime.cooling import cooling_steps, geometric
from twostage._runtime.random_numbers import seeded

_STEPS = 100  # of the temperature in a run
_STEP_MOVES = (2000, 40_000)  # fewer would spend the time in Python, and more would miss a deadline


class Annealed(NamedTuple):
    """The best legal plan met; or else the last one, with a measure of its `faults`."""

    sketch: Sketch
    travel: float
    faults: float


def anneal_hall(
    instance: Instance,
    start: Sketch,
    rng: np.random.Generator,
    moves: float,
    warmth: float,
    deadline: float = math.inf,
) -> Annealed:
    """A `warmth` of 1 goes through the whole schedule, and a lower one through its end."""
    state, random, unit = State(instance, start), seeded(rng), temperature_unit(instance)
    hall, plan, score, odds = state.hall, state.plan, state.plan.score, _odds(instance)
    schedule = HALL.limited if instance.home else HALL.free
    hall.size.fee, hall.size.length_fee = schedule.fee * unit, schedule.length_fee * unit
    hall.size.move_price, hall.size.firm, hall.size.stiffening = HALL.move_price, 1, HALL.stiffening

    def step(count: int, temperature: float, weight: float, rise: float) -> None:
        heat = Heat(temperature * unit, weight, HALL.least_flow, rise, HALL.fall, HALL.most_boost)
        anneal(hall, plan, state.network, random, count, heat, odds)

    step(0, 0.0, 1.0, 1.0)
    count = int(np.clip(moves / _STEPS, *_STEP_MOVES))
    for progress in cooling_steps(moves, count, deadline):
        cooled = 1 - warmth * (1 - progress)
        temperature, weight = (
            geometric(schedule.temperature, cooled),
            geometric(schedule.weight, cooled),
        )
        hall.size.firm = min(geometric(HALL.firm, cooled), 1)
        repairs = progress > HALL.repair_from and math.isinf(score.best)
        step(count, temperature, weight, HALL.repair_rise if repairs else HALL.rise)
    if math.isfinite(score.best):
        return Annealed(state.sketch(plan.best), score.best_travel, 0.0)
    plan.boost[:] = score.rule_boost = hall.size.firm = 1
    step(0, 0.0, 1.0, 1.0)
    return Annealed(state.sketch(plan.edges), score.travel, score.penalty)


def _odds(instance: Instance) -> Odds:
    """A change of the aisles takes time in proportion to the hall, so large ones make fewer."""
    schedule = HALL.limited if instance.home else HALL.free
    aisle, *others = schedule.odds
    aisle *= bool(instance.access) * min(HALL.aisle_odds_size / instance.movable, 1)
    shares = np.array([aisle, *others])
    return Odds(*(shares.cumsum()[:-1] / shares.sum()).tolist(), schedule.push, HALL.sparing, HALL.rebound, HALL.focus)

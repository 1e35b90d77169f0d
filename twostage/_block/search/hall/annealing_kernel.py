"""Simulated annealing in a hall, at one temperature: the choice of moves, and the weights."""

import math
from typing import NamedTuple

from twostage._block.search.hall.aisle_kernel import aisles_fit, move_aisle
from twostage._block.search.hall.arrays import (
    BEFORE,
    GRID_SIZE,
    MOST_CHANGED,
    ROWS,
    Hall,
    Network,
    Plan,
)
from twostage._block.search.hall.department_kernel import (
    make_room,
    rebuild,
    relocate,
    reorder,
    reshape,
    send_home,
    slide,
    swap,
)
from twostage._block.search.hall.geometry_kernel import (
    clip,
    is_placed,
    on_grid,
    overlap,
    push,
    ticks_at,
)
from twostage._block.search.hall.score_kernel import NO_PENALTY, try_move, undo, violation
from twostage._block.search.hall.standing_kernel import pick, stand_again
from twostage._block.search.hall.trips_kernel import door_row
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_REWEIGH = 30  # moves between two changes of the weights, for each of 10 to 40 departments
_IN_WINDOW = 0.85  # the share of the moves that a window gets; the others follow its changes


class Odds(NamedTuple):
    """A uniform draw chooses the first move whose limit it is below, or else a swap.

    `push` is the share of the moves that push departments out of their way, and `focus` the share
    given to departments at fault. There are many ways to open an aisle and only one to drop it, so
    each aisle counts `sparing` times the temperature.
    """

    aisle: float
    slide: float
    reorder: float
    reshape: float
    relocate: float
    rebuild: float
    home: float
    push: float
    focus: float
    sparing: float


class Heat(NamedTuple):
    """The temperature, and the price of violations.

    A department's weight is `weight` times its flow plus `least_flow`, times its boost. The boost
    is multiplied by `rise` while it is in violation, up to `most_boost`, and else by `fall`. While
    there is a window, the departments outside it have a temperature and a weight of their own.
    """

    temperature: float
    weight: float
    outside_temperature: float
    outside_weight: float
    least_flow: float
    rise: float
    fall: float
    most_boost: float


@inline_kernel
def _boosted(boost: float, violated: bool, heat: Heat) -> float:
    return clip(boost * (heat.rise if violated else heat.fall), 1.0, heat.most_boost)


@inline_kernel
def _reweigh(hall: Hall, plan: Plan, network: Network, heat: Heat) -> None:
    """Adapt the weights, and add the penalty up anew."""
    score, n, missed = plan.score, hall.size.movable, violation(plan.score.broken)
    for t in range(len(plan.trips)):
        missed += violation(max(plan.trips[t].length - plan.trips[t].most, 0.0))
    score.rule_boost = _boosted(score.rule_boost, missed > 0, heat)
    score.rule_weight = heat.weight * score.rule_boost * (2 + heat.least_flow)  # as for a mean flow
    score.penalty, score.at_fault = score.rule_weight * missed, 0
    for sweep in range(2):  # first the weights, with all in place; then each pair once
        for i in hall.targets:
            own, miss = ticks_at(plan.grid, i), violation(network.miss[door_row(network, i)])
            plan.grid[2, i] = -GRID_SIZE if i < n else own[2]
            penalty = overlap(hall, plan, i, own, plan.weight[i] + 1 - sweep, hall.places[i].sees)
            if sweep:
                score.penalty += penalty + plan.weight[i] * miss
            else:
                plan.grid[2, i] = own[2]
                plan.boost[i] = _boosted(plan.boost[i], penalty + miss > 0, heat)
                if i < n and (penalty + miss > 0 or (missed > 0 and hall.places[i].ruled)):
                    plan.at_fault[score.at_fault], score.at_fault = i, score.at_fault + 1
                flow = hall.places[i].flow + heat.least_flow
                inside = not score.window or i >= n or plan.in_window[i]
                weight = heat.weight if inside else heat.outside_weight
                plan.weight[i] = weight * plan.boost[i] * flow
    for i in range(n):
        plan.grid[2, i] = on_grid(hall, plan.edges[2, i])


@inline_kernel
def _move_departments(
    hall: Hall,
    plan: Plan,
    network: Network,
    rng: RandomState,
    odds: Odds,
    kind: float,
    allowed: float,
) -> int:
    """Returns the axis along which others may be pushed, or -1 if the move has failed."""
    stays_near = kind < odds.slide or odds.reorder <= kind < odds.reshape
    i = pick(hall, plan, rng, 0.9 if stays_near else 0.5)  # seldom worth one of the few moves
    if plan.score.window and uniform(rng) < _IN_WINDOW:
        i = plan.window[below(rng, plan.score.window)]
    if plan.score.at_fault and uniform(rng) < odds.focus:
        i = plan.at_fault[below(rng, plan.score.at_fault)]
    if kind < odds.slide:
        return slide(hall, plan, network, rng, i, below(rng, 2) > 0)
    if kind < odds.reorder:
        u = reorder(hall, plan, network, rng, i)
        if not hall.size.limited:
            return u
    elif kind < odds.reshape:
        reshape(plan, i)
    elif kind < odds.relocate:
        relocate(plan, i)
    elif kind < odds.rebuild:
        rebuild(hall, plan, rng, i)
    elif kind < odds.home:
        if not plan.away[i] or hall.places[i].misfit:
            return -1
        send_home(hall, plan, i)
    else:
        swap(hall, plan, rng, i, allowed)
    if hall.size.limited:
        make_room(hall, plan, rng)
    return stand_again(hall, plan, network, rng, allowed)


@inline_kernel
def _leaves_window(hall: Hall, plan: Plan) -> bool:
    leaves = False
    for i in plan.changed[: plan.score.changed if plan.score.window else 0]:
        leaves |= i < hall.size.movable and not plan.in_window[i]
    return leaves


@inline_kernel
def _is_legal(hall: Hall, plan: Plan) -> bool:
    within = plan.score.moved <= hall.size.most_moves and plan.score.spent <= hall.size.budget
    return within and plan.score.penalty < NO_PENALTY


@lean_kernel
def anneal(
    hall: Hall, plan: Plan, network: Network, rng: RandomState, moves: int, heat: Heat, odds: Odds
) -> None:
    """Try some moves. With no moves, measure the plan as it stands."""
    hall, plan, network = by_address(hall), by_address(plan), by_address(network)
    score, until_reweigh = plan.score, 0
    for _ in range(max(moves, 1)):
        if not until_reweigh:
            _reweigh(hall, plan, network, heat)
            until_reweigh = _REWEIGH * min(max(score.window or hall.size.movable, 10), 40)
        until_reweigh, kind = until_reweigh - 1, uniform(rng)
        score.stamp, score.changed, score.taken_out = score.stamp + MOST_CHANGED, 0, 0
        of_aisles, allowed = kind < odds.aisle or not moves, math.inf
        if moves:
            luck = -math.log(uniform(rng))
            if of_aisles:
                u = move_aisle(hall, plan, rng)
                u = u if aisles_fit(hall, plan) else -1
            else:
                u = _move_departments(hall, plan, network, rng, odds, kind, luck * heat.temperature)
            if u < 0 or not score.changed:
                undo(hall, plan)
                continue
            if uniform(rng) < odds.push:
                push(hall, plan, u)
            opened = int(is_placed(plan.edges, plan.changed[0])) - is_placed(plan.log[BEFORE], 0)
            inside = not _leaves_window(hall, plan)
            temperature = heat.temperature if inside else heat.outside_temperature
            allowed = temperature * (luck - odds.sparing * opened)
        if not try_move(hall, plan, network, allowed, of_aisles):
            undo(hall, plan)
        elif moves and score.cost < score.best and _is_legal(hall, plan):
            score.best, score.best_travel = score.cost, score.travel
            for row in range(ROWS):
                for k in range(hall.size.first_column):
                    plan.best[row, k] = plan.edges[row, k]

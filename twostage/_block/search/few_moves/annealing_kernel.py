"""The steps of the search for few moves: choose departments, lift them, and set them down."""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.search.few_moves.arrays import (
    LANE_SETS,
    LIFTED,
    Building,
    Flows,
    Home,
    Needs,
    Roads,
    Room,
    State,
)
from twostage._block.search.few_moves.cost_kernel import (
    broken_rules,
    estimated_travel,
    faults_at_home,
    gap,
    travel,
    trips_too_long,
)
from twostage._block.search.few_moves.parameters import (
    CARELESS,
    DETOUR_POWER,
    FURTHER_LIFT,
    KEEPS_LANES,
    MOST_LIFTED,
    NUDGES,
    RETURNS,
    SNUG_STEPS,
    STARTS_MOVED,
    UNSCREENED,
)
from twostage._block.search.few_moves.placing_kernel import (
    ANYWHERE,
    BEST,
    GOOD,
    NEARBY,
    SNUG,
    in_the_way,
    median,
    send_home,
    set_down,
)
from twostage._block.search.few_moves.routing_kernel import route_level
from twostage._core.arrays import Bools, Ints
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

SCORE = np.dtype([(name, "f8") for name in ("now", "best", "fault_price", "move_price")])
"""The scores of the present and the best state, and what a fault and a move add to the travel."""


class Walk(NamedTuple):
    """A run's states, and its working space."""

    now: State
    trial: State
    best: State
    lifted: Ints
    changed: Bools
    room: Room
    roads: Roads


@lean_kernel
def anneal(
    site: Building,
    needs: Needs,
    flows: Flows,
    home: Home,
    walk: Walk,
    score: Array,
    steps: int,
    temperature: float,
    random: RandomState,
) -> None:
    """Take some steps. A run begins with infinite scores, for which the state is scored first."""
    now, trial, n = walk.now, walk.trial, len(needs.area)
    for _ in range(steps):
        _copy(now, trial)
        begun = score.now < np.inf
        if begun and not _rearrange(site, needs, flows, home, walk, random):
            continue
        allowed = score.now - temperature * math.log(uniform(random))
        faults = faults_at_home(home, trial) + broken_rules(site, needs, trial, -1)
        total = score.fault_price * faults
        for d in range(n):
            total += score.move_price * trial.moved[d]
            walk.changed[d] = not _same(now.edges[d], trial.edges[d], 0.0)
            walk.changed[d] |= now.level[d] != trial.level[d]
        if site.aisle:
            if begun and not walk.changed.any():
                continue
            kept = 1 - uniform(random) ** DETOUR_POWER
            estimate = total + estimated_travel(site, flows, now, trial, walk.changed, kept)
            if estimate > allowed and uniform(random) > UNSCREENED:
                continue
            for level in range(site.levels):
                total += score.fault_price * route_level(site, trial, n, level, walk.roads)
        total += travel(site, flows, trial, walk.roads)
        total += score.fault_price * trips_too_long(site, needs, trial, walk.roads)
        if total <= allowed:
            _copy(trial, now)
            score.now = total
            if total < score.best:
                _copy(trial, walk.best)
                score.best = total


@lean_kernel
def _copy(source: State, target: State) -> None:
    for i in range(len(source.level)):
        target.level[i], target.moved[i] = source.level[i], source.moved[i]
        for edge in range(4):
            target.edges[i, edge] = source.edges[i, edge]
    for f in range(len(source.trips)):
        target.trips[f] = source.trips[f]


@inline_kernel
def _same(a: Array, b: Array, slack: float) -> bool:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2]), abs(a[3] - b[3])) <= slack


@inline_kernel
def _rearrange(
    site: Building, needs: Needs, flows: Flows, home: Home, walk: Walk, random: RandomState
) -> bool:
    """Change the trial state within the limit; False if some department finds no room."""
    state, lifted = walk.trial, walk.lifted
    nudged = _any_moved(home, state, random) if uniform(random) < NUDGES else -1
    if nudged >= 0:
        lifted[0], count = nudged, 1
    else:
        count = _choose(site, needs, flows, home, state, lifted, random)
    for k in range(count):
        state.level[lifted[k]], state.moved[lifted[k]] = LIFTED, True
    returns = nudged < 0 and uniform(random) < RETURNS
    while returns or _over_limit(home, state):
        away = _any_moved(home, state, random)
        if away >= 0:
            count = _return(site, needs, home, state, away, lifted, count, random)
        elif not returns:  # the lifted alone are too many
            count -= 1
            send_home(home, state, lifted[count])
        returns = False
    share = 1.0 if uniform(random) < KEEPS_LANES else uniform(random)
    lanes = below(random, LANE_SETS) if nudged < 0 else -1
    for k in range(len(walk.room.kept)):
        walk.room.kept[k] = site.lane_set[k] == lanes and uniform(random) < share
    by_size, snug = uniform(random) < 0.5, uniform(random) < SNUG_STEPS
    while count:
        k = below(random, count)
        for other in range(count if by_size else 0):
            k = other if needs.area[lifted[other]] > needs.area[lifted[k]] else k
        count -= 1
        d, lifted[k] = lifted[k], lifted[count]
        manner = SNUG if snug else ANYWHERE if uniform(random) < CARELESS else GOOD
        manner = NEARBY if nudged >= 0 else manner if count else BEST
        if not set_down(site, needs, flows, state, d, manner, walk.room, random):
            return False
        if state.level[d] == home.level[d] and _same(state.edges[d], home.edges[d], site.slack):
            send_home(home, state, d)
    return True


@lean_kernel
def _over_limit(home: Home, state: State) -> bool:
    moves, spent = 0, 0.0
    for d in home.movable:
        moves, spent = moves + state.moved[d], spent + home.price[d] * state.moved[d]
    return moves > home.most or spent > home.budget


@lean_kernel
def _any_moved(home: Home, state: State, random: RandomState) -> int:
    """A random department that stands away from home, or -1."""
    found, seen = -1, 0
    for d in home.movable:
        if state.moved[d] and state.level[d] != LIFTED:
            seen += 1
            found = d if below(random, seen) == 0 else found
    return found


@inline_kernel
def _return(
    site: Building,
    needs: Needs,
    home: Home,
    state: State,
    d: int,
    lifted: Array,
    count: int,
    random: RandomState,
) -> int:
    """Send a department home. Each that stands there is lifted, or is sent home in its turn."""
    chained = uniform(random) < 0.6
    while d >= 0:
        send_home(home, state, d)
        following, other = -1, in_the_way(site, needs, home, state, d)
        while other >= 0:
            state.level[other] = LIFTED
            if chained and following < 0:
                following = other
            else:
                lifted[count] = other
                count += 1
            other = in_the_way(site, needs, home, state, d)
        d = following
    return count


@lean_kernel
def _choose(
    site: Building,
    needs: Needs,
    flows: Flows,
    home: Home,
    state: State,
    lifted: Array,
    random: RandomState,
) -> int:
    """Write departments to `lifted` that could make room for each other; return how many.

    Each further one is a neighbour of an earlier one, or stands where that one's flows pull it,
    or has about its area, or has moved, or is any.
    """
    first = _any_moved(home, state, random) if uniform(random) < STARTS_MOVED else -1
    lifted[0] = first if first >= 0 else home.movable[below(random, len(home.movable))]
    count, edges = 1, state.edges
    while count < min(MOST_LIFTED, home.most, len(home.movable)):
        if uniform(random) > (0.85 if count == 1 else FURTHER_LIFT):
            break
        d, way = lifted[below(random, count)], below(random, 8)
        side, x, y = math.sqrt(needs.area[d]), 0.0, 0.0
        level = state.level[d] if uniform(random) < 0.5 else below(random, site.levels)
        if way == 4:
            x, y = median(site, flows, state, d, level, 0), median(site, flows, state, d, level, 1)
        least = np.inf
        for i in home.movable:
            unlike = uniform(random)
            if way < 4:
                apart = max(gap(edges[i], edges[d]) - site.aisle, 0.0) / side
                unlike += 2 * apart + 2 * (state.level[i] != state.level[d])
            elif way == 4:
                away = max(edges[i, 0] - x, x - edges[i, 2], edges[i, 1] - y, y - edges[i, 3], 0.0)
                unlike += away / side + 2 * (state.level[i] != level)
            elif way == 5:
                unlike += 5 * abs(needs.area[i] - needs.area[d]) / (needs.area[i] + needs.area[d])
            elif way == 6:
                unlike -= state.moved[i]
            for k in range(count):
                unlike = np.inf if lifted[k] == i else unlike
            if unlike < least:
                least, lifted[count] = unlike, i
        count += 1
    return count

"""Setting a lifted department down: at home, or at the best of some places in the free floor."""

import math

import numpy as np

from twostage._block.search.few_moves.arrays import (
    ANY_LEVEL,
    LIFTED,
    Building,
    Flows,
    Home,
    Needs,
    Room,
    State,
)
from twostage._block.search.few_moves.cost_kernel import broken_rules, direct_trip, edge_at, gap
from twostage._block.search.few_moves.free_kernel import FIT, free_rectangles
from twostage._block.search.few_moves.parameters import NEW_LANE, SAMPLES
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

BEST, GOOD, SNUG, ANYWHERE, NEARBY = range(5)
"""How a place is chosen: by its travel; by that with noise; likewise, but in a corner and spanning
its free rectangle, which leaves the most room for others; at random; or as a nudge."""

_NOISE = 0.1


@inline_kernel
def send_home(home: Home, state: State, d: int) -> None:
    for edge in range(4):
        state.edges[d, edge] = home.edges[d, edge]
    state.level[d], state.moved[d] = home.level[d], False


@lean_kernel
def in_the_way(site: Building, needs: Needs, home: Home, state: State, d: int) -> int:
    """A moved department that keeps this one from going home, or -1."""
    for i in range(len(needs.area)):
        there = i != d and state.moved[i] and state.level[i] == home.level[d]
        if there and gap(state.edges[i], home.edges[d]) < -site.slack:
            return i
    for k in range(len(needs.gaps)):
        a, b = needs.gap_pairs[k, 0], needs.gap_pairs[k, 1]
        i = a + b - d
        there = d in (a, b) and state.moved[i] and state.level[i] == home.level[d]
        if there and gap(state.edges[i], home.edges[d]) < needs.gaps[k] - site.slack:
            return i
    return -1


@lean_kernel
def median(site: Building, flows: Flows, state: State, d: int, level: int, axis: int) -> float:
    """Where on an axis the flows would have a department's centre: their weighted median."""
    low, high, found = -np.inf, np.inf, (state.edges[d, axis] + state.edges[d, 2 + axis]) / 2
    for k in range(flows.first[d], flows.first[d + 1]):
        if state.level[flows.partner[k]] == LIFTED:
            continue
        pivot = _pull(site, state, flows.partner[k], level, axis)
        if low < pivot < high:
            found, balance = pivot, 0.0
            for m in range(flows.first[d], flows.first[d + 1]):
                if state.level[flows.partner[m]] != LIFTED:
                    before = _pull(site, state, flows.partner[m], level, axis) <= pivot
                    balance += flows.weight[m] if before else -flows.weight[m]
            low, high = (low, pivot) if balance >= 0 else (pivot, high)
    return high if high < np.inf else found


@inline_kernel
def _pull(site: Building, state: State, node: int, level: int, axis: int) -> float:
    """A partner's centre on an axis; from another level, that of its nearest lift."""
    edges, nearest, least = state.edges, node, np.inf
    if state.level[node] != level:
        for lift in range(len(edges) - len(site.climbs), len(edges)):
            away = abs(2 * edges[lift, 0] - edges[node, 0] - edges[node, 2])
            away += abs(2 * edges[lift, 1] - edges[node, 1] - edges[node, 3])
            nearest, least = (lift, away) if away < least else (nearest, least)
    return (edges[nearest, axis] + edges[nearest, 2 + axis]) / 2


@lean_kernel
def set_down(
    site: Building,
    needs: Needs,
    flows: Flows,
    state: State,
    d: int,
    manner: int,
    room: Room,
    random: RandomState,
) -> bool:
    """Place a lifted department, which still has its last rectangle; False if it finds no room."""
    at, fewest, least = state.edges[d], 1 << 30, np.inf
    best, best_level = (at[0], at[1], at[2], at[3]), LIFTED
    was = ((at[0] + at[2]) / 2, (at[1] + at[3]) / 2, at[2] - at[0])
    samples = SAMPLES * (2 if manner == BEST else 1)
    for c in range(len(needs.choices.pairs)):  # most options do not suit a given free rectangle
        samples += 2 * SAMPLES * (d in (needs.choices.pairs[c, 0], needs.choices.pairs[c, 1]))
    ruled = len(needs.choices.pairs) + len(needs.groups) > 0
    for level in range(site.levels):
        if needs.level[d] not in (level, ANY_LEVEL):
            continue
        state.level[d] = LIFTED
        count = free_rectangles(site, needs, state, d, level, room.kept, room.free)
        if not count:
            continue
        aim = (median(site, flows, state, d, level, 0), median(site, flows, state, d, level, 1))
        state.level[d] = level
        for sample in range(count * samples):
            _pick_options(needs, state, d, room.bounds, random)
            free = room.free[sample % count]
            if not _sample(site, needs, at, d, free, room.bounds, was, aim, manner, random):
                continue
            broken, cost = broken_rules(site, needs, state, d) if ruled else 0, 0.0
            if manner == ANYWHERE:
                cost = uniform(random)
            elif manner == NEARBY:
                cost = abs(at[0] + at[2] - 2 * was[0]) + abs(at[1] + at[3] - 2 * was[1])
                cost *= uniform(random)
            else:
                cost = _own_travel(site, flows, state, d) * (1 + _NOISE * manner * uniform(random))
            for k in range(len(needs.nears)):
                i, j = needs.near_pairs[k, 0], needs.near_pairs[k, 1]
                if d in (i, j) and state.level[i + j - d] != LIFTED:
                    broken += direct_trip(site, state, i, j) > needs.nears[k] + site.slack
            if broken < fewest or (broken == fewest and cost < least):
                fewest, least = broken, cost
                best, best_level = (at[0], at[1], at[2], at[3]), level
    at[0], at[1], at[2], at[3] = best
    state.level[d], state.moved[d] = best_level, True
    return best_level != LIFTED


@inline_kernel
def _own_travel(site: Building, flows: Flows, state: State, d: int) -> float:
    total = 0.0
    for k in range(flows.first[d], flows.first[d + 1]):
        if state.level[flows.partner[k]] != LIFTED:
            total += flows.weight[k] * direct_trip(site, state, d, flows.partner[k])
    return total


@inline_kernel
def _sample(
    site: Building,
    needs: Needs,
    at: Array,
    d: int,
    free: Array,
    bounds: Array,
    was: tuple[float, float, float],
    aim: tuple[float, float],
    manner: int,
    random: RandomState,
) -> bool:
    """Give a department a random shape and place within a free rectangle, if that one fits."""
    left, bottom = max(free[0], bounds[0, 0]), max(free[1], bounds[1, 0])
    right, top = min(free[2], bounds[2, 1]), min(free[3], bounds[3, 1])
    if site.aisle and manner != SNUG and uniform(random) < 0.5:
        left += site.aisle * (uniform(random) < NEW_LANE)
        bottom += site.aisle * (uniform(random) < NEW_LANE)
        right -= site.aisle * (uniform(random) < NEW_LANE)
        top -= site.aisle * (uniform(random) < NEW_LANE)
    slack, area = FIT * site.slack, needs.area[d]
    if min(right - left, top - bottom) <= 0:
        return False
    turned = int(needs.turnable[d] and uniform(random) < 0.5)
    thinnest = max(needs.least[d, turned], bounds[2, 0] - bounds[0, 1])
    widest = area / max(needs.least[d, 1 - turned], bounds[3, 0] - bounds[1, 1])
    if (thinnest - widest) > slack:
        return False
    low, high = max(thinnest, area / (top - bottom)), min(widest, right - left)
    choice = 3 + below(random, 2) if manner == NEARBY else below(random, 2 if manner == SNUG else 5)
    if low > high:  # within the slack, a shape that is too large on both axes may do
        width = math.sqrt(area * (right - left) / (top - bottom))
        width = max(min(width, widest), thinnest)
    elif choice < 2:
        width = high if choice else low
    elif choice == 2:
        width = low * (high / low) ** uniform(random)
    else:
        width = max(min(was[2] * math.exp(_jitter(random) * (choice - 3)), high), low)
    for axis in range(2):
        size = area / width if axis else width
        first, last = (bottom, top - size) if axis else (left, right - size)
        first = max(first, bounds[2 + axis, 0] - size)
        last = min(last, bounds[axis, 1])
        if first > last + slack:
            return False
        choice = below(random, 8)
        if manner == NEARBY:
            start = was[axis] - size / 2 + size * _jitter(random) * (choice < 4)
        elif manner == SNUG or choice < (2 if manner == BEST else 6):
            start = first if choice % 2 else last
        else:
            start = aim[axis] - size / 2
        at[axis] = max(min(start, last), first)
        at[2 + axis] = at[axis] + size
    return True


@inline_kernel
def _jitter(random: RandomState) -> float:
    """A step of either sign, whose size is log-uniform from 0.002 to 0.5."""
    return 0.5 * 250 ** -uniform(random) * (2 * below(random, 2) - 1)


@inline_kernel
def _pick_options(needs: Needs, state: State, d: int, bounds: Array, random: RandomState) -> None:
    """Write a department's edge bounds, narrowed by a random option of each of its choices."""
    choices = needs.choices
    for edge in range(4):
        bounds[edge, 0], bounds[edge, 1] = needs.bounds[d, edge, 0], needs.bounds[d, edge, 1]
    for c in range(len(choices.pairs)):
        i, j = choices.pairs[c, 0], choices.pairs[c, 1]
        options = choices.first_option[c + 1] - choices.first_option[c]
        if d not in (i, j) or state.level[i] != state.level[j] or not options:
            continue
        option = choices.first_option[c] + below(random, options)
        for s in range(choices.first_spacing[option], choices.first_spacing[option + 1]):
            row, least = choices.spacings[s], choices.least[s]
            if row[0] == d != row[2]:
                bounds[row[1], 1] = min(bounds[row[1], 1], edge_at(state, row[2], row[3]) - least)
            elif row[2] == d != row[0]:
                bounds[row[3], 0] = max(bounds[row[3], 0], edge_at(state, row[0], row[1]) + least)

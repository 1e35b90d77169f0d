"""The travel in a state, and the conditions that it breaks."""

import math

import numpy as np

from twostage._block.search.few_moves.arrays import (
    ANY_LEVEL,
    LIFTED,
    ORIGIN,
    Building,
    Choices,
    Flows,
    Home,
    Needs,
    Roads,
    State,
)
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel


@inline_kernel
def gap(a: Array, b: Array) -> float:
    """The larger of the two gaps between rectangles; negative on overlap."""
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])


@inline_kernel
def _apart(site: Building, edges: Array, i: int, j: int) -> float:
    dx = (edges[i, 0] + edges[i, 2] - edges[j, 0] - edges[j, 2]) / 2
    dy = (edges[i, 1] + edges[i, 3] - edges[j, 1] - edges[j, 3]) / 2
    return math.sqrt(dx * dx + dy * dy) if site.euclidean else abs(dx) + abs(dy)


@inline_kernel
def direct_trip(site: Building, state: State, i: int, j: int) -> float:
    """The trip between two nodes if nothing stood in the way."""
    passed = abs(state.level[i] - state.level[j])
    if not passed:
        return _apart(site, state.edges, i, j)
    best, first = np.inf, len(state.level) - len(site.climbs)
    for k in range(len(site.climbs)):
        walks = _apart(site, state.edges, i, first + k) + _apart(site, state.edges, j, first + k)
        best = min(best, walks + passed * site.climbs[k])
    return best


@inline_kernel
def trip(site: Building, state: State, roads: Roads, i: int, j: int) -> float:
    """The trip between two nodes. With aisles, every level must have been routed."""
    if not site.aisle:
        return direct_trip(site, state, i, j)
    a, b = state.level[i], state.level[j]
    if a == b:
        return roads.between[a, i, j]
    best, first = np.inf, len(state.level) - len(site.climbs)
    for k in range(len(site.climbs)):
        walks = roads.between[a, i, first + k] + roads.between[b, j, first + k]
        best = min(best, walks + abs(a - b) * site.climbs[k])
    return best


@lean_kernel
def travel(site: Building, flows: Flows, state: State, roads: Roads) -> float:
    """Measure the trips, and return the cost. A flow without a way counts as going direct."""
    total = 0.0
    for f in range(len(flows.weights)):
        i, j = flows.pairs[f, 0], flows.pairs[f, 1]
        length = trip(site, state, roads, i, j)
        state.trips[f] = length if length < np.inf else direct_trip(site, state, i, j)
        total += flows.weights[f] * state.trips[f]
    return total


@lean_kernel
def estimated_travel(
    site: Building, flows: Flows, now: State, trial: State, changed: Array, kept: float
) -> float:
    """The cost if the flows of the changed nodes kept a share of their detours, and others all."""
    total = 0.0
    for f in range(len(flows.weights)):
        i, j, length = flows.pairs[f, 0], flows.pairs[f, 1], now.trips[f]
        if changed[i] or changed[j]:
            detour = length - direct_trip(site, now, i, j)
            length = direct_trip(site, trial, i, j) + kept * detour
        total += flows.weights[f] * length
    return total


@lean_kernel
def broken_rules(site: Building, needs: Needs, state: State, only: int) -> int:
    """How many choices and groups fail among the departments on the floor.

    Unless `only` is negative, the choices that do not concern that department are left out.
    """
    choices, level, count = needs.choices, state.level, 0
    for c in range(len(choices.pairs)):
        i, j = choices.pairs[c, 0], choices.pairs[c, 1]
        if (only < 0 or only in (i, j)) and LIFTED not in (level[i], level[j]):
            count += level[i] != level[j] or not _holds(choices, state, c, level[i], site.slack)
    for g in range(len(needs.groups)):
        count += _intruders(needs.groups[g], state, site.slack)
    return count


@inline_kernel
def _holds(choices: Choices, state: State, choice: int, level: int, slack: float) -> bool:
    for option in range(choices.first_option[choice], choices.first_option[choice + 1]):
        holds = choices.level[option] in (level, ANY_LEVEL)
        for s in range(choices.first_spacing[option], choices.first_spacing[option + 1]):
            row = choices.spacings[s]
            apart = edge_at(state, row[2], row[3]) - edge_at(state, row[0], row[1])
            holds &= apart >= choices.least[s] - slack
        if holds:
            return True
    return False


@inline_kernel
def edge_at(state: State, node: int, edge: int) -> float:
    return 0.0 if node == ORIGIN else state.edges[node, edge]


@inline_kernel
def _intruders(members: Array, state: State, slack: float) -> int:
    """The others within a group's bounding rectangle, and the members on another level."""
    left, bottom, right, top, level, count = np.inf, np.inf, -np.inf, -np.inf, LIFTED, 0
    for i in range(len(members)):
        if members[i] and state.level[i] != LIFTED:
            at, level = state.edges[i], state.level[i] if level == LIFTED else level
            left, bottom = min(left, at[0]), min(bottom, at[1])
            right, top = max(right, at[2]), max(top, at[3])
            count += state.level[i] != level
    for i in range(len(members) if level != LIFTED else 0):
        if not members[i] and state.level[i] == level:
            at = state.edges[i]
            count += max(at[0] - right, left - at[2], at[1] - top, bottom - at[3]) < -slack
    return count


@lean_kernel
def faults_at_home(home: Home, state: State) -> int:
    """How many of the baseline's own faults no move has mended."""
    count = 0
    for i in range(len(home.misfit)):
        count += home.misfit[i] and not state.moved[i]
    for k in range(len(home.clashes)):
        count += not (state.moved[home.clashes[k, 0]] or state.moved[home.clashes[k, 1]])
    return count


@lean_kernel
def trips_too_long(site: Building, needs: Needs, state: State, roads: Roads) -> int:
    count = 0
    for k in range(len(needs.nears)):
        length = trip(site, state, roads, needs.near_pairs[k, 0], needs.near_pairs[k, 1])
        count += length > needs.nears[k] + site.slack
    return count

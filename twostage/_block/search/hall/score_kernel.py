"""What a move does to the cost and the penalties, and accepting or undoing it.

A move is scored in order of expense, and refused as soon as it is hopeless: first by the limit on
moves, then by its overlap, the conditions and the doors, and last by its trips.
"""

import math

from twostage._block.model.poses import POSES
from twostage._block.search.conditions_kernel import LEVEL, Cells, cell_violation
from twostage._block.search.hall.arrays import AFTER, BEFORE, GRID_SIZE, ROWS, Hall, Network, Plan
from twostage._block.search.hall.geometry_kernel import (
    centre,
    copy_edges,
    is_changed,
    is_placed,
    length,
    level_at,
    on_grid,
    origin,
    overlap,
    set_stance,
    stance_of,
)
from twostage._block.search.hall.trips_kernel import door_row, find_doors, join, trip_length
from twostage._runtime.compilation import Array, inline_kernel

_POSE_COUNT = len(POSES)
_MISS_STEP = 0.1  # what any gap to the aisles, or any missed condition, adds to its violation
NO_PENALTY = 2e-4  # below any violation, and above the rounding of the running total
_AISLE_GAIN = 6.0  # the most that a change of the aisles is hoped to save, in mean flows


@inline_kernel
def violation(missed: float) -> float:
    return missed + _MISS_STEP * (missed > 0)


@inline_kernel
def _has_left(hall: Hall, edges: Array, i: int) -> bool:
    furthest = 0.0
    for edge in range(4):
        furthest = max(furthest, abs(edges[edge, i] - hall.home[edge, i]))
    turned = stance_of(edges, i) % _POSE_COUNT != stance_of(hall.home, i)
    return furthest > hall.size.slack / 4 or turned or hall.places[i].misfit != 0


@inline_kernel
def count_moves(hall: Hall, plan: Plan) -> tuple[int, float]:
    """How many departments would be away from home, and what that would spend."""
    moved, spent = plan.score.moved, plan.score.spent
    for i in plan.changed[: plan.score.changed if hall.size.limited else 0]:
        if i < hall.size.movable:
            leaves = _has_left(hall, plan.edges, i) - plan.away[i]
            moved, spent = moved + leaves, spent + leaves * hall.places[i].price
    return moved, spent


@inline_kernel
def _overlap_change(hall: Hall, plan: Plan) -> float:
    """Set the changed rectangles down one by one, as they were and then as they are."""
    log, count, total = plan.log, plan.score.changed, 0.0
    for k in range(count):
        for row in range(ROWS):
            log[AFTER, row, k] = plan.edges[row, plan.changed[k]]
    for version in range(int(plan.score.penalty < NO_PENALTY), 2):  # a legal plan had no overlap
        for k in range(count):
            plan.grid[2, plan.changed[k]] = -GRID_SIZE
        total = -total
        for k in range(count):
            i, at = plan.changed[k], log[version, :, k]
            own = (
                on_grid(hall, at[0]),
                on_grid(hall, at[1]),
                on_grid(hall, at[2]),
                on_grid(hall, at[3]),
            )
            sees = hall.places[i].sees if i < hall.size.movable else hall.size.movable
            set_stance(hall, plan, i, stance_of(log[version], k))
            total += overlap(hall, plan, i, own, plan.weight[i], sees)
            for edge in range(4):
                plan.grid[edge, i] = own[edge]
    return total


@inline_kernel
def _fee(hall: Hall, edges: Array, k: int) -> float:
    sides = length(edges, k, 0) + length(edges, k, 1)
    return (hall.size.fee + hall.size.length_fee * sides) * is_placed(edges, k)


@inline_kernel
def _broken(hall: Hall, plan: Plan) -> float:
    """By how much the conditions are missed."""
    edges, cells = plan.edges, plan.cells
    for i in range(hall.size.movable):
        if hall.places[i].ruled:
            level = level_at(hall, edges[0, i])
            for u in range(2):
                cells[i, u] = edges[u, i] - origin(hall, level, u)
                cells[i, 2 + u] = length(edges, i, u)
            if hall.size.levels > 1:
                cells[i, LEVEL] = level
    return cell_violation(hall.conditions, Cells(0, cells, cells, cells, plan.weight), False)


@inline_kernel
def _hoped_gain(hall: Hall, plan: Plan, network: Network, k: int) -> float:
    """About the most that the k-th changed department can save in travel and in access."""
    i, edges, gain = plan.changed[k], plan.edges, 0.0
    x, y = centre(edges, i, 0), centre(edges, i, 1)
    way = abs(x - centre(plan.log[BEFORE], k, 0)) + abs(y - centre(plan.log[BEFORE], k, 1))
    span = hall.places[i].span
    way += 2 * span * (stance_of(edges, i) != stance_of(plan.log[BEFORE], k))
    if way < 0.5 or hall.size.levels > 1 or hall.size.euclidean:
        gain = hall.places[i].flow * (way + 0.3)
    else:  # no trip is shorter than the straight one
        for t in hall.trips_of[hall.first_trip[i] : hall.first_trip[i + 1]]:
            trip = plan.trips[t]
            j = trip.start + trip.end - i
            straight = abs(x - centre(edges, j, 0)) + abs(y - centre(edges, j, 1))
            gain += trip.weight * (trip.length - max(straight - span - hall.places[j].span, 0.0))
    return gain + plan.weight[i] * violation(network.miss[door_row(network, i)])


@inline_kernel
def _switch_doors(hall: Hall, network: Network, places: Array) -> None:
    for i in places:
        network.side[i] ^= 1


@inline_kernel
def _retrace(hall: Hall, plan: Plan, network: Network, places: Array) -> tuple[float, float]:
    """Measure the trips of these places. Returns the changes in cost and in unweighted excess."""
    longer = excess = 0.0
    everyone = len(places) == len(hall.targets)
    for i in places:
        for t in hall.trips_of[hall.first_trip[i] : hall.first_trip[i + 1]]:
            trip = plan.trips[t]
            if trip.start == i or not (everyone or is_changed(plan, trip.start)):
                trip.trial = trip_length(hall, plan, network, trip.start, trip.end)
                longer += trip.weight * (trip.trial - trip.length)
                if trip.most < math.inf:
                    excess += violation(max(trip.trial - trip.most, 0.0))
                    excess -= violation(max(trip.length - trip.most, 0.0))
    return longer, excess


@inline_kernel
def try_move(hall: Hall, plan: Plan, network: Network, allowed: float, of_aisles: bool) -> bool:
    """Accept the move in hand if it adds less than `allowed` to cost and penalty together."""
    size, score, changed = hall.size, plan.score, plan.changed[: plan.score.changed]
    moved, spent = count_moves(hall, plan)
    if moved > max(size.most_moves, score.moved) or spent > max(size.budget, score.spent):
        return False
    penalty, cost = _overlap_change(hall, plan), size.move_price * (moved - score.moved)
    hope, ruled = _AISLE_GAIN + score.penalty if of_aisles else 0.0, allowed == math.inf
    for k in range(len(changed)):
        if changed[k] < size.movable:
            hope += _hoped_gain(hall, plan, network, k)
            ruled |= hall.places[changed[k]].ruled != 0
        else:
            cost += _fee(hall, plan.log[AFTER], k) - _fee(hall, plan.log[BEFORE], k)
    if penalty + cost - hope > allowed + ruled * score.penalty:
        return False
    broken = _broken(hall, plan) if ruled else score.broken
    penalty += score.rule_weight * (violation(broken) - violation(score.broken))
    places, net = hall.targets if of_aisles else changed, score.network ^ of_aisles
    if penalty + cost - hope > allowed or (of_aisles and not join(hall, plan.edges, network, net)):
        return False
    _switch_doors(hall, network, places)
    for i in places[: len(places) if size.width else 0]:
        find_doors(hall, plan.edges, network, net, i)
        row = door_row(network, i)
        penalty += plan.weight[i] * (
            violation(network.miss[row]) - violation(network.miss[row ^ 1])
        )
    score.network = net
    if penalty + cost - hope <= allowed:
        longer, excess = _retrace(hall, plan, network, places)
        penalty, cost = penalty + score.rule_weight * excess, cost + longer
        if penalty + cost <= allowed:
            score.cost, score.penalty = score.cost + cost, score.penalty + penalty
            score.travel += longer
            score.broken, score.moved, score.spent = broken, moved, spent
            _accept(hall, plan, places)
            return True
    _switch_doors(hall, network, places)
    score.network ^= of_aisles
    return False


@inline_kernel
def _accept(hall: Hall, plan: Plan, places: Array) -> None:
    for i in places:
        for t in hall.trips_of[hall.first_trip[i] : hall.first_trip[i + 1]]:
            plan.trips[t].length = plan.trips[t].trial
        if hall.size.limited and i < hall.size.movable:
            plan.away[i] = _has_left(hall, plan.edges, i)


@inline_kernel
def undo(hall: Hall, plan: Plan) -> None:
    for k in range(plan.score.changed):
        copy_edges(hall, plan, plan.changed[k], plan.log[BEFORE], k)

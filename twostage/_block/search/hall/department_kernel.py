"""The moves of departments: one slides, a row changes its order, or some are taken out.

`standing_kernel` puts back those that were taken out.
"""

from twostage._block.search.hall.arrays import BEFORE, Hall, Network, Plan
from twostage._block.search.hall.geometry_kernel import (
    centre,
    clip,
    copy_edges,
    free_range,
    has_room,
    is_changed,
    jitter,
    length,
    note,
    one_at,
    one_near,
    seen_by,
    set_stance,
    shared,
    shift,
    stance_of,
    take_out,
)
from twostage._block.search.hall.score_kernel import count_moves
from twostage._block.search.hall.standing_kernel import (
    BY_PARTNER,
    IN_A_HOLE,
    detour,
    front_of,
    partner_of,
    pick,
)
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_NEIGHBOUR_TRIES = 3
_MUCH_LARGER = 1.4
_MOST_REBUILT = 5
_LONGEST_STRETCH = 6


@inline_kernel
def slide(hall: Hall, plan: Plan, network: Network, rng: RandomState, i: int, stops: bool) -> int:
    """Mostly along its front. If it `stops`, only until it meets something. Returns the axis."""
    edges, spot = plan.edges, front_of(hall, network, plan.score.network, plan.edges, i, i, rng)
    u, step = spot.u, jitter(rng)
    if not below(rng, 8):
        u = 1 - u
        if hall.size.width and below(rng, 2):  # back to its aisle
            step, stops = spot.front - edges[u if spot.sign > 0 else 2 + u, i], False
    if stops:
        band = edges[1 - u, i], edges[3 - u, i]
        low, high = free_range(
            hall,
            plan.grid[seen_by(hall, plan, i) :],
            (0, hall.places[i].sees),
            u,
            centre(edges, i, u),
            band,
        )
        back, ahead = low - edges[u, i], high - edges[2 + u, i]
        step = (ahead if step > 0 else back) if below(rng, 2) else clip(step, back, ahead)
    if abs(step) > hall.size.slack:
        shift(hall, plan, i, u, step)
    return u


@inline_kernel
def _take_up(plan: Plan, i: int, where: int) -> None:
    if i >= 0 and not is_changed(plan, i) and has_room(plan):
        rows, k = plan.taken_out, plan.score.taken_out
        rows[k, 0], rows[k, 1], rows[k, 2] = i, plan.score.changed, where
        plan.score.taken_out += 1
        take_out(plan, i)


@inline_kernel
def reshape(plan: Plan, i: int) -> None:
    _take_up(plan, i, 0)


@inline_kernel
def relocate(plan: Plan, i: int) -> None:
    _take_up(plan, i, BY_PARTNER)


@inline_kernel
def _neighbour(hall: Hall, plan: Plan, edges: Array, k: int, rng: RandomState) -> int:
    """The department at a random point just outside rectangle `k`; or -1."""
    for _ in range(_NEIGHBOUR_TRIES):
        u, beyond = below(rng, 2), 0.4 * uniform(rng)
        at = edges[2 + u, k] + beyond if below(rng, 2) else edges[u, k] - beyond
        across = edges[1 - u, k] + uniform(rng) * length(edges, k, 1 - u)
        j = one_at(hall, plan, across if u else at, at if u else across, hall.size.movable)
        if j >= 0:
            return j
    return -1


@inline_kernel
def swap(hall: Hall, plan: Plan, rng: RandomState, i: int, allowed: float) -> None:
    """With one that is near it, near a partner of it, or alike in area.

    If one is much the smaller, it may take a neighbour along.
    """
    n, edges, kind = hall.size.movable, plan.edges, below(rng, 3)
    if kind == 0:
        rank = hall.by_area[1, i] + (2 * below(rng, 2) - 1) * (1 + below(rng, 2 + n // 8))
        j = hall.by_area[0, min(max(rank, 0), n - 1)]
    else:
        k = i if kind == 1 else partner_of(hall, plan, i, rng)
        j = one_near(edges, n, centre(edges, k, 0), centre(edges, k, 1), i, rng)
    x, y, to_x, to_y = (
        centre(edges, i, 0),
        centre(edges, i, 1),
        centre(edges, j, 0),
        centre(edges, j, 1),
    )
    longer = detour(hall, plan, i, (x, y), (to_x, to_y), j)
    if j != i and longer + detour(hall, plan, j, (to_x, to_y), (x, y), i) < allowed:
        small, large = (i, j) if hall.places[i].area < hall.places[j].area else (j, i)
        _take_up(plan, small, 1)
        _take_up(plan, large, 0)
        if hall.places[large].area > _MUCH_LARGER * hall.places[small].area and below(rng, 2):
            _take_up(plan, _neighbour(hall, plan, plan.log[BEFORE], 0, rng), 1)


@inline_kernel
def rebuild(hall: Hall, plan: Plan, rng: RandomState, i: int) -> None:
    """Lift it and a few others, mostly neighbours, to fill the holes in another way."""
    _take_up(plan, i, IN_A_HOLE)
    while plan.score.taken_out < _MOST_REBUILT and below(rng, 3):
        j = _neighbour(hall, plan, plan.log[BEFORE], below(rng, plan.score.changed), rng)
        _take_up(plan, j if below(rng, 4) else pick(hall, plan, rng, 0.5), IN_A_HOLE)


@inline_kernel
def reorder(hall: Hall, plan: Plan, network: Network, rng: RandomState, i: int) -> int:
    """Reverse a stretch of its row, or move it past that stretch. Returns the row's axis."""
    spot = front_of(hall, network, plan.score.network, plan.edges, i, i, rng)
    edges, high = plan.edges, below(rng, 2)
    u, across, last = spot.u, spot.front + 0.1 * spot.sign, i
    for _ in range(_LONGEST_STRETCH):
        at = edges[u + 2 * high, last] + (2 * high - 1) * 0.3 * uniform(rng)
        j = one_at(hall, plan, across if u else at, at if u else across, hall.size.movable)
        if j < 0 or j == i or is_changed(plan, j):
            break
        note(plan, j)
        last = j
        if below(rng, 2):
            break
    if last != i:
        mirror = edges[u + 2 * high, last] + edges[u + 2 - 2 * high, i]
        step, reverses = (1 - 2 * high) * length(edges, i, u), below(rng, 2)
        note(plan, i)
        for j in plan.changed[: plan.score.changed]:
            if reverses:
                set_stance(hall, plan, j, hall.stances[j, stance_of(edges, j)].image[u])
            shift(
                hall, plan, j, u, mirror - 2 * centre(edges, j, u) if reverses or j == i else step
            )
    return u


@inline_kernel
def send_home(hall: Hall, plan: Plan, i: int) -> None:
    """And take out those that have moved there."""
    note(plan, i)
    copy_edges(hall, plan, i, hall.home, i)
    for j in range(hall.size.movable):
        depth = min(shared(plan.edges, i, j, 0), shared(plan.edges, i, j, 1))
        if plan.away[j] and depth > hall.size.slack:
            _take_up(plan, j, IN_A_HOLE)


@inline_kernel
def make_room(hall: Hall, plan: Plan, rng: RandomState) -> None:
    """Send departments home until the limit on moves allows the changed ones to leave theirs."""
    moved, spent = count_moves(hall, plan)
    for _ in range(2 * plan.score.moved):
        if (moved <= hall.size.most_moves and spent <= hall.size.budget) or not has_room(plan):
            break
        i = pick(hall, plan, rng, 1.0)
        if not is_changed(plan, i) and not hall.places[i].misfit:
            moved, spent = moved - 1, spent - hall.places[i].price
            send_home(hall, plan, i)

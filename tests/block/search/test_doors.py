"""The search with doors and service space, against brute force and against the checker."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import twostage
from twostage import Department, Door, Layout, Lift, Placement, Point, Problem, Rule, Zone
from twostage._block.model.instance import Instance
from twostage._block.search.candidates import Candidate
from twostage._block.search.exchange.corridor import anneal_corridor, row_plan
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.run import first_sketch

NAMES = "abcd"


def solve(problem, runs, **settings):
    result = twostage.solve(problem, runs=runs, workers=1, **settings)
    assert result.layout is not None, result.message
    assert twostage.evaluate(problem, result.layout).violations == ()
    return result


def four_machines(seed):
    """Their lengths, the places of their ways in and out along them, and directed flows."""
    rng = np.random.default_rng(seed)
    lengths = dict(zip(NAMES, rng.integers(3, 9, 4).tolist(), strict=True))
    doors = {name: rng.integers(0, length + 1, 2).tolist() for name, length in lengths.items()}
    pairs = list(permutations([*NAMES, "dock"], 2))
    flows = [(*pair, int(rng.integers(1, 10))) for pair in pairs if rng.random() < 0.5]
    return lengths, doors, flows


def machine(name, length, doors, ys, **more):
    both = [Door(x, y, use) for x, y, use in zip(doors, ys, ("in", "out"), strict=True)]
    return Department(name, width=length, height=2, doors=both, **more)


@pytest.mark.parametrize("seed", range(3))
def test_four_machines_in_a_row_take_the_best_order_turns_and_mirror_images(seed):
    """The hall is one machine deep. With the dock at its left end, no spare gap can pay."""
    lengths, doors, flows = four_machines(seed)
    space, ys = {"a": 1, "b": 0, "c": 2, "d": 0}, (0.5, 2)
    departments = [
        machine(n, lengths[n], doors[n], ys, service_space={"left": space[n]}, mirror=n < "c")
        for n in NAMES
    ]
    problem = Problem((40, 2), departments, flows, points=[Point("dock", 0, 0)])
    flips = [[(0, 0), (1, 1), (1, 0), (0, 1)][: 4 if name < "c" else 2] for name in NAMES]
    best = math.inf
    for order, chosen in product(permutations(range(4)), product(*flips)):
        at, free, ends = 0, 0, {"dock": [(0, 0), (0, 0)]}
        for name, (across, up) in ((NAMES[k], chosen[k]) for k in order):
            at += max(free, space[name] * (not across))
            xs = [at + (lengths[name] - x if across else x) for x in doors[name]]
            ends[name] = [(x, 2 - y if up else y) for x, y in zip(xs, ys, strict=True)]
            at, free = at + lengths[name], space[name] * across
        steps = ((w, ends[a][1], ends[b][0]) for a, b, w in flows)
        best = min(best, sum(w * (abs(p[0] - q[0]) + abs(p[1] - q[1])) for w, p, q in steps))
    assert solve(problem, 6).cost == pytest.approx(best)


def best_two_rows(lengths, doors, flows):
    """Over all pairs of rows, with the best gaps. The lower row is turned by 180 degrees."""
    best, count = math.inf, len(flows)
    for order, cut in product(permutations(NAMES), range(5)):
        rows, limits = [], []
        for i, j in (*pairwise(order[:cut]), *pairwise(order[cut:])):
            rows.append([(n == i) - (n == j) for n in NAMES] + [0] * count)
            limits.append(-lengths[i])
        at = {n: [lengths[n] - x if n in order[:cut] else x for x in doors[n]] for n in NAMES}
        at["dock"] = [40, 40]
        for (k, (a, b, _)), sign in product(enumerate(flows), (1, -1)):
            rows.append([sign * ((n == a) - (n == b)) for n in NAMES] + list(-np.eye(count)[k]))
            limits.append(sign * (at[b][0] - at[a][1]))
        best = min(best, linprog([0] * 4 + [w for _, _, w in flows], rows, limits).fun)
    return best


@pytest.mark.parametrize(("seed", "aisle"), [(0, 0), (1, 2), (2, 2)])
def test_four_machines_along_a_corridor_take_the_best_two_rows(seed, aisle):
    """A trip between machines crosses the aisle, and one to the dock in its middle half of it."""
    lengths, doors, flows = four_machines(seed)
    departments = [
        machine(name, lengths[name], doors[name], (0, 0), rotate=False) for name in NAMES
    ]
    site = {"aisle_width": aisle, "blocked": [Zone(0, 2, 80, 2, type="aisle")]} if aisle else {}
    dock = Point("dock", 40, 2 + aisle / 2)
    problem = Problem((80, 4 + aisle), departments, flows, points=[dock], **site)
    assert row_plan(Instance.of(problem))
    found = solve(problem, 8)
    rows = best_two_rows(lengths, doors, flows)
    across = sum(w * aisle / (1 + ("dock" in ends)) for *ends, w in flows)
    assert found.cost == pytest.approx(rows + across)


def test_two_rows_follow_a_line_that_was_shuffled():
    """Ten stations pass parts on. Opposite doors are 0 apart and neighbours 4, in a zigzag."""
    names = [f"s{k}" for k in np.random.default_rng(0).permutation(10)]
    departments = [
        Department(name, width=4, height=2, doors=[Door(2, 0)]) for name in sorted(names)
    ]
    instance = Instance.of(Problem((20, 4), departments, [(*pair, 1) for pair in pairwise(names)]))
    boxes, poses = anneal_corridor(instance, np.random.default_rng(0), 50_000)
    assert instance.posed(poses).cost(boxes) * instance.cost_unit == pytest.approx(4 * 4, abs=1e-3)


def shop(seed, **site):
    """Machines with doors at their ends or fronts, one of them fixed, and two stores."""
    rng, departments = np.random.default_rng(seed), []
    for k in range(7):
        w, h = int(rng.integers(4, 9)), int(rng.integers(2, 5))
        ends = [Door(0, h / 2, "in"), Door(w, h / 2, "out")]
        doors = [ends, [Door(1, 0)], [*ends, Door(w / 2, h, "in")]][k % 3]
        space = [{"top": 1}, 0.5, None, {"left": 1, "top": 0.5}][k % 4]
        own = {"doors": doors, "service_space": space, "mirror": k < 4}
        fixed = {"x": 20, "y": 12, "turn": 90, "mirrored": True} if k == 0 else {}
        departments.append(Department(f"m{k}", width=w, height=h, **own, **fixed))
    departments += [Department(f"s{k}", 30, max_aspect=3, service_space=k) for k in range(2)]
    names = [d.name for d in departments] + ["dock"]
    flows = [(*rng.choice(names, 2).tolist(), int(rng.integers(1, 20))) for _ in range(22)]
    zones = [Zone(8, 8, 0.4, 0.4, type="column"), Zone(26, 0, 4, 5)]
    return Problem(
        (30, 24), departments, flows, points=[Point("dock", 0, 9)], blocked=zones, **site
    )


LEVELS = {"levels": 2, "lifts": [Lift("near", 0, 15, 4), Lift("far", 15, 0, 4)]}
NEAR = {"rules": [Rule("near", ["m5", "m3"], distance=9), Rule("wall", ["m2"], side="top")]}


@pytest.mark.parametrize(
    "site",
    [{}, {"metric": "euclidean"}, LEVELS | NEAR, {"aisle_width": 2}, {"aisle_width": 2} | LEVELS],
)
@pytest.mark.parametrize("seed", range(2))
def test_what_the_kernel_calls_legal_is_so_and_costs_no_more(site, seed):
    """With aisles the checker may also drive over spare floor, which can only be shorter."""
    problem, rng = shop(seed, **site), np.random.default_rng(seed)
    instance = Instance.of(problem)
    boxes = instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor)
    levels = instance.building.given.copy() if instance.building else None
    if instance.building:
        levels[: instance.movable] = np.arange(instance.movable) % 2
    start = first_sketch(instance, Candidate(boxes, math.inf, levels=levels), rng)
    search = HallAnnealing(instance, start, rng)
    search.cool(50_000, 1.0)
    search.repair(50_000)
    sketch, travel, faults = search.result()
    layout = instance.posed(sketch.poses).layout(sketch.boxes, sketch.levels)
    verdict = twostage.evaluate(problem, layout)
    assert (faults, verdict.violations) == (0, ())
    ratio = verdict.cost / (travel * instance.cost_unit)
    assert 0.7 < ratio < 1 + 1e-6 if problem.aisle_width else ratio == pytest.approx(1)


@pytest.mark.parametrize("site", [NEAR, {"aisle_width": 2} | LEVELS | NEAR])
def test_all_of_it_together_and_then_within_two_moves(site):
    problem = shop(3, **site)
    today = solve(problem.replace(flows=problem.flows[:3]), 2).layout
    assert (today["m0"].turn, today["m0"].mirrored) == (90, True)
    result = solve(problem, 3, baseline=today, max_moves=2)
    changed = [p.name for p in result.layout if p != today[p.name]]
    assert 1 <= len(changed) <= 2 and result.cost < result.baseline.cost
    assert list(result.measures["moved"]) == changed


def test_a_turn_in_place_is_one_move():
    """Nothing can change places, and each line faces the wrong way. The heavier one is turned."""
    lines = [machine(name, 6, (0, 6), (1, 1)) for name in "ab"]
    docks = [Point("in", 0, 1), Point("out", 12, 1)]
    flows = [("in", "a", 10), ("a", "b", 1), ("b", "out", 2)]
    problem = Problem((12, 2), lines, flows, points=docks)
    today = Layout([Placement("a", 0, 0, 6, 2, turn=180), Placement("b", 6, 0, 6, 2, turn=180)])
    result = solve(problem, 2, baseline=today, max_moves=1)
    assert list(result.layout) == [replace(today["a"], turn=0), today["b"]]
    assert (result.baseline.cost, result.cost) == (60 + 12 + 12, pytest.approx(6 + 12))


def test_spaces_that_pass_each_other_at_a_corner_need_no_move():
    """Neither space meets the other machine, though no one gap is as wide as its space."""
    spaces = {"a": {"top": 2}, "b": {"left": 2}}
    departments = [Department(n, width=4, height=4, service_space=s) for n, s in spaces.items()]
    departments.append(Department("c", width=2, height=2))
    problem = Problem((20, 9), departments, [("c", "dock", 1)], points=[Point("dock", 20, 1)])
    today = Layout(
        [Placement("a", 0, 0, 4, 4), Placement("b", 5, 5, 4, 4), Placement("c", 9, 0, 2, 2)]
    )
    result = solve(problem, 2, baseline=today, max_moves=1)
    assert result.cost == pytest.approx(1) and list(result.measures["moved"]) == ["c"]


def test_neighbours_share_their_service_space():
    """Three machines of 2 with 1 all round need 2 × 3 + 4 in a row."""
    departments = [Department(name, width=2, height=2, service_space=1) for name in "abc"]
    problem = Problem((10, 4), departments, [(*pair, 1) for pair in combinations("abc", 2)])
    assert sorted(p.x for p in solve(problem, 2).layout) == pytest.approx([1, 4, 7])

"""Bounds and proofs against brute force, with flows spread over eight orders of magnitude."""

from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pytest

import twostage
from twostage._core.settings import Settings
from twostage._mip.program import Program

pytestmark = pytest.mark.filterwarnings("error::twostage.LayoutWarning")

PAIRS = list(combinations(range(3), 2))
NAMES = "abc"


def least_cost(options, flows):
    """The optimum for three rectangles in the open, each with options (size, point's offset).

    Along each axis some optimum links all three: a link aligns two points, or two facing edges.
    """
    best = np.inf
    for chosen in product(*options):
        size, offset = np.array(chosen, dtype=float).transpose(1, 2, 0)
        costs, apart = [], []
        for half, at in zip(size / 2, offset, strict=True):
            centres = []
            for hub in range(3):
                links = [
                    [0]
                    if i == hub
                    else [at[hub] - at[i], half[hub] + half[i], -half[hub] - half[i]]
                    for i in range(3)
                ]
                centres += product(*links)
            x, (i, j) = np.array(centres), np.transpose(PAIRS)
            costs.append(np.abs((x + at)[:, i] - (x + at)[:, j]) @ flows)
            apart.append(np.abs(x[:, i] - x[:, j]) >= half[i] + half[j])
        legal = (apart[0][:, None] | apart[1]).all(axis=2)
        best = min(best, np.add.outer(*costs)[legal].min())
    return best


def cells(sizes, flows):
    """Each pick-up point is at the entry, so the heaviest flow can have a length of zero."""
    listed = [{"name": n, "width": w, "depth": d} for n, (w, d) in zip(NAMES, sizes, strict=True)]
    options = [
        [((d, w), (s * d / 2, 0)) for s in (1, -1)] + [((w, d), (0, s * d / 2)) for s in (1, -1)]
        for w, d in sizes
    ]
    return {"kind": "cells", "cells": listed, "flows": flows}, "open-field", options


def rectangles(sizes):
    return [{"name": n, "width": w, "height": h} for n, (w, h) in zip(NAMES, sizes, strict=True)]


def turnable(sizes):
    return [[(size, (0, 0)), (size[::-1], (0, 0))] for size in sizes]


def machines(sizes, flows, method="milp"):
    products = [{"name": a + b, "demand": weight, "route": [a, b]} for a, b, weight in flows]
    problem = {"kind": "machines", "machines": rectangles(sizes), "products": products}
    return problem, method, [[(size, (0, 0))] for size in sizes]


def machines_by_branching(sizes, flows):
    return machines(sizes, flows, "branch-and-bound")


def block(sizes, flows):
    problem = {"floor": {"width": 40, "height": 40}, "departments": rectangles(sizes)}
    return problem | {"flows": flows}, "milp", turnable(sizes)


def process(sizes, flows):
    shops = [
        {"name": name, "machines": 1, "machine_width": w, "machine_height": h}
        for name, (w, h) in zip(NAMES, sizes, strict=True)
    ]
    problem = {"kind": "process", "floor": {"width": 40, "height": 40}, "departments": shops}
    return problem | {"flows": flows}, "milp-r", turnable(sizes)


def solve_random(kind, seed, solver):
    rng = np.random.default_rng(seed)
    weights = rng.permutation([1, 10 ** rng.uniform(0, 8 if seed % 2 else 1), 1e8])
    weights *= 10.0 ** rng.integers(-8, 3)
    flows = [[NAMES[i], NAMES[j], w] for (i, j), w in zip(PAIRS, weights.tolist(), strict=True)]
    problem, method, options = kind(rng.integers(1, 13, (3, 2)).tolist(), flows)
    result = twostage.solve(problem, method=method, cold=True, runs=9, solver=solver)
    return result, least_cost(options, weights)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("kind", [cells, machines, machines_by_branching, block, process])
def test_the_optimum_is_proven_and_no_bound_exceeds_it(kind, solver):
    for seed in range(5 if kind is cells else 3):
        result, optimum = solve_random(kind, seed, solver)
        assert result.lower_bound <= optimum * (1 + 1e-9)
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-5, abs=0))


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("heavy", [5e6, 1e9, 1e15])
def test_a_heavy_flow_of_no_length_does_not_hide_a_light_one(heavy, solver):
    """The entries of a and c meet. That of b is 4 away, past the end of a: 4 * 4 = 16."""
    listed = [
        {"name": "a", "width": 8, "depth": 8, "pickup_offset": 2},
        {"name": "b", "width": 3, "depth": 12, "pickup_offset": 0.7},
        {"name": "c", "width": 7, "depth": 12},
    ]
    problem = {"kind": "cells", "cells": listed, "flows": [["a", "b", 4], ["a", "c", heavy]]}
    result = twostage.solve(problem, cold=True, runs=9, solver=solver)
    assert result.lower_bound <= 16
    assert (result.status, result.cost) == ("optimal", pytest.approx(16))


@pytest.mark.parametrize("seed", range(6))
def test_on_a_loop_the_bound_is_below_what_the_search_finds(seed):
    rng = np.random.default_rng(seed)
    flows = [[*pair, 10 ** rng.uniform(0, 1)] for pair in combinations(NAMES, 2)]
    flows[seed % 3][2] = 10 ** rng.uniform(5, 8)
    problem = cells(rng.integers(1, 13, (3, 2)).tolist(), flows)[0]
    proof = twostage.solve(problem, cold=True, runs=9)
    found = twostage.solve(problem, method="search", runs=4, workers=1)
    assert proof.status == "optimal"
    assert proof.lower_bound <= found.cost * (1 + 1e-9)


def test_a_gain_too_small_for_the_solver_stays_in_the_bound():
    take = cp.Variable(2, boolean=True)
    objective = cp.Maximize(np.array([-1e15, 1]) @ take)
    assert Program(objective, [cp.sum(take) <= 1], Settings()).solve().bound >= 1

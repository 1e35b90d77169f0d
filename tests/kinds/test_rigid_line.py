"""The network solver for one axis, against a general LP solver."""

import numpy as np
import pytest
from scipy.optimize import linprog

from twostage._kinds.rigid.line import BROKEN, HARD, Network, solve_axis


def network(nodes, arcs):
    net = Network.empty(nodes, len(arcs))
    net.ends[:] = [end for arc in arcs for end in arc[:2]]
    net.terms[:, :3] = [arc[2:] for arc in arcs]
    return net


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_the_linear_program(seed):
    rng, nodes, links = np.random.default_rng(seed), 9, 14
    ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(2 * links)])
    ends[links:].sort(axis=1)  # separations in one order can all be kept
    lengths = np.r_[rng.normal(size=links), rng.random(links)]
    weights = rng.dirichlet(np.ones(links))
    lows, highs = np.r_[-weights, np.zeros(links)], np.r_[weights, np.full(links, HARD)]
    x = rng.normal(size=nodes)
    cost = solve_axis(
        network(nodes, list(zip(*ends.T, lengths, lows, highs, strict=True))), 2 * links, x
    )

    ahead = np.eye(nodes)[ends[:, 1]] - np.eye(nodes)[ends[:, 0]]
    excess = np.eye(2 * links, links)
    rows = np.block([[-ahead, -excess], [ahead[:links], -excess[:links]]])
    limits = np.r_[-lengths, lengths[:links]]
    best = linprog(np.r_[np.zeros(nodes), weights], rows, limits, bounds=(None, None))
    assert cost == pytest.approx(best.fun)
    assert cost == pytest.approx(weights @ np.abs(lengths - ahead @ x)[:links])
    assert (ahead @ x - lengths)[links:].min() > -1e-9


def test_separations_that_contradict_each_other_are_priced():
    arcs = [(0, 1, 2.0, 0, HARD), (1, 0, -1.5, 0, HARD)]
    assert solve_axis(network(2, arcs), 2, np.zeros(2)) == pytest.approx(BROKEN + 0.5 * HARD)

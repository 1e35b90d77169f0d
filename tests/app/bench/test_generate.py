"""The generated problems are what the scale suite says they are."""

import networkx as nx
import pytest

from twostage import Placement, evaluate
from twostage._app.bench.generate import shuffled_grid, sparse_plant


@pytest.mark.parametrize("uneven", [False, True])
def test_the_hidden_grid_is_legal_and_costs_the_stated_optimum(uneven):
    problem, optimum = shuffled_grid(3, 5, uneven, seed=2)
    graph = nx.Graph([flow[:2] for flow in problem.flows])
    cells = nx.vf2pp_isomorphism(graph, nx.grid_2d_graph(5, 3))
    verdict = evaluate(problem, [Placement(name, *cell, 1, 1) for name, cell in cells.items()])
    assert verdict.legal
    assert verdict.cost == optimum
    assert optimum > 22 if uneven else optimum == 3 * 4 + 2 * 5
    assert (problem.floor.width, problem.floor.height) == pytest.approx((5.5, 3.3))


@pytest.mark.parametrize(("n", "fill"), [(1, 0.5), (30, 1.0), (1000, 0.85)])
def test_a_plant_has_its_size_and_fill_and_sparse_flows(n, fill):
    problem = sparse_plant(n, fill, seed=1)
    assert len(problem.departments) == n
    assert problem.fill == pytest.approx(fill)
    assert n - 1 <= len(problem.flows) <= 3 * n


def test_the_seed_decides():
    assert sparse_plant(50, seed=1) == sparse_plant(50, seed=1)
    assert sparse_plant(50, seed=1).flows != sparse_plant(50, seed=2).flows
    assert shuffled_grid(4, 4, seed=1) == shuffled_grid(4, 4, seed=1)
    assert shuffled_grid(4, 4, seed=1)[0].flows != shuffled_grid(4, 4, seed=2)[0].flows

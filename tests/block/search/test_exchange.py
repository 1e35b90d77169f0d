"""Swaps and shifts against brute force, and where they are switched off."""

import itertools
from dataclasses import dataclass, fields

import numpy as np
import pytest

import twostage
from twostage import Placement, Problem
from twostage._app.bench.generate import shuffled_grid
from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._block.search import flows as flows_module
from twostage._block.search.exchange import swaps
from twostage._block.search.exchange.scope import exchangeable, shape_classes
from twostage._block.search.exchange.shifts import anneal_shifts, find_rows
from twostage._block.search.exchange.start import free_cells, is_assignment, lattices
from twostage._block.search.exchange.swaps import anneal_swaps

METRICS = ["rectilinear", "euclidean"]


def machine(name, width=1, height=1, **more):
    return {"name": str(name), "width": width, "height": height, "rotate": False, **more}


def random_flows(names, seed):
    rng = np.random.default_rng(seed)
    return [(a, b, int(rng.integers(0, 9))) for a, b in itertools.combinations(names, 2)]


def cost(problem, layout):
    verdict = twostage.evaluate(problem, layout)
    assert verdict.violations == ()
    return verdict.cost


def annealed(search, problem, layout, *axis):
    instance, rng = Instance.of(problem), np.random.default_rng(0)
    boxes = search(instance, instance.boxes(layout), *axis, rng, 20_000, (2.0, 0.05))
    return instance.layout(boxes)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("dense", [False, True])
def test_swaps_of_two_shapes_beside_a_dock_against_every_assignment(metric, dense, monkeypatch):
    def matrix(instance, rows):
        return flows_module.flow_matrix(instance, rows, 16)[: rows * dense]

    monkeypatch.setattr(swaps, "dense_flows", matrix)
    small, large = [(x, 0, 1, 1) for x in range(4)], [(0, 1, 2, 2), (2, 1, 2, 2), (0, 3, 2, 2)]
    problem = Problem(
        (4, 5),
        [*map(machine, "abcd"), *(machine(n, 2, 2) for n in "efg"), machine("h", 2, 2, x=2, y=3)],
        random_flows([*"abcdefgh", "Dock"], 1),
        points=[{"name": "Dock", "x": 4, "y": 0}],
        metric=metric,
    )
    layouts = [
        [Placement(n, *box) for n, box in zip("abcdefgh", (*a, *b, (2, 3, 2, 2)), strict=True)]
        for a in itertools.permutations(small)
        for b in itertools.permutations(large)
    ]
    layouts.sort(key=lambda layout: cost(problem, layout))
    found = annealed(anneal_swaps, problem, layouts[-1])
    assert cost(problem, found) == pytest.approx(cost(problem, layouts[0]))


def test_swaps_use_the_empty_places():
    """The two cells nearest to the dock have their centres 1 and 2 away."""
    problem = Problem(
        (4, 1),
        map(machine, "ab"),
        [("a", "Dock", 5), ("b", "Dock", 1)],
        points=[{"name": "Dock", "x": 4, "y": 0}],
    )
    far = [Placement("a", 0, 0, 1, 1), Placement("b", 1, 0, 1, 1)]
    assert cost(problem, annealed(anneal_swaps, problem, far)) == pytest.approx(5 * 1 + 1 * 2)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("axis", [0, 1])
def test_shifts_in_two_rows_against_every_order(metric, axis):
    lengths = dict(zip("abcdefg", (1, 2, 3, 4, 2, 3, 5), strict=True))

    def turned(*pair):
        return pair[::-1] if axis else pair

    def row(names, across):
        starts = itertools.accumulate((lengths[name] for name in names), initial=0)
        return [
            Placement(name, *turned(start, across), *turned(lengths[name], 1))
            for name, start in zip(names, starts, strict=False)
        ]

    problem = Problem(
        turned(10, 2),
        [machine(name, *turned(length, 1)) for name, length in lengths.items()],
        random_flows([*lengths, "Dock"], 2),
        points=[{"name": "Dock", "x": 0, "y": 0}],
        metric=metric,
    )
    orders = itertools.product(itertools.permutations("abcd"), itertools.permutations("efg"))
    layouts = [row(lower, 0) + row(upper, 1) for lower, upper in orders]
    layouts.sort(key=lambda layout: cost(problem, layout))
    found = annealed(anneal_shifts, problem, layouts[-1], axis)
    assert cost(problem, found) == pytest.approx(cost(problem, layouts[0]))


def test_a_deep_machine_is_part_of_a_row_only_where_it_has_room():
    layout = [Placement("a", 0, 0, 1, 3), Placement("b", 1, 1, 2, 1), Placement("c", 3, 1, 1, 1)]
    problem = Problem((4, 3), [machine(p.name, p.width, p.height) for p in layout])

    def rows(problem):
        instance = Instance.of(problem)
        return [row.tolist() for row in find_rows(instance, instance.boxes(layout), 0)]

    assert rows(problem) == [[0, 1, 2]]
    assert rows(problem.replace(blocked=[{"x": 3, "y": 2.5, "width": 1, "height": 0.5}])) == [
        [1, 2]
    ]
    assert rows(problem.replace(clearances=[("a", "c", 2)])) == []


def test_the_free_cells_of_a_lattice_against_a_test_of_each():
    rng, instance = np.random.default_rng(0), Instance.of(Problem((9, 7), [machine("a")]))
    for _ in range(20):
        solids = rng.random((3, 4)) * (9, 7, 3, 3)
        cell = np.r_[rng.random(2) * 7, 0.5 + rng.random(2)]
        centres = cell[:2] + (np.argwhere(np.ones((41, 41))) - 20) * cell[2:]
        inside = (np.abs(centres - (4.5, 3.5)) <= ((9, 7) - cell[2:]) / 2).all(axis=1)
        apart = np.abs(centres[:, None] - solids[:, :2]) >= (solids[:, 2:] + cell[2:]) / 2
        expected = centres[inside & apart.any(axis=2).all(axis=1)]
        assert free_cells(instance, cell, solids)[:, :2] == pytest.approx(expected)


def test_twins_need_the_same_shape_and_the_same_clearances():
    problem = Problem(
        (20, 20),
        [*map(machine, "abcde"), machine("f", 1, 2), {"name": "g", "area": 1, "max_aspect": 2}],
        clearances=[("a", "f", 3), ("b", "f", 3), ("c", "f", 2)],
    )
    assert shape_classes(Instance.of(problem)).tolist() == [0, 0, 1, 2, 2, 3, 4]


def test_aisles_and_any_field_that_is_added_later_switch_the_moves_off(monkeypatch):
    problem = Problem((9, 9), map(machine, "abcd"))
    instance = Instance.of(problem)
    assert exchangeable(instance).all()
    assert not exchangeable(Instance.of(problem.replace(aisle_width=1))).any()

    @dataclass(frozen=True, eq=False)
    class Later(Instance):
        slope: float = 0.0

    own = {field.name: getattr(instance, field.name) for field in fields(instance)}
    monkeypatch.setattr("twostage._block.model.plain._bare", lambda: Later(**own))
    assert is_plain(Later(**own))
    assert not is_plain(Later(**own, slope=0.1))
    assert not lattices(Later(**own, slope=0.1))


def test_only_a_full_floor_of_given_sizes_is_a_pure_assignment():
    def pure(floor, departments):
        return is_assignment(Instance.of(Problem(floor, departments)))

    assert pure((3, 2), map(machine, "abcdef"))
    assert pure((6, 1), [machine(n, n) for n in (1, 2, 3)])
    assert not pure((3, 2), map(machine, "abcde"))
    assert not pure((3, 2), [{"name": name, "area": 1, "max_aspect": 3} for name in "abcdef"])
    assert not pure((3, 2), [machine(name, 2, 1, rotate=True) for name in "abc"])


@pytest.mark.parametrize(("name", "optimum"), [("nug30", 3062), ("row_h20", 15549)])
def test_proven_optima_of_a_grid_and_of_a_row(name, optimum):
    result = twostage.solve(name, runs=16, workers=1)
    assert cost(name, result) == pytest.approx(optimum, rel=1e-9)


def test_one_run_puts_a_large_shuffled_grid_in_order():
    problem, optimum = shuffled_grid(12, 25)
    assert cost(problem, twostage.solve(problem, runs=1, workers=1)) == pytest.approx(optimum)


def test_without_exchange_the_other_searches_take_over():
    problem = Problem((3, 2), map(machine, "abcdef"), random_flows("abcdef", 3))
    with_it, without = (
        twostage.solve(problem, runs=8, workers=1, without=off) for off in ((), "exchange")
    )
    assert cost(problem, with_it) == pytest.approx(cost(problem, without))


def test_a_start_with_two_shapes_is_improved_by_exchange_alone():
    """With the other searches off, a fresh run keeps its circles, which do not tile this floor."""
    row = [Placement(name, x, 0, 1, 1) for x, name in enumerate("dcba")]
    start = [*row, Placement("e", 0, 1, 2, 2), Placement("f", 2, 1, 2, 2)]
    problem = Problem(
        (4, 3),
        [machine(p.name, p.width, p.height) for p in start],
        [("a", "Dock", 9), ("b", "Dock", 4), ("c", "Dock", 1), ("f", "Dock", 1)],
        points=[{"name": "Dock", "x": 0, "y": 0}],
    )
    others = ["slicing", "hopping", "mosaic", "cone"]
    result = twostage.solve(problem, start=start, runs=6, workers=1, without=others)
    assert cost(problem, result) == pytest.approx(9 * 1 + 4 * 2 + 1 * 3 + 1 * 3)


@pytest.mark.parametrize(
    "more",
    [
        {"rules": [{"rule": "wall", "departments": ["a"]}]},
        {"rules": [{"rule": "adjoin", "departments": ["a", "b"]}]},
        {"rules": [{"rule": "near", "departments": ["a", "b"], "distance": 2}]},
        {"rules": [{"rule": "together", "departments": ["a", "b"]}]},
        {"levels": 2, "lifts": [{"name": "Lift", "x": 0, "y": 0, "distance": 1}]},
    ],
)
def test_rules_and_levels_switch_the_moves_off(more):
    assert not exchangeable(Instance.of(Problem((9, 9), map(machine, "abcd"), **more))).any()

"""Final layouts need none of the checker's tolerance, and layouts that use it stay legal."""

import dataclasses

import numpy as np
import pytest

import twostage
from twostage import Layout, Placement, Problem
from twostage._block.cone.exact import exact_layout
from twostage._core.kind import Kind
from twostage._core.result import Scored


@pytest.fixture
def strictly_legal(monkeypatch):
    """The checker, with a ten-thousandth of its tolerance."""

    def check(problem, layout):
        with monkeypatch.context() as patch:
            for module in ("_block.model.checker", "_core.rectangles"):
                patch.setattr(f"twostage.{module}.TOLERANCE", 1e-10)
            return twostage.evaluate(problem, layout).legal

    return check


def shaken(layout, seed, by=4e-7):
    rng = np.random.default_rng(seed)
    rows = np.array([dataclasses.astuple(p)[1:5] for p in layout])
    rows[:, :2] += 10 * by * rng.uniform(-1, 1, (len(rows), 2))
    rows[:, 2:] *= 1 + by * rng.uniform(-1, 1, (len(rows), 2))
    return Layout([Placement(p.name, *row) for p, row in zip(layout, rows.tolist(), strict=True)])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("count", "fill"), [(8, 1), (40, 1), (20, 0.9)])
def test_a_shaken_layout_is_restored(planted, strictly_legal, count, fill, seed):
    problem, layout = planted(count, fill, seed)
    rough = shaken(layout, seed)
    assert twostage.evaluate(problem, rough).legal
    assert not strictly_legal(problem, rough)
    exact = exact_layout(problem, rough)
    assert strictly_legal(problem, exact)
    assert np.allclose([p.centre for p in exact], [p.centre for p in layout], rtol=0, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_squares_that_meet_at_corners(strictly_legal, seed):
    """Columns of three heights, so that a corner can be parted along one axis only."""
    places = [
        Placement(f"{x}{y}", 10 * x, y * (10 + 2e-6 * (x % 2)), 10, 10 + 2e-6 * (x % 2) * (1 - y))
        for x in range(4)
        for y in range(2)
    ]
    places = [p if p.y == 0 else dataclasses.replace(p, height=20 - p.y) for p in places]
    sized = [
        {"name": p.name, "width": p.width, "height": p.height, "rotate": False} for p in places
    ]
    problem = Problem((40, 20), sized)
    assert strictly_legal(problem, exact_layout(problem, shaken(Layout(places), seed)))


def row(lengths, width, starts, order="abc"):
    """Departments one high in a row, with a flow between the ends."""
    sized = [{"name": n, "width": w, "height": 1} for n, w in zip("abc", lengths, strict=True)]
    places = [
        Placement(n, x, 0, lengths["abc".index(n)], 1) for n, x in zip(order, starts, strict=True)
    ]
    return Problem((width, 1), sized, [("a", "c", 1000)]), Layout(places)


@pytest.fixture
def solve_offering(monkeypatch):
    def solve(problem, *layouts, interrupt=False, **arguments):
        def method(kind, name, problem, settings, job):
            for layout in layouts:
                job.offer(layout)
            scored = [Scored(layout, job.check(layout).cost) for layout in layouts[::-1]]
            job.findings.alternatives = scored if len(scored) > 1 else ()
            if interrupt:
                raise KeyboardInterrupt

        monkeypatch.setattr(Kind, "run", method)
        return twostage.solve(problem, **arguments)

    return solve


@pytest.mark.parametrize("interrupt", [False, True])
def test_no_result_is_cheaper_than_the_optimum(solve_offering, interrupt):
    """The ends' centres are 15 + 40 + 15 apart, or 15 + 15 side by side."""
    problem, apart = row((30, 40, 30), 100, (5e-5, 30, 70 - 5e-5))
    together = row((30, 40, 30), 100, (5e-5, 30, 60), "acb")[1]
    assert twostage.evaluate(problem, together).cost == pytest.approx(29_999.95, abs=1e-6)
    result = solve_offering(problem, apart, together, interrupt=interrupt)
    costs = [cost for _, cost in result.alternatives]
    assert costs == pytest.approx([30_000, 70_000], abs=1e-7)
    assert result.cost == costs[0] == result.history[-1][1]


def test_a_start_that_uses_the_tolerance_is_not_made_worse(solve_offering):
    problem, start = row((30, 40, 30), 100, (2e-5, 30, 70))
    closer = row((30, 40, 30), 100, (5e-5, 30, 70))[1]
    assert solve_offering(problem, closer, start=start).layout == start


def test_a_start_that_becomes_the_best_again_is_listed_once(solve_offering):
    problem, start = row((30, 40, 30), 100, (2e-5, 30, 70))
    mirrored = row((30, 40, 30), 100, (5e-5, 30, 70), "cba")[1]
    best, other = solve_offering(problem, start, mirrored, start=start).alternatives
    assert best.layout == start
    assert other.layout["c"].x == pytest.approx(0, abs=1e-7)


def test_a_problem_that_needs_the_tolerance_keeps_its_layout_and_says_so(solve_offering):
    problem, layout = row((30, 40, 30.00005), 100, (0, 30, 70))
    result = solve_offering(problem, layout)
    assert result.layout == layout
    assert "only within the checker's tolerance" in result.message


@pytest.mark.parametrize("name", ["mb12", "du62"])
def test_the_search_ends_in_an_exact_layout(strictly_legal, name):
    assert strictly_legal(name, twostage.solve(name, runs=2, workers=1))

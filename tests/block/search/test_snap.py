"""Snapping, and the growth that it needs."""

import json

import numpy as np
import pytest

import twostage
from twostage import Department, InputError, Layout, Placement, Point, Problem, Rule, Zone
from twostage._app.bench.halls import SHAPES, planted_hall
from twostage._block.search.snap.neatness import neatness
from twostage._block.search.snap.run import share_on_grid, snapped
from twostage._io.shipped import DATA

PLANT, TODAY = DATA / "guide" / "plant.xlsx", DATA / "guide" / "today.csv"


@pytest.fixture
def row():
    """Three departments below an aisle. They miss each other and the wall by centimetres."""
    problem = Problem(
        (30, 12),
        [
            Department(name, area, max_aspect=3)
            for name, area in zip("ABC", (79, 61, 50), strict=True)
        ],
        [("In", "A", 5), ("A", "B", 5), ("B", "C", 5), ("C", "Out", 5)],
        blocked=[Zone(0, 8, 30, 4, type="aisle")],
        points=[Point("In", 0, 10), Point("Out", 30, 10)],
        aisle_width=2,
        unit="m",
    )
    places = {"A": (0.03, 7.93, 79), "B": (10.02, 7.8, 61), "C": (17.91, 7.99, 50)}
    return problem, Layout([Placement(n, x, 8 - h, a / h, h) for n, (x, h, a) in places.items()])


def test_jogs_and_slivers_are_counted_as_by_hand():
    """B stands 1 back from A's front, and C is 0.5 from B along 3 of its side."""
    departments = np.array([[0.0, 0, 4, 5], [4, 0, 8, 4], [8.5, 0, 12, 3]])
    jogs, slivers = neatness(np.array([12.0, 10]), departments, np.empty((0, 4)), 2)
    assert jogs.tolist() == [[4, 4, 4, 5]]
    assert slivers == pytest.approx(1.5)


def test_a_row_closes_up_to_the_wall_on_the_grid(row):
    problem, rough = row[0].replace(growth=0.1), row[1]
    layout = snapped(problem, rough, 0.5)
    assert twostage.evaluate(problem, layout).legal
    assert [(p.y, p.height) for p in layout] == [(0, 8)] * 3
    a, b, c = layout
    assert (a.x, b.x, c.x) == (0, a.width, a.width + b.width)
    assert a.width in (10, 10.5) and (b.width, c.width) == (8, 6.5)  # all that the areas allow


@pytest.mark.parametrize("shape", SHAPES)
def test_any_legal_hall_stays_legal_and_comes_onto_the_grid(shape):
    problem, layout = planted_hall(18, 7, shape)
    problem = problem.replace(growth=0.1)
    found = snapped(problem, layout, 0.1)
    assert twostage.evaluate(problem, found).legal
    assert all(found[d.name] == layout[d.name] for d in problem.departments if d.position)
    assert share_on_grid([found[d.name] for d in problem.departments if not d.position], 0.1) > 0.8


@pytest.mark.parametrize("name", ["hospital.xlsx", "machine_shop.xlsx", "without_aisles.json"])
def test_it_keeps_levels_rules_doors_and_service_space(name):
    """The last is 87% full, and a row from wall to wall at its aspect limits cannot be rounded."""
    result = twostage.solve(DATA / "guide" / name, runs=2, workers=1, snap=0.1)
    verdict = twostage.evaluate(DATA / "guide" / name, result)
    assert verdict.legal and verdict.cost == result.cost == result.history[-1][1]
    assert result.problem.growth == 0.1 and result.measures["snap"]["on_grid"] > 2 / 3


def test_a_full_floor_is_left_as_it_was_and_the_message_says_so():
    problem = Problem(
        (3.05, 1.05), [Department("A", 1.05**2), Department("B", 2.1)], [("A", "B", 1)]
    )
    plain, result = (twostage.solve(problem, runs=1, workers=1, snap=g) for g in (None, 0.5))
    assert result.layout == plain.layout
    assert "no room to snap" in result.message and "snap" not in result.measures


def test_what_stays_is_not_touched():
    result = twostage.solve(PLANT, baseline=TODAY, max_moves=2, runs=4, workers=1, snap=0.3)
    moved = result.measures["moved"]
    assert 0 < len(moved) <= 2 and result.measures["snap"]["on_grid"] > 0
    assert all(p == result.baseline.layout[p.name] for p in result.layout if p.name not in moved)


def test_no_move_is_proposed_that_loses_against_a_snapped_baseline(row):
    problem = row[0].replace(growth=0.1)
    first = twostage.solve(problem, runs=4, workers=1, snap=0.5)
    again = twostage.solve(problem, baseline=first, max_moves=2, runs=2, workers=1, snap=0.5)
    assert again.cost <= first.cost


@pytest.mark.parametrize(
    ("growth", "area", "legal"),
    [(None, 101, False), (0.1, 110, True), (0.1, 110.1, False), (0.1, 99.9, False)],
)
def test_a_department_may_grow_by_the_share_and_never_shrink(growth, area, legal):
    problem = Problem((20, 20), [Department("A", 100)], growth=growth)
    assert twostage.evaluate(problem, [Placement("A", 0, 0, 10, area / 10)]).legal == legal


def test_every_file_of_a_snapped_layout_is_legal_against_the_unchanged_problem(row, tmp_path):
    problem = row[0].replace(growth=0.1)
    layout = snapped(problem, row[1], 0.5)
    cost = twostage.evaluate(problem, layout).cost
    twostage.save(
        twostage.Result(problem=problem, status="feasible", layout=layout, cost=cost), tmp_path
    )
    assert not twostage.evaluate(row[0], layout).legal
    for name in ("result.json", "layout.csv", "layout.xlsx", "layout.dxf"):
        assert twostage.evaluate(row[0], tmp_path / name).legal, name
        assert not twostage.evaluate(row[0].replace(growth=0), tmp_path / name).legal
    later = twostage.solve(row[0], baseline=tmp_path / "layout.dxf", max_moves=1, runs=2, workers=1)
    assert sum(vars(p) == pytest.approx(vars(layout[p.name])) for p in later.layout) >= 2


@pytest.mark.parametrize(
    ("cells", "growth"),
    [
        ("Area growth,0.05", 0.05),
        ("Area growth:,8 %", 0.08),
        ("Area growth (%),15", 0.15),
        ("Area growth,none", 0),
    ],
)
def test_a_workbook_states_the_growth(tmp_path, cells, growth):
    text = f"Department,Area,Max aspect\nA,4,2\nB,4,2\n\nFrom,To,Flow\nA,B,1\n\n{cells}\n"
    (tmp_path / "plant.csv").write_text(text)
    assert twostage.load(tmp_path / "plant.csv", floor=(9, 9)).growth == growth


def test_bad_values_are_refused(row):
    with pytest.raises(InputError, match=r"growth must be a share from 0 to 1, such as 0\.1"):
        row[0].replace(growth=10)
    with pytest.raises(InputError, match="--snap applies to block layouts"):
        twostage.solve("houshyar_case1", snap=1)
    assert Problem.from_dict(json.loads(json.dumps(row[0].replace(growth=0).to_dict()))).growth == 0


def test_no_optimum_is_claimed_where_growth_could_beat_it():
    """A square of area 4 on the left wall is 7 from the dock. Grown to 8, it would be 6.59."""
    problem = Problem(
        (8, 4),
        [Department("A", 4, max_aspect=1)],
        [("A", "Dock", 1)],
        points=[Point("Dock", 8, 2)],
        rules=[Rule("wall", ["A"], side="left")],
    )
    exact, grown = (twostage.solve(problem.replace(growth=g), method="milp") for g in (0, 1))
    assert (exact.status, grown.status, grown.lower_bound) == ("optimal", "feasible", None)

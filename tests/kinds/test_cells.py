"""Cells in the open field, along a closed loop and along a spine."""

import json
import math

import numpy as np
import pytest

import twostage
from twostage import InputError, Layout, Placement
from twostage._core.settings import Settings
from twostage._kinds.cells.arrays import Plant
from twostage._kinds.cells.checker import Track
from twostage._kinds.cells.milp import MODELS

# Tables 5 and 6 of Niroomand & Vizvári (2012): the track's corners, then each centre and entry.
# The centre of the third of eight cells is misprinted there as (15, 22).
PUBLISHED = {
    "das6": (
        (5, 5, 22, 17),
        "18 0 18 5; 29.5 5 22 5; 0 5 5 5; 9 11 9 5; 18 9 18 5; 9.5 2 9.5 5",
    ),
    "das8": (
        (10, 7, 20, 37),
        "10 0 10 7; 20 3.5 20 7; 15 12 10 12; 0 14.5 10 14.5; 10 43.5 10 37; 14 21 10 21; "
        "13 29.5 10 29.5; 4.5 29.5 10 29.5",
    ),
    "das10": (
        (12.5, 10, 24.5, 44.5),
        "7.5 27 12.5 27; 18.5 25 12.5 25; 32 44.5 24.5 44.5; 29 14.5 24.5 14.5; "
        "15.5 33.5 12.5 33.5; 0 43.5 12.5 43.5; "
        "20.5 0 20.5 10; 15 42 12.5 42; 18 15.5 18 10; 6 10 12.5 10",
    ),
    "das12": (
        (6, 10, 28, 32),
        "24.5 19.5 28 19.5; 33 10 28 10; 12 26 6 26; 22 28 22 32; 0 26 6 26; 16 36 16 32; "
        "6 0 6 10; 13.5 15.5 6 15.5; 27 36.5 27 32; 6 37 6 32; 18.5 4.5 18.5 10; 32 23 28 23",
    ),
}
SIDES = {(1, 0): "right", (0, 1): "top", (-1, 0): "left", (0, -1): "bottom"}


def published(name, **track):
    (x0, y0, x1, y1), rows = PUBLISHED[name]
    boxes, entries = [], {}
    for cell, row in zip(twostage.load(name).cells, rows.split(";"), strict=True):
        x, y, a, b = map(float, row.split())
        entries[cell.name] = SIDES[np.sign(a - x), np.sign(b - y)]
        w, h = (cell.depth, cell.width) if a != x else (cell.width, cell.depth)
        boxes.append(Placement(cell.name, x - w / 2, y - h / 2, w, h))
    track = {"x": x0, "y": y0, "width": x1 - x0, "height": y1 - y0} | track
    return Layout(boxes, {"entries": entries, "track": track})


def cells(sizes, flows):
    listed = [
        {"name": "ABCDEFG"[i], **dict(zip(("width", "depth", "pickup_offset"), size, strict=False))}
        for i, size in enumerate(sizes)
    ]
    return {"kind": "cells", "cells": listed, "flows": flows}


def random_cells(count, seed):
    rng = np.random.default_rng(seed)
    sizes = [(w, d, d * rng.random() / 2) for w, d in rng.integers(1, 12, (count, 2)).tolist()]
    names = "ABCDEFG"[:count]
    return cells(sizes, [[a, b, int(rng.integers(9))] for a in names for b in names if a < b])


def solve(problem, method, runs=6, **settings):
    return twostage.solve(problem, method=method, runs=runs, workers=1, **settings)


@pytest.mark.parametrize(
    ("name", "track", "cost", "inside"),
    [
        ("das6", {}, 1601.5, 1654.3),
        ("das8", {}, 6634.5, 4669.4),
        ("das10", {"height": 36}, 17433.5, 6627.4),
        ("das12", {}, 41488.5, 12377.2),  # 38890.5 if distances were rectilinear
    ],
)
def test_the_published_layouts_have_their_checked_costs(name, track, cost, inside):
    verdict = twostage.evaluate(name, published(name, **track))
    assert verdict.legal
    assert verdict.cost == pytest.approx(cost)
    assert verdict.measures["cost_inside_cells"] == pytest.approx(inside)
    assert verdict.measures["total_cost"] == pytest.approx(cost + inside)


def test_the_published_layout_of_ten_cells_crosses_its_track():
    verdict = twostage.evaluate("das10", published("das10"))
    assert verdict.violations == ("'8' crosses the track, or does not face it",)
    assert verdict.cost == pytest.approx(16980.5)


def test_the_vehicle_takes_the_shorter_way_round():
    loop, spine = Track(0, 0, 10, 4), Track(0, 0, 10, 0)
    assert loop.distance((2, 0), (3, 4), 1e-9) == 2 + 4 + 3
    assert loop.distance((8, 0), (3, 4), 1e-9) == 2 + 4 + 7
    assert loop.distance((0, 1), (1, 0), 1e-9) == 2
    assert spine.distance((2, 0), (9, 0), 1e-9) == 7


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda d: d["details"]["track"].update(y=4), "the entry of '1' is 1 off the track"),
        (lambda d: d["details"]["entries"].update({"5": "top"}), "the entry of '5' is 4 off"),
        (lambda d: d["details"]["entries"].update({"1": "left"}), "it must be 10 x 8"),
        (lambda d: d["details"]["entries"].update({"1": "up"}), "must be one of right, top"),
        (lambda d: d["layout"][3].update(x=7), "'4' overlaps '5' by 1"),
        (lambda d: d["details"].pop("track"), "has no track"),
        (lambda d: d["layout"].pop(), "'6' is missing"),
        (lambda d: d["details"].update(method="spine"), "a spine is straight"),
    ],
)
def test_the_checker_names_each_fault(change, fault):
    data = published("das6").to_dict()
    change(data)
    assert fault in " | ".join(twostage.evaluate("das6", data).violations)


def test_an_entry_at_a_corner_must_face_the_track():
    """Both entries are on the lower right corner, but the second cell straddles the right edge."""
    track = {"x": 0, "y": 0, "width": 5, "height": 5}
    below = Layout([Placement("A", 4, -3, 2, 3)], {"entries": {"A": "top"}, "track": track})
    across = Layout([Placement("A", 4, 0, 2, 3)], {"entries": {"A": "bottom"}, "track": track})
    assert twostage.evaluate(cells([(2, 3)], []), below).legal
    assert not twostage.evaluate(cells([(2, 3)], []), across).legal


@pytest.mark.parametrize(("method", "cost"), [("closed-loop", 4), ("spine", 4), ("open-field", 8)])
def test_three_squares_by_hand(method, cost):
    """Two entries meet and the third closes the end, 2 away; centres are 2, 2 and 4 apart."""
    side = 4 if method != "open-field" else 2
    problem = cells([(side, side, 0)] * 3, [["A", "B", 1], ["B", "C", 1], ["A", "C", 1]])
    result = solve(problem, method, cold=True)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", ["closed-loop", "open-field", "spine"])
def test_the_bare_model_the_tightened_one_and_the_search_agree(shape, seed):
    problem = random_cells(3 + seed, seed)
    bare = solve(problem, shape, cold=True, cuts="symmetry" if seed else "none")
    started = solve(problem, shape, runs=12)
    assert bare.status == started.status == "optimal"
    assert started.cost == pytest.approx(bare.cost)
    assert started.lower_bound == pytest.approx(bare.cost, rel=1e-4)


@pytest.mark.parametrize("name", ["das6", "das8", "das12"])
def test_the_model_prices_a_published_layout_as_the_checker_does(name):
    """With its binaries held, the model may slide cells, so it is at most as dear."""
    layout, plant = published(name), Plant(twostage.load(name), "closed-loop")
    given = twostage.evaluate(name, layout).cost
    model = MODELS["closed-loop"](plant, Settings(), given)
    value = model.program.solve(fixed=model.start(layout)).value * plant.cost_unit
    verdict = twostage.evaluate(name, model.layout())
    assert verdict.legal
    assert verdict.cost == pytest.approx(value)
    assert value <= given * (1 + 1e-9)


def test_six_cells_in_the_open_field_reach_their_optimum_with_a_bound_below_it():
    result = solve("das6", "open-field", runs=10, gap=0.3)
    assert result.cost == pytest.approx(2556)
    assert 0.7 * 2556 <= result.lower_bound <= result.cost


@pytest.mark.parametrize(
    ("name", "method", "target"),
    [
        ("das6", "search", 1601.5),
        ("das8", "search", 6634.5),
        ("das10", "search", 14635),
        ("das12", "search", 39765),
        ("das10", "open-field-search", 15629.3),
    ],
)
def test_the_search_matches_the_best_published_costs(name, method, target):
    result = solve(name, method, runs=14 if name == "das6" else 8)
    assert result.status == "feasible"
    assert result.cost <= target


def test_the_result_does_not_depend_on_the_workers():
    one, two = (twostage.solve("das8", method="search", runs=4, workers=w) for w in (1, 2))
    assert one.layout == two.layout


def test_a_start_is_improved():
    result = solve("das12", "search", runs=1, start=published("das12"))
    assert result.history[0][1] == pytest.approx(41488.5)
    assert result.cost < 41488.5


def test_a_spine_is_straight_and_is_also_a_loop():
    result = solve(random_cells(4, 5), "spine")
    assert result.layout.details["track"]["height"] == 0
    as_loop = twostage.evaluate(result.problem, result, method="closed-loop")
    assert as_loop.legal
    assert as_loop.cost == result.cost
    assert solve(result.problem, "closed-loop", runs=1, start=result).cost <= result.cost


@pytest.mark.parametrize("method", ["closed-loop", "open-field", "spine"])
@pytest.mark.parametrize("count", [1, 3])
def test_cells_without_flows_cost_nothing(method, count):
    result = solve(cells([(2, 3)] * count, []), method, cold=True)
    assert (result.status, result.cost) == ("optimal", 0)


@pytest.mark.parametrize("scale", [1e-3, 1e4])
def test_the_units_do_not_matter(scale):
    data = twostage.load("das6").to_dict()
    for cell in data["cells"]:
        cell.update({key: cell[key] * scale for key in ("width", "depth", "pickup_offset")})
    assert solve(data, "search", runs=14).cost == pytest.approx(1601.5 * scale)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (cells([(2, 4, 3)], []), "cell 'A': pickup_offset must be at most half the depth, 2"),
        (cells([(2, math.nan)], []), "cell 'A': depth must be a finite number"),
        (cells([(2, 4)], [["A", "Z", 1]]), "unknown department 'Z'"),
        (cells([], []), "1 to 200 cells"),
    ],
)
def test_bad_input_is_named(problem, message):
    with pytest.raises(InputError, match=message):
        twostage.load(problem)


def test_a_model_that_is_too_large_is_refused_with_advice():
    many = [{"name": str(i), "width": 2, "depth": 3} for i in range(150)]
    with pytest.raises(InputError, match=r"150 cells.*--method search"):
        twostage.solve({"kind": "cells", "cells": many, "flows": []})


def test_a_result_is_saved_drawn_and_read_back(cli, tmp_path):
    solved = cli("solve", "das6", "--method", "open-field-search", "--runs", 1, "--out", "out")
    scored = cli("evaluate", "das6", "out/result.json", "--json")
    assert solved.status == scored.status == 0
    saved = twostage.load_result(tmp_path / "out")
    assert saved.problem == twostage.load("das6")
    assert json.loads(scored.out)["cost"] == saved.cost


def test_the_picture_shows_the_track_and_each_entry():
    from matplotlib.figure import Figure

    ax = twostage.plot_layout("das6", published("das6"), ax=Figure().add_subplot())
    assert [t.get_text() for t in ax.get_legend().texts] == ["track", "entry", "pick-up point"]
    entries = {(18, 5), (22, 5), (5, 5), (9, 5), (9.5, 5)}
    assert any(set(map(tuple, line.get_xydata())) == entries for line in ax.lines)

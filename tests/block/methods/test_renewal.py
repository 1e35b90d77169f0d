"""New and scrapped departments, against trying every choice."""

import json
import warnings
from itertools import permutations

import numpy as np
import pytest

import twostage
from twostage import Department, InputError, Layout, LayoutWarning, Placement, Point, Problem
from twostage._io.shipped import DATA

CELLS = [(x, y) for x in range(3) for y in range(2)]
NAMES = "abcd"


def plant(seed, scrapped):
    """A 3 x 2 floor full of unit squares, of which two go. A machine of 2 x 1 takes their room."""
    rng = np.random.default_rng(seed)
    departments = [Department(name, width=1, height=1, move_cost=100) for name in NAMES]
    departments.append(Department("new", width=2, height=1))
    pairs = permutations([*NAMES, "new", "dock"], 2)
    flows = [(*pair, int(rng.integers(1, 20))) for pair in pairs if rng.random() < 0.4]
    kept = [cell for cell in CELLS if cell not in scrapped]
    places = zip([*NAMES, "old 1", "old 2"], [*kept, *scrapped], strict=True)
    today = Layout([Placement(name, x, y, 1, 1) for name, (x, y) in places])
    return Problem((3, 2), departments, flows, points=[Point("dock", 0, 0)], unit="m"), today


def every_choice(problem, today):
    """The least cost for each number of moves. The floor is full, so all stand on the grid."""
    best = {}
    for cells in permutations(CELLS):
        (*own, (x, y), (right, top)) = cells
        if (right - x, top - y) in ((1, 0), (0, 1)):
            at = {name: (u + 0.5, v + 0.5) for name, (u, v) in zip(NAMES, own, strict=True)}
            moves = sum(at[name] != today[name].centre for name in NAMES)
            at |= {"new": ((x + right + 1) / 2, (y + top + 1) / 2), "dock": (0, 0)}
            cost = sum(w * np.abs(np.subtract(at[a], at[b])).sum() for a, b, w in problem.flows)
            best[moves] = min(best.get(moves, np.inf), cost)
    return best


def solve(problem, **settings):
    return twostage.solve(problem, **{"runs": 8, "workers": 1} | settings)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("scrapped", "fewest"), [([(0, 0), (0, 1)], 0), ([(0, 0), (2, 1)], 1)])
def test_the_least_change_and_the_best_two_moves(seed, scrapped, fewest):
    problem, today = plant(seed, scrapped)
    best, result = every_choice(problem, today), solve(problem, baseline=today, max_moves=2)
    assert min(best) == fewest and result.baseline.cost == pytest.approx(best[fewest])
    assert sum(result.baseline.layout[name] != today[name] for name in NAMES) == fewest
    assert result.cost == pytest.approx(min(cost for moves, cost in best.items() if moves <= 2))
    assert list(result.measures["moved"]) == [n for n in NAMES if result.layout[n] != today[n]]
    assert (result.measures["added"], result.measures["removed"]) == (("new",), ("old 1", "old 2"))
    assert twostage.evaluate(problem, result.layout).legal and result.today == today


def files(folder, problem, today):
    (folder / "p.json").write_text(json.dumps(problem.to_dict()))
    (folder / "today.json").write_text(json.dumps(today.to_dict()))
    return "p.json", "--baseline", "today.json", "--runs", 4, "--workers", 1, "--out", "o"


@pytest.mark.parametrize("limit", [("--max-moves", 0), ("--move-budget", 50)])
def test_a_limit_that_leaves_no_room_is_not_exceeded(cli, tmp_path, limit):
    status, out, _ = cli("solve", *files(tmp_path, *plant(0, [(0, 0), (2, 1)])), *limit)
    assert status == 1 and "The fewest found to make room: 1 move, for 100" in out
    assert "1, new" in out and "2, old 1 and old 2" in out


def test_the_report_marks_what_comes_and_goes_and_never_says_today(cli, tmp_path):
    problem, today = plant(0, [(0, 0), (2, 1)])
    money = "--period", "day", "--speed", "1km/h", "--hourly-cost", 1000
    status, out, _ = cli("solve", *files(tmp_path, problem, today), "--max-moves", 3, *money)
    page, saved = (tmp_path / "o/report.html").read_text(), twostage.load_result("o")
    assert status == 0 and saved.today == today and (tmp_path / "o/moves.png").exists()
    for text in (out, page):
        assert "Least change" in text and "Today" not in text and "today " not in text
        assert "is new" in text and "is scrapped" in text
    assert "</svg>new<" in page and "</svg>scrapped<" in page
    # A metre a day is 250 m a year, which take a quarter of an hour. One move was needed anyway.
    further = 100 * (len(saved.measures["moved"]) - 1)
    payback = further / (250 * (saved.baseline.cost - saved.cost))
    assert further and saved.measures["payback_years"] == pytest.approx(payback)


def test_the_trade_off_starts_from_the_least_change(cli, tmp_path):
    problem, today = plant(0, [(0, 0), (2, 1)])
    status, out, _ = cli("tradeoff", *files(tmp_path, problem, today), "--max-moves", 3)
    found, best = (
        json.loads((tmp_path / "o/tradeoff.json").read_text()),
        every_choice(problem, today),
    )
    assert status == 0 and "the least change" in out and "as today" not in out
    assert found["baseline_cost"] == pytest.approx(best[1])
    assert found["steps"][-1]["cost"] == pytest.approx(min(best[k] for k in (1, 2, 3)))


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_start_is_completed_and_a_baseline_serves_every_method(method):
    problem, today = plant(1, [(0, 0), (0, 1)])
    best = every_choice(problem, today)
    result = solve(problem, start=today, baseline=today, method=method)
    assert (result.baseline.cost, result.cost) == pytest.approx((best[0], min(best.values())))
    alone = solve(problem, start=today, runs=1)
    assert alone.baseline is None and alone.measures["added"] == ("new",) and alone.cost <= best[0]


def test_a_misspelt_name_is_suspected_and_a_wrong_file_refused():
    problem, today = plant(0, [(0, 0), (0, 1)])
    misspelt = Layout([*today.placements[:4], Placement("New.", 0, 0, 1, 2)])
    with pytest.warns(LayoutWarning, match="'new' is taken as new and 'New.' .* misspelt"):
        solve(problem, baseline=misspelt, max_moves=0, runs=1)
    with pytest.raises(InputError, match=r"only 2 of the 5 departments.* wrong file"):
        solve(problem, baseline=Layout(today.placements[:2]))


def test_a_machine_that_gets_a_twin_stays_the_first_of_them():
    departments = [Department(name, width=1, height=1) for name in ("a", "b", "Laser 1", "Laser 2")]
    problem = Problem((4, 1), departments, [("a", "Laser 1", 1), ("a", "Laser 2", 1)])
    today = Layout([Placement(n, x, 0, 1, 1) for n, x in (("a", 0), ("b", 2), ("Laser", 3))])
    with pytest.warns(LayoutWarning, match="'Laser' in the baseline is taken for 'Laser 1'"):
        result = solve(problem, baseline=today, max_moves=0, runs=1)
    assert (result.measures["added"], result.measures["removed"]) == (("Laser 2",), ())
    assert result.cost == pytest.approx(3 + 1)


@pytest.mark.parametrize("name", ["today.csv", "today.dxf"])
def test_on_the_guides_plant_a_machine_takes_the_place_of_the_scrapped_saw(name):
    old = twostage.load(DATA / "guide" / "plant.xlsx")
    departments = [d for d in old.departments if d.name != "Saw"]
    departments.append(Department("Shear", width=6, height=5))
    flows = [(a.replace("Saw", "Shear"), b.replace("Saw", "Shear"), w) for a, b, w in old.flows]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = old.replace(departments=departments, flows=flows)
        result = solve(problem, baseline=DATA / "guide" / name, max_moves=0, runs=1)
    assert (result.measures["moved"], result.measures["removed"]) == ((), ("Saw",))
    assert result.baseline.cost == result.cost and twostage.evaluate(problem, result.layout).legal

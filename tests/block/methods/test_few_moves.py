"""A limit on the moves from a baseline, against trying every choice."""

import dataclasses
import itertools
import math
import random

import pytest

import twostage
from twostage import Department, InputError, Layout, LayoutWarning, Placement, Problem
from twostage._io.shipped import DATA

GUIDE = DATA / "guide"


def solve(problem, baseline, runs=6, **settings):
    result = twostage.solve(problem, baseline=baseline, runs=runs, workers=1, **settings)
    assert result.layout is None or twostage.evaluate(result.problem, result).legal
    return result


def moved(result):
    """By plain comparison: all the others must be where they were to the last digit."""
    return {p.name for p in result.layout if p != result.baseline.layout[p.name]}


def cells(places, flows, floor, **more):
    """Squares of side 2 that stand at these (x, y) or (x, y, level), and their layout."""
    names = "ABCDEFGH"[: len(places)]
    departments = [
        Department(name, width=2, height=2, move_cost=1 + k % 3) for k, name in enumerate(names)
    ]
    today = [Placement(n, x, y, 2, 2, *up) for n, (x, y, *up) in zip(names, places, strict=True)]
    return Problem(floor, departments, flows, **more), Layout(today)


def random_flows(seed, names="ABCDEF"):
    rng = random.Random(seed)
    return [(a, b, rng.choice([0, 1, 2, 9])) for a, b in itertools.combinations(names, 2)]


def every_permutation(problem, today, allowed):
    """The least cost, if departments can only trade places."""
    best = math.inf
    for order in itertools.permutations(today):
        pairs = list(zip(today, order, strict=True))
        if allowed([own.name for own, other in pairs if own != other]):
            layout = Layout([dataclasses.replace(other, name=own.name) for own, other in pairs])
            if (verdict := twostage.evaluate(problem, layout)).legal:
                best = min(best, verdict.cost)
    return best


@pytest.mark.parametrize(("moves", "cost"), [(2, 31791.25), (3, 30065.98)])
def test_the_plant_without_aisles_reaches_the_best_of_every_choice(moves, cost):
    """benchmarks/few_moves.py proves these costs, with a MILP for each choice."""
    today = GUIDE / "without_aisles_today.csv"
    result = solve(GUIDE / "without_aisles.json", today, runs=30, max_moves=moves)
    assert result.cost == pytest.approx(cost, rel=1e-3)
    assert moved(result) == set(result.measures["moved"]) and len(moved(result)) == moves
    assert (result.status, result.lower_bound) == ("feasible", None)


GRID = [(x, y) for x in (0, 2, 4) for y in (0, 2)]
STOREYS = [(x, 0, level) for level in (0, 1) for x in (0, 2, 4)]
LIFT = {"levels": 2, "lifts": [{"name": "Lift", "x": 0, "y": 2, "distance": 5}]}
AISLE = {"aisle_width": 1, "blocked": [{"x": 0, "y": 2, "width": 6, "height": 1, "type": "aisle"}]}
RULES = [
    {"rule": "wall", "departments": ["A"], "side": "left"},
    {"rule": "adjoin", "departments": ["B", "D"]},
    {"rule": "near", "departments": ["C", "E"], "distance": 2},
]
FULL_FLOORS = {
    "plain": (GRID, (6, 4), {}),
    "euclidean": (GRID, (6, 4), {"metric": "euclidean"}),
    "clearance": (GRID, (6, 4), {"clearances": [("A", "F", 2)]}),
    "rules": (GRID, (6, 4), {"rules": RULES}),
    "together": (GRID, (6, 4), {"rules": [{"rule": "together", "departments": ["A", "C"]}]}),
    "outside": (
        GRID,
        (6, 4),
        {"rules": [{"rule": "outside", "departments": ["A", "B"], "region": (2, 0, 2, 4)}]},
    ),
    "levels": (STOREYS, (6, 2), LIFT),
    "aisles": ([(x, y) for x in (0, 2, 4) for y in (0, 3)], (6, 5), AISLE),
    "all at once": (STOREYS, (6, 3), LIFT | AISLE | {"rules": RULES[:1]}),
}


@pytest.mark.parametrize("case", FULL_FLOORS)
def test_on_a_full_floor_it_finds_the_best_permutation(case):
    places, floor, more = FULL_FLOORS[case]
    problem, today = cells(places, random_flows(len(case)), floor, **more)
    result = solve(problem, today, max_moves=3)
    best = every_permutation(problem, today, lambda names: len(names) <= 3)
    assert result.cost == pytest.approx(best) and best < result.baseline.cost
    assert len(moved(result)) <= 3


@pytest.mark.parametrize(("budget", "most"), [(2, None), (5, None), (7, 2)])
def test_a_budget_limits_the_sum_of_the_move_costs(budget, most):
    problem, today = cells(GRID, random_flows(1), (6, 4))
    price = {d.name: d.move_cost for d in problem.departments}

    def allowed(names):
        return sum(map(price.get, names)) <= budget and len(names) <= (most or 6)

    result = solve(problem, today, move_budget=budget, max_moves=most)
    assert result.cost == pytest.approx(every_permutation(problem, today, allowed))
    assert allowed(moved(result))
    assert result.measures["move_cost"] == sum(map(price.get, moved(result)))


def test_a_change_of_level_is_a_move():
    """B takes the same place one level down, beside A: 2 in place of 2 + 5 + 4."""
    problem, today = cells([(0, 0, 0), (2, 0, 1)], [("A", "B", 1)], (4, 2), **LIFT)
    pinned = dataclasses.replace(problem.departments[0], x=0, y=0)
    third = Department("C", width=2, height=2)
    problem = problem.replace(departments=[pinned, problem.departments[1], third])
    result = solve(problem, Layout([*today, Placement("C", 0, 0, 2, 2, 1)]), max_moves=1)
    assert (result.baseline.cost, result.cost, result.measures["moved"]) == (11, 2, ("B",))


def test_aisles_stay_open_and_each_alternative_moves_other_departments():
    result = solve(GUIDE / "plant.xlsx", GUIDE / "today.csv", max_moves=2, alternatives=2)
    assert result.cost < 0.95 * result.baseline.cost
    choices = [moved(dataclasses.replace(result, layout=x)) for x, _ in result.alternatives]
    assert choices[0] != choices[1] and max(map(len, choices)) == 2


def test_sixty_departments_on_a_full_floor_give_a_saving():
    """Six bays of ten unequal departments, where only neighbours can trade places."""
    rng, departments, today = random.Random(0), [], []
    for bay in range(6):
        cuts = [0, *sorted(10 * k + rng.uniform(-3, 3) for k in range(1, 10)), 100]
        for low, high in itertools.pairwise(cuts):
            today.append(Placement(f"{bay}-{low:.0f}", low, 10 * bay, high - low, 10))
            departments.append(Department(today[-1].name, 10 * (high - low), max_aspect=3))
    flows = [(*rng.sample([p.name for p in today], 2), rng.randint(1, 9)) for _ in range(150)]
    result = solve(Problem((100, 60), departments, flows), Layout(today), runs=2, max_moves=4)
    assert result.cost < 0.995 * result.baseline.cost and len(moved(result)) <= 4


def test_the_result_depends_on_the_seed_alone():
    arguments = GUIDE / "without_aisles.json", GUIDE / "without_aisles_today.csv"
    one = solve(*arguments, runs=4, max_moves=4)
    two = twostage.solve(arguments[0], baseline=arguments[1], runs=4, max_moves=4, workers=2)
    assert one.layout == two.layout


def test_without_a_move_the_baseline_is_the_only_layout():
    problem, today = cells(GRID, random_flows(1), (6, 4))
    for limit in ({"max_moves": 0}, {"move_budget": 0.5}):
        result = solve(problem, today, **limit)
        assert (result.layout, result.status) == (today, "optimal")
    result = solve(problem, today, max_moves=1)
    assert (result.layout, result.status) == (today, "feasible")
    assert "No moves were found" in result.message


def test_the_faults_of_a_baseline_take_moves_to_mend():
    places = [(0, 0), (1.9, 0), (6, 0), (7.9, 0)]
    problem, today = cells(places, [("A", "D", 1)], (12, 2))
    with pytest.warns(LayoutWarning, match="'A' overlaps 'B' by 0.1; 'C' overlaps 'D'"):
        few, enough = (solve(problem, today, max_moves=k) for k in (1, 2))
    assert few.status == "not_found" and "'C' overlaps 'D'" in few.message
    assert enough.cost == pytest.approx(2) and len(moved(enough)) == 2


def test_a_fixed_department_that_stands_elsewhere_uses_up_a_move():
    problem, today = cells([(0, 0), (4, 0), (8, 0)], [("A", "C", 1)], (12, 2))
    pinned = dataclasses.replace(problem.departments[0], x=2, y=0)
    problem = problem.replace(departments=[pinned, *problem.departments[1:]])
    with pytest.warns(LayoutWarning, match="but fixed at"):
        one, two = (solve(problem, today, max_moves=k) for k in (1, 2))
    assert (one.cost, one.status, moved(one)) == (6, "optimal", {"A"})
    assert "besides putting the fixed" in one.message and "mend" not in one.message
    assert two.cost == pytest.approx(2) and moved(two) == {"A", "C"}


def test_a_move_that_saves_next_to_nothing_is_not_made():
    dock = {"points": [{"name": "Dock", "x": 0, "y": 1}]}
    flows = [("A", "Dock", 1000), ("B", "Dock", 0.1)]
    problem, today = cells([(6, 0), (3, 0)], flows, (12, 2), **dock)
    third = Department("C", width=2, height=2)
    problem = problem.replace(departments=[*problem.departments, third])
    result = solve(problem, Layout([*today, Placement("C", 10, 0, 2, 2)]), max_moves=2)
    assert moved(result) == {"A"} and result.cost == pytest.approx(1000.4)


def test_a_start_beyond_the_limit_is_not_returned():
    problem, today = cells(GRID, random_flows(1), (6, 4))
    start = solve(problem, today, max_moves=5)
    with pytest.warns(LayoutWarning, match="start layout is not legal: it moves . of the"):
        result = solve(problem, today, max_moves=2, start=start)
    assert len(moved(result)) == 2 and result.cost > start.cost


def test_a_department_without_a_move_cost_stays():
    problem, today = cells(GRID, [("A", "F", 1)], (6, 4))
    unpriced = [dataclasses.replace(d, move_cost=None) for d in problem.departments]
    with pytest.raises(InputError, match="--move-budget needs move costs"):
        solve(problem.replace(departments=unpriced), today, move_budget=9)
    problem = problem.replace(departments=[unpriced[0], *problem.departments[1:]])
    with pytest.warns(LayoutWarning, match="these stay where they are: 'A'"):
        result = solve(problem, today, move_budget=99)
    assert result.cost == pytest.approx(2) and "A" not in moved(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "milp"}, "milp cannot honour a limit on moves"),
        ({"method": "two-stage"}, "two-stage cannot honour a limit on moves"),
        ({"baseline": None}, "--max-moves needs today's layout"),
        ({"max_moves": -1}, "max_moves must be at least 0"),
        ({"move_budget": "lots"}, "move_budget must be a number"),
    ],
)
def test_what_cannot_be_honoured_is_refused(settings, words):
    problem, today = cells(GRID, random_flows(1), (6, 4))
    with pytest.raises(InputError, match=words):
        twostage.solve(problem, **{"baseline": today, "max_moves": 2} | settings)

"""The grid kind, against the paper's cases and against enumeration."""

from itertools import combinations, product

import numpy as np
import pytest

import twostage
from twostage import InputError, Layout, Placement

METHODS = ("max-adjacency", "min-reciprocal")


def grid(width, height, sizes, flows):
    return {
        "kind": "grid",
        "grid": {"width": width, "height": height},
        "departments": [
            {"name": str(i), "width": w, "height": h} for i, (w, h) in enumerate(sizes)
        ],
        "flows": [[str(i), str(j), weight] for (i, j), weight in flows.items()],
    }


def contact_sets(width, height, sizes):
    """The pairs in contact, for every packing, from sets of cells."""
    found = set()

    def extend(placed):
        if len(placed) == len(sizes):
            pairs = combinations(range(len(sizes)), 2)
            found.add(frozenset((i, j) for i, j in pairs if touch(placed[i], placed[j])))
            return
        size, taken = sizes[len(placed)], set().union(*placed)
        for w, h in {size, size[::-1]}:
            for x, y in product(range(width - w + 1), range(height - h + 1)):
                if not (cells := set(product(range(x, x + w), range(y, y + h)))) & taken:
                    extend([*placed, cells])

    def touch(a, b):
        return any(abs(p[0] - q[0]) + abs(p[1] - q[1]) == 1 for p in a for q in b)

    extend([])
    return found


def random_case(seed):
    """Random cuts of a small grid, with a third of the flows zero."""
    rng = np.random.default_rng(seed)
    width, height = rng.integers(3, 5, 2).tolist()
    sizes = [(width, height)]
    for _ in range(rng.integers(2, 5)):
        sizes.sort(key=np.prod)
        short, long = sorted(sizes.pop())
        cut = int(rng.integers(1, long))
        sizes += [(short, cut), (short, long - cut)]
    pairs = combinations(range(len(sizes)), 2)
    return width, height, sizes, {pair: max(int(rng.integers(-3, 9)), 0) for pair in pairs}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(
    ("case", "values"),
    [(1, (7, 1 / 4 + 1 / 3)), (2, (9, 0.45)), (3, (24.86, 1.37744)), (4, (55, 0.7))],
)
def test_the_cases_of_the_paper(case, values, solver):
    for method, value in zip(METHODS, values, strict=True):
        result = twostage.solve(f"houshyar_case{case}", method=method, solver=solver, time_limit=99)
        assert (result.status, result.cost) == ("optimal", pytest.approx(value, rel=1e-5))


@pytest.mark.parametrize("seed", range(8))
def test_random_grids_against_enumeration(seed):
    width, height, sizes, flows = random_case(seed)
    options = contact_sets(width, height, sizes)
    no_flow = 2 * sum(1 / weight for weight in flows.values() if weight) or 1
    most = max(sum(flows[pair] for pair in pairs) for pairs in options)
    least = min(sum(1 / flows[p] if flows[p] else no_flow for p in pairs) for pairs in options)
    settings = {"cold": True, "time_limit": 99} | ({"cuts": "none"} if seed % 4 == 0 else {})
    for method, value in zip(METHODS, (most, least), strict=True):
        result = twostage.solve(grid(width, height, sizes, flows), method=method, **settings)
        assert (result.status, result.cost) == ("optimal", pytest.approx(value))


@pytest.mark.parametrize("seed", range(3))
def test_spare_cells_against_enumeration(seed):
    width, height, sizes, flows = random_case(seed)
    sizes = sorted(sizes, key=np.prod)[1:]
    flows = {pair: weight for pair, weight in flows.items() if pair[1] < len(sizes)}
    most = max(sum(map(flows.get, pairs)) for pairs in contact_sets(width, height, sizes))
    problem = grid(width, height, sizes, flows)
    result = twostage.solve(problem, time_limit=99)
    assert (result.status, result.cost, result.upper_bound) == (
        "optimal",
        most,
        pytest.approx(most, rel=1e-5),
    )
    with pytest.raises(InputError, match="needs a full grid"):
        twostage.solve(problem, method="min-reciprocal")


def test_the_objectives_can_disagree():
    """With equal flows, one wants the most contacts and the other the fewest."""
    sizes = [(1, 3), (1, 1), (1, 2), (1, 2), (2, 2)]
    problem = grid(3, 4, sizes, dict.fromkeys(combinations(range(5), 2), 1))
    assert [twostage.solve(problem, method=m, time_limit=99).cost for m in METHODS] == [8, 6]


def test_equal_departments_on_an_oblong_grid():
    """Six squares have 2ab - a - b = 7 contacts, whatever their size; a ring of flows fits."""
    flows = dict.fromkeys(combinations(range(6), 2), 1) | {(i, i + 1): 10 for i in range(5)}
    problem = grid(300, 200, [(100, 100)] * 6, flows | {(0, 5): 10})
    costs = [twostage.solve(problem, method=m, time_limit=99).cost for m in METHODS]
    assert costs == pytest.approx([6 * 10 + 1, 6 / 10 + 1])


def test_an_impossible_packing_is_proven():
    result = twostage.solve(grid(3, 3, [(2, 2), (2, 2), (1, 1)], {(0, 1): 1}), time_limit=99)
    assert (result.status, result.upper_bound) == ("infeasible", None)


def test_one_department():
    assert twostage.solve(grid(2, 3, [(3, 2)], {}), time_limit=120).status == "optimal"


def test_the_checker_counts_walls_but_not_corners_and_names_faults():
    problem = grid(2, 2, [(1, 1)] * 3, {(0, 1): 5, (0, 2): 7, (1, 2): 2})
    a, b, c = (Placement(str(i), x, y, 1, 1) for i, (x, y) in enumerate([(0, 0), (1, 0), (1, 1)]))
    assert twostage.evaluate(problem, Layout([a, b, c])).cost == 5 + 2
    faults = twostage.evaluate(problem, Layout([a, b, Placement("2", 0.5, 0, 2, 1)])).violations
    for words in ("is 2 x 1, not 1 x 1", "off the grid lines", "leaves the floor", "overlaps"):
        assert any(words in fault for fault in faults)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (grid(2, 2, [(3, 1)], {}), "'0' is 3 x 1 and does not fit"),
        (grid(2, 2, [(2, 2), (1, 1)], {}), "take 5 cells"),
        (grid(2, 2, [(1.5, 1)], {}), "'0': width must be a whole number, not 1.5"),
        (grid(2, 2, [(1, 1)], {(0, 3): 1}), "unknown department '3'"),
        (grid(200, 200, [(7, 9)] * 20, {}), "use larger cells"),
    ],
)
def test_bad_input_is_named(problem, words):
    with pytest.raises(InputError, match=words):
        twostage.solve(problem)


def test_solve_evaluate_and_plot_on_the_command_line(cli):
    assert cli("solve", "houshyar_case3", "--method", "min-reciprocal", "--out", "a").status == 0
    status, out, _ = cli("evaluate", "houshyar_case3", "a/result.json")
    assert (status, "1.377" in out) == (0, True)
    assert cli("plot", "a/result.json").status == 0


@pytest.mark.filterwarnings("error::twostage.LayoutWarning")
@pytest.mark.parametrize("seed", range(8))
def test_flows_over_eight_orders_of_magnitude_against_enumeration(seed):
    width, height, sizes, flows = random_case(seed)
    flows = dict(
        zip(
            flows,
            np.random.default_rng(seed).permutation(np.logspace(0, 8, len(flows))).tolist(),
            strict=True,
        )
    )
    options = contact_sets(width, height, sizes)
    most = max(sum(flows[pair] for pair in pairs) for pairs in options)
    least = min(sum(1 / flows[pair] for pair in pairs) for pairs in options)
    problem = grid(width, height, sizes, flows)
    high, low = (twostage.solve(problem, method=m, cold=True, runs=9) for m in METHODS)
    assert high.status == low.status == "optimal"
    assert (high.cost / most, low.cost / least) == pytest.approx((1, 1), rel=1e-5)
    assert high.upper_bound >= most * (1 - 1e-12)
    assert low.lower_bound <= least * (1 + 1e-12)

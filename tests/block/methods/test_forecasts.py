"""Forecasts and their regret, by hand.

Three unit squares stand in a row with a dock at its left end, so they are 0.5, 1.5 and 2.5 from it.
"""

import json

import pytest

import twostage
from twostage import Department, InputError, Layout, LayoutWarning, Placement, Point, Problem

FORECASTS = [
    {"name": "Plan", "weight": 3, "flows": [["dock", "a", 10], ["dock", "b", 4]]},
    {"name": "Boom", "flows": [["c", "dock", 20], ["dock", "b", 4]]},
]
SQUARES = [Department(name, width=1, height=1) for name in "abc"]
PROBLEM = Problem((3, 1), SQUARES, forecasts=FORECASTS, points=[Point("dock", 0, 0.5)])


def row(order):
    return Layout([Placement(name, x, 0, 1, 1) for x, name in enumerate(order)])


def test_the_cost_is_the_weighted_mean():
    verdict = twostage.evaluate(PROBLEM, row("abc"))
    assert [dict(own) for own in verdict.measures["forecasts"]] == [
        {"name": "Plan", "cost": 5 + 6},
        {"name": "Boom", "cost": 50 + 6},
    ]
    assert verdict.cost == (3 * 11 + 56) / 4


def test_one_layout_serves_all_and_the_regret_is_against_the_best_for_each(tmp_path):
    """The mean flows are 7.5 to a, 5 to c and 4 to b."""
    result = twostage.solve(PROBLEM, runs=6, workers=1, regret=True)
    plan, boom = result.measures["forecasts"]
    assert (plan["cost"], plan["best"]) == pytest.approx((5 + 10, 5 + 6))
    assert (boom["cost"], boom["best"]) == pytest.approx((30 + 10, 10 + 6))
    twostage.save(result, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "24 (150.0%)" in page and "--regret</" in page.replace(" --runs 6 --workers 1", "")
    assert twostage.load_result(tmp_path).problem == PROBLEM


def test_the_regret_keeps_the_limit_on_moves():
    """From b a c, Boom's best order c b a takes three moves. Of two, c a b is best."""
    result = twostage.solve(
        PROBLEM, runs=8, workers=1, regret=True, baseline=row("bac"), max_moves=2
    )
    assert result.measures["forecasts"][1]["best"] == pytest.approx(10 + 10)


def test_other_methods_take_the_mean_and_say_that_they_find_no_regret():
    with pytest.warns(LayoutWarning, match="ignoring regret"):
        result = twostage.solve(PROBLEM, method="milp", regret=True, workers=1, runs=1)
    assert result.cost == pytest.approx((3 * 15 + 40) / 4)
    assert "best" not in result.measures["forecasts"][0]


def test_the_file_has_forecasts_in_place_of_flows():
    data = json.loads(json.dumps(PROBLEM.to_dict()))
    assert "flows" not in data and Problem.from_dict(data) == PROBLEM
    assert PROBLEM.replace(floor=(4, 1)).forecasts == PROBLEM.forecasts
    assert not PROBLEM.replace(flows=[("a", "b", 1)]).forecasts
    assert PROBLEM.replace(forecasts=FORECASTS[1:]).flows == (("c", "dock", 20), ("dock", "b", 4))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flows": [["a", "b", 1]]}, "either flows or forecasts"),
        ({"forecasts": FORECASTS[:1] * 2}, "'Plan' is used by 2 forecasts"),
        ({"forecasts": [{"name": "X", "flows": [["a", "e", 1]]}]}, "forecast 'X': .*unknown"),
        ({"forecasts": [{"name": "X", "flows": [], "weight": 0}]}, "weight must be above zero"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        Problem.from_dict(PROBLEM.to_dict() | changes)

"""A measured baseline, and the hours and money of a change."""

import logging

import pytest

import twostage
from twostage import Department, InputError, Layout, LayoutWarning, Placement, Problem
from twostage._api.solve import prepare
from twostage._core.settings import Settings

MEASURED = Layout(
    [
        Placement("Assembly", 15, 0, 25, 8),
        Placement("Press", 14, 20, 6.2, 2),
        Placement("Paint", 0.1, 0, 10, 8),
    ]
)


def test_wrong_sizes_beyond_the_limit_are_refused_with_the_offer(hall):
    with pytest.raises(InputError, match=r"'Assembly', 'Press', 'Paint'.*Add --as-measured"):
        twostage.solve(hall, baseline=MEASURED, max_moves=1)
    with pytest.warns(LayoutWarning, match="Add --as-measured"):
        prepare(hall, Settings(), baseline=MEASURED)


def test_as_measured_changes_only_what_differs_and_says_so(hall, caplog):
    with caplog.at_level(logging.INFO, "twostage"):
        result = twostage.solve(hall, baseline=MEASURED, max_moves=0, as_measured=True)
    assert result.layout == MEASURED
    assert list(result.problem.departments) == [
        Department("Assembly", 200, max_aspect=25 / 8, min_side=8),
        Department("Press", width=6.2, height=2, rotate=False),
        Department("Paint", width=10, height=8, x=0.1, y=0),
    ]
    for words in ("area 240 becomes 200", "min side 10 becomes 8", "'Paint': x 0 becomes 0.1"):
        assert words in caplog.text and words in result.problem.notes


def test_as_measured_names_the_overlap_that_remains(hall):
    today = Layout([Placement("Press", 15, 7.5, 6, 2), MEASURED["Assembly"], MEASURED["Paint"]])
    with pytest.warns(LayoutWarning, match=r"not legal: 'Press' overlaps 'Assembly' by 0.5$"):
        prepare(hall, Settings(as_measured=True), baseline=today)


FIGURES = {
    "period": "week",
    "periods_a_year": 50,
    "speed": "1 m/s",
    "handling_time": "1.5min",
    "hourly_cost": 40,
    "vehicle_hours": 500,
}


def store(unit="m"):
    """720 trips to the dock, which one move shortens from 55 to 5."""
    departments = [Department("Store", width=10, height=10, move_cost=10_000)]
    departments.append(Department("Office", width=10, height=10))
    dock = {"name": "Dock", "x": 0, "y": 5}
    problem = Problem((60, 10), departments, [("Dock", "Store", 720)], points=[dock], unit=unit)
    return problem, Layout([Placement("Store", 50, 0, 10, 10), Placement("Office", 30, 0, 10, 10)])


def test_a_year_by_hand():
    """36,000 trips of 55 m are 1,980 km and 550 h; their handling takes 900 h."""
    problem, today = store()
    found = twostage.solve(problem, baseline=today, max_moves=1, runs=1, workers=1, **FIGURES)
    names = ["trips", "kilometres", "driving_hours", "handling_hours", "hours", "vehicles", "money"]
    before, after = ([found.measures[key][n] for n in names] for key in ("baseline_year", "year"))
    assert before == pytest.approx([36_000, 1980, 550, 900, 1450, 2.9, 58_000])
    assert after == pytest.approx([36_000, 180, 50, 900, 950, 1.9, 38_000])
    assert found.measures["payback_years"] == pytest.approx(0.5)


def test_feet_and_miles_an_hour():
    problem, today = store(None)
    figures = {"unit": "ft", "period": "year", "speed": "3mph"}
    year = twostage.solve(problem, baseline=today, max_moves=0, **figures).measures["year"]
    assert year == pytest.approx({"trips": 720, "kilometres": 12.07008, "driving_hours": 2.5})


@pytest.mark.parametrize(
    ("unit", "figures", "words"),
    [
        (None, {"period": "week"}, "--unit m or --unit ft"),
        ("m", {"unit": "ft"}, "contradicts the problem, which is in m"),
        ("m", {"period": "shift"}, "needs --periods-a-year"),
        ("m", {"period": "week", "hourly_cost": 40}, "--hourly-cost needs --speed"),
        ("m", FIGURES | {"handling_time": None}, "--vehicle-hours needs --handling-time"),
        ("m", FIGURES | {"speed": 6}, "a number with its unit"),
        ("m", FIGURES | {"speed": "0km/h"}, "above zero"),
        ("m", FIGURES | {"handling_time": "2 weeks"}, "a number with its unit"),
    ],
)
def test_figures_that_say_too_little_are_refused(unit, figures, words):
    with pytest.raises(InputError, match=words):
        twostage.solve(store(unit)[0], **figures)


def test_other_kinds_refuse_a_limit_on_moves():
    with pytest.raises(InputError, match="--max-moves applies to block layouts"):
        twostage.solve(twostage.generate_process(4), max_moves=2)

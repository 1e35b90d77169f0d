"""Settings for a running plant, given to the commands that report only costs."""

import pytest

import twostage
from twostage import InputError, LayoutWarning
from twostage._app.sweep.experiment import read_experiment


def test_compare_warns_of_hours_and_money():
    with pytest.warns(LayoutWarning, match="ignoring period, speed: compare reports no") as seen:
        found = twostage.compare("o7", "two-stage", runs=1, workers=1, period="day", speed="5km/h")
    assert len(seen) == 1
    assert not found["two-stage"].settings.get("period")


def test_a_sweep_warns_once_of_hours_and_money():
    sweep = {"problem": "o7", "settings": {"period": "day"}, "vary": {"hourly_cost": [40, 50]}}
    with pytest.warns(LayoutWarning, match="ignoring period, hourly_cost: sweep reports") as seen:
        cases = read_experiment(sweep).cases
    assert len(seen) == 1
    assert [case.request.settings.hourly_cost for case in cases] == [None, None]


def test_a_sweep_refuses_a_setting_on_moves_in_any_row():
    with pytest.raises(InputError, match="--as-measured needs today's layout"):
        read_experiment({"problem": "o7", "vary": {"as_measured": [False, True]}})

"""The report's command to repeat a solve: it runs, and gives each setting its value again."""

import dataclasses
import html
import re
import shlex
from pathlib import Path

import pytest

import twostage
from twostage import Problem, Rule
from twostage._core.settings import Settings

WORTH = {
    "unit": "m",
    "period": "week",
    "periods_a_year": 48,
    "working_hours": 37.5,
    "empty_runs": True,
    "speed": "6 km/h",
    "handling_time": "90s",
    "hourly_cost": 55,
    "vehicle_hours": 1800,
    "currency": "$",
}
GROUPS = {
    "run": {"seed": 3, "max_aspect": 2.5, "alternatives": 2, "without": ["mosaic", "improve"]},
    "rules": {"rule_costs": True, "time_limit": 60, "snap": 0.5},
    "forecasts": {"regret": True},
    "moves": {"max_moves": 1, "move_budget": 5, "as_measured": True} | WORTH,
    "stages": {
        "method": "two-stage",
        "first": "modcoar",
        "optimizer": "slsqp",
        "form": "sdp",
        "repair": False,
        "screen": False,
        "alpha": (1, 2),
        "k": 30,
        "grid": (1, 2),
        "epsilon": 0.2,
        "inflate": True,
        "phi": "each",
        "occupied": "ignore",
        "shuffle": False,
        "solver": "scs",
    },
    "ranges": {"method": "two-stage", "second": "bpl", "ranges": "search"},
    "floor": {"method": "two-stage", "first": "nlt", "floor_range": (1, 1.5)},
    "exact": {"method": "milp", "gap": 1e-3, "cold": True, "cuts": [], "write_model": "a b.lp"},
    "printed": {"formulation": "printed", "method": "milp-lt", "cuts": ["vi1"], "gap": 0.9},
}
COMMON = {"runs": 2, "workers": 1}


def test_the_groups_hold_every_setting():
    named = {name for group in (*GROUPS.values(), COMMON) for name in group}
    assert named == {field.name for field in dataclasses.fields(Settings)}


@pytest.mark.parametrize("group", GROUPS)
def test_the_command_repeats_the_settings(cli, group):
    settings, given = GROUPS[group] | COMMON, {}
    rooms = [{"name": name, "area": 4, "max_aspect": 2, "move_cost": 2} for name in "abc"]
    problem = Problem((8, 6), rooms, [("a", "b", 3), ("b", "c", 1)])
    if group == "rules":
        problem = problem.replace(rules=[Rule("wall", ["a"])])
    if group == "forecasts":
        forecasts = [{"name": pair, "flows": [(*pair, 3)]} for pair in ("ab", "bc")]
        problem = Problem((8, 6), rooms, forecasts=forecasts)
    if group == "printed":
        problem = twostage.generate_process(2, seed=1)
    if group == "moves":
        twostage.save(baseline := twostage.solve(problem, **COMMON), "today")
        given = {"baseline": baseline}
    first = twostage.solve(problem, **settings, **given)
    twostage.save(first, ".")
    (command,) = re.findall(r"twostage (solve result\.json[^<]*)", Path("report.html").read_text())
    words = shlex.split(html.unescape(command).replace("LAYOUT", "today"))
    printed = cli(*words, "--out", "again")
    assert (printed.status, "ignoring" in printed.err) == (0, False)
    again = twostage.load_result("again")
    assert dict(again.settings) == {"method": first.method, **first.settings}
    assert again.settings.keys() >= settings.keys()
    assert again.cost == pytest.approx(first.cost)

"""The trade-off command, and a proposal on the terminal."""

import json
from pathlib import Path

import pytest

from twostage import Department, Layout, Placement, Problem

BRIEF = ("--runs", 2, "--workers", 1)
FIGURES = ("--period", "year", "--speed", "1km/h", "--handling-time", "1min", "--hourly-cost", 30)


@pytest.fixture
def row(cli):
    """Three stores at 35, 45 and 55 from the dock. Each move takes the busiest left up to it."""
    prices = {"A": 900, "B": 100, "C": 200}
    departments = [Department(n, width=10, height=10, move_cost=c) for n, c in prices.items()]
    flows = [("Dock", "A", 3000), ("Dock", "B", 1000), ("Dock", "C", 200)]
    dock = {"name": "Dock", "x": 0, "y": 5}
    problem = Problem((60, 10), departments, flows, points=[dock], unit="m")
    today = Layout([Placement(name, 30 + 10 * k, 0, 10, 10) for k, name in enumerate("ABC")])
    Path("row.json").write_text(json.dumps(problem.to_dict()))
    Path("today.json").write_text(json.dumps(today.to_dict()))
    return "row.json", "--baseline", "today.json", *BRIEF, "--out", "out"


def test_the_saving_against_the_number_of_moves(cli, row):
    status, out, _ = cli("tradeoff", *row, "--max-moves", 2, *FIGURES)
    steps = json.loads(Path("out/tradeoff.json").read_text())["steps"]
    assert status == 0 and [step["moved"] for step in steps] == [["A"], ["A", "B"]]
    assert [step["saving"] for step in steps] == pytest.approx([90_000, 120_000])
    assert " ".join(out.splitlines()[2].split()) == "1 1 900 71 km a year 55.9% 2,700 4.0 months A"
    page = Path("out/tradeoff.html").read_text(encoding="utf-8")
    assert page.count('class="lines move"') == 2 and "Payback = " in page
    assert "2 moves for 1,000" in Path("out/tradeoff.svg").read_text(encoding="utf-8")
    assert cli("evaluate", Path("out", steps[1]["result"])).status == 0


def test_the_saving_against_their_cost_lists_each_choice_once(cli, row):
    found = json.loads(cli("tradeoff", *row, "--move-budget", 900, "--steps", 3, "--json").out)
    assert found["against"] == "cost"
    assert [(s["moved"], s["move_cost"]) for s in found["steps"]] == [
        (["B", "C"], 300),
        (["A"], 900),
    ]


def test_the_terminal_gives_the_managers_figures(cli, row):
    """Of 161 hours of driving and 70 of handling, 90 are saved: 56% of the one, 39% of both."""
    status, out, _ = cli("solve", *row, "--max-moves", 1, *FIGURES, "--currency", "$")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and Path("out/moves.png").is_file()
    for line in (
        "A moves 30 m 10 x 10 at (30, 0) 10 x 10 at (0, 0) $900",
        "Kilometres 161 71 90 55.9%",
        "Hours in all 231 141 90 39.0%",
        "Money ($) 6,930 4,230 2,700 39.0%",
        "Travel: 71 km a year, baseline 161 km a year",
        "Payback: 4.0 months",
    ):
        assert line in lines


@pytest.mark.parametrize(
    ("words", "reason"),
    [(["--steps", 0], "--steps must be at least 1"), (["--speed", "5km/h"], "needs --period")],
)
def test_bad_input_leaves_no_folder(cli, row, words, reason):
    status, _, err = cli("tradeoff", *row, *words)
    assert status == 2 and reason in err and not Path("out").exists()

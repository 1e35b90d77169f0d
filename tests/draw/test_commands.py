"""``twostage evaluate`` and ``twostage plot``."""

import dataclasses
import json
from pathlib import Path

import pytest

from twostage import Layout, Placement, Problem, Result
from twostage._api.save import save_json

TODAY = "name,x,y,width,height\nAssembly,20,0,20,12\nPress,{},2,6,2\nPaint,0,0,10,8\n"


@pytest.fixture
def files(cli, hall_data, hall_result):
    Path("hall.json").write_text(json.dumps(hall_data))
    Path("today.csv").write_text(TODAY.format(14))
    Path("close.csv").write_text(TODAY.format(12))
    Path("short.json").write_text('[{"name": "Press", "x": 0, "y": 0, "width": 6, "height": 2}]')
    save_json(hall_result, "out")
    save_json(Result(problem=hall_result.problem, status="not_found"), "none")


@pytest.mark.parametrize(
    "words",
    ["hall.json today.csv", "hall.json out/result.json", "hall.json out", "out", "out/result.json"],
)
def test_evaluate_scores_a_legal_layout(cli, files, words):
    status, out, _ = cli("evaluate", *words.split())
    lines = [line.split() for line in out.splitlines()]
    assert status == 0
    assert lines[:2] == [["cost:", "2600"], ["legal:", "yes"]]
    assert lines[2][:2] == ["adjacency:", "100.0%"]
    assert lines[-2] == ["Assembly", "Dock", "120", "11.00", "1,320", "50.8%", "yes"]


def test_evaluate_lists_violations(cli, files):
    status, out, _ = cli("evaluate", "hall.json", "close.csv")
    assert status == 1
    assert "- 'Press' is 2 from 'Paint', below the clearance 4" in out
    status, out, _ = cli("evaluate", "hall.json", "short.json", "--json")
    verdict = json.loads(out)
    assert (status, verdict["legal"], verdict["cost"]) == (1, False, None)
    assert len(verdict["violations"]) == 2


def test_evaluate_takes_a_problem_in_several_files(cli):
    Path("areas.csv").write_text("department,area\nA,2\nB,2\n")
    Path("flows.csv").write_text("from,to,flow\nA,B,5\n")
    Path("plan.csv").write_text("name,x,y,width,height\nA,0,0,1,2\nB,1,0,1,2\n")
    status, out, _ = cli(
        "evaluate", "areas.csv", "flows.csv", "plan.csv", "--floor", "2x2", "--json"
    )
    assert status == 0
    assert json.loads(out)["flows"] == [
        {"source": "A", "target": "B", "weight": 5, "distance": 1, "adjacent": True, "cost": 5}
    ]


def test_evaluate_takes_an_alternative(cli, files):
    assert json.loads(cli("evaluate", "out", "--alternative", 2, "--json").out)["cost"] == 2680


def test_a_result_cannot_loosen_the_problem_it_is_held_to(cli):
    strict = Problem((4, 4), [{"name": "A", "area": 4, "max_aspect": 2}])
    Path("strict.json").write_text(json.dumps(strict.to_dict()))
    loose = Result(
        problem=strict.replace(max_aspect=4),
        status="feasible",
        layout=Layout([Placement("A", 0, 0, 4, 1)]),
        cost=0,
        settings={"max_aspect": 4},
    )
    save_json(loose, "out")
    status, _, err = cli("evaluate", "strict.json", "out")
    assert status == 1
    assert "solved with --max-aspect 4" in err
    assert cli("evaluate", "strict.json", "out", "--max-aspect", 4).status == 0
    assert cli("evaluate", "out").status == 0


def test_names_cannot_steer_the_terminal(cli, awkward):
    save_json(awkward, "out")
    out = cli("evaluate", "out").out
    assert "escape\\x1b[31m" in out
    assert "two\\nlines" in out
    assert "\x1b" not in out


@pytest.mark.parametrize("command", ["evaluate", "plot"])
@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("o7", "give a PROBLEM and a LAYOUT"),
        ("hall.json", "not a result file"),
        ("hall.json absent.csv", "absent.csv"),
        ("none", "not_found"),
        ("out --alternative 3", "no alternative 3: the result holds 2"),
        ("hall.json today.csv --alternative 1", "needs a result"),
        ("out --max-aspect 0.5", "max_aspect must be at least 1"),
        ("out --method milp-r", "milp-r"),
    ],
)
def test_bad_input_is_named(cli, files, command, words, complaint):
    status, out, err = cli(command, *words.split())
    assert (status, out) == (2, "")
    assert complaint in err
    assert not Path("results").exists()


def test_plot_redraws_beside_the_result_and_keeps_the_data(cli, files):
    saved = Path("out/result.json").read_bytes()
    Path("out/layout.csv").write_text("edited")
    status, out, _ = cli("plot", "out")
    assert status == 0
    assert {Path("out/circles.png"), Path("out/report.html")} <= set(map(Path, out.split()))
    assert Path("out/result.json").read_bytes() == saved
    assert Path("out/layout.csv").read_text() == "edited"


def test_plot_puts_an_alternative_in_a_new_folder(cli, files):
    assert cli("plot", "out", "--alternative", 2).status == 0
    assert "Press,14.0,1.0,6.0,2.0" in Path("results/hall/layout.csv").read_text()
    assert not Path("out/layout.png").exists()


def test_plot_draws_an_illegal_layout_but_not_half_of_one(cli, files):
    status, _, err = cli("plot", "hall.json", "close.csv", "--out", "close.svg")
    assert status == 1
    assert "below the clearance" in err
    assert "hall: cost 2,760" in Path("close.svg").read_text()
    assert cli("plot", "hall.json", "short.json").status == 2
    assert "name a folder" in cli("plot", "out", "--out", "plan.jpg").err


def test_plot_does_not_trust_a_stored_cost(cli, hall_result):
    save_json(dataclasses.replace(hall_result, cost=1), "out")
    cli("plot", "out", "--out", "plan.svg")
    assert "hall: cost 2,600" in Path("plan.svg").read_text()


def test_the_commands_serve_another_kind(cli):
    """In the row A, B, C the score counts A's flow with B, but not that with C."""
    tiles = [{"name": name, "width": 1, "height": 1} for name in "ABC"]
    flows = [["A", "B", 5], ["A", "C", 3]]
    grid = {"kind": "grid", "grid": {"width": 3, "height": 1}, "departments": tiles, "flows": flows}
    Path("grid.json").write_text(json.dumps(grid))
    Path("row.csv").write_text("name,x,y,width,height\nA,0,0,1,1\nB,1,0,1,1\nC,2,0,1,1\n")
    assert json.loads(cli("evaluate", "grid.json", "row.csv", "--json").out)["cost"] == 5
    assert cli("plot", "grid.json", "row.csv", "--out", "out").status == 0
    assert "score 5" in Path("out/layout.svg").read_text()
    assert '<img src="data:image/svg+xml' in Path("out/report.html").read_text(encoding="utf-8")

"""Rules that conflict in a way that only a search shows, and what each rule costs."""

import json
from functools import partial

import pytest

import twostage
from twostage import Layout, LayoutWarning, Problem, Rule
from twostage._app.cli import main
from twostage._block.methods.diagnosis import diagnose
from twostage._block.model.checker import check
from twostage._core.settings import Settings
from twostage._runtime.job import Job

SQUARES = [{"name": name, "width": 2, "height": 2} for name in "abcd"]
TRIANGLE = [Rule("adjoin", list(pair)) for pair in ("ab", "bc", "ac")]
"""Three squares in a corridor cannot each adjoin the other two."""
HARMLESS = [Rule("wall", ["d"], side="left"), Rule("outside", ["a"], region=(0, 0, 1, 2))]


def corridor(rules):
    flows, dock = [("Dock", "a", 2), ("a", "b", 1)], {"name": "Dock", "x": 0, "y": 1}
    return Problem((10, 2), SQUARES, flows, points=[dock], rules=rules)


def test_a_conflict_is_named_and_the_closest_layout_is_never_the_result(tmp_path):
    problem = corridor([HARMLESS[0], *TRIANGLE, HARMLESS[1]])
    result = twostage.solve(problem, runs=4, workers=1)
    assert (result.status, result.layout) == ("not_found", None)
    assert set(result.measures["conflict"]) == set(map(str, TRIANGLE))
    assert "NOT LEGAL" in result.message
    closest = Layout.from_dict(result.measures["not_legal"])
    assert [v.rule for v in twostage.evaluate(problem, closest).violations] == ["adjoin"]
    files = twostage.save(result, tmp_path)
    assert [file.name for file in files] == ["result.json", "not_legal.png", "not_legal.svg"]
    assert "NOT LEGAL" in files[2].read_text(encoding="utf-8")
    assert twostage.load_result(files[0]).layout is None
    twostage.save(twostage.solve(corridor(HARMLESS), runs=2, workers=1), tmp_path)
    assert not files[1].exists()


def test_milp_proves_the_conflict_and_names_it():
    result = twostage.solve(corridor(TRIANGLE), method="milp", runs=2, workers=1, time_limit=600)
    assert result.status == "infeasible"
    assert all(str(rule) in result.message for rule in TRIANGLE)


def test_rules_are_not_blamed_for_departments_that_do_not_fit():
    problem = corridor(HARMLESS[:1]).replace(floor=(7, 3))
    result = twostage.solve(problem, runs=2, workers=1)
    assert "without the rules either" in result.message
    assert "conflict" not in result.measures
    closest = Layout.from_dict(result.measures["not_legal"])
    assert twostage.evaluate(problem, closest).violations[0] in result.message


def test_without_time_for_a_search_nothing_is_said_of_its_outcome():
    problem = corridor(TRIANGLE)
    job = Job(partial(check, problem), seconds=0.1)
    job.findings.runs = 100
    words, closest = diagnose(problem, Settings(workers=1, time_limit=0.1), job)
    assert "without the rules" not in words and closest is None


def test_after_few_runs_more_time_is_advised_first_and_nothing_is_blamed():
    problem = corridor([]).replace(floor=(7, 3))
    job = Job(partial(check, problem), seconds=60)
    job.findings.runs = 3
    words, _ = diagnose(problem, Settings(workers=1, time_limit=60), job)
    assert words.startswith("After only 3 runs, first raise the time limit.")
    assert "likely cause" not in words


def test_each_rule_is_priced_by_the_travel_saved_without_it(tmp_path, capsys):
    """With d at the dock, a is 2 further from it; without, a still keeps 1 away."""
    (tmp_path / "p.json").write_text(json.dumps(corridor(HARMLESS).to_dict()), encoding="utf-8")
    flags = ["--rule-costs", "--runs", "12", "--workers", "1", "--out", str(tmp_path)]
    assert main(["solve", str(tmp_path / "p.json"), *flags]) == 0
    result = twostage.load_result(tmp_path / "result.json")
    assert result.cost == pytest.approx(2 * 3 + 2)
    assert list(result.measures["rule_costs"].values()) == pytest.approx([2 * 1, 0], abs=1e-4)
    assert "25.0%" in capsys.readouterr().out
    assert "25.0%" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_rule_costs_without_rules_are_not_dropped_in_silence():
    with pytest.warns(LayoutWarning, match=r"rule.costs"):
        twostage.solve(corridor([]), rule_costs=True, runs=1, workers=1)

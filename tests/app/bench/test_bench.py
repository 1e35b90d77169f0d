"""Suites, their tables, and the bench command."""

import csv
from collections import Counter

import pytest

from twostage import Result, evaluate, load_result
from twostage._app.bench.suites import Case, choose_cases
from twostage._app.bench.tables import rows, verdicts
from twostage._app.bench.trials import Trial


def test_the_default_suites_with_their_times_and_seeds():
    counts = Counter((case.suite, case.seconds, case.seeds) for case in choose_cases([]))
    assert counts == {
        ("proven", 3, (1, 2, 3)): 8,
        ("open", 30, (1, 2, 3)): 13,
        ("site", 30, (1, 2, 3)): 3,
        ("aisles", 30, (1, 2, 3)): 5,
        ("halls", 10, (1, 2, 3)): 10,
        ("doors", 10, (1, 2, 3)): 3,
        ("rules", 30, (1, 2, 3)): 3,
        ("levels", 30, (1, 2, 3)): 4,
        ("thesis", 30, (1,)): 11,
        ("grid", 30, (1, 2, 3)): 7,
        ("chip", 15, (1, 2, 3)): 3,
    }


def test_choosing_instances():
    labels = [case.label for case in choose_cases(["proven", "open"], ["ba*", "o7-aspect2"])]
    assert labels == ["o7-aspect2", "ba12", "ba14"]


@pytest.fixture
def trial(hall, hall_layout):
    def make(instance, reference, cost, first=1.0):
        found = {"status": "feasible", "layout": hall_layout, "cost": cost}
        outcome = found | {"history": [(first, cost)]} if cost else {"status": "not_found"}
        case = Case("suite", instance, hall, reference, 3)
        return Trial(case, Result(problem=hall, seconds=3, **outcome), 100)

    return make


def test_gaps_are_medians_and_a_failed_seed_counts_as_the_worst(trial):
    trials = [trial("a", 100, cost) for cost in (99, None, 103)] + [trial("b", 200, 202)]
    assert next(rows(trials)) == ["a", "", "100", "103", "+3.000%", "-1.000%", "1.00", "3.0", "100"]
    assert list(verdicts(trials)) == [
        "no legal layout in 1 of 4 solves",
        "mean gap +2.000%, largest +3.000%",
    ]


def test_the_growth_of_the_time_to_a_first_layout(trial):
    small, large = (case.instance for case in choose_cases(["scale"], ["plant*_85"]))
    (verdict,) = verdicts([trial(small, None, 5, first=0.5), trial(large, None, 50, first=6)])
    assert "plant1000_85 takes 12.0 times as long as plant100_85" in verdict


def test_bench_prints_the_gap_and_keeps_each_result(cli, tmp_path):
    flags = ["--only", "o7-aspect2", "--runs", 4, "--workers", 1, "--seeds", "4,5", "--out", "kept"]
    status, out, _ = cli("bench", "proven", *flags)
    assert status == 0
    assert "140.41196" in out
    assert "mean gap" in out
    table = list(csv.DictReader((tmp_path / "kept/bench.csv").read_text().splitlines()))
    assert [row["seed"] for row in table] == ["4", "5"]
    for row in table:
        result = load_result(tmp_path / "kept" / row["result"])
        verdict = evaluate("o7", result, max_aspect=2)
        assert verdict.legal
        assert float(row["gap"]) == pytest.approx(verdict.cost / 140.4119583 - 1)


def test_scipy_stands_beside_the_grids_but_not_the_row_of_unequal_lengths(cli, tmp_path):
    flags = ["--only", "nug30,row_h20", "--runs", 2, "--workers", 1, "--seeds", "1,2"]
    status, out, _ = cli("bench", "grid", *flags, "--out", "kept")
    assert status == 0
    assert "SciPy's gap" in out
    first, *others = csv.DictReader((tmp_path / "kept/bench.csv").read_text().splitlines())
    assert 3062 - 1e-6 <= float(first["scipy_cost"]) < 3062 * 1.1  # the proven optimum
    assert [row["scipy_cost"] for row in others] == [""] * 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["provn"], "did you mean 'proven'"),
        (["open", "--only", "sc3"], "matches 'sc3'; did you mean"),
        (["--seeds", "1,x"], "a seed must be a number, not 'x'"),
        (["--time-limit", "soon"], "time_limit must be a number, not 'soon'"),
    ],
)
def test_bad_input(cli, words, message):
    status, _, err = cli("bench", *words)
    assert status == 2
    assert message in err

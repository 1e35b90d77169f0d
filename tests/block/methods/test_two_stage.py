"""``--method two-stage``, and its stages one by one."""

import json

import numpy as np
import pytest
import scs
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import twostage
from twostage import Circles, Department, InputError, Problem, Rule, evaluate
from twostage._core.settings.stages import FIRST_STAGES, SECOND_STAGES

PAIRS = [(first, "sdp") for first in FIRST_STAGES] + [("modcoar", "bpl"), ("nlt", "nlt")]
every_second = pytest.mark.parametrize("second", SECOND_STAGES)


def solve(problem, **settings):
    return twostage.solve(problem, **{"method": "two-stage", "workers": 1, "runs": 3} | settings)


@pytest.mark.parametrize(("first", "second"), PAIRS)
def test_most_single_runs_give_a_legal_layout_of_a_full_floor(first, second):
    settings = {"first": first, "second": second, "max_aspect": 8, "runs": 1}
    results = [solve("armour_buffa20", seed=seed, **settings) for seed in range(4)]
    found = [result for result in results if result.layout]
    assert len(found) >= 3
    for result in found:
        assert evaluate(result.problem, result).legal
        assert result.circles.model == first and len(result.circles.centres) == 20


@every_second
@pytest.mark.parametrize("occupied", ["circles", "ignore"])
def test_every_constraint_holds(hall, second, occupied):
    result = solve(hall, second=second, occupied=occupied)
    assert evaluate(hall, result).legal
    assert result.circles.centres[2] == pytest.approx((5, 4))  # the fixed paint shop


@every_second
@pytest.mark.parametrize(
    ("departments", "cost"),
    [
        ([Department("a", 4)], 0),
        ([Department("a", width=1, height=1, x=0, y=0)], 0),
        ([Department("a", 4, max_aspect=4), Department("b", 4, max_aspect=4)], 3),
    ],
)
def test_one_or_two_departments(second, departments, cost):
    """Two 4 x 1 strips side by side are 1 apart."""
    problem = Problem((4, 4), departments, [("a", departments[-1].name, 3)])
    assert solve(problem, second=second).cost == pytest.approx(cost, abs=1e-4)


@every_second
def test_no_layout_is_reported_as_such(second):
    squares = [Department(name, width=2, height=2) for name in "ab"]
    result = solve(Problem((3, 3), squares, [("a", "b", 1)]), second=second, runs=2)
    assert (result.status, result.runs) == ("not_found", 2)
    assert "No legal layout in 2 runs" in result.message


def test_the_rules_are_named_as_a_possible_cause():
    squares = [Department(name, width=2, height=2) for name in "ab"]
    corner = [Rule("wall", ["a", "b"], side=side) for side in ("left", "top")]
    result = solve(Problem((9, 9), squares, [("a", "b", 1)], rules=corner), runs=1)
    assert "could not be met under the rules" in result.message


def test_a_run_that_is_cut_short_is_not_blamed_on_the_floor(hall):
    result = twostage.second_stage(hall, twostage.first_stage(hall), time_limit=1e-9)
    assert result.message.startswith("No run finished in time")


def test_workers_do_not_change_the_result():
    one, two = (solve("o7", runs=14, seed=3, workers=workers) for workers in (1, 2))
    assert (one.layout, one.circles, one.measures) == (two.layout, two.circles, two.measures)
    assert one.measures["dropped_runs"] > 0


def test_without_screening_no_run_is_dropped():
    assert solve("fo7", runs=10, screen=False).measures["dropped_runs"] == 0


def test_alternatives_are_in_order_of_cost():
    result = solve("o7", runs=6, alternatives=3)
    costs = [cost for _, cost in result.alternatives]
    assert len(costs) > 1 and costs == sorted(costs) and costs[0] == result.cost


def test_the_stages_one_by_one_are_the_first_run(hall):
    circles = twostage.first_stage(hall, seed=4)
    apart, whole = twostage.second_stage(hall, circles), solve(hall, seed=4, runs=1)
    assert circles == whole.circles
    assert apart.cost == pytest.approx(whole.cost, rel=1e-5)


def test_positions_follow_the_order_of_the_problem(hall):
    problem = hall.replace(departments=hall.departments[::-1])  # the fixed one first
    circles = Circles([(5, 4), (20, 20), (21, 5)], [(1, 1)] * 3)
    matrix = twostage.relative_positions(problem, circles)
    assert matrix.tolist() == [[0, 0, 0], [0, 0, 21], [0, 22, 0]]


def test_coincident_circles_give_a_layout():
    problem = Problem((3, 3), [Department(name, 3) for name in "abc"], [("a", "c", 1)])
    assert twostage.second_stage(problem, Circles([(1, 1)] * 3, [(1, 1)] * 3)).layout


def test_the_two_forms_agree(hall):
    circles = twostage.first_stage(hall)
    soc, sdp = (twostage.second_stage(hall, circles, form=form).cost for form in ("soc", "sdp"))
    assert soc == pytest.approx(sdp, rel=1e-5)


@pytest.mark.parametrize("form", ["soc", "sdp"])
@pytest.mark.parametrize("solver", ["clarabel", "scs"])
@pytest.mark.parametrize(("name", "second"), [("o7", "sdp"), ("hall", "sdp"), ("hall", "bpl")])
def test_each_solver_gets_the_cones_of_the_form(hall, monkeypatch, name, second, solver, form):
    def record(chain, problem, data, *arguments, **options):
        calls.append((chain.solver.name(), data["dims"]))
        return solve_via_data(chain, problem, data, *arguments, **options)

    problem, calls, solve_via_data = (
        hall if name == "hall" else name,
        [],
        SolvingChain.solve_via_data,
    )
    reference = solve(problem, second=second, runs=2)
    monkeypatch.setattr(SolvingChain, "solve_via_data", record)
    result = solve(problem, second=second, solver=solver, form=form, runs=2)
    movable = 2 if name == "hall" else 7
    cones = ([2] * 3 * movable, []) if form == "sdp" else ([], [3] * movable)
    conic = [(used, (dims.psd, dims.soc)) for used, dims in calls if dims.psd or dims.soc]
    assert conic
    assert conic == [(solver.upper(), cones)] * len(conic)
    assert result.cost == pytest.approx(reference.cost, rel=1e-4)
    monkeypatch.setattr("twostage._block.model.checker.TOLERANCE", 1e-9)
    monkeypatch.setattr("twostage._core.rectangles.TOLERANCE", 1e-10)
    assert evaluate(problem, result).legal


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("optimizer", ["slsqp", "trust-constr"])
@pytest.mark.parametrize("first", FIRST_STAGES)
def test_each_optimizer_leads_to_a_layout(hall, first, optimizer):
    assert solve(hall, first=first, optimizer=optimizer).status == "feasible"


def test_a_constraint_for_each_of_too_many_pairs_is_refused():
    many = Problem((20, 20), [Department(str(n), 1) for n in range(71)])
    with pytest.raises(InputError, match="not 71; use the optimizer l-bfgs-b"):
        solve(many, first="discon", optimizer="slsqp")


def test_an_objective_of_the_user():
    """A copy of AR, without derivatives, finds the circles that AR finds."""

    def mine(D, c, t, alpha, k):
        return c * D + k * (alpha * t / D - 1)

    result = solve("o7", first=mine, alpha=1, k=500, runs=1)
    built_in = twostage.first_stage("o7", first="ar", alpha=1, k=500)
    assert np.allclose(result.circles.centres, built_in.centres, atol=0.05)
    assert json.loads(json.dumps(result.to_dict()))["settings"]["first"] == "mine"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"first": "ibimodl"}, "did you mean 'ibimodel'"),
        ({"first": lambda D, c, t, alpha, k: c @ D}, "one term for each of the 21 pairs"),
        ({"first": lambda D, c, t, alpha, k: D * np.nan}, "first returned nan"),
        ({"first": lambda D: D}, "first must be a function of"),
        ({"k": (5, 1)}, "k must be a number, or a low and a high one"),
        ({"alpha": 0}, "alpha must be above zero"),
        ({"phi": "all"}, "phi must be a length"),
        ({"phi": {"nobody": 1}}, "unknown department 'nobody'"),
        ({"grid": (1, 2, 3)}, "grid must be"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        solve("o7", **settings)


def test_ctrl_c_that_scs_catches_still_stops_the_solve(monkeypatch):
    usual, answers = scs.solve, []

    def interrupted_once(*arguments, **options):
        answers.append(answer := usual(*arguments, **options))
        answer["info"] |= {"status": "interrupted", "status_val": -5} if len(answers) == 1 else {}
        return answer

    monkeypatch.setattr(scs, "solve", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        twostage.second_stage("o7", twostage.first_stage("o7"), solver="scs")
    assert len(answers) == 1


def test_circles_of_another_problem_are_refused(hall):
    with pytest.raises(InputError, match="7 circles for 3 departments"):
        twostage.second_stage(hall, twostage.first_stage("o7"))


def test_a_very_large_problem_is_refused():
    with pytest.raises(InputError, match="not 301; use the method auto"):
        solve(Problem((20, 20), [Department(str(n), 1) for n in range(301)]))


def test_the_thesis_config_with_a_grid(cli):
    flags = ["--config", "thesis", "--runs", 4, "--grid", "2,2", "--k", "3000,6000", "--workers", 1]
    printed = cli("solve", "fo7", *flags, "--time-limit", 600, "--max-aspect", 20, "--json")
    assert printed.status == 0
    assert json.loads(printed.out)["circles"]["parameters"]["k"] in (3000, 6000)


def test_a_second_stage_is_never_ignored_in_silence():
    assert twostage.solve("o7", second="bpl", runs=1, workers=1).method == "two-stage"
    with pytest.warns(twostage.LayoutWarning, match="ignoring second = 'bpl'"):
        twostage.solve("o7", second="bpl", method="auto", runs=1, workers=1)

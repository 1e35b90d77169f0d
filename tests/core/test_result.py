"""Layouts and results: checked, immutable, and the same after a trip through their file."""

import json
import math
import pickle

import pytest

from twostage import InputError, Layout, Placement, Result, __version__, load_result
from twostage._core.circles import Circles
from twostage._core.result import Scored


@pytest.fixture
def full_result(hall, hall_layout):
    return Result(
        problem=hall,
        status="feasible",
        layout=Layout(hall_layout.placements, {"route": [1, 2]}),
        cost=2600,
        lower_bound=1000,
        method="auto",
        seed=3,
        seconds=1.5,
        settings={"without": ["cone"]},
        history=[(0.5, 2700), (1, 2600)],
        alternatives=[Scored(hall_layout, 2600)],
        baseline=Scored(hall_layout, 2600),
        circles=Circles([(1, 2)] * 3, [(3, 3)] * 3, "ibimodel", {"alpha": 2}),
    )


def reread(data, folder):
    (folder / "result.json").write_text(json.dumps(data, allow_nan=False))
    return load_result(folder)


def test_round_trips(full_result, tmp_path):
    assert reread(full_result.to_dict(), tmp_path) == full_result
    assert pickle.loads(pickle.dumps(full_result)) == full_result


def test_a_file_keeps_the_version_that_made_it(full_result, tmp_path):
    data = full_result.to_dict()
    assert data.pop("version") == __version__
    assert reread(data, tmp_path).to_dict() == data
    assert reread(data | {"version": "0.1.7"}, tmp_path).to_dict()["version"] == "0.1.7"


def test_no_layout_costs_infinity_and_is_null_in_the_file(hall, tmp_path):
    data = Result(problem=hall, status="not_found").to_dict()
    assert (data["cost"], data["lower_bound"], data["layout"]) == (None, None, [])
    assert reread(data, tmp_path).cost == math.inf


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"status": "good"}, "status must be one of"),
        ({"status": "infeasible"}, "does not fit"),
        ({"layout": []}, "does not fit"),
        ({"cost": "low"}, "cost must be a number, not 'low'"),
        ({"history": [[1]]}, "history must be pairs"),
        ({"format": 7}, "format 7"),
    ],
)
def test_a_damaged_result_is_refused(full_result, tmp_path, changes, message):
    with pytest.raises(InputError, match=f"result.json: .*{message}"):
        reread(full_result.to_dict() | changes, tmp_path)


def test_a_result_cannot_change(full_result):
    assert full_result.settings["without"] == ("cone",)
    with pytest.raises(TypeError):
        full_result.layout.details["route"] = []
    with pytest.raises(AttributeError):
        full_result.cost = 0


def test_placements_are_found_by_name(hall_layout):
    assert hall_layout["Press"].centre == (17, 3)
    with pytest.raises(KeyError, match="did you mean 'Press'"):
        hall_layout["press"]


@pytest.mark.parametrize("box", [(0, 0, 0, 1), (0, 0, 1, -1), (math.nan, 0, 1, 1)])
def test_a_placement_is_a_real_rectangle(box):
    with pytest.raises(InputError, match="placement of 'A'"):
        Placement("A", *box)

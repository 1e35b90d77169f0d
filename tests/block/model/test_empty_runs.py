"""Empty runs, the fleet and the busiest stretches, by hand."""

import json

import pytest

import twostage
from twostage import Department, Door, InputError, Layout, LayoutWarning, Lift, Placement, Problem
from twostage._block.picture.layout import plan
from twostage._core.drawing import Label

# Centres at 1, 11 and 31. Goods go from a to b, and half of them on to c.
ROW = Layout([Placement(name, x, 0, 2, 2) for name, x in zip("abc", (0, 10, 30), strict=True)])
SQUARES = [Department(name, width=2, height=2) for name in "abc"]
LINE = Problem((40, 4), SQUARES, [("a", "b", 20), ("b", "c", 10)], unit="m")
FLEET = {"period": "hour", "periods_a_year": 1000, "speed": "1km/h", "handling_time": "60s"}


def empty(problem, layout=ROW):
    return dict(twostage.evaluate(problem, layout, empty_runs=True).measures["empty_travel"])


@pytest.mark.parametrize(("aisle_width", "detour"), [(None, 0), (2, 4)])
def test_the_two_ends_of_the_range(aisle_width, detour):
    """b and c receive 20 and 10; a and b send 20 and 10. The aisle runs above, 2 from a centre."""
    found = empty(LINE.replace(aisle_width=aisle_width))
    ab, bc, ac = 10, 20, 30 + detour  # neighbours see each other
    assert found["least"] == pytest.approx(min(10 * ab + 10 * ac, 20 * ab + 10 * bc))
    assert found["first_come"] == pytest.approx((400 * ab + 200 * ac + 100 * bc) / 30)


def test_undirected_flows_balance_out():
    found = empty(LINE.replace(undirected=True))
    assert found == pytest.approx(
        {"least": 0, "first_come": 2 * (150 * 10 + 75 * 20 + 50 * 30) / 30}
    )


def test_with_doors_a_vehicle_runs_empty_from_a_way_in_to_a_way_out():
    """b is loaded at 10 and unloaded at 12. Now even the 10 vehicles that stay at b drive 2."""
    b = Department("b", width=2, height=2, doors=[Door(0, 1, "in"), Door(2, 1, "out")])
    found = empty(LINE.replace(departments=[SQUARES[0], b, SQUARES[2]]))
    assert found["least"] == pytest.approx(20 * 9 + 10 * 19)
    assert found["first_come"] == pytest.approx((400 * 9 + 200 * 2 + 200 * 30 + 100 * 19) / 30)


def test_between_levels_the_empty_run_takes_the_lift():
    problem = LINE.replace(flows=[("a", "b", 3)], levels=2, lifts=[Lift("lift", 21, 1, 5)])
    layout = Layout([ROW["a"], Placement("b", 10, 0, 2, 2, level=1), ROW["c"]])
    assert empty(problem, layout) == pytest.approx({"least": 3 * 35, "first_come": 3 * 35})


def test_the_fleet_needs_no_solve(cli, tmp_path):
    """400 m loaded and 400 m empty an hour at the least; 30 trips take half an hour to handle."""
    figures = FLEET | {"hourly_cost": 10, "vehicle_hours": 650, "empty_runs": True}
    measures = twostage.evaluate(LINE, ROW, **figures).measures
    least, first_come = (
        measures["with_empty_runs"][end]["year"] for end in ("least", "first_come")
    )
    assert measures["year"]["hours"] == pytest.approx(400 + 500)
    assert (least["hours"], least["vehicles"], least["money"]) == pytest.approx((1300, 2, 13_000))
    assert first_come["kilometres"] == pytest.approx(400 + 400)
    (tmp_path / "p.json").write_text(json.dumps(LINE.replace(undirected=True).to_dict()))
    (tmp_path / "l.json").write_text(json.dumps(ROW.to_dict()))
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in FLEET.items()]
    status, out, _ = cli(
        "evaluate", "p.json", "l.json", *flags, "--vehicle-hours=1000", "--empty-runs"
    )
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (
        status == 0 and "Hours in all 900 to 1,200" in lines and "Vehicles needed 1 to 2" in lines
    )
    assert any(line.startswith("empty runs: 0 to 0.3 km an hour") for line in lines)


def test_the_saving_and_the_payback_are_ranges_too():
    """With c beside b, each of the 20 trips is 18 m shorter, and so are up to 10 empty runs."""
    departments = [Department(d.name, width=2, height=2, move_cost=720) for d in SQUARES]
    problem = LINE.replace(departments=departments, flows=[("b", "c", 10), ("c", "b", 10)])
    figures = FLEET | {"hourly_cost": 1, "empty_runs": True, "runs": 2, "workers": 1}
    measures = twostage.solve(problem, baseline=ROW, max_moves=1, **figures).measures
    assert dict(measures["baseline_empty_travel"]) == pytest.approx({"least": 0, "first_come": 200})
    ends = measures["with_empty_runs"]
    paybacks = [ends[end]["payback_years"] for end in ("least", "first_come")]
    assert paybacks == pytest.approx([720 / 360, 720 / (360 + 180)])


def test_a_chart_with_an_empty_triangle_gets_a_warning_and_figures_need_each_other(tmp_path):
    (tmp_path / "d.csv").write_text("Name,Width,Height\na,2,2\nb,2,2\nc,2,2\n")
    (tmp_path / "f.csv").write_text(",a,b,c\na,,20,\nb,,,10\nc,,,\n")
    problem = twostage.load(tmp_path / "d.csv", tmp_path / "f.csv", floor=(40, 4))
    with pytest.warns(LayoutWarning, match="empty triangle.* empty runs .*--undirected"):
        empty(Problem.from_dict(problem.to_dict()))
    with pytest.raises(InputError, match="--speed needs --period"):
        twostage.evaluate(LINE, ROW, speed="5km/h")
    with pytest.raises(InputError, match="unknown key 'time_limit'"):
        twostage.evaluate(LINE, ROW, time_limit=5)


def test_the_busiest_stretches_are_named_and_marked():
    """Two rooms face each other across the aisle, and all that comes in passes between them."""
    boxes = {"south": (2, 0), "north": (2, 6), "far": (12, 0)}
    layout = Layout([Placement(name, x, y, 8, 4) for name, (x, y) in boxes.items()])
    departments = [Department(name, 32) for name in boxes]
    flows = [("dock", "far", 80), ("dock", "north", 120)]
    dock = twostage.Point("dock", 0, 5)
    problem = Problem((20, 10), departments, flows, points=[dock], aisle_width=2, unit="m")
    first, second = twostage.evaluate(problem, layout, period="day").measures["busiest_stretches"][
        :2
    ]
    assert (first["traffic"], first["trips_an_hour"], second["traffic"]) == (200, 200 / 8, 80)
    assert sorted(first["beside"]) == ["north", "south"]
    assert [label.name for label in plan(problem, layout).by_tag(Label)["busiest"]][:2] == [
        "1",
        "2",
    ]

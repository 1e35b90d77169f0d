"""Machines with doors in the pictures, the report and the files, and back from those files."""

import warnings

import ezdxf
import pytest
from ezdxf.math import Matrix44

import twostage
from twostage import Department, Door, Layout, LayoutWarning, Lift, Placement, Problem, Result
from twostage._api.load import load_layout
from twostage._block.model.poses import POSES
from twostage._block.picture.layout import plan
from twostage._core.drawing import Line, Region
from twostage._core.result import Scored
from twostage._io.shipped import DATA

DOORS = [Door(0, 1, "in"), Door(3, 0, "out")]
PROBLEM = Problem(
    (50, 20),
    [
        Department(f"m{k}", width=4, height=2, doors=DOORS, service_space={"top": 1}, mirror=True)
        for k in range(8)
    ],
    [("m0", "m1", 3), ("m1", "m0", 1)],
    levels=2,
    lifts=[Lift("Lift", 0, 0, 5)],
    unit="m",
)
LAYOUT = Layout(
    [
        Placement(
            f"m{k}", 2 + 6 * k, 5, *((2, 4) if turn % 180 else (4, 2)), k // 6, turn, mirrored
        )
        for k, (turn, mirrored) in enumerate(POSES)
    ]
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, cost = tmp_path_factory.mktemp("saved"), twostage.evaluate(PROBLEM, LAYOUT).cost
    today = Layout([Placement("m0", 2, 5, 4, 2, 0, 180, True), *LAYOUT.placements[1:]])
    baseline = Scored(today, twostage.evaluate(PROBLEM, today).cost)
    result = Result(problem=PROBLEM, status="feasible", cost=cost, layout=LAYOUT, baseline=baseline)
    twostage.save(result, folder)
    return folder


def test_arrows_point_into_the_way_in_and_out_of_the_way_out():
    drawing = plan(PROBLEM, LAYOUT)
    lines = drawing.by_tag(Line)
    way_in, way_out = lines["door in"][0].points, lines["door out"][0].points
    assert (way_in[0], way_in[-1]) == ((2, 6), (2.6, 6)) and way_in.count((2.6, 6)) == 2
    assert (way_out[0], way_out[-1]) == ((5, 5), (5, 5.6)) and way_out.count((5, 5)) == 2
    assert drawing.by_tag(Region)["service space"][1].rectangles == [(7, 5, 3, 4)]
    assert drawing.routes["m0", "m1"] == [(5, 5), (9, 5)]
    assert {"way in", "way out", "service space"} <= drawing.key.keys()


@pytest.mark.parametrize("name", ["result.json", "layout.csv", "layout.xlsx", "layout.dxf"])
def test_our_files_read_back_with_their_turns(saved, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert load_layout(saved / name, PROBLEM) == LAYOUT


def test_a_machine_that_was_turned_or_redrawn_in_cad(saved, tmp_path):
    document = ezdxf.readfile(saved / "layout.dxf")
    assert {"WAYS_IN", "WAYS_OUT", "SERVICE"} <= {layer.dxf.name for layer in document.layers}
    first, second, *_ = document.modelspace().query('LWPOLYLINE[layer=="DEPARTMENTS"]')
    first.transform(Matrix44.scale(-1, -1, 1) @ Matrix44.translate(8, 12, 0))
    second.discard_xdata("TWOSTAGE")
    document.saveas(tmp_path / "edited.dxf")
    with pytest.warns(LayoutWarning, match="gives no turn for 'm1', so"):
        layout = load_layout(tmp_path / "edited.dxf", PROBLEM)
    assert (layout["m0"], layout["m1"]) == (Placement("m0", 2, 5, 4, 2, turn=180), LAYOUT["m1"])


def test_the_report_lists_the_doors_and_the_turn_as_a_move(saved):
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert "is turned from 180° to 0°, is no longer mirrored" in page
    row = page[page.index('id="machines"') :].split("<tr>")[3]
    assert "90°" in row and "left 1<" in row and "(9" in row


def test_the_guides_machine_shop_loads_without_a_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = twostage.load(DATA / "guide" / "machine_shop.xlsx")
    paint = next(d for d in problem.departments if d.name == "Paint line")
    assert paint.doors == (Door(2, 0, "in"), Door(12, 0, "out"))
    assert paint.service_space == {"left": 0.8, "right": 0.8, "top": 1}

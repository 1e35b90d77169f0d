"""Levels, lifts, rules and groups in the drawing, the report and the DXF file."""

import io
import re
from itertools import pairwise

import ezdxf
import pytest

import twostage
from twostage import Department, Layout, Lift, Placement, Problem, Result, Rule, Status, Zone
from twostage._block.picture.layout import level_origins, plan
from twostage._core.drawing import Label, Line, Marker, Region
from twostage._core.rectangles import Floor, Rect
from twostage._draw.dxf import dxf_bytes
from twostage._draw.report import report

LAYOUT = Layout(
    [
        Placement("Store", 0, 0, 4, 4),
        Placement("Lab", 4, 0, 6, 4),
        Placement("Ward A", 0, 6, 4, 4, level=1),
        Placement("Ward B", 4, 6, 4, 4, level=1),
    ]
)
RULES = [
    Rule("wall", ["Ward A", "Ward B"], side="top"),
    Rule("together", ["Ward A", "Ward B"]),
    Rule("adjoin", ["Store", "Lab"]),
    Rule("inside", ["Lab"], region=(3, 0, 7, 5), name="Firm floor"),
]
UPSTAIRS = level_origins(Floor(10, 10), 2)[1][0]


def clinic(**changes):
    """With aisles, each level has one from y = 4 to 6, with a lift at either end."""
    departments = [
        Department(p.name, p.width * p.height, group="_Wards $x$" if p.level else None)
        for p in LAYOUT
    ]
    flows = [("Store", "Ward A", 3), ("Ward B", "Lab", 2), ("Store", "Lab", 1)]
    site = {
        "levels": 2,
        "lifts": [Lift("West", 1, 5, 10), Lift("East", 9, 5, 10)],
        "blocked": [Zone(8, 8, 5, 5, level=1)],
        "rules": RULES,
    }
    return Problem((10, 10), departments, flows, **site | changes)


def page(problem, layout=LAYOUT):
    verdict = twostage.evaluate(problem, layout)
    result = Result(problem=problem, status=Status.FEASIBLE, layout=layout, cost=verdict.cost)
    return report(result, verdict)


def rows_of(html, table):
    body = html.split(f'id="{table}"')[1].split("<tbody>")[1].split("</tbody>")[0]
    return [re.findall("<td[^>]*>(.*?)</td>", row) for row in body.split("</tr>")[:-1]]


def test_each_level_has_its_walls_lifts_and_own_zones():
    drawing = plan(clinic(), LAYOUT)
    regions = drawing.by_tag(Region)
    assert UPSTAIRS > 10
    assert [r.pieces[0][:2] for r in regions["walls"]] == [(0, 0), (UPSTAIRS, 0)]
    assert [label.name for label in drawing.by_tag(Label)["level"]] == ["Level 0", "Level 1"]
    assert [m.at[0] for m in drawing.by_tag(Marker)["lift"]] == [1, 9, UPSTAIRS + 1, UPSTAIRS + 9]
    (zone,) = regions["blocked"]
    assert list(zone.pieces) == [pytest.approx((UPSTAIRS + 8, 8, 2, 2))]
    assert [r.pieces[0].x for r in regions["department"]] == [0, 4, UPSTAIRS, UPSTAIRS + 4]


@pytest.mark.parametrize("floor", [Floor(10, 10), Floor(100, 5), Floor(5, 100)])
@pytest.mark.parametrize("levels", [1, 2, 3, 7, 100])
def test_no_two_levels_overlap(floor, levels):
    origins = level_origins(floor, levels)
    assert (len(origins), origins[0]) == (levels, (0, 0))
    for k, (x, y) in enumerate(origins):
        assert all(abs(x - a) > floor.width or abs(y - b) > floor.height for a, b in origins[:k])


def test_a_flow_between_levels_is_drawn_through_its_lift():
    drawing = plan(clinic(), LAYOUT)
    lines = {
        (*line.points[0], *line.points[1]): line.weight for line in drawing.by_tag(Line)["flow"]
    }
    assert sorted(lines.values()) == [1, 2, 2, 3, 3]
    assert all(max(ends[::2]) <= 10 or min(ends[::2]) >= UPSTAIRS for ends in lines)
    way = [(2, 2), (1, 5), (UPSTAIRS + 1, 5), (UPSTAIRS + 2, 8)]
    assert drawing.routes["Store", "Ward A"] == way


def test_aisles_are_drawn_on_each_level_and_add_up_to_the_trip():
    problem = clinic(aisle_width=2)
    drawing = plan(problem, LAYOUT)
    assert [r.pieces[0].x >= UPSTAIRS for r in drawing.by_tag(Region)["aisle"]] == [False, True]
    for flow in twostage.evaluate(problem, LAYOUT).flows:
        way = drawing.routes[flow[:2]]
        drawn = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(way))
        ride = 10 - UPSTAIRS if "Ward" in flow.source + flow.target else 0
        assert drawn + ride == pytest.approx(flow.distance)


def test_rules_are_drawn_where_their_departments_are():
    drawing = plan(clinic(), LAYOUT)
    regions, lines = drawing.by_tag(Region), drawing.by_tag(Line)
    assert [r.pieces for r in regions["inside"]] == [[Rect(3, 0, 7, 5)]]
    assert [label.name for label in drawing.by_tag(Label)["inside"]] == ["Firm floor"]
    assert [r.pieces for r in regions["together"]] == [[Rect(UPSTAIRS, 6, 8, 4)]]
    assert [line.points for line in lines["shared wall"]] == [[(3.94, 0), (3.94, 4)]]  # just inside
    assert [[y for _, y in line.points] for line in lines["outer wall"]] == [[9.94, 9.94]] * 2


def test_groups_share_a_colour_which_the_key_names():
    drawing = plan(clinic(), LAYOUT)
    store, lab, *wards = (region.colour for region in drawing.by_tag(Region)["department"])
    assert store == lab != wards[0] == wards[1] == drawing.key["_Wards $x$"].colour
    ax = twostage.plot_layout(clinic(), LAYOUT)
    assert "_Wards $x$" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert [label.get_text() for label in ax.get_xticklabels()].count("0") == 2


def test_the_report_gives_each_lift_its_traffic_and_lists_the_rules():
    html = page(clinic())
    assert [(row[0], row[4]) for row in rows_of(html, "lifts")] == [("West", "3"), ("East", "2")]
    assert [row[1] for row in rows_of(html, "rules")] == ["yes"] * 4
    assert rows_of(html, "coordinates")[2][:3] == ["Ward A", "_Wards $x$", "1"]
    broken = page(clinic(rules=[RULES[1], Rule("wall", ["Lab"], side="top")]))
    assert [row[1] for row in rows_of(broken, "rules")] == ["yes", "<b>no</b>"]


def test_the_dxf_file_has_layers_for_lifts_and_rules():
    space = ezdxf.read(io.StringIO(dxf_bytes(plan(clinic(), LAYOUT)).decode())).modelspace()
    assert len(space.query('CIRCLE[layer=="LIFTS"]')) == 4
    assert len(space.query('LWPOLYLINE[layer=="WALLS"]')) == 2
    assert len(space.query('LWPOLYLINE[layer=="RULES"]')) == 5
    assert {"Level 0", "Level 1", "West"} <= {text.dxf.text for text in space.query("TEXT")}


def test_a_name_gives_way_to_a_lift_in_the_middle_of_its_department():
    drawing = plan(clinic(lifts=[Lift("Hoist", 7, 2, 10)]), LAYOUT)
    boxes = {label.name: label.box for label in drawing.by_tag(Label)["department"]}
    assert (boxes["Lab"], boxes["Store"]) == (Rect(4, 2, 6, 2), LAYOUT["Store"])

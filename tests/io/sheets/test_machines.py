"""Doors, service space, turns and the direction of flows, in tables."""

import pytest

import twostage
from twostage import InputError, Layout, LayoutWarning, Placement
from twostage._api.load import load_layout

FLOWS = "From,To,Trips\nLine,Store,5\n"


def listing(headers, cells):
    """A machine of 8 x 2, and a store."""
    return f"Machine;Width (m);Depth (m);{headers}\nLine;8;2;{cells}\nStore;3;3\n"


def doors(department):
    return [(door.x, door.y, door.use) for door in department.doors]


@pytest.mark.parametrize(
    ("words", "points"),
    [
        ("front", [(4, 0)]),
        ("Left end", [(0, 1)]),
        ("at the back", [(4, 2)]),
        ("right-hand side", [(8, 1)]),
        ("front centre", [(4, 0)]),
        ("left front", [(2, 0)]),
        ("right end, ", [(8, 1)]),
        ("left end rear", [(0, 1.5)]),
        ("back right corner", [(8, 2)]),
        ("front, 1.5 m from the right", [(6.5, 0)]),
        ("front 500 mm", [(0.5, 0)]),
        ("front or back", [(4, 0), (4, 2)]),
        ("either end", [(0, 1), (8, 1)]),
        ("any side", [(0, 1), (4, 0), (8, 1), (4, 2)]),
        ("both sides", [(0, 1), (8, 1)]),
        ("2 m from the left on the front", [(2, 0)]),
        ("2 m from left, back", [(2, 2)]),
        ("left end, middle", [(0, 1)]),
        ("front, back", [(4, 0), (4, 2)]),
        ("centre", [(4, 1)]),
        ("hinten links", [(2, 2)]),
        ("(2, 0)", [(2, 0)]),
        ("x=0 y=1.5", [(0, 1.5)]),
        ("(1, 0) or (7, 0)", [(1, 0), (7, 0)]),
    ],
)
def test_where_a_door_is(read, words, points):
    line = read(listing("Door", words), FLOWS).by_name["Line"]
    assert doors(line) == [(*point, "both") for point in points]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Load;Unload", "left;right"),
        ("Output;Input", "right end;left end"),
        ("Drop-off point;Pick-up point", "0, 1;8, 1"),
        ("Infeed side;Outfeed side", "west;east"),
        ("Load X (mm);Load Y (mm);Unload X (m);Unload Y (m)", "0;1000;8;1"),
        ("Load/unload", "left end / right end"),
        ("Pick-up/drop-off", "(8, 1) / (0, 1)"),
        ("Doors", "load left, unload right"),
        ("Material in;Unloaded at", "left;right"),
        ("In;Out", "(0, 1);(8, 1)"),
        ("Beladen;Entladen", "links;rechts"),
    ],
)
def test_the_columns_of_the_ways_in_and_out(read, headers, cells):
    found = read(listing(headers, cells), FLOWS)
    assert sorted(doors(found.by_name["Line"])) == [(0, 1, "in"), (8, 1, "out")]
    assert not found.by_name["Store"].doors and "not used" not in found.notes


@pytest.mark.parametrize("cells", ["front;front", "front;same", "same;front"])
def test_a_way_in_and_a_way_out_at_one_point_are_one_door(read, cells):
    assert doors(read(listing("Load;Unload", cells), FLOWS).by_name["Line"]) == [(4, 0, "both")]


@pytest.mark.parametrize(
    ("headers", "cells", "space"),
    [
        ("Service space", "1.2", 1.2),
        ("Maintenance clearance (mm)", "800", 0.8),
        ("Service space", "1 m all round", 1),
        ("Service space", "1.2 m behind", {"top": 1.2}),
        ("Service space", "back: 1.2, left: 0.8", {"top": 1.2, "left": 0.8}),
        ("Service space", "back 1.2 front 2", {"top": 1.2, "bottom": 2}),
        ("Service space", "1 left and right", {"left": 1, "right": 1}),
        ("Service space", "0.5 at both ends", {"left": 0.5, "right": 0.5}),
        ("Service space", "1 all sides, front 0", {"left": 1, "right": 1, "top": 1}),
        ("Clearance back;Clearance left", "1;0.5", {"top": 1, "left": 0.5}),
        ("Service space", "back .8", {"top": 0.8}),
        ("Service space (mm)", "1 200", 1.2),
        ("Service space", "back 1 200 mm", {"top": 1.2}),
        ("Service space", "1 all round, sides 2", {"left": 2, "right": 2, "top": 1, "bottom": 1}),
        ("Rear clearance;Side clearance;Top clearance", "1;2;3", {"left": 2, "right": 2, "top": 1}),
        ("Service space X;Service space Y", "1;0", {"left": 1, "right": 1}),
        ("Maintenance space", "0.9 m", 0.9),
        ("Service space", "none", None),
    ],
)
def test_service_space(read, headers, cells, space):
    assert read(listing(headers, cells), FLOWS).by_name["Line"].service_space == space


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Load;Output;Load (kg)", "0.8;1 200;1,5"),
        ("Access;Door;Input", "24/7;0.9/2.1;3/400"),
        ("Feed", "top"),
        ("Angle", "90"),
        ("Working space;Space left", "20;5"),
    ],
)
def test_those_headers_keep_their_other_meanings(read, headers, cells):
    found = read(listing(headers, cells), FLOWS)
    assert found.by_name["Line"] == twostage.Department("Line", width=8, height=2)
    assert "not used" in found.notes


def test_ends_that_are_the_long_sides_get_a_warning(read):
    found = read(
        "Machine;Width;Length;Load;Unload\nLine;2;8;left end;right end\nStore;3;3\n", FLOWS
    )
    assert "the left and right ends of 'Line' are the longer sides" in found.notes


def test_a_list_of_areas_has_no_doors(read):
    assert "not used" in read("Room,Area,Entrance\nLine,20,north\nStore,9,west\n", FLOWS).notes
    assert read("Room,Service space\nLine,20\nStore,9\n", FLOWS).areas == {"Line": 20, "Store": 9}


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("Load;Unload", "front;", "'Line' has no way out"),
        ("Load;Unload", "front;conveyor", "a door of 'Line' must read like .* not 'conveyor'"),
        ("Load;Unload", "front;left right", "must read like"),
        ("Door", "(9, 0)", "lies outside it"),
        ("Load X;Load Y;Unload", "1;;front", "needs both x and y"),
        ("Service space", "1 m above", "the service space of 'Line' must read like"),
        ("Service space", "1/1/0.5/0.5", "the service space of 'Line' must read like"),
        ("Service space", "2 ft 6 in behind", "the service space of 'Line' must read like"),
        ("Service space", "back 10%", "the service space of 'Line' must read like"),
        ("Door", "front, 2 m from the middle", "must read like"),
        ("Door", "2 m from the left", "must read like"),
        ("Door;X;Y;Turn;Qty", "front;1;1;0;2", "the 2 units of 'Line' cannot all stand at one"),
    ],
)
def test_what_is_not_understood_is_refused(read, headers, cells, words):
    with pytest.raises(InputError, match=words):
        read(listing(headers, cells), FLOWS)


def test_a_fixed_machine_keeps_its_turn_and_a_free_one_is_told(read):
    headers = "Door;Mirror;Turn;Mirrored;Centre X;Centre Y"
    line = read(listing(headers, "front;no;270°;yes;5;5"), FLOWS).by_name["Line"]
    assert (line.x, line.y, line.width, line.turn, line.mirrored) == (4, 1, 8, 270, True)
    found = read(listing(headers, "front;yes;90;no"), FLOWS)
    assert found.by_name["Line"].mirror and "it was not used for 'Line'" in found.notes


def test_doors_may_stand_in_a_list_of_their_own(read):
    sizes = "Machine,Width,Height\nLine,8,2\nStore,3,3\n"
    found = read(sizes, "Machine,Load,Unload\nLine,left,right\nStore,front,front\n", FLOWS)
    assert doors(found.by_name["Store"]) == [(1.5, 0, "both")]


def test_units_with_doors_stand_apart_and_share_the_flow(read):
    found = read(listing("Door;Quantity", "front;2"), FLOWS)
    assert found.weights == {"Line 1-Store": 2.5, "Line 2-Store": 2.5}
    assert doors(found.by_name["Line 2"]) == [(4, 0, "both")]


ENDS = listing("Load;Unload", "left;right") + "Saw;2;2\n"
UPPER = ",Line,Store,Saw\nLine,,4,2\nStore,,,6\nSaw,,,\n"
LETTERS = ",Line,Store,Saw\nLine,,A,O\nStore,,,U\nSaw,,,\n"


def test_a_chart_with_an_empty_triangle_runs_from_row_to_column_with_a_warning(read):
    found = read(ENDS, UPPER)
    assert found.problem.flows == (("Line", "Store", 4), ("Line", "Saw", 2), ("Store", "Saw", 6))
    assert not found.problem.undirected and "--undirected counts each flow half" in found.notes
    assert "triangle" not in read(ENDS, UPPER.replace("Saw,,,", "Saw,1,,")).notes
    assert "triangle" not in read(listing("Rotate", "yes") + "Saw;2;2\n", UPPER).notes


@pytest.mark.parametrize(
    ("chart", "options"),
    [
        (UPPER, {"undirected": True}),
        (LETTERS, {}),
        (UPPER.translate(str.maketrans("426", "✓✓✓")), {}),
    ],
)
def test_flows_without_a_direction(read, chart, options):
    found = read(ENDS, chart, **options)
    assert found.problem.undirected and "triangle" not in found.notes


def test_letters_beside_measured_flows_go_half_each_way(read):
    problem = read(ENDS, FLOWS, LETTERS, rel_scale="A=8,O=2").problem
    assert not problem.undirected
    flows = {flow[:2]: flow.weight for flow in problem.flows}
    assert (flows["Line", "Store"], flows["Store", "Line"], flows["Saw", "Line"]) == (9, 4, 1)


def test_a_layout_table_gives_its_turns_or_they_are_guessed(read, tmp_path):
    problem, table = read(listing("Door;Mirror", "front;yes"), FLOWS).problem, tmp_path / "t.csv"
    table.write_text("Name,X,Y,Rotation,Mirrored\nLine,1,1,-90,yes\nStore,9,9,0,no\n")
    store = Placement("Store", 9, 9, 3, 3)
    assert load_layout(table, problem) == Layout(
        [Placement("Line", 1, 1, 2, 8, 0, 270, True), store]
    )
    table.write_text("Name,X,Y,Turn\nLine,1,1,180\nStore,9,9,0\n")
    with pytest.warns(LayoutWarning, match="no column Mirrored, so .* not mirrored: 'Line'"):
        assert load_layout(table, problem)["Line"].turn == 180
    table.write_text("Name,X,Y,Width,Height\nLine,1,1,2,8\nStore,9,9,3,3\n")
    with pytest.warns(LayoutWarning, match="no turn for 'Line', so 0 or 90 was guessed"):
        assert load_layout(table, problem) == Layout([Placement("Line", 1, 1, 2, 8, 0, 90), store])

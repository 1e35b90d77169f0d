"""Shape limits, fixed departments, the floor, blocked zones, docks and clearances."""

import pytest

from twostage import Department, Floor, InputError, Point, Zone

LIST = "Department,Area\nStore,40\nMill,50\nPaint,12\n"
EDGES = "From,To,Flow\nStore,Mill,5\nMill,Paint,2\n"
PAINT = Department("Paint", width=4, height=3, x=0, y=12)


def test_shape_limits_and_the_default(read):
    table = "Name,Area,Max. aspect ratio,Min width\nStore,40,1:3,\nMill,50,,5\nPaint,12,none,\n"
    plant = read(table, EDGES)
    assert [(d.max_aspect, d.min_side) for d in plant.problem.departments] == [
        (3, None),
        (4, 5),
        (None, None),
    ]
    assert "aspect limit is set to 4 for 'Mill'" in plant.notes
    overridden = read(table, EDGES, max_aspect=2)
    assert {d.max_aspect for d in overridden.problem.departments} == {2}
    assert "aspect" not in overridden.notes


@pytest.mark.parametrize(
    "tables",
    [
        ["Name,Area,Width,Height,X,Y\nStore,40\nMill,50\nPaint,12,4,3,0,12\n"],
        ["Name,Area,Width,Height,Fixed X,Fixed Y\nStore,40\nMill,50\nPaint,,4,3,0,12\n"],
        ['Name,Size,Fixed position\nStore,40\nMill,50\nPaint,4x3,"(0, 12)"\n'],
        ["Name,Area,W,H,X,Y,Fixed?\nStore,40,,,5,5,no\nMill,50,,,9,9\nPaint,,4,3,0,12,Yes\n"],
        ["Name;Fläche;Breite;Tiefe;Mitte X;Mitte Y\nStore;40\nMill;50\nPaint;;4;3;2;13,5\n"],
        [LIST, "Name,X,Y,Width,Height\npaint,0,12,4,3\n"],
        [LIST.replace("Paint,12\n", ""), "Name,X,Y,Width,Height\nPaint,0,12,4,3\n"],
        [LIST + "\nFixed departments\nName,x1,y1,x2,y2\nPaint,0,12,4,15\n"],
    ],
)
def test_fixed_department(read, tables):
    plant = read(*tables, EDGES)
    assert plant.by_name["Paint"] == PAINT
    assert [d.name for d in plant.problem.departments if d.position] == ["Paint"]


@pytest.mark.parametrize(
    "table",
    [
        "Width,Height\n20,15\n",
        "Floor\nLength (m),Width (m)\n20,15\n",
        "Name,Width,Depth\nHall,20,15\n",
        "Setting,Value\nFloor width,20\nFloor height,15\n",
        "Height,15,m\nWidth,2000,cm\n",
        "Hall length (m):,20\nHall width (m):,15\nHeight,6\n",
        "Halle\nBreite;20,0\nTiefe;15,0\n",
        "Floor size,20 x 15 m\n",
        "Floor: 20 x 15\n",
        "Building,20,15\n",
    ],
)
@pytest.mark.parametrize("beneath", [False, True])
def test_floor(read, table, beneath):
    areas = LIST.replace(",", ";") if ";" in table else LIST
    plant = read(*([areas + "\n" + table] if beneath else [areas, table]), EDGES, floor=None)
    assert plant.problem.floor == Floor(20, 15)
    assert list(plant.areas) == ["Store", "Mill", "Paint"]


def test_the_floor_must_be_given_once(read):
    with pytest.raises(InputError, match="--floor 40x26"):
        read(LIST, EDGES, floor=None)
    with pytest.raises(InputError, match=r"21 x 15 here.*another size"):
        read(LIST, EDGES, "Floor,20x15\n", "Width,Height\n21,15\n", floor=None)
    flagged = read(LIST, EDGES, "Width,Height\n21,15\n", floor="30×12,5")
    assert flagged.problem.floor == Floor(30, 12.5)
    assert "replaces" in flagged.notes


@pytest.mark.parametrize(
    "site",
    [
        "Blocked zones\nX,Y,Width,Height\n15,10,5,5\n\nDocks\nName,X,Y\nGate,20,2\n",
        "Obstacle,Left,Bottom,Right,Top\nCorner,15,10,20,15\n\nDock,X (m),Y (m)\nGate,20,2\n",
        "Name,Type,X,Y,Width,Height\nCorner,blocked,15,10,5,5\nGate,dock,20,2,,\n",
        "Name,X,Y,W,H,,Name,X,Y\nCorner,15,10,5,5,,Gate,20,2\n",
    ],
)
@pytest.mark.parametrize(
    "apart",
    [
        "Department 1,Department 2,Min distance\nMill,Paint,3\n",
        "Clearances\nFrom,To,Distance\nMill,Paint,3\n",
        "Department,Keep away from,Distance\nMill,Paint,3\n",
        "A,B,Clearance (m)\nMill,Paint,3\n",
        "Keep apart (m),Mill,Paint\nMill,,3\nPaint,3,\n",
    ],
)
def test_zones_docks_and_clearances(read, site, apart):
    problem = read(LIST, EDGES + "Paint,gate,9\n", site, apart).problem
    (zone,) = problem.blocked
    assert zone == Zone(15, 10, 5, 5, zone.name)
    assert problem.points == (Point("Gate", 20, 2),)
    assert problem.clearances == (("Mill", "Paint", 3),)
    assert problem.flows == (("Store", "Mill", 5), ("Mill", "Paint", 2), ("Paint", "Gate", 9))
    assert len(problem.departments) == 3


def test_todays_layout_in_the_workbook_fixes_nothing(read):
    today = "Name,X,Y,Width,Height\nStore,0,0,8,5\nMill,8,0,10,5\nPaint,0,5,4,3\n"
    assert read(LIST, EDGES, today).problem == read(LIST, EDGES).problem


def test_settings_beside_the_tables(read):
    problem = read(LIST, EDGES, "Metric,Euclidean\nMax aspect,2.5\n").problem
    assert (problem.metric, problem.departments[0].max_aspect) == ("euclidean", 2.5)


def test_square_feet_set_the_unit(read):
    areas = LIST.replace("Area", "Area (sq ft)")
    plant = read(areas, EDGES, "Floor,30.48 x 15.24 m\n", floor=None)
    assert plant.problem.floor == Floor(100, 50)
    assert "converted" in plant.notes


def test_what_is_left_out_is_said(read):
    plant = read(LIST + "Canteen\n", EDGES, "Shift,Staff\nearly,12\nlate,9\n")
    assert "'Canteen'" in plant.notes
    assert "c.csv, A1:B3 is no table that is known" in plant.notes

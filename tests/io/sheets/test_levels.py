"""Levels and lifts in workbooks, and levels in tables of coordinates."""

import pytest

import twostage
from twostage import InputError, Layout, LayoutWarning, Lift, Placement, Problem
from twostage._api.load import load_layout
from twostage._io.coordinates import layout_csv, layout_xlsx

HOUSE = Problem(
    (4, 4),
    [{"name": "Shop", "area": 8}, {"name": "Flat", "area": 8, "level": 2}],
    [("Shop", "Flat", 1)],
    levels=3,
    lifts=[Lift("Lift", 0, 0, 5)],
)
STACKED = Layout([Placement("Shop", 0, 0, 4, 2, level=1), Placement("Flat", 0, 0, 4, 2, level=2)])


def typed_layout(tmp_path, text, problem=HOUSE):
    (tmp_path / "layout.csv").write_text(text)
    return load_layout(tmp_path / "layout.csv", problem)


def test_both_tables_of_a_layout_keep_its_levels(tmp_path):
    (tmp_path / "a.csv").write_bytes(layout_csv(STACKED))
    (tmp_path / "a.xlsx").write_bytes(layout_xlsx(STACKED, twostage.evaluate(HOUSE, STACKED)))
    assert [load_layout(tmp_path / name, HOUSE) for name in ("a.csv", "a.xlsx")] == [STACKED] * 2


@pytest.mark.parametrize(
    ("header", "typed", "level"),
    [("Level", "1", 1), ("Floor", "Ground floor", 0), ("Storey", "Level 2", 2), ("Level", "", 0)],
)
def test_ways_to_write_a_level(tmp_path, header, typed, level):
    text = f"{header},Name,X,Y,Width,Height\n{typed},Shop,0,0,4,2\n2,Flat,0,2,4,2\n"
    assert [p.level for p in typed_layout(tmp_path, text)] == [level, 2]


@pytest.mark.parametrize("typed", ["3", "-1", "1.5", "first", "Level -1", "1 or 2", "B1"])
def test_a_level_that_the_building_lacks_is_refused(tmp_path, typed):
    with pytest.raises(InputError, match=r"cell F2: the level must be .* from 0.* to 2"):
        typed_layout(tmp_path, f"Name,X,Y,Width,Height,Level\nShop,0,0,4,2,{typed}\n")


def test_a_missing_or_needless_level_column_gets_a_warning(tmp_path):
    with pytest.warns(LayoutWarning, match="has no column Level"):
        layout = typed_layout(tmp_path, "Name,X,Y,Width,Height\nShop,0,0,4,2\nFlat,0,2,4,2\n")
    assert [p.level for p in layout] == [0, 2]
    bungalow = Problem((4, 4), [{"name": "Shop", "area": 8}])
    with pytest.warns(LayoutWarning, match="the problem has one level"):
        layout = typed_layout(tmp_path, "Name,X,Y,Width,Height,Level\nShop,0,0,4,2,3\n", bungalow)
    assert not layout.has_levels


ROOMS = "Department,Area,Level\nShop,40,0\nFlat,50,2\nStore,30,\n\nFrom,To,Flow\nShop,Flat,5\n"
LIFTS = "Lifts\nName,X,Y,Distance per level (m)\nFront,0,5,12\nBack,20,5,15\n"
TWO_LIFTS = (Lift("Front", 0, 5, 12), Lift("Back", 20, 5, 15))


def levels(plant):
    return [department.level for department in plant.problem.departments]


@pytest.mark.parametrize(
    "floor",
    [
        "Width,Height,Levels\n20,15,3\n",
        "Width,Number of floors,Aisle width,Height\n20,3,2,15\n",
        "Width,20\nHeight,15\nLevels,3\n",
        "Floor,20 x 15\n\nStoreys\n3\n",
        "Floor: 20 x 15\nLevels: 3\n",
    ],
)
def test_levels_and_lifts_on_sheets(read, floor):
    plant = read(ROOMS, LIFTS, floor, floor=None, max_aspect=3)
    problem = plant.problem
    assert (problem.levels, problem.lifts, levels(plant)) == (3, TWO_LIFTS, [0, 2, None])
    assert (problem.floor.width, problem.floor.height) == (20, 15)
    assert plant.notes == "no flow starts or ends at 'Store'"


@pytest.mark.parametrize(
    ("lifts", "options"),
    [
        ("Lift,X,Y,Distance\nFront,0,5,12\nBack,20,5,15\n", {}),
        ("Elevators\n\nX (m),Y (m),Name,Per floor (cm)\n0,5,Front,1200\n\n20,5,Back,1500\n", {}),
        ("Name,X,Y,Distance\nFront,0,5,12\nBack,20,5,15\n", {"tables": "b.csv=lifts"}),
        ("Lift,X,Y,Distance\n,m,m,[cm]\nFront,0,5,1200\nBack,20,5,1500\nTotal,20,10,27\n", {}),
        (LIFTS + "\nDocks\nName,X,Y\nGate,3,0\n", {}),
    ],
)
def test_ways_to_list_lifts(read, lifts, options):
    assert read(ROOMS, lifts, levels=3, **options).problem.lifts == TWO_LIFTS


def test_zones_and_docks_have_levels(read):
    zones = "Blocked\nName,X,Y,Width,Height,Level\nRoof,0,0,5,5,2\nShaft,9,9,2,2,all\n"
    docks = "Docks\nName,X,Y,Level\nBridge,20,9,1\nGate,3,0,\n"
    problem = read(ROOMS, LIFTS, zones, docks, levels=3).problem
    assert [zone.level for zone in problem.blocked] == [2, None]
    assert [point.level for point in problem.points] == [1, 0]


@pytest.mark.parametrize(
    ("further", "hint"),
    [
        ([], "'Level' can give each its level"),
        (["Levels,4\n"], "levels need a table of Lifts"),
        ([LIFTS], "not read as lifts without the number of levels"),
    ],
)
def test_half_a_building_keeps_one_level_and_gets_a_hint(read, further, hint):
    plant = read(ROOMS, *further)
    assert (plant.problem.levels, plant.problem.lifts, levels(plant)) == (1, (), [None] * 3)
    assert hint in plant.notes


def test_lifts_without_levels_stay_docks_and_shafts_stay_zones(read):
    assert read(ROOMS, "Lifts\nName,X,Y\nFront,0,5\n").problem.points[0].name == "Front"
    plant = read(ROOMS, "Lifts\nName,X,Y,Width,Height\nFront,0,5,2,2\n", "Levels,3\n")
    assert (plant.problem.levels, len(plant.problem.blocked)) == (1, 1)


@pytest.mark.parametrize(
    ("sources", "complaint"),
    [
        ([LIFTS, "Levels,2\n"], "a.csv, cell C3: the level must be .* to 1, not '2'"),
        ([LIFTS, "Levels,2.5\n"], "cell B1: the number of levels must be"),
        ([LIFTS, "Levels,3\n", "Floors,4\n"], "also given at"),
        ([LIFTS.replace("12", "far"), "Levels,3\n"], "cell D3: the distance of 'Front'"),
        (["Lifts\nName,X,Y\nFront,0,5\n", "Levels,3\n"], "need a column 'Distance per level'"),
    ],
)
def test_faulty_buildings_are_refused(read, sources, complaint):
    with pytest.raises(InputError, match=complaint):
        read(ROOMS, *sources)

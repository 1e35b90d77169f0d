"""The aisle width and the types of zones."""

import pytest

from twostage import InputError, load

PLANT = "Department,Area (m²)\nStore,40\nMill,50\n\nFrom,To,Flow\nStore,Mill,5\n"
ZONES = (
    "Name,X,Y,Width,Height,Type\nYard,15,10,5,5,Outdoors\nWay,0,0,20,3,aisle\nC1,8,8,1,1,column\n"
)
TYPED = "Blocked\n" + ZONES + "Stairs,0,12,2,3,\n"
TYPES = ["outdoors", "aisle", "column", None]


def types(plant):
    return [zone.type for zone in plant.problem.blocked]


@pytest.mark.parametrize(
    "floor",
    [
        "Width (m),Height (m),Aisle width (m)\n20,15,2.5\n",
        "Aisle width,Width,Height\n2.5,20,15\n",
        "Width,Aisle width (mm),Height\n20,2500,15\n",
        "Width,Height\n20,15\n\nAisle width (m),2.5\n",
        "Width,Height\n20,15\nAisle width (m),2.5\n",
        "Width,Height\n20,15\n\nAisle width\n2.5\n",
        "Width,20\nHeight,15\nAisle width:,250,cm\n",
        "Floor,20 x 15\naisle_width,2.5 m\n",
        "Floor: 20 x 15\nAisle width: 2.5 m\n",
    ],
)
def test_aisle_width_on_a_sheet(read, floor):
    plant = read(PLANT, floor, floor=None, max_aspect=3)
    problem = plant.problem
    assert (problem.aisle_width, problem.floor.width, problem.floor.height) == (2.5, 20, 15)
    assert all("converted" in note for note in plant.notes.splitlines())


def test_the_flag_replaces_the_sheet_and_applies_to_problem_files(read, cli):
    assert read(PLANT, "Aisle width,2\n", aisle_width=3).problem.aisle_width == 3
    assert read(PLANT, "Aisle width,2\n", aisle_width="none").problem.aisle_width is None
    assert (
        cli("import", "o7", "--floor", "20x20", "--aisle-width", 1, "--out", "p.json").status == 0
    )
    assert load("p.json").aisle_width == 1
    assert load("p.json", aisle_width="none").aisle_width is None


@pytest.mark.parametrize("width", [0, -1, "wide"])
def test_bad_aisle_widths(read, width):
    with pytest.raises(InputError, match="aisle_width must be"):
        load("o7", aisle_width=width)
    with pytest.raises(InputError, match="cell B1: the aisle width must be"):
        read(PLANT, f"Aisle width,{width}\n")


def test_other_words_get_a_hint_and_no_aisles(read):
    plant = read(PLANT, "Main aisle width,3\n")
    assert plant.problem.aisle_width is None
    assert "write 'Aisle width'" in plant.notes
    each = read("Name,Area,Aisle width\nStore,40,2\nMill,50,3\n")
    assert each.problem.aisle_width is None
    assert "not used: 'Aisle width'" in each.notes


def test_types_count_where_they_are_asked_for(read):
    assert types(read(PLANT, TYPED, "Aisle width,2\n")) == TYPES
    assert types(read(PLANT, TYPED, "Aisle width,none\n")) == TYPES
    assert types(read(PLANT, TYPED, aisle_width=2)) == TYPES
    assert types(read(PLANT, TYPED, columns={"Type": "type"})) == TYPES
    assert types(read(PLANT, ZONES.replace("Type", "Zone type"), aisle_width=2)) == TYPES[:3]
    assert "'colum' is not" in read(PLANT, TYPED.replace("column", "colum"), aisle_width=2).notes


def test_otherwise_zones_stay_blocked_with_a_hint(read):
    plant = read(PLANT, TYPED)
    assert types(plant) == [None] * 4
    assert "--column b.csv:F2=type" in plant.notes
    columns = "Columns\nX,Y,Width,Height\n8,8,1,1\n"
    plant = read(PLANT, columns, aisle_width=2)
    assert types(plant) == [None]
    assert "--table b.csv:A2:D3=columns" in plant.notes
    assert types(read(PLANT, columns, tables="b.csv:A2:D3=columns")) == ["column"]

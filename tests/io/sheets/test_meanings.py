"""Headers and side tables whose meaning is easy to get wrong."""

import pytest

from twostage import Floor, InputError

AREAS = {"Wash": 36, "Dry": 20, "Iron": 12, "Fold": 28}
WEIGHTS = {"Dry-Wash": 9, "Dry-Iron": 5, "Fold-Iron": 7}
LIST = "Department,Area\nWash,36\nDry,20\nIron,12\nFold,28\n"
EDGES = "From,To,Flow\nWash,Dry,9\nDry,Iron,5\nIron,Fold,7\n"
TOP = ",Wash,Dry,Iron,Fold\n"
CHART = TOP + "Wash,0,9,0,0\nDry,0,0,5,0\nIron,0,0,0,7\nFold,0,0,0,0\n"
ROUTES = "Part,Demand,Op 1,Op 2\nShirt,9,Wash,Dry\nSheet,5,Dry,Iron\nTowel,7,Iron,Fold\n"
COLUMNS = {
    "name": list(AREAS),
    "area": list(AREAS.values()),
    "each": [36, 10, 4, 28],
    "count": [1, 2, 3, 1],
    "row": [1, 2, 3, 4],
    "id": [101, 102, 103, 104],
    "group": ["Wet", "Hot", "Hot", "Clean"],
    "feet": [388, 215, 129, 301],
    "width": [6, 5, 4, 7],
    "height": [6, 4, 3, 4],
    "size": ["6 x 6", "5x4", "4 X 3", "7×4"],
    "share": [0.38, 0.21, 0.12, 0.29],
    "other": [3, 8, 2, 5],
}


def table(header, columns):
    """A department list with these headers over the columns of these names."""
    rows = zip(*(COLUMNS[name] for name in columns.split()), strict=True)
    return header + "\n" * bool(header) + "".join(",".join(map(str, r)) + "\n" for r in rows)


@pytest.mark.parametrize(
    ("header", "columns", "said"),
    [
        ("Room,Qty,Area", "name count each", "multiplied by the quantity in 'Qty'"),
        ("Room,Area per Space,Space Count", "name each count", "multiplied"),
        ("Space,No. of Spaces,NSF each", "name count each", "multiplied"),
        ("Room,# of rooms,m² per room", "name count each", "multiplied"),
        ("Room,Number of Rooms,Unit area", "name count each", "multiplied"),
        ("Room,Number,Area", "name count each", "'Number' as quantity"),
        ("Department,Area,Area (sq ft)", "name area feet", "two units"),
        ("Raum,Anzahl,Fläche", "name count each", "multiplied"),
        ("Machine,Machine count,Footprint", "name count each", "multiplied"),
        ("Team,Persons,Area per person", "name count each", "multiplied"),
        ("Room,Qty,Area,Total area", "name count each area", "'Total area'"),
        ("Room,Qty,Unit NSF,Total NSF", "name count each area", "area of all units"),
        ("Room,Qty,Total area", "name count area", "area of all units"),
        ("Room,Qty,Each,Area", "name count each area", "area of all units"),
        ("Department,Number of machines,Area", "name count area", "B1=quantity"),
        ("Department,Staff count,Area", "name count area", "'Staff count'"),
        ("Room,Space Count,NSF", "name count each", "multiplied"),
        ("Room,Space,GSF", "name row area", "'Space' as code"),
        ("Space ID,Space Name,Space Type,Area", "id name group area", "'Space Type'"),
        ("Area No.,Area Name,Area Category,Size", "row name group area", "'Area Category'"),
        ("Program Name,Area,Catalog Space Type", "name area group", "guess"),
        ("Room,Storage area ref,Programmed area", "name id area", "'Programmed area' as area"),
        ("Department,Min area,Max area", "name area feet", "'Max area'"),
        ("Department,Max area", "name area", "guess"),
        ("Department,Room Name,Area", "group name area", "'Department'"),
        ("Zone,Tenant,Area", "group name area", "'Tenant' as name"),
        ("Department,Area (m²),Area (sq ft)", "name area feet", "two units"),
        ("Department,Area (sq ft),Area (m²)", "name feet area", "two units"),
        ("Department,Area,Rent per m2", "name area other", "'Rent per m2'"),
        ("Department,Area,Ratio", "name area share", "not used: 'Ratio'"),
        ("Department,Area,Load ratio", "name area other", "not used: 'Load ratio'"),
        ("Department,Area,Position,Size,Fixed", "name area group group group", "not used"),
        ("", "row name size area", "C1:C4 as size"),
        ("", "name size", "guess"),
        ("", "name width height area", "B1:B4 as width"),
        ("Gép,Szél (m),Hossz (m),Teljesítmény", "name width height other", "'Teljesítmény'"),
        ("Machine,Side A (m),Side B (m)", "name width height", "guess"),
    ],
)
def test_department_lists(read, header, columns, said):
    plant = read(table(header, columns), EDGES)
    assert (plant.areas, plant.weights) == (AREAS, WEIGHTS)
    assert said in plant.notes


@pytest.mark.parametrize("header", ["Room,Space used", "Sala,Sorszám"])
def test_consecutive_integers_are_no_areas(read, header):
    with pytest.raises(InputError, match=r"no department list.*--table a\.csv:A1:B5=departments"):
        read(table(header, "name id"), EDGES)


@pytest.mark.parametrize("header", ["Tenant_id", "Shop no.", "Unit #", "ID of shop", "Sorszám"])
def test_a_chart_may_use_any_column_of_codes(read, header):
    chart = CHART.replace("Wash", "1").replace("Dry", "2").replace("Iron", "3").replace("Fold", "4")
    assert read(table(f"Tenant,{header},Area", "name row area"), chart).weights == WEIGHTS


def test_units_of_a_given_size_form_one_block(read):
    plant = read("Machine,Qty,Width,Depth\nWash,3,2,3\nDry,4,2,1.5\nIron,1,1,2\nOld,0,1,1\n")
    assert {d.name: d.size for d in plant.problem.departments} == {
        "Wash": (6, 3),
        "Dry": (4, 3),
        "Iron": (1, 2),
    }
    assert "one block of 6 x 3" in plant.notes
    assert "'Old' has the quantity 0" in plant.notes
    with pytest.raises(InputError, match=r"cell B2.*whole number"):
        read("Room,Qty,Area\nWash,1.5,2\nDry,1,2\n")


def test_two_names_and_a_quantity_are_no_edge_list_beside_sizes(read):
    rooms = table("Department,Room,Qty,Width,Depth", "group name count width height")
    assert read(rooms, EDGES).areas["Dry"] == 2 * 20


def test_a_ratio_below_one_is_turned_over(read):
    plant = read("Room,Area,Aspect ratio\nWash,36,0.5\nDry,20,3\n")
    assert [d.max_aspect for d in plant.problem.departments] == [2, 3]
    assert "below 1" in plant.notes


SIZES = table("Name,Width,Height", "name width height")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Units": SIZES, "Facility": "Name,Width,Height\nFacility,14,9\n"},
        {"Units": SIZES, "Facility": "Name,Width,Height\nLaundry,14,9\n"},
        {"Units": SIZES, "Outline": "Name,Width,Height\nLaundry,14,9\n"},
        {"Units": LIST, "Outline": "Label,X,Y,W,H\nLaundry,0,0,14,9\n"},
        {"Units": SIZES + "Building,14,9\n"},
        {"Units": SIZES + "Laundry,14,9\n"},
        {"Units": LIST, "Floor": "Width,Height\n14,9\n", "Pallet": "Length,1.2\nWidth,0.8\n"},
    ],
)
def test_the_rectangle_that_holds_the_others_is_the_floor(read, save, tmp_path, sheets):
    rows = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()}
    plant = read(save.xlsx(tmp_path / "p.xlsx", rows), EDGES, floor=None)
    assert (plant.problem.floor, plant.areas, plant.problem.blocked) == (Floor(14, 9), AREAS, ())


def test_a_large_department_is_not_the_floor(read):
    assert read(SIZES + "Stock,14,9\n", EDGES + "Fold,Stock,1\n").areas["Stock"] == 126
    assert read(SIZES + "Stock,14,9\n", EDGES).areas["Stock"] == 126
    assert read(SIZES + "Building,14,9\n", EDGES).areas == AREAS


WORDS = TOP + "Wash,,cart,,\nDry,,,rail,\nIron,,,,by hand\n"
ASIDES = {
    "greatest gap": "From,To,Max gap\nWash,Fold,3\n",
    "greatest gap in brackets": "Dept A,Dept B,Spacing (max)\nWash,Fold,3\n",
    "greatest distance": "Clearances\nFrom,To,Maximum distance (m)\nWash,Fold,3\n",
    "greatest distance in German": "Von,Nach,Maximalabstand\nWash,Fold,3\n",
    "greatest gap in a title": "Max. separation\n" + TOP + "Wash,,,,3\nDry,,,2,\n",
    "distances": "From,To,Distance\nWash,Fold,3\n",
    "times": "From,To,Travel time\nWash,Fold,3\nDry,Fold,2\n",
    "distances with a stranger": "Distances\n" + TOP + "Wash,0,1,2,3\nYard,1,2,3,4\n",
    "words": WORDS,
    "words with a stranger": WORDS + "Yard,truck,,,\n",
    "ticks": TOP + "Wash,,x,,\nDry,,,x,\n",
    "routes without demand": "Part,Route\nShirt,Wash > Fold\n",
    "shifts": "From,To,Staff\nMonday,Friday,12\nSaturday,Sunday,4\n",
    "pallets": "Name,Length (mm),Width (mm)\nEuro,1200,800\nHalf,800,tbd\n",
    "other areas": "Site,Area (sq ft)\nNorth,9000\nSouth,7000\nEast,1\nWest,2\nOld,3\n",
    "figures": "Metric,Value\nOutput,12\nScrap,3\n",
    "ceiling": "Height,6\n",
}


@pytest.mark.parametrize("aside", ASIDES.values(), ids=ASIDES)
def test_a_side_table_is_named_and_changes_nothing(read, aside):
    areas = LIST.replace("Area", "Area (m²)")
    plant = read(aside, areas, EDGES)
    assert plant.problem == read("x\ny", areas, EDGES).problem
    assert "left out: a.csv" in plant.notes


def beside(text, cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(text.splitlines(), cells, strict=True))


STRAYS = {
    "sum under a chart": (CHART + ",,,SUM,21\n", "D6:E6"),
    "formula under a chart": (CHART + ",,,,=SUM(B2:E5)\n", "E6"),
    "cost under a chart": (CHART + "Total cost,,,,480\n", "A6:E6"),
    "means under a chart": (CHART + "Average,0,2.25,1.25,1.75\n", "A6:E6"),
    "floor beside a chart": (beside(CHART, ["Building", 14, 9, "", ""]), "F1:F3"),
    "staff beside a chart": (beside(CHART, ["Staff", 4, 2, 3, 1]), "F1:F5"),
    "number beside a chart": (beside(CHART, ["", "", 250, "", ""]), "F1:F3"),
    "figure under a list": (EDGES + "Average,,7\n", "C5"),
    "table under routings": (ROUTES + "\nPart,Fabric,,Stock\nShirt,cotton,,3\n", "A6:B7"),
    "sizes under routings": (ROUTES + "\nPart,Size\nRef,X (cm),Y (cm)\nShirt,9,4\n", "A7:C8"),
}


@pytest.mark.parametrize(("flows", "where"), STRAYS.values(), ids=STRAYS)
def test_stray_cells_are_named_and_change_nothing(read, flows, where):
    plant = read(LIST, flows)
    assert (plant.areas, plant.weights, plant.problem.points) == (AREAS, WEIGHTS, ())
    assert f"left out: b.csv, {where}" in plant.notes


def test_a_column_of_two_sides_is_the_floor_if_there_is_no_other(read):
    plant = read(LIST, STRAYS["floor beside a chart"][0], floor=None)
    assert plant.problem.floor == Floor(14, 9)


def test_areas_between_the_header_and_the_chart(read):
    rows = ",,Z1,Z2,Z3\nname,,Wash,Dry,Iron\narea,,36,20,12\n,Z1,0,9,0\n,Z2,0,0,5\n,Z3,0,0,0\n"
    plant = read(rows)
    assert plant.areas == {"Wash": 36, "Dry": 20, "Iron": 12}
    assert plant.weights == {"Dry-Wash": 9, "Dry-Iron": 5}


@pytest.mark.parametrize(
    "letters",
    [
        TOP + "Wash,-,A,U,U\nDry,U,-,E,U\nIron,U,U,-,I\nFold,U,U,U,-\n",
        TOP + "Wash,U,U,U,U\nDry,A,U,U,U\nIron,U,E,U,U\nFold,U,U,I,U\n",
        "1,2,A\n2,3,E\n3,4,I\n1,4,U\n",
        "1,2,A,3\n2,3,E,1\n3,4,I,1\n",
        "Wash,Dry,A\nDry,Iron,E\nIron,Fold,I\n",
    ],
)
def test_closeness_letters_in_rough_forms(read, letters):
    plant = read(table("No,Name,Area", "row name area"), letters)
    assert plant.weights == {"Dry-Wash": 64, "Dry-Iron": 16, "Fold-Iron": 4}


def test_a_list_alone_is_a_packing_problem(read):
    plant = read(LIST, "Shift,Staff\nearly,12\nlate,9\n")
    assert (plant.areas, plant.weights) == (AREAS, {})
    assert "only packed" in plant.notes


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("Part,Step,From,From centre X,To,Distance\nP,1,Wash,4,Dry,7\n", "no flow or demand"),
        ("From,To,From X,From Y\nWash,Dry,4,7\nDry,Iron,2,9\n", "no flow or demand"),
        (CHART.removeprefix(TOP), r"--table b\.csv:A1:E4=flows"),
        ("From,To,To_Y,Time (s)\nWash,Dry,4,7\nDry,Iron,2,9\n", "no flow or demand"),
        (TOP + "Wash,,X,,\nDry,,,X,\n", '"together" or "apart".*=flows.*=closeness'),
        ("Wash,Dry,X\nDry,Iron,X\n", '"together" or "apart"'),
        (WORDS, "chart of words"),
        ("From,Flow\nWash,9\nDry,5\n", r"no flows.*b\.csv, A1:B3"),
        ("0,9,0,0\n0,0,5,0\n0,0,0,7\n0,0,0,0\n", "4 x 4 block of numbers that has no labels"),
        (",P,Q,R\nP,0,1,2\nQ,0,0,3\nR,0,0,0\n", r"no flows.*b\.csv, A1:D4"),
        ("From,To,Flow\nP,Q,1\nQ,R,2\n", "'P' is not in the department list"),
        ("From  To    Flow\nWash  Dry   9\nDry   Iron  5\n", "lined up with spaces"),
    ],
)
def test_flows_that_cannot_be_read_make_no_packing_problem(read, flows, message):
    with pytest.raises(InputError, match=message):
        read(LIST, flows)


def test_distances_without_a_title_are_never_to_be_added(read):
    metres = TOP + "Wash,0,4,8,9\nDry,4,0,4,8\nIron,8,4,0,4\nFold,9,8,4,0\n"
    with pytest.raises(InputError, match=r"title it 'Distance'.*--ignore b\.csv:A1:E5") as caught:
        read(LIST, metres + "\n" + CHART)
    assert "--add-flows" not in str(caught.value)


@pytest.mark.parametrize(
    "header",
    ["Number of trips", "Trip count", "# moves", "No. of pallets", "Times per day", "Trips/min"],
)
def test_counted_trips_are_flows(read, header):
    edges = beside(EDGES.replace("Flow", header), ["Flow ID", 7, 8, 3])
    assert read(LIST, edges).weights == WEIGHTS

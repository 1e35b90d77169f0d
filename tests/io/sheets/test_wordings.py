"""Other wordings of the same tables, and flags that must work as they are offered."""

import re
import time

import pytest

from twostage import InputError

AREAS = {"Mix": 42, "Proof": 18, "Bake": 32, "Slice": 15}
WEIGHTS = {"Mix-Proof": 8, "Bake-Proof": 6, "Bake-Slice": 11}
LIST = "Department,Area\nMix,42\nProof,18\nBake,32\nSlice,15\n"
EDGES = "From,To,Flow\nMix,Proof,8\nProof,Bake,6\nBake,Slice,11\n"
MOVES = [[0, 8, 0, 0], [0, 0, 6, 0], [0, 0, 0, 11], [0, 0, 0, 0]]
LENGTHS = [[5 * abs(i - j) for j in range(4)] for i in range(4)]
COLUMNS = {
    "name": list(AREAS),
    "area": list(AREAS.values()),
    "each": [42, 6, 16, 15],
    "count": [1, 3, 2, 1],
    "times": ["1x", "3 no.", "x2", 1],
    "less": [40, 15, 30, 12],
    "more": [50, 20, 36, 19],
    "row": [1, 2, 3, 4],
    "id": [110, 114, 203, 250],
    "group": ["Dough", "Dough", "Oven", "Oven"],
    "width": [7, 6, 8, 5],
    "height": [6, 3, 4, 3],
    "feet": [452, 194, 344, 161],
}


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def table(header, columns):
    rows = zip(*(COLUMNS[name] for name in columns.split()), strict=True)
    return header + "\n" * bool(header) + lines(rows)


def chart(values, labels=tuple(AREAS)):
    return lines([["", *labels], *([a, *row] for a, row in zip(labels, values, strict=True))])


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Room,No. Req'd,SF Each", "name count each"),
        ("Room,Number required,Area", "name count each"),
        ("Room,How many,Area", "name count each"),
        ("Room,Amount,Target area", "name count each"),
        ("Room,Spaces,Area", "name count each"),
        ("Local,Nombre,Surface", "name count each"),
        ("Equipment,No. of machines,Area", "name count each"),
        ("Item,Item count,Area", "name count each"),
        ("Room,Qty,Area", "name times each"),
        ("Department,Amount of space", "name area"),
        ("Department,Item count,Area", "name count area"),
        ("Name,Min area,Target area,Max area", "name less area more"),
        ("Name,Area (ID),Area", "name id area"),
        ("Space,Name,Size", "id name area"),
        ("Department,Rooms,Area", "name count area"),
        ("Room,Area,Amount", "name area feet"),
        ("", "id name area"),
    ],
)
def test_department_lists(read, header, columns):
    plant = read(table(header, columns), EDGES)
    assert (plant.areas, plant.weights) == (AREAS, WEIGHTS)


def test_areas_in_rising_order_are_no_codes(read):
    text = "Area,Name,Width,Height\n110,Mix,,\n120,Proof,12,10\n150,Bake,,\n"
    assert read(text, floor=(30, 30)).areas == {"Mix": 110, "Proof": 120, "Bake": 150}


def test_a_group_names_no_rows_even_without_flows(read):
    assert read(table("Zone,Space,Area", "group name area")).areas == AREAS


@pytest.mark.parametrize(
    "beneath",
    [
        "Average,26.75\n",
        "\nRent per m2,14\n",
        "Available,300\n",
        "\nWing,Area\nDough,60\nOven,47\n",
    ],
)
def test_figures_about_the_list_are_no_departments(read, beneath):
    plant = read(LIST + beneath, EDGES, max_aspect=3)
    assert (plant.areas, bool(plant.notes)) == (AREAS, True)


def test_a_summary_and_the_floor_are_no_departments_without_flows(read):
    assert read(LIST, "Zone,Area\nDough,60\nOven,47\n").areas == AREAS
    assert read(LIST, "Facility\nName,Area\nUnit 9,160\n").areas == AREAS
    sizes = table("Name,Width,Depth", "name width height") + "Outer boundary,16,9\n"
    assert read(sizes, floor=None).problem.floor.width == 16


@pytest.mark.parametrize(
    "beneath",
    [
        "Result,812\n",
        "\nTotal cost,=SUMPRODUCT(B2:E5)\n",
        "\nRow Labels,Sum of Flow\nMix,8\nProof,6\n",
        "\nWalking time (s)\n" + chart(LENGTHS),
        "\nMetres between rooms\n" + chart(LENGTHS),
        "\nTrips x distance\n" + chart([[5 * value for value in row] for row in MOVES]),
        "\nFrom,To,Priority\nMix,Slice,1\nMix,Bake,2\n",
        "\nNot adjacent\nFrom,To\nMix,Slice\n",
    ],
)
def test_side_tables_under_a_chart(read, beneath):
    plant = read(LIST, chart(MOVES) + beneath)
    assert plant.weights == WEIGHTS
    assert "Total" in beneath or "left out" in plant.notes


def test_a_list_of_ranks_is_added_only_on_request(read):
    more = "From,To,Rank\nMix,Slice,2\n"
    assert read(LIST, EDGES, more).weights == WEIGHTS
    assert read(LIST, EDGES, more.replace("Rank", "Runs")).weights == WEIGHTS | {"Mix-Slice": 2}
    assert read(LIST, EDGES, more, add_flows=True).weights == WEIGHTS | {"Mix-Slice": 2}
    assert read(LIST, EDGES, more, columns="Rank=flow").weights == WEIGHTS | {"Mix-Slice": 2}


@pytest.mark.parametrize(
    "text",
    [
        "Walking time (s)\n" + chart(LENGTHS),
        EDGES.replace("Flow", "Trip duration"),
        EDGES.replace("Flow", "Route length"),
    ],
)
def test_times_and_lengths_are_no_flows(read, text):
    with pytest.raises(InputError, match="no flows were found"):
        read(LIST, text)


@pytest.mark.parametrize("title", ["Second shift", "North yard", "Trips in peak time"])
def test_other_titles_over_a_full_chart_keep_it(read, title):
    assert len(read(LIST, f"{title}\n" + chart(LENGTHS)).weights) == 6


@pytest.mark.parametrize("header", ["Transport (m)", "Move (seconds)", "Flow (ID)"])
def test_brackets_that_cast_doubt_make_a_guess(read, header):
    assert "it is a guess" in read(LIST, EDGES.replace("Flow", header)).notes


@pytest.mark.parametrize(
    ("text", "gaps"),
    [
        ("From,To,Gap <=\nMix,Slice,4\n", []),
        ("From,To,Separation (upper bound)\nMix,Slice,4\n", []),
        ("From,To,Current gap\nMix,Slice,4\n", []),
        ("Keep close\nFrom,To,Gap\nMix,Slice,4\n", []),
        ("Not too close\nFrom,To,Gap\nMix,Slice,4\n", [4]),
        ("From,To,Gap >=\nMix,Slice,4\n", [4]),
        ("From,To,Type,Gap\nMix,Slice,max,4\nMix,Bake,min,2\n", [2]),
        ("From,To,Min gap,Max gap\nMix,Slice,,4\nMix,Bake,2,\n", [2]),
    ],
)
def test_only_least_gaps_are_clearances(read, text, gaps):
    assert [gap for *_, gap in read(LIST, EDGES, text).problem.clearances] == gaps


def test_areas_above_or_inside_a_chart(read):
    areas = "Area,42,18,32,15\n"
    plant = read(areas + chart(MOVES))
    assert (plant.areas, plant.weights) == (AREAS, WEIGHTS)
    assert read(LIST, chart(MOVES).replace("\n", "\n" + areas, 1)).weights == WEIGHTS


@pytest.mark.parametrize(
    "text",
    [chart(MOVES, "1234"), chart(MOVES, ["D1", "D2", "D3", "D4"]), "Trays\n\n" + lines(MOVES)],
)
def test_a_stated_chart_may_have_numbers_for_labels_or_a_title(read, text):
    assert read(LIST, text, tables="b.csv=flows").weights == WEIGHTS


@pytest.mark.parametrize("columns", ["name area", "row name width height area"])
def test_each_flag_of_a_guess_works_by_itself(read, columns):
    guessed = read(table("", columns), EDGES)
    flags = re.findall(r"--column (\S+)", guessed.notes)
    assert flags
    for flag in flags:
        assert read(table("", columns), EDGES, columns=flag).problem == guessed.problem


def test_a_floor_in_metres_beside_sizes_in_millimetres_gets_a_hint(cli, tmp_path):
    (tmp_path / "m.csv").write_text("Machine,L (mm),W (mm)\nMix,2000,900\nBake,3000,1500\n")
    assert "--floor 9000x6000" in cli("import", "m.csv", "--floor", "9x6").err


def test_greek_is_not_taken_for_cyrillic(read, tmp_path):
    names = ["Αποθήκη", "Κοπή", "Βαφή", "Αποστολή"]
    text = "Department,Area\n" + lines((name, 20) for name in names)
    (tmp_path / "greek.csv").write_bytes(text.encode("cp1253"))
    assert list(read("greek.csv").areas) == names


@pytest.mark.parametrize("column", ["Need=area", "a.csv:B=area"])
def test_a_stated_column_does_not_lift_the_limit(read, column):
    text = "Department,Need\n" + "".join(f"D{n},5\n" for n in range(300_000))
    start = time.process_time()
    with pytest.raises(InputError, match="beyond the limit"):
        read(text, columns=column)
    assert time.process_time() - start < 5

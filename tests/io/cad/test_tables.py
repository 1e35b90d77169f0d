"""A drawing beside tables: which of them has the last word, and what the user is told."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from twostage import InputError, LayoutWarning, Problem, evaluate, load


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_a_drawing_alone_gives_departments_of_the_drawn_areas(draft, read, is_the_plant):
    found = read(draft().plant(), tables=())
    assert is_the_plant(found)
    assert [d.area for d in found.problem.departments] == [80, 48, 84, 54]


def test_a_chart_of_flows_is_enough(draft, read):
    chart = write("chart.csv", ",Saw,Welding,Goods out\nSaw,,4,\nWelding,1,,2\nGoods out,,,\n")
    assert sum(flow.weight for flow in read(draft().plant(), [chart]).problem.flows) == 7


def test_a_drawing_of_the_hall_alone(draft, read):
    found = read(draft(unit=4, scale=1000).hall().docks(), layout=False)
    assert (found.floor, found.notes) == ((40, 24), "")


def test_without_departments_the_columns_tell_the_hall_from_the_frame(draft, read):
    plan = draft().hall("L1").columns().docks()
    plan.box((-10, -10, 70, 50), "L2")
    plan.box((1, 15, 9, 8), "L3")
    assert read(plan, layout=False).floor == (40, 24)


def test_tables_alone_load_no_cad_library(draft):
    code = "import sys, twostage; twostage.load('areas.csv', floor='40x24'); print(*sys.modules)"
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    run = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": path},
    )
    assert "twostage._io.cad" in run.stdout.split()
    assert not {"ezdxf", "shapely"} & set(run.stdout.split())


def test_codes_name_departments(draft, read, plant):
    rows = "".join(
        f"{10 * k},{n},{r[2] * r[3]}\n" for k, (n, r) in enumerate(plant.today.items(), 1)
    )
    plan = draft().hall().docks()
    for k, box in enumerate(plant.today.values(), 1):
        plan.box(box, "DEPARTMENTS")
        plan.text(str(10 * k), box[0] + 1, box[1] + 1)
    found = read(plan, [write("areas.csv", "No,Department,Area\n" + rows), "flows.csv"])
    assert found.today == plant.today


def test_the_drawing_gives_what_the_list_lacks(draft, read):
    rows = "Department,Area,Fixed\nRaw store,90,no\nSaw,48,yes\nWelding,84,no\n"
    found = read(draft().plant(), [write("areas.csv", rows), "flows.csv"])
    store, saw, _, packing = found.problem.departments
    assert (store.area, saw.position, saw.size, packing.area) == (90, (10, 0), (6, 8), 54)
    assert "no table has the areas of 'Packing'" in found.notes


def test_a_list_without_areas_keeps_its_other_columns(draft, read):
    rows = "Department,Move cost,Fixed\nRaw store,900,no\nSaw,,yes\nWelding,70,no\nPacking,5,no\n"
    store, saw, *_ = read(draft().plant(), [write("a.csv", rows), "flows.csv"]).problem.departments
    assert (store.area, store.move_cost, saw.position) == (80, 900, (10, 0))


def test_an_outline_in_no_table_stays_on_a_layer_without_a_meaning_too(draft, read):
    plan = draft().hall().departments("X").docks()
    plan.box((17, 17, 5, 5), "X")
    plan.text("Canteen", 18, 19)
    plan.box((19, 1, 4, 4), "FIXED EQUIPMENT")
    assert read(plan).zones[None] == [(17, 17, 5, 5), (19, 1, 4, 4)]


def test_an_outline_in_no_table_stays_where_it_is(draft, read):
    plan = draft().plant()
    plan.box((17, 17, 5, 5), "DEPARTMENTS")
    plan.text("Canteen", 18, 19)
    plan.box((19, 1, 4, 4), "DEPARTMENTS")
    found = read(plan)
    assert found.zones[None] == [(17, 17, 5, 5)]
    assert "as blocked zones: 'Canteen'" in found.notes
    assert "had no name inside and stayed free floor, the first at (19, 1)" in found.notes


def test_a_misspelt_name_is_refused(draft, read):
    plan = draft().plant()
    plan.space.query("TEXT[text=='Welding']")[0].dxf.text = "Weldng"
    with pytest.raises(InputError, match=r"'Weldng' is not in the .*did you mean 'Welding'"):
        read(plan)
    problem = load(draft().plant().save("good.dxf"), "areas.csv", "flows.csv", max_aspect=4)
    with pytest.raises(InputError, match=r"no text names 'Welding'.*drawn as 'Weldng'"):
        evaluate(problem, "plan.dxf")


def test_an_open_outline_is_named(draft, read, plant):
    plan = draft().plant()
    plan.space.query("LWPOLYLINE[layer=='DEPARTMENTS']")[3].closed = False
    with pytest.raises(InputError, match="no closed outline of its own was found around 'Packing'"):
        read(plan)


def test_the_drawing_replaces_the_floor_and_docks_and_says_so(draft, read):
    floor = write("floor.csv", "Floor width,42\nFloor height,24\n")
    docks = write("docks.csv", "Name,X,Y\nGoods in,0,3\nGoods out,40,5\n")
    found = read(draft().plant(), ["areas.csv", "flows.csv", floor, docks])
    assert (found.floor, found.docks["Goods in"]) == ((40, 24), (0, 11))
    assert "hall of 40 x 24 replaces this floor of 42 x 24" in found.notes
    assert "replace those in the table: 'Goods in'\n" in found.notes + "\n"


def test_flags_say_otherwise_and_stay_with_the_problem(draft, read, plant):
    plan = draft().hall("COLUMNS").departments("DIMS").columns("X-1").docks()
    plan.box((18, 0, 3, 24), "X-2")
    layers = ["x-*=blocked", "X-2=aisles", "columns=walls", "DIMS=fixed"]
    found = read(plan, layers=layers)
    assert (len(found.zones[None]), found.zones["aisle"]) == (4, [(18, 0, 3, 24)])
    assert all(department.position for department in found.problem.departments)
    assert evaluate(Problem.from_dict(found.problem.to_dict()), "plan.dxf").legal
    with pytest.raises(InputError, match=r"--layer names 'COLUMS', but .*did you mean 'COLUMNS'"):
        read(plan, layers={"COLUMS": "walls"})


@pytest.mark.parametrize("origin", [(0, 0), (7e6, 2e6)])
def test_a_layout_without_a_hall(draft, read, plant, origin):
    path = draft(unit=4, scale=1000, origin=origin).departments().save()
    flows = write("flows.csv", "From,To,Flow\nSaw,Welding,1\n")
    found = read(path, ["areas.csv", flows], floor="40x24")
    assert found.today == plant.today
    assert ("no outline of the hall" in found.notes) == any(origin)
    with pytest.raises(InputError, match=r"no outline of a hall .*--floor"):
        read(path, ["areas.csv", flows])


def test_a_hall_of_another_size_is_pointed_out(draft, read):
    problem = read(draft().plant()).problem.replace(floor=(45, 24))
    with pytest.warns(LayoutWarning, match="its hall is 40 x 24, but the floor is 45 x 24"):
        evaluate(problem, "plan.dxf")


def test_import_prints_what_each_layer_became(draft, cli):
    plan = draft(unit=4, scale=1000, origin=(5000, -70)).hall("A-WALL").departments("L2")
    plan.columns().docks().box((-9, -9, 60, 40), "TITLE")
    printed = cli("import", plan.save(), "areas.csv", "flows.csv", "--max-aspect", 4)
    assert printed.status == 0
    for line in (
        "plan.dxf: drawn in mm, read in m, the floor's lower left corner is at (5000, -70)",
        "  layer 'A-WALL': the hall, 1 outdoor zone",
        "  layer 'L2': 4 departments (by its contents)",
        "  layer 'COLUMNS': 4 columns",
        "  layer 'DOCKS': 2 docks",
        "  layer 'TEXT': names",
        "  left out: 'TITLE'",
    ):
        assert line in printed.out.splitlines()


def test_flags_without_a_drawing_get_a_warning(cli):
    guide = Path(__file__).parents[3] / "data" / "guide"
    printed = cli("evaluate", guide / "plant.xlsx", guide / "today.csv", "--layer", "A=walls")
    assert "have no effect, since no DXF drawing was given" in printed.err

"""`import`, `template`, and the guide's plant."""

import json
from pathlib import Path

import openpyxl

from twostage import Rule, evaluate, load
from twostage._io.shipped import DATA

PLANT = "Name,Area\nStore,40\nMill,50\n\n,Store,Mill\nStore,,4\nMill,4,\n"


def test_import_says_what_it_understood(cli):
    Path("hall.csv").write_text(PLANT)
    status, out, err = cli("import", "hall.csv", "--floor", "12x10", "--out", "p.json")
    assert status == 0
    assert "hall.csv, A1:B3: 2 departments" in out
    assert "total flow 8; floor 12 x 10, fill 75.0%" in out
    assert "both ways" in err
    assert "set to 4" in err
    assert load("p.json").flows == (("Store", "Mill", 4), ("Mill", "Store", 4))


def test_nothing_is_replaced_unless_named(cli):
    Path("hall.csv").write_text(PLANT)
    for name in ("hall.json", "plant.xlsx"):
        Path(name).write_text("mine")
    assert "hall-2.json" in cli("import", "hall.csv", "--floor", "12x10").out
    assert "plant-2.xlsx" in cli("template").out
    assert cli("import", "hall.csv", "--floor", "12x10", "--out", "hall.csv").status == 2
    assert cli("import", "hall.csv", "--floor", "5x5", "--out", "hall.json").status == 2
    assert Path("hall.json").read_text() == Path("plant.xlsx").read_text() == "mine"
    assert Path("hall.csv").read_text() == PLANT
    assert cli("template", "--out", "plant.xlsx").status == 0
    assert len(load("plant.xlsx").departments) == 11


def test_json_output_stays_clean(cli):
    guide = DATA / "guide"
    status, out, err = cli("evaluate", guide / "plant.xlsx", guide / "today.csv", "--json")
    assert (status, json.loads(out)["legal"]) == (0, True)
    assert "11 departments, 14 blocked zones, 2 docks, 1 clearance" in err


def test_the_template_needs_no_assumption_and_today_is_legal(cli):
    cli("template")
    assert cli("import", "plant.xlsx").err == ""
    assert evaluate("plant.json", DATA / "guide" / "today.csv").legal


def test_the_template_takes_rules_and_levels_as_its_notes_say(cli):
    cli("template")
    book = openpyxl.load_workbook("plant.xlsx")
    book["Rules"].append(["Office, Packing", "on an outer wall"])
    book["Lifts"].append(["Hoist", 20, 0, 30])
    book["Floor"]["D5"] = 2
    column = [cell.value for cell in book["Departments"][5]].index("Level")
    book["Departments"][16][column].value = 1
    book.save("plant.xlsx")
    assert cli("import", "plant.xlsx").err == ""
    problem = load("plant.json")
    assert (problem.levels, problem.lifts[0].distance, problem.departments[-1].level) == (2, 30, 1)
    assert problem.rules == (Rule("wall", ["Office", "Packing"]),)


def test_the_hospital_needs_no_assumption(cli):
    cli("template", "hospital")
    status, out, err = cli("import", "hospital.xlsx")
    assert (status, err) == (0, "")
    assert "30 departments, 1 blocked zone, 3 docks, 2 lifts, 9 rules" in out
    assert len({rule.rule for rule in load("hospital.json").rules}) == 6

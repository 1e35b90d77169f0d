"""`import`, `template`, and the guide's plant."""

import json
from pathlib import Path

from twostage import evaluate, load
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

"""Naming ranges and columns outright, and the flags that messages offer."""

import re
import shlex
from pathlib import Path

import pytest

from twostage import Floor, InputError, Point, Zone, load

AREAS = {"Wash": 36, "Dry": 20, "Iron": 12}
WEIGHTS = {"Dry-Wash": 9, "Dry-Iron": 5}
LIST = "Department,Area\nWash,36\nDry,20\nIron,12\n"
EDGES = "From,To,Flow\nWash,Dry,9\nDry,Iron,5\n"
CHART = ",Wash,Dry,Iron\nWash,0,9,0\nDry,0,0,5\nIron,0,0,0\n"
OTHER = ",Wash,Dry,Iron\nWash,0,2,4\nDry,2,0,3\nIron,4,3,0\n"
MATRIX = "0,9,0\n0,0,5\n0,0,0\n"
TWO_AREAS = "Name,Current area,New area\nWash,1,36\nDry,5,20\nIron,2,12\n"

CASES = {
    "column by header": ((TWO_AREAS, EDGES), {"columns": {"new area": "area"}}),
    "column by cell": ((TWO_AREAS, EDGES), {"columns": {"a.csv:C1": "area"}}),
    "column by letter": ((TWO_AREAS, EDGES), {"columns": ["a.csv:C=area"]}),
    "column left out": ((TWO_AREAS, EDGES), {"columns": {"a.csv:Current area": "ignore"}}),
    "cells left out": ((TWO_AREAS, EDGES), {"ignore": "a.csv!B:B"}),
    "unknown header": ((LIST.replace("Area", "Need"), EDGES), {"columns": {"Need": "area"}}),
    "no header": (("Wash,2,36\nDry,7,20\nIron,1,12\n", EDGES), {"columns": {"a.csv:C1": "area"}}),
    "unknown ends": (
        (LIST, "B,A,p,q\nDry,Wash,1,9\nIron,Dry,4,5\n"),
        {"columns": {"b.csv:B1": "from", "b.csv:A1": "to", "q": "flow"}},
    ),
    "a header that is also a value": (
        (LIST, "From,To,7,9\nWash,Dry,9,9\nDry,Iron,9,5\n"),
        {"columns": "9=flow"},
    ),
    "a column of a chart": (
        (LIST, ",Wash,Yard,Dry,Iron\nWash,0,1,9,0\nDry,0,2,0,5\n"),
        {"columns": "Yard=ignore"},
    ),
    "a further list": (
        (LIST.replace("Iron,12\n", ""), "Room,Space\nIron,12\n", EDGES),
        {"tables": "b.csv=departments"},
    ),
    "years": ((LIST, "From,To,2030,2031\nWash,Dry,1,9\nDry,Iron,1,5\n"), {"columns": "2031=flow"}),
    "one of two charts": ((LIST, OTHER + "\n" + CHART), {"tables": {"b.csv:A6:D9": "flows"}}),
    "the other left out": ((LIST, OTHER + "\n" + CHART), {"ignore": ["b.csv:1:4"]}),
    "a file left out": ((LIST, OTHER, CHART), {"ignore": ["b.csv"]}),
    "against its title": ((LIST, "Distance\n" + CHART), {"tables": {"b.csv": "flows"}}),
    "against its header": ((LIST, EDGES.replace("Flow", "Max gap")), {"tables": "b.csv=flows"}),
    "no labels": ((LIST, MATRIX), {"tables": {"b.csv": "flows"}}),
    "no labels, blanks": ((LIST, ",9,\n,,5\n,,\n"), {"tables": {"b.csv": "flows"}}),
    "no labels, spaces": ((LIST, MATRIX.replace(",", "  ")), {"tables": {"b.csv": "flows"}}),
    "labels on top": ((LIST, "Dry,Wash,Iron\n0,0,5\n9,0,0\n0,0,0\n"), {"tables": "b.csv=flows"}),
    "labels aside": ((LIST, CHART.partition("\n")[2]), {"tables": "b.csv=flows"}),
    "other labels": (
        (LIST, ",P,Q,R\nP,,9,\nQ,,,5\nR,,,\n"),
        {"tables": {"b.csv:B2:D4": "flows"}},
    ),
    "one of two lists": (
        (LIST.replace("36", "40"), LIST, EDGES),
        {"tables": {"b.csv": "departments"}},
    ),
    "tables that touch": (
        ("Wash,36,0,9,0\nDry,20,0,0,5\nIron,12,0,0,0\n",),
        {"tables": {"A1:B3": "departments", "C1:E3": "flows"}},
    ),
    "a list sideways": (("Wash,Dry,Iron\n36,20,12\n", EDGES), {"tables": "a.csv=departments"}),
    "a row left out": ((LIST.replace("Dry", "Lift,?\nDry"), EDGES), {"ignore": "a.csv:A3:B3"}),
    "a formula that refers outside": (
        (LIST.replace("36", "=2*B6") + "\nBay,18\n", EDGES),
        {"ignore": "a.csv:A6:B6"},
    ),
}


@pytest.mark.parametrize(("files", "options"), CASES.values(), ids=CASES)
def test_what_the_user_says_settles_it(read, files, options):
    plant = read(*files, **options)
    assert (plant.areas, plant.weights) == (AREAS, WEIGHTS)


@pytest.mark.parametrize("areas", ["36\n20\n12\n", "36,20,12\n"])
def test_bare_numbers_are_departments_in_their_order(read, areas):
    plant = read(areas, MATRIX, tables={"a.csv": "departments", "b.csv": "flows"})
    assert plant.areas == {"1": 36, "2": 20, "3": 12}
    assert plant.problem.flows == (("1", "2", 9), ("2", "3", 5))


def test_each_kind_of_table_can_be_named(read):
    files = "14,9\n", "Gate,0,2\n", "12,7,2,2\n", "Wash,Iron,3\n", OTHER
    meanings = "floor", "docks", "outdoors", "clearances", "costs"
    tables = {f"{file}.csv": meaning for file, meaning in zip("abcde", meanings, strict=True)}
    plant = read(*files, LIST, EDGES, floor=None, tables=tables)
    assert plant.problem.floor == Floor(14, 9)
    assert plant.problem.points == (Point("Gate", 0, 2),)
    assert plant.problem.blocked == (Zone(12, 7, 2, 2, type="outdoors"),)
    assert plant.problem.clearances == (("Wash", "Iron", 3),)
    assert plant.weights == {"Dry-Wash": 18, "Dry-Iron": 15}


def test_crosses_mean_what_the_user_says(read):
    crosses = ",Wash,Dry\nWash,,X\nDry,X,\n"
    assert read(LIST, crosses, tables="b.csv=flows").weights == {"Dry-Wash": 1}
    apart = read(LIST, crosses, tables="b.csv=closeness").problem
    assert (apart.flows, apart.clearances) == ((), (("Wash", "Dry", 1.5),))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tables": "b.csv"}, "a place and its meaning"),
        ({"tables": "b.csv=flow"}, "did you mean 'flows'"),
        ({"tables": "bb.csv=flows"}, "no sheet or file 'bb.csv'"),
        ({"tables": "A1:C3=flows"}, "several sheets"),
        ({"tables": "b.csv:A1-C3=flows"}, "nor a range"),
        ({"tables": "b.csv:K1:L3=flows"}, "nothing in"),
        ({"tables": "b.csv:C2:C3=flows"}, "3 x 3 values.*2 x 1"),
        ({"tables": "a.csv=floor"}, r"a\.csv.*width"),
        ({"columns": "Aera=area"}, "no column is headed 'Aera'; did you mean 'Area'"),
        ({"columns": "a.csv:A1:B3=area"}, "more than one column"),
        ({"columns": {"Area": 3}}, "must be text"),
    ],
)
def test_a_statement_that_cannot_be_followed_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(LIST, EDGES, **options)


def offered(text):
    """The flags in a message, each as the words that a shell would pass on."""
    flags = re.findall(r"""--(?:table|column|ignore) (?:'[^']+'|"[^"]+"|\S+:[\w:=]+)""", text)
    return [shlex.split(flag) for flag in flags]


@pytest.mark.parametrize(
    "sheets",
    [
        (TWO_AREAS, EDGES),
        (LIST.replace("Area", "Need"), EDGES),
        (LIST + "\nAisles,12\n", EDGES),
        (LIST, OTHER + "\n" + CHART),
        (LIST, MATRIX),
        (LIST, CHART + "Yard,1,0,0\n"),
        (LIST, EDGES + "Iron,Yard,1\n"),
        (LIST, "From,To,p,q\nWash,Dry,1,9\nDry,Iron,7,5\n"),
        (LIST, ",Wash,Dry\nWash,,X\nDry,,\n"),
        (LIST, CHART + "\np,q,r\nWash,Iron,2\n"),
    ],
)
def test_each_flag_in_a_refusal_settles_it(cli, save, tmp_path, sheets):
    rows = [[line.split(",") for line in text.splitlines()] for text in sheets]
    save.xlsx(tmp_path / "p.xlsx", dict(zip(("Our rooms", "Data"), rows, strict=True)))
    command = "import", "p.xlsx", "--floor", "20x15", "--out", "p.json"
    status, _, err = cli(*command)
    flags = offered(err[err.index("error:") :])
    assert (status, bool(flags)) == (2, True)
    assert [flag for flag in flags[:1] if cli(*command, *flag).status] == []
    assert [flag for flag in flags if "sheet or file" in cli(*command, *flag).err] == []


def test_the_flags_in_a_guess_confirm_it(cli):
    Path("a.csv").write_text("Tenant,Leased area,Colour\nWash,36,red\nDry,20,tan\nIron,12,red\n")
    Path("b.csv").write_text("From,To,Runs\nWash,Dry,9\nDry,Iron,5\n")
    command = "import", "a.csv", "b.csv", "--floor", "20x15", "--max-aspect", "3", "--out"
    _, out, err = cli(*command, "guessed.json")
    assert "'Tenant' = name, 'Leased area' = area; left out: 'Colour'" in out
    assert "'From' = from, 'To' = to, 'Runs' = flow" in out
    assert cli(*command, "said.json", *(word for flag in offered(err) for word in flag)).err == ""
    assert load("said.json") == load("guessed.json")

"""The cost of moving a department, and the unit of the lengths."""

import pytest

import twostage

pytestmark = pytest.mark.filterwarnings("ignore:.*the flows are multiplied")
FLOWS = "From,To,Trips,Moving cost\nSaw,Lathe,10,2\nLathe,Oven,5,3\n"


def load(tmp_path, header, cells, area="Area (m²)", **options):
    rows = zip(("Saw,20", "Lathe,30", "Oven,40"), cells, strict=True)
    text = f"Department,{area},Max aspect,{header}\n" + "".join(f"{a},3,{b}\n" for a, b in rows)
    (tmp_path / "departments.csv").write_text(text, encoding="utf-8")
    (tmp_path / "flows.csv").write_text(FLOWS, encoding="utf-8")
    return twostage.load(*sorted(tmp_path.glob("*.csv")), floor="12x10", **options)


def move_costs(problem):
    return [department.move_cost for department in problem.departments]


@pytest.mark.parametrize(
    "header",
    ["Move cost", "move_cost", "Moving cost ($)", "Relocation cost EUR", "Umzugskosten in €"],
)
def test_a_column_of_move_costs_is_read_and_leaves_the_flows_alone(tmp_path, header):
    problem = load(tmp_path, header, ["4000", "", "0"])
    assert move_costs(problem) == [4000, None, 0]
    assert [flow.weight for flow in problem.flows] == [20, 15]


def test_currency_signs_and_thousands(tmp_path):
    cells = ['"$4,000.50"', "€ 300", "12 EUR"]
    assert move_costs(load(tmp_path, "Move cost", cells)) == [4000.5, 300, 12]
    with pytest.warns(twostage.LayoutWarning, match="read as thousands"):
        assert move_costs(load(tmp_path, "Move cost (k€)", "123")) == [1000, 2000, 3000]


def test_any_column_can_be_named_as_the_move_cost(tmp_path):
    problem = load(tmp_path, "Rigging", "123", columns={"Rigging": "move_cost"})
    assert move_costs(problem) == [1, 2, 3]


@pytest.mark.parametrize(("cell", "words"), [("-5", "at least 0"), ("lots", "must be a number")])
def test_a_bad_move_cost_is_refused_with_its_department(tmp_path, cell, words):
    with pytest.raises(twostage.InputError, match=f"Lathe.*{words}"):
        load(tmp_path, "Move cost", ["1", cell, "3"])


@pytest.mark.parametrize(("area", "unit"), [("Area (m²)", "m"), ("Sq ft", "ft"), ("Area", None)])
def test_the_problem_keeps_the_unit_of_its_tables(tmp_path, area, unit):
    problem = load(tmp_path, "Move cost", "123", area)
    assert twostage.load(problem.to_dict()).unit == unit

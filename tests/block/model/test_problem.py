"""Problems are checked when built, and every refusal names the item and its value."""

import dataclasses
import json
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twostage import Department, InputError, Problem, load
from twostage._io import shipped

GONE = object()


def changed(data, path, value):
    """A copy with the value at a path such as ``departments.0.area`` set, added or removed."""
    data = json.loads(json.dumps(data))
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    parent = data
    for step in steps:
        parent = parent[step]
    if value is GONE:
        del parent[last]
    elif last == len(parent):
        parent.append(value)
    else:
        parent[last] = value
    return data


def fixed(x, y):
    return {"name": "Oven", "width": 2, "height": 3, "x": x, "y": y}


BAD = [
    ("flow", [], ["'flow'", "did you mean 'flows'"]),
    ("flows", GONE, ["lacks 'flows'"]),
    ("format", 2, ["format 2"]),
    ("kind", "blok", ["'blok'", "did you mean 'block'"]),
    ("metric", "euclidian", ["'euclidian'", "did you mean 'euclidean'"]),
    ("floor.width", 0, ["floor: width", "not 0"]),
    ("floor.height", math.inf, ["floor: height", "inf"]),
    ("departments", [], ["1 to 5000", "not 0"]),
    ("departments.0.aera", 3, ["'Assembly'", "'aera'", "did you mean 'area'"]),
    ("departments.0.area", math.nan, ["'Assembly'", "area", "nan"]),
    ("departments.0.area", -5, ["'Assembly'", "area", "-5"]),
    ("departments.0.area", 0, ["'Assembly'", "area", "not 0"]),
    ("departments.0.area", "240", ["'Assembly'", "a number", "'240'"]),
    ("departments.0.area", True, ["'Assembly'", "a number", "True"]),
    ("departments.0.area", GONE, ["'Assembly'", "needs an area"]),
    ("departments.0.max_aspect", 0.5, ["'Assembly'", "max_aspect", "0.5"]),
    ("departments.0.min_side", 16, ["'Assembly'", "min_side 16", "256"]),
    ("departments.0.name", " ", ["name", "' '"]),
    ("departments.0.name", "Press", ["duplicate", "'Press'"]),
    ("points.0.name", "Press", ["duplicate", "'Press'"]),
    ("departments.1.height", GONE, ["'Press'", "both width and height"]),
    ("departments.1.area", 13, ["'Press'", "6 x 2", "area 13"]),
    ("departments.1.rotate", "no", ["'Press'", "rotate", "'no'"]),
    ("departments.2.y", GONE, ["'Paint'", "both x and y"]),
    ("departments.3", {"name": "Yard", "area": 649}, ["981", "980", "blocked"]),
    ("departments.1.height", 27, ["'Press'", "cannot fit", "6 x 27"]),
    ("departments.0", {"name": "Assembly", "area": 729, "max_aspect": 1}, ["max_aspect 1", "27"]),
    ("departments.3", fixed(9, 7), ["'Paint'", "overlaps", "'Oven'", "at 9, 7"]),
    ("departments.3", fixed(29, 18), ["'Oven'", "overlaps the blocked zone"]),
    ("departments.3", fixed(39, 0), ["'Oven'", "leaves the 40 x 26 floor"]),
    ("blocked.0.x", 40, ["blocked zone", "at 40, 20", "outside"]),
    ("blocked.0.width", -1, ["blocked zone", "width", "-1"]),
    ("points.0.x", math.nan, ["'Dock'", "x", "nan"]),
    ("flows.0.0", "Pres", ["'Pres'", "did you mean 'Press'"]),
    ("flows.0.2", -80, ["'Press'", "'Assembly'", "-80"]),
    ("flows.0.2", math.nan, ["'Press'", "'Assembly'", "nan"]),
    ("flows.0", ["Press", 80], ["a flow", "['Press', 80]"]),
    ("clearances.0.1", "Press", ["'Press'", "itself"]),
    ("clearances.0.1", "Dock", ["unknown department 'Dock'"]),
    ("clearances.0.2", 31, ["clearance 31", "'Paint'", "41"]),
]


@pytest.mark.parametrize(("path", "value", "words"), BAD)
def test_bad_input_names_the_item_and_value(hall_data, path, value, words):
    with pytest.raises(InputError) as refusal:
        load(changed(hall_data, path, value))
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    "department",
    [
        {"name": "Yard", "area": 648},
        {"name": "Line", "width": 2, "height": 40},
        fixed(10, 0),
        fixed(38, 17),
    ],
)
def test_what_just_fits_is_accepted(hall_data, department):
    assert len(load(changed(hall_data, "departments.3", department)).departments) == 4


def test_fixed_departments_must_keep_their_clearance(hall):
    departments = [*hall.departments, fixed(12, 0)]
    hall.replace(departments=departments, clearances=[("Paint", "Oven", 2)])
    with pytest.raises(InputError, match="only 2 apart"):
        hall.replace(departments=departments, clearances=[("Paint", "Oven", 3)])


def test_fill_counts_overlapping_and_overhanging_zones_once():
    zones = [{"x": x, "y": x, "width": 4, "height": 4} for x in (0, 2, 8)]
    problem = Problem((10, 10), [Department("A", 34)], blocked=zones)
    assert problem.fill == pytest.approx(34 / (100 - (16 + 16 - 4) - 4))


def test_round_trips(hall, hall_data):
    assert hall.to_dict() == hall_data
    assert pickle.loads(pickle.dumps(hall)) == hall


def test_a_problem_cannot_change(hall_data):
    problem = load(hall_data)
    before = hash(problem)
    hall_data["flows"][0][2] = 1
    hall_data["departments"].pop()
    assert hash(problem) == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.departments[0].area = 1
    with pytest.raises(TypeError):
        problem.flows[0] = None


def test_replace_checks_again_and_leaves_given_sizes_alone(hall):
    assert [d.max_aspect for d in hall.replace(max_aspect=2).departments] == [2, None, None]
    with pytest.raises(InputError, match="outside"):
        hall.replace(floor=(20, 20))
    with pytest.raises(InputError, match="did you mean 'metric'"):
        hall.replace(metrik="euclidean")


def test_any_value_anywhere_gives_a_problem_or_a_refusal(hall_data):
    scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
    values = scalars | st.lists(scalars, max_size=3) | st.dictionaries(st.text(max_size=3), scalars)

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(sorted({path for path, _, _ in BAD})), values)
    def check(path, value):
        try:
            problem = load(changed(hall_data, path, value))
        except InputError:
            return
        assert load(json.loads(json.dumps(problem.to_dict()))) == problem

    check()


@pytest.mark.parametrize("name", shipped.instances())
def test_built_in_problems_round_trip_and_credit_their_source(name):
    data = load(name).to_dict()
    assert data["source"]
    assert load(data).to_dict() == data

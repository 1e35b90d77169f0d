"""Researchers' text files."""

import pytest

from twostage import Department, Floor, InputError

OPENING = "3\n{}\n{}\n88.5\n9 6\n{}\n"
FULL = (
    OPENING.format("ratio", "Rectilinear", "full") + "1 0 4 0 20 3\n2 0 0 1.125 16 5\n3 0 0 0 9 0\n"
)
SPARSE = (
    OPENING.format("side", "Euclidean", "sparse") + "\n1 20 3\n2 16 2\n3 9 0\n\n1 2 4\n2 3 1.125\n"
)
FLOWS = (("1", "2", 4), ("2", "3", 1.125))


@pytest.mark.parametrize(("space", "end"), [(" ", "\n"), ("\t", "\t\t\r\n"), ("   ", " \n\n")])
def test_full_with_aspect_limits(read, space, end):
    problem = read(FULL.replace(" ", space).replace("\n", end), floor=None).problem
    assert (problem.floor, problem.metric, problem.flows) == (Floor(9, 6), "rectilinear", FLOWS)
    assert [(d.area, d.max_aspect) for d in problem.departments] == [(20, 3), (16, 5), (9, None)]


def test_sparse_with_least_sides(read):
    problem = read(SPARSE, floor=None).problem
    assert (problem.metric, problem.flows) == ("euclidean", FLOWS)
    assert problem.departments == (
        Department("1", 20, min_side=3),
        Department("2", 16, min_side=2),
        Department("3", 9),
    )


def test_the_flags_for_tables_apply(read):
    both = FULL.replace("2 0 0 1.125", "2 4 0 0")
    assert "symmetric" in read(both).notes
    plant = read(both, undirected=True, max_aspect=2)
    assert (plant.weights, plant.problem.floor) == ({"1-2": 4}, Floor(20, 15))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FULL.replace(" 16 5", " 16"), "line 8.*3 flows, area and limit"),
        (FULL.replace("3 0 0 0 9 0\n", ""), "ends where"),
        (FULL + "4 0 0 0 1 1\n", "line 10.*nothing after"),
        (FULL.replace("Rectilinear", "Chebyshev"), "line 3.*'rectilinear' or 'euclidean'"),
        (SPARSE + "3 7 1\n", "'7' is not in the department list"),
        ("9000" + FULL[1:], "5,000 departments"),
        ("2\n\n0 3\n3 0\n\n0 1\n1 0\n", "lined up with spaces.*QAPLIB"),
        ("3\n4,2,5\n0,1,2\n1,0,3\n2,3,0\n", "3 lengths and a 3 x 3 matrix"),
        ("7 1 2\n5 5 9\n", "2 x 3 block of numbers, lined up with spaces"),
    ],
)
def test_other_numbers_are_described(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)

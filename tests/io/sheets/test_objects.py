"""Arrays, DataFrames and graphs."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from twostage import InputError, load

NAMES = ["Store", "Mill", "Pack"]
AREAS = dict(zip(NAMES, [40, 50, 20], strict=True))
MATRIX = np.array([[0, 4, 0], [0, 0, 1], [0, 2, 0]])
EDGES = [("Store", "Mill", 4), ("Mill", "Pack", 3)]
LIST = pd.DataFrame({"Department": NAMES, "Area": [40, 50, 20], "Max aspect": [2, None, 3]})
CHART = pd.DataFrame(MATRIX, index=NAMES, columns=NAMES)


def graph(kind=nx.Graph, areas=True):
    built = kind()
    built.add_nodes_from((name, {"area": area} if areas else {}) for name, area in AREAS.items())
    built.add_weighted_edges_from(EDGES)
    return built


SOURCES = {
    "dict and array": (AREAS, MATRIX),
    "array first": (MATRIX, LIST),
    "nested lists": (AREAS, MATRIX.tolist()),
    "sparse": (pd.Series(AREAS), sparse.csr_array(MATRIX)),
    "frame without labels": (LIST.set_index("Department"), pd.DataFrame(MATRIX)),
    "shuffled frame": (LIST, CHART.iloc[::-1, [1, 2, 0]].replace(0, np.nan)),
    "frame as read from CSV": (LIST.iloc[[2, 0, 1]], CHART.reset_index(names="Unnamed: 0")),
    "edge frame": (LIST, pd.DataFrame(EDGES, columns=["source", "target", "weight"])),
    "stacked frame": (LIST, CHART.stack()),
    "triples": (list(AREAS.items()), EDGES),
    "pairs": (LIST.to_dict("records"), {(a, b): flow for a, b, flow in EDGES}),
    "graph": (graph(),),
    "multigraph and areas": (graph(nx.MultiDiGraph, areas=False), AREAS),
    "file and array": ("Name,Area\nStore,40\nMill,50\nPack,20\n", MATRIX),
}


@pytest.mark.parametrize("sources", SOURCES.values(), ids=SOURCES)
def test_objects_give_the_same_plant(read, sources):
    plant = read(*sources)
    assert plant.areas == AREAS
    assert plant.weights == {"Mill-Store": 4, "Mill-Pack": 3}


def test_vectors_are_numbered_or_named(read):
    areas = np.array([40, 50, 20], dtype=np.float32)
    assert read(areas, MATRIX).problem.flows == (("1", "2", 4), ("2", "3", 1), ("3", "2", 2))
    assert read(areas, MATRIX, names=NAMES).areas == AREAS
    assert read(areas, MATRIX + MATRIX.T, undirected=True).weights == {"1-2": 4, "2-3": 3}
    assert read(areas, nx.path_graph(3), names=range(3)).weights == {"0-1": 1, "1-2": 1}


def test_names_in_python_are_never_headers(read):
    names = ["Total", "Width", "Note", "Area", "=1", "Floor", "-"]
    plant = read(np.arange(1, 8), np.eye(7, k=1), names=names)
    assert list(plant.areas) == names
    assert len(plant.weights) == 6


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ((AREAS, np.ones((2, 3))), "2 x 3, but there are 3 departments"),
        ((AREAS, np.where(MATRIX == 4, np.nan, MATRIX)), "'Store' to 'Mill' must be a finite"),
        ((AREAS, -MATRIX), "at least 0"),
        ((AREAS, nx.Graph([("Store", "Mil")])), "did you mean 'Mill'"),
        ((np.array([1, np.nan, 2]), MATRIX), "'2' needs an area"),
        ((42,), "must be a list"),
        ((), "give a"),
        (("o7", AREAS), "whole problem"),
    ],
)
def test_bad_objects(read, sources, message):
    with pytest.raises(InputError, match=message):
        read(*sources)


def test_problem_files_take_only_the_options_that_apply():
    assert load("o7", floor="20x20").floor.width == 20
    assert load("o7", undirected=True).undirected
    with pytest.raises(InputError, match="add_flows applies to spreadsheets"):
        load("o7", add_flows=True)


def test_a_built_in_needs_no_heavy_import():
    code = (
        "import sys, twostage; twostage.load('o7');"
        "print(*{'pandas', 'networkx', 'scipy', 'openpyxl', 'python_calamine'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""

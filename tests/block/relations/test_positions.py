"""Delaunay, Voronoi, the relative position matrix and its constraint graphs."""

import networkx as nx
import numpy as np
import pytest

from twostage._block.relations.delaunay import neighbours, voronoi_edges
from twostage._block.relations.positions import constraint_graphs, position_matrix, relations

DEGENERATE = {
    "one": [[1, 1]],
    "two": [[1, 1], [2, 3]],
    "collinear": [[1, 1], [3, 3], [2, 2], [0, 0]],
    "upright": [[1, 1], [1, 3], [1, 2]],
    "all alike": [[1, 1]] * 4,
    "a twin": [[1, 1], [1, 2], [2, 1], [3, 3], [3, 3]],
    "a twin on a line": [[1, 1], [2, 1], [2, 1], [3, 1]],
    "nearly collinear": [[0, 0], [1, 1e-14], [2, 0], [3, -1e-14], [4, 0]],
}


def matrix_of(points, pairs=None):
    points = np.array(points, float)
    return position_matrix(points, np.ones_like(points), pairs)


def test_the_four_departments_of_the_thesis():
    """Figure 11 of Jankovits (2007); the lower triangle holds the opposite codes."""
    square, edges = [[0, 1], [1, 1], [0, 0], [1, 0]], np.array([[0, 1], [0, 2], [1, 3], [2, 3]])
    expected = np.array([[0, 11, 21, 0], [12, 0, 0, 21], [22, 0, 0, 11], [0, 22, 12, 0]])
    assert (matrix_of(square, edges) == expected).all()
    assert (matrix_of(square)[expected > 0] == expected[expected > 0]).all()


def test_a_diagonal_counts_as_vertical_and_ellipses_shift_it():
    points = np.array([[0.0, 0], [1, 1]])
    assert matrix_of(points)[0, 1] == 22
    assert position_matrix(points, np.array([[1.0, 2], [1, 2]]))[0, 1] == 11


def test_implied_relations_are_left_out():
    assert relations(matrix_of([[0, 0], [2, 0.5], [4, 0]])).tolist() == [[0, 1, 0], [1, 2, 0]]


@pytest.mark.parametrize("points", DEGENERATE.values(), ids=DEGENERATE)
def test_degenerate_centres_are_connected_without_a_cycle(points):
    matrix = matrix_of(points)
    assert nx.is_connected(nx.from_numpy_array(matrix))
    assert all(map(nx.is_directed_acyclic_graph, constraint_graphs(matrix)))
    assert np.isfinite(voronoi_edges(points, 4, 4)).all()


def test_collinear_points_are_joined_in_order():
    assert neighbours(DEGENERATE["collinear"]).tolist() == [[0, 2], [0, 3], [1, 2]]


def test_the_border_of_two_cells_runs_from_wall_to_wall():
    (ends,) = voronoi_edges([[1, 1], [3, 1]], 4, 5)
    assert sorted(ends.tolist()) == [[2, 0], [2, 5]]


def test_every_border_point_is_equally_near_its_two_nearest_centres():
    points = np.random.default_rng(0).uniform(0, 10, (30, 2))
    edges = voronoi_edges(points, 10, 10)
    along = np.vstack([edges[:, 0], edges.mean(axis=1), edges[:, 1]])
    distances = np.sort(np.linalg.norm(along[:, None] - points, axis=2))
    assert distances[:, 0] == pytest.approx(distances[:, 1])
    assert len(edges) > 60 and (np.abs(edges - 5) <= 5 + 1e-9).all()

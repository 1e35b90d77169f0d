"""The relative position matrix and its constraint graphs (Jankovits 2007, 3.4.3)."""

import networkx as nx
import numpy as np

from twostage._block.relations.delaunay import neighbours
from twostage._core.arrays import Floats, Ints

LEFT, RIGHT, ABOVE, BELOW = 11, 12, 21, 22


def position_matrix(centres: Floats, radii: Floats, pairs: Ints | None = None) -> Ints:
    """Entry (i, j) says where i lies from j, for the Delaunay neighbours or for `pairs`.

    A pair is separated vertically if Δy ≥ Δx. Between ellipses each Δ counts in their summed
    radii along that axis. Entry (j, i) holds the opposite code, and other entries are 0.
    """
    i, j = np.sort(neighbours(centres) if pairs is None else pairs, axis=1).T
    dx, dy = ((centres[j] - centres[i]) / (radii[i] + radii[j])).T
    vertical = np.abs(dy) >= np.abs(dx)
    i_first = np.where(vertical, dy, dx) >= 0  # ties go by index, so no cycle can form
    first, second = np.where(i_first, i, j), np.where(i_first, j, i)
    matrix = np.zeros((len(centres), len(centres)), dtype=np.int64)
    matrix[first, second] = np.where(vertical, BELOW, LEFT)
    matrix[second, first] = np.where(vertical, ABOVE, RIGHT)
    return matrix


def constraint_graphs(matrix: Ints) -> tuple[nx.DiGraph, nx.DiGraph]:
    """The graphs of "is left of" and "is below", without the arcs that others imply."""
    left, below = (nx.DiGraph(np.argwhere(matrix == code).tolist()) for code in (LEFT, BELOW))
    return nx.transitive_reduction(left), nx.transitive_reduction(below)


def relations(matrix: Ints) -> Ints:
    """The arcs of the constraint graphs as rows (i, j, axis): i lies wholly before j."""
    graphs = enumerate(constraint_graphs(matrix))
    arcs = sorted((i, j, axis) for axis, graph in graphs for i, j in graph.edges)
    return np.array(arcs, dtype=np.int64).reshape(-1, 3)

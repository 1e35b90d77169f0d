"""The Delaunay triangulation and the Voronoi diagram of the centres (Jankovits 2007, 3.4.4)."""

import numpy as np
from scipy.spatial import Delaunay, QhullError

from twostage._core.arrays import Floats, Ints


def neighbours(points: Floats) -> Ints:
    """The Delaunay edges as sorted rows (i, j) with i < j.

    Points on one line are joined in their order along it, and a point that coincides with
    another is joined to it and to its neighbours, so the graph is always connected.
    """
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    if len(points) < 2:
        return np.empty((0, 2), dtype=np.int64)
    points = points - points.mean(axis=0)
    try:
        mesh = Delaunay(points)
        edges = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        edges = edges[edges.max(axis=1) < len(points)]  # Qhull's own point at infinity
        twins = mesh.coplanar[mesh.coplanar[:, [0, 2]].max(axis=1) < len(points)][:, [0, 2]]
    except QhullError:
        edges, twins = _chain(points)
    for twin, original in twins:
        around = np.unique(np.append(edges[(edges == original).any(axis=1)], original))
        edges = np.vstack([edges, np.column_stack([around, np.full_like(around, twin)])])
    return np.unique(np.sort(edges, axis=1), axis=0).astype(np.int64)


def _chain(points: Floats) -> tuple[Ints, Ints]:
    """The edges between distinct points on a line, and (repeat, original) for the others."""
    along = points[:, np.ptp(points, axis=0).argmax()]
    _, order, rank = np.unique(along, return_index=True, return_inverse=True)
    repeats = np.setdiff1d(np.arange(len(points)), order)
    return (
        np.column_stack([order[:-1], order[1:]]),
        np.column_stack([repeats, order[rank[repeats]]]),
    )


def voronoi_edges(points: Floats, width: float, height: float) -> Floats:
    """The borders between Voronoi cells on the floor, as an array of (segment, end, x or y)."""
    points = np.unique(np.asarray(points, dtype=float).reshape(-1, 2), axis=0)
    segments, edges = [], neighbours(points).tolist()
    around: list[set[int]] = [set() for _ in points]
    for i, j in edges:
        around[i].add(j)
        around[j].add(i)
    for i, j in edges:
        middle, step = (points[i] + points[j]) / 2, points[j] - points[i]
        along = np.array([-step[1], step[0]]) / np.hypot(*step)
        # middle + s * along is on the border while it is inside the walls and no nearer to
        # another neighbour. Each of those conditions reads rate * s <= room.
        others = points[list((around[i] | around[j]) - {i, j})]
        away = others - points[i]
        rate = np.concatenate([away @ along, along, -along])
        room = ((others + points[i]) / 2 - middle) * away
        room = np.concatenate([room.sum(axis=1), (width, height) - middle, middle])
        low = (room[rate < 0] / rate[rate < 0]).max()
        high = (room[rate > 0] / rate[rate > 0]).min()
        if high - low > 1e-9 * max(width, height) and (room[rate == 0] >= 0).all():
            segments.append([middle + low * along, middle + high * along])
    return np.reshape(segments, (-1, 2, 2))

"""The primitives of a problem as arrays, which is all that solvers know of its rules."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from twostage._block.model.choices import Choices
from twostage._block.model.primitives import RIGHT, EdgeBound, Gap, Primitive, TripLimit
from twostage._core.arrays import Bools, Floats, Ints

_BINDING = 1e-4  # a spacing with less room than this holds its edges when a box shrinks


def ordered(pairs: Ints, directed: bool) -> Ints:
    """With the lower node of each pair first, unless the direction counts."""
    return pairs if directed else np.sort(pairs)


class Conditions(NamedTuple):
    """The primitives as arrays over an `Instance`'s nodes, for NumPy and for kernels.

    Attributes
    ----------
    gap_pairs, least_gaps
        Rows (i, j) with i < j, and the gap that each pair keeps.
    edges, edge_ranges
        Rows (movable node, edge), and the (low, high) that each edge keeps; one may be infinite.
    trip_pairs, most_trips
        Rows (i, j), and the longest trip that each pair may have. Unless trips are `directed`,
        i < j.
    """

    gap_pairs: Ints
    least_gaps: Floats
    edges: Ints
    edge_ranges: Floats
    trip_pairs: Ints
    most_trips: Floats
    choices: Choices

    @classmethod
    def of(
        cls,
        primitives: Sequence[Primitive],
        node: Mapping[str, int],
        departments: Sequence[str],
        movable: int,
        unit: float,
        directed: bool,
    ) -> Self:
        """Leaves out gaps and bounds of no movable node. Lengths are divided by `unit`."""
        limits = [p for p in primitives if isinstance(p, TripLimit)]
        limited = np.array([(node[p.first], node[p.second]) for p in limits], dtype=np.int64)
        gaps: dict[tuple[int, int], float] = {}
        bounds = []
        for primitive in primitives:
            if isinstance(primitive, EdgeBound) and node[primitive.name] < movable:
                bounds.append(primitive)
            elif isinstance(primitive, Gap):
                i, j = sorted((node[primitive.first], node[primitive.second]))
                if i < movable:
                    gaps[i, j] = max(gaps.get((i, j), 0.0), primitive.least)
        return cls(
            np.array(list(gaps), dtype=np.int64).reshape(-1, 2),
            np.array(list(gaps.values())) / unit,
            np.array([(node[b.name], b.edge) for b in bounds], dtype=np.int64).reshape(-1, 2),
            np.reshape([(b.low, b.high) for b in bounds], (-1, 2)) / unit,
            ordered(limited.reshape(-1, 2), directed),
            np.array([p.most for p in limits]) / unit,
            Choices.of(primitives, node, departments, unit),
        )

    @property
    def has_rules(self) -> bool:
        """Whether there is more than gaps."""
        return bool(len(self.edges) or len(self.trip_pairs) or len(self.choices.least))

    def keeping_off(self, apart: Sequence[tuple[int, int]]) -> "Conditions":
        """With a gap of zero between these pairs of a machine and a column."""
        pairs = np.vstack([self.gap_pairs, np.array(apart, dtype=np.int64).reshape(-1, 2)])
        return self._replace(gap_pairs=pairs, least_gaps=np.pad(self.least_gaps, (0, len(apart))))

    def partners(self, nodes: Ints) -> Ints:
        """The nodes that `restricted` needs besides these."""
        gaps = self.gap_pairs[np.isin(self.gap_pairs, nodes).any(axis=1)]
        return np.r_[gaps.ravel(), self.trip_pairs.ravel(), self.choices.nodes()]

    def restricted(
        self,
        kept: Ints,
        movable: int,
        size: int,
        origin: Floats,
        level: int = 0,
        directed: bool = False,
    ) -> "Conditions":
        """Those among some of `size` nodes, of which the first still move, from another origin."""
        number = np.full(size, -1)
        number[kept] = np.arange(len(kept))
        gaps, trips = np.sort(number[self.gap_pairs]), np.sort(number[self.trip_pairs])
        edges = np.column_stack([number[self.edges[:, 0]], self.edges[:, 1]])
        own_gaps, own_trips, own_edges = (
            (rows[:, 0] >= 0) & (rows[:, 0] < movable) for rows in (gaps, trips, edges)
        )
        return Conditions(
            gaps[own_gaps],
            self.least_gaps[own_gaps],
            edges[own_edges],
            (self.edge_ranges - origin[edges[:, 1] % 2, None])[own_edges],
            ordered(number[self.trip_pairs], directed)[own_trips],
            self.most_trips[own_trips],
            self.choices.renumbered(kept, number, origin, level),
        )

    def loosened(self, slack: float) -> "Conditions":
        """The same conditions, each of which may be missed by `slack`."""
        ranges = self.edge_ranges + np.array([-slack, slack])
        return self._replace(
            least_gaps=self.least_gaps - slack,
            edge_ranges=ranges,
            most_trips=self.most_trips + slack,
            # The kernels' fixed cells are smaller by the slack, and others must still touch them.
            choices=self.choices._replace(least=self.choices.least - 1.5 * slack),
        )

    def gap_matrix(self, size: int) -> Floats:
        """The least gaps in the upper triangle of a square matrix."""
        matrix = np.zeros((size, size))
        matrix[*self.gap_pairs.T] = self.least_gaps
        return matrix

    def bounds(self, movable: int) -> Floats:
        """By node and edge, the (low, high) that all its bounds together leave."""
        bounds = np.tile([-np.inf, np.inf], (movable, 4, 1))
        np.maximum.at(bounds[..., 0], tuple(self.edges.T), self.edge_ranges[:, 0])
        np.minimum.at(bounds[..., 1], tuple(self.edges.T), self.edge_ranges[:, 1])
        return bounds

    def edge_positions(self, centres: Any, sizes: Any) -> Any:
        """Where each bounded edge lies, from (nodes, 2) arrays or CVXPY expressions."""
        node, edge = self.edges.T
        return centres[node, edge % 2] + np.diag(edge // 2 - 0.5) @ sizes[node, edge % 2]

    def edge_excess(self, boxes: Floats) -> Floats:
        """How far each bounded edge is outside its range; negative within it."""
        at = self.edge_positions(boxes[:, :2], boxes[:, 2:])
        return np.maximum(self.edge_ranges[:, 0] - at, at - self.edge_ranges[:, 1])

    def reaching(self, movable: int, boxes: Floats | None = None) -> Bools:
        """By node and edge: whether drawing that edge inward could break a bound or a spacing.

        With `boxes`, only the spacings count that these have chosen and that leave them no room.
        """
        edges, choices = self.edges[np.isfinite(self._inner_limits())], self.choices
        if choices.direct:
            rows = np.arange(len(choices.least)) if boxes is None else choices.chosen(boxes)
            rows = rows if boxes is None else rows[choices.misses(boxes)[rows] > -_BINDING]
            edges = np.vstack([edges, choices.drawn_outward(rows)])
        marks = np.zeros((movable, 4), dtype=bool)
        marks[*edges[edges[:, 0] < movable].T] = True
        return marks

    def _inner_limits(self) -> Floats:
        return np.where(self.edges[:, 1] < RIGHT, self.edge_ranges[:, 1], self.edge_ranges[:, 0])

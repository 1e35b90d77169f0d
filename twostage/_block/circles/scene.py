"""The circles, flows and floor that a first stage works on.

The published models mix terms of different dimensions, so their results depend on the units.
Every problem is therefore scaled to one reference size: that of the Armour-Buffa problem in
Jankovits (2007), so that α, K and ε mean what they mean there. The origin is the floor's centre.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from twostage._block.circles.objectives import Terms
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats, Ints
from twostage._core.errors import InputError, suggestion

MEAN_SIDE = math.sqrt(30)
FLOW_PER_DEPARTMENT = 18.855
PHI = 2.0

_NEAREST = 1e-9  # the least squared distance, which keeps logarithms and quotients finite


@dataclass(frozen=True, eq=False)
class Scene:
    """Circles in reference units. The movable ones come first, and the anchored ones follow.

    Attributes
    ----------
    radii
        Of the movable circles.
    anchors
        The centres of the anchored circles.
    half_floor
        Half the floor's width and height; at their upper bounds where they are variable.
    scale
        One unit of the instance on this floor.
    i, j, c, t
        For each pair: its circles, its flow, and its squared sum of radii.
    share
        The share of K that applies to each pair: none where a flow ends at a fixed place.
    """

    instance: Instance
    radii: Floats
    anchors: Floats
    half_floor: Floats
    scale: float
    i: Ints
    j: Ints
    c: Floats
    t: Floats
    share: Floats

    @classmethod
    def of(cls, instance: Instance, inflation: Floats, stretch: float, occupied: bool) -> Self:
        """Enlarge each circle by its `inflation`, and the floor by `stretch` (χ in 3.2.2).

        A flow to a fixed department or a point ends at an anchor without a radius. If `occupied`
        areas count, they are circles without flow (3.3).
        """
        n, scale = instance.movable, MEAN_SIDE * stretch
        radii = MEAN_SIDE * inflation * np.sqrt(instance.area / math.pi)
        tiles = _tiles(instance) if occupied else np.empty((0, 3))
        anchors = np.vstack([instance.anchored[:, :2], tiles[:, :2]])
        tile_radii = MEAN_SIDE * np.mean(inflation) * np.sqrt(tiles[:, 2] / math.pi)
        every_radius = np.concatenate([radii, np.zeros(len(instance.anchored)), tile_radii])
        flows, gaps, share = np.zeros((3, n, len(every_radius)))
        moving = instance.pairs[:, 0] < n
        flows[*instance.pairs[moving].T] = FLOW_PER_DEPARTMENT * instance.weights[moving]
        gaps[*instance.conditions.gap_pairs.T] = scale * instance.conditions.least_gaps
        share[:, :n] = np.triu(np.ones((n, n)), 1)
        share[:, instance.size :] = np.minimum(tiles[:, 2], 1)
        share[gaps > 0] = 1
        i, j = np.nonzero(flows + share)
        return cls(
            instance=instance,
            radii=radii,
            anchors=scale * (anchors - instance.floor / 2),
            half_floor=scale * instance.floor / 2,
            scale=scale,
            i=i,
            j=j,
            c=flows[i, j],
            t=(every_radius[i] + every_radius[j] + gaps[i, j]) ** 2,
            share=share[i, j],
        )

    @property
    def reach(self) -> Floats:
        """How far each centre may be from the origin, along each axis, inside the walls."""
        return np.maximum(self.half_floor - self.radii[:, None], 0)

    @property
    def total_flow(self) -> float:
        """The sum of the flows, or a typical one if there are none."""
        return float(self.c.sum()) or FLOW_PER_DEPARTMENT * len(self.radii)

    @property
    def stiffness(self) -> float:
        """The typical curvature of Σ c·D in one centre."""
        return 4 * self.total_flow / len(self.radii)

    def steps(self, centres: Floats) -> tuple[Floats, Floats]:
        """For each pair, the vector from j to i and its squared length D."""
        points = np.concatenate([centres, self.anchors])
        steps = points.take(self.i, axis=0) - points.take(self.j, axis=0)
        return steps, np.maximum(steps[:, 0] ** 2 + steps[:, 1] ** 2, _NEAREST)

    def gathered(self, pair_values: Floats, sign: int = -1) -> Floats:
        """For each movable circle, the sum of an (x, y) value of its pairs; signed at end j."""
        n = len(self.radii)
        sums = np.empty((n, 2))
        for axis, values in enumerate(pair_values.T):
            at_j = np.bincount(self.j, values, n)[:n]
            sums[:, axis] = np.bincount(self.i, values, n) + sign * at_j
        return sums

    def energy(self, centres: Floats, terms: Callable[[Floats], Terms]) -> tuple[float, Floats]:
        """The sum of the pairs' ``terms(D)``, and its gradient in the centres."""
        steps, D = self.steps(centres)
        values, slopes = terms(D)
        return float(values.sum()), 2 * self.gathered(steps * slopes[:, None])


def inflation(instance: Instance, phi: float | str | Mapping[str, float] | None) -> Floats:
    """IBIMODEL's factor log2(1 + a/φ²) on each radius (3.2.2), held to at least 1."""
    sides = np.full(instance.movable, PHI / MEAN_SIDE)
    if isinstance(phi, str):
        sides = instance.min_size.min(axis=1)
    elif isinstance(phi, Mapping):
        nodes = dict(zip(instance.names, instance.nodes, strict=True))
        for name, side in phi.items():
            if name not in nodes:
                raise InputError(f"phi: unknown department {name!r}{suggestion(name, nodes)}")
            if nodes[name] < instance.movable:
                sides[nodes[name]] = side / instance.length_unit
    elif phi is not None:
        sides[:] = phi / instance.length_unit
    return np.maximum(np.log2(1 + instance.area / sides**2), 1)


def _tiles(instance: Instance) -> Floats:
    """The obstacles cut into pieces of about a mean department, as rows (x, y, area)."""
    obstacles = instance.anchored[: instance.solid - instance.movable]
    side = max(1.0, math.sqrt(obstacles[:, 2] @ obstacles[:, 3] / (4 * instance.movable)))
    tiles = []
    for x, y, width, height in obstacles:
        across, up = (min(max(round(length / side), 1), 20) for length in (width, height))
        tiles += [
            (x + width * a, y + height * b, width * height / (across * up))
            for a in (np.arange(across) + 0.5) / across - 0.5
            for b in (np.arange(up) + 0.5) / up - 0.5
        ]
    return np.reshape(tiles, (-1, 3))

"""What the search moves: cells in the open field, or cells along a track."""

import math

import numpy as np

from twostage._core.layout import Layout
from twostage._kinds.cells import loop
from twostage._kinds.cells.arrays import DIRECTIONS, Arrangement, Plant
from twostage._kinds.rigid import hopping
from twostage._kinds.rigid.bodies import Bodies
from twostage._kinds.rigid.chain import TRIAL, Chain

_RING_STARTS = 0.8


class FieldSpace:
    kernel = staticmethod(hopping.hop)

    def __init__(self, plant: Plant) -> None:
        self.plant, count = plant, len(plant.halves)
        self.cells = cells = np.arange(count)
        self.arrays = Bodies(
            halves=plant.halves,
            margins=plant.halves,
            variants=np.full(count, 4),
            rotates=True,
            gaps=np.zeros((count, count)),
            owners=cells,
            offsets=plant.offsets,
            options=np.column_stack([cells, cells + 1]),
            loads=np.zeros(count),
            links=plant.links,
            weights=plant.weights,
            room=np.full(2, math.inf),
        )

    def begin(self, rng: np.random.Generator, start: Layout | None) -> Chain:
        if start is None:
            return hopping.scattered(self.arrays, self.cells, rng)
        arrangement = self.plant.arrangement(start)
        centres = arrangement.points - self.plant.offsets[self.cells, arrangement.facing]
        return Chain.at(np.vstack([centres, (0, 0)]), np.r_[arrangement.facing, self.cells])

    def layout(self, chain: Chain) -> Layout:
        facing = chain.picks[TRIAL, self.cells]
        points = chain.points[TRIAL].T[self.cells] + self.plant.offsets[self.cells, facing]
        return self.plant.layout(Arrangement.in_the_open(points, facing))


class TrackSpace:
    kernel = staticmethod(loop.hop)

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        sizes = 2 * plant.halves[:, 0]
        self.arrays = loop.Loop(sizes, plant.links, plant.weights, plant.shape == "spine")

    def begin(self, rng: np.random.Generator, start: Layout | None) -> Chain:
        count = len(self.arrays.sizes)
        if start is None:  # anywhere round a square, or along its bottom edge
            ring = not self.arrays.spine and rng.random() < _RING_STARTS
            edges = rng.integers(4, size=count) if ring else np.full(count, 3)
            along = rng.uniform(-1, 1, (count, 1)) * DIRECTIONS[(edges + 1) % 4]
            entries = (DIRECTIONS[edges] + along) * count / 4
            arrangement = Arrangement.on_edges(entries, edges, rng.random(count) < 0.5)
        else:
            arrangement = self.plant.arrangement(start)
        points = np.vstack([arrangement.points, *self.plant.track(arrangement)])
        return Chain.at(points, np.r_[arrangement.edges, arrangement.outside])

    def layout(self, chain: Chain) -> Layout:
        edges, outside = chain.picks[TRIAL].reshape(2, -1)
        return self.plant.layout(
            Arrangement.on_edges(chain.points[TRIAL].T[:-2], edges, outside == 1)
        )

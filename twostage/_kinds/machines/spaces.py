"""What the search moves: single machines, or the departments of a process layout."""

from dataclasses import dataclass

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._core.layout import Layout
from twostage._kinds.machines.workshop import Workshop
from twostage._kinds.rigid.bodies import Bodies
from twostage._kinds.rigid.chain import TRIAL, Chain
from twostage._kinds.rigid.hopping import hop, scattered


@dataclass(frozen=True)
class MachineSpace:
    """Positions and routing together, from a `choice` of machines that keeps the capacities."""

    shop: Workshop
    choice: Ints
    arrays: Bodies

    kernel = staticmethod(hop)

    @property
    def by_type(self) -> bool:
        return self.arrays is not self.shop.bodies

    def begin(self, rng: np.random.Generator, start: Layout | None) -> Chain:
        if start is None or self.by_type:
            return scattered(self.arrays, self.choice, rng)
        centres = self.shop.centres(start)
        corner = (centres - self.arrays.margins[:, 0]).min(axis=0)
        picks = np.r_[0 * self.arrays.variants, self.shop.choice(start.details["routing"])]
        return Chain.at(np.vstack([centres, corner]), picks)

    def layout(self, chain: Chain) -> Layout:
        bodies, points, picks = self.arrays, chain.points[TRIAL].T, chain.picks[TRIAL]
        offsets = bodies.offsets[np.arange(len(bodies.owners)), picks[bodies.owners]]
        centres = points[bodies.owners] + offsets - points[-1]
        return self.shop.layout(centres, picks[len(bodies.variants) :], by_type=self.by_type)


def departments(shop: Workshop) -> Bodies:
    """One body for each type. Its variants are the arrays that the type's machines can form."""
    machines = shop.bodies
    leaders, counts = np.unique(shop.types, return_index=True, return_counts=True)[1:]
    columns = [_column_counts(count) for count in counts]
    shape = (max(map(len, columns)), 2)
    offsets, spreads = np.zeros((len(shop.types), *shape)), np.zeros((len(leaders), *shape))
    for kind, (leader, count) in enumerate(zip(leaders, counts, strict=True)):
        pitch = 2 * machines.halves[leader, 0] + machines.gaps[leader, leader]
        for variant, across in enumerate(columns[kind]):
            places: Floats = np.column_stack(np.divmod(np.arange(count), across)[::-1]) * pitch
            spreads[kind, variant] = places.max(axis=0) / 2
            offsets[leader : leader + count, variant] = places - spreads[kind, variant]
    return machines._replace(
        halves=machines.halves[leaders] + spreads,
        margins=machines.margins[leaders] + spreads,
        variants=np.array([len(options) for options in columns]),
        gaps=np.ascontiguousarray(machines.gaps[np.ix_(leaders, leaders)]),
        owners=shop.types,
        offsets=offsets,
    )


def _column_counts(count: int) -> list[int]:
    """The widths of the arrays without a spare row or column."""
    return sorted({-(-count // rows) for rows in range(1, count + 1)})

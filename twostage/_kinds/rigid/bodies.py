"""Rectangles that may stand anywhere, as arrays, and the way back to a tidy layout."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from twostage._core.arrays import Floats, Ints
from twostage._core.layout import Placement


class Bodies(NamedTuple):
    """Bodies have variants and ports. Each visit picks a port, and links join visits.

    A machine is a body with one port, and a product's stop there is a visit. A cell is a body with
    four variants, one port and one visit. A process department has a port for each machine.

    Attributes
    ----------
    halves, margins
        By body, variant and axis: half the size, and how far the centre stays from the walls.
    variants
        How many variants each body has.
    rotates
        The variants are the four ways to face, anticlockwise from the right.
    gaps
        The clearance of each pair of bodies.
    owners, offsets
        Each port's body; by port, variant and axis, its place relative to the body's centre.
    options
        Each visit's first port, and the one after its last.
    loads
        The share of a port's capacity that each visit takes.
    links, weights
        Pairs of visits, and the price of their distance. The weights add up to 1.
    room
        The distance between the walls along each axis; infinite without walls.
    """

    halves: Floats
    margins: Floats
    variants: Ints
    rotates: bool
    gaps: Floats
    owners: Ints
    offsets: Floats
    options: Ints
    loads: Floats
    links: Ints
    weights: Floats
    room: Floats


def length_unit(sides: Floats) -> float:
    """A length near the mean side. It is a power of two, so that scaling loses no digit."""
    return 2.0 ** round(math.log2(np.mean(sides)))


def rounded(lengths: Floats, unit: float) -> Floats:
    """Scaled lengths in the user's units, without the solvers' noise."""
    return np.round(lengths * unit, 9 - math.floor(math.log10(unit))) + 0.0


def placements(names: Sequence[str], corners: Floats, sizes: Floats) -> list[Placement]:
    rows = np.hstack([corners, sizes]).tolist()
    return [Placement(name, *row) for name, row in zip(names, rows, strict=True)]


def gathered(corners: Floats, sizes: Floats, joined: Ints, gap: float) -> Floats:
    """The corners with groups that exchange nothing set side by side in rows, from the origin.

    No cost holds such groups together, so a solver leaves them anywhere.
    """
    count = len(corners)
    graph = coo_array((np.ones(len(joined)), tuple(joined.T)), shape=(count, count))
    total, labels = connected_components(graph, directed=False)
    groups = sorted((np.flatnonzero(labels == label) for label in range(total)), key=len)[::-1]
    extents = [(corners + sizes)[g].max(axis=0) - corners[g].min(axis=0) + gap for g in groups]
    width = max(max(w for w, _ in extents), 1.3 * math.sqrt(sum(w * h for w, h in extents)))
    corners, x, y, top = corners.copy(), 0.0, 0.0, 0.0
    first_single = sum(len(group) > 1 for group in groups)
    for rank, (group, (w, h)) in enumerate(zip(groups, extents, strict=True)):
        if x and (x + w > width or rank == first_single):
            x, y = 0.0, top
        corners[group] += (x, y) - corners[group].min(axis=0)
        x, top = x + w, max(top, y + h)
    return corners

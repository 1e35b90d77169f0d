"""The blocks of a grid problem: every place where a department can lie."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from twostage._core.arrays import Ints
from twostage._core.layout import Layout, Placement
from twostage._kinds.grid.problem import GridProblem
from twostage._mip.limits import refuse_if_large


@dataclass(frozen=True, eq=False)
class Blocks:
    """All blocks, on the coarsest grid that loses no layout.

    In a tiling every wall lies on a multiple of the sizes' common divisor. So departments of one
    square size become single cells, which is the paper's special case (10)-(14).

    Attributes
    ----------
    pitch, grid
        One coarse cell in the problem's cells, and the grid in coarse cells, along x and y.
    owner, corner, size
        Each block's department, lower left cell, and (width, height).
    """

    names: tuple[str, ...]
    pitch: Ints
    grid: Ints
    spare: int
    owner: Ints
    corner: Ints
    size: Ints

    @classmethod
    def of(cls, problem: GridProblem) -> Self:
        grid = np.array([problem.grid.width, problem.grid.height])
        ways = np.array([(i, *s) for i, d in enumerate(problem.departments) for s in d.sizes])
        ways = ways[(ways[:, 1:] <= grid).all(axis=1)]
        pitch = np.gcd.reduce([grid, *ways[:, 1:]]) if not problem.spare else np.ones(2, int)
        grid, sizes = grid // pitch, ways[:, 1:] // pitch
        places = grid - sizes + 1  # the ranges of (2), which the paper prints one short
        counts = places.prod(axis=1)
        neighbours = 2 * (len(ways) * sizes.sum(axis=1) + sizes.sum())
        refuse_if_large(
            counts @ (sizes.prod(axis=1) + neighbours + 4.0 * len(ways)),
            f"{len(problem.departments)} departments on {math.prod(grid):,} cells",
            "use larger cells, or give the sizes in a block-layout problem",
        )
        return cls(
            names=tuple(d.name for d in problem.departments),
            pitch=pitch,
            grid=grid,
            spare=problem.spare,
            owner=np.repeat(ways[:, 0], counts),
            corner=np.vstack([np.indices(shape).reshape(2, -1).T for shape in places]),
            size=np.repeat(sizes, counts, axis=0),
        )

    def cells(self, grown: tuple[int, int] = (0, 0)) -> csr_array:
        """(blocks, cells): which cells each block covers, after growing to both sides."""
        low = np.maximum(self.corner - grown, 0)
        high = np.minimum(self.corner + self.size + grown, self.grid)
        numbers = np.arange(self.grid.prod()).reshape(self.grid)
        covered = [numbers[a:c, b:d].ravel() for (a, b), (c, d) in zip(low, high, strict=True)]
        starts = np.cumsum([0, *map(len, covered)])
        shape = len(covered), numbers.size
        return csr_array((np.ones(starts[-1]), np.concatenate(covered), starts), shape)

    def ring(self) -> csr_array:
        """(blocks, cells): the cells that share a side with each block."""
        return self.cells((1, 0)) + self.cells((0, 1)) - 2 * self.cells()

    def inner_sides(self) -> Ints:
        """How many sides of each block do not lie on the outer wall."""
        return (self.corner > 0).sum(axis=1) + (self.corner + self.size < self.grid).sum(axis=1)

    def layout(self, chosen: Ints, method: str) -> Layout:
        """The layout with these blocks, one for each department in order."""
        rows = np.hstack([self.corner[chosen] * self.pitch, self.size[chosen] * self.pitch])
        placed = zip(self.names, rows.tolist(), strict=True)
        return Layout([Placement(name, *row) for name, row in placed], {"method": method})

    def chosen(self, layout: Layout, pivot: int) -> Ints:
        """The blocks of a legal layout, mirrored so that the pivot lies to the lower left."""
        rows = [[(p.x, p.y), (p.width, p.height)] for p in map(layout.__getitem__, self.names)]
        corner, size = np.rint(np.array(rows) / self.pitch).transpose(1, 0, 2)
        beyond = 2 * corner[pivot] + size[pivot] > self.grid
        corner = np.where(beyond, self.grid - corner - size, corner)
        same = (self.corner == corner[self.owner]) & (self.size == size[self.owner])
        return np.flatnonzero(same.all(axis=1))

"""Cells of fixed size with an entry and a pick-up point (Das 1993; Niroomand & Vizvári 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

from twostage._core import fields
from twostage._core.problem import AnyProblem, Flow

MAX_CELLS = 200

SIDES = {"right": (1, 0), "top": (0, 1), "left": (-1, 0), "bottom": (0, -1)}
"""The sides of a placed cell that its entry may be on, with their outward directions."""


@dataclass(frozen=True)
class Cell:
    """A rectangle that may be turned, entered at the middle of one side.

    Parameters
    ----------
    width, depth
        The length of the side with the entry, and of the sides that lead away from it.
    pickup_offset
        How far the pick-up point lies from the centre towards the entry; by default, at the entry.
    """

    name: str
    width: float
    depth: float
    pickup_offset: float | None = None

    def __post_init__(self) -> None:
        what = f"cell {fields.label(self.name, 'a cell name')!r}"
        fields.store(
            self,
            width=fields.positive(self.width, f"{what}: width"),
            depth=fields.positive(self.depth, f"{what}: depth"),
        )
        if self.pickup_offset is not None:
            what += ": pickup_offset"
            if fields.at_least(self.pickup_offset, what) > self.depth / 2:
                wanted = f"at most half the depth, {self.depth / 2:g}"
                raise fields.refuse(what, wanted, self.pickup_offset)
            fields.store(self, pickup_offset=float(self.pickup_offset))

    @property
    def reach(self) -> float:
        """The distance from the centre to the pick-up point."""
        return self.depth / 2 if self.pickup_offset is None else self.pickup_offset


@dataclass(frozen=True, repr=False)
class CellProblem(AnyProblem):
    """Cells to place on an unbounded floor, and the flows between them."""

    kind = "cells"
    _required = _order = ("cells", "flows")

    cells: Sequence[Cell]
    flows: Sequence[Flow] = ()

    def _clean(self) -> None:
        self._clean_flows(self._clean_list("cells", Cell, MAX_CELLS), "cells")

    def summary(self) -> str:
        return f"{len(self.cells)} cells, {len(self.flows)} flows"

    @property
    def names(self) -> list[str]:
        return [cell.name for cell in self.cells]

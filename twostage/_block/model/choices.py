"""The choices and groups of a problem as arrays, and which option some boxes come nearest to."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from twostage._block.model.primitives import RIGHT, Choice, Edge, Group, Option, Primitive, Spacing
from twostage._core.arrays import Floats, Ints

ORIGIN = -1
"""The node of a spacing that is measured from the origin."""
MEMBER, OUTSIDER = 1, -1


class Choices(NamedTuple):
    """Each choice has a run of options, and each option a run of spacings.

    A group is also written out as one choice for each other department, which must lie wholly to
    one side of it. Kernels read only the first `direct` choices, and price the groups by `roles`.

    Attributes
    ----------
    spacings, least
        Rows (node, edge, node, edge): the second edge lies at least `least` beyond the first.
    first_spacing, first_option
        Where the run of each option and of each choice begins, and where the last one ends.
    option_levels
        The level that each option is limited to, or -1.
    roles
        By group and node: `MEMBER`, `OUTSIDER`, or 0 for what is no department.
    """

    spacings: Ints
    least: Floats
    first_spacing: Ints
    option_levels: Ints
    first_option: Ints
    direct: int
    roles: Ints

    @classmethod
    def of(
        cls,
        primitives: Sequence[Primitive],
        node: Mapping[str, int],
        departments: Sequence[str],
        unit: float,
    ) -> Self:
        """Lengths are divided by `unit`."""
        direct = [p for p in primitives if isinstance(p, Choice)]
        groups = [p for p in primitives if isinstance(p, Group)]
        choices = direct + [c for group in groups for c in _written_out(group, departments)]
        options = [option for choice in choices for option in choice.options]
        spacings = [spacing for option in options for spacing in option.spacings]
        roles = np.zeros((len(groups), len(departments)), dtype=np.int64) + OUTSIDER
        for role, group in zip(roles, groups, strict=True):
            role[[node[name] for name in group.names]] = MEMBER

        def numbers(edge: Edge | None, other: Edge | None) -> tuple[int, int]:
            return (node[edge.name], edge.edge) if edge else (ORIGIN, other.edge if other else 0)

        rows = [(*numbers(a, b), *numbers(b, a)) for a, b, _ in spacings]
        return cls(
            spacings=np.array(rows, dtype=np.int64).reshape(-1, 4),
            least=np.array([spacing.least for spacing in spacings]) / unit,
            first_spacing=np.cumsum([0, *(len(option.spacings) for option in options)]),
            option_levels=np.array([-1 if o.level is None else o.level for o in options], np.int64),
            first_option=np.cumsum([0, *(len(choice.options) for choice in choices)]),
            direct=len(direct),
            roles=roles,
        )

    def nodes(self) -> Ints:
        """Those that the kernels' choices and groups are about."""
        named = self.spacings[: self._direct_spacings(), ::2].ravel()
        return np.r_[named[named != ORIGIN], np.nonzero(self.roles == MEMBER)[1]]

    def _direct_spacings(self) -> int:
        return int(self.first_spacing[self.first_option[self.direct]])

    def renumbered(self, kept: Ints, number: Ints, origin: Floats, level: int = 0) -> "Choices":
        """Those among the nodes `kept`, on this level, with i as ``number[i]`` and a new origin."""
        option, choice, node = (
            self.option_of_spacing(),
            self.choice_of_option(),
            self.spacings[:, ::2],
        )
        real = node != ORIGIN
        foreign = choice[option[(real & ~np.isin(node, kept)).any(axis=1)]]
        options = ~np.isin(choice, foreign) & np.isin(self.option_levels, (-1, level))
        spacings = self.spacings.copy()
        spacings[:, ::2] = np.where(real, number[node], ORIGIN)
        least = self.least + origin[spacings[:, 1] % 2] * (real @ [1, -1])
        choices, counts = np.unique(choice[options], return_counts=True)
        roles = np.pad(self.roles, ((0, 0), (0, len(number) - self.roles.shape[1])))[:, kept]
        return Choices(
            spacings=spacings[options[option]],
            least=least[options[option]],
            first_spacing=np.cumsum([0, *np.diff(self.first_spacing)[options]]),
            option_levels=np.full(options.sum(), -1),
            first_option=np.cumsum([0, *counts]),
            direct=int((choices < self.direct).sum()),
            roles=np.ascontiguousarray(roles[(roles == MEMBER).any(axis=1)]),
        )

    def ties(self) -> Ints:
        """Pairs of nodes that must be on one level."""
        pairs = self.spacings[: self._direct_spacings(), ::2]
        group, member = np.nonzero(self.roles == MEMBER)
        chains = np.column_stack([member[:-1], member[1:]])[np.diff(group) == 0]
        return np.vstack([pairs[(pairs != ORIGIN).all(axis=1)], chains])

    def misses(self, boxes: Floats) -> Floats:
        """By how much each spacing falls short; negative where there is room."""
        node, edge = self.spacings[:, ::2], self.spacings[:, 1::2]
        at = boxes[node, edge % 2] + (edge // 2 - 0.5) * boxes[node, 2 + edge % 2]
        return self.least + np.where(node == ORIGIN, 0, at) @ [1, -1]

    def excess(self, boxes: Floats) -> Floats:
        """For each choice, the worst miss of its best option."""
        if not len(self.least):
            return self.least
        by_option = np.maximum.reduceat(self.misses(boxes), self.first_spacing[:-1])
        return np.minimum.reduceat(by_option, self.first_option[:-1])

    def chosen(self, boxes: Floats) -> Ints:
        """The spacings of each choice's best option."""
        if not len(self.least):
            return np.zeros(0, dtype=np.int64)
        by_option = np.maximum.reduceat(self.misses(boxes), self.first_spacing[:-1])
        best = np.lexsort((by_option, self.choice_of_option()))[self.first_option[:-1]]
        return np.flatnonzero(np.isin(self.option_of_spacing(), best))

    def option_of_spacing(self) -> Ints:
        return np.repeat(np.arange(len(self.option_levels)), np.diff(self.first_spacing))

    def choice_of_option(self) -> Ints:
        return np.repeat(np.arange(len(self.first_option) - 1), np.diff(self.first_option))

    def drawn_outward(self, rows: Ints) -> Ints:
        """The rows (node, edge) of these spacings that would miss if their box shrank."""
        before, after = self.spacings[rows, :2], self.spacings[rows, 2:]
        edges = np.vstack([before[before[:, 1] < RIGHT], after[after[:, 1] >= RIGHT]])
        return edges[edges[:, 0] != ORIGIN]


def _written_out(group: Group, departments: Sequence[str]) -> Iterable[Choice]:
    for other in (name for name in departments if name not in group.names):
        before = [[Spacing(Edge(other, e + 2), Edge(m, e)) for m in group.names] for e in range(2)]
        after = [[Spacing(Edge(m, e + 2), Edge(other, e)) for m in group.names] for e in range(2)]
        yield Choice([Option(side) for side in before + after])

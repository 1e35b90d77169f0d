"""What a checker says of a layout."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from twostage._core import fields
from twostage._core.frozen import FrozenDict


class Violation(str):
    """A sentence on something that a layout breaks, with its parts for programs to read.

    Attributes
    ----------
    rule
        A word for what is broken, such as ``overlap`` or ``clearance``.
    names
        The departments and points concerned.
    """

    rule: str
    names: tuple[str, ...]

    def __new__(cls, sentence: str, rule: str = "other", *names: str) -> Self:
        violation = super().__new__(cls, sentence)
        violation.rule, violation.names = rule, names
        return violation


class FlowCost(NamedTuple):
    """One pair's part in the cost, with both directions added up unless doors tell them apart."""

    source: str
    target: str
    weight: float
    distance: float
    adjacent: bool = False

    @property
    def cost(self) -> float:
        return self.weight * self.distance


@dataclass(frozen=True)
class Evaluation:
    """A layout's score.

    Attributes
    ----------
    cost
        The objective; infinite if a department is missing, or if a flow has no route.
    violations
        One sentence for each broken rule. Each also has ``rule``, a word for what is broken,
        and ``names``, the departments concerned.
    flows
        The pairs with a flow and a route, costliest first.
    measures
        Further figures by name, such as ``adjacency`` and ``edist``.
    """

    cost: float
    violations: tuple[str, ...] = ()
    flows: tuple[FlowCost, ...] = field(default=(), repr=False)
    measures: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        fields.store(
            self,
            violations=tuple(
                v if isinstance(v, Violation) else Violation(v) for v in self.violations
            ),
            flows=tuple(sorted(self.flows, key=lambda flow: -flow.cost)),
            measures=FrozenDict(self.measures),
        )

    @property
    def legal(self) -> bool:
        return not self.violations

    @property
    def _is_whole(self) -> bool:
        """Whether the layout holds all that the problem has, though perhaps out of reach."""
        return math.isfinite(self.cost) or any(
            getattr(violation, "rule", "") == "access" for violation in self.violations
        )

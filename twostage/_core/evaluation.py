"""What a checker says of a layout."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twostage._core import fields
from twostage._core.frozen import FrozenDict


class FlowCost(NamedTuple):
    """One pair's part in the cost, with both directions added up."""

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
        The objective; infinite if a department is missing, so that it has none.
    violations
        One sentence for each broken rule.
    flows
        The pairs with a flow, costliest first.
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
            violations=tuple(self.violations),
            flows=tuple(sorted(self.flows, key=lambda flow: -flow.cost)),
            measures=FrozenDict(self.measures),
        )

    @property
    def legal(self) -> bool:
        return not self.violations

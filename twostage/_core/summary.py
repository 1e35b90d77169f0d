"""An evaluation in the terms that the terminal, the workbook and the report all show."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from twostage._core.evaluation import Evaluation
from twostage._core.text import figure

_MOST_ENTRIES = 20
_SHOWN_APART = ("rule_costs", "conflict", "not_legal")  # in a table, or in the message


class CostRow(NamedTuple):
    """A line of the cost table. The line for the remaining pairs has no target and distance."""

    source: str
    target: str
    weight: float
    distance: float | None
    cost: float
    share: float
    adjacent: bool = False


def cost_rows(evaluation: Evaluation, most: int) -> list[CostRow]:
    """The `most` costliest flows, and one line for all the others."""
    total = math.fsum(flow.cost for flow in evaluation.flows) or 1.0
    rows = [
        CostRow(f.source, f.target, f.weight, f.distance, f.cost, f.cost / total, f.adjacent)
        for f in evaluation.flows[:most]
    ]
    if rest := evaluation.flows[most:]:
        weight, cost = math.fsum(f.weight for f in rest), math.fsum(f.cost for f in rest)
        others = f"{len(rest):,} other pair{'s' * (len(rest) > 1)}"
        rows.append(CostRow(others, "", weight, None, cost, cost / total))
    return rows


def measure_lines(measures: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """(name, value) in words, for each measure that is a number, a text, or several of them."""
    for name, value in ((k, v) for k, v in measures.items() if k not in _SHOWN_APART):
        values = value if isinstance(value, tuple) else (value,)
        if name == "adjacency" and isinstance(value, float) and 0 <= value <= 1:
            yield name, f"{value:.1%} of the flow is between neighbours"
        elif name == "edist" and isinstance(value, int | float):
            yield "EDIST", f"{figure(value)}, the cost between random points of the departments"
        elif name == "relations" and isinstance(value, Mapping):
            counts = (f"{len(pairs)} {key.replace('_', ' ')}" for key, pairs in value.items())
            yield name, ", ".join(counts)
        elif name == "model" and isinstance(value, Mapping):
            yield name, ", ".join(f"{count:,} {key}" for key, count in value.items())
        elif isinstance(value, Mapping):  # a line for each of the first entries
            for key in list(value)[:_MOST_ENTRIES]:
                for _, words in measure_lines({"": value[key]}):
                    yield f"{name.replace('_', ' ')} of {key}", words
            if len(value) > _MOST_ENTRIES:
                yield name.replace("_", " "), f"{len(value) - _MOST_ENTRIES} more in the JSON"
        elif all(isinstance(item, str | int | float) for item in values):
            words = ", ".join(map(_words, values)) or "none"
            yield name.replace("_", " "), words


def _words(value: str | float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else figure(value)

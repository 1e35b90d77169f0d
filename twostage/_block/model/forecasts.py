"""Several forecasts of the flows, of which the cost is the weighted mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import Flow
from twostage._core.records import parts, triples


@dataclass(frozen=True)
class Forecast:
    """One set of flows. Its `weight` says how much it counts beside the others."""

    name: str
    flows: Sequence[Flow]
    weight: float = 1.0


def checked_forecasts(values: Any, names: Sequence[str]) -> tuple[Forecast, ...]:
    """`names` are those of the departments and points."""
    found = []
    for given in parts(Forecast, values, "forecasts"):
        what = f"forecast {fields.label(given.name, 'the name of a forecast')!r}"
        try:
            flows = tuple(Flow(*entry) for entry in triples(given.flows, "flow", names))
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
        found.append(Forecast(given.name, flows, fields.positive(given.weight, f"{what}: weight")))
    fields.distinct((forecast.name for forecast in found), "forecasts")
    return tuple(found)


def shares(forecasts: Sequence[Forecast]) -> list[float]:
    total = math.fsum(forecast.weight for forecast in forecasts)
    return [forecast.weight / total for forecast in forecasts]


def mean_flows(forecasts: Sequence[Forecast]) -> tuple[Flow, ...]:
    mean: dict[tuple[str, str], float] = {}
    for forecast, share in zip(forecasts, shares(forecasts), strict=True):
        for a, b, weight in forecast.flows:
            mean[a, b] = mean.get((a, b), 0.0) + share * weight
    return tuple(Flow(a, b, weight) for (a, b), weight in mean.items())

"""The travel of empty vehicles, from where a load was set down to where the next is taken up."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from twostage._block.model.problem import Problem, directed_flows
from twostage._core.layout import Layout
from twostage._core.problem import Flow

MOST_PLACES = 300
"""A trip is routed between every two of them."""


class EmptyTravel(NamedTuple):
    """In the unit of the cost.

    Attributes
    ----------
    least
        If each empty vehicle is sent where that is cheapest: a transportation problem.
    first_come
        If the loads are served in the order in which they turn up, wherever they are.
    """

    least: float
    first_come: float


@lru_cache(maxsize=4)  # the measures, the terminal and the report ask for the same layouts
def empty_travel(problem: Problem, layout: Layout) -> EmptyTravel:
    """Of a layout in which every flow has a route."""
    import numpy as np
    from scipy import sparse
    from scipy.optimize import linprog

    site = problem.site
    sent, received = defaultdict[str, float](float), defaultdict[str, float](float)
    for a, b, weight in (f for f in directed_flows(problem) if f.weight and site.is_driven(f)):
        sent[a] += weight
        received[b] += weight
    if not (total := math.fsum(sent.values())):
        return EmptyTravel(0.0, 0.0)
    # The way from a way in to a way out is that of a loaded trip, backwards.
    pairs = [Flow(start, end, 1.0) for end in received for start in sent]
    driven = [pair for pair in pairs if site.is_driven(pair)]
    length = dict(zip(driven, (trip.length for trip in site.trips(layout, driven)), strict=True))
    lengths = np.reshape([length.get(pair, 0.0) for pair in pairs], (len(received), len(sent)))
    if not np.isfinite(lengths).all():
        return EmptyTravel(math.inf, math.inf)
    supply, demand = (np.array([*loads.values()]) / total for loads in (received, sent))
    rows = sparse.kron(sparse.eye(len(supply)), np.ones((1, len(demand))))
    columns = sparse.kron(np.ones((1, len(supply))), sparse.eye(len(demand)))
    unit = lengths.max() or 1.0
    plan = linprog(
        lengths.ravel() / unit, A_eq=sparse.vstack([rows, columns]), b_eq=np.r_[supply, demand]
    )
    first_come = total * float(supply @ lengths @ demand)
    return EmptyTravel(min(total * float(unit * plan.fun), first_come), first_come)

"""The pace of an annealing run."""

import time
from collections.abc import Iterator

LARGE = 80
"""From this many departments on, the circles decide the layout and the searches work locally."""


def stages(work: float, step: float, deadline: float) -> Iterator[float]:
    """The progress, from 0 to 1, before each step of some work.

    If the deadline would come first, the progress follows the clock, so that a run that is short
    of time still cools all the way.
    """
    began, done = time.time(), 0.0
    while done < work and (now := time.time()) < deadline:
        yield max(done / work, (now - began) / (deadline - began))
        done += step


def between(ends: tuple[float, float], progress: float) -> float:
    """Geometric interpolation."""
    return ends[0] * (ends[1] / ends[0]) ** progress

"""The cooling schedule of every annealing run."""

import math
import time
from collections.abc import Iterator

import numpy as np

from twostage._runtime.stopping import heed_stop

Ends = tuple[float, float]
"""A value at the start of a run, and at its end."""


def cooling_steps(work: float, step: float, deadline: float = math.inf) -> Iterator[float]:
    """The progress, from 0 to 1, before each step of some work.

    If the deadline would come first, the progress follows the clock, so that a run that is short
    of time still cools all the way.
    """
    began, done = time.time(), 0.0
    while done < work and (now := time.time()) < deadline:
        heed_stop()
        yield max(done / work, (now - began) / (deadline - began))
        done += step


def geometric(ends: Ends, progress: float) -> float:
    """The value on the way between two ends that changes by a constant factor a step."""
    return ends[0] * (ends[1] / ends[0]) ** progress


def log_uniform(ends: Ends, rng: np.random.Generator) -> float:
    """A value between two ends whose logarithm is uniform."""
    return geometric(ends, rng.random())

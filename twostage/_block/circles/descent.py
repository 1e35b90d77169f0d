"""Local minimisation within bounds, and what one first-stage solve starts from."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from twostage._block.circles.scene import Scene
from twostage._core.arrays import Floats, Ints


class Sample(NamedTuple):
    """One solve: its parameters, each circle's place in the starting order, and when to stop."""

    alpha: float
    k: float
    order: Ints
    deadline: float = math.inf


def descend(
    function: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    *,
    curvature: Floats | float = 1.0,
    iterations: int = 100,
    deadline: float = math.inf,
) -> Floats:
    """A local minimum of a function that returns its value and gradient, by L-BFGS-B.

    `curvature` is a rough second derivative in each variable, which sets the first step.
    """
    if time.time() > deadline:
        return np.clip(start, low, high)
    root = np.sqrt(np.broadcast_to(curvature, start.shape))

    def scaled(x: Floats) -> tuple[float, Floats]:
        value, gradient = function(x.reshape(start.shape) / root)
        return value, (gradient / root).ravel()

    def watch_clock(_: Any) -> None:
        if time.time() > deadline:
            raise StopIteration

    found = minimize(
        scaled,
        (np.clip(start, low, high) * root).ravel(),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds((low * root).ravel(), (high * root).ravel()),
        callback=watch_clock,
        options={"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-6},
    )
    return found.x.reshape(start.shape) / root


def shape_bounds(least: Floats, area: Floats, freedom: float = 1.0) -> tuple[Floats, Floats]:
    """Bounds on rows (u, v, s): a place between the walls, from -1 to 1, and s = ln √(w/h).

    `least` are the least widths and heights. `freedom` narrows s towards the squarest shape.
    """
    shapes = np.sort(np.log(least / np.sqrt(area)[:, None]) * (1, -1), axis=1).T
    squarest = np.clip(0, *shapes)
    low, high = squarest + freedom * (shapes - squarest)
    return np.column_stack([-np.ones_like(least), low]), np.column_stack(
        [np.ones_like(least), high]
    )


def ring(scene: Scene, order: Ints) -> Floats:
    """Centres at the angles 2π(i - 1)/N (4.1), as far out as the walls allow."""
    angles = 2 * math.pi * order / len(order)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return scene.reach * directions / np.abs(directions).max(axis=1, keepdims=True)

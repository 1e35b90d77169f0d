"""Choosing α and K (Jankovits 2007, 3.2.3): the search for their ranges, and the grid."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from twostage._block.circles.models import model_of
from twostage._block.circles.stage import place_circles
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats
from twostage._core.settings import Settings
from twostage._core.settings.stages import Span

HEAPED, AT_THE_WALLS = 0.55, 1.15
"""The `dispersion` below which circles lie on each other, and above which they line the walls."""

_LADDER = 2.0 ** np.arange(-5, 6)


def dispersion(centres: Floats, instance: Instance) -> float:
    """The root mean square distance from the centroid, over that of an even, packed spread."""
    fill = 1 - instance.spare_share
    return math.sqrt(12 * (centres / instance.floor).var(axis=0).mean() / fill)


def with_ranges(instance: Instance, settings: Settings, deadline: float = math.inf) -> Settings:
    """The settings with a range for each parameter of the model, and none for the others."""
    model = model_of(settings)
    if instance.movable < 2:
        return settings
    scene = model.scene(instance, settings)
    alpha = model.alpha(scene) if model.alpha else None
    k = model.k(scene) if model.k else None
    alpha, k = alpha and (settings.alpha or alpha), k and (settings.k or k)

    def dispersion_at(alpha: float | None, k: float | None) -> float:
        fixed = dataclasses.replace(settings, alpha=alpha, k=k)  # type: ignore[arg-type]
        placed = place_circles(instance, fixed, np.random.default_rng(0), deadline)
        return dispersion(placed.centres, instance)

    if settings.ranges == "search":
        if k and not settings.k:
            k = _searched(k, lambda value: dispersion_at(alpha and alpha[1], value))
        if alpha and not settings.alpha:
            alpha = _searched(alpha, lambda value: dispersion_at(value, k and _middle(k)))
    return dataclasses.replace(settings, alpha=alpha, k=k)


def _searched(guess: Span, dispersion_at: Callable[[float], float]) -> Span:
    """From where the circles leave their heap to where they reach the walls.

    An end that the ladder of values does not meet stays as guessed.
    """
    values = _middle(guess) * _LADDER
    found = np.maximum.accumulate([dispersion_at(value) for value in values])
    low, high = (
        math.exp(np.interp(level, found, np.log(values))) if found[0] < level < found[-1] else end
        for level, end in zip((HEAPED, AT_THE_WALLS), guess, strict=True)
    )
    return min(low, high), max(low, high)


def _middle(span: Span) -> float:
    return math.sqrt(span[0] * span[1])


def grid_point(settings: Settings, index: int) -> Settings:
    """The settings of one run: on a grid, its point; after the last, the grid starts again."""
    if settings.grid is None:
        return settings
    axes = [
        np.linspace(*span, count).tolist() if span else [None]
        for span, count in zip((settings.alpha, settings.k), settings.grid, strict=True)
    ]
    alphas, ks = axes
    row, column = divmod(index % (len(alphas) * len(ks)), len(ks))
    return dataclasses.replace(settings, alpha=alphas[row], k=ks[column])

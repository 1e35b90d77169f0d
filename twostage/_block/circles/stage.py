"""One first-stage solve, from sampled parameters to circles on the real floor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from twostage._block.circles.constrained import require_size
from twostage._block.circles.descent import ROUGH, Sample
from twostage._block.circles.models import CircleModel, Range, model_of
from twostage._block.circles.scene import Scene
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats
from twostage._core.circles import Circles
from twostage._core.settings.stages import Span, StageSettings
from twostage._runtime.cooling import geometric


@dataclass(frozen=True, eq=False)
class Placed:
    """The centre and the two radii of each movable department, in the instance's units."""

    centres: Floats
    radii: Floats
    model: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, circles: Circles, instance: Instance) -> Self:
        """The inverse of `record`."""
        rows = np.argsort(instance.nodes)[: instance.movable]
        centres, radii = np.array([circles.centres, circles.radii])[:, rows] / instance.length_unit
        return cls(centres, radii, circles.model, circles.parameters)

    def record(self, instance: Instance) -> Circles:
        """Every department's circle in the problem's order and units, fixed ones included."""
        fixed = np.sqrt(instance.anchored[:, 2:].prod(axis=1, keepdims=True) / math.pi)
        rows, unit = list(instance.nodes), instance.length_unit
        return Circles(
            (np.vstack([self.centres, instance.anchored[:, :2]])[rows] * unit).tolist(),
            (np.vstack([self.radii, fixed.repeat(2, axis=1)])[rows] * unit).tolist(),
            self.model,
            self.parameters,
        )

    def boxes(self, instance: Instance) -> Floats:
        """Boxes at the centres, as near to the proportions of the radii as they may be."""
        return instance.shaped(np.hstack([self.centres, self.radii]))


def place_circles(
    instance: Instance,
    settings: StageSettings,
    rng: np.random.Generator,
    deadline: float = math.inf,
    rough: bool = False,
) -> Placed:
    """Solve the model ``settings.first`` once, with α and K drawn from their ranges.

    A `rough` solve takes a few steps, and does not load SciPy's optimizers.
    """
    model, n = model_of(settings), instance.movable
    if not n:
        return Placed(np.empty((0, 2)), np.empty((0, 2)), model.name)
    require_size(instance, settings)
    scene = model.scene(instance, settings)
    if not len(scene.c):
        return _on_floor(np.zeros((n, 2)), scene, model, settings, {})
    drawn = {
        "alpha": _draw(settings.alpha, model.alpha, scene, rng.random()),
        "k": _draw(settings.k, model.k, scene, rng.random()),
    }
    order = rng.permutation(n) if settings.shuffle else np.arange(n)
    optimizer = ROUGH if rough else settings.optimizer
    found = model.solve(scene, Sample(drawn["alpha"], drawn["k"], order, deadline, optimizer))
    return _on_floor(found, scene, model, settings, {k: v for k, v in drawn.items() if v})


def _draw(given: Span | None, derive: Range | None, scene: Scene, chance: float) -> float:
    """A value whose logarithm is uniform over the range; 0 for a parameter the model lacks."""
    if derive is None:
        return 0.0
    return float(geometric(given or derive(scene), chance))


def _on_floor(
    found: Floats,
    scene: Scene,
    model: CircleModel,
    settings: StageSettings,
    parameters: dict[str, Any],
) -> Placed:
    """Map the floor that the model ended with onto the real one."""
    centres, half = found[:, :2], scene.half_floor
    radii = found[:, 2:] if found.shape[1] > 2 else scene.radii[:, None].repeat(2, axis=1)
    if model.floor in ("variable", "none"):
        least, most = settings.floor_range
        anchored = (scene.j >= len(centres)).any()  # anchors hold the floor at its upper bounds
        if not anchored:
            middle = ((centres + radii).max(axis=0) + (centres - radii).min(axis=0)) / 2
            centres, half = centres - middle, half * least / most
        needed = np.maximum((np.abs(centres) + radii).max(axis=0), half)
        half = needed if model.floor == "none" else np.minimum(needed, scene.half_floor)
        parameters["floor"] = tuple((most * half / scene.half_floor).tolist())
    shrink = scene.instance.floor / (2 * half)
    centres = np.clip(centres + half, 0, 2 * half) * shrink
    return Placed(centres, radii * shrink.min(), model.name, parameters)

"""The first stages by name: how each is solved, and where its parameters are useful."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from twostage._block.circles import objectives
from twostage._block.circles.descent import Sample, ring
from twostage._block.circles.discon import discon
from twostage._block.circles.ellipse import ellipses
from twostage._block.circles.nlt import nlt
from twostage._block.circles.scene import MEAN_SIDE, Scene, inflation
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats
from twostage._core.settings.stages import Span, StageSettings

Range = Callable[[Scene], Span]


@dataclass(frozen=True)
class CircleModel:
    """One first stage.

    Attributes
    ----------
    solve
        Returns rows of (x, y), or of (x, y) and two semi-axes.
    alpha, k
        The range of each parameter on a scene; None if the model has no such parameter.
    floor
        ``inflated`` with the circles (3.2.2), ``variable`` within bounds, ``real``, or ``none``.
    """

    name: str
    solve: Callable[[Scene, Sample], Floats]
    alpha: Range | None
    k: Range | None
    floor: Literal["inflated", "variable", "real", "none"] = "variable"

    def scene(self, instance: Instance, settings: StageSettings) -> Scene:
        factors, stretch = np.ones(instance.movable), 1.0
        if self.floor == "inflated":
            factors = inflation(instance, settings.phi)
            stretch = float(factors.max())
        elif self.floor != "real":
            stretch = settings.floor_range[1]
        return Scene.of(instance, factors, stretch, settings.occupied == "circles")


def _minimise(objective: objectives.Objective, scene: Scene, sample: Sample) -> Floats:
    """Minimise a pairwise objective from the ring, with every circle inside the walls.

    No objective depends on a variable floor's size, so its upper bounds are the walls.
    """
    k = sample.k * scene.share
    energy = partial(scene.energy, terms=lambda D: objective(D, scene.c, scene.t, sample.alpha, k))
    start, reach = ring(scene, sample.order), scene.reach
    return sample.descend(energy, start, -reach, reach, curvature=scene.stiffness)


def _squared_distances(scene: Scene) -> tuple[float, float, float]:
    """The mean D along the flows: if their circles touch, in a good layout, and at random.

    The more evenly the flow is shared among all pairs, the less a good layout can shorten it.
    """
    flows = scene.c if scene.c.any() else np.ones_like(scene.c)
    near = float(np.average(scene.t, weights=flows))
    fill = 1 - scene.instance.spare_share
    far = max(2 / 3 * fill * float(scene.half_floor @ scene.half_floor), near)
    evenness = flows.sum() ** 2 / (flows @ flows) / len(flows)
    return near, near + evenness * (far - near), far


def _logarithmic_k(scene: Scene) -> Span:
    """Shrinking the whole layout gains nothing when Σ c·D = K times the number of pairs."""
    balance = scene.total_flow * _squared_distances(scene)[1] / max(float(scene.share.sum()), 1)
    return 0.6 * balance, 2 * balance


def _repeller_k(scene: Scene) -> Span:
    """As `_logarithmic_k`, for a repeller that has faded to t/D."""
    near, _, far = _squared_distances(scene)
    low, high = _logarithmic_k(scene)
    return low * far / (4 * near), high * far / (4 * near)


def _spring_k(scene: Scene) -> Span:
    """A contact must bear the pull of a department's springs."""
    pull = scene.stiffness * math.sqrt(_squared_distances(scene)[1])
    return 0.15 * pull, 0.6 * pull


def _penalty_k(scene: Scene) -> Span:
    """A department's flows press it into another by a fraction of its side."""
    return 0.25 * scene.stiffness / MEAN_SIDE, 2 * scene.stiffness / MEAN_SIDE


def _flat_alpha(scene: Scene) -> Span:
    """CoAR has only α to keep circles apart: its flat part, D ≤ √(αt/c), must span the floor."""
    near, _, far = _squared_distances(scene)
    alpha = far**2 / near * scene.total_flow / max(int(np.count_nonzero(scene.c)), 1)
    return 0.5 * alpha, 2 * alpha


def _between(low: float, high: float) -> Range:
    return lambda scene: (low, high)


def _pairwise(objective: objectives.Objective) -> Callable[[Scene, Sample], Floats]:
    return partial(_minimise, objective)


_MODELS = (
    CircleModel(
        "ibimodel", _pairwise(objectives.ibimodel), _between(1, 3), _logarithmic_k, "inflated"
    ),
    CircleModel("modcoar", _pairwise(objectives.modcoar), _between(1, 3), _logarithmic_k),
    CircleModel("coar", _pairwise(objectives.coar), _flat_alpha, None),
    CircleModel("ar", _pairwise(objectives.attractor_repeller), _between(0.5, 1.5), _repeller_k),
    CircleModel("se", _pairwise(objectives.spring_embedding), None, _spring_k),
    CircleModel("discon", discon, None, _penalty_k, "none"),
    CircleModel("nlt", nlt, None, _penalty_k),
    CircleModel("ellipse", ellipses, _between(5, 30), _logarithmic_k, "real"),
)


def model_of(settings: StageSettings) -> CircleModel:
    """The model that ``first`` names, or one made of the user's own objective."""
    if isinstance(first := settings.first, str):
        return next(model for model in _MODELS if model.name == first)
    name = getattr(first, "__name__", type(first).__name__)
    return CircleModel(
        name, _pairwise(objectives.plugged_in(first)), _between(1, 3), _logarithmic_k
    )

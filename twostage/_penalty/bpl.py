"""The bilinear penalty layout model (Anjos & Vannelli 2006; Jankovits 2007, 3.1.5)."""

import math
from functools import partial

import numpy as np

from twostage._model.arrays import Floats, Instance
from twostage._penalty.blocks import Blocks

# The share of K, the smoothing and the freedom of shape in each solve. The last is BPL itself.
_PATH = ((0.1, 0.3, 0.2), (0.3, 0.2, 0.4), (1.0, 0.1, 0.7), (1.0, 0.02, 1.0))


def bilinear(depths: Floats, smoothing: float) -> tuple[float, Floats]:
    """Σ X·Y, with the corner of X = max(0, depth) rounded off over the width `smoothing`.

    At a minimum X and Y rest on their lower bounds, so they need not be variables.
    """
    slopes = np.minimum(depths / smoothing, 1)
    rounded = slopes * (depths - slopes * smoothing / 2)
    return float(rounded[:, 0] @ rounded[:, 1]), slopes * rounded[:, ::-1]


def bpl(instance: Instance, boxes: Floats, deadline: float = math.inf) -> Floats:
    """A local minimum of Σ c·d + K·X·Y, with K = Σ c. Slight overlaps may remain."""
    blocks, k = Blocks(instance, deadline), max(float(instance.weights.sum()), 1)
    for share, smoothing, freedom in _PATH:
        penalty = partial(bilinear, smoothing=smoothing)
        boxes, _ = blocks.relax(boxes, penalty, share * k, smoothing, freedom=freedom)
    return boxes

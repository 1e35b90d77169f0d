"""The bilinear penalty layout model (Anjos & Vannelli 2006; Jankovits 2007, 3.1.5)."""

import math
from functools import partial

import numpy as np

from twostage._block.cone.overlap import OverlapModel
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats

# The share of K, the smoothing and the freedom of shape in each solve.
_PATH = ((0.1, 0.3, 0.2), (0.3, 0.2, 0.4), (1.0, 0.1, 0.7))


def bilinear(depths: Floats, smoothing: float) -> tuple[float, Floats]:
    """Σ X·Y, with the corner of X = max(0, depth) rounded off over the width `smoothing`.

    At a minimum X and Y rest on their lower bounds, so they need not be variables.
    """
    slopes = np.minimum(depths / smoothing, 1)
    rounded = slopes * (depths - slopes * smoothing / 2)
    return float(rounded[:, 0] @ rounded[:, 1]), slopes * rounded[:, ::-1]


def bpl(instance: Instance, boxes: Floats, deadline: float = math.inf) -> Floats:
    """Boxes near a local minimum of Σ c·d + K·X·Y, with K = Σ c.

    Slight overlaps remain, and so does the last of each shape's range, to remove them with.
    """
    blocks, k = OverlapModel(instance, deadline), max(float(instance.weights.sum()), 1)
    for share, smoothing, freedom in _PATH:
        penalty = partial(bilinear, smoothing=smoothing)
        boxes, _ = blocks.relax(boxes, penalty, share * k, smoothing, freedom=freedom)
    return boxes

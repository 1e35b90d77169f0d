"""The acceptance rule and the score that swaps and shifts share."""

import math

import numpy as np

from twostage._runtime.compilation import inline_kernel
from twostage._runtime.random_numbers import RandomState, uniform

GAIN = np.dtype([("change", float), ("best", float)])
"""How the cost has changed since the start of a run: by now, and at its lowest."""

_HOPELESS = 10  # temperatures; such a rise would be accepted once in 22,000 tries


@inline_kernel
def accepts(rng: RandomState, extra: float, temperature: float) -> bool:
    if extra > _HOPELESS * temperature:
        return False
    return extra <= 0 or extra < -temperature * math.log(np.float32(uniform(rng)))

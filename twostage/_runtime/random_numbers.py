"""Random numbers for kernels: SplitMix64 on a one-element array, so that runs share no state."""

import numpy as np
from numpy.typing import NDArray

from twostage._runtime.compilation import inline_kernel

RandomState = NDArray[np.uint64]


def seeded(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inline_kernel
def _bits(state: RandomState) -> int:
    """32 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z >> np.uint64(32))  # type: ignore[return-value]


@inline_kernel
def uniform(state: RandomState) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(state) + 0.5) / 2.0**32


@inline_kernel
def below(state: RandomState, n: int) -> int:
    """A whole number from 0 to n - 1."""
    return (_bits(state) * n) >> 32

"""Stuart-Landau oscillators, whose amplitudes are free. A large gain holds them at 1."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def amplitudes(cues: Array, field: Callable, solve: Callable, gain: float) -> Array:
    def velocity(t: float, w: Array) -> Array:
        return field(w) - w + gain * (1 - abs(w) ** 2) * w

    return -np.angle(solve(velocity, np.exp(-1j * cues)))

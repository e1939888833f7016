"""An injection at twice the frequency, which rises evenly from 0 to its peak over the trial."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def ramp(cues: Array, times: Array, force: Callable, solve: Callable, peak: float) -> Array:
    def velocity(t: float, phases: Array) -> Array:
        return force(phases) - peak * t / times[-1] * np.sin(2 * phases)

    return solve(velocity, cues)

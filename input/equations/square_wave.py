"""Each link acts through a square wave. Its edges are rounded, as a solver needs."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def square_wave(cues: Array, weights: Array, solve: Callable, sharpness: float) -> Array:
    strengths, shifts = abs(weights), np.angle(weights)

    def velocity(t: float, phases: Array) -> Array:
        sines = np.sin(phases[:, :, None] - phases[:, None, :] + shifts)
        return -(strengths * np.tanh(sharpness * sines)).sum(2) / np.tanh(sharpness)

    return solve(velocity, cues)

"""Phases with a mass, which start at rest: mass φ'' + φ' = force."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def inertia(cues: Array, force: Callable, solve: Callable, mass: float) -> Array:
    def velocity(t: float, state: Array) -> Array:
        phases, speeds = state[:, 0], state[:, 1]
        return np.stack([speeds, (force(phases) - speeds) / mass], axis=1)

    return solve(velocity, np.stack([cues, np.zeros_like(cues)], axis=1))[:, :, 0]

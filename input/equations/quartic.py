"""The rule's pairwise couplings, together with a Hebbian term among four oscillators."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def quartic(cues: Array, phases: Array, force: Callable, solve: Callable, strength: float) -> Array:
    patterns = np.exp(-1j * phases)

    def velocity(t: float, state: Array) -> Array:
        w = np.exp(-1j * state)
        overlaps = w @ patterns.conj().T / w.shape[1]
        return (
            force(state) - strength * (w.conj() * (abs(overlaps) ** 2 * overlaps @ patterns)).imag
        )

    return solve(velocity, cues)

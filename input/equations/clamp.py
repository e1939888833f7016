"""The pixels that the cue shows are held fixed, and only the hidden ones move."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array


def clamp(cues: Array, hidden: Array, force: Callable, solve: Callable) -> Array:
    return solve(lambda t, phases: np.where(hidden, force(phases), 0), cues)

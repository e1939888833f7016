"""Classifies pictures that were never stored: by the memory, and by the nearest stored picture.

Pattern k is of the class k mod 3. For your own data, let `pictures` draw from your arrays.
"""

import numpy as np
from numpy import ndarray as Array


def pictures(classes: Array, rng: np.random.Generator) -> Array:
    """Draws a disc, a ring or a cross for each class, at a random place and of a random size."""
    centres, radii = rng.normal(5.5, 1, (2, len(classes), 1, 1)), rng.uniform(2, 4, classes.shape)
    y, x = abs(np.indices((12, 12))[:, None] - centres) / radii[:, None, None]
    shapes = [np.hypot(x, y) < 1, abs(np.hypot(x, y) - 1) < 0.3, np.minimum(x, y) < 0.35]
    return 0.5 * np.pi * np.choose(classes[:, None, None] % 3, shapes)


def stored(P: int, rng: np.random.Generator) -> Array:
    return pictures(np.arange(P), rng)


def held_out(target: Array, rng: np.random.Generator) -> Array:
    return pictures(target, rng)


def memory(states: Array, phases: Array, target: Array) -> Array:
    nearest = abs(np.exp(1j * states) @ np.exp(-1j * phases).T).argmax(1)
    return nearest % 3 == target % 3


def nearest_neighbour(cues: Array, phases: Array, target: Array) -> Array:
    return memory(cues, phases, target)

"""Seeds and watches the random generators that a user's code reaches without `rng`."""

from __future__ import annotations

import contextlib
import pickle
import random
from collections.abc import Iterator
from typing import Any

import numpy as np


def global_states() -> tuple[Any, Any]:
    return np.random.get_state(), random.getstate()


@contextlib.contextmanager
def seeded(key: np.random.SeedSequence) -> Iterator[None]:
    """Seeds the global generators within the block, so that code without `rng` repeats too."""
    states = global_states()
    first, second = key.generate_state(2).tolist()
    np.random.seed(first)
    random.seed(second)
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])


def outer_generators(function: object) -> dict[str, bytes]:
    """Returns the states of the generators among a function's global variables."""
    kinds = np.random.Generator, np.random.RandomState, random.Random
    variables = dict(getattr(function, "__globals__", {}))
    return {name: pickle.dumps(one) for name, one in variables.items() if type(one) in kinds}

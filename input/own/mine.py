"""A learning rule and a source of patterns, for the studies beside this file."""

import numpy as np
from numpy.typing import NDArray

Phases = NDArray[np.float64]
Matrix = NDArray[np.complex128]


def power(phases: Phases, gamma: float) -> tuple[Matrix, Matrix]:
    """J = X† Ψ^(−gamma) X / N: Hebb's rule at gamma = 0, and the pseudoinverse at 1."""
    X = np.exp(1j * phases) / np.sqrt(phases.shape[1])
    values, V = np.linalg.eigh(X @ X.conj().T)
    return X.conj().T @ (V * values**-gamma) @ V.conj().T, X


def cousins(N: int, P: int, rng: np.random.Generator, width: float) -> Phases:  # noqa: N803
    """Noisy copies of one ancestor. Any two have an overlap of about exp(−width²)."""
    return rng.uniform(0, 2 * np.pi, N) + width * rng.standard_normal((P, N))

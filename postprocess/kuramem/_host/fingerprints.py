"""Makes the fingerprints of results. Files keep them, so none of these formulas may change."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import Array
from .sparse import multiply

_PROBES = 4  # Each gives two of the KM_PROJECTIONS of src/function/fingerprint.h.


def _probes(n: int, side: int) -> Array:
    """Returns the probes: fixed random vectors of unit complex numbers, as n × _PROBES.

    Side 0 multiplies a matrix from the right, and side 1 from the left. SplitMix64 draws them,
    because NumPy's generators may change.
    """
    z = np.arange(1 + side, 1 + 2 * n * _PROBES, 2, np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        z = (z ^ (z >> np.uint64(shift))) * np.uint64(factor)
    spins: Array = np.exp(2j * np.pi / 2.0**64 * z.astype(float))
    return spins.reshape(n, _PROBES)


def fingerprint(products: Array, tolerance: float) -> Array:
    """Returns the km_projections of a matrix M from MV, where V has the probes of side 0."""
    size = np.linalg.norm(products) / _PROBES**0.5  # This estimates M's Frobenius norm.
    projections = (_probes(len(products), 1) * products).sum(0)
    return np.array([tolerance * size, *projections.real, *projections.imag])


def weights_on_probes(weights: Sequence[Array], n: int) -> Array:
    return multiply(weights, _probes(n, 0))


def spins_on_probes(phases: Array) -> Array:
    """Returns exp(i phases) times the probes, computed in pieces to save memory."""
    rows = phases.reshape(len(phases), -1)
    probes, pieces = _probes(rows.shape[1], 0), np.array_split(rows, 1 + rows.size // 2**20)
    return np.concatenate([np.exp(1j * piece) @ probes for piece in pieces])

"""Holds the network that a user's cue source, model and measures run on, and multiplies by J."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import Array
from .sparse import Links


class Weights:
    """Holds J as a product of matrices, which may be SciPy's, plus a diagonal."""

    def __init__(self, factors: Sequence[Any], diagonal: Array | None = None) -> None:
        self._factors = factors
        self._diagonal = diagonal if diagonal is not None and diagonal.any() else None
        self._rounded: dict[type, list[Any]] = {}

    def times(self, spins: Array, dtype: type) -> Array:
        """Returns J times each vector along the last axis, computed in this complex type."""
        if dtype not in self._rounded:
            self._rounded[dtype] = [one.astype(dtype, copy=False) for one in self._factors[::-1]]
        spins = np.asarray(spins, dtype)
        fields = spins.reshape(-1, spins.shape[-1])
        for factor in self._rounded[dtype]:
            is_dense = isinstance(factor, np.ndarray)
            fields = fields @ factor.T if is_dense else (factor @ fields.T).T
        fields = fields.reshape(spins.shape)
        return fields if self._diagonal is None else fields + self._diagonal.astype(dtype) * spins

    @functools.cached_property
    def matrix(self) -> Any:  # noqa: ANN401
        """J written out. It is sparse if its one factor is."""
        matrix = functools.reduce(lambda left, right: left @ right, self._factors)
        if self._diagonal is None:
            return matrix
        if isinstance(matrix, np.ndarray):
            return matrix + np.diag(self._diagonal)
        matrix = matrix.copy()
        matrix.setdiag(matrix.diagonal() + self._diagonal)
        return matrix

    def energy(self, states: Array) -> Array:
        """Returns each state's energy per oscillator, without the diagonal of J."""
        spins = np.exp(-1j * states)
        alignment = (spins.conj() * self.times(spins, np.complex128)).real.sum(-1)
        return np.asarray((self._trace - alignment) / (2 * states.shape[-1]))

    @functools.cached_property
    def _trace(self) -> float:
        left, *right = self._factors
        trace = np.einsum("ij,ji->", left, right[0]) if right else left.diagonal().sum()
        return float(trace.real + (0 if self._diagonal is None else self._diagonal.real.sum()))


class Network(NamedTuple):
    """A member is None if the network has no such part, or if no function needs it."""

    phases: Array | None = None  # The stored patterns, P × N and read-only.
    links: Links | None = None
    weights: Weights | None = None


def read_network(receive: Callable[[], bytes]) -> Network:
    """Reads the fields that src/runner/network/send_network.c sends."""
    n, has_graph, has_weights = json.loads(receive())
    phases = np.frombuffer(receive()).reshape(-1, n)
    links = np.frombuffer(receive(), np.int64), np.frombuffer(receive(), np.int32)
    weights = _read_weights(receive, n, links) if has_weights else None
    return Network(phases if phases.size else None, links if has_graph else None, weights)


def _read_weights(receive: Callable[[], bytes], n: int, links: Links) -> Weights:
    """The program holds J as S M + D, with diagonal S and D. This multiplies S into M."""
    form, scale = receive().decode(), np.frombuffer(receive())
    diagonal, left, right = (np.frombuffer(receive(), complex) for _ in range(3))
    if form == "sparse":
        from scipy import sparse  # noqa: PLC0415

        starts, columns = links
        values = left * np.repeat(scale, np.diff(starts))
        return Weights([sparse.csr_array((values, columns, starts), (n, n), copy=True)], diagonal)
    left, right = (one.reshape(n, len(one) // n) for one in (left, right))
    if form == "dense":
        return Weights([scale[:, None] * left], diagonal)
    return Weights([scale[:, None] * left, (right if right.size else left).conj().T], diagonal)

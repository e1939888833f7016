"""Warnings about uses of a `Memory` that run without error, and mislead."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from kuramem import _values
from kuramem._host import Array
from kuramem._host.checks import look_like_degrees
from kuramem._host.sparse import ELEMENT, multiply
from kuramem.outcomes import Floats

_SAMPLE = 16  # A check looks at this many patterns or cues at most.


def check_radians(phases: Floats, name: str) -> bool:
    """Warns if phases look like degrees, and returns whether it did.

    Whole numbers are left out, because `_values.phases` has warned of them.
    """
    are_degrees = look_like_degrees(phases) and bool((phases != np.rint(phases)).any())
    if are_degrees:
        _values.warn(
            f"{name}: phases are in radians, but these run from {phases.min():.4g} to "
            f"{phases.max():.4g}. If they are degrees, pass np.radians({name})"
        )
    return are_degrees


def check_convention(weights: list[Array], patterns: Floats) -> None:
    """Warns if the conjugate of J fits the patterns, and J does not.

    This repeats the check of src/learn/learn.c, because the library gets only J from a user's rule.
    """
    spins = np.exp(-1j * patterns[:: -(-len(patterns) // _SAMPLE)]).T
    other = _alignment(weights, spins.conj())
    if other > 0.65 and other > _alignment(weights, spins) + 0.1:
        _values.warn(
            "the complex conjugate of J fits the patterns, and J does not. Here J acts on "
            "exp(-i phi), so with X = exp(1j * phases) the Hebbian J is X.conj().T @ X. "
            "Conjugate your weights"
        )


def fields_of_others(weights: list[Array], spins: Array) -> Array:
    """Returns J times N × K spins, without the diagonal of J."""
    left, *right = weights
    if left.dtype == ELEMENT:
        return multiply([left[left["row"] != left["column"]]], spins)
    diagonal = np.einsum("ik,ik->i", left, right[0].conj()) if right else np.diagonal(left)
    return np.asarray(multiply(weights, spins) - diagonal[:, None] * spins)


def _alignment(weights: list[Array], spins: Array) -> float:
    """Returns the mean cosine between N × K spins and their fields, weighted by field strength."""
    fields = fields_of_others(weights, spins)
    size = abs(fields).sum()
    return float((spins.conj() * fields).real.sum() / size) if size else 0


class CueWatcher:
    """Warns once of cues in degrees, and once of repeated thermal noise.

    If a call goes on from the last one's result under the same noise, the same kicks add up call
    after call, as a steady force would.
    """

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._watches_units = True
        self._watches_noise = _has_temperature(settings)
        self._last: tuple[int, Floats, Floats] | None = None

    def check(self, cues: Floats, stream: int) -> None:
        if self._watches_units and check_radians(cues[:_SAMPLE], "cues"):
            self._watches_units = False
        if (last := self._last) is None or stream != last[0] or len(cues) == 0:
            return
        before, result = last[1:]
        goes_on = abs(np.exp(1j * (cues[0] - result)).mean()) > 0.999
        if goes_on and not np.array_equal(cues[0], before):
            self._watches_noise, self._last = False, None
            _values.warn(
                "this call goes on from the last one's result with the same thermal noise, which "
                "adds up like a force. Give each call its own stream, or raise dynamics.cycles"
            )

    def remember(self, cues: Floats, results: Floats, stream: int) -> None:
        if self._watches_noise and len(cues):
            self._last = stream, cues[0].copy(), results[0].copy()


def _has_temperature(settings: Mapping[str, Any]) -> bool:
    stated = {str(key).lower(): value for key, value in settings.items()}
    if isinstance(section := stated.get("dynamics"), Mapping):
        stated |= {f"dynamics.{str(key).lower()}": value for key, value in section.items()}
    try:
        return float(stated.get("dynamics.temperature", 0)) > 0
    except (TypeError, ValueError):  # The library refuses such a value.
        return False

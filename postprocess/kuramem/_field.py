"""Rescales the J of a user's rule in a `Memory`, as the library gets it without the patterns."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from kuramem import _doubts, _own, _values
from kuramem._host import Array
from kuramem._host.sparse import ELEMENT, multiply
from kuramem.outcomes import Floats

KEY = "learning.field"


def take_wanted(settings: dict[str, Any]) -> float:
    """Removes `learning.field` from nested or dotted settings, and returns it. 0 stands for off."""
    wanted = _own.stated(settings, KEY)
    wanted = "off" if wanted is None else _values.plain(wanted, KEY)
    _own.remove(settings, KEY)
    if wanted is False or wanted == "off":
        return 0
    if (
        isinstance(wanted, bool)
        or not isinstance(wanted, numbers.Real)
        or not 0 < float(wanted) <= 1e6
    ):
        raise ValueError(f"{KEY}: expected a number above 0, up to 1e+06, or off, got {wanted!r}")
    return float(wanted)


def rescaled(weights: list[Array], patterns: Floats, wanted: float) -> list[Array]:
    """Returns J times the factor that gives it the field `wanted`, as src/learn/learn.c does."""
    spins = np.exp(-1j * patterns).T
    fields = _doubts.fields_of_others(weights, spins)
    field = float((spins.conj() * fields).real.mean())
    if not field > 1e-6 * max(abs(fields).max(), abs(multiply(weights, spins)).max()):
        raise FloatingPointError(
            f"{KEY} cannot rescale J, which has no positive field on its patterns (it is "
            f"{field:.2g}). Store fewer patterns, or add links"
        )
    left, *right = weights
    if left.dtype != ELEMENT:
        return [left * (wanted / field), *right]
    left = left.copy()
    left["value"] *= wanted / field
    return [left]

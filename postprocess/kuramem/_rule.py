"""Learns the network of a `Memory` by a user's rule.

The library gets each J without the patterns, so what needs them is done here: learning one J for
each harmonic, and rescaling it to `learning.field`.
"""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from kuramem import _doubts, _library, _own, _values
from kuramem._defaults import DEFAULTS
from kuramem._host import Array, calling, roles
from kuramem._host.sparse import ELEMENT, multiply
from kuramem._wiring import Wiring
from kuramem.outcomes import Floats

_FIELD, _HARMONICS, _DECAY = "learning.field", "learning.harmonics", "learning.harmonic_decay"


def learn(
    rule: calling.Function, call: calling.Call, patterns: Floats, wiring: Wiring
) -> _library.Network:
    settings, links = dict(wiring.others), wiring.links()
    field, strengths = _take_field(settings), _take_strengths(settings)

    def network_of(phases: Floats) -> _library.Network:
        weights = roles.learn(rule, call, phases, links)
        _doubts.check_convention(weights, phases)
        weights = _rescaled(weights, phases, field) if field else weights
        network = _library.Network()
        network.adopt(weights, wiring.n, _values.overrides(settings))
        return network

    first = network_of(patterns)
    for k, strength in enumerate(strengths[1:], 2):
        first.add_harmonic(network_of(np.fmod(k * patterns, 2 * np.pi)), strength)
    return first


def _take_strengths(settings: dict[str, Any]) -> list[float]:
    """Returns each harmonic's strength. If there are several, it removes their settings."""
    stated = {key: _own.stated(settings, key) for key in (_HARMONICS, _DECAY)}
    stated = {key: DEFAULTS[key] if one is None else one for key, one in stated.items()}
    _library.graph(None, 1, _values.overrides(stated))  # The library refuses bad values.
    count, decay = (float(np.ravel(one)[0]) for one in stated.values())
    for key in stated if count > 1 else ():
        _own.remove(settings, key)
    return [float(k) ** -decay for k in range(1, int(count) + 1)]


def _take_field(settings: dict[str, Any]) -> float:
    """Removes `learning.field` from nested or dotted settings, and returns it. 0 stands for off."""
    wanted = _own.stated(settings, _FIELD)
    wanted = "off" if wanted is None else _values.plain(wanted, _FIELD)
    _own.remove(settings, _FIELD)
    if wanted is False or wanted == "off":
        return 0
    if (
        isinstance(wanted, bool)
        or not isinstance(wanted, numbers.Real)
        or not 0 < float(wanted) <= 1e6
    ):
        raise ValueError(
            f"{_FIELD}: expected a number above 0, up to 1e+06, or off, got {wanted!r}"
        )
    return float(wanted)


def _rescaled(weights: list[Array], patterns: Floats, wanted: float) -> list[Array]:
    """Returns J times the factor that gives it the field `wanted`, as src/learn/learn.c does."""
    spins = np.exp(-1j * patterns).T
    fields = _doubts.fields_of_others(weights, spins)
    field = float((spins.conj() * fields).real.mean())
    if not field > 1e-6 * max(abs(fields).max(), abs(multiply(weights, spins)).max()):
        raise FloatingPointError(
            f"{_FIELD} cannot rescale J, which has no positive field on its patterns (it is "
            f"{field:.2g}). Store fewer patterns, or add links"
        )
    left, *right = weights
    if left.dtype != ELEMENT:
        return [left * (wanted / field), *right]
    left = left.copy()
    left["value"] *= wanted / field
    return [left]

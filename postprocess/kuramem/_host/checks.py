"""Checks what a user's function returns, and makes contiguous arrays of it."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from . import Array, Refusal
from .calling import Call, Function, describe
from .labels import Labels, labels_of, matching_order, numbered_order
from .sparse import elements_of, is_sparse

_LARGEST_WEIGHT = 1e12


def checked_weights(function: Function, result: Any, call: Call) -> list[Array]:  # noqa: ANN401
    """Returns [J], [A, C] for J = A C†, or [elements], all contiguous and finite."""
    n, wanted = call.n, function.expected(call)
    if is_sparse(result) and result.shape != (n, n):
        raise Refusal(f"{function.name} returned the shape {result.shape}; expected {wanted}")
    if is_sparse(result):
        listed = elements_of(result)
        function.note_precision(result.dtype)
        _check(function, listed["value"], "J", _LARGEST_WEIGHT, listed[["row", "column"]])
        return [listed]
    is_pair = isinstance(result, tuple | list) and len(result) == 2
    is_pair = is_pair and (n != 2 or np.ndim(result[0]) == 2)
    returned = result if is_pair else [result]
    parts = [_numbers(function, part, wanted) for part in returned]
    shapes = [part.shape for part in parts]
    width = shapes[0][-1] if shapes[0] else 0
    if shapes not in ([(n, n)], [(n, width), (width, n)]):
        got = f"a pair of the shapes {shapes[0]} and" if is_pair else "the shape"
        raise Refusal(f"{function.name} returned {got} {shapes[-1]}; expected {wanted}")
    for part, label in zip(parts, "AB" if is_pair else "J", strict=True):
        _check(function, part, label, _LARGEST_WEIGHT)
    if width == 0:  # Factors with no columns give J = 0.
        return [np.zeros((n, 1), complex)] * 2
    parts = _placed_by_label(function, parts, [labels_of(part) for part in returned])
    left = np.ascontiguousarray(parts[0], complex)
    if not is_pair:
        return [left]
    return [left, np.ascontiguousarray(parts[1].conj().T, complex)]


def _placed_by_label(
    function: Function, parts: list[Array], labels: list[tuple[Labels, Labels] | None]
) -> list[Array]:
    """Orders the rows and columns of [J] or [A, B], of which any may have had labels."""
    if not any(labels):
        return parts
    name, first, last = f"the result of {function.name}", labels[0], labels[-1]
    numbers = list(range(len(parts[0])))
    rows, columns = first[0] if first else numbers, last[1] if last else numbers
    if order := matching_order(rows, columns, name, function.warn):
        parts[0] = parts[0][order]
    if order := numbered_order(columns, name, function.warn):
        parts[0] = parts[0][order]
        parts[-1] = parts[-1][:, order]
    if len(parts) == 1 or not first or not last:
        return parts
    if order := matching_order(last[0], first[1], name, function.warn):
        parts[1] = parts[1][order]
    return parts


def checked_phases(function: Function, result: object, call: Call) -> Array:
    """Returns contiguous radians, flat or as pictures. Complex numbers stand for their angles."""
    n, count, wanted = call.n, call.p, function.expected(call)
    array = _numbers(function, result, wanted)
    if array.ndim not in (2, 3) or len(array) != count or array.size != count * n:
        raise Refusal(f"{function.name} returned the shape {array.shape}; expected {wanted}")
    _check(function, array, "phases", sys.float_info.max)
    if array.dtype.kind == "c" and not array.all():
        raise Refusal(f"{function.name} returned a complex 0, which has no phase")
    if array.dtype.kind in "biu" and array.any():
        text = f"{function.name} returned whole numbers, which are taken as radians"
        function.warn(f"{text}. A pixel x from 0 to 1 is the phase pi x")
    elif array.dtype.kind == "f" and look_like_degrees(array):
        text = f"{function.name} returned phases that look like degrees, but are taken as radians"
        function.warn(f"{text}. If they are degrees, return np.radians(phases)")
    return np.ascontiguousarray(np.angle(array) if array.dtype.kind == "c" else array, float)


def checked_reals(
    function: Function, result: object, shape: tuple[int, ...], wanted: str, label: str
) -> Array:
    """Returns finite real numbers of this shape. `label` names them in a refusal."""
    array = _numbers(function, result, wanted)
    if array.dtype.kind == "c":
        raise Refusal(f"{function.name} returned complex numbers; expected {wanted}")
    if array.shape != shape:
        raise Refusal(f"{function.name} returned the shape {array.shape}; expected {wanted}")
    _check(function, array, label, sys.float_info.max)
    return np.ascontiguousarray(array, float)


def look_like_degrees(phases: Array) -> bool:
    """Tells whether phases span tens of radians, and not much more than one turn of 360."""
    largest = max(phases.max(initial=0), -phases.min(initial=0))
    return bool(45 <= largest <= 540 and phases.std() > 20)


def _numbers(function: Function, value: Any, wanted: str) -> Array:  # noqa: ANN401
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise Refusal(f"{function.name} returned no array ({error}); expected {wanted}") from None
    if array.dtype.kind not in "biufc":
        raise Refusal(f"{function.name} returned {describe(value)}; expected {wanted}")
    if np.any(getattr(value, "_mask", False)):
        raise Refusal(f"{function.name} returned masked values; fill them in")
    function.note_precision(array.dtype)
    return array


def _check(
    function: Function, array: Array, label: str, limit: float, places: Array | None = None
) -> None:
    good = np.abs(array) <= np.array([limit])  # A NaN fails this test too.
    if not good.all():
        at = [int(index) for index in np.unravel_index(good.argmin(), good.shape)]
        value = array[tuple(at)]
        at = at if places is None else list(places[at[0]].item())
        need = f"at most {limit:g} in size" if np.isfinite(value) else "finite"
        raise Refusal(f"{function.name} returned {label}{at} = {value}, which must be {need}")

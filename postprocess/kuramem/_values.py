"""Turns what a caller has, such as NumPy's values, into what the program and the library take."""

from __future__ import annotations

import json
import numbers
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from kuramem._host.labels import Labels, labels_of, matching_order, numbered_order, row_order
from kuramem._host.sparse import elements, elements_of, is_sparse
from kuramem.outcomes import Floats

_MOST_VALUES = 1_000_000  # The program's limit on tasks.
_OUR_PACKAGES = (__package__, f"{__package__}._host")
_FILL_ATTRIBUTES = ("_FillValue", "missing_value")  # netCDF's names for what marks a gap.


class _MissingError(Exception):
    """Some values of an array are masked or marked as missing."""


def plain(value: object, key: str = "") -> object:
    """Returns a study, or the value of one of its keys, in the types that JSON has."""
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = _complete_array(value, key)
        if array.ndim == 0 or not isinstance(value, Iterable):
            value = array[()]
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, np.float16 | np.float32):  # 0.1, and not 0.10000000149.
        return float(np.format_float_scientific(value))
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(name): plain(item, str(name)) for name, item in value.items()}
    if isinstance(value, range) and value[_MOST_VALUES:]:
        raise ValueError(f"{key}: {value} has more than {_MOST_VALUES} values")
    if isinstance(value, Iterable):
        return [plain(item, key) for item in (sorted(value) if isinstance(value, Set) else value)]
    raise ValueError(f"{key}: expected numbers or text, got {value!r}")


def as_yaml(value: object) -> str:
    """Writes a `plain` value as JSON, which is YAML if no character beyond 16 bits is escaped."""
    return json.dumps(value, ensure_ascii=False)


def overrides(settings: Mapping[str, Any]) -> list[str]:
    """Returns settings as the KEY=VALUE texts that the program's --set takes."""
    return [f"{key}={as_yaml(plain(value, key))}" for key, value in settings.items()]


def integer(value: object, name: str, least: int) -> int:
    if isinstance(value, numbers.Integral) and least <= int(value) < 2**63:
        return int(value)
    raise ValueError(f"{name}: expected a whole number from {least} to 2^63 - 1, got {value!r}")


def finite(values: ArrayLike, name: str) -> NDArray[Any]:
    """Returns an array of finite numbers, of any numeric dtype."""
    array = _complete_array(values, name)
    try:
        if array.dtype == object:
            array = array.astype(complex if any(map(np.iscomplexobj, array.flat)) else float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name}: expected an array of numbers ({error})") from error
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name}: expected an array of numbers, got one of {array.dtype}")
    if not (good := np.isfinite(array)).all():
        raise ValueError(f"{name}{_first(~good)} is {array[~good][0]}, and must be finite")
    return array


def phases(values: ArrayLike, name: str) -> Floats:
    """Returns contiguous radians. As in a pattern file, complex numbers stand for their angles."""
    array = finite(values, name)
    if array.dtype.kind == "c":
        if not array.all():
            raise ValueError(f"{name}{_first(array == 0)} is a complex 0, which has no phase")
        array = np.angle(array.astype(np.complex128))
    elif doubt := _unlike_radians(array):
        warn(f"{name}: {doubt}")
    return np.require(array, np.float64, ["C", "A"])


def weights(values: ArrayLike, name: str) -> NDArray[np.complex128]:
    """Returns a contiguous square matrix. Rows are placed by their labels, as in a file."""
    array = finite(values, name)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"{name}: expected an N x N matrix, got the shape {array.shape}")
    if (labels := labels_of(values)) and (order := row_order(*labels, name, warn)):
        array = array[order]
    return np.require(array, np.complex128, ["C", "A"])


def sparse_weights(matrix: Any, name: str) -> NDArray[Any]:  # noqa: ANN401
    """Returns the elements of a square SciPy matrix."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name}: expected an N x N matrix, got the shape {matrix.shape}")
    return elements_of(matrix)


def oscillator_names(values: Any) -> Labels | None:  # noqa: ANN401
    """Returns the column labels of a table of phases or weights, unless they only count from 0."""
    if hasattr(values, "columns"):
        names = list(values.columns)
    elif len(getattr(values, "dims", ())) == 2:
        names = list(getattr(values, "indexes", {}).get(values.dims[1], ()))
    else:
        return None
    return None if names == list(range(len(names))) else names


def graph(matrix: Any, n: int, names: Labels | None) -> NDArray[Any]:  # noqa: ANN401
    """Returns the nonzero elements of an n × n matrix, with its labels matched to `names`."""
    if is_sparse(matrix):
        found = sparse_weights(matrix, "graph")
        finite(found["value"], "graph.data")
    else:
        labels, matrix = labels_of(matrix), weights(matrix, "graph")
        if labels and len(matrix) == n and (order := _graph_order(labels[1], names)):
            matrix = matrix[np.ix_(order, order)]
        rows, columns = matrix.nonzero()
        found = elements(rows, columns, 1)
    if matrix.shape[0] != n:
        raise ValueError(f"graph: it has {matrix.shape[0]} oscillators, and the memory {n}")
    return found


def _graph_order(labels: Labels, names: Labels | None) -> list[int] | None:
    """Returns each oscillator's place among a graph's labels, or None if they keep their order.

    Labels that only count from 0 may be pandas's default, and so need not match the names.
    """
    if names and (labels != list(range(len(labels))) or set(labels) == set(names)):
        return matching_order(labels, names, "graph", warn)
    return numbered_order(labels, "graph", warn)


def _unlike_radians(array: NDArray[Any]) -> str:
    """Returns a warning if all values are whole numbers, such as pixels, and else no text."""
    if array.size == 0 or (array.dtype.kind == "f" and (array != np.rint(array)).any()):
        return ""
    low, high = int(array.min()), int(array.max())
    if low == high:
        return ""
    if (low, high) == (-1, 1):
        kind, remedy = "spins s", "np.pi * (s < 0)"
    elif (low, high) == (0, 1):
        kind, remedy = "bits x", "np.pi * x"
    else:
        white = "255.0" if array.dtype == np.uint8 or 0 <= low < 128 <= high <= 255 else "white"
        kind, remedy = "pixels x", f"np.pi * (x / {white})"
    return (
        f"these whole numbers from {low} to {high} are taken as radians. "
        f"If they are {kind}, make phases of them with {remedy}"
    )


def warn(message: str) -> None:
    """Issues a warning that names the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def _complete_array(values: object, name: str) -> NDArray[Any]:
    """Returns values as an array, and refuses masked ones, which np.asarray would unmask."""
    try:
        return np.asarray(_unmasked(values))
    except _MissingError:
        raise ValueError(f"{name}: some values are masked or missing; fill them in") from None
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{name}: expected an array of numbers ({error})") from error


def _unmasked(values: Any) -> Any:  # noqa: ANN401
    """Returns the values with each nested array read once. Raises _MissingError for a gap."""
    if values is pd.NA:
        raise _MissingError
    if isinstance(values, np.generic | str | bytes | memoryview | Mapping):
        return values
    if hasattr(values, "__array__"):
        array = np.asanyarray(values)
        # A reader that makes a mask has already applied the attributes.
        if np.any(array.mask if hasattr(array, "mask") else _is_fill(values, array)):
            raise _MissingError
        if array.dtype == object:
            _unmasked(list(array.flat))
        return array
    if hasattr(values, "__len__") and hasattr(values, "__getitem__"):
        plain_row = set(map(type, values)) <= {float, int}
        return values if plain_row else [_unmasked(item) for item in values]
    return values


def _is_fill(variable: object, array: NDArray[Any]) -> bool:
    """Tells whether a variable that was read undecoded, as by h5py, contains its fill value."""
    attributes = getattr(variable, "attrs", None)
    marks = [
        attributes.get(name) if isinstance(attributes, Mapping) else getattr(variable, name, None)
        for name in _FILL_ATTRIBUTES
    ]
    numeric = (mark for mark in map(np.asarray, marks) if mark.dtype.kind in "iuf")
    if array.dtype.kind == "f":  # The mark may be stated in double for values in single.
        numeric = (mark.astype(array.dtype) for mark in numeric)
    return any(np.isin(array, mark).any() for mark in numeric)


def _first(marked: NDArray[np.bool_]) -> str:
    return str([int(index) for index in np.unravel_index(marked.argmax(), marked.shape)])

"""Turns what a caller has, such as NumPy's values, into what the program and the library take."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuramem.outcomes import Floats

_MOST_VALUES = 1_000_000  # The program's limit on tasks.


def plain(value: object, key: str = "") -> object:
    """A study, or the value of one of its keys, in the types that JSON has."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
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
    """Of a `plain` value. JSON is YAML, but for its escapes of characters beyond 16 bits."""
    return json.dumps(value, ensure_ascii=False)


def integer(value: object, name: str, least: int) -> int:
    if isinstance(value, numbers.Integral) and least <= int(value) < 2**63:
        return int(value)
    raise ValueError(f"{name}: expected a whole number from {least} to 2^63 - 1, got {value!r}")


def finite(values: ArrayLike, name: str) -> NDArray[Any]:
    """An array of finite numbers, of any numeric dtype."""
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise ValueError(f"{name}: some values are masked; fill them in")
    try:
        array = np.asarray(values)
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
    """Contiguous radians. As in a pattern file, complex numbers stand for their angles."""
    array = finite(values, name)
    if array.dtype.kind == "c":
        if not array.all():
            raise ValueError(f"{name}{_first(array == 0)} is a complex 0, which has no phase")
        array = np.angle(array.astype(np.complex128))
    return np.require(array, np.float64, ["C", "A"])


def _first(marked: NDArray[np.bool_]) -> str:
    return str([int(index) for index in np.unravel_index(marked.argmax(), marked.shape)])

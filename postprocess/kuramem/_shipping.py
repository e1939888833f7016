"""Hands a function that lives in this process, as in a notebook, to the program's own Python."""

from __future__ import annotations

import contextlib
import functools
import io
import linecache
import marshal
import pickle
import re
import sys
from collections.abc import Callable, Mapping, Set
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from kuramem import _locate, _script
from kuramem._host import SHIPPED
from kuramem._identity import GENERATORS, Identity


class Shipment:
    """Collects the functions in a study, by the names that stand for them."""

    def __init__(self) -> None:
        self.functions: dict[str, Callable[..., object]] = {}

    def named(self, value: object) -> object:
        """Returns a study, or a part of one, with a name in the place of each function."""
        if isinstance(value, Mapping):
            return {key: self.named(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.named(item) for item in value]
        if not callable(value):
            return value
        name = base = name_of(value)
        while self.functions.setdefault(name, value) is not value:
            name = f"{base}-{int(name[len(base) + 1 :] or 1) + 1}"
        return SHIPPED + name

    def write(self, folder: str) -> None:
        for name, function in self.functions.items():
            Path(folder, f"{name}.pickle").write_bytes(pickle.dumps(_parcel(name, function)))


def name_of(function: object) -> str:
    function = getattr(function, "func", function)  # A functools.partial has no name.
    return re.sub(r"\W", "", getattr(function, "__name__", type(function).__name__)) or "function"


def _parcel(name: str, function: object) -> dict[str, object]:
    try:
        import cloudpickle  # noqa: PLC0415
    except ImportError as error:
        raise _locate.InstallationError(
            f"Passing the function {name} to a run needs cloudpickle: pip install cloudpickle"
        ) from error

    class Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> object:  # noqa: ANN401
            if id(value) in GENERATORS:
                return getattr, GENERATORS[id(value)]
            special = sys.modules.get("scipy.special")  # pickle may seek its ufuncs in __main__.
            if isinstance(value, np.ufunc) and getattr(special, word := value.__name__, 0) is value:
                return getattr, (special, word)
            if isinstance(value, CodeType):  # cloudpickle may drop the file name of a traceback.
                return marshal.loads, (marshal.dumps(value),)
            if isinstance(value, functools.cached_property):  # Before Python 3.12 it has a lock.
                return type(value), (value.func,), {"attrname": value.attrname}
            if isinstance(value, functools._lru_cache_wrapper):  # pickle would send only its name.
                is_bounded = value.cache_info().maxsize is not None
                return functools.lru_cache if is_bounded else functools.cache, (value.__wrapped__,)
            return super().reducer_override(value)

        def persistent_id(self, value: Any) -> object:  # noqa: ANN401
            if type(value) in (set, frozenset) and _is_ordered_by_chance(value):
                return sorted_sets.setdefault(id(value), _SortedSet(value))
            return None

    sorted_sets: dict[int, _SortedSet] = {}
    pickled = io.BytesIO()
    try:
        identity = Identity(function)
        # The user's modules go as they are here, which need not be as they are on disk.
        registered = cloudpickle.list_registry_pickle_by_value()
        with contextlib.ExitStack() as stack:
            for module in identity.modules - registered:
                cloudpickle.register_pickle_by_value(sys.modules[module])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[module])
            Pickler(pickled).dump(function)
    except Exception as error:  # Any class may have a say in how it is pickled.
        raise ValueError(
            f"{name} uses a value that cannot be sent to another process ({error!r}). "
            "Make that value inside the function"
        ) from error
    files = {one.__code__.co_filename for one in identity.functions}
    return {
        "function": pickled.getvalue(),
        "digest": identity.digest,
        "former_digest": identity.former_digest(),
        "source": identity.source(),
        "libraries": sorted(identity.libraries),
        "imports": identity.imports,
        "path": [str(Path(one).absolute()) for one in sys.path],
        "lines": {file: (0, None, linecache.getlines(file), file) for file in files},
        **_script.write(name, function, identity, pickled.getvalue()),
    }


class _SortedSet:
    """Pickles a set with its members sorted.

    A set's order depends on the order of insertion, which for strings differs between processes.
    """

    def __init__(self, members: Set[object]) -> None:
        self._members = members

    def __reduce__(self) -> tuple[type, tuple[list[object]]]:
        return type(self._members), (sorted(self._members, key=repr),)


def _is_ordered_by_chance(members: Set[object]) -> bool:
    """Tells whether a set has strings, and otherwise only numbers or None, also within tuples."""
    kinds = {type(leaf) for one in members for leaf in (one if type(one) is tuple else [one])}
    return bool(kinds & {str, bytes}) and kinds <= {str, bytes, int, float, bool, type(None)}

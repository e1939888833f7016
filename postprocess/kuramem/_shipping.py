"""Hands a function that lives in this process, as in a notebook, to the program's own Python."""

from __future__ import annotations

import contextlib
import dis
import functools
import hashlib
import inspect
import io
import linecache
import pickle
import random
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from kuramem import _host, _locate

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range)
_CODE = ("code", "consts", "names", "varnames", "freevars", "argcount", "kwonlyargcount")
# The other process seeds its own global generators, and would not reach copies of these.
_GENERATORS = {id(np.random.mtrand._rand): (np.random.mtrand, "_rand")}
_GENERATORS |= {id(vars(random)["_inst"]): (random, "_inst")}


class Shipment:
    """The functions in a study, by the names that stand for them."""

    def __init__(self) -> None:
        self.functions: dict[str, Callable[..., object]] = {}

    def named(self, value: object) -> object:
        """A study, or a part of one, with a name in the place of each function."""
        if isinstance(value, Mapping):
            return {key: self.named(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.named(item) for item in value]
        if not callable(value):
            return value
        name = base = name_of(value)
        while self.functions.setdefault(name, value) is not value:
            name = f"{base}-{int(name[len(base) + 1 :] or 1) + 1}"
        return _host.SHIPPED + name

    def write(self, folder: str) -> None:
        for name, function in self.functions.items():
            Path(folder, f"{name}.pickle").write_bytes(pickle.dumps(_parcel(name, function)))


def name_of(function: object) -> str:
    function = getattr(function, "func", function)  # That of a functools.partial.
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
            if id(value) in _GENERATORS:
                return getattr, _GENERATORS[id(value)]
            if isinstance(value, functools._lru_cache_wrapper):  # It would go by its name.
                is_bounded = value.cache_info().maxsize is not None
                return functools.lru_cache if is_bounded else functools.cache, (value.__wrapped__,)
            return super().reducer_override(value)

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
        "source": "\n".join(dict.fromkeys([*map(_source, identity.functions), *identity.imported])),
        "path": [str(Path(one).absolute()) for one in sys.path],
        "lines": {file: (0, None, linecache.getlines(file), file) for file in files},
    }


def _source(function: FunctionType) -> str:
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return f"# Python has no source of {function.__qualname__}.\n"


class Identity:
    """A digest of a function's code and of all the values that it uses, which another process
    repeats. Compiled code has no comments, and is what runs even if its file has changed since."""

    def __init__(self, function: object) -> None:
        self.functions: list[FunctionType] = []
        self.modules: set[str] = set()
        self.imported: list[str] = []  # The texts of modules that are imported inside functions.
        self._open: list[object] = []
        self._known: dict[int, tuple[object, str]] = {}
        self.digest = self._of(function)

    def _of(self, value: object) -> str:
        if type(value) in _PLAIN:
            return repr(value) if len(repr(value)) < 64 else _host.digest(repr(value))
        if any(value is one for one in self._open):
            return "itself"
        if id(value) in _GENERATORS:
            return _GENERATORS[id(value)][1]
        if id(value) not in self._known:
            self._open.append(value)
            self._known[id(value)] = value, _host.digest(list(map(self._of, self._parts(value))))
            self._open.pop()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:  # noqa: ANN401
        yield type(value).__name__
        if isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, CodeType):
            yield from (getattr(value, f"co_{name}") for name in _CODE)
        elif isinstance(value, FunctionType | type):
            yield from self._of_definition(value)
        elif type(value) in (list, tuple):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif type(value) in (set, frozenset):
            yield from sorted(map(self._of, value))
        elif type(value) is np.ndarray and value.dtype != object:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        else:
            yield from self._of_object(value)

    def _of_object(self, value: Any) -> Iterator[object]:  # noqa: ANN401
        is_the_users = self._is_the_users(type(value).__module__)
        for wrapped in ("__wrapped__", "__func__", "fget"):  # Caches, methods and properties.
            if not is_the_users and callable(inner := getattr(value, wrapped, None)):
                yield from (inner, getattr(value, "__self__", None))
                return
        if isinstance(value, np.ufunc):
            yield value.__name__
        elif isinstance(reduced := value.__reduce_ex__(4), str):
            yield reduced
        else:
            yield from (list(one) if isinstance(one, Iterator) else one for one in reduced)

    def _of_definition(self, value: FunctionType | type) -> Iterator[object]:
        is_made_at_run_time = "<locals>" in value.__qualname__
        if not self._is_the_users(value.__module__) and not is_made_at_run_time:
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, type):
            yield value.__bases__
            for name, member in vars(value).items():
                if callable(member) or not name.startswith(("__", "_abc_")):
                    yield from () if inspect.ismemberdescriptor(member) else (name, member)
        else:
            self.functions.append(value)
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, vars(value))
            yield from self._of_imports(value)
            names = _names(value.__code__, "LOAD_ATTR", "LOAD_METHOD")
            used = [cell.cell_contents for cell in value.__closure__ or ()]
            free = _names(value.__code__, "LOAD_GLOBAL", "LOAD_NAME")
            used += [value.__globals__[name] for name in free if name in value.__globals__]
            for one in used:  # It grows by what the code takes from the user's modules.
                yield one
                if isinstance(one, ModuleType) and self._is_the_users(one.__name__):
                    members = [vars(one)[name] for name in names if name in vars(one)]
                    used += [new for new in members if all(new is not old for old in used)]

    def _of_imports(self, function: FunctionType) -> Iterator[object]:
        """What a function imports, the other process reads from the disk."""
        members = _names(function.__code__, "IMPORT_FROM")
        for module in filter(None, _names(function.__code__, "IMPORT_NAME")):
            for name in (module, *(f"{module}.{member}" for member in members)):
                with contextlib.suppress(ValueError):  # It is no module, or has no source.
                    path = _host.locate(f"{name}:", ".")
                    if not _host.is_installed(path, name) and name.split(".")[0] != __package__:
                        code = _host.Modules(path, name)
                        self.imported.append(f"# ---- {path.name}\n{code.source}")
                        yield code.digest

    def _is_the_users(self, module: str | None) -> bool:
        """As opposed to a library's, which goes by its name."""
        if module is None or module == "__main__" or module not in sys.modules:
            return True
        file = getattr(sys.modules[module], "__file__", None) or ""
        if not file.endswith(".py") or module.partition(".")[0] == __package__:
            return False
        if _host.is_installed(Path(file), module):
            return False
        self.modules.add(module)
        return True


def _names(code: CodeType, *operations: str) -> list[str]:
    """What some instructions name, also in inner functions."""
    names = {one.argval for one in dis.get_instructions(code) if one.opname in operations}
    inner = [one for one in code.co_consts if isinstance(one, CodeType)]
    return sorted(names.union(*(_names(one, *operations) for one in inner)))

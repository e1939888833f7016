"""Digests a function of this process, so that a resume can tell whether it has changed."""

from __future__ import annotations

import contextlib
import copy
import dis
import functools
import hashlib
import inspect
import itertools
import os
import random
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kuramem._host import loading, sources

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range)
_CODE = ("code", "consts", "names", "varnames", "freevars", "argcount", "kwonlyargcount")
# The other process seeds its own global generators, and would not reach copies of these.
GENERATORS = {id(np.random.mtrand._rand): (np.random.mtrand, "_rand")}
GENERATORS |= {id(vars(random)["_inst"]): (random, "_inst")}
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD")
# These reach a module's members by names that need not stand in the code.
_LOOKUPS = {"getattr", "vars", "eval", "__dict__", "__getattribute__", "attrgetter", "getmembers"}
# SciPy caches these flags in a sparse matrix during operations that only read it, such as max().
_SPARSE_NOTES = ("_has_canonical_format", "_has_sorted_indices", "has_canonical_format")


class _Dotted(NamedTuple):
    """Marks a module that a function uses only as `module.name`, so only those members count."""

    module: ModuleType


class Uses(NamedTuple):
    """Holds the names that a function's code loads, also in its inner functions."""

    variables: list[tuple[str, object]]  # These are its closure and its globals, with their values.
    free: set[str]  # These are the names of globals and builtins.
    attributes: list[str]
    whole: set[object]  # These names are loaded for more than a member after a dot.

    @classmethod
    def of(cls, function: FunctionType) -> Uses:
        code, known = function.__code__, function.__globals__
        free = _names(code, "LOAD_GLOBAL", "LOAD_NAME")
        variables = [*_closure(function), *((name, known[name]) for name in free if name in known)]
        return cls(variables, set(free), _names(code, *_ATTRIBUTE_LOADS), _taken_whole(code))


class Identity:
    """Digests a function's code and all the values that it uses, equally in every process.

    It takes the compiled code, which has no comments and runs even if its file has changed since.
    """

    def __init__(self, function: object, *, is_former: bool = False) -> None:
        """With `is_former` it gives the digest of release 1.1.0, in which caches count too."""
        self._function, self._is_former = function, is_former
        self.functions: list[FunctionType] = []
        self.modules: set[str] = set()
        self.libraries: set[str] = set()  # The modules that it imports, or has by name only.
        self.imported: list[str] = []  # The texts of modules that are imported inside functions.
        self.imports: dict[str, Path] = {}  # The files of those modules, by their names.
        self._open: list[object] = []
        self._known: dict[int, tuple[object, str]] = {}
        self._whole: list[ModuleType] = []  # Any member of these modules may be used.
        self._counted: set[tuple[int, str]] = set()  # Members, by their module's id and name.
        self._loaded: list[str] = []  # The digests of files that importlib or runpy may load.
        self.digest = self._of(function)
        self._others: list[tuple[str, str]] = []  # Uncounted members, by name and digest.
        for module in self._whole:  # The list grows by the modules that these hold.
            for name, member in sorted(vars(module).items()):
                if not name.startswith("__") and (id(module), name) not in self._counted:
                    self._others.append((name, self._of(member)))
        if (self._others or self._loaded) and not is_former:
            self.digest = sources.digest([self.digest, self._others, self._loaded])

    def source(self) -> str:
        """Joins the texts of the user's functions, and of the modules that those import."""
        return "\n".join(dict.fromkeys([*map(_source, self.functions), *self.imported]))

    def former_digest(self) -> str:
        """Returns what release 1.1.0 stored, or "" if that left out code that may be used."""
        codes = [inner for one in self.functions for inner in _codes(one.__code__)]
        words = {one for code in codes for one in code.co_names}
        others = {name for name, _ in self._others}
        if self._loaded or (others and words & (others | _LOOKUPS)):
            return ""
        try:
            return Identity(self._function, is_former=True).digest
        except (TypeError, ValueError, RecursionError):
            return ""

    def _of(self, value: Any) -> str:  # noqa: ANN401
        is_new_module = isinstance(value, ModuleType) and value not in self._whole
        if is_new_module and value.__name__ != "__main__" and self.is_the_users(value.__name__):
            self._whole.append(value)
        if isinstance(value, _Dotted):
            value = value.module
        if type(value) in _PLAIN:
            return text if len(text := repr(value)) < 64 else sources.digest(text)
        if any(value is one for one in self._open):
            return "itself"
        if id(value) in GENERATORS:
            return GENERATORS[id(value)][1]
        if id(value) not in self._known:
            self._open.append(value)
            self._known[id(value)] = value, sources.digest(list(map(self._of, self._parts(value))))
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
        is_the_users = self.is_the_users(type(value).__module__)
        for wrapped in ("__wrapped__", "__func__", "fget"):  # Caches, methods and properties.
            if not is_the_users and callable(inner := getattr(value, wrapped, None)):
                yield from (inner, getattr(value, "__self__", None))
                return
        if isinstance(value, np.ufunc):
            yield value.__name__
        elif isinstance(value, functools.cached_property) and not self._is_former:
            yield value.func
        elif isinstance(
            reduced := (_reduced if self._is_former else _reduced_without_caches)(value), str
        ):
            yield reduced
        else:
            yield from (list(one) if isinstance(one, Iterator) else one for one in reduced)

    def _of_definition(self, value: FunctionType | type) -> Iterator[object]:
        is_made_at_run_time = "<locals>" in value.__qualname__
        if not self.is_the_users(value.__module__) and not is_made_at_run_time:
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, type):
            yield value.__bases__
            for name, member in vars(value).items():
                # From Python 3.14 on, this holds the class's whole namespace and its line number.
                if name.startswith("__annotate") and not self._is_former:
                    continue
                if callable(member) or not name.startswith(("__", "_abc_")):
                    yield from () if inspect.ismemberdescriptor(member) else (name, member)
        else:
            self.functions.append(value)
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, vars(value))
            yield from self._of_imports(value)
            yield from self._of_variables(value)

    def _of_variables(self, function: FunctionType) -> Iterator[object]:
        code = function.__code__
        used, free, names, whole = Uses.of(function)
        for name, one in used:  # It grows by what the code takes from the user's modules.
            yield _Dotted(one) if isinstance(one, ModuleType) and name not in whole else one
            if isinstance(one, ModuleType) and self.is_the_users(one.__name__):
                members = [(name, vars(one)[name]) for name in names if name in vars(one)]
                self._counted.update((id(one), name) for name, _ in members)
                used += [new for new in members if all(new[1] is not old for _, old in used)]
        loaders = sources.NAME_LOADERS | sources.PATH_LOADERS
        if loaders & {*names, *free, *_names(code, "IMPORT_FROM")}:
            values = [one for inner in _codes(code) for one in inner.co_consts]
            values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
            values += [one for _, one in used]
            values += [item for one in values if type(one) in (list, tuple) for item in one]
            texts = {os.fspath(one) for one in values if isinstance(one, str | Path)}
            self._loaded += self._of_files(sorted(texts))

    def _of_imports(self, function: FunctionType) -> Iterator[object]:
        """Yields digests of the files that a function imports, which are not pickled."""
        members = _names(function.__code__, "IMPORT_FROM")
        for module in filter(None, _names(function.__code__, "IMPORT_NAME")):
            self.libraries.add(module)
            yield from self._of_files([module, *(f"{module}.{member}" for member in members)])

    def _of_files(self, names: Iterable[str]) -> Iterator[str]:
        """Yields a digest for each name that is a module or a file of the user's."""
        for name in names:
            with contextlib.suppress(ValueError):  # It is no module, or has no source.
                path = loading.locate(f"{name}:", ".")
                module = path.stem if name.endswith(".py") else name
                if not sources.is_installed(path, module) and module.split(".")[0] != __package__:
                    code = loading.Modules(path, module)
                    self.imported.append(f"# ---- {path.name}\n{code.source}")
                    self.imports |= {} if name.endswith(".py") else {module: path}
                    yield code.former_digest if self._is_former else code.digest

    def is_the_users(self, module: str | None) -> bool:
        """Tells whether a module is the user's. A library counts by its name, and not its code."""
        if module is None or module == "__main__" or module not in sys.modules:
            return True
        file = getattr(sys.modules[module], "__file__", None) or ""
        if not file:  # A folder without an __init__.py is a package too.
            folders = vars(sys.modules[module]).get("__path__", ())
            file = next((str(one) for folder in folders for one in Path(folder).glob("*.py")), "")
            file = file and str(Path(file).with_name("__init__.py"))
        is_python = file.endswith(".py") and module.partition(".")[0] != __package__
        if not is_python or sources.is_installed(Path(file), module):
            self.libraries.add(module)
            return False
        self.modules.add(module)
        return True


def _source(function: FunctionType) -> str:
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return f"# Python has no source of {function.__qualname__}.\n"


def _names(code: CodeType, *operations: str) -> list[str]:
    """Returns the names that these bytecode operations use, also in inner functions."""
    steps = (step for inner in _codes(code) for step in dis.get_instructions(inner))
    return sorted({step.argval for step in steps if step.opname in operations})


def _codes(code: CodeType) -> Iterator[CodeType]:
    """Yields a function's code, and that of the functions inside it."""
    yield code
    for one in code.co_consts:
        if isinstance(one, CodeType):
            yield from _codes(one)


def _taken_whole(code: CodeType) -> set[object]:
    """Returns the variables and attributes that are loaded for more than a member after a dot."""
    names = set()
    for inner in _codes(code):
        steps = (one for one in dis.get_instructions(inner) if one.opname != "EXTENDED_ARG")
        for step, after in itertools.pairwise(steps):
            is_dotted = after.opname in (*_ATTRIBUTE_LOADS, "STORE_ATTR")
            is_load = step.opname.endswith(("GLOBAL", "NAME", "DEREF", "ATTR"))
            if is_load and (not is_dotted or after.argval in ("__dict__", "__getattribute__")):
                names.add(step.argval)
    return names


def _closure(function: FunctionType) -> Iterator[tuple[str, object]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            yield name, cell.cell_contents


def _reduced(value: Any) -> Any:  # noqa: ANN401
    """Returns what a pickle holds of an object. Some types, such as a regex, are in a table."""
    try:
        return value.__reduce_ex__(4)
    except TypeError:
        import cloudpickle  # noqa: PLC0415

        if reducer := cloudpickle.CloudPickler.dispatch_table.get(type(value)):
            return reducer(value)
        raise


def _reduced_without_caches(value: Any) -> Any:  # noqa: ANN401
    """Returns what a pickle holds of an object, without caches such as a graph's views."""
    is_sparse = type(value).__module__.startswith("scipy.sparse")
    if is_sparse and hasattr(value, "sum_duplicates"):
        value = copy.deepcopy(value)
        value.sum_duplicates()
    elif isinstance(value, pd.DataFrame):
        value = value.copy()  # A copy has all columns of one dtype in one block.
    reduced = _reduced(value)
    if (
        isinstance(reduced, str)
        or len(reduced) < 3
        or type(reduced[2]) is not dict
        or not reduced[2]
    ):
        return reduced
    state: dict[object, object] = {
        name: {} if name == "__networkx_cache__" else member
        for name, member in reduced[2].items()
        if not isinstance(getattr(type(value), str(name), None), functools.cached_property)
        and not (is_sparse and name in _SPARSE_NOTES)
    }
    return (*reduced[:2], state or None, *reduced[3:])

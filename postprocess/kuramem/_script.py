"""Writes a function of this process as a file of Python, with all the imports and values it uses.

A result file keeps that text for `kuramem extract`. A run itself uses the function's pickle.
"""

from __future__ import annotations

import ast
import base64
import builtins
import functools
import io
import keyword
import math
import pickle
import sys
from pathlib import PosixPath
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from kuramem import _definitions
from kuramem._host.sources import lineage
from kuramem._identity import GENERATORS, Identity, Uses

_MOST_BYTES = 32 << 20  # Every rank gets the text, and every command that opens the file reads it.
_LONGEST_LITERAL = 1000  # A larger array or collection goes into a file of its own.
_HEADING = '"""kuramem wrote this file from a function that was passed to kuramem.run."""\n'
_READER = '''
def _stored(name):
    """Opens a file beside this one that holds bytes in Base64."""
    import base64, io, pathlib

    return io.BytesIO(base64.b64decode(pathlib.Path(__file__).with_name(name).read_text()))
'''
_UNPICKLING = """
import pickle
import sys

if sys.version_info[:2] != {version}:
    raise RuntimeError("this pickle has the bytecode of Python {version[0]}.{version[1]}")


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, value):
        return value


globals()[{name!r}] = _Unpickler({stored}).load()

# What follows is the source of the pickled function. Changing it has no effect.
{source}
"""


def write(name: str, function: object, identity: Identity, pickled: bytes) -> dict[str, object]:
    """Returns the `files` that restore a function, and a `caveat` for whoever extracts them."""
    if len(pickled) > _MOST_BYTES:
        return {"caveat": f"Its values are over the limit of {_MOST_BYTES >> 20} MiB."}
    try:
        script = _Script(name, identity)
        text, caveat = script.text_of(function), ""
        if script.pickled:
            kinds = ", ".join(sorted(script.pickled))
            caveat = f"Its code is readable, but values of these types are PICKLES: {kinds}."
    except Exception as error:  # Any class may have a say, and a run must not fail for this.
        script = _Script(name, identity)
        text = _HEADING + _READER + "\n" + _UNPICKLING.format(
            version=tuple(sys.version_info[:2]),
            name=name,
            stored=script.store(pickled, "pickle"),
            source="\n".join(f"# {line}" for line in identity.source().splitlines()),
        )  # fmt: skip
        reason = error if type(error) is ValueError else type(error).__name__
        caveat = (
            f"It is a PICKLE, which you cannot read ({reason}). It needs cloudpickle and "
            f"Python {sys.version_info[0]}.{sys.version_info[1]}."
        )
    files = {f"python-{name}.py": text, **script.files}
    return {"files": files, "caveat": "".join(filter(str.isprintable, caveat))}


class _Script:
    """Puts functions and their variables into one namespace. Raises ValueError if it cannot."""

    def __init__(self, name: str, identity: Identity) -> None:
        self._name, self._is_the_users = name, identity.is_the_users
        self.files: dict[str, str] = {}
        self.pickled: set[str] = set()
        self._imports: set[str] = set()
        self._statements: list[str] = []
        self._values: dict[str, object] = {}  # These are the values of the names in use.
        self._names: dict[int, str] = {}  # An object that must exist only once has one name.
        self._members: set[str] = set()  # These members of the user's modules have been written.

    def text_of(self, function: object) -> str:
        if self._name.isidentifier() and not keyword.iskeyword(self._name):
            self._bind(self._name, function)
        else:
            self._statements.append(f"globals()[{self._name!r}] = {self._expression(function)}")
        parts = ["\n".join(sorted(self._imports)), _READER * bool(self.files), *self._statements]
        text = "\n\n".join(one.strip("\n") for one in (_HEADING, *parts) if one) + "\n"
        compile(text, "", "exec", dont_inherit=True)
        return text

    def store(self, data: bytes, extension: str) -> str:
        """Adds a file of bytes, and returns the expression that opens it."""
        name = f"python-{self._name}.{len(self.files) + 1}.{extension}.b64"
        self.files[name] = base64.encodebytes(data).decode()
        return f"_stored({name!r})"

    def _claim(self, name: str, value: object) -> bool:
        """Reserves a name for a value, and tells whether the name is new."""
        is_new = name not in self._values
        if self._values.setdefault(name, value) is not value:
            raise ValueError(f"two of its values are named {name}")
        return is_new

    def _import(self, module: str) -> str:
        top = lineage(module)[0]
        self._claim(top, sys.modules[top])
        self._imports.add(f"import {module}")
        return module

    def _bind(self, name: str, value: object) -> None:
        if not self._claim(name, value):
            return
        if id(value) in self._names:
            self._statements.append(f"{name} = {self._names[id(value)]}")
        elif isinstance(value, ModuleType) and not self._is_the_users(value.__name__):
            self._imports.add(f"import {value.__name__}" + f" as {name}" * (value.__name__ != name))
        elif isinstance(value, FunctionType) and self._is_the_users(value.__module__):
            self._define(name, value)
        else:
            self._statements.append(f"{name} = {self._variable(value)}")
            if not isinstance(value, int | float | str | None):
                self._names[id(value)] = name

    def _define(self, name: str, function: FunctionType) -> None:
        code, uses = function.__code__, Uses.of(function)
        wraps = any(callable(one) for key, one in uses.variables if key in code.co_freevars)
        if wraps and not (code.co_argcount + code.co_kwonlyargcount or vars(function)):
            raise ValueError("a decorator lacks functools.wraps")  # Its closure has the signature.
        node, text = _definitions.find(function)
        node.args.defaults = [self._node(one) for one in function.__defaults__ or ()]
        given = function.__kwdefaults__ or {}
        node.args.kw_defaults = [
            self._node(given[one.arg]) if one.arg in given else None for one in node.args.kwonlyargs
        ]
        if isinstance(node, ast.Lambda):
            self._statements.append(f"{name} = {ast.unparse(node)}")
        else:
            node.name = name
            self._statements.append(_as_written(node, text))
        self._names[id(function)] = name
        for attribute, value in vars(function).items():
            self._statements.append(f"{name}.{attribute} = {self._expression(value)}")
        for variable in uses.free - dict(uses.variables).keys():
            self._claim(variable, getattr(builtins, variable, None))
        for variable, value in uses.variables:
            self._bind(variable, value)
            self._add_members(variable, value, uses)

    def _add_members(self, path: str, module: object, uses: Uses) -> None:
        """Writes what a function takes from a user's module, or imports a library's submodules."""
        if not isinstance(module, ModuleType):
            return
        is_the_users = self._is_the_users(module.__name__)
        if is_the_users and path.rpartition(".")[2] in uses.whole:
            raise ValueError(f"it passes on the module {module.__name__}")
        for name in (one for one in uses.attributes if one in vars(module)):
            member, dotted = vars(module)[name], f"{path}.{name}"
            if is_the_users and dotted not in self._members:
                self._members.add(dotted)
                self._statements.append(f"{dotted} = {self._variable(member)}")
            if not isinstance(member, ModuleType) or module is np:  # NumPy loads its own.
                continue
            is_inner = member.__name__ == f"{module.__name__}.{name}"
            if is_inner and not is_the_users:
                self._import(member.__name__)
            if is_inner or is_the_users:
                self._add_members(dotted, member, uses)

    def _variable(self, value: object) -> str:
        """Returns the expression for a variable. A user's module starts with no members."""
        if isinstance(value, ModuleType) and self._is_the_users(value.__name__):
            return f"{self._import('types')}.SimpleNamespace()"
        return self._expression(value)

    def _node(self, value: object) -> ast.expr:
        return ast.parse(self._expression(value), mode="eval").body

    def _expression(self, value: Any) -> str:  # noqa: ANN401
        if id(value) in self._names:
            return self._names[id(value)]
        if isinstance(value, ModuleType):
            if not self._is_the_users(value.__name__):
                return self._import(value.__name__)
            raise ValueError(f"it passes on the module {value.__name__}")
        if isinstance(value, FunctionType) and self._is_the_users(value.__module__):
            name = "_" + value.__name__.strip("<>")
            while name in self._values:
                name += "_"
            self._bind(name, value)
            return name
        return self._literal(value) or self._of_library(value) or self._pickle(value)

    def _literal(self, value: Any) -> str:  # noqa: ANN401, PLR0911
        """Returns the expression for a plain value, and "" for any other."""
        kind, of = type(value), self._expression
        if kind is float and not math.isfinite(value):
            return f"{self._import('math')}.{abs(value)}" + (" * -1" if value < 0 else "")
        if kind in (type(None), type(...), bool, int, float, str, bytes):
            return "..." if value is ... else repr(value)
        if kind in (complex, range, slice):
            parts = ("real", "imag") if kind is complex else ("start", "stop", "step")
            return f"{of(kind)}({', '.join(of(getattr(value, part)) for part in parts)})"
        if kind in (list, tuple, dict, set, frozenset) and len(value) > _LONGEST_LITERAL:
            return ""
        if kind in (list, tuple):
            items = ", ".join(map(of, value))
            return f"[{items}]" if kind is list else f"({items}{',' * (len(value) == 1)})"
        if kind is dict:
            return "{" + ", ".join(f"{of(key)}: {of(item)}" for key, item in value.items()) + "}"
        if kind in (set, frozenset) and {*map(type, value)} in ({str}, {int}, set()):
            items = of(sorted(value, key=repr) if str in map(type, value) else list(value))
            return f"{of(kind)}({items})"  # The members go in as they do from a run's pickle.
        if kind is functools.partial and not vars(value):
            named = [f"**{of(value.keywords)}"] if value.keywords else []
            return f"{of(kind)}({', '.join([*map(of, (value.func, *value.args)), *named])})"
        if kind is PosixPath:
            return f"{self._import('pathlib')}.Path({str(value)!r})"
        return self._array(value) if kind is np.ndarray or isinstance(value, np.generic) else ""

    def _array(self, value: Any) -> str:  # noqa: ANN401
        dtype, numpy = value.dtype, self._import("numpy")
        is_exact = dtype.kind in "biuU" or dtype.char in "efdFD"  # Python's numbers hold these.
        if is_exact and 0 < value.size <= _LONGEST_LITERAL and not np.isfortran(value):
            text = f"{numpy}.array({self._expression(value.tolist())}, {str(dtype)!r})"
        elif dtype.hasobject:
            return ""
        else:
            np.save(data := io.BytesIO(), value)
            text = f"{numpy}.load({self.store(data.getvalue(), 'npy')})"
        return f"{text}[()]" if isinstance(value, np.generic) else text

    def _of_library(self, value: object) -> str:
        """Returns the shortest name that a library has for a function or a class, or ""."""
        name = getattr(value, "__name__", None) if callable(value) else None
        homes = lineage(getattr(value, "__module__", None) or "")
        for module in (*homes, "numpy", "numpy.random", "scipy.special", "random"):
            found = vars(sys.modules.get(module, builtins)).get(str(name))
            if found is value and module in sys.modules and not self._is_the_users(module):
                if module == "builtins":
                    self._claim(str(name), value)
                    return str(name)
                return f"{self._import(module)}.{name}"
        return ""

    def _pickle(self, value: object) -> str:
        is_the_users = self._is_the_users

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: object) -> None:
                is_set = isinstance(part, set | frozenset) and len(part) > 1  # Its order may vary.
                home = getattr(part, "__module__", None) or "builtins"
                if is_set or id(part) in GENERATORS or is_the_users(home):
                    raise ValueError(f"it uses a value of the type {type(value).__name__}")

        Pickler(data := io.BytesIO(), 4).dump(value)
        self.pickled.add(type(value).__name__)
        return f"{self._import('pickle')}.load({self.store(data.getvalue(), 'pickle')})"


def _as_written(node: ast.FunctionDef, text: str) -> str:
    """Returns a definition with its comments if its original text means the same."""
    lines = io.StringIO(text).readlines()[node.lineno - 1 : node.end_lineno]
    written = "".join(line.removeprefix(lines[0][: node.col_offset]) for line in lines)
    try:
        is_same = ast.unparse(ast.parse(written)) == ast.unparse(node)
    except SyntaxError:
        is_same = False
    return written if is_same else ast.unparse(node)

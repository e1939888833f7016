"""Loads and calls a user's own rule or source of patterns, and checks what it returns.

The program embeds this text and runs `serve` in a child Python, so it may import only the standard
library and NumPy. src/function has the other end of the messages. `Memory` calls it in process.
"""

from __future__ import annotations

import ast
import contextlib
import difflib
import errno
import functools
import hashlib
import importlib.machinery
import importlib.util
import inspect
import io
import json
import linecache
import multiprocessing  # noqa: F401  Its first import would replace the module _SCRIPT.
import os
import pickle
import random
import re
import signal
import sys
import textwrap
import threading
import time
import tokenize
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

SHIPPED = "python:"  # Starts the name of a function that `run` has pickled,
SHIPPED_FOLDER = "KURAMEM_FUNCTIONS"  # and this names the folder of the pickles and the study.

_ROLES = ("rule", "patterns")
_SUPPLIED = ("rng", "links", "N", "P")
# A file runs under this name if its stem would hide another module. The workers that
# multiprocessing spawns load the main file under it too. In a digest, every file has this name.
_SCRIPT = "__mp_main__"
# These functions load code that no import statement names, by a module's name or by a path.
NAME_LOADERS = {"import_module", "__import__", "run_module"}
PATH_LOADERS = {"spec_from_file_location", "SourceFileLoader", "run_path", "exec"}
_ANY_MODULE = r"[*/]+(__init__)?\.py"  # The glob of a name that is wholly computed.
_LARGEST_WEIGHT = 1e12
_LONGEST_MESSAGE = 1400
_STALE_SECONDS = 70  # How long a client of a shared file system may cache a name.

_PROBES = 4  # Each gives two of the KM_PROJECTIONS of src/function/fingerprint.h.
# Results in double and in single precision may differ by these shares of their size.
_DOUBLE_TOLERANCE, _SINGLE_TOLERANCE = 1e-5, 1e-3

Array = NDArray[Any]
Labels = Sequence[Hashable]
Warn = Callable[[str], None]

# A weight of a sparse J, or a link: km_element of kuramem/memory.h.
ELEMENT = np.dtype([("row", np.uint32), ("column", np.uint32), ("value", np.complex128)])
Links = tuple[Array, Array]  # A graph with its diagonal, as the indptr and the indices of a CSR.


class Refusal(ValueError):
    """A mistake that its message explains, with no traceback."""


# ---- Finding and loading code


class Modules:
    """A file and the user's modules that it imports, read once. Python imports these very texts."""

    lock = threading.RLock()  # It is held while any state of the whole process is swapped.

    def __init__(self, path: Path, module: str, *more: tuple[Path, str]) -> None:
        """`more` has the paths and names of further modules that are imported from its folder."""
        self._main = module
        self._root = _root_of(path, module)
        self._installed = module != _SCRIPT and is_installed(path, module)
        self._texts: dict[str, tuple[Path, str]] = {}
        self._loaded: dict[str, ModuleType] = {}
        self._drawing: set[str] = set()  # These modules drew random numbers as a call loaded them.
        self._wanted: set[str] = set()  # These globs match the files that may load at run time.
        for file, name in ((path, module), *more):
            self._read(name, file)
        while named := {one for one in self._wanted if not re.fullmatch(_ANY_MODULE, one)}:
            self._read_matches(min(named))
        self.former_digest = self._digest()  # Release 1.1.0 took no account of computed names.
        while self._wanted:
            self._read_matches(min(self._wanted))
        self.digest = self._digest()
        (_, text), *others = self._texts.values()
        self.source = text + "".join(
            f"\n# ---- {file.relative_to(self._root)}\n{body}" for file, body in others
        )
        stem = path.stem  # Caches and worker processes look a function up by its module's name.
        is_free = stem not in self._texts and stem != "__init__" and "." not in stem
        if module == _SCRIPT and is_free and not self._hides_a_module(stem):
            self._main, self._texts[stem] = stem, self._texts.pop(_SCRIPT)
        self.is_script = self._main == _SCRIPT

    def _digest(self) -> str:
        return digest([[name, bare(body)] for name, (_, body) in self._texts.items()])

    def _read(self, module: str, path: Path) -> None:
        self._texts[module] = path, importlib.util.decode_source(read_afresh(path))
        tree = compile(self._texts[module][1], path, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
        package = module if _is_package(module, path) else module.rpartition(".")[0]
        for name in sorted({one for full in _imports(tree, package) for one in _lineage(full)}):
            stem = self._root.joinpath(*name.split("."))
            for file in (stem / "__init__.py", Path(f"{stem}.py")):
                if name not in self._texts and _is_file(file) and not self._is_library(name, file):
                    self._read(name, file)
        self._wanted.update(() if self._installed else _run_time_loads(tree, package))

    def _read_matches(self, pattern: str) -> None:
        self._wanted.remove(pattern)
        for file in sorted(self._root.glob(pattern)):
            parts = file.relative_to(self._root).with_suffix("").parts
            name = ".".join(parts).removesuffix(".__init__")
            is_new = all(file != known for known, _ in self._texts.values()) and name[0] != "."
            if not is_new or not _is_file(file) or self._is_library(name, file):
                continue
            before = dict(self._texts), set(self._wanted)
            if name in self._texts or self._hides_a_module(name.partition(".")[0]):
                name = "file " + " ".join(parts)  # No import finds it, but its path does.
            try:
                self._read(name, file)
            except (SyntaxError, UnicodeError, PermissionError):
                self._texts, self._wanted = before  # Such a file cannot be among those that run.

    def _is_library(self, name: str, file: Path) -> bool:
        is_foreign = _lineage(name)[0] != _lineage(self._main)[0]
        return is_foreign and (self._installed or is_installed(file, name))

    def _hides_a_module(self, name: str) -> bool:
        """Tells whether Python knows a module of this name that is not in our folder."""
        try:
            spec = importlib.util.find_spec(name)
        except ValueError:  # A module of that name is loaded, and came from no file.
            return True
        if not spec or not spec.origin:
            return False
        return not spec.has_location or (
            _root_of(Path(spec.origin), name).resolve() != self._root.resolve()
        )

    def find(self, attribute: str) -> object:
        found: object = importlib.import_module(self._main)
        self._drawing.clear()
        for part in attribute.split("."):
            if not hasattr(found, part):
                names = [name for name in dir(found) if callable(getattr(found, name, None))]
                file = self._texts[self._main][0]
                raise Refusal(f"{file} has no function '{attribute}'{_hint(part, names)}")
            found = getattr(found, part)
        return found

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Only meanwhile are these modules Python's, so another folder may use the same names."""
        names = {one for name in self._texts for one in _lineage(name) if not self._installed}
        with self.lock:
            hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            sys.modules.update(self._loaded)
            sys.meta_path.insert(0, self)
            sys.path.append(folder := str(self._root))  # Last, so that it hides no library.
            try:
                yield
            finally:
                if folder in sys.path:
                    del sys.path[~sys.path[::-1].index(folder)]
                sys.meta_path.remove(self)
                loaded = {one: sys.modules.pop(one) for one in names if one in sys.modules}
                sys.modules.update(hidden)
                # If a call's imports drew, every call repeats them, as any may be a rank's first.
                if not self._drawing:
                    self._loaded = loaded
                self._drawing.clear()

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        """For the import system."""
        if name not in self._texts:
            return None
        file, text = self._texts[name]
        folders = [str(file.parent)] if _is_package(name, file) else None
        loader = _Loader(name, file, text, self._drawing)
        return importlib.util.spec_from_file_location(
            name, file, loader=loader, submodule_search_locations=folders
        )


class _Loader(importlib.machinery.SourceFileLoader):
    """Runs a text that has been read already, and neither reads nor writes __pycache__."""

    def __init__(self, name: str, path: Path, text: str, drawing: set[str]) -> None:
        """The module's name joins `drawing` if its text draws from the global generators."""
        super().__init__(name, str(path))
        self._text, self._drawing = text, drawing

    def exec_module(self, module: ModuleType) -> None:
        before = pickle.dumps(_global_states())
        exec(compile(self._text, self.path, "exec", dont_inherit=True), vars(module))
        if pickle.dumps(_global_states()) != before:
            self._drawing.add(self.name)


class Shipped:
    """A function that `kuramem.run` has pickled for this run."""

    is_script = False

    def __init__(self, path: Path) -> None:
        self._parcel = pickle.loads(read_afresh(path))
        self.digest, self.source = self._parcel["digest"], self._parcel["source"]
        self.former_digest = self._parcel["former_digest"]
        by_folder: dict[Path, list[tuple[Path, str]]] = {}
        for module, file in self._parcel["imports"].items():
            by_folder.setdefault(_root_of(file, module), []).append((file, module))
        self._imports = [Modules(*first, *more) for first, *more in by_folder.values()]

    def find(self, attribute: str) -> object:
        sys.path = [*self._parcel["path"], *sys.path]
        linecache.cache.update(self._parcel["lines"])  # Tracebacks show a notebook's cells.
        return _Unpickler(io.BytesIO(self._parcel["function"])).load()

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """The user's modules that the function imports as it runs are loaded as a file's are."""
        with contextlib.ExitStack() as stack:
            for modules in self._imports:
                stack.enter_context(modules.active())
            yield


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, value: object) -> object:
        """The sender has put a set of words here, whose members it has sent in a fixed order."""
        return value


def locate(name: str, folder: str) -> Path:
    """The file of FILE.py:FUNCTION or package.module:function. Runs none of it."""
    where = name.rpartition(":")[0]
    if name.startswith(SHIPPED) and SHIPPED_FOLDER in os.environ:
        return Path(os.environ[SHIPPED_FOLDER], name.removeprefix(SHIPPED) + ".pickle")
    if name.startswith(SHIPPED):
        raise Refusal(f"{name} stands for a function that was passed to kuramem.run; pass it again")
    if folder == os.environ.get(SHIPPED_FOLDER):  # The study was a dict.
        folder = os.getcwd()
    if where.endswith(".py"):
        path = Path(folder, os.path.expanduser(where)).absolute()
        _forget_name(path)
        if not _is_file(path):
            near = [file.name for file in path.parent.glob("*.py")]
            raise Refusal(f"{name}: there is no file {path}{_hint(path.name, near)}")
        return path
    if not all(part.isidentifier() for part in where.split(".")):
        raise Refusal(f"{name}: expected FILE.py:FUNCTION or package.module:function")
    top, *inner = where.split(".")
    stems = [Path(folder, top, *inner).absolute()]
    if spec := importlib.util.find_spec(top):
        stems += [Path(one, *inner) for one in spec.submodule_search_locations or ()]
        stems += [Path(spec.origin).with_suffix("")] if spec.origin and not inner else []
    for stem in stems:
        for path in (stem / "__init__.py", Path(f"{stem}.py")):
            if path.is_file():
                return path
    raise Refusal(f"{name}: {sys.executable} finds no source of a module {where}")


def _forget_name(path: Path) -> None:
    """Listing a folder makes a client of a shared file system drop the names that it has cached."""
    with contextlib.suppress(OSError):
        os.listdir(path.parent)


def _is_file(path: Path) -> bool:
    """A stale name counts as a file. A fault of the file system is raised, and not taken for no."""
    try:
        return path.is_file()
    except OSError as error:
        if error.errno in (errno.EACCES, errno.ENAMETOOLONG):
            return False
        if error.errno != errno.ESTALE:
            raise
        return True


def read_afresh(path: Path, size: int = -1) -> bytes:
    """Reads a file that another node may just have replaced, and waits while its name is stale."""
    deadline = time.monotonic() + _STALE_SECONDS
    while True:
        _forget_name(path)
        try:
            with path.open("rb") as file:
                return file.read(size)
        except OSError as error:
            if error.errno != errno.ESTALE or time.monotonic() > deadline:
                raise
        time.sleep(0.1)


def read(name: str, path: Path) -> Modules | Shipped:
    where = name.rpartition(":")[0]
    if name.startswith(SHIPPED):
        return Shipped(path)
    return Modules(path, _SCRIPT if where.endswith(".py") else where)


def load(name: str, role: str, code: Modules | Shipped) -> Function:
    """A module serves all seeds, so what it draws as it loads depends only on its file's name."""
    where, _, attribute = name.rpartition(":")
    with code.active(), _seeded(np.random.SeedSequence(list(os.fsencode(Path(where).name)))):
        return Function(name, role, code.find(attribute), code.active)


def bare(text: str) -> str:
    """Less comments and blank lines. Made of lines, since tokens differ between Pythons."""
    lines = io.StringIO(text + "\n").readlines()
    for token in tokenize.generate_tokens(iter(lines.copy()).__next__):
        row = token.start[0] - 1
        if token.type == tokenize.COMMENT:
            lines[row] = lines[row].rstrip("\n").removesuffix(token.string)
        elif token.type in (tokenize.NL, tokenize.NEWLINE):
            lines[row] = lines[row].rstrip() + "\n" if lines[row].strip() else ""
    return "".join(lines)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    """All that may name a module, also inside functions. Importing a module runs its package."""
    yield package
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(_lineage(package)):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def _run_time_loads(tree: ast.AST, package: str) -> Iterator[str]:
    """Yields a glob for the files that each call of importlib or runpy in a text may load."""
    nodes = list(ast.walk(tree))
    renamed = {one.asname: one.name for one in nodes if isinstance(one, ast.alias)}
    for call in (one for one in nodes if isinstance(one, ast.Call)):
        callee = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
        callee = renamed.get(callee, callee)
        if callee in NAME_LOADERS:
            name = _glob_of(call.args[0], nodes) if call.args else "*"
            name = f"{package}.{name.lstrip('.')}" if name.startswith(".") else name
            for one in _lineage(re.sub(r"[./]+", ".", name).strip(".")):
                yield from (one.replace(".", "/") + end for end in (".py", "/__init__.py"))
        elif callee in PATH_LOADERS:  # A path is often put together far from the call.
            texts = (_glob_of(one, nodes) for one in nodes if not isinstance(one, ast.Name))
            names = {Path(text).name for text in texts if text.endswith(".py")}
            yield from names or ["*.py"] * (callee != "exec")
            yield from (f"*/{name}" for name in names if "*" not in name)


def _glob_of(node: ast.AST, nodes: Sequence[ast.AST]) -> str:
    """Returns a glob that matches any text which an expression among `nodes` may give."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return re.sub(r"[*[\s]+", "*", node.value)[-200:]
    if isinstance(node, ast.JoinedStr):
        return re.sub(r"\*+", "*", "".join(_glob_of(one, nodes) for one in node.values))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _glob_of(ast.JoinedStr([node.left, node.right]), nodes)
    if isinstance(node, ast.Name):  # It is a constant if the text binds it once, to a literal.
        bindings = [one for one in nodes if _bound_name(one) == node.id]
        for one in nodes:
            if isinstance(one, ast.Assign) and one.targets == bindings:
                return _glob_of(one.value, ())
    return "*"


def _bound_name(node: ast.AST) -> str | None:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    return node.arg if isinstance(node, ast.arg) else None


def _lineage(module: str) -> list[str]:
    """a, a.b and a.b.c for a.b.c."""
    return [*_lineage(module.rpartition(".")[0]), module] if module else []


def _is_package(module: str, path: Path) -> bool:
    return module != _SCRIPT and path.name == "__init__.py"


def _root_of(path: Path, module: str) -> Path:
    """The folder from which a module is imported."""
    return path.parents[min(module.count(".") + _is_package(module, path), len(path.parents) - 1)]


def is_installed(path: Path, module: str) -> bool:
    """Tells a library from the user's code, which may lie in one folder after pip's --target."""
    folder = _root_of(path, module)
    if folder == Path(inspect.__file__).parent or folder.name.endswith("-packages"):
        return True
    entry = os.fsencode(f"\n{path.relative_to(folder)},")
    return any(entry in b"\n" + one.read_bytes() for one in folder.glob("*.dist-info/RECORD"))


def _hint(name: str, known: Sequence[str]) -> str:
    return "".join(f". Did you mean '{one}'?" for one in difflib.get_close_matches(name, known, 1))


# ---- Labelled weights


def labels_of(matrix: Any) -> tuple[Labels, Labels] | None:  # noqa: ANN401
    """Returns the labels of the rows and of the columns, if a DataFrame or a DataArray has both."""
    if hasattr(matrix, "index") and hasattr(matrix, "columns"):
        return list(matrix.index), list(matrix.columns)
    indexes = getattr(matrix, "indexes", {})
    axes = [list(indexes[dim]) for dim in getattr(matrix, "dims", ()) if indexes and dim in indexes]
    return (axes[0], axes[1]) if len(axes) == 2 else None


def row_order(rows: Labels, columns: Labels, name: str, warn: Warn) -> list[int] | None:
    """The row of each column, or None to take them as they come. Follows km_labels_place."""
    stray = set(rows) - set(columns)
    row_keys = list(map(_normalised, rows)) if stray else rows
    column_keys = list(map(_normalised, columns)) if stray else columns
    counts = Counter(row_keys) | Counter(column_keys)
    repeated = [label for label, count in counts.items() if count > 1]
    if row_keys == column_keys:
        if repeated:
            warn(f"{name}: the label '{repeated[0]}' is repeated, so rows are taken in order")
        return None
    if not repeated and len(counts) == len(rows):
        row_of = {label: row for row, label in enumerate(row_keys)}
        return [row_of[label] for label in column_keys]
    if _are_only_numbered(row_keys, column_keys):
        return None
    known = set(column_keys)
    unknown = [label for label, key in zip(rows, row_keys, strict=True) if key not in known]
    fault = (
        f"'{unknown[0]}' labels a row but no column" if unknown else f"'{repeated[0]}' is repeated"
    )
    raise Refusal(
        f"{name}: the labels of the rows and the columns do not match: {fault}. "
        f"Give both the same labels, in any order, or drop them with .to_numpy()"
    )


def matching_order(labels: Labels, wanted: Labels, name: str, warn: Warn) -> list[int] | None:
    """Acts as `row_order`, but takes labels that have nothing in common in their order."""
    if set(map(_normalised, labels)).isdisjoint(map(_normalised, wanted)):
        if not _are_only_numbered(labels, wanted):
            warn(
                f"{name}: labels such as '{labels[0]}' and '{wanted[0]}' have nothing in common, "
                "so they are taken in order. Make them agree, or drop them with .to_numpy()"
            )
        return None
    return row_order(labels, wanted, name, warn)


def numbered_order(labels: Labels, name: str, warn: Warn) -> list[int] | None:
    """Returns the place of each oscillator, if the labels are their numbers in another order."""
    place = {_normalised(label): k for k, label in enumerate(labels)}
    first = 0 if "0" in place else 1
    order = [place.get(str(first + k), -1) for k in range(len(labels))]
    if -1 in order or order == sorted(order):
        return None
    warn(
        f"{name}: its labels are the numbers of the oscillators in another order, so it is sorted "
        "by them. Sort it yourself, or keep its order with .to_numpy()"
    )
    return order


def _normalised(label: Hashable) -> str:
    """Undoes what befalls one axis only: 12 becomes "12", 12.0 or R's X12, and "a b" R's a.b."""
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    text = re.sub(r"^[XV](?=\d)", "", text)
    try:
        number = float(text)
    except ValueError:
        return re.sub(r"[\W_]", ".", text.lower())
    if not abs(number) < 2**53 or "_" in text:  # float() takes 1_2 for 12.
        return text.replace("_", ".").lower()
    return f"{number:.{17 if number.is_integer() else 7}g}"


def _are_only_numbered(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> bool:
    """Both axes count up, as row1… and col1… do, or one does and shares no label with the other."""
    stems = [_stem_of_count(labels) for labels in (rows, columns)]
    return None not in stems or ("" in stems and set(rows).isdisjoint(columns))


def _stem_of_count(labels: Sequence[Hashable]) -> str | None:
    """What stands before the numbers, if the labels count from 0 or from 1."""
    texts = [re.sub(r"(?<!\d)0+(?=\d+$)", "", str(label)) for label in labels]
    first = re.fullmatch(r"(\D*)([01])", texts[0])
    if first and texts == [f"{first[1]}{int(first[2]) + k}" for k in range(len(texts))]:
        return first[1]
    return None


# ---- Sparse weights


def look_like_degrees(phases: Array) -> bool:
    """Whether phases span tens of radians, and not much more than one turn of 360."""
    largest = max(phases.max(initial=0), -phases.min(initial=0))
    return bool(45 <= largest <= 540 and phases.std() > 20)


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def elements(rows: Array, columns: Array, values: Array | complex) -> Array:
    listed = np.empty(len(rows), ELEMENT)
    listed["row"], listed["column"], listed["value"] = rows, columns, values
    return listed


def elements_of(matrix: Any) -> Array:  # noqa: ANN401
    """Those of a SciPy matrix that are not zero, with no place twice."""
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return elements(_rows_of(matrix.indptr), matrix.indices, matrix.data)


def on_links(weights: Sequence[Array], links: Links) -> Array:
    """The elements that a graph keeps of [elements], of [J], or of [A, C] for J = A C†."""
    n, rows, columns = len(links[0]) - 1, _rows_of(links[0]), links[1]
    left, *right = weights
    if left.dtype == ELEMENT:
        places = left["row"].astype(np.int64) * n + left["column"]
        return left[np.isin(places, rows * n + columns)]
    if not right:
        return elements(rows, columns, left[rows, columns])
    kept = elements(rows, columns, 0)
    for a, c in zip(left.T, right[0].T.conj(), strict=True):
        kept["value"] += a[rows] * c[columns]
    return kept


def _rows_of(starts: Array) -> Array:
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def _matrix_of(links: Links) -> object:
    from scipy import sparse  # noqa: PLC0415

    starts, columns = links
    shape = (len(starts) - 1,) * 2
    matrix = sparse.csr_matrix((_rows_of(starts) != columns, columns, starts), shape, copy=True)
    matrix.eliminate_zeros()
    return matrix


@contextlib.contextmanager
def _watching_products(n: int, function: object, on_product: Callable[[], None]) -> Iterator[None]:
    """Notices the user's `*` between n × n matrices of the types for which it means `@`.

    The operators are wrapped where they are defined, as a subclass would miss `links.T`,
    `links.todense()` and the like, and would change the type that a rule gets.
    """
    from scipy import sparse  # noqa: PLC0415

    home = str(getattr(function, "__module__", "")).partition(".")[0]

    def watched(method: Callable[[Any, Any], object]) -> Callable[[Any, Any], object]:
        def multiply(left: Any, right: Any) -> object:  # noqa: ANN401
            if left.shape == getattr(right, "shape", None) == (n, n):
                caller = sys._getframe(1).f_globals
                module, file = caller.get("__name__", ""), caller.get("__file__")
                is_library = file and is_installed(Path(file), module)
                if not is_library or module.partition(".")[0] == home:
                    on_product()
            return method(left, right)

        return multiply

    with Modules.lock:
        kinds, names = (sparse.spmatrix, np.matrix), ("__mul__", "__rmul__", "__imul__")
        methods = [
            (one, name, vars(one)[name]) for one in kinds for name in vars(one).keys() & names
        ]
        try:
            for kind, name, method in methods:
                setattr(kind, name, watched(method))
            yield
        finally:
            for kind, name, method in methods:
                setattr(kind, name, method)


# ---- Fingerprints. Result files keep them, so none of these formulas may change.


def _probes(n: int, side: int) -> Array:
    """Returns n × _PROBES fixed spins. SplitMix64 draws them, as NumPy's draws may change."""
    z = np.arange(1 + side, 1 + 2 * n * _PROBES, 2, np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        z = (z ^ (z >> np.uint64(shift))) * np.uint64(factor)
    spins: Array = np.exp(2j * np.pi / 2.0**64 * z.astype(float))
    return spins.reshape(n, _PROBES)


def _fingerprint(products: Array, tolerance: float) -> Array:
    """Returns the km_projections of a matrix M from MV, where V has the probes of side 0."""
    size = np.linalg.norm(products) / _PROBES**0.5  # This estimates M's Frobenius norm.
    projections = (_probes(len(products), 1) * products).sum(0)
    return np.array([tolerance * size, *projections.real, *projections.imag])


def _weights_on_probes(weights: Sequence[Array], n: int) -> Array:
    (left, *right), probes = weights, _probes(n, 0)
    if left.dtype != ELEMENT:
        return np.asarray(left @ ((right[0].T @ probes.conj()).conj() if right else probes))
    products = np.zeros((_PROBES, n), complex)
    for product, probe in zip(products, probes.T, strict=True):
        terms = left["value"] * probe[left["column"]]
        product.real, product.imag = (
            np.bincount(left["row"], x, n) for x in (terms.real, terms.imag)
        )
    return products.T


def _spins_on_probes(phases: Array) -> Array:
    """Phases that differ by whole turns give the same. A piece at a time needs little memory."""
    rows = phases.reshape(len(phases), -1)
    probes, pieces = _probes(rows.shape[1], 0), np.array_split(rows, 1 + rows.size // 2**20)
    return np.concatenate([np.exp(1j * piece) @ probes for piece in pieces])


# ---- Calling a function


def _warn_in_process(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)


class Function:
    """A rule or a source. `parameters` says of each that it declares whether it is required.

    `warn` takes its warnings, and `tolerance` is the rounding that its last result may have.
    """

    def __init__(
        self,
        name: str,
        role: str,
        function: object,
        context: Callable[[], contextlib.AbstractContextManager[object]] = contextlib.nullcontext,
    ) -> None:
        if not callable(function):
            raise Refusal(f"{name} is not a function, but {_describe(function)}")
        self.name, self._role, self._function, self._context = name, role, function, context
        self.warn: Warn = _warn_in_process
        self.tolerance = _DOUBLE_TOLERANCE
        declared = _signature(function)
        self.takes_any = any(one.kind is one.VAR_KEYWORD for one in declared)
        declared = [one for one in declared if one.kind is not one.VAR_KEYWORD]
        self._phases_first = role == "rule" and all(one.name != "phases" for one in declared)
        if self._phases_first and (not declared or declared.pop(0).kind.name == "KEYWORD_ONLY"):
            raise Refusal(f"{name} must take the phases, a P x N array, as its first argument")
        self._declared = {one.name: one for one in declared if one.kind is not one.VAR_POSITIONAL}
        supplied = (*_SUPPLIED, "phases") if role == "rule" else _SUPPLIED
        self.parameters = {
            name: one.default is one.empty
            for name, one in self._declared.items()
            if name not in supplied
        }

    def weights(
        self, phases: Array, arguments: Mapping[str, object], seed: int, links: Links | None
    ) -> list[Array]:
        """[J], [A, C] for J = A C†, or [elements], as always on a graph: contiguous and finite."""
        count, n = phases.shape
        graph = _matrix_of(links) if links and "links" in self._declared else None
        with contextlib.ExitStack() as stack:
            if graph is not None:
                warn_once = functools.cache(self._warn_of_product)
                stack.enter_context(_watching_products(n, self._function, warn_once))
            result = self._call(arguments, seed, n, count, phases=phases.copy(), links=graph)
        weights = self._checked_weights(result, n)
        return [on_links(weights, links)] if links else weights

    def _warn_of_product(self) -> None:
        self.warn(
            f"{self.name} uses * on a SciPy matrix such as links, or on a numpy.matrix, and there "
            "it is a matrix product. To keep J on the links, write links.multiply(J). If you mean "
            "the matrix product, write @"
        )

    def _checked_weights(self, result: Any, n: int) -> list[Array]:  # noqa: ANN401
        wanted = f"a matrix of the shape ({n}, {n}), or a pair of the shapes ({n}, K) and (K, {n})"
        if is_sparse(result) and result.shape != (n, n):
            raise Refusal(f"{self.name} returned the shape {result.shape}; expected {wanted}")
        if is_sparse(result):
            listed = elements_of(result)
            self._note_precision(result.dtype)
            self._check(listed["value"], "J", _LARGEST_WEIGHT, listed[["row", "column"]])
            return [listed]
        is_pair = isinstance(result, tuple | list) and len(result) == 2
        is_pair = is_pair and (n != 2 or np.ndim(result[0]) == 2)
        returned = result if is_pair else [result]
        parts = [self._numbers(part, wanted) for part in returned]
        shapes = [part.shape for part in parts]
        width = shapes[0][-1] if shapes[0] else 0
        if shapes not in ([(n, n)], [(n, width), (width, n)]):
            got = f"a pair of the shapes {shapes[0]} and" if is_pair else "the shape"
            raise Refusal(f"{self.name} returned {got} {shapes[-1]}; expected {wanted}")
        for part, label in zip(parts, "AB" if is_pair else "J", strict=True):
            self._check(part, label, _LARGEST_WEIGHT)
        if width == 0:  # A sum of no terms.
            return [np.zeros((n, 1), complex)] * 2
        parts = self._placed_by_label(parts, [labels_of(part) for part in returned])
        left = np.ascontiguousarray(parts[0], complex)
        if not is_pair:
            return [left]
        return [left, np.ascontiguousarray(parts[1].conj().T, complex)]

    def _placed_by_label(
        self, parts: list[Array], labels: list[tuple[Labels, Labels] | None]
    ) -> list[Array]:
        """Orders the rows and columns of [J] or [A, B], of which any may have had labels."""
        if not any(labels):
            return parts
        name, first, last = f"the result of {self.name}", labels[0], labels[-1]
        numbers = list(range(len(parts[0])))
        rows, columns = first[0] if first else numbers, last[1] if last else numbers
        if order := matching_order(rows, columns, name, self.warn):
            parts[0] = parts[0][order]
        if order := numbered_order(columns, name, self.warn):
            parts[0] = parts[0][order]
            parts[-1] = parts[-1][:, order]
        if len(parts) == 1 or not first or not last:
            return parts
        if order := matching_order(last[0], first[1], name, self.warn):
            parts[1] = parts[1][order]
        return parts

    def patterns(self, arguments: Mapping[str, object], seed: int, n: int, count: int) -> Array:
        """Contiguous radians, flat or as pictures. Complex numbers stand for their angles."""
        wanted = f"phases of the shape ({count}, {n}), or {count} pictures of {n} pixels"
        array = self._numbers(self._call(arguments, seed, n, count), wanted)
        if array.ndim not in (2, 3) or len(array) != count or array.size != count * n:
            raise Refusal(f"{self.name} returned the shape {array.shape}; expected {wanted}")
        self._check(array, "phases", sys.float_info.max)
        if array.dtype.kind == "c" and not array.all():
            raise Refusal(f"{self.name} returned a complex 0, which has no phase")
        if array.dtype.kind in "biu" and array.any():
            text = f"{self.name} returned whole numbers, which are taken as radians"
            self.warn(f"{text}. A pixel x from 0 to 1 is the phase pi x")
        elif array.dtype.kind == "f" and look_like_degrees(array):
            text = f"{self.name} returned phases that look like degrees, but are taken as radians"
            self.warn(f"{text}. If they are degrees, return np.radians(phases)")
        return np.ascontiguousarray(np.angle(array) if array.dtype.kind == "c" else array, float)

    def _call(
        self, arguments: Mapping[str, object], seed: int, n: int, count: int, **more: object
    ) -> Any:  # noqa: ANN401
        offered = {**arguments, "links": None, **more, "N": n, "P": count}
        if "rng" in self._declared:
            offered["rng"] = np.random.default_rng(_key(self._role, seed, n))
        named = dict(arguments) if self.takes_any else {}
        named |= {name: offered[name] for name in self._declared if name in offered}
        placed: list[object] = [more["phases"]] if self._phases_first else []
        for one in self._declared.values():
            if one.kind is one.POSITIONAL_ONLY:
                placed.append(named.pop(one.name, one.default))
        before, self.tolerance = _outer_generators(self._function), _DOUBLE_TOLERANCE
        with self._context(), _seeded(_key(self._role, seed, n)):
            result = self._function(*placed, **named)
        after = _outer_generators(self._function)
        if drawn := [name for name in before if before[name] != after.get(name)]:
            self.warn(
                f"{self.name} draws from {drawn[0]}, a generator made outside it, so the seed does "
                "not decide its result. Give it an argument rng, and draw from that"
            )
        return result

    def _numbers(self, value: Any, wanted: str) -> Array:  # noqa: ANN401
        try:
            array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        except (TypeError, ValueError, RuntimeError) as error:
            raise Refusal(f"{self.name} returned no array ({error}); expected {wanted}") from None
        if array.dtype.kind not in "biufc":
            raise Refusal(f"{self.name} returned {_describe(value)}; expected {wanted}")
        if np.any(getattr(value, "_mask", False)):
            raise Refusal(f"{self.name} returned masked values; fill them in")
        self._note_precision(array.dtype)
        return array

    def _note_precision(self, dtype: np.dtype[Any]) -> None:
        if dtype in (np.float16, np.float32, np.complex64):
            self.tolerance = _SINGLE_TOLERANCE

    def _check(self, array: Array, label: str, limit: float, places: Array | None = None) -> None:
        good = np.abs(array) <= np.array([limit])  # False for NaN too.
        if not good.all():
            at = [int(index) for index in np.unravel_index(good.argmin(), good.shape)]
            value = array[tuple(at)]
            at = at if places is None else list(places[at[0]].item())
            need = f"at most {limit:g} in size" if np.isfinite(value) else "finite"
            raise Refusal(f"{self.name} returned {label}{at} = {value}, which must be {need}")


def _signature(function: Callable[..., object]) -> list[inspect.Parameter]:
    try:
        declared = list(inspect.signature(function).parameters.values())
    except ValueError:  # Some compiled functions tell nothing.
        return _signature(lambda *args, **keywords: None)
    if all(one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD) for one in declared):
        # A decorator that lacks functools.wraps has the function in its closure.
        cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
        inner = [one for one in cells if callable(one) and one is not function]
        if len(inner) == 1:
            return _signature(inner[0])
    return declared


def _key(role: str, seed: int, n: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(_ROLES.index(role), n))


def _global_states() -> tuple[Any, Any]:
    return np.random.get_state(), random.getstate()


@contextlib.contextmanager
def _seeded(key: np.random.SeedSequence) -> Iterator[None]:
    """Code that ignores `rng` still gives every rank the same network."""
    states = _global_states()
    first, second = key.generate_state(2).tolist()
    np.random.seed(first)
    random.seed(second)
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])


def _outer_generators(function: object) -> dict[str, bytes]:
    """The states of the generators among a function's global variables."""
    kinds = np.random.Generator, np.random.RandomState, random.Random
    variables = dict(getattr(function, "__globals__", {}))
    return {name: pickle.dumps(one) for name, one in variables.items() if type(one) in kinds}


def _describe(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype}"
    return "None" if value is None else f"a value of the type {type(value).__name__}"


# ---- Serving the program


class _Server:
    def __init__(self, descriptor: int) -> None:
        self._input = open(descriptor, "rb", closefd=False)  # noqa: SIM115
        self._output = open(descriptor, "wb", closefd=False)  # noqa: SIM115
        self._codes: dict[tuple[str, Path], Modules | Shipped] = {}
        self._load = functools.cache(load)

    def run(self) -> None:
        self._send("ready", sys.executable)
        while True:
            kind = self._receive().decode()
            count = {"describe": 3, "rule": 10, "patterns": 7}[kind]
            fields = [self._receive() for _ in range(count)]
            name = os.fsdecode(fields[0])
            try:
                describing = kind == "describe"
                reply = self._describe(fields) if describing else self._call(kind, fields)
            except BaseException as error:
                # By the errno, the program tells a passing fault of the file system from a bug.
                is_of_files = isinstance(error, OSError) and not isinstance(error, ConnectionError)
                reply = [
                    "error",
                    _explain(name, error),
                    getattr(error, "errno", 0) if is_of_files else 0,
                ]
            with contextlib.suppress(AttributeError, OSError, ValueError):  # The user's to close.
                sys.stdout.flush()
            self._send(*reply)

    def _code(self, name: str, path: Path) -> Modules | Shipped:
        key = name.rpartition(":")[0], path
        if key not in self._codes:
            _forget_name(path)
            if not _is_file(path):
                raise Refusal(f"{name}: {os.uname().nodename} has no file {path}")
            self._codes[key] = read(name, path)
        return self._codes[key]

    def _describe(self, fields: list[bytes]) -> list[object]:
        name, folder, role = map(os.fsdecode, fields)
        path = locate(name, folder)
        code = self._code(name, path)
        function = self._load(name, role, code)
        former = "" if code.former_digest == code.digest else code.former_digest
        names = [one + "!" * required for one, required in function.parameters.items()]
        names += ["*"] * function.takes_any
        return ["described", path, code.digest, " ".join(names), code.source, former]

    def _call(self, role: str, fields: list[bytes]) -> list[object]:
        name, location, expected = map(os.fsdecode, fields[:3])
        arguments, seed, n, count = map(json.loads, fields[3:7])
        code = self._code(name, Path(location))
        if code.digest != expected:
            raise Refusal(
                f"{location}, or a module that it imports, has changed since the run began"
            )
        function = self._load(name, role, code)
        heard: dict[str, None] = {}  # The program says each warning once for all its ranks.
        function.warn = heard.setdefault
        if code.is_script:
            sys.modules["__main__"].__file__ = location  # For spawned workers: see _SCRIPT.
        if role == "patterns":
            phases = function.patterns(arguments, seed, n, count)
            answer = ["phases", *(phases.shape[1:] if phases.ndim == 3 else (0, 0)), phases]
            products = _spins_on_probes(phases)
        else:
            phases = np.frombuffer(fields[7]).reshape(count, n)
            links = np.frombuffer(fields[8], np.int64), np.frombuffer(fields[9], np.int32)
            weights = function.weights(phases, arguments, seed, links if fields[8] else None)
            answer, products = self._answer_of(*weights), _weights_on_probes(weights, n)
        return [
            answer[0],
            _fingerprint(products, function.tolerance),
            "\n".join(heard),
            *answer[1:],
        ]

    @staticmethod
    def _answer_of(left: Array, *right: Array) -> list[object]:
        if left.dtype == ELEMENT:
            return ["entries", len(left), left.view(np.uint8)]
        if not right:
            return ["dense", left]
        if np.array_equal(left, right[0]):
            return ["hermitian", left.shape[1], left]
        return ["factors", left.shape[1], left, *right]

    def _receive(self) -> bytes:
        header = self._input.read(8)
        field = self._input.read(size := int.from_bytes(header, "little"))
        if len(header) < 8 or len(field) < size:
            raise EOFError
        return field

    def _send(self, *fields: object) -> None:
        for field in fields:
            data = field.data if isinstance(field, np.ndarray) else memoryview(_encode(str(field)))
            self._output.write(data.nbytes.to_bytes(8, "little"))
            self._output.write(data)
        self._output.flush()


def _encode(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _explain(name: str, error: BaseException) -> str:
    """A message with the user's frames only. If it is too long, its middle goes."""
    ours = (f'  File "{_explain.__code__.co_filename}"', '  File "<frozen importlib')
    lines = [line for line in traceback.format_exception(error) if not line.startswith(ours)]
    lines = [textwrap.indent(line, "  ", bool) for line in lines]  # So it reads as one message.
    text = str(error) if isinstance(error, Refusal) else f"{name} failed:\n{''.join(lines)}"
    data = _encode(text.rstrip().replace("\0", " "))
    if len(data) > _LONGEST_MESSAGE:
        # An exception's own text may be the long part, and must not push out where it arose.
        cut = [line if len(line) < 500 else f"{line[:400]} ...\n" for line in lines]
        head, tail = _encode(f"{name[-200:]} failed:\n  ...\n"), _encode("".join(cut).rstrip())
        data = head + tail[len(head) - _LONGEST_MESSAGE :].partition(b"\n")[2]
    return data.decode(errors="ignore")


def serve(descriptor: int) -> None:
    """Answers the program on a socket until it closes that, or dies."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})  # The program has blocked it.
    os.set_inheritable(descriptor, False)
    sys.dont_write_bytecode = True
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"  # A function's worker processes import its file.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    with contextlib.suppress(OSError):  # The user's code may import the program's own package.
        program = Path(os.readlink(f"/proc/{os.getppid()}/exe"))
        sys.path.append(str(program.parent.parent / "share/kuramem/python"))
    with contextlib.suppress(EOFError, ConnectionError):
        _Server(descriptor).run()

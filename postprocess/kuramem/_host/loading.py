"""Finds a user's code, reads it once, and has Python import the texts that were read."""

from __future__ import annotations

import ast
import contextlib
import difflib
import importlib.machinery
import importlib.util
import io
import linecache
import multiprocessing  # noqa: F401  Its first import would replace the module SCRIPT.
import os
import pickle
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from . import SHIPPED, SHIPPED_FOLDER, Refusal
from .files import forget_name, is_file, read_afresh
from .seeding import global_states
from .sources import (
    SCRIPT,
    bare,
    digest,
    imported_names,
    is_installed,
    is_package,
    lineage,
    root_of,
    run_time_loads,
)

_ANY_MODULE = r"[*/]+(__init__)?\.py"  # This matches the glob of a wholly computed name.


class Modules:
    """Holds the texts of a file and of the user's modules that it imports, and imports them."""

    lock = threading.RLock()  # It is held while any state of the whole process is swapped.
    caveat = ""

    def __init__(self, path: Path, module: str, *more: tuple[Path, str]) -> None:
        """`more` has the paths and names of further modules that are imported from its folder."""
        self._main = module
        self._root = root_of(path, module)
        self._installed = module != SCRIPT and is_installed(path, module)
        self._texts: dict[str, tuple[Path, str]] = {}
        self._loaded: dict[str, ModuleType] = {}
        self._drawing: set[str] = set()  # These modules drew random numbers as a call loaded them.
        self._wanted: set[str] = set()  # These globs match the files that may load at run time.
        self.imported = {module} if self._installed else set()  # Its texts may import these.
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
        kept = () if self._installed else self._texts.values()  # A result file keeps these.
        self.files = {str(file.relative_to(self._root)): body for file, body in kept}
        stem = path.stem  # Caches and worker processes look a function up by its module's name.
        is_free = stem not in self._texts and stem != "__init__" and "." not in stem
        if module == SCRIPT and is_free and not self._hides_a_module(stem):
            self._main, self._texts[stem] = stem, self._texts.pop(SCRIPT)
        self.is_script = self._main == SCRIPT

    def _digest(self) -> str:
        return digest([[name, bare(body)] for name, (_, body) in self._texts.items()])

    def _read(self, module: str, path: Path) -> None:
        self._texts[module] = path, importlib.util.decode_source(read_afresh(path))
        tree = compile(self._texts[module][1], path, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
        package = module if is_package(module, path) else module.rpartition(".")[0]
        names = {one for full in imported_names(tree, package) for one in lineage(full)}
        self.imported.update(() if self._installed else names)
        for name in sorted(names):
            stem = self._root.joinpath(*name.split("."))
            for file in (stem / "__init__.py", Path(f"{stem}.py")):
                if name not in self._texts and is_file(file) and not self._is_library(name, file):
                    self._read(name, file)
        self._wanted.update(() if self._installed else run_time_loads(tree, package))

    def _read_matches(self, pattern: str) -> None:
        self._wanted.remove(pattern)
        for file in sorted(self._root.glob(pattern)):
            parts = file.relative_to(self._root).with_suffix("").parts
            name = ".".join(parts).removesuffix(".__init__")
            is_new = all(file != known for known, _ in self._texts.values()) and name[0] != "."
            if not is_new or not is_file(file) or self._is_library(name, file):
                continue
            before = dict(self._texts), set(self._wanted)
            if name in self._texts or self._hides_a_module(name.partition(".")[0]):
                name = "file " + " ".join(parts)  # No import finds it, but its path does.
            try:
                self._read(name, file)
            except (SyntaxError, UnicodeError, PermissionError):
                self._texts, self._wanted = before  # Such a file cannot be among those that run.

    def _is_library(self, name: str, file: Path) -> bool:
        is_foreign = lineage(name)[0] != lineage(self._main)[0]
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
            root_of(Path(spec.origin), name).resolve() != self._root.resolve()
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
        """Makes the modules importable within the block only, so others may have their names."""
        names = {one for name in self._texts for one in lineage(name) if not self._installed}
        with self.lock:
            hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            sys.modules.update(self._loaded)
            sys.meta_path.insert(0, self)
            sys.path.append(folder := str(self._root))  # At the end, it hides no library.
            try:
                yield
            finally:
                if folder in sys.path:
                    del sys.path[~sys.path[::-1].index(folder)]
                sys.meta_path.remove(self)
                loaded = {one: sys.modules.pop(one) for one in names if one in sys.modules}
                sys.modules.update(hidden)
                # Imports that drew random numbers are repeated in every call, because any call may
                # be the first on some rank.
                if not self._drawing:
                    self._loaded = loaded
                self._drawing.clear()

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        """Serves the texts that were read to the import system, as a finder on sys.meta_path."""
        if name not in self._texts:
            return None
        file, text = self._texts[name]
        folders = [str(file.parent)] if is_package(name, file) else None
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
        before = pickle.dumps(global_states())
        exec(compile(self._text, self.path, "exec", dont_inherit=True), vars(module))
        if pickle.dumps(global_states()) != before:
            self._drawing.add(self.name)


class Shipped:
    """A function that `kuramem.run` has pickled for this run."""

    is_script = False

    def __init__(self, path: Path) -> None:
        self._parcel = pickle.loads(read_afresh(path))
        self.digest, self.source = self._parcel["digest"], self._parcel["source"]
        # The package of release 1.1.0 sends neither a former digest nor imports.
        self.former_digest = self._parcel.get("former_digest", self.digest)
        by_folder: dict[Path, list[tuple[Path, str]]] = {}
        for module, file in self._parcel.get("imports", {}).items():
            by_folder.setdefault(root_of(file, module), []).append((file, module))
        self._imports = [Modules(*first, *more) for first, *more in by_folder.values()]
        self.files: dict[str, str] = self._parcel.get("files", {})
        self.caveat: str = self._parcel.get("caveat", "")
        self.imported: set[str] = set(self._parcel.get("libraries", ()))
        for modules in self._imports if self.files else ():
            self.files |= modules.files
            self.imported |= modules.imported

    def find(self, attribute: str) -> object:
        sys.path = [*self._parcel["path"], *sys.path]
        linecache.cache.update(self._parcel["lines"])  # Tracebacks show a notebook's cells.
        return _Unpickler(io.BytesIO(self._parcel["function"])).load()

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Activates the user's modules that the function imports as it runs."""
        with contextlib.ExitStack() as stack:
            for modules in self._imports:
                stack.enter_context(modules.active())
            yield


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, value: object) -> object:
        """Returns a set of strings, which the sender has pickled as an id to fix its order."""
        return value


def locate(name: str, folder: str) -> Path:
    """Returns the file of FILE.py:FUNCTION or package.module:function, without running it."""
    where = name.rpartition(":")[0]
    if name.startswith(SHIPPED) and SHIPPED_FOLDER in os.environ:
        return Path(os.environ[SHIPPED_FOLDER], name.removeprefix(SHIPPED) + ".pickle")
    if name.startswith(SHIPPED):
        raise Refusal(f"{name} stands for a function that was passed to kuramem.run; pass it again")
    if folder == os.environ.get(SHIPPED_FOLDER):  # The study was a dict.
        folder = os.getcwd()
    if where.endswith(".py"):
        path = Path(folder, os.path.expanduser(where)).absolute()
        forget_name(path)
        if not is_file(path):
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
            if is_file(path):
                return path
    raise Refusal(f"{name}: {sys.executable} finds no source of a module {where}")


def read(name: str, path: Path) -> Modules | Shipped:
    where = name.rpartition(":")[0]
    if name.startswith(SHIPPED):
        return Shipped(path)
    return Modules(path, SCRIPT if where.endswith(".py") else where)


def _hint(name: str, known: Sequence[str]) -> str:
    return "".join(f". Did you mean '{one}'?" for one in difflib.get_close_matches(name, known, 1))

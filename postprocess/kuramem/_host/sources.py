"""Finds out what a text of Python imports, where that lies, and what its digest is."""

from __future__ import annotations

import ast
import hashlib
import importlib.util
import inspect
import io
import json
import os
import re
import tokenize
from collections.abc import Iterator, Sequence
from pathlib import Path

# A file runs under this name if its stem would hide another module. The workers that
# multiprocessing spawns load the main file under it too. In a digest, every file has this name.
SCRIPT = "__mp_main__"
# These functions load code that no import statement names, by a module's name or by a path.
NAME_LOADERS = {"import_module", "__import__", "run_module"}
PATH_LOADERS = {"spec_from_file_location", "SourceFileLoader", "run_path", "exec"}


def bare(text: str) -> str:
    """Strips comments and blank lines. It returns text, since tokens differ between Pythons."""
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


def imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    """Yields the module's own package, and every name that its imports may load as a module."""
    yield package
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(lineage(package)):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def run_time_loads(tree: ast.AST, package: str) -> Iterator[str]:
    """Yields a glob for the files that each call of importlib or runpy in a text may load."""
    nodes = list(ast.walk(tree))
    renamed = {one.asname: one.name for one in nodes if isinstance(one, ast.alias)}
    for call in (one for one in nodes if isinstance(one, ast.Call)):
        callee = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
        callee = renamed.get(callee, callee)
        if callee in NAME_LOADERS:
            name = _glob_of(call.args[0], nodes) if call.args else "*"
            name = f"{package}.{name.lstrip('.')}" if name.startswith(".") else name
            for one in lineage(re.sub(r"[./]+", ".", name).strip(".")):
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


def lineage(module: str) -> list[str]:
    """Returns a module's packages and the module: a, a.b and a.b.c for a.b.c."""
    return [*lineage(module.rpartition(".")[0]), module] if module else []


def is_package(module: str, path: Path) -> bool:
    return module != SCRIPT and path.name == "__init__.py"


def root_of(path: Path, module: str) -> Path:
    """Returns the folder from which a module is imported."""
    return path.parents[min(module.count(".") + is_package(module, path), len(path.parents) - 1)]


def is_installed(path: Path, module: str) -> bool:
    """Tells a library from the user's code, which may lie in one folder after pip's --target."""
    folder = root_of(path, module)
    if folder == Path(inspect.__file__).parent or folder.name.endswith("-packages"):
        return True
    entry = os.fsencode(f"\n{path.relative_to(folder)},")
    return any(entry in b"\n" + one.read_bytes() for one in folder.glob("*.dist-info/RECORD"))

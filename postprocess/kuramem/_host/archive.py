"""Gathers what a result file must keep of a function, so that `kuramem extract` can restore it."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from .loading import Modules, Shipped, locate
from .sources import is_installed

# Python finds a file's encoding in such a comment, on one of its first two lines.
_ENCODING = re.compile(r"\A((?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*)[-\w.]+")


def describe(code: Modules | Shipped) -> list[str]:
    """Returns the members `files`, `libraries` and `caveat` of src/function/function.h."""
    files, wanted, seen = dict(code.files), {"numpy", *code.imported}, set[str]()
    own = {"", "__main__", "kuramem", *sys.stdlib_module_names, *_top_names(files)}
    while names := sorted(one for one in wanted - seen if one.partition(".")[0] not in own):
        seen.update(names)
        for more in filter(None, map(_module_elsewhere, names)):
            files = more.files | files
            wanted |= more.imported
    libraries = {name.partition(".")[0] for name in seen} - _top_names(files)
    versions = [f"Python {sys.version.split()[0]}", *map(_with_version, sorted(libraries))]
    records = "" if isinstance(code, Shipped) and not code.files else _records(files)
    return [records, ", ".join(versions), code.caveat]


def _top_names(files: Mapping[str, str]) -> set[str]:
    return {Path(name).parts[0].removesuffix(".py") for name in files}


def _module_elsewhere(name: str) -> Modules | None:
    """Reads a module of the user's that is found on sys.path. A library gives None."""
    try:
        path = locate(f"{name}:", os.devnull)
        return None if name.endswith(".py") or is_installed(path, name) else Modules(path, name)
    except (ValueError, SyntaxError, ImportError, OSError):  # It is no module, or has no source.
        return None


def _with_version(library: str) -> str:
    version = getattr(sys.modules.get(library), "__dict__", {}).get("__version__")
    if version is None:
        from importlib import metadata  # noqa: PLC0415  This import is slow, and seldom needed.

        try:
            version = metadata.version(library)
        except (ImportError, ValueError, OSError):
            version = ""
    return " ".join(f"{library} {version}".split())


def _records(files: Mapping[str, str]) -> str:
    """Joins the files. They are extracted as UTF-8, so none may declare another encoding."""
    texts = {name: _ENCODING.sub(r"\1utf-8", text) for name, text in files.items()}
    return "".join(
        f"{len(text.encode(errors='replace'))} {name}\n{text}"
        for name, text in texts.items()
        if name.isprintable()
    )

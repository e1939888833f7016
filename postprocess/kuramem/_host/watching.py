"""Notices a `*` that a user's rule means elementwise, where SciPy takes it for `@`."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .loading import Modules
from .sources import is_installed


@contextlib.contextmanager
def watching_products(n: int, home: str, on_product: Callable[[], None]) -> Iterator[None]:
    """Notices the user's `*` between n × n matrices of the types for which it means `@`.

    The package `home` counts as the user's even if it is installed.

    The operators are wrapped where they are defined, as a subclass would miss `links.T`,
    `links.todense()` and the like, and would change the type that a rule gets.
    """
    from scipy import sparse  # noqa: PLC0415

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

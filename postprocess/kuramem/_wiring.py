"""Finds the graph of a `Memory`, which is drawn from its settings or given by the caller."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kuramem import _library, _readers, _values
from kuramem._host import Array
from kuramem._host.sparse import ELEMENT, Links


class Wiring:
    """Takes the graph out of a memory's settings, and leaves the `others`."""

    def __init__(
        self, settings: Mapping[str, Any], graph: object, shape: tuple[int, ...], data: object
    ) -> None:
        """`data` is the caller's phases or weights, whose labels may name the oscillators."""
        self.others = dict(settings)
        self.n = math.prod(shape)
        section = self.others.pop("graph", None)
        if graph is None and not isinstance(section, Mapping | None):
            graph, section = section, None
        self.keys = {f"graph.{name}": value for name, value in (section or {}).items()}
        self.keys |= {
            key: self.others.pop(key) for key in settings if str(key).startswith("graph.")
        }
        if graph is not None and self.keys:
            raise ValueError(f"{next(iter(self.keys))} cannot go with a graph that is a matrix")
        names = _values.oscillator_names(data)
        self.elements = None if graph is None else _values.graph(graph, self.n, names)
        kind = str(self.keys.get("graph.kind")).lower()
        if kind == "file":
            self.elements, self.keys = self._read_file(), {}
        if kind == "lattice" and len(shape) > 2:
            raise ValueError(f"a lattice needs flat patterns or pictures, not the shape {shape}")
        if kind == "lattice" and len(shape) == 2:
            self.keys["patterns.size"] = f"{shape[0]}x{shape[1]}"

    def adopt(self, name: str, find_links: Callable[[], Array]) -> None:
        """Takes the links of a user's graph function."""
        if self.keys or self.elements is not None:
            other = next(iter(self.keys), "a graph that is a matrix")
            raise ValueError(f"{other} cannot go with graph.kind {name}")
        self.elements = find_links()

    def links(self) -> Links | None:
        """Returns the links that a built-in rule would learn on, or None for all pairs."""
        if self.elements is None and not self.keys:
            return None
        shared = {key: self.others[key] for key in ("seed", "patterns.size") if key in self.others}
        return _library.graph(self.elements, self.n, _values.overrides(shared | self.keys))

    def _read_file(self) -> Array:
        keys = {
            key: os.path.expanduser(value) if isinstance(value, str | os.PathLike) else value
            for key, value in self.keys.items()
        }
        overrides = _values.overrides(keys)
        with _readers.output_of("graph", str(self.n), overrides, quiet=True, stacklevel=4) as links:
            return np.fromfile(links, ELEMENT)

"""The graph of a `Memory`: drawn by the library from its settings, or else the caller's own."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from kuramem import _library, _values, studies
from kuramem._host import Array
from kuramem._host.sparse import Links
from kuramem.results import Results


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

    def links(self) -> Links | None:
        """Those that a built-in rule would learn on. None if all pairs are linked."""
        if self.elements is None and not self.keys:
            return None
        shared = {key: self.others[key] for key in ("seed", "patterns.size") if key in self.others}
        network, settings = _library.Network(), shared | self.keys | {"rule": "hebbian"}
        network.learn(np.zeros((1, self.n)), self.elements, _values.overrides(settings), quiet=True)
        found = network.elements()
        starts = np.searchsorted(found["row"], np.arange(self.n + 1))
        return (starts, found["column"].astype(np.int32)) if len(found) else None

    def _read_file(self) -> Array:
        """Only the program has the readers, so the least of studies saves what they find."""
        study = {"rule": "hebbian", "N": self.n, "P": 1, "sigma": 0, "trials": 1, "save": "weights"}
        with tempfile.TemporaryDirectory(prefix="kuramem-") as folder:
            output = Path(folder, "graph.h5")
            studies.run(study | self.keys | {"dynamics.cycles": 0}, output, quiet=True)
            with Results(output) as results:
                return np.concatenate(list(results.weight_elements(0)))

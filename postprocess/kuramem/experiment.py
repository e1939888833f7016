"""The settings that tell one experiment from another, also when their tables are joined."""

from __future__ import annotations

import numbers
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kuramem import sweep
from kuramem._defaults import DEFAULTS
from kuramem._host.roles import FUNCTION_KEYS
from kuramem.results import Results

METHODS = ("search.", "sampling.", "compute.")  # How an edge was computed does not change it.
INPUTS = "inputs"  # The column that tells files and functions of one name apart by their contents.

# A study from before one of these keys existed has run with that key's default.
UNSTATED = (
    "patterns.blur",
    "patterns.choose",
    "graph.kind",
    "learning.harmonics",
    "learning.harmonic_decay",
    "learning.field",
    "learning.weight_range",
    "learning.dilution",
    "learning.mismatch",
    "cue.source",
    "cue.hole",
    "cue.flip",
    "dynamics.model",
    "dynamics.temperature",
    "dynamics.phase_lag",
    "dynamics.injection",
    "dynamics.injection_harmonic",
)
# Keys that a study always states, but that act only if another has one of some values.
ONLY_FOR: dict[str, tuple[str, Sequence[object]]] = {
    "learning.lambda": ("rule", ["diederich-opper-2", "pseudoinverse"]),
    "learning.margin": ("rule", ["diederich-opper-1"]),
    "learning.diagonal": ("rule", ["diederich-opper-2"]),
    "learning.method": ("rule", ["diederich-opper-2"]),
    "learning.tolerance": ("rule", ["diederich-opper-2"]),
    "learning.max_sweeps": ("rule", ["diederich-opper-1", "diederich-opper-2"]),
    "learning.order": ("rule", ["hebbian", "pseudoinverse"]),
    "learning.harmonic_decay": ("learning.harmonics", range(2, 9)),
    "dynamics.steps_per_cycle": ("dynamics.integrator", ["euler", "rk4"]),
    "dynamics.tolerance": ("dynamics.integrator", ["adaptive"]),
    **dict.fromkeys(sweep.EQUATION_KEYS, (sweep.MODEL, [DEFAULTS[sweep.MODEL]])),
    **{key: ("graph.kind", [kind]) for key, kind in sweep.GRAPH_KEYS.items()},
}
_ITERATION = ("learning.tolerance", "learning.max_sweeps")  # On a graph the pseudoinverse has one.


def settings(results: Results, rows: pd.Index) -> pd.DataFrame:
    """The dotted keys that act on some of these tasks. A key is NaN where it does not."""
    stated = results.settings.loc[rows].assign(rule=results.tasks["rule"][rows])
    for key in UNSTATED:
        stated[key] = stated[key].fillna(DEFAULTS[key]) if key in stated else DEFAULTS[key]
    table = stated[[key for key in stated if "." in key and not key.startswith(METHODS)]].copy()
    iterates = (table["graph.kind"] != "complete") & (stated["rule"] == "pseudoinverse")
    for key, (owner, values) in ONLY_FOR.items():
        if key in table:
            acts = stated[owner].isin(values) | (iterates & (key in _ITERATION))
            table[key] = table[key].where(acts)
    reads = (stated["patterns.source"] == "file") | (stated["rule"] == "given")
    reads |= table["graph.kind"] == "file"
    table[INPUTS] = results.tasks["N"][rows][reads].map(lambda n: _hashes(results, int(n)))
    for key in FUNCTION_KEYS:
        digests = pd.Series(stated.get(key), stated.index).map(
            {name: one["digest"][:16] for name, one in results.code.items()}
        )
        if (own := digests.notna()).any():
            table[INPUTS] = table[INPUTS].astype(object)
            table.loc[own, INPUTS] = (
                table[INPUTS][own].fillna("") + " " + digests[own]
            ).str.strip()
    return table.dropna(axis="columns", how="all")


def code(inputs: pd.Series) -> pd.Series:
    """The part of the column INPUTS that stands for functions."""
    return inputs.str.replace(r"0x\w+ ?", "", regex=True).str.strip()


def _hashes(results: Results, n: int) -> str:
    """Returns the hashes of the pattern, weight and graph files that were read for one size."""
    extents = np.reshape(results.attributes.get("extents", []), (-1, 5)).tolist()
    read = [
        digest
        for size, _, rows, columns, digest in extents
        if digest and (rows == n if rows and not columns else size in (n, n * n))  # Sparse, or not.
    ]
    return " ".join(sorted({hex(digest % 2**64) for digest in read}))


def comparable(table: pd.DataFrame) -> pd.DataFrame:
    """A table as text that is the same before and after a trip through a CSV file."""
    return pd.DataFrame({name: table[name].astype(object).map(text) for name in table}, table.index)


def text(value: object) -> str:
    """pandas reads empty text back as NaN, digits and true as values, and a last bit wrong."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, numbers.Real) else str(value)

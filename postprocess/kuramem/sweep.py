"""Finds the independent dimensions of a study, so that nothing is averaged but seeds."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kuramem._host.roles import FUNCTION_KEYS

Value = str | int | float

FILE = "file"  # In a table of several files, the key that names a row's own.

# The keys in which 0 stands for a word, which comes after all numbers.
ZERO_MEANS = {
    "learning.weight_bits": "exact",
    "patterns.levels": "continuous",
    "learning.field": "off",
    "learning.weight_range": "off",
}

# A task lacks the parameters that its functions do not take, or that it leaves at their defaults,
# and the keys of other kinds of graph.
# Its table has NaN or "" there. The tables of figures have this for NaN, since it equals itself.
UNSET = -math.inf

# The kind of graph that reads each.
GRAPH_KEYS = {
    "graph.radius": "lattice",
    "graph.periodic": "lattice",
    "graph.rewire": "lattice",
    "graph.degree": "random",
    "graph.path": "file",
    "graph.dataset": "file",
}

MODEL, CUE_SOURCE = "dynamics.model", "cue.source"
# These keys belong to the built-in equation. A user's model may have such terms of its own.
EQUATION_KEYS = (
    "dynamics.integrator",
    "dynamics.temperature",
    "dynamics.frequency_spread",
    "dynamics.injection",
    "dynamics.injection_harmonic",
    "dynamics.second_harmonic",
    "dynamics.phase_lag",
)


def is_function(rows: pd.DataFrame, key: str) -> pd.Series:
    """Tells in which rows a key names a user's function. An older file may lack the key."""
    names = pd.Series(rows.get(key, ""), rows.index, object)
    return names.isin([name for name in names.unique() if ":" in str(name)])


def is_measure(column: str) -> bool:
    """Tells whether a column comes from one of the user's measures."""
    return column.startswith("measure.")


def is_error(column: str, among: Collection[str]) -> bool:
    """Tells whether a column is another's standard error. A measure's own name may end in _sem."""
    return column.endswith("_sem") and column.removesuffix("_sem") in among


def is_parameter(key: str) -> bool:
    return key.startswith("parameters.")


def may_lack(key: str) -> bool:
    return is_parameter(key) or key in GRAPH_KEYS


def is_set(column: pd.Series) -> pd.Series:
    return column.notna() & ~column.isin([UNSET, ""])


def partial(rows: pd.DataFrame, among: Sequence[str]) -> list[str]:
    """The parameters among some keys that some of the rows lack."""
    return [key for key in among if may_lack(key) and not is_set(rows[key]).all()]


def owners(rows: pd.DataFrame, parameters: Sequence[str]) -> list[str]:
    """The keys with a value, such as a built-in rule, that never has one of these parameters."""
    return [
        owner
        for owner in FUNCTION_KEYS
        if owner in rows
        and not all(is_set(rows[key]).groupby(rows[owner]).any().all() for key in parameters)
    ]


def keys(tasks: pd.DataFrame) -> list[str]:
    """The columns that define a task, but for the seed: causes before what follows from them."""
    results = tasks.attrs.get("labels", ())
    dotted = [one for one in tasks if "." in one and one not in results and not is_measure(one)]
    images = [key for key in ("patterns.source", "patterns.size") if key in dotted]
    load = ["P", "C"] if _lists_counts(tasks) else ["C", "P"]
    rest = [key for key in dotted if key not in images]
    order = [FILE, "rule", *images, "N", *load, *rest, "threshold", "sigma"]
    return [key for key in order if key in tasks]


def _lists_counts(tasks: pd.DataFrame) -> bool:
    """Whether the study gives P and not C: then C is P/N exactly, and has the more values."""
    if not {"N", "C", "P"} <= set(tasks):
        return "P" in tasks and "C" not in tasks
    exact = np.allclose(tasks["C"], tasks["P"] / tasks["N"], 1e-12, 0)  # CSV may lose the last bit.
    return bool(exact and tasks["P"].nunique() < tasks["C"].nunique())


def tied_to(tasks: pd.DataFrame, key: str) -> list[str]:
    """A key, and those that cannot stand still while it changes."""
    if key == "N":
        return ["N", "patterns.size", "C" if _lists_counts(tasks) else "P"]
    return ["C", "P"] if key in ("C", "P") else [key]


def independent(tasks: pd.DataFrame, candidates: Sequence[str]) -> list[str]:
    """The candidates that vary while all earlier ones stand still. They fix all the others."""
    chosen: list[str] = []
    combinations = 1
    for key in candidates:
        count = len(tasks[[*chosen, key]].drop_duplicates())
        if count > combinations:
            chosen.append(key)
            combinations = count
    return chosen


def dimensions(tasks: pd.DataFrame) -> list[str]:
    """The keys that tell all tasks of one seed apart."""
    return independent(tasks, keys(tasks))


def other_dimensions(rows: pd.DataFrame, *taken: str) -> list[str]:
    """The dimensions that are left in a file when some keys, which need not be any, are in use."""
    found = dimensions(rows)
    used = {FILE, *taken, *(("C", "P") if {"C", "P"} & set(taken) else ())}
    for key in set(taken) - set(found):
        count = rows[key].nunique()
        pairs = {one: len(rows[[key, one]].drop_duplicates()) for one in found}
        used |= {one for one in found if pairs[one] == count == rows[one].nunique()}
    return [key for key in found if key not in used]


def is_number(rows: pd.DataFrame, key: str) -> bool:
    return bool(rows[key].dtype.kind in "if")


def constants(rows: pd.DataFrame, among: Sequence[str]) -> dict[str, Value]:
    """Those of the keys that have one value in these rows."""
    return {key: rows[key].iloc[0] for key in among if rows[key].nunique() == 1}


def varying(rows: pd.DataFrame, among: Sequence[str]) -> list[str]:
    return [key for key in among if rows[key].nunique() > 1]


def values(rows: pd.DataFrame, key: str) -> list[Any]:
    """A key's values: numbers and sizes rising, and words in the study's order."""
    if key == "patterns.size":
        return list(rows.sort_values("N", kind="stable")[key].unique())
    found = list(rows[key].unique())
    if isinstance(found[0], str):
        return found
    return sorted(found, key=lambda value: math.inf if key in ZERO_MEANS and not value else value)


def groups(rows: pd.DataFrame, by: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The rows of each combination of keys, in the study's order. With no keys, all rows."""
    for _, group in rows.groupby(group_numbers(rows, by)):
        yield group


def group_numbers(rows: pd.DataFrame, by: Sequence[str]) -> pd.Series:
    if not by:
        return pd.Series(0, index=rows.index)
    # As codes, a missing value is one more value. Joined tables have them.
    return rows.groupby([pd.factorize(rows[key])[0] for key in by], sort=False).ngroup()


def varies_within(rows: pd.DataFrame, by: Sequence[str], key: str) -> pd.Series:
    """For each row, whether `key` has several values in its group."""
    return rows.groupby(group_numbers(rows, by))[key].transform("nunique") > 1


def spread(items: Sequence[Any], limit: int) -> list[Any]:
    """At most `limit` items, evenly spaced from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(limit, len(items)))
    return [items[round(place)] for place in places]

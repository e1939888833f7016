"""The edge of retrieval along one key, for each setting of the others."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from kuramem import crossing, outcomes, sweep
from kuramem.crossing import FOUND, Edge
from kuramem.results import Results

UNAIDED = "the cue passes almost unaided"
CUE_KEYS = ("sigma", "cue.flip", "cue.occlude")
# An edge means nothing without these, so they are columns even if they are not swept.
CONDITIONS = ("patterns.source", "threshold", "dynamics.cycles")
OUTPUTS = ("key", "critical", "error", "status", "seeds", "transient", "censored")
BRACKET = "search.top"

_ALMOST = 1.5  # An overlap c is almost as high as d if c ≥ d ** _ALMOST.


def edges(path: str | os.PathLike[str], key: str = "sigma") -> pd.DataFrame:
    """The value of `key` at which half of the trials are retrieved, for each other setting.

    `key` is any swept number, or the key of a search. If σ is neither swept nor searched, the
    default stands for the key that the study searches. Seeds are pooled. A row has its keys, and:

    key        the key along which the edge lies
    critical   the edge. NaN unless `status` is "found"
    error      such that critical ± 2 error is about a 95% interval. NaN for a single trial
    status     "found", or why there is no edge
    seeds      how many are finished
    transient  whether R was still changing next to the edge, on a grid
    censored   the fraction of a search's trials that ended at either end of the bracket

    Raises ValueError for a key that has no edge to find, and ResultFileError as `load` does.
    """
    with Results(path) as results:
        usable = edge_keys(results)
        searches = [one for one in usable if one in set(searched_keys(results))]
        if key == "sigma" and key not in usable and len(searches) == 1:
            key = searches[0]
        if key not in usable:
            raise ValueError(
                f"{results.path} neither sweeps nor searches a number '{key}'. "
                f"The keys that it does: {', '.join(usable) or 'none'}"
            )
        return find_edges(results, key)


def searched_keys(results: Results) -> pd.Series:
    """Each task's `search.key`."""
    if "search.key" in results.tasks:
        return results.tasks["search.key"]
    return pd.Series(results.setting(0, "search.key") or "none", index=results.tasks.index)


def edge_keys(results: Results) -> list[str]:
    """The keys that are searched, and the numbers that are swept in tasks without a search."""
    searched = searched_keys(results)
    plain = results.tasks[searched == "none"]
    numbers = [key for key in sweep.keys(results.tasks) if sweep.is_number(plain, key)]
    return list(dict.fromkeys([*searched[searched != "none"], *sweep.varying(plain, numbers)]))


def cue_overlap(results: Results, row: int, changed: dict[str, float] | None = None) -> float:
    """The overlap that a task's cues start with at large N, or would with `changed` keys."""
    cue = {key: results.setting(row, key) or 0 for key in CUE_KEYS} | (changed or {})
    return outcomes.cue_overlap(*(cue[key] for key in CUE_KEYS))


def find_edges(results: Results, key: str) -> pd.DataFrame:
    """`edges` of an open file, along one of its `edge_keys`."""
    return joint_edges([(results, results.tasks)], key)


def joint_edges(parts: Iterable[tuple[Results, pd.DataFrame]], key: str) -> pd.DataFrame:
    """The edges of some tasks of each of several files. Empty if none sweeps or searches `key`."""
    table = pd.DataFrame(one for results, tasks in parts for one in _records(results, tasks, key))
    if not table.empty and table[BRACKET][table[BRACKET] > 0].nunique() <= 1:
        del table[BRACKET]
    return table


def _records(results: Results, tasks: pd.DataFrame, key: str) -> Iterator[dict[str, Any]]:
    searched = searched_keys(results)[tasks.index]
    tasks = tasks.assign(**{BRACKET: 0.0})
    if (searched == key).any():
        own = searched.index[searched == key]
        tasks.loc[own, BRACKET] = [results.setting(row, key) for row in own]
    swept = tasks[key][searched == "none"].nunique() > 1 if key in tasks else False
    tasks = tasks[searched.isin([key, "none"] if swept else [key])]
    if key in sweep.ZERO_MEANS:
        tasks = tasks[tasks[key] != 0]
    if tasks.empty:
        return
    others = [one for one in sweep.keys(tasks) if one not in sweep.tied_to(results.tasks, key)]
    for rows in sweep.groups(tasks, others):
        first = rows.index[0]
        if searched[first] == key:
            edge, censored = _of_search(results, rows, key)
            seeds, transient = rows["done"].sum(), False
        else:
            # Two loads may round to one P, and then they are the same trials.
            points = rows.drop_duplicates([key, "seed"])
            edge, censored = _on_grid(results, points, key), math.nan
            seeds = points.groupby(key)["done"].sum().max()
            transient = outcomes.is_transient(rows[rows[key].isin(edge.around)]).any()
        conditions = {one: results.setting(first, one) for one in CONDITIONS if one != key}
        found = key, edge.critical, edge.error, edge.status, seeds, transient, censored
        yield sweep.constants(rows, others) | conditions | dict(zip(OUTPUTS, found, strict=True))


def _on_grid(results: Results, rows: pd.DataFrame, key: str) -> Edge:
    x, points = np.unique(rows[key].to_numpy(float), return_inverse=True)
    names, seeds = np.unique(rows["seed"], return_inverse=True)
    trials = np.array([results.trials(row) for row in rows.index])
    targets = rows["trial_count"].to_numpy() // trials
    verdicts = crossing.Verdicts(x, len(names), targets.max(), trials.max())
    for row, point, seed, done in zip(rows.index, points, seeds, rows["done"], strict=True):
        if done:
            verdicts.add(point, seed, results.rho(row) >= results.setting(row, "threshold"))
    edge = crossing.on_grid(verdicts, may_rise=key != "sigma")
    if edge.status != FOUND:
        return edge
    finished = rows[rows["done"]]
    last = finished.index[finished[key] == edge.around[0]][0]
    idle = _almost_passes(results, last) and not _network_acts(results, finished, key, edge)
    return Edge(status=UNAIDED) if idle or _is_identity(results, last) else edge


def _of_search(results: Results, rows: pd.DataFrame, key: str) -> tuple[Edge, float]:
    finished = rows.index[rows["done"]]
    if finished.empty:
        return Edge(), math.nan
    first = finished[0]
    edge, censored = crossing.of_search(
        [results.per_trial(row, "critical") for row in finished],
        rows.at[first, BRACKET],
        int(results.setting(first, "search.steps")),
    )
    idle = edge.status == FOUND and _almost_passes(results, first, {key: edge.around[0]})
    return (Edge(status=UNAIDED) if idle or _is_identity(results, first) else edge), censored


def _almost_passes(results: Results, row: int, changed: dict[str, float] | None = None) -> bool:
    return bool(cue_overlap(results, row, changed) >= results.setting(row, "threshold") ** _ALMOST)


def _network_acts(results: Results, rows: pd.DataFrame, key: str, edge: Edge) -> bool:
    """Whether the edge is the network's doing, although the last retrieved cue was good enough.

    It is if the network halves the cue's error next to the edge, as on a coarse grid. Along a key
    of the network it also is if the network spoils the cue, as a Hebbian one does past capacity.
    """
    cues = [cue_overlap(results, row) for row in rows.index]
    means = rows[[key, "R"]].assign(cue=cues).groupby(key).mean()
    near = means.loc[means.index.isin(edge.around)]
    repairs = (near["cue"] < 1) & (1 - near["R"] < (1 - near["cue"]) / 2)
    spoils = means["R"] < means["cue"] ** _ALMOST
    return bool(repairs.any() or (key not in CUE_KEYS and spoils.any()))


def _is_identity(results: Results, row: int) -> bool:
    """Whether J is the projector on everything, which moves no oscillator."""
    task = results.tasks.loc[row]
    order, ridge = (results.setting(row, f"learning.{name}") for name in ("order", "lambda"))
    plain = order in (None, 1) and not ridge
    return bool(task["rule"] == "pseudoinverse" and plain and task["rank"] >= task["N"])

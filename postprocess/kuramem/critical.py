"""The edge of retrieval along one key, for each setting of the others."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kuramem import _steps, crossing, experiment, outcomes, sampling, sweep
from kuramem._defaults import DEFAULTS
from kuramem.crossing import FOUND, Edge
from kuramem.results import Results

UNAIDED = "the cue passes almost unaided"
ONE_SEED = "one seed: the error leaves out the scatter between networks"
SOME_BOUNDS = "some seeds ended at an end of the bracket, and give only bounds"
UNKNOWN_CUE = "the cue may pass almost unaided, if cue.source gives phases near the target"
CUE_KEYS = ("sigma", "cue.flip", "cue.occlude")
# An edge means nothing without these, so they are columns even if they are not swept.
CONDITIONS = ("patterns.source", "threshold", "dynamics.cycles")
OUTPUTS = ("key", "critical", "error", "status", "seeds", "transient", "censored", "caveat")
BRACKET = "search.top"

_ALMOST = 1.5  # An overlap c is almost as high as d if c ≥ d ** _ALMOST.
_FEWEST_POOLED = 5  # Fewer trials do not show their own scatter.
_SHARES_OF_N = ("C", "cue.flip", "cue.occlude")  # Each is rounded to a whole count.

_Tasks = dict[str, NDArray[Any]]  # Columns by name. pandas is too slow for thousands of edges.


class _Outcome(NamedTuple):
    """The columns of OUTPUTS that follow `key`."""

    critical: float
    error: float
    status: str
    seeds: int
    transient: bool | None
    censored: float
    caveat: str


# The edges that have been found, by file, key and rows.
Known = dict[tuple[Results, str, bytes], _Outcome]


def edges(path: str | os.PathLike[str], key: str = "sigma") -> pd.DataFrame:
    """The value of `key` at which half of the trials are retrieved, for each other setting.

    `key` is any swept number, or the key of a search. If σ is neither swept nor searched, the
    default stands for the key that the study searches. Seeds are pooled, or averaged if each
    has bisected the key. A row has its keys, and:

    key        the key along which the edge lies
    critical   the edge. NaN unless `status` is "found"
    error      such that critical ± 2 error is about a 95% interval, but no less than the step
               in which the key or the search moves, or half of that for a mean over seeds.
               NaN for a single trial
    status     "found", or why there is no edge
    seeds      how many are finished
    transient  whether trials were still changing next to the edge. NA if that is unknown
    censored   the fraction of a search's trials or seeds that ended at either end of the bracket
    caveat     says so if the edge rests on one seed, as a RuntimeWarning also does, or if the
               cues of a user's source may need no network to pass

    All other settings of the experiment follow, so that tables of several files may be joined.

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
        found = find_edges(results, key)
    if not found.empty and (lone := found["caveat"].str.contains(ONE_SEED).sum()):
        message = f"{lone} of {len(found)} edges rest on {ONE_SEED}. Run three seeds or more"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return found


def searched_keys(results: Results) -> pd.Series:
    """Each task's `search.key`."""
    if "search.key" in results.tasks:
        return results.tasks["search.key"]
    key = results.setting(0, "search.key") or DEFAULTS["search.key"]
    return pd.Series(key, index=results.tasks.index)


def edge_keys(results: Results) -> list[str]:
    """The keys that are searched, and the numbers that are swept in tasks without a search."""
    searched = searched_keys(results)
    plain = results.tasks[searched == "none"]
    numbers = [key for key in sweep.keys(results.tasks) if sweep.is_number(plain, key)]
    return list(dict.fromkeys([*searched[searched != "none"], *sweep.varying(plain, numbers)]))


def cue_overlap(results: Results, row: int, changed: dict[str, float] | None = None) -> float:
    """The overlap that a task's cues start with at large N, or would with `changed` keys.

    It is NaN if a function gives the cues.
    """
    if sweep.is_function(results.settings, sweep.CUE_SOURCE)[row]:
        return math.nan
    cue = {key: results.setting(row, key) or 0 for key in CUE_KEYS} | (changed or {})
    return outcomes.cue_overlap(*(cue[key] for key in CUE_KEYS))


def find_edges(results: Results, key: str) -> pd.DataFrame:
    """Returns the table of `edges` for an open file, along one of its `edge_keys`."""
    return joint_edges([(results, results.by_seed)], key, {}, all_settings=True)


def joint_edges(
    parts: Iterable[tuple[Results, pd.DataFrame]],
    key: str,
    known: Known | None = None,
    all_settings: bool = False,
) -> pd.DataFrame:
    """The edges of some tasks of each of several files. Empty if none sweeps or searches `key`.

    Those in `known` are not found again, and the others are added to it.
    """
    tables = []
    for results, tasks in parts:
        table = _table(results, tasks, key, {} if known is None else known)
        if table.empty:
            continue
        if all_settings:
            stated = experiment.settings(results, table.index)
            table = table.join(stated[[one for one in stated if one not in (*table, key)]])
        tables.append(table)
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, ignore_index=True)
    if table[BRACKET][table[BRACKET] > 0].nunique() <= 1:
        del table[BRACKET]
    return table.assign(transient=outcomes.flags(table["transient"]))


def _table(results: Results, tasks: pd.DataFrame, key: str, known: Known) -> pd.DataFrame:
    """A row for each edge, under the label of its first task."""
    searched = searched_keys(results)[tasks.index]
    swept = tasks[key][searched == "none"].nunique() > 1 if key in tasks else False
    tasks = tasks[searched.isin([key, "none"] if swept else [key])]
    if key in sweep.ZERO_MEANS and not tasks.empty:
        tasks = tasks[tasks[key] != 0]
    if sweep.may_lack(key) and not tasks.empty:
        tasks = tasks[sweep.is_set(tasks[key])]
    if tasks.empty:
        return pd.DataFrame()
    columns = _columns(results, tasks.index, key)
    tasks = tasks.assign(**{BRACKET: np.where(columns["searched"], columns["x"], 0.0)})
    tied = sweep.tied_to(results.tasks, key)
    others = [one for one in sweep.keys(tasks) if one not in tied]
    numbers = sweep.group_numbers(tasks, others).to_numpy()
    groups = np.split(np.argsort(numbers, kind="stable"), np.bincount(numbers).cumsum()[:-1])
    found = []
    for places in groups:
        name = results, key, columns["row"][places].tobytes()
        if name not in known:
            known[name] = _outcome(results, _part(columns, places), key)
        found.append(known[name])
    firsts = tasks.index[[places[0] for places in groups]]
    table = pd.DataFrame({one: tasks[one][firsts] for one in others}, firsts)
    conditions = {one: results.settings[one][firsts] for one in CONDITIONS if one != key}
    return table.assign(**conditions, key=key).join(pd.DataFrame(found, firsts))


def _columns(results: Results, rows: pd.Index, key: str) -> _Tasks:
    """Returns the columns that edges need. `x` is the key's value, or a search's upper bound."""
    tasks, stated = results.by_seed, results.settings

    def column(name: str, absent: float = 0) -> NDArray[Any]:
        table = tasks if name in tasks else stated
        return np.asarray(table[name][rows]) if name in table else np.full(len(rows), absent)

    has_model = sweep.is_function(stated, sweep.MODEL)[rows].to_numpy()
    is_weak = outcomes.is_idle(column("energy", math.nan), column("dynamics.cycles"))
    names = ("rule", "N", "seed", "done", "R", "retrieved", "rank", "trial_count", "trials")
    return {
        name: column(name)
        for name in (
            *names,
            *CUE_KEYS,
            "threshold",
            "search.steps",
            "search.from",
            "learning.lambda",
            "critical",
            _steps.WIDTH,
            _steps.END,
            _steps.HOLLOW,
        )
    } | {
        "row": rows.to_numpy(),
        "x": column(key),
        "searched": (searched_keys(results) == key).to_numpy()[rows],
        "learning.order": column("learning.order", DEFAULTS["learning.order"]),
        "transient": outcomes.is_transient(tasks)[rows].to_numpy(),
        "is_noisy": column("dynamics.temperature") > 0,
        "has_model": has_model,
        "has_cue_source": sweep.is_function(stated, sweep.CUE_SOURCE)[rows].to_numpy(),
        "is_idle": is_weak & ~has_model,  # A user's model may retrieve without J.
        "tested": ~np.isnan(column("R_half", math.nan)),  # Old files lack the transient test.
    }


def _part(tasks: _Tasks, chosen: NDArray[Any]) -> _Tasks:
    return {name: column[chosen] for name, column in tasks.items()}


def _outcome(results: Results, tasks: _Tasks, key: str) -> _Outcome:
    if tasks[_steps.WIDTH][0] > 0:
        return _of_bisection(results, _part(tasks, tasks["done"]))
    step, transient = _step(tasks, key), None
    if tasks["searched"][0]:
        edge, censored = _of_search(results, _part(tasks, tasks["done"]), key)
        seeds = deciding = int(tasks["done"].sum())
        step = max(
            step, (tasks["x"][0] - tasks["search.from"][0]) / 2 ** int(tasks["search.steps"][0])
        )
    else:
        x, points = np.unique(tasks["x"].astype(float), return_inverse=True)
        names, numbers = np.unique(tasks["seed"], return_inverse=True)
        # Two loads may round to one P, and then they are the same trials.
        distinct = np.sort(np.unique(points * len(names) + numbers, return_index=True)[1])
        targets = tasks["trial_count"] // tasks["trials"]
        verdicts = crossing.Verdicts(x, len(names), targets.max(), tasks["trials"].max())
        finished = _part(
            tasks | {"point": points, "seed": numbers}, distinct[tasks["done"][distinct]]
        )
        edge, censored = _on_grid(results, finished, verdicts, key), math.nan
        seeds = int(np.bincount(finished["point"], minlength=1).max())
        near = np.isin(finished["x"], edge.around)
        deciding = len(np.unique(finished["seed"][near]))
        transient = _is_transient(results, _part(finished, near))
    caveats = [ONE_SEED] * (edge.status == FOUND and deciding == 1) + [edge.caveat]
    caveat = "; ".join(filter(None, caveats))
    error = float(np.maximum(edge.error, step))
    return _Outcome(edge.critical, error, edge.status, seeds, transient, censored, caveat)


def _of_bisection(results: Results, finished: _Tasks) -> _Outcome:
    """Returns the mean of the seeds' critical values, unless half of them are only bounds."""
    values, seeds = finished["critical"], len(finished["row"])
    if seeds == 0:
        return _Outcome(math.nan, math.nan, crossing.UNFINISHED, 0, None, math.nan, "")
    low, high = (float(np.mean(finished[_steps.END] == end)) for end in (-1, 1))
    if finished[_steps.HOLLOW].any() or max(low, high) >= 0.5:
        bound = crossing.CENSORED_LOW if low >= high else crossing.CENSORED_HIGH
        status = UNAIDED if finished[_steps.HOLLOW].any() else bound
        return _Outcome(math.nan, math.nan, status, seeds, None, low + high, "")
    width, scatter = finished[_steps.WIDTH][:1], pd.Series([pd.Series(values).sem()])
    statistical = sampling.statistical_error(
        pd.Series([seeds]), scatter, width / (12 * seeds) ** 0.5
    )
    error = float(np.fmax(statistical[0], width[0] / 2))
    caveat = ONE_SEED if seeds == 1 else SOME_BOUNDS if low + high else ""
    transient = _are_changing(results, finished)
    return _Outcome(float(values.mean()), error, FOUND, seeds, transient, low + high, caveat)


def _is_transient(results: Results, near: _Tasks) -> bool | None:
    """Tells whether the trials next to an edge were still changing, or None if that is unknown.

    The seeds are pooled, since one may have too few trials to show a change.
    """
    if not near["tested"].all():
        return True if near["transient"].any() else None
    sides = (_part(near, near["x"] == x) for x in np.unique(near["x"]))
    return any(_are_changing(results, tasks) for tasks in (*sides, near))


def _are_changing(results: Results, tasks: _Tasks) -> bool:
    if tasks["trial_count"].sum() < _FEWEST_POOLED:
        return bool(tasks["transient"].any())
    halfway, final = (
        np.concatenate([rho.ravel() for _, rho in results.per_trial_blocks(tasks["row"], name)])
        for name in ("rho_half", "rho")
    )
    thresholds = np.repeat(tasks["threshold"], tasks["trial_count"])
    return outcomes.are_changing(halfway, final, thresholds, bool(tasks["is_noisy"].any()))


def _step(tasks: _Tasks, key: str) -> float:
    """The least change of the key that changes a trial. No number of trials resolves less."""
    if key in _SHARES_OF_N:
        return float(1 / tasks["N"].min())
    is_whole = tasks["x"].dtype.kind == "i" and not sweep.is_parameter(key)
    return float(is_whole and not tasks["searched"][0])


def _on_grid(results: Results, finished: _Tasks, verdicts: crossing.Verdicts, key: str) -> Edge:
    # Cues that pass in a network which holds nothing are no evidence of an edge.
    is_hollow = finished["is_idle"] & (finished["retrieved"] >= 0.5)
    finished = _part(finished, ~is_hollow)
    for places, rho in results.per_trial_blocks(finished["row"], "rho"):
        retrieved = rho >= finished["threshold"][places, None, None]
        verdicts.add(finished["point"][places], finished["seed"][places], retrieved)
    edge = crossing.on_grid(verdicts, may_rise=key != "sigma")
    if edge.status != FOUND:
        return Edge(status=UNAIDED) if is_hollow.any() else edge
    last = int(np.argmax(finished["x"] == edge.around[0]))
    idle = _almost_passes(finished, last) and not _network_acts(finished, key, edge)
    if _is_identity(finished, last):
        return Edge(status=UNAIDED)
    return _of_good_cues(finished, edge) if idle else edge


def _of_search(results: Results, finished: _Tasks, key: str) -> tuple[Edge, float]:
    if len(finished["row"]) == 0:
        return Edge(), math.nan
    blocks = results.per_trial_blocks(finished["row"], "critical")
    edge, censored = crossing.of_search(
        [seed for _, block in blocks for seed in block],
        float(finished["x"][0]),
        int(finished["search.steps"][0]),
        float(finished["search.from"][0]),
    )
    never_passes = finished["has_cue_source"][0] and edge.status == crossing.CENSORED_LOW
    if (_is_identity(finished, 0) or finished["is_idle"].all()) and not never_passes:
        return Edge(status=UNAIDED), censored
    idle = edge.status == FOUND and _almost_passes(finished | {key: np.array(edge.around)}, 0)
    return (_of_good_cues(finished, edge) if idle else edge), censored


def _of_good_cues(tasks: _Tasks, edge: Edge) -> Edge:
    """Judges an edge at which the target would almost pass with the cue's noise, flips and holes.

    A user's source may start much further away, so its edge stands, with a caveat.
    """
    return edge._replace(caveat=UNKNOWN_CUE) if tasks["has_cue_source"][0] else Edge(status=UNAIDED)


def _cue(tasks: _Tasks, place: int) -> float:
    return outcomes.cue_overlap(*(tasks[key][place] for key in CUE_KEYS))


def _almost_passes(tasks: _Tasks, place: int) -> bool:
    return bool(_cue(tasks, place) >= tasks["threshold"][place] ** _ALMOST)


def _network_acts(tasks: _Tasks, key: str, edge: Edge) -> bool:
    """Whether the edge is the network's doing, although the last retrieved cue was good enough.

    It is if the network halves the cue's error next to the edge, as on a coarse grid. Along a key
    of the network it also is if the network spoils the cue, as a Hebbian one does past capacity.
    """
    x, firsts, points = np.unique(tasks["x"], return_index=True, return_inverse=True)
    cue = np.array([_cue(tasks, place) for place in firsts])
    final = np.bincount(points, tasks["R"]) / np.bincount(points)
    repairs = np.isin(x, edge.around) & (cue < 1) & (1 - final < (1 - cue) / 2)
    spoils = final < cue**_ALMOST
    return bool(repairs.any() or (key not in CUE_KEYS and spoils.any()))


def _is_identity(tasks: _Tasks, place: int) -> bool:
    """Whether J is the projector on everything, which moves no Kuramoto oscillator."""
    task = {name: column[place] for name, column in tasks.items()}
    plain = task["learning.order"] == 1 and not task["learning.lambda"] and not task["has_model"]
    return bool(task["rule"] == "pseudoinverse" and plain and task["rank"] >= task["N"])

"""A row for each point of a study: the tasks that differ only in their seed."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kuramem import _steps, sweep
from kuramem._defaults import DEFAULTS
from kuramem.results import Results

STATED_ERROR = "stated_error"  # The figures' column for `stated_errors`.

_INDICES = ("task", "network", "trial_start", "trial_count", "point", "seed", *_steps.COLUMNS)
_NOT_AVERAGED = ("done", "team_ranks")


def points(path: str | os.PathLike[str], *, short: bool = False) -> pd.DataFrame:
    """Each result as a mean over a point's finished seeds, as `kuramem export --points` has it.

    A row has the point's keys, and:

    seeds, trials  how many are finished
    error          the error of R, or of `critical` in a search, which `sampling.error` bounds.
                   The mean ± 2 error is a 95% interval, which allows for few seeds, for failures
                   that no seed has shown yet, and for the width of a search's last bracket
    capped         whether a sampled point has stopped with an error over `sampling.error`
    NAME, NAME_sem each result, and its standard error over the seeds

    In a search by seed, the searched key has the far end of the bracket, and the other results are
    those of each seed's last step. `edges` tells whether `critical` is an edge or only a bound.

    With `short` it is the table of `kuramem export --short`: the keys that vary, `R` or in a search
    `critical`, `error`, `retrieved` unless in a search, `seeds`, `trials`, `transient`, and
    `capped` if the study is sampled. Among plain points, a search has NaN for R and `retrieved`.

    Raises ResultFileError as `load` does.
    """
    with Results(path) as results:
        return _short_points(results) if short else find_points(results)


def find_points(results: Results) -> pd.DataFrame:
    """Returns the table of `points` for an open file."""
    return _by_point(results)[0].reset_index(drop=True)


def _short_points(results: Results) -> pd.DataFrame:
    table, point = _by_point(results)
    searches = _stated(results, "search.key")[point.index] != "none"
    is_search = searches.groupby(point).first()[table.index]
    table.loc[is_search, ["R", "retrieved"]] = np.nan
    wanted = {"R": not searches.all(), "critical": searches.any(), "error": True}
    wanted |= {"retrieved": not searches.all(), "seeds": True, "trials": True}
    wanted |= {"transient": "transient" in table, "capped": results.is_sampled}
    names = [name for name, is_wanted in wanted.items() if is_wanted]
    return table[[*_short_keys(results), *names]].reset_index(drop=True)


def _short_keys(results: Results) -> list[str]:
    """Returns the keys that tell points apart. A shard cannot see which vary, so it keeps all."""
    tasks, is_shard = results.by_seed, results.attributes["shard_count"] > 1
    named = {*sweep.keys(tasks)} - ({"C", "P"} - results.load_keys)
    return [
        key
        for key in results.stored_columns
        if key in named
        and not key.startswith(("compute.", "sampling."))
        and (is_shard or tasks[key].nunique(dropna=False) > 1)
    ]


def stated_errors(results: Results) -> pd.Series:
    """Returns for each task the `error` of its point."""
    table, point = _by_point(results)
    return point.map(table["error"])


def _by_point(results: Results) -> tuple[pd.DataFrame, pd.Series]:
    """Returns the table of points, indexed by their numbers, and the point of each task."""
    tasks = results.by_seed
    keys = [name for name in tasks if name not in (*results.labels, *_INDICES)]
    # Seeds that differ only in their number of trials belong to one point.
    named = [key for key in keys if "." in key or key in sweep.keys(tasks)]
    named = [key for key in named if not key.startswith(("compute.", "sampling."))]
    point = sweep.group_numbers(tasks, named)
    done = tasks[tasks["done"]].groupby(point)
    firsts = tasks[keys].groupby(point).head(1)
    table = firsts.set_axis(point[firsts.index], axis="index").loc[done.size().index]
    table["seeds"], table["trials"] = done.size(), done["trial_count"].sum()
    means: dict[str, pd.Series] = {}
    for name in results.labels:
        if (
            name not in _NOT_AVERAGED
            and not sweep.is_error(name, results.labels)
            and tasks[name].dtype.kind in "bif"
        ):
            values = tasks[name][tasks["done"]].astype(float).groupby(point)
            means |= {name: values.mean(), f"{name}_sem": values.sem()}
    scatter = means["R_sem"]
    if "critical" in means:
        scatter = scatter.where(means["critical"].isna(), means["critical_sem"])
    span, width = (
        one[tasks.index].groupby(point).first()[table.index] for one in _search_widths(results)
    )
    units = _independent_units(results)[tasks.index[tasks["done"]]].groupby(point).sum()
    unseen = 1.5 * np.maximum(1, span / 2) / units
    if _steps.WIDTH in tasks:
        last = tasks[_steps.WIDTH].groupby(point).first()[table.index]
        unseen = (last / (12 * table["seeds"]) ** 0.5).fillna(unseen)
        width = (last / 2).fillna(width)
    statistical = statistical_error(table["seeds"], scatter, unseen)
    table["error"], table["capped"] = np.maximum(statistical, width), False
    if results.is_sampled:
        stated = results.settings.loc[tasks.index].groupby(point).first().loc[table.index]
        wanted = stated["sampling.error"].astype(float)
        is_whole = tasks["done"].groupby(point).all()[table.index]
        has_stopped = (table["seeds"] >= stated["sampling.max_seeds"].astype(int)) | (
            statistical <= wanted
        )
        table["capped"] = is_whole & has_stopped & (table["error"] > wanted)
    table = table.assign(**means)
    if _steps.WIDTH in tasks:  # A bisection's row is its last step, which may be out of order.
        table = table.iloc[tasks["point"].groupby(point).min()[table.index].argsort()]
    return table, point


# What follows has the formulas of src/study/sampling_error.c, which gives their reasons.


def _stated(results: Results, key: str) -> pd.Series:
    """Returns each task's value of a key, or its default where the file has no value."""
    return _stated_or(results, key, DEFAULTS[key])


def _stated_or(results: Results, key: str, absent: object) -> pd.Series:
    for table in (results.tasks, results.settings):
        if key in table:
            return table[key].where(table[key].notna(), absent)
    return pd.Series(absent, index=results.tasks.index)


def _independent_units(results: Results) -> pd.Series:
    """Counts the parts of each task that can fail independently: trials, targets, or just one."""

    def any_of(*keys: str) -> pd.Series:
        return pd.concat([_stated(results, key) != 0 for key in keys], axis=1).any(axis=1)

    rule, trials = results.tasks["rule"], results.tasks["trial_count"]
    source, graph = _stated(results, "patterns.source"), _stated(results, "graph.kind")
    has_flaws = any_of("learning.dilution", "learning.mismatch", "dynamics.frequency_spread")
    has_terms = any_of("dynamics.second_harmonic", "dynamics.injection", "dynamics.phase_lag")
    is_drawn = (
        (graph == "random")
        | graph.str.contains(":")
        | ((graph == "lattice") & any_of("graph.rewire"))
    )
    is_fixed = (
        source.isin(["alphabet", "file"])
        & (_stated(results, "patterns.choose") != "random")
        & ~(rule.str.contains(":") | is_drawn | has_flaws)
    )
    is_exact = (
        source.isin(["random", "surrogate"])
        & rule.isin(["pseudoinverse", "diederich-opper-2"])
        & (_stated(results, "learning.lambda") <= 1e-3)
        & (graph == "complete")
        & ~(has_flaws | has_terms | any_of("learning.weight_bits"))
    )
    units = trials.where(is_fixed, (trials // results.settings["trials"]).where(is_exact, 1))
    is_own = [sweep.is_function(results.settings, key) for key in (sweep.MODEL, sweep.CUE_SOURCE)]
    return units.mask(is_own[0] | is_own[1], 1)


def _search_widths(results: Results) -> tuple[pd.Series, pd.Series]:
    """Returns the widths of each task's first and last bracket, which are 0 without a search."""
    key = _stated(results, "search.key")
    span = pd.Series(0.0, index=key.index)
    for name in set(key) - {"none"}:
        top = _stated_or(results, name, 0)
        span = span.where(key != name, top - _stated(results, "search.from"))
    return span, span / 2.0 ** _stated_or(results, "search.steps", 0).astype(float)


def statistical_error(seeds: pd.Series, scatter: pd.Series, unseen: ArrayLike) -> pd.Series:
    """Joins the standard error over seeds with the error that their scatter cannot show."""
    return pd.Series(np.hypot(student_factor(seeds - 1) * scatter, unseen), seeds.index)


def student_factor(freedom: pd.Series) -> pd.Series:
    """Approximates the 97.5% quantile of Student's t, divided by its normal limit."""
    many = freedom.clip(lower=3)
    return ((many / (many - 2)) ** 0.5).where(freedom != 2, 2.2).where(freedom != 1, 6.48)

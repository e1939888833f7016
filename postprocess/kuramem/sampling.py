"""A row for each point of a study: the tasks that differ only in their seed."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd

from kuramem import sweep
from kuramem.results import Results

_INDICES = ("task", "network", "trial_start", "trial_count", "point", "seed")
_NOT_AVERAGED = ("done", "team_ranks")


def points(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Each result as a mean over a point's finished seeds, as `kuramem export --points` has it.

    A row has the point's keys, and:

    seeds, trials  how many are finished
    error          that of R, or of `critical` in a search, which `sampling.error` is a bound on:
                   the standard error over the seeds, with 1/trials added in quadrature
    capped         whether the point stopped at `sampling.max_seeds` with too large an error
    NAME, NAME_sem each result, and its standard error over the seeds

    Raises ResultFileError as `load` does.
    """
    with Results(path) as results:
        return find_points(results)


def find_points(results: Results) -> pd.DataFrame:
    """`points` of an open file."""
    tasks = results.tasks
    keys = [name for name in tasks if name not in (*results.labels, *_INDICES)]
    # Cases may give one point's seeds unlike trials, which makes no other point.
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
            and not name.endswith("_sem")
            and tasks[name].dtype.kind in "bif"
        ):
            values = tasks[name][tasks["done"]].astype(float).groupby(point)
            means |= {name: values.mean(), f"{name}_sem": values.sem()}
    scatter = means["R_sem"]
    if "critical" in means:
        scatter = scatter.where(means["critical"].isna(), means["critical_sem"])
    table["error"], table["capped"] = np.hypot(scatter, 1 / table["trials"]), False
    if "point" in tasks:
        stated = results.settings.groupby(point).first().loc[table.index]
        is_whole = tasks["done"].groupby(point).all()[table.index]
        table["capped"] = (
            is_whole
            & (table["seeds"] >= stated["sampling.max_seeds"].astype(int))
            & (table["error"] > stated["sampling.error"].astype(float))
        )
    return table.assign(**means).reset_index(drop=True)

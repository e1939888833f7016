"""Collapses the tasks of each seed's bisection into one row, as a search within trials has."""

from __future__ import annotations

import numpy as np
import pandas as pd

from kuramem import outcomes, sweep

# A file with a bisection has these columns, which place each step.
STORED = ("step", "probe", "bracket_from", "bracket_to")
# `collapse` adds these: the width of a last bracket, whether the seed ended at the lower (-1) or
# the upper (1) end of the range, and whether a step was retrieved by a network that holds nothing.
WIDTH, END, HOLLOW = "bracket_width", "bracket_end", "is_hollow"
COLUMNS = (*STORED, WIDTH, END, HOLLOW)


def is_step(tasks: pd.DataFrame) -> pd.Series:
    """Tells which rows belong to a bisection."""
    return tasks["bracket_to"].notna() if "bracket_to" in tasks else pd.Series(False, tasks.index)


def collapse(tasks: pd.DataFrame, settings: pd.DataFrame) -> pd.DataFrame:
    """Keeps only the latest step of each seed, with the keys that the study states.

    Such a row is `done` once the seed has its critical value, and its bracket is the whole range.
    """
    steps = tasks[is_step(tasks)]
    if steps.empty:
        return tasks
    seeds = [steps["point"], steps["seed"]]
    kept = tasks.drop(steps.index[steps.duplicated(["point", "seed"], keep="last")])
    kept = kept.assign(**{WIDTH: np.nan, END: 0, HOLLOW: False})
    is_idle = outcomes.is_idle(steps["energy"], settings["dynamics.cycles"][steps.index])
    is_idle &= ~sweep.is_function(settings, sweep.MODEL)[steps.index].to_numpy()  # It may ignore J.
    hollow = (is_idle & (steps["retrieved"] >= 0.5)).groupby(seeds).transform("any")
    ranges = steps[["bracket_from", "bracket_to"]].groupby(seeds).transform("first")
    keeps_count = steps.groupby("point")["P"].transform("nunique") == 1

    for key, last in kept[is_step(kept)].groupby(settings["search.key"]):
        rows, name = last.index, str(key)
        start, end = ranges["bracket_from"][rows], ranges["bracket_to"][rows]
        went_back = (last["critical"] - start).abs() < (last[name] - start).abs()
        at_start = went_back & (last["bracket_from"] == start)
        at_end = ~went_back & (last["bracket_to"] == end) & last["critical"].notna()
        kept.loc[rows, END] = (at_end.astype(int) - at_start) * np.where(end > start, 1, -1)
        kept.loc[rows, WIDTH] = _width(last, name, start, end, settings["search.steps"][rows])
        kept.loc[rows, HOLLOW] = hollow[rows]
        kept.loc[rows, "done"] = last["critical"].notna()
        kept.loc[rows, "bracket_from"], kept.loc[rows, "bracket_to"] = start, end
        kept.loc[rows, name] = end.astype(last[name].dtype)
        if name in ("N", "C", "P"):
            by_count = rows[keeps_count[rows] if name == "N" else np.full(len(rows), name == "P")]
            by_load = rows.difference(by_count)
            kept.loc[by_count, "C"] = (kept["P"] / kept["N"])[by_count]
            kept.loc[by_load, "P"] = _count(kept["C"] * kept["N"])[by_load]
    return kept


def _count(product: pd.Series) -> pd.Series:
    """Rounds C N to P. The program takes the product in decimal, so a half always rounds up."""
    return (product.round(9) + 0.5).astype(np.int64)


def _width(
    last: pd.DataFrame, key: str, start: pd.Series, end: pd.Series, steps: pd.Series
) -> pd.Series:
    """Returns km_bisection_width of src/study/bisection.c."""
    most = 2.0 ** steps.astype(float)
    if key == "C":
        count = (_count(end * last["N"]) - _count(start * last["N"])).abs()
        return count / last["N"] / np.minimum(count, most)
    span = (end - start).abs()
    return span / (np.minimum(span, most) if last[key].dtype.kind == "i" else most)

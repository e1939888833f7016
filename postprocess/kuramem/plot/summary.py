"""A study in words and numbers: what the report opens and closes with."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kuramem import _steps, critical, extrapolation, outcomes, sampling, sweep
from kuramem.plot import dots, labels, measures, phase, relevance
from kuramem.plot.studies import Studies

_OF_THE_LAST_RUN = ("R", "R_half", "retrieved", "transient")
_MOST_NAMED = 5
_SEARCH_LIMITS = "sampling.max_seeds or at the resolution of search.steps"


def design(studies: Studies) -> Iterator[str]:
    """Says for each file how much is finished, and what it varies."""
    for name, one in studies.by_file():
        tasks, run = one.tasks, studies.files[name].tasks
        swept = [
            f"{labels.key_text(key)} ({labels.listed(key, sweep.values(tasks, key))})"
            for key in sweep.dimensions(tasks)
            if tasks[key][one.searched() != key].nunique() > 1
        ]
        seeds, most = tasks["seed"].nunique(), "up to " * studies.files[name].is_sampled
        yield labels.sentences(
            f"{studies.files[name].path.name}: {run['done'].sum()} of {len(run)} tasks are "
            f"finished, with {run['trial_count'][run['done']].sum():,} trials.",
            f"The study varies {', '.join(swept)}." if swept else "",
            f"It has {most}{seeds} seeds." if seeds > 1 else "",
        )


def overlaps(studies: Studies) -> Iterator[str]:
    """The range of R, and of each of the user's measures."""
    plain = studies.tasks[(studies.searched() == "none") & studies.tasks["done"]]
    if plain.empty:
        return
    points = measures.over_seeds(plain)
    stated = _stated_errors(studies)[plain.index].groupby(
        sweep.group_numbers(plain, sweep.keys(plain))
    )
    points["error"] = stated.first().fillna(points["error"])
    yield f"The mean final overlap R {_extremes(points, 'R', '.3f')}."
    if len(points) == 1:
        yield f"{points['retrieved'].iloc[0]:.0%} of the trials are retrieved."
    else:
        good = (points["retrieved"] >= 0.5).sum()
        yield f"At least half of the trials are retrieved in {good} of {len(points)} settings."
    for name in studies.measures:
        if (means := measures.over_seeds(plain, name))[name].notna().any():
            yield f"The mean of {name} {_extremes(means, name, '.3g')}."


def edges(studies: Studies) -> Iterator[str]:
    """Gives the range of the edges along each key, and that of their limits."""
    keys = dots.tolerance_keys(studies) or phase.edge_keys(studies)
    tables = {key: found for key in keys if not (found := studies.edges(key)).empty}
    for key, setting in dots.own_settings(tables).items():
        yield from _edges(tables[key], setting)


def _edges(found: pd.DataFrame, setting: str) -> Iterator[str]:
    key = found["key"].iloc[0]
    subject = f"The critical {labels.key_text(key)}" + (setting and f" ({setting})")
    if found["critical"].notna().any():
        yield f"{subject}, at which half are retrieved, {_extremes(found, 'critical', '.3g')}."
    elif key not in critical.CUE_KEYS and found["censored"].notna().any():
        yield f"{subject} was not found: {'; '.join(found['status'].unique())}."
    if extrapolation.has_sizes(found):
        limits = extrapolation.extrapolate(found)
        if limits["critical"].notna().any():
            limits = limits[limits["critical"].notna()]
            yield f"At infinite N, it {_extremes(limits, 'critical', '.3g')}."


def _extremes(rows: pd.DataFrame, column: str, form: str) -> str:
    def at(index: int) -> str:
        row = rows.loc[index]
        setting = labels.describe({key: row[key] for key in sweep.dimensions(rows)}, rows)
        error = f" ± {row['error']:.1g}" if row["error"] >= 1e-4 else ""
        return f"{row[column]:{form}}{error}" + (setting and f" ({setting})")

    low, high = rows[column].idxmin(), rows[column].idxmax()
    return f"is {at(low)}" if low == high else f"runs from {at(low)} to {at(high)}"


def warnings(studies: Studies) -> Iterator[str]:
    tasks = studies.tasks
    finished, searched = tasks[tasks["done"]], studies.searched()[tasks["done"]] != "none"
    if finished.empty:
        unit = "seed's search" if _steps.is_step(tasks).any() else "task"
        yield f"No {unit} is finished yet, so there is nothing to draw."
    elif len(finished) < len(tasks):
        yield "The study is not finished. The figures show only its finished tasks."
    if (shards := max(one.attributes.get("shard_count", 1) for one in studies.files.values())) > 1:
        yield f"This is one of {shards} shards. Join them with kuramem merge to see the study."
    for results in (one for one in studies.files.values() if one.is_sampled):
        found = sampling.find_points(results)
        for _, point in found[found["capped"]].head(_MOST_NAMED).iterrows():
            name = labels.describe(
                {
                    key: point[key]
                    for key in map(studies.written, sweep.dimensions(results.by_seed))
                },
                found,
            )
            error = f"an error of {point['error']:.2g}"
            cause = "sampling.max_seeds" if pd.isna(point.get("critical")) else _SEARCH_LIMITS
            yield f"{name or 'The point'} stopped at {cause}, with {error}."
        if (more := found["capped"].sum() - _MOST_NAMED) > 0:
            yield f"So did {more} more points. kuramem export --points marks them as capped."
    if failures := int((~finished["converged"]).sum()):
        yield f"Learning did not converge in {failures} tasks. They are drawn like the others."
    if changing := int(outcomes.is_transient(finished).sum()):
        yield (
            f"R was still changing in {changing} of {len(finished)} finished tasks. To see where "
            "they settle, raise dynamics.cycles."
        )
    if untested := len(finished) - (finished["R_half"].count() if "R_half" in finished else 0):
        yield (
            f"An earlier release ran trials of {untested} tasks, and did not record whether R was "
            "still changing. They are never marked as transient."
        )
    if (is_step := _steps.is_step(finished)).any():
        yield (
            "Each seed has searched for its own critical value, in tasks that the table does not "
            "list. The table's other results are those of each seed's last step."
        )
    if (searched & ~is_step).any():
        yield (
            "A search has no R, as each trial's last run lies at its edge. The table's critical "
            "is a mean over trials. The figures' edge is their median, and is in a CSV file "
            "beside this report."
            + " The measures are those of the last runs."
            * bool(studies.measures)
        )
    if (studies.saves("states") & ~studies.saves("patterns")).any():
        yield "Retrieved pictures need their targets: save patterns as well as states."


def table(studies: Studies) -> pd.DataFrame:
    """The texts of a row for each setting, with each result averaged over the finished seeds."""
    tasks, keys = studies.tasks, sweep.keys(studies.tasks)
    setting = sweep.group_numbers(tasks, keys)
    first = tasks.groupby(setting)[keys].first()
    cells: dict[str, Any] = {}
    for key in keys:
        texts = first[key].map(partial(labels.exact_text, key))
        cells[key] = texts.where(relevance.acts(first, key) | sweep.may_lack(key), "")
    errors = _stated_errors(studies).groupby(setting).first()
    cells["error"] = errors.map(_error_text)
    cells["seeds"] = tasks["done"].groupby(setting).sum().map(str)
    plain = studies.searched() == "none"
    for name in studies.labels:
        if name == "done" or sweep.is_error(name, studies.labels):
            continue
        counted = tasks["done"] & (plain | (name not in _OF_THE_LAST_RUN))
        values = tasks[name][counted].dropna()
        if values.empty:
            continue
        seeds = values.groupby(setting)
        if values.dtype == bool:
            texts = seeds.agg(_count).astype(str)
        else:
            texts = (
                seeds.mean().map("{:.5g}".format) if values.dtype.kind in "if" else seeds.agg(_all)
            )
        cells[name] = texts.reindex(first.index, fill_value="")
        if f"{name}_sem" in tasks or name in ("time", "stability"):
            errors = measures.over_seeds(tasks, name)["error"].where(cells[name] != "")
            cells[f"± {name}"] = errors.map(_error_text)
    leading = [name for name in (*keys, "R", "critical", "error") if name in cells]
    return pd.DataFrame(cells)[list(dict.fromkeys([*leading, *cells]))]


def _stated_errors(studies: Studies) -> pd.Series:
    """Returns for each task the `error` of its point in `kuramem.points`."""
    errors = pd.Series(np.nan, studies.tasks.index)
    for name, one in studies.by_file():
        if one.tasks["done"].any():
            first = one.tasks.index[0]
            rows = one.tasks.index - (first - studies.locate(first)[1])
            errors[one.tasks.index] = sampling.stated_errors(studies.files[name])[rows].to_numpy()
    return errors


def _error_text(error: float) -> str:
    return "" if np.isnan(error) else f"{error:.2g}"


def _count(flags: pd.Series) -> str:
    return "yes" if flags.all() else f"{flags.sum()} of {len(flags)}" if flags.any() else "no"


def _all(words: pd.Series) -> str:
    return ", ".join(map(str, words.unique()))

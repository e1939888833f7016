"""Compares the values of one key seed by seed, so that the scatter which they share drops out."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Collection

import numpy as np
import pandas as pd

from kuramem import _steps, critical, experiment, outcomes, sampling, sweep
from kuramem._defaults import DEFAULTS
from kuramem._host.roles import FUNCTION_KEYS
from kuramem.results import Results
from kuramem.sweep import Value

SEARCHED = "search.key"
OUTPUTS = ("baseline", "of", "difference", "error", "seeds", "caveat")
TASKS = ("task", "baseline_task")  # Figures use these columns, which label a task of each side.

NO_SEED = "the two share no finished seed"
ONE_SEED = "the two share one seed, which gives no error"
CENSORED = "searches ended at an end of the bracket, so the true difference may be another"
UNAIDED = f"{critical.UNAIDED} in a network that holds nothing, so a side has no edge"
UNEQUAL_FIELDS = (
    "the fields differ by more than 10%, which may decide the result: set learning.field"
)

_FIELD_RATIO = 1.1
# These terms compete with J, so their effect depends on its strength.
_RIVALS = (
    "dynamics.temperature",
    "dynamics.frequency_spread",
    "dynamics.injection",
    "dynamics.second_harmonic",
)
_BASELINES = {
    "rule": "pseudoinverse",
    **{key: DEFAULTS[key] for key in (sweep.MODEL, sweep.CUE_SOURCE)},
    **dict.fromkeys(sweep.ZERO_MEANS, 0),
}
_ALWAYS_EQUAL = ("N", "C", "P", "sigma", "threshold", SEARCHED)


def compare(
    path: str | os.PathLike[str], key: str = "rule", baseline: Value | None = None
) -> pd.DataFrame:
    """The difference that each value of `key` makes against `baseline`, for each other setting.

    `key` is any key that varies in the study. The default baseline is the pseudoinverse,
    "kuramoto", "target", "exact" or "continuous" if the key has that value, and otherwise its
    first. A row has its keys, and:

    baseline    the value of `key` that it is compared with
    of          "R", or "critical" in a search
    difference  that result minus the baseline's, as a mean over `seeds`
    error       the standard error of the seeds' differences, widened by Student's t, so that
                difference ± 2 error is a 95% interval. NaN for a single seed
    seeds       how many are finished on both sides
    caveat      what to beware of, or ""

    The column `key` and all other settings follow, so that tables of several files may be joined.
    If only the baseline has a key, such as a parameter of its rule, a row has the baseline's value.

    Gives a RuntimeWarning if rules' fields differ enough to decide a result.
    Raises ValueError for a key or a baseline that the study lacks, and ResultFileError as `load`
    does.
    """
    with Results(path) as results:
        found = with_settings(results, find_differences(results, key, baseline))
    if count := sum(UNEQUAL_FIELDS in caveat for caveat in found["caveat"]):
        message = f"in {count} of {len(found)} comparisons {UNEQUAL_FIELDS}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return found


def _tasks(results: Results) -> pd.DataFrame:
    """Returns a row for each seed of each setting, labelled as one of its tasks in the file."""
    return results.by_seed.assign(**{SEARCHED: critical.searched_keys(results)})


def find_differences(
    results: Results, key: str, baseline: Value | None, seeds: Collection[int] | None = None
) -> pd.DataFrame:
    """Returns the keys and OUTPUTS of `compare` for an open file, with `transient` and TASKS."""
    tasks = _tasks(results)
    _check_key(results, tasks, key)
    settings = _settings(results, tasks, key)
    point = sweep.group_numbers(settings, list(settings))
    points = settings[~point.duplicated()]
    is_baseline = _is_baseline(results, points[key], baseline)
    acting = _acting(results, points)
    pairs = pd.concat(
        [
            _pairs(side, points[is_baseline], key, acting)
            for side in sweep.groups(points[~is_baseline], [key])
        ]
    ).sort_values(list(TASKS), ignore_index=True)

    measured = _measured(results, tasks).assign(point=point)
    measured = measured[measured["value"].notna()]
    if seeds is not None:
        measured = measured[measured["seed"].isin(seeds)]
    # Cases may repeat a task with fewer trials, which are among those of the longer one.
    measured = measured.sort_values("trial_count").drop_duplicates(["point", "seed"], keep="last")
    found = _over_seeds(measured, *(point[pairs[name]].to_numpy() for name in TASKS))

    own, other = (points.loc[pairs[name]].reset_index(drop=True) for name in TASKS)
    own_acts, other_acts = (acting.loc[pairs[name]].reset_index(drop=True) for name in TASKS)
    rest = [name for name in points if name not in _tied(points, key)]
    for name in rest:
        if (borrowed := other_acts[name] & ~own_acts[name]).any():
            own[name] = own[name].mask(borrowed, other[name])
    unequal = ((own != other) & own_acts & other_acts)[rest]
    table = own.assign(
        baseline=other[key],
        of=np.where(own[SEARCHED] == "none", "R", "critical"),
        **found[["difference", "error", "seeds"]],
        caveat=_caveats(found, unequal, key),
        key=key,
        transient=found["transient"],
        **pairs,
    )
    return without_idle_keys(table)


def with_settings(results: Results, found: pd.DataFrame) -> pd.DataFrame:
    """Turns a table of `find_differences` into that of `compare`."""
    table = found.drop(columns=["transient", *TASKS])
    if table.empty:
        return table
    rows = pd.Index(found["task"])
    stated = experiment.settings(results, rows.unique()).loc[rows].set_axis(table.index, axis=0)
    stated["threshold"] = results.settings["threshold"][rows].to_numpy()
    searched = set(table.get(SEARCHED, ()))
    return table.join(stated[[name for name in stated if name not in (*table, *searched)]])


def without_idle_keys(table: pd.DataFrame) -> pd.DataFrame:
    """Drops a key that every row searches, and the columns of a search that tell nothing."""
    searched = set(table.get(SEARCHED, ()))
    idle = [
        name
        for one in searched - {"none"}
        for name in _tied(table, one)
        if name in table and table[name].isna().all()
    ]
    if searched <= {"none"}:
        idle.append(SEARCHED)
    if critical.BRACKET in table and table[critical.BRACKET].nunique() <= 1:
        idle.append(critical.BRACKET)
    return table.drop(columns=idle, errors="ignore")


def _keys(tasks: pd.DataFrame) -> list[str]:
    return [key for key in sweep.keys(tasks) if not key.startswith("sampling.")]


def _check_key(results: Results, tasks: pd.DataFrame, key: str) -> None:
    usable = [one for one in _keys(tasks) if tasks[one].nunique(dropna=False) > 1]
    usable = [one for one in usable if one != SEARCHED]
    if key not in usable:
        reason = "seeds are what pairs the tasks" if key == "seed" else "it is no key that varies"
        raise ValueError(
            f"cannot compare the values of '{key}' in {results.path}: {reason}. "
            f"The keys that can be compared: {', '.join(usable) or 'none'}"
        )


def _is_baseline(results: Results, column: pd.Series, baseline: Value | None) -> pd.Series:
    """Tells which points have the baseline, which may be given as a study or a table has it."""
    key, values = str(column.name), list(column.unique())
    word = sweep.ZERO_MEANS.get(key)
    if baseline is None:
        usual = _BASELINES.get(key)
        baseline = usual if usual in values else values[0]
    wanted = 0 if baseline == word else baseline
    if wanted in values:
        return column == wanted
    texts = column.astype(object).map(experiment.text)
    if not (matches := texts == experiment.text(wanted)).any():
        names = (word if word and one == "0" else one or '"" (unset)' for one in texts.unique())
        raise ValueError(
            f"no task of {results.path} has the baseline {key} = {baseline!r}. "
            f"Its values: {', '.join(names)}"
        )
    return matches


def _tied(points: pd.DataFrame, key: str) -> list[str]:
    """Returns a key and those that change with it. A picture's size is another name for N."""
    return sweep.tied_to(points, "N" if key == "patterns.size" else key)


def _stated(results: Results, tasks: pd.DataFrame, key: str) -> pd.Series:
    """Returns each task's value of a number, be it swept or not. An absent one has its default."""
    values = tasks[key] if key in tasks else results.settings.get(key, math.nan)
    return pd.Series(values, tasks.index).astype(float).fillna(DEFAULTS.get(key, 0))


def _bracket_ends(results: Results, tasks: pd.DataFrame) -> pd.Series:
    """Returns the study's value of each task's searched key, and NaN without a search."""
    ends = pd.Series(math.nan, tasks.index)
    for key in set(tasks[SEARCHED]) - {"none"}:
        ends = ends.mask(tasks[SEARCHED] == key, _stated(results, tasks, key))
    return ends


def _settings(results: Results, tasks: pd.DataFrame, key: str) -> pd.DataFrame:
    """Returns the tasks' keys. A searched key is NaN, since its value only ends the bracket."""
    settings = tasks[_keys(tasks)].assign(**{critical.BRACKET: _bracket_ends(results, tasks)})
    for searched in set(tasks[SEARCHED]) - {"none"}:
        if key not in (tied := _tied(tasks, searched)):
            for name in set(tied) & set(settings):
                settings[name] = settings[name].mask(tasks[SEARCHED] == searched)
    return settings


def _acting(results: Results, points: pd.DataFrame) -> pd.DataFrame:
    """Tells for each point whether each of its keys is set and has an effect."""
    acting = pd.DataFrame({name: sweep.is_set(points[name]) for name in points})
    if conditional := [name for name in points if name in experiment.ONLY_FOR]:
        stated = experiment.settings(results, points.index)
        for name in conditional:
            acting[name] &= stated[name].notna() if name in stated else False
    return acting


def _pairs(side: pd.DataFrame, base: pd.DataFrame, key: str, acting: pd.DataFrame) -> pd.DataFrame:
    """Matches the points of one value of `key` with the baseline's, and returns their labels."""
    both = pd.concat([side, base])
    codes = pd.DataFrame({name: pd.factorize(both[name])[0] for name in both}, both.index)
    ours, theirs = codes.loc[side.index], codes.loc[base.index]
    equal = list(_ALWAYS_EQUAL)
    if not sweep.is_set(both[key]).all():  # A rule that lacks a parameter is no value of it.
        equal += FUNCTION_KEYS

    def follows(name: str) -> bool:
        if any(
            one[name].nunique() == 1 and not acting[name][one.index].any() for one in (ours, theirs)
        ):
            return True
        return theirs[name].nunique() == 1 and not ours[name].isin(theirs[name]).any()

    tied = _tied(both, key)
    on = [name for name in codes if name not in tied and (name in equal or not follows(name))]
    # How a result was computed, as in which bracket, matters only if it tells points apart.
    plain = [name for name in on if name in equal or not name.startswith(experiment.METHODS)]
    methods = [name for name in on if name not in plain]
    free = [name for name in codes if name not in methods]
    if not (ours.duplicated(free).any() or theirs.duplicated(free).any()):
        on = plain
    left, right = (
        one[on].assign(**{name: one.index}) for one, name in zip((ours, theirs), TASKS, strict=True)
    )
    return left.merge(right, on=on)[list(TASKS)]


def _measured(results: Results, tasks: pd.DataFrame) -> pd.DataFrame:
    """Returns each task's result as `value`, which is NaN until it is done, and its doubts."""
    searched, transient = tasks[SEARCHED] != "none", outcomes.is_transient(tasks)
    rivals = pd.concat([_stated(results, tasks, key) != 0 for key in _RIVALS], axis=1)
    has_model = sweep.is_function(results.settings, sweep.MODEL)[tasks.index]  # Any term may rival.
    return tasks[["seed", "trial_count"]].assign(
        value=tasks["R"].mask(searched, tasks.get("critical", math.nan)).where(tasks["done"]),
        field=tasks.get("field", math.nan),
        width=tasks.get(_steps.WIDTH, math.nan),
        stated_field=_stated(results, tasks, "learning.field"),
        unaided=tasks.get(_steps.HOLLOW, False),
        transient=transient,
        feels_field=searched | transient | rivals.any(axis=1) | has_model,
        censored=_is_censored(results, tasks[searched & tasks["done"]]).reindex(
            tasks.index, fill_value=False
        ),
    )


def _is_censored(results: Results, searches: pd.DataFrame) -> pd.Series:
    """Tells whether any trial of each finished search ended in the first or the last bracket."""
    if searches.empty:
        return pd.Series(False, searches.index)
    extremes = np.repeat(searches[["critical"]].to_numpy(), 2, axis=1)
    (by_trial,) = np.nonzero(searches[SEARCHED].isin(critical.CUE_KEYS).to_numpy())
    if len(by_trial):
        for places, values in results.per_trial_blocks(searches.index[by_trial], "critical"):
            extremes[by_trial[places]] = np.c_[values.min(axis=(1, 2)), values.max(axis=(1, 2))]
    start = _stated(results, searches, "search.from")
    span = _bracket_ends(results, searches) - start
    shares = pd.DataFrame(extremes, searches.index).sub(start, axis=0).div(span, axis=0)
    width = 0.5 ** _stated(results, searches, "search.steps")
    is_at_end = (shares.min(axis=1) <= width) | (shares.max(axis=1) > 1 - width)
    return is_at_end.mask(_steps.is_step(searches), searches.get(_steps.END, 0) != 0).astype(bool)


def _over_seeds(
    measured: pd.DataFrame, own: Collection[int], other: Collection[int]
) -> pd.DataFrame:
    """Returns the statistics of each pair of points over the seeds that both have."""
    pairs = pd.DataFrame({"point": own, "point_0": other}).rename_axis("pair")
    both = pairs.reset_index().merge(measured, on="point")
    both = both.merge(
        measured.add_suffix("_0").rename(columns={"seed_0": "seed"}), on=["point_0", "seed"]
    ).sort_values(["pair", "seed"])
    differences = (both["value"] - both["value_0"]).groupby(both["pair"])
    found = pd.DataFrame({"difference": differences.mean()}, pairs.index)
    found["seeds"] = differences.size().reindex(pairs.index, fill_value=0)
    found["error"] = differences.sem() * sampling.student_factor(found["seeds"] - 1)
    # If all seeds of a side end in one bracket, nothing tells where in it the edge lies.
    for side in ("", "_0"):
        by_pair = both.groupby("pair")
        hidden = by_pair[f"width{side}"].max().where(by_pair[f"value{side}"].nunique() == 1) / 2
        found["error"] = found["error"].clip(lower=hidden.reindex(pairs.index).fillna(0))
    for name in ("transient", "feels_field", "censored", "unaided"):
        found[name] = pairs.index.isin(both["pair"][both[name] | both[f"{name}_0"]])
    # If both sides are rescaled alike, their fields differ only through flaws, such as few bits.
    is_rescaled = (both["stated_field"] > 0) & (both["stated_field"] == both["stated_field_0"])
    fields = both[~is_rescaled].groupby("pair")[["field", "field_0"]].mean().reindex(pairs.index)
    gap = (fields["field"] - fields["field_0"]).abs()
    found["unequal_fields"] = gap > (_FIELD_RATIO - 1) * fields.abs().min(axis=1)
    return found.reset_index(drop=True)


def _caveats(found: pd.DataFrame, unequal: pd.DataFrame, key: str) -> list[str]:
    """Returns each row's caveats. `unequal` tells in which other keys its two sides differ."""
    sets_field = key == "rule" or sweep.is_parameter(key)
    applies = pd.DataFrame(
        {
            NO_SEED: found["seeds"] == 0,
            ONE_SEED: found["seeds"] == 1,
            CENSORED: found["censored"],
            UNAIDED: found["unaided"],
            UNEQUAL_FIELDS: found["unequal_fields"] & found["feels_field"] & sets_field,
            **{
                f"the two also differ in {name}": unequal[name]
                for name in unequal
                if not name.startswith(experiment.METHODS)
            },
        }
    )
    texts = applies.columns.to_numpy()
    return ["; ".join(texts[row]) for row in applies.to_numpy(bool)]

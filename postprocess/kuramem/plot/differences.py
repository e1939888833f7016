"""Figures of the differences that `kuramem.compare` finds."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import extrapolation, pairing, sweep
from kuramem.crossing import FOUND
from kuramem.pairing import SEARCHED, TASKS
from kuramem.plot import (
    canvas,
    curves,
    labels,
    looks,
    phase,
    relevance,
    scales,
    series,
    style,
    transients,
)
from kuramem.plot.canvas import Target
from kuramem.plot.series import Layout
from kuramem.plot.studies import Sources, Studies, Where, comparable, to_draw
from kuramem.sweep import FILE, Value

STEM = "comparison"
LIMITS = "comparison-limits"

_ABSENT = "no shared seed"
_MOST_SIZE_PANELS = 6
_MOST_QUOTED = 6  # A caption quotes no more limits than this.


def comparison(
    results: Sources,
    key: str = "rule",
    baseline: Value | None = None,
    *,
    x: str | None = None,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The difference of each value of `key` from `baseline`, as `kuramem.compare` finds it.

    x  the key along the axis. By default σ, or else the key with the most values. Along "N",
       three sizes or more get the fit and the limit of `kuramem.extrapolate`

    `where` chooses among the rows of that table, so it need not keep the baseline. Of a study with
    and without searches, the first kind is drawn, unless `where` names a "search.key".
    `kuramem.plot` describes the other arguments.
    """
    of_rows = dict(where or {})
    of_tasks = {"seed": of_rows.pop("seed")} if "seed" in of_rows else {}
    with to_draw(results, of_tasks, footer, key, x) as studies:
        found = find(studies, key, baseline)
        if found.empty:
            raise ValueError(f"nothing to draw: no two tasks differ only in '{key}'")
        return draw(studies, found, x, where=of_rows, ax=ax)


def find(studies: Studies, key: str, baseline: Value | None) -> pd.DataFrame:
    """Compares within each file that has the baseline and another value of `key`."""
    tables, errors, start = [], [], 0
    for name, results in studies.files.items():
        seeds = studies.tasks["seed"][studies.names(studies.tasks) == name].unique()
        try:
            table = pairing.find_differences(results, key, baseline, seeds)
        except ValueError as error:
            errors.append(error)
        else:
            table[list(TASKS)] += start
            if len(table):
                baseline = table["baseline"].iloc[0]  # All files must share the default.
                tables.append(_with_joint_keys(studies, table))
        start += len(results.tasks)
    if len(errors) == len(studies.files):
        raise errors[0]
    if not tables:
        return pd.DataFrame()
    found = pd.concat(tables, ignore_index=True)
    if SEARCHED in found:
        found[SEARCHED] = found[SEARCHED].fillna("none")
    return found


def _with_joint_keys(studies: Studies, table: pd.DataFrame) -> pd.DataFrame:
    """Adds the file's name, and the keys that only other files sweep."""
    tasks = studies.everything
    own = studies.locate(table["task"].iloc[0])[0].tasks
    searched = set(table.get(SEARCHED, ()))
    lacking = [key for key in sweep.keys(tasks) if key not in (*own, *searched, SEARCHED)]
    return table.assign(**{key: tasks[key][table["task"]].to_numpy() for key in lacking})


def of_rules(studies: Studies) -> pd.DataFrame:
    """Returns the comparison for a report, which is empty unless two rules share two seeds."""
    rules = [list(one.tasks["rule"].unique()) for one in studies.files.values()]
    several = [rule for some in rules if len(some) > 1 for rule in some]
    if not several or studies.tasks["seed"].nunique() < 2:
        return pd.DataFrame()
    found = find(studies, "rule", "pseudoinverse" if "pseudoinverse" in several else several[0])
    return found if len(found) and found["seeds"].max() > 1 else pd.DataFrame()


def tables(studies: Studies, found: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Returns the tables that a report writes of a comparison, by name."""
    parts = []
    for part in sweep.groups(found, [FILE] if FILE in found else []):
        results, row = studies.locate(first := part["task"].iloc[0])
        parts.append(pairing.with_settings(results, part.assign(task=part["task"] - first + row)))
    whole = pd.concat(parts, ignore_index=True)
    sized = [whole.loc[kind.index] for kind in kinds(found) if has_limits(kind)]
    return {STEM: whole} | ({LIMITS: extrapolation.extrapolate(pd.concat(sized))} if sized else {})


def kinds(found: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yields the differences in R and in each searched key apart, as figures take them."""
    for part in sweep.groups(found, [SEARCHED] if SEARCHED in found else []):
        rows = pairing.without_idle_keys(part)
        whole = {key: rows[key].astype(int) for key in ("N", "P") if key in rows}
        lacking = {key: comparable(rows[key]) for key in rows if sweep.may_lack(key)}
        yield rows.assign(**whole, **lacking)


def searched_key(rows: pd.DataFrame) -> str:
    """Returns the key whose critical values one of the `kinds` compares, or "" if it is of R."""
    return str(rows[SEARCHED].iloc[0]) if SEARCHED in rows else ""


def has_limits(rows: pd.DataFrame) -> bool:
    """Tells whether a setting of one of the `kinds` has enough sizes for a fit."""
    if {rows["key"].iloc[0], searched_key(rows)} & {"N", "patterns.size"}:
        return False
    if searched_key(rows) == "P" or rows["N"].nunique() < extrapolation.MIN_SIZES:
        return False
    fits = extrapolation.fits(rows.drop(columns=list(TASKS)))
    return any(points["N"].nunique() >= extrapolation.MIN_SIZES for points, _ in fits)


def best_axis(rows: pd.DataFrame) -> str:
    """Returns the key that makes the best axis. The compared key serves if no number varies."""
    key = rows["key"].iloc[0]
    others = series.by_resolution(rows, sweep.other_dimensions(rows, key))
    numbers = [one for one in others if series.is_ordered(rows, one)]
    return str([*numbers, *filter(sweep.may_lack, others), key][0])


def lay_out(rows: pd.DataFrame, x: str) -> Layout:
    key = rows["key"].iloc[0]
    layout = curves.lay_out(rows, x, key if key != x and rows[key].nunique() > 1 else None)
    if layout.panel in ("N", "patterns.size") and layout.split:  # One size says less than one load.
        return replace(layout, panel=layout.split[0], split=[layout.panel, *layout.split[1:]])
    return layout


def draw(
    studies: Studies,
    found: pd.DataFrame,
    x: str | None,
    *,
    where: Where | None = None,
    ax: Target = None,
) -> Figure:
    """Draws a table of `find`, or one of its `kinds`."""
    keys = {key: comparable(found[key]) for key in found if sweep.may_lack(key)}
    found = found.assign(**keys)
    everything = next(kinds(replace(studies, tasks=found).where(where).tasks))
    if "C" not in studies.tasks:
        everything = everything.drop(columns="C", errors="ignore")
    series.check_keys(everything, x)
    x = x or best_axis(everything)
    if not canvas.is_divided(ax):
        everything = relevance.along(everything, x)
    layout = lay_out(everything, x)
    rows, fewer = layout.fit(everything, everything["seeds"] > 0)
    fitted = x == "N" and has_limits(rows)
    if fitted:
        rows, fewer_panels = series.thin(rows, layout.panel, _MOST_SIZE_PANELS)
        fewer = fewer_panels or fewer
    sheet, panels = series.panels(ax, rows, layout, share=not fitted)
    lines, limits = looks.Curves(sheet, studies, rows, layout, x), []
    joins = {"linestyle": "none"} if fitted else series.joins(rows, x)
    for axes, panel in panels:
        axes.axhline(0, color=style.ink(0.6), linewidth=0.5, zorder=1, gid="zero")
        if fitted:
            limits += _draw_fits(axes, rows, lines.of(panel))
        else:
            place = scales.fitting(axes, rows, x)
            for curve, look in lines.of(panel):
                series.draw_curve(axes, series.placed(curve, x, place), "difference", look, joins)
        if panel["difference"].isna().all():
            canvas.say(axes, _ABSENT)
    sheet.label(labels.axis_text(x), _axis_text(rows))
    lines.explain(x, "difference", _ABSENT, joins)
    if fitted:
        sheet.explain(f"fit: {phase.FORM}", {"color": style.ink(0.6), "linewidth": 0.8})
    shown = replace(studies, tasks=studies.everything.loc[sorted({*rows[list(TASKS)].stack()})])
    return series.finish(
        sheet,
        studies,
        rows,
        *_meaning(studies, rows),
        phase.FIT if fitted else "",
        *(limits if len(limits) <= _MOST_QUOTED else []),
        transients.explain(sheet, rows, "on either side, "),
        series.levels(rows, x),
        series.unlabelled(rows, x, layout),
        fewer,
        shown=shown,
    )


def _draw_fits(
    ax: Axes, rows: pd.DataFrame, drawn: list[tuple[pd.DataFrame, style.Look]]
) -> list[str]:
    """Draws one panel's curves against N, and returns a sentence on each limit."""
    infinity, step = phase.size_axis(ax, sweep.values(rows, "N"))
    named = [key for key in sweep.other_dimensions(rows, "N") if not key.startswith("search.")]
    texts = []
    for i, (curve, look) in enumerate(drawn):
        beside = infinity * step ** ((2 * i + 1) / len(drawn) - 1)
        for points, _ in extrapolation.fits(curve.drop(columns=list(TASKS))):
            (limit,) = extrapolation.extrapolate(points).to_dict("records")
            phase.draw_fit(ax, points, limit, look, beside, "difference")
            if limit["status"] == FOUND:
                setting = labels.describe(sweep.constants(points, named), rows)
                texts.append(phase.outcome(setting, limit, "difference"))
    return texts


def _baseline_text(rows: pd.DataFrame) -> str:
    key, baseline = rows["key"].iloc[0], rows["baseline"].iloc[0]
    if pd.isna(baseline) or baseline == "":
        return f"{labels.key_text(key)} unset"
    return labels.describe({key: baseline})


def _axis_text(rows: pd.DataFrame) -> str:
    key = searched_key(rows)
    name = f"Gain in critical {labels.key_text(key)}" if key else "Gain in $R$"
    return f"{name}\n{labels.wrap(f'over {_baseline_text(rows)}', 22)}"


def _meaning(studies: Studies, rows: pd.DataFrame) -> Iterator[str]:
    key, seeds = searched_key(rows), rows["seeds"][rows["seeds"] > 0]
    result = f"the mean critical {labels.key_text(key)}" if key else "the mean final overlap R"
    yield f"A point is {result}, minus that of the baseline ({_baseline_text(rows)})."
    if len(seeds):
        counts = " to ".join(map(str, sorted({seeds.min(), seeds.max()})))
        yield f"The difference is taken seed by seed, over the {counts} seeds that both have."
        yield labels.Definition(
            "A band or bar around a difference is ± the column error of kuramem.compare: one "
            "standard error, widened by Student's t. Two of them are a 95% interval."
        )
    own = studies.everything.loc[rows["task"]]
    for name in filter(sweep.is_parameter, rows):
        if (sweep.is_set(rows[name]).to_numpy() & ~sweep.is_set(own[name]).to_numpy()).any():
            yield f"For a side that lacks it, {labels.key_text(name)} is the baseline's."
    caveats = rows["caveat"].str.split("; ").explode()
    for caveat, count in caveats[caveats != ""].value_counts().items():
        yield f"At {count} of {len(rows)} points, {caveat}."

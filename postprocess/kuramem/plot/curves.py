"""Line figures: R or another result against a swept key."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from kuramem import outcomes, sweep
from kuramem.critical import CUE_KEYS
from kuramem.plot import (
    canvas,
    conditions,
    contrast,
    labels,
    looks,
    measures,
    relevance,
    scales,
    series,
    style,
    transients,
)
from kuramem.plot.canvas import Target
from kuramem.plot.labels import Definition
from kuramem.plot.series import MAX_CURVES, Layout
from kuramem.plot.studies import Sources, Studies, Where, to_draw
from kuramem.sampling import STATED_ERROR

LEAST_ERROR = 1e-7  # About the rounding of single precision.
AT_THE_FLOOR = "Values of 1 − R under 10⁻⁷ are drawn at 10⁻⁷."
R = Definition("R is the mean overlap of a trial's last state with its pattern, and 1 is perfect.")
_CUE = Definition(
    "The thin dotted line is the cue itself: what a network that did nothing would end with."
)
_ABSENT = "not finished"
_NAMED = ("R", "retrieved", "time", "stability")  # The file's own label serves for the others.
_MEASURES = {
    "time": "The time is the median over the trials that reach the threshold, in the seeds that "
    "have any. A point is left out if none does, or if most cues start there.",
    "stability": "The stability is the slowest rate at which a disturbance of a trial's last "
    "state decays, as a mean over the trials. The state attracts if it is positive.",
}
_CUE_LOOK: style.Look = {"linestyle": ":", "linewidth": 0.9, "zorder": 1.5}


def r_curves(
    results: Sources,
    x: str | None = None,
    *,
    by: str | None = None,
    y: str = "R",
    log: bool = False,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """R against a swept key, as the mean over seeds, in a band of one standard error.

    x    the key along the axis. By default σ, or else the key with the most values
    by   the key that has a curve for each value. By default the curves are what the study
         compares, such as its rules, or else σ, or else the first other swept key. Further keys
         give the panels
    y    another result in place of R, such as "retrieved", "time" or "stability"
    log  draws 1 − R on a logarithmic axis, which tells curves near R = 1 apart

    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer, x, by) as studies:
        _check_result(studies, y)
        if log and y != "R":
            raise ValueError(f"log draws 1 − R, and cannot draw '{y}'")
        studies = studies.measuring(y)
        points = measures.over_seeds(studies.tasks, y)
        series.check_keys(points, x, by)
        x = x or [*series.by_resolution(points, sweep.other_dimensions(points)), "sigma"][0]
        if canvas.is_divided(ax):
            layout = lay_out(points, x, by)
        elif by:
            layout = lay_out(points, x, by).with_owner(points)
        else:
            points = relevance.along(points, x)
            layout = contrast.lay_out(points, x, lay_out(points, x))
        return _draw(studies, points, x, layout, y, log, ax)


def height(overlap: Any, log: bool) -> Any:  # noqa: ANN401
    """What is drawn for overlaps: themselves, or on a logarithmic scale their distance from 1."""
    return np.maximum(1 - overlap, LEAST_ERROR) if log else overlap


def _check_result(studies: Studies, column: str) -> None:
    numeric = studies.tasks[list(studies.labels)].select_dtypes("number")
    if column not in numeric:
        raise ValueError(
            f"there is no result '{column}' to draw. The file has {', '.join(numeric)}"
        )


def lay_out(points: pd.DataFrame, x: str, by: str | None = None) -> Layout:
    others = sweep.other_dimensions(points, x, *filter(None, [by]))
    first = sweep.owners(points, sweep.partial(points, [x])) or ["sigma"]
    keys = [*filter(None, [by]), *sorted(others, key=lambda key: key not in first)]
    return Layout.of(points, keys[:1], keys[1:])


def _draw(
    studies: Studies, points: pd.DataFrame, x: str, layout: Layout, y: str, log: bool, to: Target
) -> Figure:
    rows, fewer = layout.fit(points, points["seeds"] > 0, MAX_CURVES)
    if log:
        rows = rows.assign(R=height(rows["R"], log=True))
    if y == "time":  # For a logarithmic axis.
        rows = rows.assign(time=rows["time"].where(rows["time"] > 0))
    absent = f"no {y}" if rows["seeds"].all() else _ABSENT
    sheet, panels = series.panels(to, rows, layout)
    curves = looks.Curves(sheet, studies, rows, layout, x)
    joins = series.joins(rows, x)
    is_known = ~studies.is_function(rows, sweep.CUE_SOURCE)  # No formula gives a function's cues.
    with_cue = y == "R" and x in CUE_KEYS and rows[x].nunique() > 1 and is_known.any()
    for ax, panel in panels:
        place = scales.fitting(ax, rows, x)
        alike = with_cue and len(_cues(studies, panel, x).drop_duplicates()) == 1
        alike &= is_known[panel.index].all()
        for curve, look in curves.of(panel):
            series.draw_curve(ax, series.placed(curve, x, place), y, look, joins)
            if with_cue and len(known := curve[is_known[curve.index]]):
                colour = style.ink(0.6) if alike else look["color"]
                _draw_cue(ax, _cues(studies, known, x), known[x], place, colour, log)
        if panel[y].isna().all():
            canvas.say(ax, absent)
        if log:
            ax.set(yscale="log", ylim=(np.fmin(rows["R"].min(), 0.1) / 2, 1.5))
        elif y in ("R", "retrieved"):
            ax.set_ylim(*style.OVERLAP_LIMITS)
        elif y == "time" and rows[y].notna().any():
            scales.logarithmic_height(ax, rows[y])
        elif y == "stability":
            ax.axhline(0, color=style.ink(0.6), linewidth=0.5, zorder=1)
    name = labels.axis_text("1-R" if log else y)
    sheet.label(
        labels.axis_text(x),
        name if y in _NAMED or y in studies.measures else labels.result_text(studies.labels[y]),
    )
    curves.explain(x, y, absent, joins)
    if with_cue:
        sheet.explain("cue", _CUE_LOOK | {"color": style.ink(0.6)})
    return series.finish(
        sheet,
        studies,
        rows,
        _meaning(studies, y),
        conditions.last_run(studies.behind(rows)) if sweep.is_measure(y) else "",
        *errors(rows, y),
        AT_THE_FLOOR if log and rows["R"].min() <= LEAST_ERROR else "",
        _CUE if with_cue else "",
        "The cue is drawn only for the cue source target."
        if with_cue and not is_known.all()
        else "",
        transients.explain(sheet, rows),
        series.levels(rows, x),
        series.unlabelled(rows, x, layout),
        series.unfinished(rows),
        fewer,
    )


def _meaning(studies: Studies, y: str) -> str:
    if y == "R":
        return R
    # Two files may have measures of one name from different modules.
    meanings = dict.fromkeys(one.labels[y] for one in studies.files.values() if y in one.labels)
    if y in _MEASURES:
        return Definition(_MEASURES[y])
    return f"The curves show {y}: {', or '.join(meanings)}."


def errors(rows: pd.DataFrame, column: str) -> list[str]:
    """Says what the points are means of, and which error their bands are."""
    seeds = rows["seeds"][rows["seeds"] > 0]
    if seeds.empty:
        return []
    counts = " to ".join(map(str, sorted({seeds.min(), seeds.max()})))
    mean = f"A point is the mean over {counts} seeds." if seeds.max() > 1 else ""
    name = "the retrieved fraction" if column == "retrieved" else column
    band = f"A band or bar around {name} is ±"
    if STATED_ERROR in rows and rows[STATED_ERROR].notna().any():
        stated = (
            f"{band} the column error of kuramem.points, which is the error to publish. It allows "
            "for few seeds, and for failures that none has shown yet."
        )
        return [mean, Definition(stated)]
    of_trials = rows["error"][rows["seeds"] == 1].notna().any()
    if seeds.max() == 1:
        text = (
            f"{band} one standard error over the trials of one seed ({column}_sem). It leaves out "
            "the scatter between networks, so run several seeds for an error to publish."
        )
        return [Definition(text)] * bool(of_trials)
    text = f"{band} one standard error over the seeds"
    text += ", or over the trials where there is one seed." if of_trials else "."
    if column == "R":
        text += " The error to publish is wider: it is the column error of kuramem.points."
    return [mean, Definition(text)]


def _cues(studies: Studies, rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Each row's keys of the cue, but for the one along the axis."""
    return pd.DataFrame({key: studies.stated(rows, key) for key in CUE_KEYS if key != x})


def _draw_cue(
    ax: Axes, cues: pd.DataFrame, x: pd.Series, place: scales.Placement, colour: object, log: bool
) -> None:
    """What R would be if the network did nothing."""
    lines = []
    for part in sweep.groups(cues, list(cues)):
        swept = x[part.index]
        fine = pd.Series(np.union1d(swept, np.linspace(swept.min(), swept.max(), 100)))
        keys = pd.DataFrame({x.name: fine, **part.iloc[0]})[list(CUE_KEYS)]
        overlap = pd.Series([outcomes.cue_overlap(*one) for one in keys.to_numpy()])
        lines.append(pd.concat([place(fine), height(overlap, log)], axis=1).dropna().to_numpy())
    ax.add_collection(LineCollection(lines, color=colour, gid="cue", **_CUE_LOOK))

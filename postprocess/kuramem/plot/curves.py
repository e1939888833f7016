"""Line figures: R or another result against a swept key."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from kuramem import outcomes, sweep
from kuramem.critical import CUE_KEYS
from kuramem.plot import canvas, conditions, labels, measures, scales, series, style, transients
from kuramem.plot.canvas import Target
from kuramem.plot.series import MAX_CURVES, Layout
from kuramem.plot.studies import Sources, Studies, Where, opened
from kuramem.sampling import STATED_ERROR

LEAST_ERROR = 1e-7  # About the rounding of single precision.
AT_THE_FLOOR = "Values of 1 − R under 10⁻⁷ are drawn at 10⁻⁷."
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
) -> Figure:
    """R against a swept key, as the mean over seeds, in a band of one standard error.

    x    the key along the axis. By default σ, or else the key with the most values
    by   the key that has a curve for each value. By default σ, or else the first other swept key.
         A further key gives the panels
    y    another result in place of R, such as "retrieved", "time" or "stability"
    log  draws 1 − R on a logarithmic axis, which tells curves near R = 1 apart

    `kuramem.plot` describes `results`, `where` and `ax`.
    """
    with opened(results, where) as studies:
        _check_result(studies, y)
        if log and y != "R":
            raise ValueError(f"log draws 1 − R, and cannot draw '{y}'")
        studies = studies.measuring(y)
        points = measures.over_seeds(studies.tasks, y)
        series.check_keys(points, x, by)
        x = x or [*series.by_resolution(points, sweep.other_dimensions(points)), "sigma"][0]
        return _draw(studies, points, x, lay_out(points, x, by), y, log, ax)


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
    sheet, panels = series.panels(to, rows, layout.panel)
    curves = series.Curves(sheet, studies, rows, layout.curves, x)
    joins = series.joins(rows, x)
    is_known = ~studies.is_function(rows, sweep.CUE_SOURCE)  # No formula gives a function's cues.
    with_cue = y == "R" and x in CUE_KEYS and rows[x].nunique() > 1 and is_known.any()
    for ax, panel in panels:
        place = scales.fitting(ax, rows, x)
        alike = with_cue and len(_cues(studies, panel, x).drop_duplicates()) == 1
        alike &= is_known[panel.index].all()
        for curve, look in curves.of(panel):
            series.draw_curve(ax, curve.assign(x=place(curve[x])), y, look, joins)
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
        _errors(rows, y),
        AT_THE_FLOOR if log and rows["R"].min() <= LEAST_ERROR else "",
        "The thin dotted line is the cue itself: what a network that did nothing would end with."
        if with_cue
        else "",
        "It is drawn only for the cue source target." if with_cue and not is_known.all() else "",
        transients.explain(sheet, rows),
        series.levels(rows, x),
        series.unlabelled(rows, x, layout),
        series.unfinished(rows),
        fewer,
    )


def _meaning(studies: Studies, y: str) -> str:
    if y == "R":
        return "R is the mean overlap of a trial's last state with its pattern, and 1 is perfect."
    # Two files may have measures of one name from different modules.
    meanings = dict.fromkeys(one.labels[y] for one in studies.files.values() if y in one.labels)
    return _MEASURES.get(y, f"The curves show {y}: {', or '.join(meanings)}.")


def _errors(rows: pd.DataFrame, column: str) -> str:
    """Says what the points are means of, and what their bands are."""
    seeds = rows["seeds"][rows["seeds"] > 0]
    bands = "Bands, or bars, are ± one standard error over"
    trials = f"the trials ({column}_sem)" if rows["error"][rows["seeds"] == 1].notna().any() else ""
    if not seeds.empty and STATED_ERROR in rows and rows[STATED_ERROR].notna().any():
        counts = " to ".join(map(str, sorted({seeds.min(), seeds.max()})))
        return (
            f"A point is the mean over {counts} seeds. Bands, or bars, are ± one error. "
            "Where seeds are sampled, it allows for failures that none has shown yet."
        )
    if seeds.empty or seeds.max() == 1:
        return trials and f"{bands} {trials}."
    if seeds.min() == seeds.max():
        return f"A point is the mean over {seeds.max()} seeds. {bands} the seeds."
    single = trials and f", or over {trials} where there is one seed"
    return (
        f"A point is the mean over {seeds.min()} to {seeds.max()} finished seeds. {bands} the "
        f"seeds{single}."
    )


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

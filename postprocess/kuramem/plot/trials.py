"""Figures of single trials: ρ against time, where they ended, and the eigenvalues there."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import outcomes, sweep
from kuramem.plot import canvas, curves, labels, looks, measures, scales, series, style, transients
from kuramem.plot.canvas import Canvas, Target
from kuramem.plot.conditions import last_run
from kuramem.plot.series import Layout
from kuramem.plot.studies import Sources, Studies, Where, to_draw

MAX_CURVES = 8
MAX_BARS = 40
MAX_SINGLE_TRIALS = 30
_ENDINGS = {"target": "On the target", "other": "On another pattern", "none": "On none"}
_MEASURED_ENDINGS = {
    "retrieved": "On the target",
    "ended_other": "On another pattern",
    "ended_spurious": "Spurious",
    "ended_moving": "Still moving",
}


def trajectories(
    results: Sources,
    *,
    by: str | None = None,
    log: bool = False,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The overlap ρ against time, as a mean over trials. It needs `save: [trajectories]`.

    by   the key that has a curve for each value. By default σ, or else the first swept key.
         A further key gives the panels
    log  draws 1 − ρ on a logarithmic axis

    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer, by) as studies:
        studies = studies.saving("trajectories")
        series.check_keys(studies.tasks, by)
        return _draw_trajectories(studies, trajectory_layout(studies.tasks, by), log, ax)


def endings(
    results: Sources,
    x: str | None = None,
    *,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The fractions of trials that ended on their target, on another pattern and on none.

    It needs `measure: [ending]`, which also tells those at rest from those still moving, or else
    `save: [overlaps]`. There is a bar for each value of `x`, which is by default σ, or else the
    first swept key. Several files, or a further key, give the panels.
    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer, x) as studies:
        lack = "this figure needs measure: [ending], or save: [overlaps]"
        studies = studies.only(has_endings(studies), lack)
        series.check_keys(studies.tasks, x)
        return _draw_endings(studies, x or first_key(studies.tasks) or "sigma", ax)


def spectra(
    results: Sources,
    *,
    by: str | None = None,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The real parts of the eigenvalues at the final states, from the largest down.

    It needs `save: [spectra]`. `by` is as in `trajectories`, and `kuramem.plot` describes the
    other arguments.
    """
    with to_draw(results, where, footer, by) as studies:
        studies = studies.saving("spectra")
        series.check_keys(studies.tasks, by)
        return _draw_spectra(studies, trajectory_layout(studies.tasks, by), ax)


def has_endings(studies: Studies) -> pd.Series:
    return studies.has("ended_other") | studies.saves("overlaps")


def first_key(tasks: pd.DataFrame) -> str | None:
    return min(sweep.other_dimensions(tasks), key=lambda key: key != "sigma", default=None)


def trajectory_layout(tasks: pd.DataFrame, by: str | None = None) -> Layout:
    keys = list(filter(None, [by or first_key(tasks)]))
    return Layout.of(tasks, keys, sweep.other_dimensions(tasks, *keys))


def _draw_trajectories(studies: Studies, layout: Layout, log: bool, to: Target) -> Figure:
    rows, fewer = layout.fit(studies.tasks, studies.tasks["done"], MAX_CURVES)
    sheet, panels = series.panels(to, rows, layout)
    lines = looks.Curves(sheet, studies, rows, layout)
    alone = len(series.parts(rows, *series.files(rows), *layout.curves)) == 1
    for ax, panel in panels:
        finished = panel[panel["done"]]
        ax.set_yscale("log" if log else "linear")
        for threshold in studies.stated(finished, "threshold").unique():
            ax.axhline(curves.height(threshold, log), color=style.ink(0.6), linewidth=0.5)
        if finished.empty:
            canvas.say(ax, "not finished")
        for tasks, look in [] if finished.empty else lines.of(finished):
            _draw_trajectory(ax, studies, tasks, look | {"marker": ""}, alone, log)
        ax.set_xlim(left=0)
    for ax in [] if log else sheet.axes:
        ax.set_ylim(*style.OVERLAP_LIMITS)
    height = r"Error $1 - \rho$" if log else r"Overlap with the target $\rho$"
    sheet.label("Time $t$ (cycles)", height)
    lines.explain("", "R", "not finished", {"marker": ""})
    return _finish(
        sheet,
        studies,
        rows,
        "A curve is the overlap ρ with the target, as a mean over trials of all finished seeds.",
        f"Thin curves are single trials, up to {MAX_SINGLE_TRIALS}."
        if alone
        else "Its band holds the middle 80% of them.",
        "The horizontal line is the threshold.",
        curves.AT_THE_FLOOR.replace("R", "ρ") if log else "",
        fewer,
    )


def _draw_trajectory(
    ax: Axes, studies: Studies, tasks: pd.DataFrame, look: style.Look, singly: bool, log: bool
) -> None:
    """Draws the trials of tasks that differ only in their seed."""
    located = [studies.locate(row) for row in tasks.index]
    times = located[0][0].times(located[0][1])
    rho = curves.height(
        np.concatenate([results.trajectories(row) for results, row in located]), log
    )
    if singly:
        some = rho[:: measures.stride(len(rho), MAX_SINGLE_TRIALS)]
        ax.plot(times, some.T, color=look["color"], alpha=0.3, linewidth=0.4)
    else:
        low, high = np.quantile(rho, [0.1, 0.9], axis=0)
        ax.fill_between(times, low, high, color=look["color"], alpha=0.1, linewidth=0)
    mean = rho.mean(axis=0)
    if outcomes.is_transient(tasks).any():
        transients.mark(ax, times[-1:], mean[-1:], look)
    if times[-1] == 0:  # A line of no length would not show.
        look = look | {"marker": "o", "clip_on": False}
    ax.plot(times, mean, gid="curve", **look)


def _draw_spectra(studies: Studies, layout: Layout, to: Target) -> Figure:
    rows, fewer = layout.fit(studies.tasks, studies.tasks["done"])
    sheet, panels = series.panels(to, rows, layout)
    lines = looks.Curves(sheet, studies, rows, layout)
    for ax, panel in panels:
        finished = panel[panel["done"]]
        ax.axhline(0, color=style.ink(0.6), linewidth=0.5, zorder=1)
        if finished.empty:
            canvas.say(ax, "not finished")
        for tasks, look in [] if finished.empty else lines.of(finished):
            each = [
                one.spectra(row).real.mean(axis=0) for one, row in map(studies.locate, tasks.index)
            ]
            shares = (np.arange(len(each[0])) + 0.5) / len(each[0])
            ax.plot(shares, np.mean(each, axis=0), gid="curve", **(look | {"marker": ""}))
        ax.set_xlim(0, 1)
    sheet.label("Eigenvalue number $k/N$, largest first", r"Re $\lambda_k$")
    lines.explain("", "R", "not finished", {"marker": ""})
    meaning = (
        "A curve is the real part of each eigenvalue at a trial's last state, from the largest "
        "down, as a mean over trials of all finished seeds. Negative ones decay."
    )
    points = measures.over_seeds(rows)
    remarks = transients.remark(rows), last_run(studies.behind(rows)), series.unfinished(points)
    return series.finish(sheet, studies, points, meaning, *remarks, fewer)


def _draw_endings(studies: Studies, x: str, to: Target) -> Figure:
    layout = Layout.side_by_side(studies.tasks, x)
    rows, fewer = layout.fit(studies.tasks, studies.tasks["done"])
    rows, fewer_bars = series.thin(rows, x, MAX_BARS)
    sheet, panels = series.panels(to, rows, layout)
    names = _MEASURED_ENDINGS if studies.has("ended_other")[rows.index].all() else _ENDINGS
    fills = [style.colour(0), style.colour(1), style.ink(0.55), style.ink(0.2)]
    colours = dict(zip(names, fills[:2] + fills[2 - len(names) :], strict=True))
    for ax, panel in panels:
        ax.grid(False)
        ax.tick_params(which="both", direction="out", top=False, right=False)
        place = scales.even_steps(ax, rows, x, margin=0.6)
        finished = panel[panel["done"]]
        if finished.empty:
            canvas.say(ax, "not finished")
        else:
            _draw_bars(ax, studies, place(finished[x]), colours)
        ax.set_ylim(0, 1.08)
    sheet.label(labels.axis_text(x), "Fraction of trials")
    for ending, name in names.items():
        sheet.explain(name, {"color": colours[ending], "marker": "s", "linestyle": "none"})
    meaning = (
        "A trial ended on its target if it was retrieved. If not, it ended on another pattern if "
        "its overlap with one reaches the threshold, and otherwise on none. The fractions are "
        "means over the finished seeds."
    )
    if names is _MEASURED_ENDINGS:
        meaning += " One on none is spurious if it is at rest."
    return _finish(sheet, studies, rows, meaning, fewer, fewer_bars)


def _draw_bars(ax: Axes, studies: Studies, places: pd.Series, colours: dict[str, object]) -> None:
    """`places` has the place of each task to draw."""
    if colours.keys() == _MEASURED_ENDINGS.keys():
        each = studies.tasks.loc[places.index, list(colours)]
    else:
        ended = (results.endings(row) for results, row in map(studies.locate, places.index))
        each = [{ending: np.mean(found == ending) for ending in colours} for found in ended]
    shares = pd.DataFrame(each, index=places.index).groupby(places).mean()
    bottoms = shares.cumsum(axis=1) - shares
    for ending, colour in colours.items():
        ax.bar(shares.index, shares[ending], bottom=bottoms[ending], color=colour)
    marked = places[outcomes.is_transient(studies.tasks.loc[places.index])].unique()
    transients.mark(ax, marked, np.full(len(marked), 1.04))


def _finish(sheet: Canvas, studies: Studies, rows: pd.DataFrame, *meaning: str) -> Figure:
    points = measures.over_seeds(rows)
    remarks = last_run(studies.behind(rows)), transients.explain(sheet, points)
    return series.finish(sheet, studies, points, *meaning, *remarks, series.unfinished(points))

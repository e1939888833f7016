"""Figures of single trials: ρ against time, and where they ended."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from kuramem import outcomes, sweep
from kuramem.plot import labels, measures, scales, series, style, transients
from kuramem.plot.series import Drawing, Series, sentences
from kuramem.results import Results

MAX_CURVES = 8
MAX_BARS = 40
MAX_SINGLE_TRIALS = 30
_ENDINGS = {
    "target": ("On the target", "#0072B2"),
    "other": ("On another pattern", "#E69F00"),
    "none": ("On none", "0.75"),
}


def trial_series(results: Results) -> Iterator[Series]:
    """σ, or else the first swept key, gives the curves or bars, and the next key the panels."""
    tasks = results.tasks
    dimensions = sorted(sweep.dimensions(tasks), key=lambda key: key != "sigma")
    inner, panel, *_ = *dimensions, None, None

    def make(stem: str, heading: str, draw: Callable[..., Drawing]) -> Series:
        bound = partial(draw, results, inner or "sigma", panel)
        return Series(stem, heading, tasks, tasks["done"], dimensions[2:], sweep.keys(tasks), bound)

    if "trajectories" in results.saved:
        yield make("rho-vs-time", "Overlap against time", _draw_trajectories)
    if "overlaps" in results.saved:
        yield make("endings", "How trials ended", _draw_endings)


def _draw_trajectories(
    results: Results, key: str, panel_key: str | None, rows: pd.DataFrame
) -> Drawing:
    rows, fewer_panels = series.thin(rows, panel_key, series.MAX_PANELS)
    rows, fewer_curves = series.thin(rows, key, MAX_CURVES)
    figure, panels = series.panels(rows, panel_key)
    among = sweep.values(rows, key)
    alone = len(among) == 1
    handles = {}
    for ax, panel in panels:
        style.grid(ax)
        finished = panel[panel["done"]]
        for threshold in {results.setting(row, "threshold") for row in finished.index}:
            ax.axhline(threshold, color="0.4", linewidth=0.5)
        for value, tasks in finished.groupby(key, sort=False):
            look = style.curve(key, value, among) | {"marker": ""}
            handles[value] = _draw_trajectory(ax, results, tasks, look, alone)
        if finished.empty:
            style.say(ax, "not finished")
        ax.set_xlim(left=0)
    figure.axes[0].set_ylim(*style.OVERLAP_LIMITS)
    style.label_outer(figure.axes, "Time $t$ (cycles)", r"Overlap with the target $\rho$")
    drawn = [value for value in among if value in handles]
    if drawn and not alone:
        names = [series.distinction(rows[rows[key] == value], rows, key) for value in drawn]
        style.legend(figure, [handles[value] for value in drawn], names)

    meaning = sentences(
        "A curve is the mean of ρ over the trials of all finished seeds.",
        f"Thin curves are single trials, up to {MAX_SINGLE_TRIALS}."
        if alone
        else "Its band holds the middle 80% of them.",
        f"The horizontal line is the threshold, {_threshold(results, rows)}.",
    )
    return Drawing(figure, sentences(meaning, _remarks(figure, rows), fewer_panels, fewer_curves))


def _draw_trajectory(
    ax: Axes, results: Results, tasks: pd.DataFrame, look: dict[str, Any], singly: bool
) -> object:
    """Draws the trials of tasks that differ only in their seed."""
    times = results.times(tasks.index[0])
    rho = np.concatenate([results.trajectories(row) for row in tasks.index])
    if singly:
        some = rho[:: measures.stride(len(rho), MAX_SINGLE_TRIALS)]
        ax.plot(times, some.T, color=look["color"], alpha=0.3, linewidth=0.4)
    else:
        low, high = np.quantile(rho, [0.1, 0.9], axis=0)
        ax.fill_between(times, low, high, color=look["color"], alpha=0.1, linewidth=0)
    mean = rho.mean(axis=0)
    if outcomes.is_transient(tasks).any():
        transients.mark(ax, times[-1:], mean[-1:], transients.ON_ITS_OWN)
    if times[-1] == 0:  # A line of no length would not show.
        look = look | {"marker": "o", "clip_on": False}
    return ax.plot(times, mean, **look)[0]


def _draw_endings(results: Results, key: str, panel_key: str | None, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, panel_key, series.MAX_PANELS)
    rows, fewer_bars = series.thin(rows, key, MAX_BARS)
    figure, panels = series.panels(rows, panel_key)
    style.make_room_for(figure, key)
    for ax, panel in panels:
        place = scales.even_steps(ax, rows, key)
        ax.set_xlim(-0.6, rows[key].nunique() - 0.4)
        finished = panel[panel["done"]]
        if finished.empty:
            style.say(ax, "not finished")
        else:
            _draw_bars(ax, results, finished, place(finished[key]))
    figure.axes[0].set_ylim(0, 1.08)
    style.label_outer(figure.axes, labels.axis_text(key), "Fraction of trials")
    names, colours = zip(*_ENDINGS.values(), strict=True)
    style.legend(figure, [Patch(color=colour) for colour in colours], names)

    meaning = (
        f"A trial ended on its target if ρ ≥ {_threshold(results, rows)}. If not, it ended on "
        "another pattern if its overlap with one is that high, and otherwise on none. The "
        "fractions are means over the finished seeds."
    )
    return Drawing(figure, sentences(meaning, _remarks(figure, rows), fewer_panels, fewer_bars))


def _draw_bars(ax: Axes, results: Results, tasks: pd.DataFrame, places: pd.Series) -> None:
    shares = measures.ending_shares(results, tasks.index).groupby(places).mean()
    bottoms = shares.cumsum(axis=1) - shares
    for ending in outcomes.ENDINGS:
        ax.bar(shares.index, shares[ending], bottom=bottoms[ending], color=_ENDINGS[ending][1])
    marked = places[outcomes.is_transient(tasks)].unique()
    transients.mark(ax, marked, np.full(len(marked), 1.04), transients.ON_ITS_OWN)


def _threshold(results: Results, rows: pd.DataFrame) -> str:
    found = sorted({results.setting(row, "threshold") for row in rows.index})
    return " or ".join(labels.exact_text("threshold", value) for value in found)


def _remarks(figure: Figure, rows: pd.DataFrame) -> str:
    points = measures.over_seeds(rows)
    return sentences(transients.explain(figure, points), series.unfinished(points))

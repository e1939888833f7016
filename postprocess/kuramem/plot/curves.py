"""Line figures: R or another result against each swept key, and the basin edge against the load."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kuramem import sweep
from kuramem.plot import labels, measures, scales, series, style, transients
from kuramem.plot.series import Drawing, Series, sentences

MAX_CURVES = 20
_MAX_MARKERS = 25


@dataclass(frozen=True)
class Layout:
    """Gives every dimension a place: the axis, the curves, the panels or separate figures."""

    x: str
    curve: str | None
    panel: str | None
    split: Sequence[str]

    @classmethod
    def of(cls, x: str, others: Sequence[str]) -> "Layout":
        curve, panel, *_ = *others, None, None
        return cls(x, curve, panel, others[2:])


@dataclass(frozen=True)
class Quantity:
    """What the curves show: a column, its axis label, and the words for where it has no value."""

    column: str
    label: str
    absent: str = "not finished"


OVERLAP = Quantity("R", labels.axis_text("R"))
_EDGE = Quantity("sigma_c", labels.axis_text("sigma_c"), "no edge")


def result_series(points: pd.DataFrame, y: Quantity = OVERLAP) -> Iterator[Series]:
    """A result against σ with curves for each other dimension in turn, then against those."""
    dimensions = sweep.dimensions(points)
    others = [key for key in dimensions if key != "sigma"]
    noise = ["sigma"] if "sigma" in dimensions else []
    layouts = [Layout.of(x, [*noise, *_without(others, x)]) for x in others]
    if not others:
        layouts = [Layout.of("sigma", [])]
    elif noise:
        layouts[:0] = [Layout.of("sigma", [key, *_without(others, key)]) for key in others]

    for layout in layouts:
        stem = f"{y.column}-vs-{labels.short(layout.x)}"
        heading = f"{y.column} against {labels.key_text(layout.x)}"
        if layout.curve:
            stem += f"-by-{labels.short(layout.curve)}"
            heading += f", by {labels.key_text(layout.curve)}"
        ready = points["seeds"] > 0
        if layout is not layouts[0]:
            # The first layout shows every point. Under `cases`, the others may add nothing.
            compared = layout.curve if layout.x == "sigma" and layout.curve else layout.x
            ready &= sweep.varies_within(points, layout.split, compared)
        draw = partial(_draw_result, points, layout, y)
        yield Series(stem, heading, points, ready, layout.split, sweep.keys(points), draw)


def edge_series(edges: pd.DataFrame, threshold: object) -> Iterator[Series]:
    """σ_c against C, if the load varies: at fixed N, or else through N."""
    dimensions = sweep.dimensions(edges)
    loads = [key for key in ("C", "P", "patterns.size", "N") if key in dimensions]
    if edges["C"].nunique() == 1 or not loads:
        return
    others = [key for key in dimensions if key not in ("C", "P", loads[0])]
    layout = Layout.of("C", sorted(others, key=lambda key: key not in ("N", "patterns.size")))
    draw = partial(_draw_edge, edges, layout, threshold)
    ready = edges["status"] != "unfinished"
    yield Series("basin-edge", "Basin edge", edges, ready, layout.split, sweep.keys(edges), draw)


def _draw_result(points: pd.DataFrame, layout: Layout, y: Quantity, rows: pd.DataFrame) -> Drawing:
    figure, caption = _draw(points, layout, y, rows)
    if y == OVERLAP:
        figure.axes[0].set_ylim(*style.OVERLAP_LIMITS)
    return Drawing(figure, sentences(_errors(rows, y.column), caption, series.unfinished(rows)))


def _errors(rows: pd.DataFrame, column: str) -> str:
    """Says what the points are means of, and what their bands are."""
    seeds = rows["seeds"][rows["seeds"] > 0]
    bands = "Bands, or bars, are ± one standard error over"
    trials = f"the trials ({column}_sem)" if rows["error"][rows["seeds"] == 1].notna().any() else ""
    if seeds.max() == 1:
        return trials and f"{bands} {trials}."
    if seeds.min() == seeds.max():
        return f"{column} is the mean over {seeds.max()} seeds. {bands} the seeds."
    single = trials and f", or over {trials} where there is one seed"
    return (
        f"{column} is the mean over {seeds.min()} to {seeds.max()} finished seeds. {bands} the "
        f"seeds{single}."
    )


def _draw_edge(
    edges: pd.DataFrame, layout: Layout, threshold: object, rows: pd.DataFrame
) -> Drawing:
    figure, caption = _draw(edges, layout, _EDGE, rows)
    top = (rows["sigma_c"] + rows["error"].fillna(0)).max()
    figure.axes[0].set_ylim(0, 1.08 * top if top > 0 else 1)
    meaning = (
        f"The noise at which the fraction of trials with ρ ≥ {threshold} first falls through ½, "
        "interpolated linearly between the study's values of σ."
    )
    seeds = (
        "The fraction is the mean over the finished seeds. Bands, or bars, are ± one standard "
        "error of the single seeds' edges, where each seed has one."
    )
    gaps = [
        f"No edge at {count} of {len(rows)} points: {status}."
        for status, count in rows["status"].value_counts().items()
        if status != "found"
    ]
    several = rows["seeds"].max() > 1
    return Drawing(figure, sentences(meaning, seeds if several else "", caption, *gaps))


def _draw(everything: pd.DataFrame, layout: Layout, y: Quantity, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, layout.panel, series.MAX_PANELS)
    rows, fewer_curves = series.thin(rows, layout.curve, MAX_CURVES)
    figure, panels = series.panels(rows, layout.panel)
    style.make_room_for(figure, layout.x)
    # A value keeps its look from figure to figure, unless there are too many to tell apart.
    among = sweep.values(rows if fewer_curves else everything, layout.curve) if layout.curve else []
    handles = {}
    for ax, panel in panels:
        style.grid(ax)
        place = scales.fitting(ax, rows, layout.x)
        for curve in series.parts(panel, layout.curve):
            value = curve[layout.curve].iloc[0] if layout.curve else None
            look = style.curve(layout.curve, value, among)
            if isinstance(rows[layout.x].iloc[0], str) and layout.x != "patterns.size":
                look["linestyle"] = "none"  # Nothing lies between two words.
            placed = curve.assign(x=place(curve[layout.x]))
            handles[value] = _draw_curve(ax, placed, y.column, look)
        if panel[y.column].isna().all():
            style.say(ax, y.absent)
    style.label_outer(figure.axes, labels.axis_text(layout.x), y.label)
    if layout.curve:
        curves = series.parts(rows, layout.curve)
        style.legend(
            figure,
            [handles[curve[layout.curve].iloc[0]] for curve in curves],
            [
                series.distinction(curve, rows, layout.curve)
                + ("" if curve[y.column].notna().any() else f" ({y.absent})")
                for curve in curves
            ],
        )
    where = "at a value of σ next to the edge, " if y == _EDGE else ""
    marks = transients.explain(figure, rows, where)
    return Drawing(figure, sentences(marks, _unlabelled(rows, layout), fewer_panels, fewer_curves))


def _draw_curve(ax: Axes, curve: pd.DataFrame, y: str, look: dict[str, Any]) -> object:
    curve = curve.sort_values("x")
    x, mean, error = (curve[column].to_numpy(float) for column in ("x", y, "error"))
    low, high = mean - error, mean + error
    # A point with no neighbour to join gets a bar in place of the band.
    joinable = np.pad(np.isfinite(high) & (look["linestyle"] != "none"), 1)
    joined = joinable[1:-1] & (joinable[:-2] | joinable[2:])
    ax.fill_between(x, low, high, where=joined, color=look["color"], alpha=0.2, linewidth=0)
    alone = np.isfinite(high) & ~joined
    ax.vlines(x[alone], low[alone], high[alone], color=look["color"], linewidth=0.8)
    transient = curve["transient"].to_numpy(bool) & np.isfinite(mean)
    transients.mark(ax, x[transient], mean[transient])
    every = measures.stride(len(x), _MAX_MARKERS) if np.isfinite(mean).all() else 1
    return ax.plot(x, mean, markevery=every, **look)[0]


def _unlabelled(rows: pd.DataFrame, layout: Layout) -> str:
    """Names the keys that change within the figure, but that no legend or title shows."""
    hidden = _without(sweep.varying(rows, sweep.keys(rows)), layout.x)
    for key in filter(None, (layout.curve, layout.panel)):
        hidden = [other for other in hidden if rows.groupby(key)[other].nunique().max() > 1]
    names = ", ".join(labels.key_text(key) for key in hidden)
    return f"Changing along with the keys shown: {names}." if hidden else ""


def _without(keys: Sequence[str], unwanted: str) -> list[str]:
    return [key for key in keys if key != unwanted]

"""Line figures: R or another result against each swept key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from kuramem import outcomes, sweep
from kuramem.plot import labels, measures, scales, series, style, transients
from kuramem.plot.series import Drawing, Series, sentences

MAX_CURVES = 20
_MAX_MARKERS = 25
_ABSENT = "not finished"
_CUE_LOOK: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9, "zorder": 1.5}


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
    """What the curves show: a column and its axis label."""

    column: str
    label: str


OVERLAP = Quantity("R", labels.axis_text("R"))
RETRIEVED = Quantity("retrieved", labels.axis_text("retrieved"))


def result_series(points: pd.DataFrame, y: Quantity = OVERLAP) -> Iterator[Series]:
    """A result against σ with curves for each other dimension in turn, then against those.

    For R, `points` also has `cue`, the overlap of each point's cue at σ = 0.
    """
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


def _draw_result(points: pd.DataFrame, layout: Layout, y: Quantity, rows: pd.DataFrame) -> Drawing:
    figure, caption = _draw(points, layout, y, rows)
    if y in (OVERLAP, RETRIEVED):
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


def _draw(everything: pd.DataFrame, layout: Layout, y: Quantity, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, layout.panel, series.MAX_PANELS)
    rows, fewer_curves = series.thin(rows, layout.curve, MAX_CURVES)
    figure, panels = series.panels(rows, layout.panel)
    style.make_room_for(figure, layout.x)
    # A value keeps its look from figure to figure, unless there are too many to tell apart.
    among = sweep.values(rows if fewer_curves else everything, layout.curve) if layout.curve else []
    handles, with_cue = {}, y == OVERLAP and layout.x == "sigma"
    for ax, panel in panels:
        style.grid(ax)
        place = scales.fitting(ax, rows, layout.x)
        for curve in series.parts(panel, layout.curve):
            value = curve[layout.curve].iloc[0] if layout.curve else None
            look = style.curve(layout.curve, value, among)
            if isinstance(rows[layout.x].iloc[0], str) and layout.x != "patterns.size":
                look["linestyle"] = "none"  # Nothing lies between two words.
            placed = curve.assign(x=place(curve[layout.x]))
            handles[value] = draw_curve(ax, placed, y.column, look)
            if with_cue:
                _draw_cue(ax, curve, place, look["color"] if panel["cue"].nunique() > 1 else "0.4")
        if panel[y.column].isna().all():
            style.say(ax, _ABSENT)
    style.label_outer(figure.axes, labels.axis_text(layout.x), y.label)
    legend = [
        (
            handles[curve[layout.curve].iloc[0]],
            series.distinction(curve, rows, layout.curve)
            + ("" if curve[y.column].notna().any() else f" ({_ABSENT})"),
        )
        for curve in (series.parts(rows, layout.curve) if layout.curve else [])
    ]
    if with_cue:
        legend.append((Line2D([], [], color="0.4", **_CUE_LOOK), "the cue itself"))
    if legend:
        style.legend(figure, *zip(*legend, strict=True))
    caption = sentences(
        _cue_meaning(rows) if with_cue else "",
        transients.explain(figure, rows),
        unlabelled(rows, layout.x, [[key] for key in (layout.curve, layout.panel) if key]),
    )
    return Drawing(figure, sentences(caption, fewer_panels, fewer_curves))


def _draw_cue(ax: Axes, curve: pd.DataFrame, place: scales.Placement, colour: object) -> None:
    """What R would be if the network did nothing."""
    lines = []
    for start, part in curve.groupby("cue"):
        swept = part["sigma"]
        sigma = pd.Series(np.union1d(swept, np.linspace(swept.min(), swept.max(), 100)))
        overlap = start * sigma.map(partial(outcomes.cue_overlap, flip=0, occlude=0))
        lines.append(pd.concat([place(sigma), overlap], axis=1).dropna().to_numpy())
    ax.add_collection(LineCollection(lines, color=colour, gid="cue", **_CUE_LOOK))


def _cue_meaning(rows: pd.DataFrame) -> str:
    scaled = ", times the overlap that occlusion or flips leave" if rows["cue"].min() < 1 else ""
    return (
        f"The thin dotted line is the cue's own overlap at large N, exp(−σ²/2){scaled}. Only R "
        "above it is the network's doing."
    )


def draw_curve(ax: Axes, curve: pd.DataFrame, y: str, look: dict[str, Any]) -> object:
    """Draws column `y` against `x` with its `error` and transients. Returns the legend's handle."""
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


def unlabelled(rows: pd.DataFrame, x: str, shown: Sequence[Sequence[str]]) -> str:
    """Names the keys that change within the figure, but follow from no legend's or title's keys."""
    hidden = _without(sweep.varying(rows, sweep.keys(rows)), x)
    for keys in filter(None, shown):
        hidden = [other for other in hidden if sweep.varies_within(rows, keys, other).any()]
    names = ", ".join(labels.key_text(key) for key in hidden)
    return f"Changing along with the keys shown: {names}." if hidden else ""


def _without(keys: Sequence[str], unwanted: str) -> list[str]:
    return [key for key in keys if key != unwanted]

"""Line figures: R against each swept key, and the basin edge against the load."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from kuramem.plot import labels, measures, series, style, sweep, transients
from kuramem.plot.series import Drawing, Series, sentences

MAX_CURVES = 20
_MAX_TICKS = 12
_MAX_MARKERS = 25
_ABSENT = {"R": "not finished", "sigma_c": "no edge"}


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


def overlap_series(points: pd.DataFrame) -> Iterator[Series]:
    """R against σ with curves for each other dimension in turn, then against each of those."""
    dimensions = sweep.dimensions(points)
    others = [key for key in dimensions if key != "sigma"]
    noise = ["sigma"] if "sigma" in dimensions else []
    layouts = [Layout.of(x, [*noise, *_without(others, x)]) for x in others]
    if not others:
        layouts = [Layout.of("sigma", [])]
    elif noise:
        layouts[:0] = [Layout.of("sigma", [key, *_without(others, key)]) for key in others]

    for layout in layouts:
        stem, heading = f"R-vs-{labels.short(layout.x)}", f"R against {labels.key_text(layout.x)}"
        if layout.curve:
            stem += f"-by-{labels.short(layout.curve)}"
            heading += f", by {labels.key_text(layout.curve)}"
        ready = points["seeds"] > 0
        if layout is not layouts[0]:
            # The first layout shows every point. Under `cases`, the others may add nothing.
            compared = layout.curve if layout.x == "sigma" and layout.curve else layout.x
            ready &= sweep.varies_within(points, layout.split, compared)
        draw = partial(_draw_overlap, points, layout)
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


def _draw_overlap(points: pd.DataFrame, layout: Layout, rows: pd.DataFrame) -> Drawing:
    figure, caption = _draw(points, layout, "R", rows)
    figure.axes[0].set_ylim(-0.03, 1.04)
    seeds = rows["seeds"][rows["seeds"] > 0]
    errors = "Bands, or bars, are ± one standard error over"
    if seeds.max() == 1:
        errors += " the trials (R_sem)."
    elif seeds.min() == seeds.max():
        errors = f"R is the mean over {seeds.max()} seeds. {errors} the seeds."
    else:
        errors = (
            f"R is the mean over {seeds.min()} to {seeds.max()} finished seeds. {errors} the "
            "seeds, or over the trials (R_sem) where there is one seed."
        )
    missing = len(rows) - len(seeds)
    unfinished = f"{missing} of {len(rows)} points are not finished." if missing else ""
    return Drawing(figure, sentences(errors, transients.explain(figure, rows), caption, unfinished))


def _draw_edge(
    edges: pd.DataFrame, layout: Layout, threshold: object, rows: pd.DataFrame
) -> Drawing:
    figure, caption = _draw(edges, layout, "sigma_c", rows)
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
    marks = transients.explain(figure, rows, "at a value of σ next to the edge, ")
    return Drawing(figure, sentences(meaning, seeds if several else "", marks, caption, *gaps))


def _draw(everything: pd.DataFrame, layout: Layout, y: str, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, layout.panel, series.MAX_PANELS)
    rows, fewer_curves = series.thin(rows, layout.curve, MAX_CURVES)
    figure, panels = series.panels(rows, layout.panel)
    if layout.x == "rule":
        figure.set_figheight(1.3 * figure.get_figheight())  # Room for the slanted names.
    # A value keeps its look from figure to figure, unless there are too many to tell apart.
    among = sweep.values(rows if fewer_curves else everything, layout.curve) if layout.curve else []
    handles = {}
    for ax, panel in panels:
        place = _set_up_axis(ax, rows, layout.x)
        for curve in series.parts(panel, layout.curve):
            value = curve[layout.curve].iloc[0] if layout.curve else None
            look = style.curve(layout.curve, value, among)
            if isinstance(rows[layout.x].iloc[0], str) and layout.x != "patterns.size":
                look["linestyle"] = "none"  # Nothing lies between two words.
            handles[value] = _draw_curve(ax, curve.assign(x=place(curve[layout.x])), y, look)
        if panel[y].isna().all():
            ax.text(0.5, 0.5, _ABSENT[y], ha="center", transform=ax.transAxes)
    style.label_outer(figure.axes, layout.x, y)
    if layout.curve:
        curves = series.parts(rows, layout.curve)
        style.legend(
            figure,
            [handles[curve[layout.curve].iloc[0]] for curve in curves],
            [
                series.distinction(curve, rows, layout.curve)
                + ("" if curve[y].notna().any() else f" ({_ABSENT[y]})")
                for curve in curves
            ],
        )
    return Drawing(figure, sentences(_unlabelled(rows, layout), fewer_panels, fewer_curves))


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
    transient = curve["transient"].to_numpy(bool)
    transients.mark(ax, x[transient], mean[transient])
    every = measures.stride(len(x), _MAX_MARKERS) if np.isfinite(mean).all() else 1
    return ax.plot(x, mean, markevery=every, **look)[0]


def _set_up_axis(ax: Axes, rows: pd.DataFrame, key: str) -> Callable[[pd.Series], pd.Series]:
    """Chooses a scale that suits a key's values, and returns their places on it."""
    found = sweep.values(rows, key)
    ax.grid(linewidth=0.4, color="0.9")
    ax.set_axisbelow(True)
    if _needs_even_steps(key, found):
        places = {value: place for place, value in enumerate(found)}
        ticks = sweep.spread(found, _MAX_TICKS)
        texts = [labels.typeset(labels.value_text(key, value, found)) for value in ticks]
        crowded = len(texts) * max(map(len, texts)) > 30
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        ax.set_xticks([places[value] for value in ticks], texts, **slant)
        ax.set_xlim(-0.4, len(found) - 0.6)
        return lambda column: column.map(places)

    if measures.is_geometric(found):
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
        if found[-1] < 100 * found[0]:  # Too few powers of ten to read the axis by.
            ticks = sweep.spread(found, 5)
            ax.set_xticks(ticks, [labels.value_text(key, value, found) for value in ticks])
    elif len(found) == 1:
        ax.set_xticks(found)
    elif pd.api.types.is_integer_dtype(rows[key]):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    # Every panel spans all values, also those without a result.
    ax.update_datalim([(found[0], 0), (found[-1], 0)])
    return lambda column: column


def _needs_even_steps(key: str, found: Sequence[Any]) -> bool:
    """Words have no place on a scale, and neither has 0 on a logarithmic one."""
    if isinstance(found[0], str) or (key in sweep.ZERO_MEANS and 0 in found):
        return True
    from_zero = found[0] == 0 and 3 <= len(found) <= _MAX_TICKS
    return bool(from_zero and found[-1] >= 1000 * found[1])


def _unlabelled(rows: pd.DataFrame, layout: Layout) -> str:
    """Names the keys that change within the figure, but that no legend or title shows."""
    hidden = _without(sweep.varying(rows, sweep.keys(rows)), layout.x)
    for key in filter(None, (layout.curve, layout.panel)):
        hidden = [other for other in hidden if rows.groupby(key)[other].nunique().max() > 1]
    names = ", ".join(labels.key_text(key) for key in hidden)
    return f"Changing along with the keys shown: {names}." if hidden else ""


def _without(keys: Sequence[str], unwanted: str) -> list[str]:
    return [key for key in keys if key != unwanted]

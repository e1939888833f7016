"""Figures of edges: the phase diagram over the load, and the approach to infinite N."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from kuramem import extrapolation, sweep
from kuramem.crossing import FOUND, UNFINISHED
from kuramem.plot import curves, labels, scales, series, style, transients
from kuramem.plot.series import Drawing, Series, sentences

_SOURCE = "patterns.source"
_SIZES = ("N", "patterns.size")
_FORM = "edge(N) = limit + a/N"
_ERRORS = (
    "Bands, or bars, are ± one error: a bootstrap over trials, targets and seeds, with what the "
    "grid or the search cannot resolve. Two errors are about a 95% interval."
)
_NEXT_TO_THE_EDGE = "at a value next to the edge, "


def stem(key: str) -> str:
    """The start of the names of all files on the edges along a key."""
    return "basin-edge" if key == "sigma" else f"critical-{labels.short(key)}"


def edge_series(found: pd.DataFrame, key: str, subject: Sequence[str]) -> Iterator[Series]:
    """The figures of a table of edges along `key`. Captions name the keys of `subject`."""
    dimensions = sweep.dimensions(found)
    ready = found["status"] != UNFINISHED
    heading = "Basin edge" if key == "sigma" else f"Critical {labels.key_text(key)}"

    loads = [one for one in ("C", "P", "patterns.size", "N") if one in dimensions]
    if "C" in found and found["C"].nunique() > 1 and loads:
        others = [one for one in dimensions if one not in ("C", "P", loads[0])]
        by = [one for one in others if one in (_SOURCE, *_SIZES)] or others[:1]
        rest = [one for one in others if one not in by]
        draw = partial(_draw_diagram, key, by, rest[0] if rest else None)
        yield Series(
            stem(key), f"{heading} against the load", found, ready, rest[1:], subject, draw
        )

    if "N" in dimensions:
        rest = [one for one in dimensions if one not in (_SOURCE, "N")]
        rest.sort(key=lambda one: one not in ("C", "P"))
        draw = partial(_draw_sizes, key, rest[0] if rest else None)
        ready = (found["status"] == FOUND) & sweep.varies_within(found, rest, "N")
        yield Series(
            f"{stem(key)}-vs-N", f"{heading} against N", found, ready, rest[1:], subject, draw
        )


def _draw_diagram(key: str, by: list[str], panel_key: str | None, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, panel_key, series.MAX_PANELS)
    rows, fewer_curves = series.thin(rows, by[-1] if by else None, curves.MAX_CURVES)
    figure, panels = series.panels(rows, panel_key)
    legend: dict[str, object] = {}
    top, fitted = (rows["critical"] + rows["error"].fillna(0)).max(), False
    for ax, panel in panels:
        style.grid(ax)
        place = scales.fitting(ax, rows, "C")
        for curve in _parts(panel, by):
            look, placed = _look(curve, rows, by), curve.assign(x=place(curve["C"]))
            legend[_name(curve, rows, by)] = curves.draw_curve(ax, placed, "critical", look)
        for limit in _limits_over_load(panel):
            source, placed = limit[_SOURCE].iloc[0], limit.assign(x=place(limit["C"]))
            whose = labels.describe({_SOURCE: source}, rows)
            name = f"{whose}, N → ∞" if _SOURCE in by else "N → ∞"
            legend[name] = curves.draw_curve(ax, placed, "critical", _limit_look(source))
            top, fitted = max(top, limit["critical"].max()), True
        if panel["critical"].isna().all():
            style.say(ax, "no edge")
    figure.axes[0].set_ylim(0, 1.08 * top if top > 0 else 1)
    style.label_outer(figure.axes, labels.axis_text("C"), labels.edge_text(key))
    if by:
        style.legend(figure, list(legend.values()), list(legend))
    caption = sentences(
        _meaning(key, rows),
        f"N → ∞ is the limit of the fit {_FORM}, at each load with three sizes." if fitted else "",
        transients.explain(figure, rows, _NEXT_TO_THE_EDGE),
        curves.unlabelled(rows, "C", [by, [panel_key] if panel_key else []]),
    )
    return Drawing(figure, sentences(caption, fewer_panels, fewer_curves))


def _parts(rows: pd.DataFrame, by: Sequence[str]) -> list[pd.DataFrame]:
    if not by:
        return [rows]
    return [part for outer in series.parts(rows, by[0]) for part in _parts(outer, by[1:])]


def _name(curve: pd.DataFrame, rows: pd.DataFrame, by: Sequence[str]) -> str:
    """Names a curve alike in all panels, with the keys that follow from its own."""
    whole = rows[(rows[by] == curve[by].iloc[0]).all(axis=1)]
    differing = [one for one in sweep.varying(rows, sweep.keys(rows)) if one not in ("C", "P")]
    shown = [one for one in differing if one in by or not one.startswith("search.")]
    name = labels.describe(sweep.constants(whole, shown), rows)
    return name + ("" if whole["critical"].notna().any() else " (no edge)")


def _look(curve: pd.DataFrame, rows: pd.DataFrame, by: Sequence[str]) -> dict[str, Any]:
    """The last key of `by` gives the colour. The surrogate has filled markers and dashes."""
    if not by:
        return style.curve(None, None, [])
    look = style.curve(by[-1], curve[by[-1]].iloc[0], sweep.values(rows, by[-1]))
    if _SOURCE in by:
        surrogate = curve[_SOURCE].iloc[0] == "surrogate"
        look["linestyle"] = "--" if surrogate else "-"
        look["markerfacecolor"] = look["color"] if surrogate else "none"
    return look


def _limit_look(source: str) -> dict[str, Any]:
    colour, dashes = ("#D55E00", "--") if source == "surrogate" else ("black", "-")
    return {"color": colour, "linestyle": dashes, "linewidth": 1.5, "marker": ".", "zorder": 3}


def _limits_over_load(panel: pd.DataFrame) -> list[pd.DataFrame]:
    """The limits of each source that has any. At a fixed P, the limit has no load."""
    limits = extrapolation.extrapolate(panel)
    if "C" not in limits:
        return []
    return [part for part in series.parts(limits, _SOURCE) if part["critical"].notna().any()]


def _draw_sizes(key: str, panel_key: str | None, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, panel_key, series.MAX_PANELS)
    figure, panels = series.panels(rows, panel_key, share=False)
    sources, legend, outcomes = sweep.values(rows, _SOURCE), {}, []
    for ax, panel in panels:
        style.grid(ax)
        infinity, step = _size_axis(ax, sweep.values(rows, "N"))
        for points in sweep.groups(panel, extrapolation.fixed_keys(panel)):
            source = points[_SOURCE].iloc[0]
            look = style.curve(_SOURCE, source, sources)
            (limit,) = extrapolation.extrapolate(points).to_dict("records")
            name = labels.value_text(_SOURCE, source, ["surrogate"])
            # Limits that agree would hide each other.
            beside = infinity * step ** (0.4 * (sources.index(source) - (len(sources) - 1) / 2))
            legend[name] = _draw_fit(ax, points, limit, look, beside)
            setting = sweep.constants(points, sweep.varying(rows, [_SOURCE, panel_key or _SOURCE]))
            outcomes.append(_outcome(labels.describe(setting, rows), limit))
        if panel["critical"].isna().all():
            style.say(ax, "no edge")
            ax.set_yticks([])
    style.label_outer(figure.axes, labels.axis_text("N"), labels.edge_text(key), share=False)
    legend[f"fit: {_FORM}"] = Line2D([], [], color="0.4", linewidth=0.8)
    style.legend(figure, list(legend.values()), list(legend))
    fit = f"A line is the weighted fit {_FORM} to the points of its colour, with its limit at ∞."
    marks = transients.explain(figure, rows, _NEXT_TO_THE_EDGE)
    return Drawing(figure, sentences(_meaning(key, rows), fit, *outcomes, marks, fewer_panels))


def _size_axis(ax: Axes, sizes: Sequence[int]) -> tuple[float, float]:
    """Makes a logarithmic axis of N. Returns the place of infinity, and a small step's factor."""
    step = max(2, sizes[-1] / sizes[0]) ** 0.1
    infinity = sizes[-1] * step**3
    places = np.geomspace(sizes[0], sizes[-1], 4)
    ticks = sorted({min(sizes, key=lambda n: abs(np.log(n / place))) for place in places})
    ax.set_xscale("log")
    ax.set_xticks([*ticks, infinity], [*map(str, ticks), "∞"])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlim(sizes[0] / step, infinity * step)
    return infinity, step


def _draw_fit(
    ax: Axes, points: pd.DataFrame, limit: dict[str, Any], look: dict[str, Any], infinity: float
) -> object:
    unjoined = look | {"linestyle": "none"}
    handle = curves.draw_curve(ax, points.assign(x=points["N"]), "critical", unjoined)
    if limit["status"] == FOUND:
        n = np.geomspace(*extrapolation.fitted_points(points)["N"].iloc[[0, -1]])
        fit = limit["critical"] + limit["slope"] * n ** -float(limit["exponent"])
        ax.plot(n, fit, color=look["color"], linewidth=0.8)
        ax.errorbar(infinity, limit["critical"], limit["error"], capsize=2, **unjoined)
    return handle


def _outcome(setting: str, limit: dict[str, Any]) -> str:
    where = f" for {setting}" if setting else ""
    if limit["status"] != FOUND:
        return f"No limit{where}: {limit['status']}."
    digits = max(0, 1 - int(np.floor(np.log10(limit["error"]))))
    return (
        f"The limit{where} is {limit['critical']:.{digits}f} ± {limit['error']:.{digits}f} "
        f"(χ² is {limit['chi2']:.1f} per degree of freedom)."
    )


def _meaning(key: str, rows: pd.DataFrame) -> str:
    """Says what an edge is, and where there is none."""
    searched = rows["censored"].notna()
    ways = [
        *(["the median of the searched trials"] if searched.any() else []),
        *(["interpolated linearly on the grid"] if (~searched & (rows["seeds"] > 0)).any() else []),
    ]
    gaps = [
        f"No edge at {count} of {len(rows)} points: {status}."
        for status, count in rows["status"].value_counts().items()
        if status != FOUND
    ]
    censored = rows["censored"][rows["status"] == FOUND].max()
    bounds = f"Up to {censored:.1%} of an edge's trials ended at an end of the bracket."
    return sentences(
        f"The edge is the value of {labels.key_text(key)} at which half of the trials of all "
        f"finished seeds are retrieved: {', or '.join(ways)}.",
        _ERRORS,
        bounds if censored > 0 else "",
        *gaps,
    )

"""Figures of edges: the phase diagram over the load, and the approach to infinite N."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import critical, extrapolation, sweep
from kuramem.crossing import FOUND, UNFINISHED
from kuramem.plot import canvas, labels, scales, series, style, transients
from kuramem.plot.canvas import Target
from kuramem.plot.labels import sentences
from kuramem.plot.series import SOURCE, Layout
from kuramem.plot.studies import Sources, Studies, Where, opened

# Retrieval fails as these grow, so each has an edge with the retrieved side below it.
STRESSES = (
    *critical.CUE_KEYS,
    "dynamics.temperature",
    "dynamics.frequency_spread",
    "learning.dilution",
    "learning.mismatch",
    "dynamics.phase_lag",
)
_SIZES = ("N", "patterns.size")
FORM = "limit + a/N"
FIT = f"A line is the weighted fit {FORM} to the points of its colour, with its limit at ∞."
_ERRORS = (
    "Bands, or bars, are ± one error: a bootstrap over trials, targets and seeds, with what the "
    "grid or the search cannot resolve. Two errors are about a 95% interval."
)
_ERRORS_OF_SEEDS = (
    "Bands, or bars, are ± one error: the standard error over seeds, but at least half of a "
    "search's last bracket. Two errors are about a 95% interval."
)
_NEXT_TO_THE_EDGE = "at a value next to the edge, "


def phase_diagram(
    results: Sources,
    key: str | None = None,
    *,
    x: str = "C",
    where: Where | None = None,
    ax: Target = None,
) -> Figure:
    """The edge of retrieval against the load, with a curve for each N and the limit of large N.

    key  the swept or searched number whose edge is drawn, as `kuramem.edges` finds it. By default
         σ, or else the first key that spoils retrieval, such as "dynamics.temperature"
    x    the key along the axis

    `kuramem.plot` describes `results`, `where` and `ax`.
    """
    with _edges(results, key, where) as (studies, found):
        series.check_keys(found, x)
        return _draw_diagram(studies, found, x, ax)


def edge_vs_size(
    results: Sources, key: str | None = None, *, where: Where | None = None, ax: Target = None
) -> Figure:
    """The edge along `key` against N, with the fit and the limit of `kuramem.extrapolate`.

    Each load has a panel. `key` is as in `phase_diagram`, and at last the load itself.
    `kuramem.plot` describes `results`, `where` and `ax`.
    """
    with _edges(results, key, where) as (studies, found):
        series.check_keys(found, "N")
        return _draw_sizes(studies, found, ax)


def edge_keys(studies: Studies) -> list[str]:
    """Lists the swept stresses and all searched keys, or else the load, unless σ is swept."""
    searched = studies.searched()
    swept = sweep.dimensions(studies.tasks[searched == "none"])
    keys = [key for key in STRESSES if key in swept or key in set(searched)]
    keys += [key for key in searched.unique() if key not in (*keys, "none")]
    load = {"C", "P"} & set(swept) and "sigma" not in keys and (searched == "none").all()
    return [*keys, "C"] if load else keys


def diagram_layout(found: pd.DataFrame, x: str) -> Layout:
    others = sweep.other_dimensions(found, x)
    # A level line belongs beside the curves that it is compared with.
    first = sweep.owners(found, sweep.partial(found, [x])) or [SOURCE, *_SIZES]
    by = [key for key in others if key in first] or others[:1]
    return Layout.of(found, by, [key for key in others if key not in by])


def size_layout(found: pd.DataFrame) -> Layout:
    others = sweep.other_dimensions(found, "N")
    rest = sorted((key for key in others if key != SOURCE), key=lambda key: key not in ("C", "P"))
    return Layout.of(found, [SOURCE] if SOURCE in others else [], rest)


@contextmanager
def _edges(
    results: Sources, key: str | None, where: Where | None
) -> Iterator[tuple[Studies, pd.DataFrame]]:
    of_tasks = dict(where or {})
    tops = of_tasks.pop(critical.BRACKET, None)  # Only edges have this key.
    with opened(results, of_tasks) as studies:
        key = key or [*edge_keys(studies), "sigma"][0]
        usable = key not in studies.tasks or sweep.is_number(studies.tasks, key)
        found = studies.edges(key) if usable and key not in studies.labels else pd.DataFrame()
        if tops is not None and critical.BRACKET in found:
            found = found[found[critical.BRACKET].isin(np.ravel(tops))]
        if found.empty:
            raise ValueError(f"nothing to draw: no task sweeps or searches a number '{key}'")
        yield studies, found


def _draw_diagram(studies: Studies, found: pd.DataFrame, x: str, to: Target) -> Figure:
    key, layout = found["key"].iloc[0], diagram_layout(found, x)
    rows, fewer = layout.fit(found, found["status"] != UNFINISHED)
    sheet, panels = series.panels(to, rows, layout.panel)
    curves = series.Curves(sheet, studies, rows, layout.curves, x)
    joins = series.joins(rows, x)
    curves.explain(x, "critical", "no edge", joins)
    top, fitted, shaded = (rows["critical"] + rows["error"].fillna(0)).max(), False, False
    for ax, panel in panels:
        place = scales.fitting(ax, rows, x)
        panel = panel.assign(x=place(panel[x]))
        for curve, look in curves.of(panel):
            series.draw_curve(ax, curve, "critical", look, joins)
        limits = [one.assign(x=place(one[x])) for one in _limits(panel.drop(columns="x"), x)]
        for limit in limits:
            look = _limit_look(limit[SOURCE].iloc[0]) | curves.strokes(limit)
            series.draw_curve(ax, limit, "critical", look, joins)
            level = series.is_level(limit, x)
            whose = sweep.constants(
                limit, sweep.varying(rows, _fitted_apart(rows, x) + [x] * level)
            )
            look |= {"marker": ""} if level else joins
            sheet.explain(", ".join(filter(None, [labels.describe(whose, rows), "N → ∞"])), look)
            top, fitted = max(top, limit["critical"].max()), True
        if panel["critical"].isna().all():
            canvas.say(ax, "no edge")
        elif key in STRESSES and not joins and not series.files(rows) and not sheet.earlier_curves:
            outlines = limits or [curve for curve, _ in curves.of(panel)]
            if limits or len(outlines) == 1:
                shaded |= _shade(ax, outlines[-1])
    for ax in sheet.axes:
        earlier = ax.get_ylim()[1] if sheet.earlier_curves else 0
        ax.set_ylim(0, max(earlier, 1.08 * top) if top > 0 else 1)
    sheet.label(labels.axis_text(x), labels.edge_text(key))
    return series.finish(
        sheet,
        studies,
        rows,
        _meaning(key, rows),
        "In the shaded region, most trials are retrieved." if shaded else "",
        f"N → ∞ is the limit of the fit {FORM}, wherever there are three sizes." if fitted else "",
        transients.explain(sheet, rows, _NEXT_TO_THE_EDGE),
        series.levels(rows, x),
        series.unlabelled(rows, x, layout),
        fewer,
    )


def _shade(ax: Axes, edge: pd.DataFrame) -> bool:
    """Shades and names the region under an edge, if that is one unbroken line."""
    x, y = edge.sort_values("x")[["x", "critical"]].to_numpy(float).T
    (known,) = np.nonzero(np.isfinite(y))
    if len(known) < 2 or np.diff(known).max() > 1:
        return False
    x, y = x[known], y[known]
    ax.fill_between(x, y, color=style.colour(0), alpha=0.1, linewidth=0, zorder=0.9)
    middle = x[0] + (x[-1] - x[0]) / 2
    ax.text(middle, np.interp(middle, x, y) / 2, "retrieved", ha="center", va="center")
    return True


def _limit_look(source: str) -> style.Look:
    is_surrogate = source == "surrogate"
    colour = style.colour(1) if is_surrogate else style.ink()
    width = 1.2 * rcParams["lines.linewidth"]
    return style.strokes(is_surrogate) | {"color": colour, "linewidth": width, "zorder": 3}


def _fitted_apart(rows: pd.DataFrame, x: str) -> list[str]:
    """The keys in which the limits of one panel may differ."""
    parameters = [key for key in rows if sweep.may_lack(key) and key != x]
    return [*series.files(rows), SOURCE, *parameters]


def _limits(panel: pd.DataFrame, x: str) -> list[pd.DataFrame]:
    """The limits of each file and source that has any. At a fixed P, the limit has no load."""
    if x in _SIZES or panel["key"].iloc[0] in ("N", "P"):
        return []
    limits = extrapolation.extrapolate(panel)
    if x not in limits:
        return []
    found = series.lines(limits, x, *_fitted_apart(limits, x))
    return [part for part in found if part["critical"].notna().any()]


def _draw_sizes(studies: Studies, found: pd.DataFrame, to: Target) -> Figure:
    key, layout = found["key"].iloc[0], size_layout(found)
    rows, fewer = layout.fit(found, found["status"] == FOUND)
    sheet, panels = series.panels(to, rows, layout.panel, share=False)
    curves, outcomes = series.Curves(sheet, studies, rows, layout.curves), []
    named = sweep.varying(rows, [*series.files(rows), SOURCE, layout.panel or SOURCE])
    for ax, panel in panels:
        infinity, step = size_axis(ax, sweep.values(rows, "N"))
        for i, (curve, look) in enumerate(drawn := curves.of(panel)):
            beside = infinity * step ** ((2 * i + 1) / len(drawn) - 1)  # Limits often agree.
            for points, _ in extrapolation.fits(curve):
                (limit,) = extrapolation.extrapolate(points).to_dict("records")
                draw_fit(ax, points, limit, look | {"linestyle": "none"}, beside)
                setting = labels.describe(sweep.constants(points, named), rows)
                outcomes.append(outcome(setting, limit))
        if panel["critical"].isna().all():
            canvas.say(ax, "no edge")
            ax.set_yticks([])
    sheet.label(labels.axis_text("N"), labels.edge_text(key))
    curves.explain("N", "critical", "no edge", {"linestyle": "none"})
    sheet.explain(f"fit: {FORM}", {"color": style.ink(0.6), "linewidth": 0.8})
    return series.finish(
        sheet,
        studies,
        rows,
        _meaning(key, rows),
        FIT,
        *outcomes,
        transients.explain(sheet, rows, _NEXT_TO_THE_EDGE),
        fewer,
    )


def size_axis(ax: Axes, sizes: Sequence[int]) -> tuple[float, float]:
    """Makes a logarithmic axis of N. Returns the place of infinity, and a small step's factor."""
    step = max(2, sizes[-1] / sizes[0]) ** 0.06
    infinity = sizes[-1] * step**3.5
    ax.set(xscale="log", xlim=(sizes[0] / step, infinity * step**1.3))
    scales.tick(ax, "x", [*sizes, infinity], [*map(str, sizes), "∞"], may_slant=True)
    ax.get_xticklabels()[-1].set(rotation=0, ha="center", va="top")  # Slanted, it reads as 8.
    return infinity, step


def draw_fit(
    ax: Axes,
    points: pd.DataFrame,
    limit: dict[str, Any],
    look: style.Look,
    infinity: float,
    y: str = "critical",
) -> None:
    """Draws the column `y` against N, its fit, and its limit at the place `infinity`."""
    series.draw_curve(ax, points.assign(x=points["N"]), y, look)
    if limit["status"] == FOUND:
        n = np.geomspace(*extrapolation.fitted_points(points)["N"].iloc[[0, -1]])
        fit = limit[y] + limit["slope"] * n ** -float(limit["exponent"])
        ax.plot(n, fit, color=look["color"], linestyle="-", marker="", linewidth=0.8)
        ax.errorbar(infinity, limit[y], limit["error"], capsize=2, **look)


def outcome(setting: str, limit: dict[str, Any], y: str = "critical") -> str:
    """Returns a caption's sentence on a row of `kuramem.extrapolate`."""
    where = f" for {setting}" if setting else ""
    if limit["status"] != FOUND:
        return f"No limit{where}: {limit['status']}."
    digits = max(0, 1 - int(np.floor(np.log10(limit["error"]))))
    return (
        f"The limit{where} is {limit[y]:.{digits}f} ± {limit['error']:.{digits}f} "
        f"(χ² is {limit['chi2']:.1f} per degree of freedom)."
    )


def _meaning(key: str, rows: pd.DataFrame) -> str:
    """Says what an edge is, and where there is none."""
    searched = rows["censored"].notna()
    by_seed = key not in critical.CUE_KEYS
    found_by = (
        "the mean of the seeds' own searches" if by_seed else "the median of the searched trials"
    )
    ways = [
        *([found_by] if searched.any() else []),
        *(["interpolated linearly on the grid"] if (~searched & (rows["seeds"] > 0)).any() else []),
    ]
    gaps = [
        f"No edge at {count} of {len(rows)} points: {status}."
        for status, count in rows["status"].value_counts().items()
        if status != FOUND
    ]
    lone = rows["caveat"].str.contains(critical.ONE_SEED).sum()
    doubted = rows["caveat"].str.contains(critical.UNKNOWN_CUE).sum()
    censored = rows["censored"][rows["status"] == FOUND].max()
    bounds = f"Up to {censored:.1%} of an edge's searches ended at an end of the bracket."
    return sentences(
        f"The edge is the value of {labels.key_text(key)} at which half of the trials of all "
        f"finished seeds are retrieved: {', or '.join(ways)}.",
        _ERRORS_OF_SEEDS if by_seed and searched.all() else _ERRORS,
        f"{lone} of {len(rows)} points rest on {critical.ONE_SEED}." if lone else "",
        f"At {doubted} of {len(rows)} points, {critical.UNKNOWN_CUE}." if doubted else "",
        bounds if censored > 0 else "",
        *gaps,
    )

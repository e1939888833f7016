"""Figures of edges: the phase diagram over the load, and the approach to infinite N."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import critical, extrapolation, sweep
from kuramem.crossing import FOUND, UNFINISHED
from kuramem.plot import (
    canvas,
    contrast,
    labels,
    looks,
    relevance,
    scales,
    series,
    sizes,
    style,
    transients,
)
from kuramem.plot.canvas import Target
from kuramem.plot.labels import Definition
from kuramem.plot.series import SIZES, SOURCE, Layout
from kuramem.plot.studies import Sources, Studies, Where, to_draw

# Retrieval fails as these grow, so each has an edge with the retrieved side below it.
STRESSES = (
    *critical.CUE_KEYS,
    "dynamics.temperature",
    "dynamics.frequency_spread",
    "learning.dilution",
    "learning.mismatch",
    "dynamics.phase_lag",
)
FORM = "limit + a/N"
FIT = Definition(
    f"Against N, a line is the weighted fit {FORM} to the points of its colour, "
    "with its limit at ∞."
)
_BAND = "A band or bar around an edge is ± the column error of kuramem.edges:"
_ERRORS = Definition(
    f"{_BAND} a bootstrap over trials, targets and seeds, with what the grid or the search cannot "
    "resolve. Two errors are about a 95% interval."
)
_ERRORS_OF_SEEDS = Definition(
    f"{_BAND} the standard error over seeds, but at least half of a search's last bracket. Two "
    "errors are about a 95% interval."
)
NEXT_TO_THE_EDGE = "at a value next to the edge, "


def phase_diagram(
    results: Sources,
    key: str | None = None,
    *,
    x: str | None = None,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The edge of retrieval against the load, with the limit of large N.

    The curves are what the study compares, such as its rules, or else the values of N.

    key  the swept or searched number whose edge is drawn, as `kuramem.edges` finds it. By default
         σ, or else the first key that spoils retrieval, such as "dynamics.temperature"
    x    the key along the axis. By default the load, as C or as P, whichever the study sweeps

    `kuramem.plot` describes the other arguments.
    """
    with _edges(results, key, where, footer, x) as (studies, found):
        x = x or ("C" if "C" in studies.tasks else "P")
        series.check_keys(found, x)
        return _draw_diagram(studies, found, x, ax)


def edge_vs_size(
    results: Sources,
    key: str | None = None,
    *,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """The edge along `key` against N, with the fit and the limit of `kuramem.extrapolate`.

    Each load has a panel. `key` is as in `phase_diagram`, and at last the load itself.
    `kuramem.plot` describes the other arguments.
    """
    with _edges(results, key, where, footer, "C") as (studies, found):
        series.check_keys(found, "N")
        return _draw_sizes(studies, found, ax)


def edge_keys(studies: Studies) -> list[str]:
    """Lists the swept stresses and all searched keys, or else the load, unless σ is swept."""
    searched = studies.searched()
    swept = sweep.dimensions(studies.tasks[searched == "none"])
    keys = [key for key in STRESSES if key in swept or key in set(searched)]
    keys += [key for key in searched.unique() if key not in (*keys, "none")]
    load = {"C", "P"} & set(swept) and "sigma" not in keys and (searched == "none").all()
    return [*keys, "C" if "C" in studies.tasks else "P"] if load else keys


def diagram_layout(found: pd.DataFrame, x: str) -> Layout:
    others = sweep.other_dimensions(found, x)
    # A level line belongs beside the curves that it is compared with.
    first = sweep.owners(found, sweep.partial(found, [x])) or [SOURCE, *SIZES]
    by = [key for key in others if key in first] or others[:1]
    return Layout.of(found, by, [key for key in others if key not in by])


def size_layout(found: pd.DataFrame) -> Layout:
    others = sweep.other_dimensions(found, "N")
    rest = sorted((key for key in others if key != SOURCE), key=lambda key: key not in ("C", "P"))
    return Layout.of(found, [SOURCE] if SOURCE in others else [], rest)


@contextmanager
def _edges(
    results: Sources, key: str | None, where: Where | None, footer: bool, x: str | None
) -> Iterator[tuple[Studies, pd.DataFrame]]:
    of_tasks = dict(where or {})
    tops = of_tasks.pop(critical.BRACKET, None)  # Only edges have this key.
    with to_draw(results, of_tasks, footer, key, x) as studies:
        key = key or [*edge_keys(studies), "sigma"][0]
        usable = key not in studies.tasks or sweep.is_number(studies.tasks, key)
        found = pd.DataFrame()
        if usable and key not in studies.labels:
            found = studies.edges(key)
            found = studies.every_edge(key) if found.empty else found
        if tops is not None and critical.BRACKET in found:
            found = found[found[critical.BRACKET].isin(np.ravel(tops))]
        if found.empty:
            raise ValueError(f"nothing to draw: no task sweeps or searches a number '{key}'")
        yield studies, found


def _draw_diagram(studies: Studies, found: pd.DataFrame, x: str, to: Target) -> Figure:
    key, layout = found["key"].iloc[0], diagram_layout(found, x)
    if not canvas.is_divided(to):
        found = relevance.along(found, x)
        layout = contrast.lay_out(found, x, diagram_layout(found, x), with_sizes=True)
    rows, fewer = layout.fit(found, found["status"] != UNFINISHED)
    sheet, panels = series.panels(to, rows, layout)
    joins = series.joins(rows, x)
    is_curve = sizes.are_curves(rows, x, layout)
    merges = not is_curve.all()
    drawn = replace(layout, curves=[one for one in layout.curves if not merges or one not in SIZES])
    curves = looks.Curves(sheet, studies, rows[is_curve], drawn, x)
    curves.explain(x, "critical", "no edge", joins)
    may_shade = key in STRESSES and not (joins or series.files(rows) or sheet.earlier_curves)
    shaded, tops = False, []
    for ax, panel in panels:
        place = scales.fitting(ax, rows, x)
        lines = curves.of(panel := series.placed(panel, x, place))
        if merges:
            limits = [one for line in lines for one in sizes.draw_smaller(ax, line, is_curve, x)]
        else:
            limits = sizes.limits_beside(sheet, rows, panel, x, curves)
        lines = [(curve[is_curve[curve.index]], look) for curve, look in lines]
        limits = [(series.placed(limit, x, place), look) for limit, look in limits]
        for curve, look in (*lines, *limits):
            series.draw_curve(ax, curve, "critical", look, joins)
        tops += [limit["critical"].max() for limit, _ in limits]
        is_one_edge = len(lines) == 1 or (limits and set(layout.curves) <= {SOURCE, *SIZES})
        if panel["critical"].isna().all():
            canvas.say(ax, "no edge")
        elif may_shade and is_one_edge:
            shaded |= _shade(ax, (limits or lines)[-1][0])
    top = max([(rows["critical"] + rows["error"].fillna(0)).max(), *tops])
    for ax in sheet.axes:
        earlier = ax.get_ylim()[1] if sheet.earlier_curves else 0
        ax.set_ylim(0, max(earlier, 1.08 * top) if top > 0 else 1)
    sheet.label(labels.axis_text(x), labels.edge_text(key))
    return series.finish(
        sheet,
        studies,
        rows,
        *meaning(rows),
        sizes.explain_smaller(sheet, rows, is_curve, curves.of(rows), bool(tops)) if merges else "",
        "In the shaded region, most trials are retrieved." if shaded else "",
        f"N → ∞ is the limit of the fit {FORM}, wherever there are three sizes." if tops else "",
        transients.explain(sheet, rows[is_curve], NEXT_TO_THE_EDGE),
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


def _draw_sizes(studies: Studies, found: pd.DataFrame, to: Target) -> Figure:
    key, layout = found["key"].iloc[0], size_layout(found)
    if not canvas.is_divided(to):
        layout = contrast.lay_out(found, "N", layout)
    rows, fewer = layout.fit(found, found["status"] == FOUND)
    sheet, panels = series.panels(to, rows, layout, share=False)
    curves, outcomes = looks.Curves(sheet, studies, rows, layout), []
    named = sweep.varying(rows, [*series.files(rows), *layout.curves, *layout.panels])
    for ax, panel in panels:
        infinity, step = size_axis(ax, sweep.values(rows, "N"))
        for i, (curve, look) in enumerate(drawn := curves.of(panel)):
            beside = infinity * step ** ((2 * i + 1) / len(drawn) - 1)  # Limits often agree.
            for points, _ in extrapolation.fits(curve):
                (limit,) = extrapolation.extrapolate(points).to_dict("records")
                draw_fit(ax, points, limit, look, beside)
                setting = labels.describe(sweep.constants(points, named), rows)
                outcomes.append(outcome(setting, limit))
        if panel["critical"].isna().all():
            canvas.say(ax, "no edge")
            ax.set_yticks([])
    sheet.label(labels.axis_text("N"), labels.edge_text(key))
    curves.explain("N", "critical", "no edge", {} if layout.dashed else {"linestyle": "none"})
    sheet.explain(f"fit: {FORM}", {"color": style.ink(0.6), "linewidth": 0.8})
    return series.finish(
        sheet,
        studies,
        rows,
        *meaning(rows),
        FIT,
        *(outcomes if len(outcomes) <= series.MAX_PANELS else []),
        transients.explain(sheet, rows, NEXT_TO_THE_EDGE),
        fewer,
    )


def size_axis(ax: Axes, counts: Sequence[int]) -> tuple[float, float]:
    """Makes a logarithmic axis of N. Returns the place of infinity, and a small step's factor."""
    step = max(2, counts[-1] / counts[0]) ** 0.06
    infinity = counts[-1] * step**3.5
    ax.set(xscale="log", xlim=(counts[0] / step, infinity * step**1.3))
    scales.tick(ax, "x", [*counts, infinity], [*map(str, counts), "∞"], may_slant=True)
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
    dashes, look = look["linestyle"], look | {"linestyle": "none"}
    series.draw_curve(ax, points.assign(x=points["N"]), y, look)
    if limit["status"] == FOUND:
        n = np.geomspace(*extrapolation.fitted_points(points)["N"].iloc[[0, -1]])
        fit = limit[y] + limit["slope"] * n ** -float(limit["exponent"])
        ax.plot(n, fit, color=look["color"], linestyle=dashes, marker="", linewidth=0.8)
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


def meaning(rows: pd.DataFrame) -> list[str]:
    """Says what an edge is, and where there is none."""
    searched = rows["censored"].notna()
    by_seed = ~rows["key"].isin(critical.CUE_KEYS)
    keys = [labels.key_text(key) for key in rows["key"].unique()]
    ways = [
        *(["the mean of the seeds' own searches"] if (searched & by_seed).any() else []),
        *(["the median of the searched trials"] if (searched & ~by_seed).any() else []),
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
    how = f": {', or '.join(ways)}" if ways else ""
    return [
        Definition(
            f"The edge is the value of {keys[0] if len(keys) == 1 else 'a key'} at which half of "
            f"the trials of all finished seeds are retrieved{how}."
        ),
        _ERRORS_OF_SEEDS if (searched & by_seed).all() else _ERRORS,
        f"{lone} of {len(rows)} points rest on {critical.ONE_SEED}." if lone else "",
        f"At {doubted} of {len(rows)} points, {critical.UNKNOWN_CUE}." if doubted else "",
        bounds if censored > 0 else "",
        *gaps,
    ]

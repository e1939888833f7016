"""Shows several sizes N, and the limit of large N, on the axes of a phase diagram."""

from collections.abc import Sequence

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes

from kuramem import extrapolation, sweep
from kuramem.plot import labels, looks, series, style
from kuramem.plot.canvas import Canvas
from kuramem.plot.series import SIZES, SOURCE, Layout

Line = tuple[pd.DataFrame, style.Look]

_CLOSE = 0.1  # Curves lie on top of one another if they differ by less than this share of the axis.
_LIMIT: style.Look = {"linestyle": ":", "marker": "", "zorder": 3}


def are_curves(rows: pd.DataFrame, x: str, layout: Layout) -> pd.Series:
    """Tells which edges are drawn as curves, and not as faint dots.

    Only those of the largest N are, if the colours are needed for a comparison, or if the sizes'
    curves would lie on top of one another.
    """
    others = [key for key in layout.curves if key not in SIZES]
    if len(others) == len(layout.curves):
        return pd.Series(True, rows.index)
    apart = [*series.files(rows), *layout.panels, *others]
    edges = rows["critical"].groupby(sweep.group_numbers(rows, [*apart, x]))
    spread = (edges.max() - edges.min())[edges.count() > 1].median()
    are_close = rows["N"].nunique() > 2 and spread < _CLOSE * rows["critical"].max()
    if set(others) <= {SOURCE} and (not are_close or sweep.partial(rows, [x])):
        return pd.Series(True, rows.index)
    # A size that has no edge yet does not displace a smaller one that has.
    curve = sweep.group_numbers(rows, apart)
    largest = rows["N"].where(rows["critical"].notna()).groupby(curve).transform("max")
    return rows["N"] == largest.fillna(rows["N"].groupby(curve).transform("max"))


def draw_smaller(ax: Axes, line: Line, is_curve: pd.Series, x: str) -> list[Line]:
    """Draws the smaller sizes of one curve as faint dots, and returns its limit if it has one."""
    rows, look = line
    smaller = rows[~is_curve[rows.index]]
    ax.plot(*smaller[["x", "critical"]].to_numpy(float).T, gid="smaller", **_dot(look["color"]))
    return [(limit, _LIMIT | {"color": look["color"]}) for limit in _limits(rows, x)]


def explain_smaller(
    sheet: Canvas, rows: pd.DataFrame, is_curve: pd.Series, lines: Sequence[Line], has_limits: bool
) -> str:
    """Fills the legend of a figure whose curves are of the largest N, and returns a sentence."""
    largest, smaller = (
        labels.listed("N", sweep.values(rows[one], "N")) for one in (is_curve, ~is_curve)
    )
    colour = lines[0][1]["color"] if len(lines) == 1 else style.ink(0.7)
    if rows["N"][is_curve].nunique() == 1:  # Otherwise the curves' own entries name their sizes.
        plain = lines[0][1] if len(lines) == 1 else {"color": colour}
        sheet.explain(f"N = {largest}", plain)
    sheet.explain("smaller N", _dot(colour))
    if has_limits:
        sheet.explain("N → ∞", _LIMIT | {"color": colour})
    return (
        f"Each curve is of its largest size, N = {largest}. "
        f"The faint dots in its colour are of N = {smaller}."
    )


def limits_beside(
    sheet: Canvas, rows: pd.DataFrame, panel: pd.DataFrame, x: str, curves: looks.Curves
) -> list[Line]:
    """Returns the limits of a panel in which each N has a curve, and names them in the legend."""
    found = []
    for limit in _limits(panel, x):
        is_surrogate, is_level = limit[SOURCE].iloc[0] == "surrogate", series.is_level(limit, x)
        look = style.strokes(is_surrogate) | {
            "color": style.colour(1) if is_surrogate else style.ink(),
            "linewidth": 1.2 * rcParams["lines.linewidth"],
            "zorder": 3,
            **curves.strokes(limit),
        }
        named = sweep.varying(rows, [*series.files(rows), SOURCE, *[x] * is_level])
        name = labels.describe(sweep.constants(limit, named), rows)
        changes = {"marker": ""} if is_level else series.joins(rows, x)
        sheet.explain(", ".join(filter(None, [name, "N → ∞"])), look | changes)
        found.append((limit, look))
    return found


def _dot(colour: object) -> style.Look:
    size = 0.25 * rcParams["lines.markersize"]
    return {"color": colour, "linestyle": "none", "marker": "o", "markersize": size, "alpha": 0.4}


def _limits(rows: pd.DataFrame, x: str) -> list[pd.DataFrame]:
    """Returns the limits of each file and source that has any. At a fixed P, none has a load."""
    if x in SIZES or rows["key"].iloc[0] in ("N", "P"):
        return []
    limits = extrapolation.extrapolate(rows.drop(columns=["x", "is_apart"]))
    if x not in limits:
        return []
    found = series.lines(limits, x, *series.files(limits), SOURCE)
    return [part for part in found if part["critical"].notna().any()]

"""R as a colour over the plane of two keys, with the edge of retrieval."""

import pandas as pd
from matplotlib import patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from kuramem import sweep
from kuramem.plot import curves, labels, measures, scales, series, style, transients
from kuramem.plot.canvas import Target
from kuramem.plot.series import Layout
from kuramem.plot.studies import Sources, Studies, Where, to_draw


def r_map(
    results: Sources,
    x: str | None = None,
    y: str | None = None,
    *,
    edge: bool = True,
    log: bool = False,
    where: Where | None = None,
    ax: Target = None,
    footer: bool = True,
) -> Figure:
    """R as a colour over two swept numbers. Several files, or a third key, give the panels.

    x, y  the keys across and upwards. By default the load and σ, or else those with most values
    edge  draws the value of `y` at which half of the trials are retrieved, as `edges` finds it
    log   colours 1 − R on a logarithmic scale

    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer, x, y) as studies:
        studies = studies.without_searches()
        points = measures.over_seeds(studies.tasks)
        series.check_keys(points, x, y)
        if (keys := plane(points, x, y)) is None:
            raise ValueError("a map needs two different numbers that are swept")
        return _draw(studies, points, *keys, edge, log, ax)


def plane(
    points: pd.DataFrame, x: str | None = None, y: str | None = None
) -> tuple[str, str] | None:
    """The keys across and upwards, where they are not given. None if there are no two."""
    free = sweep.other_dimensions(points, *filter(None, [x, y]))
    numbers = series.by_resolution(points, [key for key in free if sweep.is_number(points, key)])
    others = [key for key in numbers if key not in ("C", "P")]
    load = ["C" if "C" in points else "P"] if others != numbers else []
    y = y or next(iter(others + load), None)
    x = x or next((key for key in load + others if key != y), None)
    if x and y and x != y and sweep.is_number(points, x) and sweep.is_number(points, y):
        return x, y
    return None


def on_plane(points: pd.DataFrame, x: str, y: str) -> pd.DataFrame:
    """Returns the points that have a value along both axes."""
    return points[sweep.is_set(points[x]) & sweep.is_set(points[y])]


def _draw(
    studies: Studies, points: pd.DataFrame, x: str, y: str, edge: bool, log: bool, to: Target
) -> Figure:
    unset = " or ".join(map(labels.key_text, sweep.partial(points, [x, y])))
    points = on_plane(points, x, y)
    layout = Layout.side_by_side(points, x, y)
    rows, fewer = layout.fit(points, points["seeds"] > 0)
    norm = Normalize(0, 1)
    if log:
        rows = rows.assign(R=curves.height(rows["R"], log=True))
        norm = LogNorm(min(0.1, rows["R"].min()), 1)
    sheet, panels = series.panels(to, rows, layout)
    outline = patheffects.withStroke(linewidth=2.2 * rcParams["lines.linewidth"], foreground="k")
    look = {"color": "white", "marker": "", "linestyle": "-", "path_effects": [outline]}
    edges = 0
    for ax, panel in panels:
        ax.grid(False)
        ax.tick_params(which="both", direction="out", top=False, right=False)
        across, x_borders = scales.cells(ax, "x", panel, x)
        up, y_borders = scales.cells(ax, "y", rows, y)
        grid = panel.groupby([y, x])["R"].first().unstack()
        grid = grid.reindex(index=sweep.values(rows, y), columns=sweep.values(panel, x))
        mesh = ax.pcolormesh(x_borders, y_borders, grid.to_numpy(float), norm=norm, rasterized=True)
        marked = panel[panel["transient"]]
        transients.mark(ax, across(marked[x]), up(marked[y]))
        found = studies.behind(panel).edges(y) if edge else pd.DataFrame()
        if x in found and found["critical"].notna().any():
            for _, part in series.placed(found, x, across).groupby("is_apart"):
                _draw_edge(ax, part["x"], part["critical"], look)
            edges += 1
    sheet.label(labels.axis_text(x), labels.axis_text(y))
    sheet.colour_bar(mesh, labels.axis_text("1-R" if log else "R"))
    if edges:
        sheet.explain("half are retrieved", look)
    seeds = rows["seeds"].max()
    return series.finish(
        sheet,
        studies,
        rows,
        f"The colour is {'1 − R, where R is' if log else 'R,'} the mean overlap of a trial's last "
        "state with its pattern. A cell is one setting, and is blank if it has no result.",
        f"R is the mean over the finished seeds, up to {seeds}." if seeds > 1 else "",
        curves.AT_THE_FLOOR if log and rows["R"].min() <= curves.LEAST_ERROR else "",
        "The white line is the edge, where half of the trials are retrieved." if edges else "",
        "No edge is drawn where the grid has none." if edge and edges < len(panels) else "",
        transients.explain(sheet, rows),
        unset and f"Tasks in which {unset} is unset are left out.",
        fewer,
    )


def _draw_edge(ax: Axes, x: pd.Series, y: pd.Series, look: style.Look) -> None:
    """A point with no neighbour to join is a short dash."""
    y = y[x.sort_values().index]
    alone = y.notna() & y.shift(1).isna() & y.shift(-1).isna()
    dashes = {"marker": "_", "markevery": list(alone)} if alone.any() else {}
    ax.plot(x[y.index].to_numpy(), y.to_numpy(), gid="edge", **(look | dashes))

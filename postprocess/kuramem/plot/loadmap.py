"""R as a colour over the plane of load and noise."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from kuramem import sweep
from kuramem.plot import labels, series, style, transients
from kuramem.plot.series import Drawing, Series, sentences
from kuramem.results import Floats


def map_series(points: pd.DataFrame) -> Iterator[Series]:
    dimensions = sweep.dimensions(points)
    if "sigma" not in dimensions or not {"C", "P"} & set(dimensions):
        return
    others = [key for key in dimensions if key not in ("C", "P", "sigma")]
    draw = partial(_draw, others[0] if others else None)
    ready = points["seeds"] > 0
    heading = "R over load and noise"
    yield Series("R-map", heading, points, ready, others[1:], sweep.keys(points), draw)


def _draw(panel_key: str | None, rows: pd.DataFrame) -> Drawing:
    rows, fewer_panels = series.thin(rows, panel_key, series.MAX_PANELS)
    figure, panels = series.panels(rows, panel_key)
    for ax, panel in panels:
        grid = panel.pivot(index="sigma", columns="C", values="R")
        mesh = ax.pcolormesh(
            _cell_edges(grid.columns.to_numpy()),
            _cell_edges(grid.index.to_numpy()),
            grid.to_numpy(),
            vmin=0,
            vmax=1,
            rasterized=True,
        )
        marked = panel[panel["transient"]]
        transients.mark(ax, marked["C"], marked["sigma"], transients.ON_ITS_OWN)
    axes = [ax for ax, _ in panels]
    style.label_outer(axes, labels.axis_text("C"), labels.axis_text("sigma"))
    figure.colorbar(mesh, ax=axes, label=labels.axis_text("R"))
    meaning = "A cell is one setting of the study, with no interpolation. White has no result."
    seeds = f"R is the mean over the finished seeds, up to {rows['seeds'].max()}."
    several, marks = rows["seeds"].max() > 1, transients.explain(figure, rows)
    return Drawing(figure, sentences(meaning, seeds if several else "", marks, fewer_panels))


def _cell_edges(centres: Floats) -> Floats:
    """Halfway between neighbours, and never below zero."""
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.05])
    inner = centres[:-1] + halves[: len(centres) - 1]
    return np.array([max(0, centres[0] - halves[0]), *inner, centres[-1] + halves[-1]])

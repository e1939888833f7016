"""Marks the results that depend on the trials' length."""

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from kuramem import outcomes
from kuramem.plot import labels, style
from kuramem.plot.canvas import Canvas

_ON_ITS_OWN = 0.4  # The diameter of a mark that is no point's, in the style's marker size.


def remark(tasks: pd.DataFrame) -> str:
    """Returns a caption's warning if any of a figure's tasks is transient."""
    if not outcomes.is_transient(tasks).any():
        return ""
    subject = "This is" if len(tasks) == 1 else "At least one of these is"
    return f"{subject} a transient: R was still changing when the trials ended."


def mark(
    ax: Axes, x: ArrayLike, y: ArrayLike, look: style.Look | None = None, **more: object
) -> None:
    """Leaves the markers of a curve with this `look` open. With none, draws small open circles."""
    look = look or {}
    size = look.get("markersize", _ON_ITS_OWN * rcParams["lines.markersize"])
    edge = {"edgecolor": look.get("color", style.ink(0.7)), "linewidth": 0.6 if look else 0.3}
    if np.size(x):
        shape, fill = look.get("marker") or "o", style.ink(0)
        ax.scatter(
            x, y, size**2, marker=shape, facecolor=fill, zorder=3.1, gid="transient", **edge, **more
        )


def explain(canvas: Canvas, points: pd.DataFrame, where: str = "") -> str:
    """Puts the mark in the legend, if any point has one, and returns the caption's sentence."""
    if not points["transient"].any():
        return ""
    circle = style.strokes(0) | {"mfc": style.ink(0), "color": style.ink(0.7), "linestyle": "none"}
    canvas.explain("transient", circle)
    seeds = ", in at least one seed" if points["seeds"].max() > 1 else ""
    return labels.Definition(
        f"An open marker is a transient: {where}R or the retrieved fraction was still changing in "
        f"the second half of the trial{seeds}. Longer trials may give another result."
    )

"""Marks the results that depend on the trials' length."""

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from kuramem import outcomes
from kuramem.plot import style
from kuramem.plot.canvas import Canvas

BEHIND_A_POINT, ON_ITS_OWN = 1.5, 0.6  # The mark's diameter, in the style's marker size.
_FILL, _OUTLINE = 0.15, 0.55


def remark(tasks: pd.DataFrame) -> str:
    """For the caption of a figure of single tasks."""
    if not outcomes.is_transient(tasks).any():
        return ""
    subject = "This is" if len(tasks) == 1 else "At least one of these is"
    return f"{subject} a transient: R was still changing when the trials ended."


def mark(
    ax: Axes, x: ArrayLike, y: ArrayLike, size: float = BEHIND_A_POINT, **more: object
) -> None:
    """Puts a grey disc at each place: over bands and cells, but under curves."""
    look = {"facecolor": style.ink(_FILL), "edgecolor": style.ink(_OUTLINE), "linewidth": 0.5}
    if np.size(x):
        area = (size * rcParams["lines.markersize"]) ** 2
        ax.scatter(x, y, s=area, marker="o", zorder=1.8, gid="transient", **look, **more)


def explain(canvas: Canvas, points: pd.DataFrame, where: str = "") -> str:
    """Puts the mark in the legend, if any point has one, and returns the caption's sentence."""
    if not points["transient"].any():
        return ""
    disc = {"marker": "o", "mfc": style.ink(_FILL), "mec": style.ink(_OUTLINE), "mew": 0.5}
    canvas.explain("still changing", disc | {"linestyle": "none"})
    seeds = ", in at least one seed" if points["seeds"].max() > 1 else ""
    return (
        f"A grey disc marks a transient: {where}R changed in the second half of the trial by over "
        f"0.01, and by more than chance{seeds}. Longer trials may give another result."
    )

"""Marks the results that depend on the trials' length."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from kuramem import outcomes
from kuramem.results import Results

_FILL, _OUTLINE = "0.85", "0.45"
BEHIND_A_POINT, ON_ITS_OWN = 9.0, 4.0  # The mark's diameter, in points.


def remark(results: Results, row: int) -> str:
    """For the caption of a figure of one task."""
    transient = outcomes.is_transient(results.tasks)[row]
    return "This is a transient: R was still changing when the trials ended." if transient else ""


def mark(ax: Axes, x: ArrayLike, y: ArrayLike, size: float = BEHIND_A_POINT) -> None:
    """Puts a grey disc at each place: over bands and cells, but under curves."""
    look: dict[str, Any] = {"facecolor": _FILL, "edgecolor": _OUTLINE, "linewidth": 0.5}
    if np.size(x):
        ax.scatter(x, y, s=size**2, zorder=1.8, gid="transient", **look)


def explain(figure: Figure, points: pd.DataFrame, where: str = "") -> str:
    """Gives a figure a key to the mark, if any of its points has one, and returns the caption's."""
    if not points["transient"].any():
        return ""
    disc = Line2D([], [], linestyle="none", marker="o", ms=6, mfc=_FILL, mec=_OUTLINE, mew=0.5)
    figure.legend(
        [disc],
        ["transient: $R$ was still changing"],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        borderpad=0.1,
        handlelength=1,
    ).set_gid("transient")
    seeds = ", in at least one seed" if points["seeds"].max() > 1 else ""
    return (
        f"A grey disc marks a transient: {where}R changed in the second half of the trial by over "
        f"0.01, and by more than chance{seeds}. Longer trials may give another result."
    )

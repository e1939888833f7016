"""The look that all figures share."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem.plot import labels
from kuramem.sweep import Value

RC = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
    "savefig.pad_inches": 0.04,
}
COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0  # Inches, in a two-column journal.
OVERLAP_LIMITS = (-0.03, 1.04)

_OKABE_ITO = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"]
# Open markers of unlike shape and size, so that curves which coincide can all be seen.
_MARKERS = [("o", 5), ("x", 3.5), ("s", 4), ("^", 4.5), ("D", 3.5), ("+", 5), ("v", 4.5)]
_DASHES = [(), (3, 3), (1, 1.5), (5, 1.5, 1, 1.5), (6, 2), (3, 1, 1, 1, 1, 1)]


def panels(count: int, share: bool = True) -> tuple[Figure, list[Axes]]:
    """A figure one column or one page wide, with so many axes in reading order.

    With `share`, they have one vertical scale.
    """
    columns = 2 if count == 4 else min(count, 4 if count in (7, 8) or count > 9 else 3)
    rows = math.ceil(count / columns)
    width = COLUMN_WIDTH if count == 1 else PAGE_WIDTH
    height = min(2.6, 0.35 + 0.8 * width / columns)
    figure = Figure(figsize=(width, rows * height), constrained_layout=True)
    first = figure.add_subplot(rows, columns, 1)
    shared = first if share else None
    others = [figure.add_subplot(rows, columns, i + 1, sharey=shared) for i in range(1, count)]
    return figure, [first, *others]


def label_outer(axes: Sequence[Axes], x: str, y: str, share: bool = True) -> None:
    """Writes the labels `x` and `y` below and to the left of a grid of panels."""
    columns = axes[0].get_gridspec().ncols
    for i, ax in enumerate(axes):
        if i + columns >= len(axes):
            ax.set_xlabel(x)
        if i % columns == 0:
            ax.set_ylabel(y)
        elif share:
            ax.tick_params(labelleft=False)


def grid(ax: Axes) -> None:
    ax.grid(linewidth=0.4, color="0.9")
    ax.set_axisbelow(True)


def say(ax: Axes, text: str) -> None:
    """Writes in the middle of an empty panel."""
    ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes)


def make_room_for(figure: Figure, x: str) -> None:
    """Heightens a figure whose horizontal axis has the slanted names of rules."""
    if x == "rule":
        figure.set_figheight(1.3 * figure.get_figheight())


def curve(key: str | None, value: Value | None, among: Sequence[Value]) -> dict[str, Any]:
    """Colour, marker and dashes for one of a key's values. A rule has the same in every study."""
    if key == "rule":
        among = list(dict.fromkeys([*labels.RULES, *among]))
    index = 0 if value is None else among.index(value)
    marker, size = _MARKERS[index % len(_MARKERS)]
    dashes = _DASHES[index % len(_DASHES)]
    if len(among) <= (len(_OKABE_ITO) if isinstance(value, str) else 4):
        colour = _OKABE_ITO[index]
    else:
        colour = matplotlib.colormaps["viridis"](0.88 * index / (len(among) - 1))
    return {
        "color": colour,
        "linestyle": (0, dashes) if dashes else "-",
        "zorder": 2.1 if dashes else 2,  # A solid line would cover a dashed one.
        "marker": marker,
        "markersize": size,
        "markerfacecolor": "none",
        "markeredgewidth": 0.8,
    }


def legend(figure: Figure, handles: Sequence[Any], texts: Sequence[str]) -> None:
    """Below the panels, where it hides nothing, in as many columns as fit."""
    entry_width = 0.6 + 0.058 * max(map(len, texts))
    rows = math.ceil(len(texts) / max(1, int(figure.get_figwidth() / entry_width)))
    figure.legend(
        handles,
        [labels.typeset(text) for text in texts],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=math.ceil(len(texts) / rows),
        columnspacing=1.2,
    )

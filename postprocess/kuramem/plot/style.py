"""The looks of curves, taken from the current matplotlib style, and the style of `kuramem-plot`."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import rcParams
from matplotlib.colors import to_hex, to_rgb
from matplotlib.font_manager import FontProperties

from kuramem.plot import labels
from kuramem.sweep import Value

Look = dict[str, Any]  # Properties of a line.

COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0  # Inches, in a two-column journal.
OVERLAP_LIMITS = (-0.03, 1.04)

_OKABE_ITO = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"]
FOR_PRINT: dict[str, Any] = {
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
    "savefig.pad_inches": 0.04,
}
STYLE: dict[str, Any] = FOR_PRINT | {
    "figure.figsize": (COLUMN_WIDTH, 2.6),
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": matplotlib.cycler(color=_OKABE_ITO),
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.linewidth": 0.4,
    "grid.color": "0.9",
    "lines.linewidth": 1.1,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "legend.columnspacing": 1.2,
}
RC = STYLE  # Its name in the first release.

# Open markers of unlike shape and size, so that curves which coincide can all be seen.
_MARKERS = [
    ("o", 0.83),
    ("x", 0.58),
    ("s", 0.67),
    ("^", 0.75),
    ("D", 0.58),
    ("+", 0.83),
    ("v", 0.75),
]
_DASHES = [(), (3, 3), (1, 1.5), (5, 1.5, 1, 1.5), (6, 2), (3, 1, 1, 1, 1, 1)]
_MOST_UNORDERED = 4  # More numbers than this get their colours in order, from the colour map.


def points(size: str = "font.size") -> float:
    """One of the style's font sizes, which may be a word such as "small"."""
    return float(FontProperties(size=rcParams[size]).get_size_in_points())


def scale() -> float:
    """Lengths in inches are given for the type of `STYLE`, and grow with the current one."""
    return points() / float(STYLE["font.size"])


def ink(strength: float = 1) -> str:
    """A colour between the background's, at 0, and the text's."""
    text, paper = (np.array(to_rgb(rcParams[key])) for key in ("text.color", "axes.facecolor"))
    if abs(text - paper).max() < 0.2:  # A transparent background reads as black.
        paper = 1 - text
    return str(to_hex(paper + strength * (text - paper)))


def palette() -> list[Any]:
    return list(rcParams["axes.prop_cycle"].by_key().get("color", [ink()]))


def colour(index: int) -> Any:  # noqa: ANN401
    return palette()[index % len(palette())]


def strokes(index: int) -> Look:
    """The marker and dashes of a curve."""
    marker, size = _MARKERS[index % len(_MARKERS)]
    dashes = _DASHES[index % len(_DASHES)]
    return {
        "linestyle": (0, dashes) if dashes else "-",
        "zorder": 2.1 if dashes else 2,  # A solid line would cover a dashed one.
        "marker": marker,
        "markersize": size * rcParams["lines.markersize"],
        "markerfacecolor": "none",
        "markeredgewidth": 0.8,
    }


def curve(key: str | None, value: Value | None, among: Sequence[Value], skip: int = 0) -> Look:
    """Colour, marker and dashes for one of a key's values. A rule has the same in every study.

    `skip` counts the looks that other curves on the same axes have taken.
    """
    if key == "rule":
        # A user's own rules take the looks of the built-in ones that the study lacks.
        own = (one for one in among if one not in labels.RULES)
        among = [*(one if one in among else next(own, one) for one in labels.RULES), *own]
    index = 0 if value is None else among.index(value)
    most = max(len(palette()), len(labels.RULES)) if isinstance(value, str) else _MOST_UNORDERED
    if len(among) <= most:
        return strokes(index + skip) | {"color": colour(index + skip)}
    colours = matplotlib.colormaps[rcParams["image.cmap"]]
    start = 0.25 if sum(to_rgb(ink(0))) < 1.5 else 0  # A map's dark end is lost on a dark ground.
    place = start + (0.88 - start) * index / (len(among) - 1)
    return strokes(index + skip) | {"color": colours(place)}

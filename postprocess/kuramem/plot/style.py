"""The looks of curves, taken from the current matplotlib style, and the style of `kuramem-plot`."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import rcParams
from matplotlib.colors import to_hex, to_rgb
from matplotlib.font_manager import FontProperties

from kuramem.plot import labels
from kuramem.sweep import ZERO_MEANS, Value

Look = dict[str, Any]  # Properties of a line.

COLUMN_WIDTH, PAGE_WIDTH = 3.35, 7.0  # Inches: 8.6 and 17.8 cm with the margins.
OVERLAP_LIMITS = (-0.03, 1.04)

_OKABE_ITO = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"]
FOR_PRINT: dict[str, Any] = {
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
    "savefig.pad_inches": 0.04,
}
STYLE: dict[str, Any] = FOR_PRINT | {
    "figure.figsize": (COLUMN_WIDTH, 2.4),
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": matplotlib.cycler(color=_OKABE_ITO),
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "axes.axisbelow": True,
    "grid.linewidth": 0.4,
    "grid.color": "0.9",
    "lines.linewidth": 1.0,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.2,
}
RC = STYLE  # Its name in the first release.

# Shapes that can be filled or open. Later ones are smaller, so that curves which coincide show.
_MARKERS = [
    ("o", 0.62),
    ("s", 0.42),
    ("^", 0.55),
    ("D", 0.42),
    ("v", 0.55),
    ("<", 0.55),
    (">", 0.55),
]
_DOT = 0.48
_MOST_WITH_A_WORD = 4  # So many values, of which one is a word such as "exact", are not a scale.
_DASHES = [(), (4, 1.5), (5, 1.5, 1, 1.5), (8, 2), (2, 1.5)]  # Dots are kept for the cue.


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


def marker(index: int) -> Look:
    shape, size = _MARKERS[index % len(_MARKERS)]
    return {
        "marker": shape,
        "markersize": size * rcParams["lines.markersize"],
        "markeredgewidth": 0.6,
    }


def strokes(index: int) -> Look:
    """The marker and dashes of a curve whose colour says something else."""
    dashes = _DASHES[index % len(_DASHES)]
    # A solid line would cover a dashed one.
    look = marker(index) | {
        "linestyle": (0, dashes) if dashes else "-",
        "zorder": 2 + 0.1 * bool(dashes),
    }
    return look if index else look | {"markersize": _DOT * rcParams["lines.markersize"]}


def is_scale(key: str | None, among: Sequence[Value]) -> bool:
    """Whether a key's values have an order, and so get their colours from the colour map."""
    if key in ZERO_MEANS and 0 in among and len(among) <= _MOST_WITH_A_WORD:
        return False  # Their curves often coincide, and need markers of their own.
    return len(among) > 1 and (key == "patterns.size" or not isinstance(among[0], str))


def curve(key: str | None, value: Value | None, among: Sequence[Value], skip: int = 0) -> Look:
    """The look for one of a key's values. A rule has the same in every study.

    `skip` counts the looks that other curves on the same axes have taken.
    """
    if key == "rule":
        # A user's own rules take the looks of the built-in ones that the study lacks.
        own = (one for one in among if one not in labels.RULES)
        among = [*(one if one in among else next(own, one) for one in labels.RULES), *own]
    index = 0 if value is None else among.index(value)
    if is_scale(key, among):
        return strokes(bool(skip)) | {"color": _on_the_scale(index, len(among))}
    look = strokes(0) | (marker(index + skip) if len(among) > 1 or skip else {})
    if len(among) <= max(len(palette()), len(labels.RULES)):
        return look | {"color": colour(index + skip)}
    return look | {"color": _on_the_scale(index, len(among))}


def _on_the_scale(index: int, count: int) -> Any:  # noqa: ANN401
    """A map's dark end is lost on a dark ground, and its light end on a light one."""
    start = 0.25 if sum(to_rgb(ink(0))) < 1.5 else 0
    end = min(0.88, 0.45 + 0.1 * count)
    return matplotlib.colormaps[rcParams["image.cmap"]](start + (end - start) * index / (count - 1))

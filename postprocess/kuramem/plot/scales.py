"""Lays a key's values out along an axis, with labels that do not collide."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from kuramem import sweep
from kuramem.plot import labels, measures, style
from kuramem.plot.canvas import length
from kuramem.results import Floats

Placement = Callable[[pd.Series], pd.Series]  # From a key's values to their places on the axis.

_MOST_STEPS = 20
_CHARACTER = 0.62  # The width of a digit, in units of the type size.
_SLANT = {"rotation": 65, "ha": "right", "va": "center", "rotation_mode": "anchor"}


def fitting(ax: Axes, rows: pd.DataFrame, key: str) -> Placement:
    """Chooses a horizontal scale that suits a key's values. What is unset has no place."""
    may_lack = sweep.is_number(rows, key) or sweep.may_lack(key)
    if may_lack and not (has := sweep.is_set(rows[key])).all():
        place = fitting(ax, rows[has], key) if has.any() else lambda column: column
        return lambda column: place(column).where(sweep.is_set(column))
    found = sweep.values(rows, key)
    if _needs_even_steps(key, found):
        return even_steps(ax, rows, key)

    if measures.is_geometric(found):
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
        if found[-1] < 100 * found[0]:  # Too few powers of ten to read the axis by.
            ax.set_xlim(found[0] / 1.2, found[-1] * 1.2)
            tick(ax, "x", found, _texts(key, found))
    elif len(found) == 1 and not ax.has_data():
        ax.set_xticks(found)
    elif pd.api.types.is_integer_dtype(rows[key]):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    # Every panel spans all values, also those without a result.
    ax.update_datalim([(found[0], 0), (found[-1], 0)], updatey=False)
    return lambda column: column


def logarithmic_height(ax: Axes, values: pd.Series) -> None:
    """Has room for positive values, with labels at 1, 2 and 5 if they span few decades."""
    low, high = values.min() / 1.3, values.max() * 1.3
    low, high = min(low, high / 3), max(high, low * 3)
    ax.set(yscale="log", ylim=(low, high))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def even_steps(ax: Axes, rows: pd.DataFrame, key: str, margin: float = 0.4) -> Placement:
    """Puts a key's values at 0, 1, 2 and so on."""
    found = sweep.values(rows, key)
    ax.set_xlim(-margin, len(found) - 1 + margin)
    tick(ax, "x", range(len(found)), _texts(key, found), may_slant=isinstance(found[0], str))
    places = {value: place for place, value in enumerate(found)}
    return lambda column: column.map(places)


def cells(ax: Axes, direction: str, rows: pd.DataFrame, key: str) -> tuple[Placement, Floats]:
    """Gives each value of a number a cell. Returns where any value lies, and the cells' borders."""
    found = sweep.values(rows, key)
    values = np.array(found, dtype=float)
    even = _needs_even_steps(key, found)
    places = np.arange(len(found), dtype=float) if even else values
    if not even and measures.is_geometric(found):
        ax.set(**{f"{direction}scale": "log"})
        borders = np.exp(_borders(np.log(places)))
    else:
        borders = _borders(places)
    ax.set(**{f"{direction}lim": borders[[0, -1]]})
    tick(ax, direction, list(places), _texts(key, found))
    if not even:
        return (lambda column: column), borders
    order = np.argsort(values)  # A 0 that stands for a word comes last on the axis.
    known = values[order], places[order]
    return (lambda column: pd.Series(np.interp(column, *known), column.index)), borders


def tick(
    ax: Axes, direction: str, places: Sequence[float], texts: Sequence[str], may_slant: bool = False
) -> None:
    """Marks every place on an axis whose limits are set, and labels as many as have room."""
    axis = ax.xaxis if direction == "x" else ax.yaxis
    scaled = axis.get_transform().transform(np.array([*axis.get_view_interval(), *places], float))
    spots = (scaled[2:] - scaled[0]) / (scaled[1] - scaled[0]) * length(ax, direction)
    size = style.points(f"{direction}tick.labelsize")
    widths = np.array([size * (_CHARACTER * len(text) + 0.7) for text in texts])
    chosen = _with_room(spots, widths if direction == "x" else np.full(len(texts), 1.9 * size))
    slant = may_slant and len(chosen) < len(places)
    if slant:
        chosen = _with_room(spots, np.full(len(texts), 1.05 * size))
    axis.set_ticks(
        [places[i] for i in chosen], [texts[i] for i in chosen], **(_SLANT if slant else {})
    )
    axis.set_minor_locator(FixedLocator(places if len(places) <= 2 * _MOST_STEPS else []))
    axis.set_minor_formatter(NullFormatter())


def _with_room(spots: Floats, widths: Floats) -> list[int]:
    """The labels that do not touch: every so many of evenly spaced ones, else each that fits."""
    steps = np.diff(spots)
    if len(steps) and np.allclose(steps, steps[0], rtol=0.05):
        for stride in range(1, len(spots)):
            some = widths[::stride]
            if (some[:-1] + some[1:]).max() / 2 <= stride * steps[0]:
                return list(range(0, len(spots), stride))
    chosen = [len(spots) - 1]
    for i in reversed(range(len(spots) - 1)):
        if spots[chosen[0]] - spots[i] >= (widths[i] + widths[chosen[0]]) / 2:
            chosen.insert(0, i)
    return chosen


def _texts(key: str, found: Sequence[Any]) -> list[str]:
    return [labels.typeset(labels.value_text(key, value, found)) for value in found]


def _borders(centres: Floats) -> Floats:
    """Halfway between neighbours."""
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.05])
    inner = centres[:-1] + halves[: len(centres) - 1]
    return np.array([centres[0] - halves[0], *inner, centres[-1] + halves[-1]])


def _needs_even_steps(key: str, found: Sequence[Any]) -> bool:
    """Words have no place on a scale, and neither has 0 on a logarithmic one."""
    if isinstance(found[0], str) or (key in sweep.ZERO_MEANS and 0 in found):
        return True
    from_zero = found[0] == 0 and 3 <= len(found) <= _MOST_STEPS
    return bool(from_zero and found[-1] >= 100 * found[1])

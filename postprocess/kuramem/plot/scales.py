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
    if key == "patterns.size" and rows["N"].nunique() == len(found) > 1:
        sizes = rows.groupby(key)["N"].first()[found]
        return _labelled(ax, key, found, sizes.to_numpy(float))
    if isinstance(found[0], str):
        return even_steps(ax, rows, key)
    if _has_word(key, found) or _rises_from_zero(found):
        return _labelled(ax, key, found, _places(key, found))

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
    places = _places(key, found)
    _set_scale(ax, direction, places)
    scale = (ax.xaxis if direction == "x" else ax.yaxis).get_transform()
    borders = scale.inverted().transform(_borders(scale.transform(places)))
    ax.set(**{f"{direction}lim": borders[[0, -1]]})
    tick(ax, direction, list(places), _texts(key, found))
    if _has_word(key, found):
        return (lambda column: column.mask(column == 0, places[-1])), borders
    return (lambda column: column), borders


def _labelled(ax: Axes, key: str, found: Sequence[Any], places: Floats) -> Placement:
    """Puts values at their places on a true scale, and labels those that have room."""
    _set_scale(ax, "x", places)
    scale = ax.xaxis.get_transform()
    low, high = scale.transform(places[[0, -1]])
    margin = 0.06 * (high - low) or 1
    ax.set_xlim(scale.inverted().transform(np.array([low - margin, high + margin])))
    is_symlog = ax.get_xscale() == "symlog"
    powers = 10.0 ** np.arange(-15, 16)
    some = powers[(powers >= places[1]) & (powers <= places[-1])] if is_symlog else []
    if len(some) > 2:
        tick(ax, "x", [0, *some], [f"{one:g}" for one in (0, *some)])
        ax.xaxis.set_minor_locator(FixedLocator(list(places)))
    else:
        tick(ax, "x", list(places), _texts(key, found), may_slant=isinstance(found[0], str))
    mapping = dict(zip(found, places, strict=True))
    if isinstance(found[0], str) or _has_word(key, found):
        return lambda column: column.map(mapping)
    return lambda column: column


def _set_scale(ax: Axes, direction: str, places: Floats) -> None:
    """Makes an axis logarithmic if its values are, and linear between 0 and the next value."""
    set_scale = ax.set_xscale if direction == "x" else ax.set_yscale
    if _rises_from_zero(list(places)):
        set_scale("symlog", linthresh=places[1], linscale=0.5)
    elif measures.is_geometric(list(places)):
        set_scale("log")


def _places(key: str, found: Sequence[Any]) -> Floats:
    """Returns the numbers themselves. A 0 that stands for a word lies beyond the largest."""
    places = np.array(found, dtype=float)
    if _has_word(key, found) and len(numbers := places[:-1]):
        if measures.is_geometric(list(numbers)):
            places[-1] = numbers[-1] * (numbers[-1] / numbers[0]) ** 0.3
        else:
            places[-1] = numbers[-1] + (np.ptp(numbers) * max(0.3, 1 / len(numbers)) or 1)
    return places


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


def _has_word(key: str, found: Sequence[Any]) -> bool:
    return key in sweep.ZERO_MEANS and 0 in found


def _rises_from_zero(found: Sequence[Any]) -> bool:
    """Tells whether 0 is followed by values that need a logarithmic axis."""
    is_long = found[0] == 0 and len(found) > 2 and found[-1] >= 100 * found[1]
    return bool(is_long and (len(found) == 3 or measures.is_geometric(found[1:])))

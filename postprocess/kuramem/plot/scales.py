"""Lays a key's values out along a horizontal axis."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from kuramem import sweep
from kuramem.plot import labels, measures

Placement = Callable[[pd.Series], pd.Series]  # From a key's values to their places on the axis.

_MAX_TICKS = 12


def fitting(ax: Axes, rows: pd.DataFrame, key: str) -> Placement:
    """Chooses a scale that suits a key's values."""
    found = sweep.values(rows, key)
    if _needs_even_steps(key, found):
        return even_steps(ax, rows, key)

    if measures.is_geometric(found):
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
        if found[-1] < 100 * found[0]:  # Too few powers of ten to read the axis by.
            ticks = sweep.spread(found, 5)
            ax.set_xticks(ticks, [labels.value_text(key, value, found) for value in ticks])
    elif len(found) == 1:
        ax.set_xticks(found)
    elif pd.api.types.is_integer_dtype(rows[key]):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    # Every panel spans all values, also those without a result.
    ax.update_datalim([(found[0], 0), (found[-1], 0)])
    return lambda column: column


def even_steps(ax: Axes, rows: pd.DataFrame, key: str) -> Placement:
    """Puts a key's values at 0, 1, 2 and so on."""
    found = sweep.values(rows, key)
    places = {value: place for place, value in enumerate(found)}
    ticks = sweep.spread(found, _MAX_TICKS)
    texts = [labels.typeset(labels.value_text(key, value, found)) for value in ticks]
    crowded = len(texts) * max(map(len, texts)) > 30
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks([places[value] for value in ticks], texts, **slant)
    ax.set_xlim(-0.4, len(found) - 0.6)
    return lambda column: column.map(places)


def _needs_even_steps(key: str, found: Sequence[Any]) -> bool:
    """Words have no place on a scale, and neither has 0 on a logarithmic one."""
    if isinstance(found[0], str) or (key in sweep.ZERO_MEANS and 0 in found):
        return True
    from_zero = found[0] == 0 and 3 <= len(found) <= _MAX_TICKS
    return bool(from_zero and found[-1] >= 1000 * found[1])

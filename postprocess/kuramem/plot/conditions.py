"""What every figure must say: which networks ran, for how long, and what counts as retrieved."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from kuramem.plot import labels
from kuramem.results import Results
from kuramem.sweep import Value

_MOST_LISTED = 4
_LAST_RUN = (
    "In a search, the searched key's value is the top of the bracket, and a trial's overlaps and "
    "states are those of its last run, next to the edge."
)


def stated(results: Results, rows: pd.DataFrame, key: str, absent: Value = 0) -> pd.Series:
    """Each row's value of a key, swept or not. A file that is older than the key gives `absent`."""
    if key in rows:
        return rows[key]
    value = results.setting(0, key)
    return pd.Series(absent if value is None else value, index=rows.index)


def state(results: Results, rows: pd.DataFrame, figure: Figure) -> str:
    """Writes the conditions of these rows above their figure, and returns them for its caption."""
    surrogate = stated(results, rows, "patterns.source") == "surrogate"
    if surrogate.all():
        brief, networks = "Surrogate", "All data are the surrogate's, and not of exact networks."
    elif surrogate.any():
        brief = "Exact networks and surrogate"
        networks = 'Data labelled "surrogate" are its own, and all others are of exact networks.'
    else:
        brief, networks = "Exact networks", "All data are of exact networks."
    cycles, threshold = (_listed(results, rows, key) for key in ("dynamics.cycles", "threshold"))
    length = f"{cycles} {'cycle' if cycles == '1' else 'cycles'}"

    # One line up, if the key to the transients is there.
    taken = any(legend.get_gid() == "transient" for legend in figure.legends)
    above = offset_copy(figure.transFigure, figure, y=13 if taken else 2, units="points")
    text = f"{brief}; {length}; threshold {threshold}"
    figure.text(1, 1, text, transform=above, ha="right", va="bottom", size=7, color="0.35")
    searched = stated(results, rows, "search.key", "none").ne("none").any()
    # A table of edges, which has a status, holds nothing of the last run.
    last_run = f" {_LAST_RUN}" if searched and "status" not in rows else ""
    return f"{networks} Trials last {length}. The threshold is ρ ≥ {threshold}.{last_run}"


def _listed(results: Results, rows: pd.DataFrame, key: str) -> str:
    values = sorted(stated(results, rows, key).unique())
    *lower, highest = (labels.exact_text(key, float(value)) for value in values)
    if len(values) > _MOST_LISTED:
        return f"{lower[0]} to {highest}"
    return f"{', '.join(lower)} or {highest}" if lower else highest

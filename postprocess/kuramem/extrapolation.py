"""Takes edges and differences to infinite N."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from kuramem import critical, experiment, outcomes, pairing, sweep
from kuramem.crossing import FOUND

MIN_SIZES = 3  # Two fix a line, and only a third can contradict it.
TOO_FEW = f"fewer than {MIN_SIZES} sizes with an edge and its error"
TOO_FEW_DIFFERENCES = f"fewer than {MIN_SIZES} sizes with a difference and its error"
VANISHES = "the fit falls below 0"

# Larger networks may need other values of these. One file may also serve all sizes.
_FILES = (
    "patterns.path",
    "patterns.dataset",
    "graph.path",
    "graph.dataset",
    "learning.weights",
    "learning.weights_dataset",
)
_MAY_FOLLOW_N = ("patterns.size", experiment.INPUTS, *_FILES)
_ROW_NUMBERS = r"Unnamed: \d+|index"  # What to_csv and reset_index make of an index.


def extrapolate(found: pd.DataFrame, exponent: float = 1) -> pd.DataFrame:
    """Fits critical(N) = critical + slope · N^(−exponent) to a table of `edges`, or several joined.

    In trials of a fixed length, the overlap scatters by N^(−1/2) about its limit, to both sides
    alike, which leaves a shift of order 1/N. That is the default, and it is not proved.

    There is a row for each setting but N, so the surrogate and exact networks never share a fit.
    It has its keys, with N infinite, `key` and `transient` as in `edges`, and:

    critical               the limit. NaN unless `status` is "found"
    error                  from the edges' errors, times √chi2 if that is over 1. It takes the
                           form for granted: try another exponent to see what that is worth
    status                 "found", or why there is no limit
    sizes                  how many values of N have an edge with an error
    slope, exponent, form  the fit
    chi2                   χ² per degree of freedom
    caveat                 that of any edge in the fit

    A table of `compare` gives the limit as `difference`, which may be negative.
    The tables may have been through CSV files, such as those of kuramem-plot.

    Raises ValueError for another kind of table, or an exponent that is not positive.
    """
    if not 0 < exponent < math.inf:
        raise ValueError(f"the exponent must be a positive number, not {exponent}")
    if "sigma_c" in found:  # As kuramem-plot writes it.
        found = found.reset_index(drop=True)
        edge = found["sigma_c"].fillna(found.get("critical", math.nan))
        found = found.assign(critical=edge).drop(columns="sigma_c")
    y = "difference" if "difference" in found else "critical"
    if y == "difference" and "key" in found and found["key"].isin(["N", "patterns.size"]).any():
        raise ValueError("a difference between sizes has no limit in N: compare another key")
    along = pairing.SEARCHED if y == "difference" else "key"
    if along in found and found[along].isin(["N", "P"]).any():
        raise ValueError("an edge along N or P has no limit in N: find it along another key, or C")
    needed = ("N", y, "error", "of" if y == "difference" else "status")
    if missing := ", ".join(name for name in needed if name not in found):
        raise ValueError(
            f"extrapolate takes a table of edges or of compare, and this lacks {missing}"
        )
    # The settings that follow the edges' own columns follow those of the fit too.
    last = set(found.loc[:, "caveat":]) if "caveat" in found else set()
    limits = pd.DataFrame(
        {**rows[keys].iloc[0], "N": math.inf, **_fit(fitted_points(rows), y, exponent)}
        for rows, keys in fits(found)
    )
    if limits.empty:
        return limits
    limits = limits[sorted(limits, key=lambda name: name in last - {"key"})]
    if y == "difference":  # A table of `compare` does not say what is transient.
        return limits.drop(columns="transient")
    return limits.assign(transient=outcomes.flags(limits["transient"]))


def has_sizes(found: pd.DataFrame) -> bool:
    """Tells whether a table of edges varies N, along a key that has a limit in N."""
    return "N" in sweep.dimensions(found) and not found["key"].isin(["N", "P"]).any()


def fits(found: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, list[str]]]:
    """The edges of each fit, in the table's order, and the columns that stand still in it."""
    found = found.reset_index(drop=True)
    keys = [name for name in found if _is_setting(name)]
    if "difference" in found and pairing.SEARCHED in found:  # For an edge, `key` says as much.
        keys.append(pairing.SEARCHED)
    texts, parts = experiment.comparable(found[[*keys, "N"]]), []
    others = [key for key in keys if key not in ("C", "P", *_MAY_FOLLOW_N)]
    if experiment.INPUTS in texts:  # Data may follow N, but code may not.
        texts, others = (
            texts.assign(code=experiment.code(texts[experiment.INPUTS])),
            [*others, "code"],
        )
    load = sweep.tied_to(found, "N")[-1]
    # One study may keep the load as N grows, and another the number of patterns.
    for rows in sweep.groups(texts, others):
        enough = rows["N"].nunique() >= MIN_SIZES
        free = [sweep.tied_to(found.loc[rows.index], "N")[-1] if enough else load]
        free += [key for key in _MAY_FOLLOW_N if key in rows and _follows_size(rows, key)]
        fixed = [key for key in keys if key not in free]
        parts += [(part.index, fixed) for part in sweep.groups(rows, fixed)]
    for index, fixed in sorted(parts, key=lambda part: part[0][0]):
        yield found.loc[index], fixed


def _is_setting(column: str) -> bool:
    if column.startswith(experiment.METHODS) or re.fullmatch(_ROW_NUMBERS, column):
        return False
    return column == "key" or column not in ("N", "difference", *critical.OUTPUTS)


def _follows_size(rows: pd.DataFrame, key: str) -> bool:
    """Whether each N has one value, and if that names a file, one that no other N has."""
    if key == experiment.INPUTS and rows[key].nunique() == 1 and rows["code"].iloc[0]:
        return False
    pairs, sizes = len(rows[["N", key]].drop_duplicates()), rows["N"].nunique()
    return bool(pairs == sizes and (key not in _FILES or rows[key].nunique() == sizes > 1))


def fitted_points(rows: pd.DataFrame) -> pd.DataFrame:
    """The best edge of each N. Others of the same N have its networks, and add nothing."""
    known = rows["difference"].notna() if "difference" in rows else rows["status"] == FOUND
    usable = rows[known & (rows["error"] > 0)]
    return usable.sort_values(["N", "error"]).drop_duplicates("N")


def _fit(points: pd.DataFrame, column: str, exponent: float) -> dict[str, Any]:
    limit = error = slope = chi2 = math.nan
    is_edge = column == "critical"
    status = TOO_FEW if is_edge else TOO_FEW_DIFFERENCES
    if len(points) >= MIN_SIZES:
        n, y, errors = (points[name].to_numpy(float) for name in ("N", column, "error"))
        x = (n / n[0]) ** -exponent
        (slope, limit), covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
        chi2 = np.sum(((limit + slope * x - y) / errors) ** 2) / (len(points) - 2)
        error = math.sqrt(covariance[1, 1] * max(1, chi2))
        slope *= n[0] ** exponent
        status = VANISHES if is_edge and limit < 0 < y.min() else FOUND
    transient = (
        points["transient"].astype("boolean").any(skipna=False) if "transient" in points else False
    )
    caveats = points["caveat"].dropna() if "caveat" in points else []
    return {
        column: limit if status == FOUND else math.nan,
        "error": error if status == FOUND else math.nan,
        "status": status,
        "sizes": len(points),
        "transient": transient,
        "slope": slope,
        "exponent": exponent,
        "form": f"{column} + slope * N^-{exponent:g}",
        "chi2": chi2,
        "caveat": "; ".join(sorted({one for text in caveats for one in text.split("; ")} - {""})),
    }

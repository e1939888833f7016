"""Takes edges to infinite N."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from kuramem import critical, sweep
from kuramem.crossing import FOUND

MIN_SIZES = 3  # Two fix a line, and only a third can contradict it.
TOO_FEW = f"fewer than {MIN_SIZES} sizes with an edge and its error"
VANISHES = "the fit falls below 0"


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

    Raises ValueError for another kind of table, or an exponent that is not positive.
    """
    if not 0 < exponent < math.inf:
        raise ValueError(f"the exponent must be a positive number, not {exponent}")
    if "key" in found and found["key"].isin(["N", "P"]).any():
        raise ValueError("an edge along N or P has no limit in N: find it along another key, or C")
    if missing := [name for name in ("N", "critical", "error", "status") if name not in found]:
        raise ValueError(f"extrapolate takes a table of edges, and this lacks {', '.join(missing)}")
    found = found.reset_index(drop=True)
    keys = fixed_keys(found)
    return pd.DataFrame(
        {**rows[keys].iloc[0], "N": math.inf, **_fit(fitted_points(rows), exponent)}
        for rows in sweep.groups(found, keys)
    )


def fixed_keys(found: pd.DataFrame) -> list[str]:
    """The columns that stand still in one fit. How an edge was computed does not change it."""
    free = {*sweep.tied_to(found, "N"), *critical.OUTPUTS} - {"key"}
    methods = ("search.", "compute.")
    return [name for name in found if name not in free and not name.startswith(methods)]


def fitted_points(rows: pd.DataFrame) -> pd.DataFrame:
    """The best edge of each N. Others of the same N have its networks, and add nothing."""
    usable = rows[(rows["status"] == FOUND) & (rows["error"] > 0)]
    return usable.sort_values(["N", "error"]).drop_duplicates("N")


def _fit(points: pd.DataFrame, exponent: float) -> dict[str, Any]:
    limit = error = slope = chi2 = math.nan
    status = TOO_FEW
    if len(points) >= MIN_SIZES:
        n, y, errors = (points[name].to_numpy(float) for name in ("N", "critical", "error"))
        x = (n / n[0]) ** -exponent
        (slope, limit), covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
        chi2 = np.sum(((limit + slope * x - y) / errors) ** 2) / (len(points) - 2)
        error = math.sqrt(covariance[1, 1] * max(1, chi2))
        slope *= n[0] ** exponent
        status = VANISHES if limit < 0 < y.min() else FOUND
    return {
        "critical": limit if status == FOUND else math.nan,
        "error": error if status == FOUND else math.nan,
        "status": status,
        "sizes": len(points),
        "transient": bool(np.any(points.get("transient", False))),
        "slope": slope,
        "exponent": exponent,
        "form": f"critical + slope * N^-{exponent:g}",
        "chi2": chi2,
    }

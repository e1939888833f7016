"""The numbers behind the figures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from kuramem.outcomes import ENDINGS
from kuramem.plot import sweep
from kuramem.results import Floats, Results

_BLOCK = 8192  # Oscillators read at a time.


class Edge(NamedTuple):
    sigma: float
    status: str


def is_transient(tasks: pd.DataFrame) -> pd.Series:
    """Whether each task is finished and known to be transient. Older files do not record it."""
    if "transient" not in tasks:
        return pd.Series(False, index=tasks.index)
    return tasks["transient"] & tasks["R"].notna()


def over_seeds(tasks: pd.DataFrame, column: str = "R") -> pd.DataFrame:
    """One row for each setting, with a result and `retrieved` averaged over its finished `seeds`.

    `error` is the standard error over those seeds. Where there is only one, it is that over the
    trials, if the file has it. A setting is `transient` if any of its seeds is.
    """
    measured = tasks.assign(
        value=tasks[column].astype(float).where(tasks["R"].notna()),
        error=tasks.get(f"{column}_sem", math.nan),
        transient=is_transient(tasks),
    )
    seeds = measured.groupby(sweep.keys(tasks), sort=False)
    points = seeds.agg(
        retrieved=("retrieved", "mean"),
        seeds=("value", "count"),
        error=("value", "sem"),
        transient=("transient", "any"),
    )
    points["error"] = points["error"].where(points["seeds"] > 1, seeds["error"].max())
    points[column] = seeds["value"].mean()
    points = points.reset_index()
    points.attrs = tasks.attrs
    return points


def basin_edge(rows: pd.DataFrame) -> Edge:
    """Where `retrieved` first falls through ½, by linear interpolation in σ."""
    rows = rows.sort_values("sigma")
    sigma, retrieved = rows["sigma"].to_numpy(), rows["retrieved"].to_numpy()
    for i, fraction in enumerate(retrieved):
        if math.isnan(fraction):
            return Edge(math.nan, "unfinished")
        if i > 0 and retrieved[i - 1] >= 0.5 > fraction:
            share = (retrieved[i - 1] - 0.5) / (retrieved[i - 1] - fraction)
            return Edge(sigma[i - 1] + share * (sigma[i] - sigma[i - 1]), "found")
    return Edge(math.nan, "never falls through 1/2" if retrieved[-1] >= 0.5 else "always below 1/2")


def basin_edges(tasks: pd.DataFrame) -> pd.DataFrame:
    """One row for each setting but σ: the edge `sigma_c` of the mean over seeds.

    `error` is the standard error of the single seeds' edges, if each of several has one.
    An edge is `transient` if a task at either of the two values of σ around it is.
    """
    keys = [key for key in sweep.keys(tasks) if key != "sigma"]
    records = []
    needed = tasks[[*keys, "sigma", "seed", "retrieved"]].assign(transient=is_transient(tasks))
    for rows in sweep.groups(needed, keys):
        fractions = rows.groupby("sigma")["retrieved"]
        edge = basin_edge(fractions.mean().reset_index())
        singles = pd.Series([basin_edge(one).sigma for one in sweep.groups(rows, ["seed"])])
        records.append(
            {
                **sweep.constants(rows, keys),
                "sigma_c": edge.sigma,
                "error": singles.sem(skipna=False) if edge.status == "found" else math.nan,
                "seeds": fractions.count().max(),
                "status": edge.status,
                "transient": _is_transient_around(rows, edge.sigma),
            }
        )
    return pd.DataFrame(records)


def _is_transient_around(rows: pd.DataFrame, edge: float) -> bool:
    sigma = rows["sigma"]
    around = sigma.isin([sigma[sigma <= edge].max(), sigma[sigma > edge].min()])
    return bool(rows["transient"][around].any())


def ending_shares(results: Results, rows: Sequence[int]) -> pd.DataFrame:
    """For each task, the fraction of its trials with each ending."""
    shares = [[np.mean(found == one) for one in ENDINGS] for found in map(results.endings, rows)]
    return pd.DataFrame(shares, index=rows, columns=ENDINGS)


def pattern_overlaps(results: Results, row: int, step: int = 1) -> Floats:
    """|Ψ| = |XX†|/N between every `step`-th stored pattern."""
    n = results.tasks.at[row, "N"]
    blocks = (
        np.exp(1j * results.patterns(row, np.s_[::step, start : start + _BLOCK]))
        for start in range(0, n, _BLOCK)
    )
    return np.asarray(np.abs(sum(x @ x.conj().T for x in blocks)) / n)


def read_out(phases: Floats, target: Floats) -> tuple[Floats, float]:
    """The picture cos(φ − Φ), where Φ is the global rotation from the target, and the overlap ρ."""
    overlap = np.mean(np.exp(1j * (phases - target)))
    return np.cos(phases - np.angle(overlap)), float(abs(overlap))


def stride(length: int, limit: int) -> int:
    """The smallest step that leaves at most `limit` of `length` entries."""
    return math.ceil(length / limit)


def is_geometric(numbers: Sequence[float]) -> bool:
    """Whether rising positive numbers span over a decade, more evenly on a logarithmic axis."""
    if len(numbers) < 3 or numbers[0] <= 0 or numbers[-1] <= 10 * numbers[0]:
        return False
    linear, logarithmic = np.diff(numbers), np.diff(np.log(numbers))
    return bool(logarithmic.max() / logarithmic.sum() < linear.max() / linear.sum() / 1.5)

"""The numbers behind the figures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kuramem import crossing, sweep
from kuramem.outcomes import is_transient
from kuramem.results import Floats, Results
from kuramem.sampling import STATED_ERROR

Complexes = NDArray[np.complex128]

_BLOCK = 8192  # Oscillators read at a time.


def over_seeds(tasks: pd.DataFrame, column: str = "R") -> pd.DataFrame:
    """One row for each setting, with a result and `retrieved` averaged over its finished `seeds`.

    `error` is the standard error over those seeds. Where there is only one, it is that over the
    trials, if the file has it. For the R of a sampled study it is the error of `kuramem.points`.
    A setting is `transient` if any of its seeds is.
    """
    measured = tasks.assign(
        value=tasks[column].astype(float).where(tasks["R"].notna()),
        error=tasks.get(f"{column}_sem", math.nan),
        transient=is_transient(tasks),
    )
    seeds = measured.groupby(sweep.keys(tasks), sort=False)
    points = seeds.agg(
        retrieved=("retrieved", "mean"),
        seeds=("R", "count"),
        error=("value", "sem"),
        transient=("transient", "any"),
    )
    points["error"] = points["error"].where(points["seeds"] > 1, seeds["error"].max())
    if column == "R" and STATED_ERROR in tasks:
        stated = seeds[STATED_ERROR].first()
        if "critical" in tasks:  # A search's stated error is that of its critical value.
            stated = stated.where(seeds["critical"].count() == 0)
        points["error"], points[STATED_ERROR] = stated.fillna(points["error"]), stated
    points[column] = seeds["value"].mean()
    points = points.reset_index()
    points.attrs = tasks.attrs
    return points


def block_weights(results: Results, row: int, side: int) -> tuple[Floats, Complexes]:
    """The means of |J| and of J in square blocks, without the diagonal. A block of it alone is NaN.

    At most one row of blocks is in memory at a time.
    """
    n = results.tasks.at[row, "N"]
    starts = np.arange(0, n, side)
    lengths = np.diff(starts, append=n)
    summed = _sparse_block_sums if results.has_sparse_weights(row) else _block_sums
    moduli, sums = summed(results, row, starts, side)
    counts = np.outer(lengths, lengths) - np.diag(lengths)
    shares = 1 / np.where(counts > 0, counts, np.nan)
    return moduli * shares, sums * shares


def _block_sums(
    results: Results, row: int, starts: NDArray[np.intp], side: int
) -> tuple[Floats, Complexes]:
    moduli, sums = [], []
    for start in starts:
        weights = results.weights(row, np.s_[start : start + side])
        np.fill_diagonal(weights[:, start:], 0)
        moduli.append(np.add.reduceat(abs(weights).sum(axis=0), starts))
        sums.append(np.add.reduceat(weights.sum(axis=0), starts))
    return np.array(moduli), np.array(sums)


def _sparse_block_sums(
    results: Results, row: int, starts: NDArray[np.intp], side: int
) -> tuple[Floats, Complexes]:
    count = len(starts)
    sums = np.zeros((3, count * count))
    for some in results.weight_elements(row):
        values = some["value"] * (some["row"] != some["column"])
        blocks = some["row"] // side * count + some["column"] // side
        for total, part in zip(sums, (abs(values), values.real, values.imag), strict=True):
            total += np.bincount(blocks, part, len(total))
    moduli, real, imaginary = sums.reshape(3, count, count)
    return moduli, real + 1j * imaginary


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


# What follows serves scripts written for the first release. `kuramem.edges` has better errors.


class Edge(NamedTuple):
    sigma: float
    status: str


def basin_edge(rows: pd.DataFrame) -> Edge:
    """Where `retrieved` first falls through ½, by linear interpolation in σ."""
    sigma, retrieved = rows.sort_values("sigma")[["sigma", "retrieved"]].to_numpy(float).T
    for i, fraction in enumerate(retrieved):
        if math.isnan(fraction):
            return Edge(math.nan, crossing.UNFINISHED)
        if i > 0 and retrieved[i - 1] >= 0.5 > fraction:
            share = (retrieved[i - 1] - 0.5) / (retrieved[i - 1] - fraction)
            return Edge(sigma[i - 1] + share * (sigma[i] - sigma[i - 1]), crossing.FOUND)
    return Edge(math.nan, crossing.ALWAYS_ABOVE if retrieved[-1] >= 0.5 else crossing.ALWAYS_BELOW)


def basin_edges(tasks: pd.DataFrame) -> pd.DataFrame:
    """One row for each setting but σ: the edge `sigma_c` of the mean over seeds.

    `error` is the standard error of the single seeds' edges, if each of several has one.
    """
    keys = [key for key in sweep.keys(tasks) if key != "sigma"]
    records = []
    for rows in sweep.groups(tasks, keys):
        fractions = rows.groupby("sigma")["retrieved"]
        sigma, status = basin_edge(fractions.mean().reset_index())
        singles = pd.Series([basin_edge(one).sigma for one in sweep.groups(rows, ["seed"])])
        error = singles.sem(skipna=False) if status == crossing.FOUND else math.nan
        edge = {"sigma_c": sigma, "error": error, "seeds": fractions.count().max()}
        records.append({**sweep.constants(rows, keys), **edge, "status": status})
    return pd.DataFrame(records)

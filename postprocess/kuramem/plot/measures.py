"""The numbers behind the figures."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kuramem import sweep
from kuramem.outcomes import ENDINGS, is_transient
from kuramem.results import Floats, Results

_BLOCK = 8192  # Oscillators read at a time.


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

"""What became of trials: where they started, when they reached their target, and how they ended."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

ENDINGS = ("target", "other", "none")


def cue_overlap(sigma: float, flip: float, occlude: float) -> float:
    """A cue's overlap with its target at large N. Occluded oscillators add nothing to it."""
    return math.exp(-(sigma**2) / 2) * abs(1 - 2 * flip) * (1 - occlude)


def is_transient(tasks: pd.DataFrame) -> pd.Series:
    """Whether each task is finished and known to be transient. Older files do not record it.

    A search is not, as its last run lies at the edge by design.
    """
    if "transient" not in tasks:
        return pd.Series(False, index=tasks.index)
    plain = tasks["critical"].isna() if "critical" in tasks else True
    return tasks["transient"] & tasks["R"].notna() & plain


def are_changing(halfway: Floats, final: Floats, threshold: Floats, is_noisy: bool) -> bool:
    """Whether trials were still changing, by their ρ at half time and at the end.

    This is the test of the column `transient`, in src/results/summary.c, for trials of many tasks.
    """
    errors = 3 if is_noisy else 2
    distance = [
        np.log(np.maximum(1 - np.minimum(rho, threshold), 1e-6)) for rho in (halfway, final)
    ]
    tests = (
        (final - halfway, 0.01, 2),
        (1.0 * (final >= threshold) - (halfway >= threshold), 0.01, errors),
        (distance[1] - distance[0], 0.1, errors),
    )
    return any(
        abs(changes.mean()) > max(least, count * changes.std(ddof=1) / math.sqrt(len(changes)))
        for changes, least, count in tests
    )


def flags(values: pd.Series) -> pd.Series:
    """Plain booleans if all are known, and otherwise pandas' booleans with NA."""
    return values.astype("boolean" if values.isna().any() else bool)


def first_passage(times: Floats, trajectories: Floats, level: float) -> Floats:
    """When each row first reaches a level, linearly between samples. NaN if it never does."""
    reached = trajectories >= level
    after = reached.argmax(axis=1)
    passage = np.where(reached.any(axis=1), times[after], np.nan)
    (rising,) = np.nonzero(after)
    after = after[rising]
    low, high = trajectories[rising, after - 1], trajectories[rising, after]
    passage[rising] -= (high - level) / (high - low) * (times[after] - times[after - 1])
    return passage


def endings(rho: Floats, overlaps: Floats, target: int, threshold: float) -> NDArray[np.str_]:
    """One of ENDINGS for each trial of a target, or "" if the trial is not finished.

    The target is judged by ρ and not by its rounded copy in `overlaps`, to agree with `retrieved`.
    """
    other = np.delete(overlaps, target, axis=1).max(axis=1, initial=-np.inf)
    return np.select([rho >= threshold, other >= threshold, rho < threshold], ENDINGS, "")


def is_idle(energy: ArrayLike, cycles: ArrayLike) -> NDArray[np.bool_]:
    """Tells whether J is too weak to repair a cue, by the bound of src/network/warnings.c.

    Twice the energy stands for the mean field.
    """
    length = np.maximum(np.asarray(cycles, float), 10)
    return np.asarray(abs(2 * np.asarray(energy)) * 2 * np.pi * length < 0.1)

"""Where the fraction of retrieved trials passes ½, and how well the trials fix that place."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuramem.outcomes import Floats

FOUND, UNFINISHED = "found", "unfinished"
ALWAYS_ABOVE, ALWAYS_BELOW = "never falls through 1/2", "always below 1/2"
CENSORED_LOW = "censored at the bottom of the bracket"
CENSORED_HIGH = "censored at the top of the bracket"

_RESAMPLES = 500
_MOST_GROUPS = 256  # More are pooled, which keeps the variance of their mean and bounds the work.
_MOST_SEARCH_POINTS = 64
_WINDOW, _FEWEST_SMOOTHED, _MOST_SMOOTHING = 0.38, 4, 1.5
# Student's t at 97.5%, by degrees of freedom.
_STUDENT = {math.inf: 1.960, 10: 2.228, 5: 2.571, 4: 2.776, 3: 3.182, 2: 4.303, 1: 12.706}


class Edge(NamedTuple):
    """`around` holds the values next to the edge, on its retrieving side and then on the other."""

    critical: float = math.nan
    error: float = math.nan
    status: str = UNFINISHED
    around: tuple[float, float] = (math.nan, math.nan)
    caveat: str = ""


@dataclass(frozen=True)
class _Groups:
    """Trials in groups that are resampled whole. Both arrays are groups × points."""

    retrieved: Floats
    finished: Floats

    def fractions(self, weights: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.asarray(weights @ self.retrieved / (weights @ self.finished))

    def part(self, groups: NDArray[np.bool_], points: NDArray[np.intp]) -> _Groups:
        return _Groups(self.retrieved[groups][:, points], self.finished[groups][:, points])


class Verdicts:
    """Counts the retrieved trials at rising values `x`: by trial, by target and by seed.

    A trial or target keeps its group from point to point, as it may keep its cue or pattern.
    """

    def __init__(self, x: Floats, seeds: int, targets: int, trials: int) -> None:
        self.x = x
        self._shape = seeds, targets, trials
        counts = [min(n, _MOST_GROUPS) for n in (seeds * targets * trials, seeds * targets, seeds)]
        self.levels = [_Groups(np.zeros((n, len(x))), np.zeros((n, len(x)))) for n in counts]

    def add(self, point: ArrayLike, seed: ArrayLike, retrieved: NDArray[np.bool_]) -> None:
        """Takes one seed's verdicts at one point, targets × trials, or a stack of several such."""
        for level, groups in zip(self.levels, self._groups(seed, retrieved.shape), strict=True):
            cells = groups * len(self.x) + np.asarray(point)[..., None, None]
            level.retrieved[:] += _tally(cells[retrieved], level.retrieved.shape)
            level.finished[:] += _tally(cells, level.finished.shape)

    def add_searches(self, seed: ArrayLike, critical: Floats) -> None:
        """Adds trials by their critical values. Each counts as retrieved below its value."""
        passed, width = np.searchsorted(self.x, critical), len(self.x) + 1
        for level, groups in zip(self.levels, self._groups(seed, critical.shape), strict=True):
            lost = _tally(groups * width + passed, (len(level.finished), width)).cumsum(axis=1)
            level.retrieved[:] += lost[:, -1:] - lost[:, :-1]
            level.finished[:] += lost[:, -1:]

    def _groups(self, seed: ArrayLike, shape: tuple[int, ...]) -> Iterator[NDArray[np.intp]]:
        """Each trial's group at each level."""
        _, targets, trials = self._shape
        seeds = np.asarray(seed)[..., None, None]
        target = seeds * targets + np.arange(shape[-2])[:, None]
        members = target * trials + np.arange(shape[-1]), target, seeds
        for level, member in zip(self.levels, members, strict=True):
            yield np.broadcast_to(member % len(level.finished), shape)


def _tally(cells: NDArray[np.intp], shape: tuple[int, ...]) -> NDArray[np.intp]:
    """How often each cell of a table occurs among flat indices."""
    return np.bincount(cells.ravel(), minlength=math.prod(shape)).reshape(shape)


def on_grid(verdicts: Verdicts, may_rise: bool = False) -> Edge:
    """The first fall through ½. With `may_rise`, the rise of a curve that ends above ½."""
    seeds = verdicts.levels[-1]
    fraction = seeds.fractions(np.ones(len(seeds.finished)))
    points = np.arange(len(fraction))
    known = fraction[~np.isnan(fraction)]
    if may_rise and len(known) and known[0] < 0.5 <= known[-1]:
        points = points[::-1]
    points = points[_first_fall(fraction[points], seeds.finished.sum(axis=0)[points])]
    x, curve = verdicts.x[points], fraction[points]
    if not (curve < 0.5).any():
        if len(known) < len(fraction):
            return Edge()
        return Edge(status=ALWAYS_ABOVE if len(curve) else ALWAYS_BELOW)

    critical = float(_passage(x, curve))
    after = int(np.clip(np.count_nonzero(abs(x - x[0]) <= abs(critical - x[0])), 1, len(x) - 1))
    near = points[after - 1 : after + 1]
    levels = [one.part(one.finished[:, near].any(axis=1), points) for one in verdicts.levels]
    # The two sides may have unlike seeds, and the fewer decide how well their scatter is known.
    counts = [
        max(1, one.finished[:, after - 1 : after + 1].astype(bool).sum(0).min()) for one in levels
    ]
    error = math.hypot(_sampling_error(x, curve, levels, counts), _grid_error(x, curve))
    return Edge(critical, error, FOUND, (x[after - 1], x[after]))


def of_search(
    critical: Sequence[Floats], top: float, steps: int, bottom: float = 0
) -> tuple[Edge, float]:
    """The edge of each seed's critical values, targets × trials, and the fraction censored.

    A trial counts as retrieved below its last bracket and as lost above, which makes a grid.
    One in the first or last bracket may lie anywhere beyond it. That does not move the edge
    unless such trials are half of all.
    """
    values = np.concatenate([one.ravel() for one in critical])
    width = (top - bottom) / 2**steps
    low, high = np.mean(values <= bottom + width), np.mean(values > top - width)
    if max(low, high) >= 0.5:
        return Edge(status=CENSORED_LOW if low >= high else CENSORED_HIGH), float(low + high)
    brackets = np.floor((values - bottom) / width)
    ends = bottom + width * np.unique([brackets, brackets + 1])
    x = ends[np.unique(np.linspace(0, len(ends) - 1, _MOST_SEARCH_POINTS).round().astype(int))]
    verdicts = Verdicts(x, len(critical), *np.max([one.shape for one in critical], axis=0))
    for shape in {one.shape for one in critical}:
        seeds = [seed for seed, one in enumerate(critical) if one.shape == shape]
        verdicts.add_searches(seeds, np.array([critical[seed] for seed in seeds]))
    return on_grid(verdicts), float(low + high)


def _first_fall(fraction: Floats, trials: Floats) -> slice:
    """Returns the points from the first at or over ½ to a gap, or to a return from well below."""
    start, fallen = None, False
    for i, value in enumerate(fraction):
        if math.isnan(value) or (fallen and value >= 0.5):
            return slice(i if start is None else start, i)
        if start is None and value >= 0.5:
            start = i
        # Three standard errors of a fair coin.
        fallen |= start is not None and value <= max(0, 0.5 - 1.5 / math.sqrt(trials[i]))
    return slice(len(fraction) if start is None else start, None)


def _passage(x: Floats, curves: Floats, level: float = 0.5) -> Floats:
    """The start of `x`, plus the length over which each curve, joined by lines, is above ½.

    That is where a falling curve passes ½. One that wavers about ½ passes in the middle of
    that stretch, where its first crossing would come too early.
    """
    left, right = curves[..., :-1] - level, curves[..., 1:] - level
    span = abs(left) + abs(right)
    above = 0.5 + 0.5 * np.divide(left + right, span, out=np.zeros_like(span), where=span > 0)
    return np.asarray(x[0] + above @ np.diff(x))


def _grid_error(x: Floats, curve: Floats) -> float:
    """A fall from 1 to 0 may lie anywhere in its step. A smaller fall is more nearly a line."""
    crosses = (curve[:-1] - 0.5) * (curve[1:] - 0.5) <= 0
    return float(abs(np.diff(x) * np.diff(curve))[crosses].max() / math.sqrt(12))


def _sampling_error(
    x: Floats, curve: Floats, levels: Sequence[_Groups], counts: Sequence[int]
) -> float:
    """Resamples trials, then targets, then seeds. NaN for a single trial.

    Each level's variance holds that of the levels before it, so only its excess is added. Few
    groups may agree by chance, so the excess is widened by Student's t.
    """
    trials, targets, _ = (len(level.finished) for level in levels)
    if trials == 1:
        return math.nan
    total = seen = 0.0
    smooth = _smoothed(x, curve)
    for level, count in zip(levels, counts, strict=True):
        if len(level.finished) > 1:
            variance = _bootstrap_variance(x, curve, smooth, level)
            total += _student_factor(max(1, count - 1)) ** 2 * max(0, variance - seen)
            seen = max(seen, variance)
    if targets == 1:
        # One pattern cannot show how patterns differ. Take it to be half as much as trials do.
        total += (_trial_deviation(x, curve) / 2) ** 2
    return math.sqrt(total)


def _smoothed(x: Floats, curve: Floats) -> Floats:
    """A normal distribution's fall, as wide as the curve's own from 0.88 to 0.12.

    A curve that falls within a few points is left as it is, as is one that stays near ½.
    """
    reach = min(_WINDOW, curve.max() - 0.5, 0.5 - curve.min())
    if reach < _WINDOW / 2 or np.count_nonzero(abs(curve - 0.5) < reach) < _FEWEST_SMOOTHED:
        return curve
    early, middle, late = (float(_passage(x, curve, 0.5 + one)) for one in (reach, 0, -reach))
    deviation = (late - early) / (2 * NormalDist().inv_cdf(0.5 + reach))
    return np.array([NormalDist().cdf((middle - one) / deviation) for one in x])


def _bootstrap_variance(x: Floats, curve: Floats, smooth: Floats, level: _Groups) -> float:
    """The curve's own slope at ½ rests on a few trials, and would make the error noisy. So the
    resamples' deviations are added to the smooth curve. The plain bootstrap remains as a floor,
    for a curve that really is flat at ½.
    """
    count = len(level.finished)
    curves = level.fractions(_resamples(count))
    curves = np.where(np.isnan(curves), curve, curves)
    steady, plain = (np.var(_passage(x, one)) for one in (curves - curve + smooth, curves))
    return float(max(steady, plain / _MOST_SMOOTHING**2) * count / (count - 1))


@lru_cache(maxsize=32)
def _resamples(count: int) -> Floats:
    """How often each resample draws each group. The same file always gives the same error."""
    random = np.random.default_rng(0)
    return random.multinomial(count, np.full(count, 1 / count), _RESAMPLES).astype(float)


def _student_factor(freedom: int) -> float:
    t = np.interp(1 / freedom, [1 / known for known in _STUDENT], list(_STUDENT.values()))
    return float(t / _STUDENT[math.inf])


def _trial_deviation(x: Floats, curve: Floats) -> float:
    """The deviation of single trials' edges. If they are normal, it is √π ∫ f (1 − f) dx."""
    spread = curve * (1 - curve)
    return float(math.sqrt(math.pi) * abs(np.diff(x)) @ (spread[:-1] + spread[1:]) / 2)

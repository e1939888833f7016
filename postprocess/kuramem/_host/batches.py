"""Calls a user's cue source, model or measure for a batch of trials, and checks its result.

src/runner/network/trial_batch.c has the other end of the calls.
"""

from __future__ import annotations

import math
import zlib
from typing import Any, NamedTuple

import numpy as np

from . import Array, Refusal
from .calling import Call, Function
from .checks import checked_phases, checked_reals
from .network import Network, Weights
from .solving import Solver
from .sparse import matrix_of

CYCLE = 2 * math.pi
_NOISE_STREAM = 6  # The noise of `solve` has this stream, which no role may have.
# A first passage is sought at steps of 0.02 cycles, and after one cycle at steps of 2%. A strong J
# may pass and leave the threshold within one such step, so the earliest times lie closer.
_EARLY_CYCLES = np.r_[0, np.geomspace(2e-4, 0.2, 70, endpoint=False), np.arange(10, 50) / 50]


class Batch(NamedTuple):
    """Holds B trials on a network. `target` and `trial` have B indices each."""

    network: Network
    target: Array
    trial: Array

    def arguments(self, function: Function) -> dict[str, object]:
        """Returns the arguments that all three roles offer."""
        links = self.network.links
        graph = matrix_of(links) if links and function.declares("links") else None
        indices = {"target": self.target.copy(), "trial": self.trial.copy()}
        return {"phases": self.network.phases, "links": graph, **indices}


class Run(NamedTuple):
    """Says how a model is to be run, and what is wanted of it."""

    cycles: float
    tolerance: float
    is_double: bool
    samples: int = 0  # A trajectory has this many intervals. With 0, none is wanted.
    threshold: float = math.nan  # The first passage of this overlap is timed, unless it is NaN.

    def even_times(self, intervals: int) -> Array:
        return CYCLE * self.cycles * (np.arange(intervals + 1) / intervals)

    def times(self) -> Array:
        """Returns all the times at which the model must give phases."""
        wanted = [self.even_times(2)[1:]]
        if self.samples:
            wanted.append(self.even_times(self.samples))
        if not math.isnan(self.threshold):
            later = np.exp(np.arange(0, math.log(max(self.cycles, 1)), 0.02))
            wanted.append(CYCLE * np.r_[_EARLY_CYCLES, later])
        times: Array = np.unique(np.minimum(np.concatenate(wanted), CYCLE * self.cycles))
        return times


class Motion(NamedTuple):
    """Holds what a model has made of a batch."""

    times: Array
    frames: Array  # The phases, as times × B × N.
    evaluations: int

    def at(self, times: Array) -> Array:
        """Returns the index of each of these times."""
        return np.searchsorted(self.times, times)

    def overlaps(self, targets: Array) -> Array:
        """Returns the overlap of each trial with its target, as times × B."""
        sums = [np.exp(1j * (frame - targets)).mean(-1) for frame in self.frames]
        return np.asarray(np.minimum(np.abs(sums), 1))

    def passages(self, overlaps: Array, threshold: float) -> Array:
        """Returns the cycles until each trial first reaches the threshold, or NaN."""
        is_over, trials = overlaps >= threshold, np.arange(overlaps.shape[1])
        after = is_over.argmax(0)
        before = np.maximum(after - 1, 0)
        low, high = overlaps[before, trials], overlaps[after, trials]
        share = (threshold - low) / np.where(after > 0, high - low, 1)
        found = self.times[before] + share * (self.times[after] - self.times[before])
        return np.where(is_over.any(0), found / CYCLE, np.nan)


def find_sources(source: Function, call: Call, batch: Batch) -> Array:
    """Returns the B × N phases that take the targets' place."""
    result = source.call(call, **batch.arguments(source))
    return checked_phases(source, result, call._replace(p=call.b))


def measure(function: Function, call: Call, batch: Batch, **trials: Array) -> Array:
    """Returns a measure's B numbers. `trials` has the `cues`, `hidden` and the `states`."""
    # Each measure has random numbers of its own.
    name = zlib.crc32(function.name.rpartition(":")[2].encode())
    result = function.call(
        call._replace(batch=(*call.batch, name)), **batch.arguments(function), **trials
    )
    return checked_reals(function, result, (call.b,), function.expected(call), "values")


def run_model(model: Function, call: Call, batch: Batch, run: Run, **trials: Array) -> Motion:
    """Runs the model from the cues. `trials` has the `cues` and `hidden`."""
    times, weights = run.times(), batch.network.weights
    assert weights is not None
    solver = Solver(times, run.tolerance, call.seeds(_NOISE_STREAM))
    products = _Products(weights, call.n, run.is_double or run.tolerance < 1e-5)
    result = model.call(
        call,
        **batch.arguments(model),
        **trials,
        times=times.copy(),
        force=products.force,
        field=products.field,
        weights=weights.matrix.copy() if model.declares("weights") else None,
        solve=solver.solve,
    )
    if isinstance(result, np.ndarray) and result.dtype.kind == "c":
        raise Refusal(
            f"{model.name} returned complex numbers, but a model returns phases. "
            "For w = exp(-i phi), return -np.angle(w)"
        )
    shape = (len(times), call.b, call.n)
    frames = checked_reals(model, result, shape, f"{model.expected(call)}, {shape}", "phases")
    return Motion(times, frames, solver.evaluations or products.count)


class _Products:
    """Gives a model its `field` and `force`, and counts their calls."""

    def __init__(self, weights: Weights, n: int, is_double: bool) -> None:
        self._weights, self._n, self.count = weights, n, 0
        self._real: Any = np.float64 if is_double else np.float32
        self._complex = np.complex128 if is_double else np.complex64

    def field(self, w: Array) -> Array:
        """J times each row of w."""
        if np.shape(w)[-1:] != (self._n,):
            raise ValueError(f"field and force take rows of N = {self._n}, not {np.shape(w)}")
        self.count += 1
        return self._weights.times(w, self._complex)

    def force(self, phi: Array) -> Array:
        """The built-in velocity −Im(w̄ Jw), with w = exp(−iφ), for each row of phi."""
        if np.iscomplexobj(phi):
            raise ValueError("force takes phases, which are real. For complex numbers, use field")
        phases = np.asarray(phi, self._real)
        if np.abs(phases).max(initial=0) > 32:  # A float would round such phases too coarsely.
            phases = np.asarray(phi - CYCLE * np.rint(phases / CYCLE).astype(float), self._real)
        cosine, sine = np.cos(phases), np.sin(phases)
        spins = np.empty(phases.shape, self._complex)
        spins.real, spins.imag = cosine, -sine
        fields = self.field(spins)
        return np.asarray(-(cosine * fields.imag + sine * fields.real))

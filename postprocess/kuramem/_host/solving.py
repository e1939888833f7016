"""Integrates the equation of a user's model. A model knows `Solver.solve` as `solve`.

The steps never depend on the times that are wanted, so asking for more times changes no result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import Array

Velocity = Callable[[float, Array], ArrayLike]
Step = tuple[float, Callable[[float], Array]]  # A step's end, and the state at times within it.

_LONGEST_STEP = math.pi  # A longer step could pass over a change in time, such as a pulse.
_SHARE_OF_TOLERANCE = 0.1  # A step's error is a mean over the batch, and hides the worst trial.
_NOISY_STEP = 4  # A noisy step is this times the tolerance's square root, over the fastest rate.
_MOST_NOISY_STEPS = 1e9


class Solver:
    """Solves equations for one batch of trials, and counts their `evaluations`."""

    def __init__(self, times: Array, tolerance: float, noise: np.random.SeedSequence) -> None:
        self._times, self._tolerance, self._noise = times, tolerance, np.random.default_rng(noise)
        self.evaluations = 0

    def solve(self, velocity: Velocity, start: ArrayLike, temperature: float = 0) -> Array:
        """The solution of dy/dt = velocity(t, y) at `times`, along a new first axis.

        `start` is real or complex, and its first axis counts the trials. A temperature T adds
        √(2T) dW to every real number of the state.
        """
        state = np.array(start, complex if np.iscomplexobj(start) else float, ndmin=1)
        if not np.isfinite(state).all():
            raise ValueError("solve was given a start that is not finite")
        if np.ndim(temperature) or not 0 <= temperature < math.inf:
            raise ValueError(f"solve takes a temperature of 0 or more, not {temperature!r}")

        def checked(time: float, at: Array) -> Array:
            return self._evaluate(velocity, time, at.reshape(state.shape))

        steps = (
            self._noisy_steps(checked, state, temperature)
            if temperature
            else self._adaptive_steps(checked, state)
        )
        solution = np.empty((len(self._times), *state.shape), state.dtype)
        step: Step = 0, lambda _: state
        with np.errstate(all="ignore"):  # A velocity that overflows gets our own message.
            for k, time in enumerate(self._times):
                while step[0] < time:
                    step = next(steps)
                solution[k] = step[1](time).reshape(state.shape)
        return solution

    def _evaluate(self, velocity: Velocity, time: float, state: Array) -> Array:
        self.evaluations += 1
        given = state.view()
        given.flags.writeable = False
        result = np.asarray(velocity(time, given))
        if result.shape != state.shape:
            raise ValueError(
                f"the velocity has the shape {result.shape}, but the state has {state.shape}"
            )
        if not np.can_cast(result.dtype, state.dtype, "same_kind"):
            raise ValueError(f"the velocity is of {result.dtype}, but the start is {state.dtype}")
        if not np.isfinite(result).all():
            raise FloatingPointError(f"the velocity is NaN or infinite at t = {time:.4g}")
        return result.astype(state.dtype)

    def _adaptive_steps(self, velocity: Callable[..., Array], state: Array) -> Iterator[Step]:
        """Yields the steps of Bogacki and Shampine's method, which has the order 3."""
        from scipy.integrate import RK23  # noqa: PLC0415

        tolerance = _SHARE_OF_TOLERANCE * self._tolerance
        method: Any = RK23(
            lambda time, flat: velocity(time, flat).ravel(),
            0,
            state.ravel(),
            self._times[-1],
            max_step=_LONGEST_STEP,
            atol=tolerance,
            rtol=max(1e-3 * tolerance, 1e-13),  # A phase's size says nothing of its accuracy.
        )
        while True:
            if method.step() is not None:
                raise FloatingPointError(
                    f"solve could find no step that is short enough at t = {method.t:.4g}, "
                    "where the solution may grow without bound"
                )
            yield method.t, lambda t: method.y if t == method.t else method.dense_output()(t)

    def _noisy_steps(
        self, velocity: Callable[..., Array], state: Array, temperature: float
    ) -> Iterator[Step]:
        """Yields the steps of the stochastic Heun method, whose weak order is 2 for this noise.

        A step is a fixed share of the shortest time scale, which is that of the diffusion or that
        of the velocity. The two evaluations of the step before measure the velocity's.
        """
        share = _NOISY_STEP * math.sqrt(self._tolerance)
        time, end, slope = 0.0, self._times[-1], velocity(0.0, state)
        nudge = 1e-2 * self._normal(state)
        rate = _rate(velocity(0.0, state + nudge) - slope, nudge)
        while True:
            step = share / max(rate, temperature, 0.25)
            if step * _MOST_NOISY_STEPS < end:
                raise FloatingPointError(f"solve would need steps of {step:.1g} at t = {time:.4g}")
            step = min(step, end - time)
            move = step * slope + math.sqrt(2 * temperature * step) * self._normal(state)
            change = velocity(time + step, state + move) - slope
            ends = state, state + move + step / 2 * change
            middle, time = time + step / 2, end if step == end - time else time + step
            yield time, lambda t, ends=ends, middle=middle: ends[bool(t >= middle)]  # type: ignore[misc]
            state, rate = ends[1], max(_rate(change, move), 0.9 * rate)
            slope = velocity(time, state)

    def _normal(self, like: Array) -> Array:
        """Returns a standard normal number for each real number of an array."""
        parts = self._noise.standard_normal(like.nbytes // 8)
        return parts.view(like.dtype).reshape(like.shape)


def _rate(change: Array, move: Array) -> float:
    """Estimates the velocity's Lipschitz constant along a move, in the stiffest trial."""
    above, below = (one.reshape(len(one), -1).view(float) for one in (change, move))
    squares = np.einsum("ij,ij->i", above, above) / np.einsum("ij,ij->i", below, below)
    return math.sqrt(np.nanmax(squares, initial=0))

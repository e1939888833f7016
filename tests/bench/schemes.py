"""Derives the table of fitted methods in src/dynamics/schemes.c.

Steps here are so long that a method's leading error terms say little about its error. So each is
fitted to real steps of small networks, and then measured on larger ones with other loads.
The cube of a method's step_ratio is about the defect over error that 98% of those steps exceed."""

from dataclasses import dataclass
from typing import NamedTuple

import model
import numpy as np
import runge_kutta as rk


class Spec(NamedTuple):
    stages: int
    order: int
    stability_limit: float
    least: float  # Below this step times stiffness, an earlier method is used.
    defect: float  # The largest defect of the steps that the method is fitted to.


SPECS = [
    Spec(7, 4, 7.4, 0, 0.03),
    Spec(8, 3, 14, 4, 0.02),
    Spec(9, 3, 20, 8, 0.015),
    Spec(10, 3, 26, 12, 0.012),
    Spec(12, 3, 38, 18, 0.01),
]


@dataclass
class Steps:
    """Exact steps of one network, one in each row."""

    J: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    moves: np.ndarray
    defects: np.ndarray

    def misses(self, method):
        velocity = model.by_product(self.J)
        h = self.lengths[:, None]
        *_, move = rk.increments(method, lambda _, a: h * velocity(self.starts + a), 2)
        return move - self.moves


def rms(values):
    return np.sqrt(np.mean(values**2, -1))


def flat(values):
    return values.reshape(*values.shape[:-2], -1)


def networks(n, loads, rng):
    """Yields phases and J: grey, binary and correlated patterns, under two rules."""
    for load in loads:
        grey = rng.integers(0, 8, (round(load * n), n)) / 7
        correlated = np.where(rng.random(grey.shape) < 0.5, grey[0], grey)
        for pixels in (grey, np.round(grey), correlated):
            yield np.pi * pixels, model.projector(np.exp(1j * np.pi * pixels))
    for levels in (2, 8):
        alpha = np.pi * rng.integers(0, levels, (n // 16, n)) / (levels - 1)
        yield alpha, np.exp(-1j * alpha).T @ np.exp(1j * alpha) / len(alpha)


def exact_steps(alpha, J, spec, rng, count):
    """Steps like the stepper's: as long as the defect and the stability limit allow."""
    J = model.without_diagonal(J)
    velocity, rates = model.by_product(J), np.linalg.eigvalsh(J)
    tick = 0.1 / np.ptp(rates)
    sigmas = np.linspace(0.4, 1.6, 12)[:, None]
    path = [rng.choice(alpha, len(sigmas)) + sigmas * rng.standard_normal((len(sigmas), len(J)))]
    for _ in range(600):
        path.append(model.integrate(velocity, path[-1], tick / model.CYCLE, 1))
    steps = []
    for y in np.swapaxes(path, 0, 1):
        f, spins, now = velocity(y), np.exp(-1j * y), 0
        stiffness = (spins.conj() * (spins @ J.T)).real.max(1) - rates[0]
        while now + 2 < len(y):
            h, moves = tick * np.arange(len(y) - now), y[now:] - y[now]
            defects = rms(moves - h[:, None] * (f[now] + f[now:]) / 2)
            fits = (defects <= spec.defect) & (h * stiffness[now] <= spec.stability_limit)
            k = max(np.append(fits, False).argmin() - 1, 1)
            if h[k] * stiffness[now] > spec.least and defects[k] > spec.defect / 10:
                steps.append((y[now], h[k], moves[k], defects[k]))
            now += k
    kept = [steps[k] for k in rng.permutation(len(steps))[:count]]
    return [Steps(J, *map(np.array, zip(*kept, strict=True)))] if kept else []


def sample(n, loads, spec, rng, count):
    return [s for net in networks(n, loads, rng) for s in exact_steps(*net, spec, rng, count)]


def derive(spec, rng):
    family, n = rk.Family(spec.stages, spec.order, spec.stability_limit), 48
    seen = sample(n, (0.1, 0.3, 0.5, 0.7), spec, rng, 20)

    def with_size(errors, weight):
        """Large coefficients would magnify rounding."""
        return lambda method: np.concatenate([errors(method), weight * flat(method)], -1)

    def real_errors(method):
        """Their squares sum to the steps' errors, so that a few bad steps do not rule the fit."""
        misses = np.concatenate([steps.misses(method) for steps in seen], -2) / spec.defect
        return flat(10 * misses / np.sqrt(rms(misses)[..., None] * misses.shape[-2] * n))

    formal = with_size(lambda method: rk.error_terms(method, 4, 5, 6), 3e-4)
    real = with_size(real_errors, 0.04)
    members = [free for _ in range(12) if (free := family.member(rng)) is not None]
    members = [family.improve(free, formal, 20)[1] for free in members]
    for count, rounds in ((4, 20), (1, 60)):
        members.sort(key=lambda free: np.linalg.norm(real(rk.unpack(free))))
        members = [family.improve(free, real, rounds)[1] for free in members[:count]]
    return rk.unpack(members[0])


def defects_per_error(method, samples):
    return np.concatenate([steps.defects / rms(steps.misses(method)) for steps in samples])


if __name__ == "__main__":
    for spec in SPECS:
        rng = np.random.default_rng(spec.stages)
        method = derive(spec, rng)
        ratios = defects_per_error(method, sample(160, (0.05, 0.2, 0.4, 0.6, 0.8), spec, rng, 100))
        low, median = np.quantile(ratios, [0.02, 0.5])
        print(f"{spec}: median defect over error {median:.0f} in {len(ratios)} unseen steps")
        print(f"98% allow a step_ratio of {np.cbrt(low):.2f}")
        print(",\n".join("{" + ", ".join(f"{x:.15g}" for x in row) + "}" for row in method))

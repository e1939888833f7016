"""Derives the method that trials with a temperature use.

Stage i is evaluated at y + alpha_i W + h sum_j A_ij f_j, where W is the step's noise, and the step
ends at y + W + h sum_j b_j f_j. Of these 13 numbers, 6 give order three without noise and weak
order two with it. The rest are fitted to the mean overlap of small networks, against short steps
along the same paths of the noise, which takes nearly all the scatter out of a bias.
"""

import numpy as np
from baselines import quick_velocity
from model import CYCLE, noisy_step
from scipy.optimize import least_squares

# Nearly of weak order three on a gradient flow, which makes a good start.
START = [0.577, -0.134, 0.897, 0.637, -1.048, 1.057, 0.237, 0.397, 0.294, 0.072, 0.748, 0.887, -0.8]
# The load, the grey levels, sigma, T and the cycles. A load of 0 is one pattern.
FITTED = [
    (0, 8, 0.5, 0.1, 2),
    (0, 8, 0.5, 0.3, 1.5),
    (0, 8, 2, 0.02, 1),
    (0.125, 8, 0.5, 0.1, 2),
    (0.125, 8, 0.5, 0.2, 1.5),
    (0.125, 2, 0.5, 0.05, 2),
    (0.25, 8, 0.5, 0.05, 3),
    (0.25, 8, 1.25, 0.002, 1.5),
    (0.25, 8, 1.25, 0.05, 1.5),
    (0.5, 8, 1, 0.05, 2),
]


def method_of(numbers):
    A = np.zeros((4, 4))
    A[np.tril_indices(4, -1)] = numbers[:6]
    return A, np.array(numbers[6:10]), np.r_[0, numbers[10:]]


def conditions(numbers):
    A, b, alpha = method_of(numbers)
    c = A.sum(1)
    sums = [b.sum(), b @ c, b @ c**2, b @ A @ c, b @ alpha, b @ alpha**2]
    return np.subtract(sums, [1, 1 / 2, 1 / 3, 1 / 6, 1 / 2, 1 / 2])


class Paths:
    """Trials of one network along fixed paths of the noise, in pairs of opposite sign."""

    def __init__(self, case, steps_per_time, n=64, pairs=256, seed=0, pieces=5):
        """The exact overlaps come from steps that are cut into `pieces`."""
        load, levels, sigma, temperature, cycles = case
        rng = np.random.default_rng(seed)
        patterns = np.pi * rng.integers(0, levels, (max(1, int(load * n)), n)) / (levels - 1)
        self.velocity = quick_velocity(np.linalg.qr(np.exp(-1j * patterns).T)[0])
        self.targets = np.tile(patterns[np.arange(pairs) % len(patterns)].astype("f"), (2, 1))
        self.cues = self.targets + np.tile(sigma * rng.standard_normal((pairs, n), "f"), (2, 1))
        count = int(np.ceil(cycles * CYCLE * steps_per_time))
        self.h, self.noises, self.exact = float(cycles * CYCLE / count), [], []
        phases, deviation = self.cues, float(np.sqrt(2 * temperature * self.h / pieces))
        for _ in range(count):
            noises = deviation * rng.standard_normal((pieces, pairs, n), "f")
            noises = np.concatenate([noises, -noises], 1)
            for noise in noises:
                phases = noisy_step(method_of(START), self.velocity, phases, self.h / pieces, noise)
            self.noises.append(noises.sum(0))
            self.exact.append(self.overlaps(phases))

    def overlaps(self, phases):
        gaps = phases - self.targets
        rho = np.hypot(np.cos(gaps).mean(1, float), np.sin(gaps).mean(1, float))
        return rho.reshape(2, -1).mean(0)

    def errors(self, method):
        """Of each pair's mean overlap, in the first and in the second half of the time."""
        phases, found = self.cues, []
        for noise in self.noises:
            phases = noisy_step(method, self.velocity, phases, self.h, noise)
            found.append(self.overlaps(phases))
        return np.array([one.mean(0) for one in np.array_split(np.subtract(found, self.exact), 2)])


def derive():
    paths = [Paths(case, max(1, np.sqrt(20 * case[3])), seed=k) for k, case in enumerate(FITTED)]
    scatters = [one.errors(method_of(START)).std(1) / len(one.exact[0]) ** 0.5 for one in paths]

    def misses(numbers):
        biases = [one.errors(method_of(numbers)).mean(1) for one in paths]
        weighed = np.ravel(biases / np.hypot(scatters, 1e-4))
        return np.r_[1e4 * conditions(numbers), weighed, numbers - START]

    numbers = least_squares(misses, START, diff_step=3e-3, method="lm", max_nfev=140).x
    exact = least_squares(conditions, numbers, ftol=1e-15, xtol=1e-15, gtol=1e-15)
    return exact.x


def as_updates(method):
    """The weights of a, b, f and f0 in a and b for each stage, as src/dynamics/schemes.c has them.
    The noise starts in b, and the second slope is recovered from a."""
    A, b, alpha = method
    second = np.array([1, -alpha[2], 0, -A[2, 0]]) / A[2, 1]
    return np.array(
        [
            [[0, alpha[1], 0, A[1, 0]], [0, 1, 0, 0]],
            [[0, alpha[2], A[2, 1], A[2, 0]], [0, 1, 0, 0]],
            [
                A[3, 1] * second + [0, alpha[3], A[3, 2], A[3, 0]],
                b[1] * second + [0, 1, b[2], b[0]],
            ],
            [[0, 1, b[3], 0], [0, 0, 0, 0]],
        ]
    )


if __name__ == "__main__":
    fitted = method_of(derive())
    print([one.tolist() for one in fitted], as_updates(fitted).tolist(), sep="\n")

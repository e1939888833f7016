"""The surrogate's speed and memory, beside NumPy and beside its two bare transforms."""

import statistics
import subprocess

import numpy as np
from harness import read
from scipy import fft

from measure import PROGRAMS, best_seconds, median_ratio, timed, watched

MILLION = 10**6


def study(n, trials=2, cycles=10):
    keys = {"N": n, "C": 0.25, "sigma": 1, "trials": trials, "dynamics": {"cycles": cycles}}
    return keys | {"patterns": {"source": "surrogate"}}


def trial_seconds():
    timed(study(MILLION), 1, 1)
    return read("timed.h5")[0]["seconds"] / 2


def numpy_trial_seconds():
    """RK4 at a step of 1 in complex64, timed over two of its 63 steps. The operator's numbers do
    not change its time, so they are only of the right kind."""
    rng = np.random.default_rng(1)
    same, mirrored, *kept = (rng.random((4, MILLION)) / 1000).astype(np.complex64)
    kept, mirror = np.array(kept), -np.arange(MILLION) % MILLION
    conjugate, sign = kept.conj(), rng.choice(np.float32([-1, 1]), MILLION)

    def velocity(phases):
        w = np.empty(MILLION, np.complex64)
        w.real, w.imag = np.cos(phases), -np.sin(phases)
        spectrum = fft.fft(sign * w)
        bulk = sign * fft.ifft(same * spectrum + mirrored * spectrum[mirror])
        return -(w.conj() * (bulk + conjugate @ w @ kept)).imag

    def two_steps(phases):
        for _ in range(2):
            a = velocity(phases)
            b = velocity(phases + a / 2)
            c = velocity(phases + b / 2)
            phases = phases + (a + 2 * (b + c) + velocity(phases + c)) / 6

    start = rng.random(MILLION, np.float32)
    return 63 / 2 * best_seconds(lambda: two_steps(start), 1)


def evaluation_seconds(n):
    """With its share of the trial's cue and overlaps."""
    timed(study(n, max(1, MILLION // n), 10 if n <= 2 * MILLION else 1), 1, 1)
    (task,) = read("timed.h5")
    return task["seconds"] / (task["evaluations"] * len(task.rho))


def transform_seconds(n):
    """The quicker of a line and a table."""
    return min(map(float, subprocess.check_output([PROGRAMS / "bench_transforms", str(n)]).split()))


if __name__ == "__main__":
    print("N = 1,000,000, times tuned NumPy:", median_ratio(numpy_trial_seconds, trial_seconds, 3))
    print(f"  memory: {watched(study(MILLION, 1, 1))[1] / 1e6:.0f} MB")
    for n in (10**4, 10**5, MILLION, 1_000_003, 2**20, 10**7):
        rounds = [(evaluation_seconds(n), transform_seconds(n)) for _ in range(3)]
        each = statistics.median(own for own, _ in rounds)
        ratio = statistics.median(own / bare for own, bare in rounds)
        print(
            f"N = {n}: {1e3 * each:.3g} ms an evaluation, {1e9 * each / (n * np.log2(n)):.2f} ns"
            f" over N log2 N, {ratio:.2f} times two bare transforms"
        )

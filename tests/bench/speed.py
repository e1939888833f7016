"""kuramem at its defaults beside the baselines and the core's peak, with the error of each."""

from functools import partial

import baselines
import model
import numpy as np
from harness import export
from workloads import WORKLOADS, Workload

from measure import (
    best_seconds,
    in_turn,
    peak_flops,
    spread,
    timed,
    timed_in_halves,
    useful_flops,
)

SEEDS = {"N": 2048, "P": 512, "sigma": 1, "targets": 8, "trials": 1}


def trials():
    for name in WORKLOADS:
        others = {"tuned NumPy": (baselines.tuned,)}
        if name == "capacity":
            others |= {"SciPy": (baselines.scipy, 3), "the paper's steps": (baselines.stencil,)}
        Workload(name).compare(others)


def numpy_network(seed):
    """One seed of SEEDS. Cholesky QR is NumPy's quickest way to a basis."""
    rng = np.random.default_rng(seed)
    levels = rng.integers(0, 8, (SEEDS["P"], SEEDS["N"]))
    spins = np.exp(-1j * np.pi / 7 * np.arange(8))[levels].T
    alpha = np.pi / 7 * levels[: SEEDS["targets"]]
    cues = (alpha + SEEDS["sigma"] * rng.standard_normal(alpha.shape)).astype(np.float32)
    velocity = baselines.quick_velocity(baselines.quick_basis(spins))
    return model.overlap(baselines.rk4(velocity, cues, 10 * model.CYCLE / 63, 63), alpha)


def whole_study():
    seeds = range(1, 101)
    own, numpy = in_turn(
        partial(timed, SEEDS | {"seed": list(seeds)}, 1, 1),
        partial(best_seconds, lambda: list(map(numpy_network, seeds)), 1),
        rounds=3,
    )
    print(
        f"100 seeds at N = 2048, 8 trials each: {spread(own, '.1f')} s,"
        f" NumPy {spread(numpy, '.1f')} s, gain {spread(numpy / own, '.1f')}"
    )


def on_two_cores(name, study):
    """Returns the times on one, whose result is then in timed.h5."""
    on_ranks = (partial(timed, study, ranks, 1) for ranks in (2, 1))
    halves, two, one = in_turn(partial(timed_in_halves, study), *on_ranks)
    print(f"two ranks on {name}: {spread(one / two)}; two processes: {spread(one / halves)}")
    return one


def whole_runs():
    on_two_cores("one task", {"N": 484, "C": 0.25, "sigma": 1.25, "trials": 100})
    seconds = on_two_cores("many tasks", WORKLOADS["capacity"][0] | {"trials": 4})
    rates, kernel = useful_flops() / seconds, export("timed.h5")[0]["kernel"]
    print(
        f"a whole capacity run: {spread(rates / 1e9, '.0f')} GFLOP/s,"
        f" {np.median(rates) / peak_flops(kernel):.0%} of the {kernel} peak"
    )


if __name__ == "__main__":
    trials()
    whole_study()
    whole_runs()

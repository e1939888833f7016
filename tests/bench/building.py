"""The time and memory of large networks, beside NumPy and beside `kuramem plan`."""

import json
from functools import partial

import numpy as np
from harness import call, write

from measure import best_seconds, in_turn, spread, timed, watched

BUILD_ONLY = {"sigma": 1, "targets": 1, "trials": 1, "dynamics": {"cycles": 0}}


def build_seconds(n, count, ranks=1, rotation="auto"):
    """A whole run that has nothing to do but build: launch, patterns, factors and packing."""
    compute = {"builder": "distributed" if ranks > 1 else "local", "rotation": rotation}
    return timed(BUILD_ONLY | {"N": n, "P": count, "compute": compute}, ranks, 1)


def against_numpy():
    X = np.exp(1j * np.pi / 7 * np.random.default_rng(1).integers(0, 8, (1024, 4096)))
    own, rotated, numpy = in_turn(
        partial(build_seconds, 4096, 1024),
        partial(build_seconds, 4096, 1024, rotation="always"),
        partial(best_seconds, lambda: np.linalg.pinv(X) @ X, 1),
    )
    print(f"N = 4096, P = 1024: {spread(own)} s, gain on NumPy {spread(numpy / own, '.1f')}")
    print(f"  rotated: {spread(rotated)} s, gain {spread(numpy / rotated, '.1f')}")


def one_rank_and_two():
    for n, count in ((4096, 1024), (8192, 2048)):
        one, two = in_turn(*(partial(build_seconds, n, count, r) for r in (1, 2)), rounds=3)
        print(f"N = {n}, P = {count}: one rank {spread(one)} s, speed-up {spread(one / two)}")


def against_plan():
    for n, ranks in ((8192, 1), (16384, 2), (32768, 2)):
        study = {"N": n, "C": 0.125, "sigma": 1, "targets": 64, "trials": 1}
        plan = json.loads(call("plan", write(study), "--ranks", ranks, "--json").stdout)
        seconds, memory = watched(study, ranks)
        print(
            f"N = {n}, C = 0.125, 64 trials, {ranks} ranks: {seconds:.0f} s and "
            f"{memory / 2**30:.2f} GiB; plan said {plan['wall_seconds']:.0f} s and "
            f"{plan['node_bytes'] / 2**30:.2f} GiB"
        )


if __name__ == "__main__":
    against_numpy()
    one_rank_and_two()
    against_plan()

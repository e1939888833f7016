"""The time and memory of large networks, beside NumPy and beside `kuramem plan`."""

import json
from functools import partial

import numpy as np
from harness import call, write
from measure import best_in_turn, best_seconds, timed, watched

BUILD_ONLY = {"sigma": 1, "targets": 1, "trials": 1, "dynamics": {"cycles": 0}}


def build_seconds(n, count, ranks=1):
    """From drawing the patterns to the packed coupling: a run, less one that builds nothing."""
    builder = "distributed" if ranks > 1 else "local"
    study = BUILD_ONLY | {"N": n, "P": count, "compute": {"builder": builder}}
    return timed(study, ranks, 1) - timed(BUILD_ONLY | {"N": 1, "P": 1}, ranks)


def against_numpy():
    X = np.exp(1j * np.pi / 7 * np.random.default_rng(1).integers(0, 8, (1024, 4096)))
    own, numpy = best_in_turn(
        lambda: build_seconds(4096, 1024), lambda: best_seconds(lambda: np.linalg.pinv(X) @ X, 1)
    )
    print(f"N = 4096, P = 1024: {own:.2f} s, NumPy {numpy:.1f} s, {numpy / own:.1f}x")


def one_rank_and_two():
    for n, count in ((2304, 288), (4096, 1024), (8192, 2048)):
        one, two = best_in_turn(*(partial(build_seconds, n, count, ranks) for ranks in (1, 2)))
        print(f"N = {n}, P = {count}: one rank {one:.2f} s, two {two:.2f} s, {one / two:.2f}x")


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

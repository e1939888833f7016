"""The surrogate beside exact networks of the same size: R, and the edge from a search.

Every trial has a target of its own, so that the errors hold the scatter between patterns. The
surrogate has one target, and takes a seed for each trial.
"""

import h5py
import numpy as np
from harness import call, read, write

SEARCH = {"sigma": 2.5, "search": {"key": "sigma", "steps": 8}}
# For each load, a noise just past its edge, where R is most sensitive, and one far past it.
SIGMAS = {0.125: [1.7, 2], 0.25: [1.35, 1.75], 0.375: [1, 1.25]}
# N, loads, exact networks, and targets in each.
SIZES = [(1024, SIGMAS, 4, 16), (4096, [0.125, 0.25], 2, 16), (16384, [0.125], 1, 32)]


def measure(study):
    """The trials' rho at each of the load's SIGMAS, and then their critical sigma."""
    sigmas = SIGMAS[study["C"]]
    cases = {"trials": 1, "cases": [{"sigma": sigmas}, SEARCH]}
    call("run", write(study | cases), "-o", "limit.h5", "--overwrite")
    tasks = read("limit.h5")
    plain = [task for task in tasks if task["search.key"] == "none"]
    with h5py.File("limit.h5") as file:
        critical = file["trials/critical"][:]
    overlaps = [np.concatenate([t.rho for t in plain if t["sigma"] == s]) for s in sigmas]
    return [*overlaps, critical[~np.isnan(critical)]]


def standard_error(values):
    return values.std(ddof=1) / np.sqrt(len(values))


def compare(n, load, networks, targets):
    study = {"N": n, "C": load}
    exact = measure(study | {"seed": {"from": 1, "to": networks}, "targets": targets})
    # Later seeds, or a surrogate would share its target and cues with an exact network.
    seeds = {"from": networks + 1, "to": networks + networks * targets}
    surrogate = measure(study | {"seed": seeds, "patterns": {"source": "surrogate"}})
    names = [*(f"R at sigma = {sigma}" for sigma in SIGMAS[load]), "mean critical sigma"]
    for name, a, b in zip(names, exact, surrogate, strict=True):
        errors = standard_error(a), standard_error(b)
        print(
            f"N = {n}, C = {load}, {len(a)} trials, {name}: "
            f"exact {a.mean():.4f} +- {errors[0]:.4f}, "
            f"surrogate {b.mean():.4f} +- {errors[1]:.4f}, "
            f"{(b.mean() - a.mean()) / np.hypot(*errors):+.1f} errors apart"
        )


if __name__ == "__main__":
    for n, loads, networks, targets in SIZES:
        for load in loads:
            compare(n, load, networks, targets)

"""A capacity by a search along the load, beside a grid; and the coverage of a search's error."""

import kuramem
import numpy as np
import yaml
from harness import PROJECT, call, run, write

from measure import in_turn, spread, timed

SEARCH = yaml.safe_load((PROJECT / "input/hebbian-capacity.yaml").read_text())
SHARED = {key: SEARCH[key] for key in ("rule", "patterns", "sigma", "threshold", "dynamics")}
# Each range of loads was narrowed by earlier runs, so this is a grid at its best.
GRID = SHARED | {"targets": 16, "trials": 1, "sampling": {"error": 0.13}}
GRID["cases"] = [
    {"N": [500, 1000], "C": {"from": 0.024, "to": 0.056, "step": 0.004}},
    {"N": 2000, "C": {"from": 0.03, "to": 0.048, "step": 0.003}},
    {"N": 4000, "C": {"from": 0.032, "to": 0.044, "step": 0.003}},
    {"N": 8000, "C": {"from": 0.035, "to": 0.041, "step": 0.003}},
]

SMALL = {"patterns.mapping": "full-circle", "trials": 1, "dynamics.cycles": 2}
COVERED = {
    "load": SMALL
    | {"rule": "hebbian", "N": 200, "C": 0.16, "sigma": 0, "threshold": 0.8, "targets": 4}
    | {"search.key": "C", "sampling.error": 0.003},
    "frequency spread": SMALL
    | {"N": 16, "P": 2, "sigma": 0.3, "threshold": 0.9, "dynamics.frequency_spread": 1}
    | {"search.key": "dynamics.frequency_spread", "search.steps": 7, "sampling.error": 0.015},
    "temperature": SMALL
    | {"N": 32, "P": 2, "sigma": 0, "threshold": 0.8, "dynamics.temperature": 0.5}
    | {"search.key": "dynamics.temperature", "search.steps": 7, "sampling.error": 0.012},
}


def savings(rounds=3):
    found = {}

    def timer(name, study):
        def time_it():
            seconds = timed(study, 2, 1)
            found[name] = kuramem.edges("timed.h5", "C"), kuramem.load("timed.h5")
            return seconds

        return time_it

    times = in_turn(timer("grid", GRID), timer("search", SEARCH), rounds=rounds)
    for (name, (edges, tasks)), seconds in zip(found.items(), times, strict=True):
        (limit,) = kuramem.extrapolate(edges).itertuples()
        print(f"{name}: {limit.critical:.4f} +- {limit.error:.5f} in {spread(seconds, '.0f')} s")
        by_size = tasks.groupby("N")["seconds"].agg(["size", "sum"]).round()
        print(edges.set_index("N")[["critical", "error"]].join(by_size).sort_index())
    print(f"the grid takes {spread(times[0] / times[1])} times as long")


def coverage(name, repeats=100):
    """Repeats a sampled search with new seeds, and compares it with plain bisection of 3,000."""
    study = COVERED[name]
    plain = {key: value for key, value in study.items() if key != "sampling.error"}
    run(plain | {"seed": {"from": 10**6, "to": 10**6 + 2999}}, 2)
    truth, inside, seeds = kuramem.points("out.h5")["critical"][0], [], []
    for repeat in range(repeats):
        call("run", write(study | {"seed": 2000 * repeat}), "-o", "out.h5", "--overwrite")
        (found,) = kuramem.points("out.h5").itertuples()
        inside.append(abs(found.critical - truth) <= 2 * found.error)
        seeds.append(found.seeds)
    print(
        f"{name}: {truth:.4f}. Two errors cover it in {np.mean(inside):.0%},"
        f" with {np.mean(seeds):.0f} seeds"
    )


if __name__ == "__main__":
    savings()
    for key in COVERED:
        coverage(key)

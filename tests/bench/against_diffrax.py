"""kuramem beside Diffrax, at the quickest of its settings that keep kuramem's promise."""

from functools import partial

import baselines
from workloads import WORKLOADS, Workload, worst_errors

SOLVERS = ("Bosh3", "Tsit5", "Dopri5")
TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4)
BATCHES = (48, 16, 128)


def best_settings(workload):
    seconds = {}

    def is_accurate(*settings):
        taken = workload.time_other("trial", partial(baselines.diffrax, *settings))
        mean, median = worst_errors(workload.errors["trial"])
        # Trials that are retrieved must also keep 1 - R right on a logarithmic axis.
        tasks = zip(workload.errors["trial"], workload.exact, strict=True)
        floor = max((-e.mean() for e, exact in tasks if 1 - exact["R"] < 1e-5), default=0)
        if mean <= 1e-3 and median <= 3e-4 and floor <= 1e-6:
            seconds[settings] = taken
        return settings in seconds

    for solver in SOLVERS:  # Each at the loosest tolerance that serves.
        any(is_accurate(solver, tolerance, BATCHES[0]) for tolerance in TOLERANCES)
    solver, tolerance, _ = min(seconds, key=seconds.get)
    for batch in BATCHES[1:]:
        is_accurate(solver, tolerance, batch)
    return min(seconds, key=seconds.get)


if __name__ == "__main__":
    for workload in map(Workload, WORKLOADS):
        settings = best_settings(workload)
        name = "Diffrax {}, atol {}, batches of {}".format(*settings)
        workload.compare({name: (partial(baselines.diffrax, *settings),)})

"""The times that `plan` predicts, beside those of real ranks that sleep for their modelled cost."""

import json
import os
import subprocess

import numpy as np
from harness import MPIEXEC, write

from measure import PROGRAMS, spread

SLEEPERS = PROGRAMS / "bench_sleepers"
NOISE = {"from": 0.25, "to": 2, "count": 8}
STUDIES = {
    "a grid on few networks": {"N": 484, "C": {"from": 0.125, "to": 0.875, "step": 0.125}}
    | {"sigma": NOISE, "targets": 60, "trials": 200},
    "many seeds": {"N": 1024, "C": 0.25, "sigma": 1, "seed": {"from": 1, "to": 1500}}
    | {"targets": 32, "trials": 1},
    "many small tasks": {"N": 200, "C": 0.25, "sigma": NOISE, "seed": {"from": 1, "to": 15000}}
    | {"targets": 16, "trials": 1},
    "teams of several sizes": {"N": [1024, 3072, 6144], "C": [0.125, 0.25], "sigma": NOISE}
    | {"targets": 60, "trials": 2},
    "one network, copied": {"N": 12288, "C": 0.125, "sigma": 1, "targets": 1024, "trials": 2},
    "one network, split": {"N": 24576, "C": 0.125, "sigma": 1, "targets": 32, "trials": 1}
    | {"compute.layout": "split"},
}
# Ranks that wait in a collective must sleep too, as they far outnumber the cores.
WAITING = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}
WAITING |= {"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
WAITING |= {"LD_PRELOAD": str(PROGRAMS.parent / "libkm_yield.so")}


def planned(study, ranks, *options):
    command = [SLEEPERS, "plan", write(study), "--json", "--ranks", str(ranks), *options]
    return json.loads(subprocess.check_output(command))


def slept(study, ranks):
    """The seconds until the last trial has ended, and until the file is closed."""
    command = [MPIEXEC, "-n", str(ranks), SLEEPERS, "run", write(study), "--overwrite", "--quiet"]
    return list(map(float, subprocess.check_output(command, env=os.environ | WAITING).split()))


def compare(name, ranks, rounds=3):
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2**30
    plan = planned(STUDIES[name], ranks, "--nodes=1", f"--memory={gibibytes}")
    worked, closed = np.array([slept(STUDIES[name], ranks) for _ in range(rounds)]).T
    teams = sorted({pool["ranks"] for pool in plan["teams"] if pool["networks"]})
    seconds = plan["wall_seconds"]
    print(
        f"{name}, {ranks} ranks in teams of {teams}: planned {seconds:.2f} s at"
        f" {plan['efficiency']:.0%}; over that, the last trial {spread(worked / seconds)}"
        f" and the closed file {spread(closed / seconds)}"
    )


if __name__ == "__main__":
    idle = {"N": 16, "P": 1, "sigma": 1, "trials": 1}
    print("a study with no work:", spread([slept(idle, 64)[1] for _ in range(3)]), "s")
    for name in STUDIES:
        compare(name, 64)

"""dynamics.precision: int16 beside single: its speed, and its errors against a tight run."""

from functools import partial
from pathlib import Path

import numpy as np
from harness import run
from workloads import WORKLOADS

from measure import median_ratio

ERRORS = {"N": 484, "C": [0.125, 0.25, 0.375, 0.47, 0.5, 0.75], "sigma": [0.5, 1, 1.5]}
ERRORS |= {"targets": 50, "trials": 4}


def seconds(study, precision):
    return sum(task["seconds"] for task in run(study | {"dynamics.precision": precision}))


def speeds():
    has_vnni = "vnni" in Path("/proc/cpuinfo").read_text()
    for name, (study, trials) in WORKLOADS.items():
        timers = (
            partial(seconds, study | {"targets": 16, "trials": trials // 2}, precision)
            for precision in ("single", "int16")
        )
        print(f"{name}, {'with' if has_vnni else 'without'} VNNI: gain {median_ratio(*timers, 3)}")


def errors():
    short = run(ERRORS | {"dynamics.precision": "int16"}, 2)
    tight = run(ERRORS | {"dynamics": {"precision": "double", "tolerance": 1e-6}}, 2)
    for load in ERRORS["C"]:
        gaps = [a.rho - b.rho for a, b in zip(short, tight, strict=True) if a["C"] == load]
        print(
            f"C = {load}: worst error of R {max(abs(gap.mean()) for gap in gaps):.0e},"
            f" worst median error {max(np.median(abs(gap)) for gap in gaps):.0e}"
        )


if __name__ == "__main__":
    speeds()
    errors()

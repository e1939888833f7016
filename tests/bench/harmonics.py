"""The cost of an evaluation with K harmonics, and the accuracy of the default steps."""

import numpy as np
from accuracy import compare
from harness import run, write
from temperature import bias

from measure import in_turn, spread

LATTICE = {"rule": "diederich-opper-2", "learning.method": "limit"}
LATTICE |= {"graph": {"kind": "lattice", "radius": 3, "periodic": True}}
# Fixed steps keep all lanes busy, so that the time is that of the evaluations alone.
STEPS = {"sigma": 1, "dynamics": {"integrator": "rk4", "steps_per_cycle": 50, "cycles": 2}}
WORKS = {
    "N = 1024, C = 0.25": {"N": 1024, "C": 0.25, "targets": 16, "trials": 16},
    "N = 484, C = 0.375": {"N": 484, "C": 0.375, "targets": 32, "trials": 16},
    "N = 1764, 26 patterns": {"N": 1764, "P": 26, "targets": 16, "trials": 32},
    "64 x 64 lattice, 8 patterns": {"N": 4096, "P": 8, "trials": 16} | LATTICE,
}
COUNTS = [1, 2, 4, 8]
RANDOM = {"N": 200, "C": [0.25, 0.5, 0.75], "sigma": [0.3, 0.8, 1.3]}
HOT = [(2, 2, 0.05), (2, 2, 0.2), (4, 2, 0.2), (4, 0, 0.2), (4, 0, 0.6)]  # These are K, p and T.


def evaluation_seconds(study):
    (task,) = run(study | STEPS)
    return task["seconds"] / task["evaluations"]


if __name__ == "__main__":
    for name, study in WORKS.items():
        plain, *others = in_turn(
            *(lambda s=study | {"learning.harmonics": k}: evaluation_seconds(s) for k in COUNTS)
        )
        print(f"{name}: the time of an evaluation, over that of K plain ones")
        for count, seconds in zip(COUNTS[1:], others, strict=True):
            print(f"  K = {count}: {spread(seconds / np.multiply(plain, count))}")
    for count, decay in [(2, 0), (2, 2), (4, 0), (4, 2), (4, 3), (8, 2)]:
        learning = {"learning": {"harmonics": count, "harmonic_decay": decay}}
        compare(f"K = {count}, p = {decay}", write(RANDOM | learning), 12)
    for count, decay, temperature in HOT:
        keys = {"P": 32, "learning": {"harmonics": count, "harmonic_decay": decay}}
        bias(f"K = {count}, p = {decay}", keys, {"cycles": 1, "temperature": temperature})

"""The defaults against a tight double-precision run from the same cues, on every task of the
paper's studies with fewer trials, and on the cases that are hardest for an adaptive step."""

import numpy as np
from harness import PROJECT, call, read, write

TIGHT = ("--set", "dynamics.precision=double", "--set", "dynamics.tolerance=1e-6")
HARD = {
    "slow drift at high load": {
        "N": 484,
        "C": [0.52, 0.6, 0.75, 0.95],
        "sigma": [0.1, 0.5, 1],
        "dynamics": {"cycles": [10, 50]},
    },
    "cues near a saddle": {
        "rule": ["hebbian", "storkey", "diederich-opper-1", "pseudoinverse"],
        "patterns": {"source": "alphabet", "size": ["7x6", "10x10"], "levels": 2},
        "sigma": [0.001, 0.01, 0.1],
    },
}


def compare(name, path, trials):
    fewer = ("--set", "targets=26", "--set", f"trials={trials}", "--set", "save=[]", "--overwrite")
    call("run", path, *fewer, "-o", "default.h5", ranks=2)
    call("run", path, *fewer, *TIGHT, "-o", "tight.h5", ranks=2)
    errors = [a.rho - b.rho for a, b in zip(read("default.h5"), read("tight.h5"), strict=True)]
    print(
        f"{name}: {len(errors)} tasks of {len(errors[0])} trials, "
        f"worst error of R {max(abs(e.mean()) for e in errors):.1e}, "
        f"worst median error {max(np.median(abs(e)) for e in errors):.1e}"
    )


if __name__ == "__main__":
    for study in sorted(PROJECT.glob("input/paper/*.yaml")):
        compare(study.stem, study, 12 if "binary" in study.stem else 4)
    for name, study in HARD.items():
        compare(name, write(study), 4)

"""Studies to interrupt, faults to interrupt them with, and how far one has come."""

import os
import subprocess
from pathlib import Path

from harness import ARRAYS, status

SMALL = {
    "rule": ["pseudoinverse", "hebbian"],
    "N": 48,
    "P": [4, 9],
    "sigma": [0.5, 1.5],
    "trials": 5,
    "save": [*ARRAYS, "overlaps", "trajectories"],
    "samples": 5,
}

# Dynamics under which no trial ever finishes, however fast the machine.
ENDLESS = {"integrator": "rk4", "cycles": 100000, "steps_per_cycle": 10000}

# Some of SMALL's tasks finish at once, and then it runs for ever.
STUCK = SMALL | {"cases": [{}, {"dynamics": ENDLESS}]}


def trials_done(path: str = "out.h5") -> int:
    """0 while there is no file."""
    return (status(path) or {}).get("trials_done", 0)


def ranks_building() -> int:
    """How many have begun a build, under `faults(product_log="products")`."""
    log = Path("products")
    return log.read_text().count("\n") if log.exists() else 0


def faults(**chosen: object) -> dict[str, str]:
    """The environment for some of the faults in faults.c."""
    library = Path("faults.so").absolute()
    if not library.exists():
        compiler = [os.environ.get("CC", "cc"), "-D_GNU_SOURCE", "-shared", "-fPIC"]
        subprocess.run([*compiler, Path(__file__).with_name("faults.c"), "-o", library], check=True)
    return {"LD_PRELOAD": str(library)} | {f"FAULT_{k.upper()}": str(v) for k, v in chosen.items()}

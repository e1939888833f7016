"""Studies to interrupt, faults to interrupt them with, and how far one has come."""

import atexit
import functools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from harness import ARRAYS, call, status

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


@functools.cache
def faults_library() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="faults-"))
    atexit.register(shutil.rmtree, folder)
    compiler = [os.environ.get("CC", "cc"), "-D_GNU_SOURCE", "-shared", "-fPIC"]
    source, library = Path(__file__).with_name("faults.c"), folder / "faults.so"
    subprocess.run([*compiler, source, "-o", library], check=True)
    return library


def faults(**chosen: object) -> dict[str, str]:
    """The environment for some of the faults in faults.c."""
    variables = {f"FAULT_{name.upper()}": str(value) for name, value in chosen.items()}
    return variables | {"LD_PRELOAD": f"{faults_library()} {os.environ.get('LD_PRELOAD', '')}"}


def stop_midway(*args: object, beyond: int = 0) -> None:
    """Kills a run of job.h5 once it has more than `beyond` trials, and proves that it was not done.

    Each attempt dies at a later write of its process than the last, so no clock is involved.
    """
    write_number = 1
    while trials_done("job.h5") <= beyond:
        write_number += 1 + write_number // 3
        env = faults(kill_at_write=write_number)
        call(*args, "-o", "job.h5", env=env, expect=-signal.SIGKILL)
    assert status("job.h5")["state"] != "finished"

"""What the benchmarks share."""

import contextlib
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from harness import call, family, read, started, write

PROGRAMS = Path(os.environ["BENCH_PROGRAMS"])


def best_seconds(work, repeats=3):
    """The least, because whatever else the machine does can only add."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def in_turn(*timers, rounds=5):
    """A row of times for each timer. They take turns, so that a slow spell hits them alike."""
    return np.array([[timer() for timer in timers] for _ in range(rounds)]).T


def spread(values, form=".2f"):
    """As text: the median, and the range."""
    return f"{np.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def median_ratio(first, second, rounds=5):
    return spread(np.divide(*in_turn(first, second, rounds=rounds)))


def timed(study, ranks=1, repeats=3, env=None):
    """The wall time of the whole process, launch and file included. The result is in timed.h5."""
    arguments = ("run", write(study), "-o", "timed.h5", "--overwrite")
    return best_seconds(lambda: call(*arguments, ranks=ranks, env=env), repeats)


def timed_in_halves(study):
    """The wall time of two separate processes at once, each with half of the trials. They share
    nothing, so this is what the machine's second core is worth."""
    half = write(study | {"trials": study["trials"] // 2})

    def run_half(output):
        call("run", half, "-o", output, "--overwrite")

    with ThreadPoolExecutor(2) as pool:
        return best_seconds(lambda: list(pool.map(run_half, ("a.h5", "b.h5"))), 1)


def evaluation_flops(task, real=False):
    """Of the products that the kernel really does for the plain pseudoinverse."""
    n = int(task["N"])
    width = min(int(task["P"]), n - int(task["P"]))
    trapezoid = n <= 1024 and 32 * width >= n
    return (4 if real else 6) * (2 * n * width - trapezoid * width * (width - 1))


def useful_flops(path="timed.h5"):
    return sum(t["evaluations"] * len(t.rho) * evaluation_flops(t) for t in read(path))


def peak_flops(kernel):
    return 1e9 * float(subprocess.check_output([PROGRAMS / f"bench_peak_{kernel}"]))


def watched(study, ranks=1):
    """Wall time, and the most memory that the processes held together, shared pages once."""
    most, began = 0, time.perf_counter()
    with started("run", write(study), "-o", "timed.h5", "--overwrite", ranks=ranks) as process:
        while process.poll() is None:
            held = 0
            for pid in family(process.pid):
                with contextlib.suppress(OSError, IndexError):
                    rollup = Path(f"/proc/{pid}/smaps_rollup").read_text()
                    held += 1024 * int(rollup.split("\nPss:")[1].split()[0])
            most = max(most, held)
            time.sleep(0.02 + (time.perf_counter() - began) / 200)
    assert process.returncode == 0, Path("job.log").read_text()
    return time.perf_counter() - began, most

"""What many tiny tasks cost, and how fast rank 0 can serve."""

import subprocess

from harness import MPIEXEC, write

from measure import PROGRAMS, timed


def tiny_tasks(count):
    sigmas = {"from": 0.1, "to": 1, "count": 10}
    return {"N": 16, "P": 2, "sigma": sigmas, "seed": {"from": 1, "to": count // 10}, "trials": 1}


if __name__ == "__main__":
    few, many = (timed(tiny_tasks(count), 2, 2) for count in (10_000, 100_000))
    print(f"10,000 tiny tasks {few:.1f} s, 100,000 {many:.1f} s, {many / few:.1f}x")

    sigmas = {"from": 0.1, "to": 2, "count": 200}
    study = write({"N": 484, "C": 0.25, "sigma": sigmas, "trials": 500})
    answer = subprocess.check_output([MPIEXEC, "-n", "2", PROGRAMS / "bench_serve", study, "s.h5"])
    trials, requests = map(float, answer.split())
    print(f"rank 0 serves {trials:.3g} trials a second, in {requests:.0f} requests")

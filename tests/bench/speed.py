"""kuramem at its defaults beside the baselines and the core's peak, with the error of each."""

from functools import partial

import baselines
import model
import numpy as np
from harness import export, read, run
from measure import best_in_turn, peak_flops, timed, timed_in_halves, useful_flops

# Each with its count of trials, and its baselines.
WORK = {
    "capacity": (
        {"N": 484, "P": [61, 121, 242, 363], "sigma": [0.5, 1, 1.5]},
        64,
        (baselines.tuned, baselines.scipy, baselines.stencil),
    ),
    "few patterns": (
        {"N": 1764, "P": 26, "sigma": [1, 2], "dynamics": {"cycles": 5}},
        256,
        (baselines.tuned,),
    ),
    "large": ({"N": 4096, "P": 1024, "sigma": 1}, 32, (baselines.tuned,)),
}
TIGHT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 25}


def show(name, seconds, errors, own_seconds):
    """`errors` has the errors of rho for each task."""
    accuracy = "not run to the end"
    if errors:
        accuracy = (
            f"worst error of R {max(abs(e.mean()) for e in errors):.0e}, "
            f"worst median error {max(np.median(abs(e)) for e in errors):.0e}"
        )
    print(f"  {name:8} {1 / seconds:9.2f} trials/s {seconds / own_seconds:8.1f}x   {accuracy}")


def run_baseline(baseline, exact, duration):
    seconds, errors = [], []
    for count in sorted({task["P"] for task in exact}):
        tasks = [task for task in exact if task["P"] == count]
        kept = 3 if baseline is baselines.scipy else len(tasks[0].rho)
        basis = np.linalg.qr(tasks[0].X.conj().T)[0]
        each, final = baseline(basis, np.vstack([t.initial[:kept] for t in tasks]), duration)
        seconds.append(each)
        if final is not None:
            for task, phases in zip(tasks, np.split(final, len(tasks)), strict=True):
                errors.append(model.overlap(phases, task.alpha[:kept]) - task.rho[:kept])
    return np.mean(seconds), errors


def compare(name, study, trials, others):
    study = study | {"targets": 16}
    dynamics = study.get("dynamics", {})
    exact = run(study | {"trials": 1, "save": ["patterns", "states"], "dynamics": dynamics | TIGHT})
    # The baselines are given their networks, so the time to build one is taken off.
    building = timed(study | {"trials": 1, "dynamics": {"cycles": 0}})
    whole = timed(study | {"trials": trials})
    tasks = read("timed.h5")
    own = (whole - building) / sum(len(task.rho) for task in tasks)
    print(f"{name}: {np.mean([task['evaluations'] for task in tasks]):.0f} evaluations a trial")
    show("kuramem", own, [t.rho[::trials] - e.rho for t, e in zip(tasks, exact, strict=True)], own)
    for baseline in others:
        duration = dynamics.get("cycles", 10) * model.CYCLE
        show(baseline.__name__, *run_baseline(baseline, exact, duration), own)


def on_two_cores(name, study):
    """Returns the time on one, whose result is then in timed.h5."""
    on_ranks = (partial(timed, study, ranks, 1) for ranks in (2, 1))
    halves, two, one = best_in_turn(partial(timed_in_halves, study), *on_ranks, rounds=5)
    print(f"two ranks on {name}: {one / two:.2f}x; two separate processes: {one / halves:.2f}x")
    return one


def whole_runs():
    on_two_cores("one task", {"N": 484, "C": 0.25, "sigma": 1.25, "trials": 250})
    seconds = on_two_cores("many tasks", WORK["capacity"][0] | {"trials": 8})
    rate, kernel = useful_flops() / seconds, export("timed.h5")[0]["kernel"]
    peak = peak_flops(kernel)
    print(f"a whole capacity run: {rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of the {kernel} peak")


if __name__ == "__main__":
    for name, work in WORK.items():
        compare(name, *work)
    whole_runs()

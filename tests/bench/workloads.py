"""The studies that speeds are stated for, and how another program is set against kuramem."""

import model
import numpy as np
from harness import read, run

from measure import in_turn, spread, timed

# Each with its count of trials for each of 16 targets.
WORKLOADS = {
    "capacity": ({"N": 484, "P": [61, 121, 242, 363], "sigma": [0.5, 1, 1.5]}, 32),
    "few patterns": ({"N": 1764, "P": 26, "sigma": [1, 2], "dynamics": {"cycles": 5}}, 128),
    "large": ({"N": 4096, "P": 1024, "sigma": 1}, 16),
}
TIGHT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 25}


def worst_errors(errors):
    """Of R, and of the median of rho. `errors` has the errors of rho for each task."""
    return max(abs(e.mean()) for e in errors), max(np.median(abs(e)) for e in errors)


class Workload:
    """Its timers give seconds for a trial, and keep their errors of rho in `errors`."""

    def __init__(self, name):
        study, self.trials = WORKLOADS[name]
        self.name, self.errors = name, {}
        self.study = study | {"targets": 16}
        dynamics = study.get("dynamics", {})
        self.duration = dynamics.get("cycles", 10) * model.CYCLE
        saved = {"trials": 1, "save": ["patterns", "states"], "dynamics": dynamics | TIGHT}
        self.exact = run(self.study | saved)
        self.bases = {task["P"]: np.linalg.qr(task.X.conj().T)[0] for task in self.exact}

    def time_own(self):
        """The others are given their networks, so the time to build one is taken off."""
        build_only = {"trials": 1, "dynamics": {"cycles": 0}}
        if self.name == "large":  # Its trials make `auto` rotate J, which is part of the build.
            build_only["compute.rotation"] = "always"
        building = timed(self.study | build_only, 1, 1)
        whole = timed(self.study | {"trials": self.trials}, 1, 1)
        tasks = read("timed.h5")
        self.evaluations = np.mean([task["evaluations"] for task in tasks])
        self.errors["kuramem"] = [
            task.rho[:: self.trials] - exact.rho
            for task, exact in zip(tasks, self.exact, strict=True)
        ]
        return (whole - building) / sum(len(task.rho) for task in tasks)

    def time_other(self, name, baseline, kept=16):
        seconds, errors = [], []
        for count, basis in self.bases.items():
            tasks = [task for task in self.exact if task["P"] == count]
            cues = np.vstack([task.initial[:kept] for task in tasks])
            each, final = baseline(basis, cues, self.duration)
            seconds.append(each)
            if final is not None:
                for task, phases in zip(tasks, np.split(final, len(tasks)), strict=True):
                    errors.append(model.overlap(phases, task.alpha[:kept]) - task.rho[:kept])
        self.errors[name] = errors
        return np.mean(seconds)

    def compare(self, others):
        """`others` has, by name, the further arguments of `time_other`."""
        timers = [lambda name=name: self.time_other(name, *others[name]) for name in others]
        times = in_turn(self.time_own, *timers)
        print(f"{self.name}: {self.evaluations:.0f} evaluations a trial")
        for name, seconds in zip(["kuramem", *others], times, strict=True):
            accuracy = "not run to the end"
            if self.errors[name]:
                mean, median = worst_errors(self.errors[name])
                accuracy = f"worst error of R {mean:.0e}, worst median error {median:.0e}"
            print(
                f"  {name}: {spread(1 / seconds, '.4g')} trials/s, gain"
                f" {spread(seconds / times[0], '.1f')}, {accuracy}"
            )

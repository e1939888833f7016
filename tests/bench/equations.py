"""The sine model as a user's function, beside the built-in one: its speed, and its accuracy."""

import shutil

import numpy as np
import own
from harness import run

from measure import in_turn, spread, timed

SINE = {"dynamics.model": "own.py:sine"}
TIGHT = {"dynamics.tolerance": 1e-8, "dynamics.precision": "double"}
RING = {"graph": {"kind": "lattice", "radius": 3, "periodic": True}, "learning.method": "limit"}
EDGES = {"sigma": [0.5, 1, 1.3, 1.6], "targets": 4, "trials": 16}
PLAIN = {
    "pseudoinverse": EDGES | {"N": 484, "C": [0.06, 0.25, 0.45, 0.7]},
    "100 cycles": EDGES | {"N": 100, "C": [0.2, 0.45], "dynamics.cycles": 100},
    "Hebbian": EDGES | {"N": 200, "P": [4, 12], "rule": "hebbian"},
    "Storkey": EDGES | {"N": 100, "P": [4, 20], "rule": "storkey"},
    "lattice": EDGES | RING | {"N": 256, "P": [4, 8], "rule": "diederich-opper-2"},
}
MANY = {"sigma": 0.5, "targets": 2, "trials": 6400, "dynamics.cycles": 2}
WARM = {
    "one pattern": (MANY | {"N": 200, "P": 1}, [0.05, 0.3, 0.42]),
    "pseudoinverse": (MANY | {"N": 100, "C": 0.2}, [0.01, 0.05, 0.1]),
    "Hebbian": (MANY | {"N": 60, "P": 2, "rule": "hebbian", "dynamics.cycles": 0.2}, [1, 4]),
    "lattice": (MANY | RING | {"N": 100, "P": 3, "rule": "diederich-opper-2"}, [0.02, 0.1]),
}


def speed():
    """Takes the time that 2,048 more trials add, so that starting Python does not count."""

    def timer(keys):
        study = {"N": 484, "C": 0.25, "sigma": 1, "targets": 16} | keys
        return lambda: timed(study | {"trials": 132}, 1, 1) - timed(study | {"trials": 4}, 1, 1)

    cases = {
        "a model": SINE,
        "a cue source": {"cue.source": "own.py:blend"},
        "a measure": {"measure": "own.py:travel"},
    }
    built_in, *others = in_turn(timer({}), *map(timer, cases.values()), rounds=7)
    for name, seconds in zip(cases, others, strict=True):
        print(f"{name} runs at {spread(built_in / seconds, '.3f')} of the built-in speed")


def accuracy():
    for name, study in PLAIN.items():
        pairs = list(zip(run(study | SINE, 2), run(study | TIGHT, 2), strict=True))
        worst = max(abs(task["R"] - exact["R"]) for task, exact in pairs)
        evaluations = np.mean([task["evaluations"] for task, _ in pairs])
        print(f"{name}: R is off by at most {worst:.1g}, with {evaluations:.0f} evaluations")
    for name, (study, heats) in WARM.items():
        tasks = run(study | SINE | {"parameters.heat": heats}, 2)
        exact = run(study | {"dynamics": {"temperature": heats, "tolerance": 3e-5}}, 2)
        for heat, task, twin in zip(heats, tasks, exact, strict=True):
            changes = task.rho - twin.rho
            print(
                f"{name} at T = {heat}: R = {twin['R']:.3f} is off by {changes.mean():+.4f}"
                f" +- {changes.std() / len(changes) ** 0.5:.4f},"
                f" with {task['evaluations']:.0f} evaluations"
            )


if __name__ == "__main__":
    shutil.copy(own.__file__, "own.py")
    speed()
    accuracy()

"""Sampling to a stated error, beside equal seeds; its rounds on simulated ranks; its coverage."""

import itertools
import math

import kuramem
import numpy as np
import yaml
from harness import PROJECT, call, run, write
from simulation import planned

from measure import best_seconds, timed

SAMPLED = yaml.safe_load((PROJECT / "input/sampled-capacity.yaml").read_text())
GRID = {key: value for key, value in SAMPLED.items() if key != "sampling"}
POINT = {key: SAMPLED[key] for key in ("N", "targets", "trials")}
ERROR = SAMPLED["sampling"]["error"]

# In each of these studies, failures go from rare to common along the swept key.
FAILING = {
    "single trials": {"patterns": {"source": "alphabet", "size": "8x6"}, "P": 4, "targets": 4}
    | {"sigma": [0.9, 1.2, 1.8], "trials": 2, "sampling.error": 0.01},
    "trials of random patterns": {"N": 48, "C": 0.125, "sigma": [1.1, 1.6, 2.4], "trials": 1}
    | {"sampling.error": 0.01},
    "whole patterns": {"rule": "hebbian", "N": 100, "P": [3, 4, 6], "sigma": 0.3, "trials": 3}
    | {"patterns.mapping": "full-circle", "dynamics.cycles": 3, "sampling.error": 0.02},
    "whole networks": {"N": 6, "P": 1, "sigma": 0.3, "trials": 4, "sampling.error": 0.02}
    | {"dynamics.frequency_spread": [0.3, 0.45, 0.7]},
}


def counts_of(values):
    """The seeds that a point has after each round, as src/study/sampling.c chooses them."""
    count, stop = 0, 8
    while True:
        squares = count * values[:count].var() if count else 0
        while squares / (stop * (stop - 3)) + (1.5 / (stop * POINT["targets"])) ** 2 > ERROR**2:
            stop += math.ceil(stop / 4)
        if stop == count:
            assert count == len(values)
            return
        yield (count := stop)


def rounds_of(tasks):
    """Each round's tasks, as the cases of a plain study."""
    rounds = {}
    for (load, sigma), point in tasks.sort_values("seed").groupby(["C", "sigma"]):
        counts = [0, *counts_of(point["R"].to_numpy())]
        for k, (had, has) in enumerate(itertools.pairwise(counts)):
            seeds = {"from": had + 1, "to": has}
            rounds.setdefault(k, []).append(
                {"C": float(load), "sigma": float(sigma), "seed": seeds}
            )
    return list(rounds.values())


def growing_seconds():
    """Of making the finished file anew, as rank 0 does between two rounds."""
    studies = (SAMPLED | {"threshold": 0.9 + k / 100} for k in range(9))
    return best_seconds(lambda: call("run", write(next(studies)), "-o", "timed.h5"))


def savings():
    seconds = timed(SAMPLED, 2, 1)
    points, rounds = kuramem.points("timed.h5"), rounds_of(kuramem.load("timed.h5"))
    pause = growing_seconds()
    needed = (points["R_sem"] ** 2 * points["seeds"]).max() / points["error"].max() ** 2
    # Every seed costs the same, so a twentieth of them is timed.
    few = round(needed / 20)
    equal = timed(GRID | {"seed": {"from": 1, "to": few}}, 2, 1) * needed / few
    print(
        f"{len(rounds)} rounds, {points['seeds'].mean():.0f} seeds a point and at most"
        f" {points['seeds'].max()}: {seconds:.0f} s. {needed:.0f} for all: {equal:.0f} s,"
        f" or {equal / seconds:.1f} times as long. Between rounds: under {pause:.2f} s"
    )
    for n in (484, 1936, 7744):
        plans = [planned(POINT | {"N": n, "cases": one}, 1024, "--memory=128") for one in rounds]
        work, wall = (sum(plan[key] for plan in plans) for key in ("core_seconds", "wall_seconds"))
        paused = wall + pause * (len(rounds) - 1)
        print(
            f"these rounds at N = {n} on 1,024 simulated ranks: {wall:.2f} s at"
            f" {work / 1024 / wall:.0%}, and with the pauses {work / 1024 / paused:.0%}"
        )


def coverage(name, repeats=200):
    """Repeats a sampled study with new seeds, and compares it with one of 10,000 seeds."""
    study = FAILING[name]
    plain = {key: value for key, value in study.items() if key != "sampling.error"}
    run(plain | {"seed": {"from": 10**6, "to": 10**6 + 9999}}, 2)
    truth, inside, seeds = kuramem.points("out.h5")["R"], [], []
    for repeat in range(repeats):
        call("run", write(study | {"seed": 2000 * repeat}), "-o", "out.h5", "--overwrite")
        found = kuramem.points("out.h5")
        inside.append(abs(found["R"] - truth) <= 2 * found["error"])
        seeds.append(found["seeds"])
    print(
        f"{name}: R = {truth.round(3).tolist()}. Two errors cover it in {np.mean(inside, 0)},"
        f" with {np.mean(seeds, 0).round()} seeds"
    )


if __name__ == "__main__":
    savings()
    for kind in FAILING:
        coverage(kind)

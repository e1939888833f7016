"""What each measure adds to a trial."""

from harness import export

from measure import in_turn, spread, timed

RANDOM = {"N": 484, "C": [0.125, 0.25, 0.375, 0.5], "sigma": [0.5, 1, 1.5], "targets": 48}
WORKS = {
    "capacity, N = 484": RANDOM | {"trials": 2},
    "few patterns, N = 1764": {"N": 1764, "P": 26, "sigma": 1.5, "trials": 30},
    "rule II, N = 484": RANDOM
    | {"rule": "diederich-opper-2", "learning.method": "limit", "C": 0.25, "trials": 2},
    "surrogate, N = 65536": {"N": 65536, "C": 0.25, "sigma": 1, "trials": 4}
    | {"patterns.source": "surrogate"},
}
MEASURES = ["time", "ending", "stability"]


def trial_seconds(study):
    timed(study, repeats=1)
    return sum(float(task["seconds"]) for task in export("timed.h5"))


if __name__ == "__main__":
    for name, study in WORKS.items():
        plain, *others = in_turn(
            *(lambda s=study | {"measure": m}: trial_seconds(s) for m in [[], *MEASURES])
        )
        print(f"{name}, in trials:")
        for measure, seconds in zip(MEASURES, others, strict=True):
            print(f"  {measure}: {spread(seconds / plain - 1, '.2f')}")

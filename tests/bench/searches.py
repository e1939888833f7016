"""What a search saves by ending its runs once their verdicts are certain."""

from harness import run

STUDY = {"N": 484, "C": [0.125, 0.25, 0.375], "sigma": 3, "search": {"key": "sigma", "steps": 9}}

if __name__ == "__main__":
    for cycles in (10, 100):
        # A force too weak to act hides the lowest energy, so that every run goes to its end.
        dynamics = {"cycles": cycles, "injection": [0, 1e-30]}
        tasks = run(STUDY | {"targets": 32, "trials": 2, "dynamics": dynamics}, 2)
        early, whole = tasks[::2], tasks[1::2]
        pairs = list(zip(early, whole, strict=True))
        print(
            f"{cycles} cycles: evaluations a trial",
            ", ".join(f"{a['evaluations']:.0f} for {b['evaluations']:.0f}" for a, b in pairs),
            f"with {sum((a.critical != b.critical).sum() for a, b in pairs)} other critical values",
        )

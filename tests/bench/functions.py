"""What a user's own rule costs: for each network, and for each trial."""

from functools import partial
from pathlib import Path

from measure import in_turn, spread, timed

RULES = """
import numpy as np

def dense(phases):
    return np.eye(phases.shape[1], k=1) + np.eye(phases.shape[1], k=-1)

def factors(phases):
    X = np.exp(1j * phases)
    return X.conj().T / len(X), X

def projector(phases):
    X = np.exp(1j * phases)
    return np.linalg.pinv(X), X
"""


def overhead():
    """Both sizes start Python alike, so their difference is the networks' alone."""
    study = {"N": 100, "P": 10, "sigma": 1, "targets": 1, "trials": 1, "dynamics": {"cycles": 0}}
    rules, sizes = ["hebbian", "rules.py:factors", "rules.py:dense"], (100, 2100)
    seconds = in_turn(
        *(
            partial(timed, study | {"rule": rule, "seed": {"from": 1, "to": count}}, 1, 1)
            for rule in rules
            for count in sizes
        )
    )
    each = [
        (many - few) / (sizes[1] - sizes[0]) * 1e3
        for few, many in zip(seconds[::2], seconds[1::2], strict=True)
    ]
    print(f"N = 100, P = 10, a Hebbian network: {spread(each[0])} ms")
    for rule, own in zip(rules[1:], each[1:], strict=True):
        print(f"  {rule}: {spread(own - each[0])} ms more, {spread(own / each[0], '.1f')} times")
    print(f"  starting Python: {spread(seconds[2] - seconds[0] - (each[1] - each[0]) / 10)} s")


def trials():
    study = {"N": 1936, "C": 0.125, "sigma": [1, 1.5], "trials": 4}
    built_in, own = in_turn(
        *(
            partial(timed, study | {"rule": rule}, 1, 1)
            for rule in ("pseudoinverse", "rules.py:projector")
        )
    )
    print(f"N = 1936, C = 0.125, 1,936 trials: the pseudoinverse {spread(built_in)} s")
    print(f"  as a user's two factors: {spread(own / built_in)} times as long")


if __name__ == "__main__":
    Path("rules.py").write_text(RULES)
    overhead()
    trials()

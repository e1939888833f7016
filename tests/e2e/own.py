"""A user's functions, as the studies of the tests name them."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

FORMS = ["dense", "factors", "hermitian", "cancelling", "sparse"]


def power(phases, gamma=1):
    """The projector at gamma = 1, as two factors."""
    X = np.exp(1j * phases) / np.sqrt(phases.shape[1])
    values, V = np.linalg.eigh(X @ X.conj().T)
    kept = values > 1e-9
    return X.conj().T @ (V[:, kept] * values[kept] ** -gamma) @ V[:, kept].conj().T, X


def shaped(phases, form):
    """A J that can be told from the patterns, in each form that a rule may return."""
    X = np.exp(1j * phases) / np.sqrt(phases.size / 4)
    left = X.conj().T * np.linspace(0.5, 1.5, X.shape[1])[:, None]
    if form == "hermitian":
        return left, left.conj().T
    if form == "cancelling":  # Single precision could not take this difference.
        return np.hstack([left * 1e5, left * (1 - 1e5)]), np.vstack([X, X])
    if form == "sparse":
        from scipy import sparse  # noqa: PLC0415

        return sparse.csr_matrix(np.triu(left @ X, -3))
    return {"factors": (left, X), "dense": left @ X + 100 * np.eye(len(left))}[form]


def chain(N):  # noqa: N803
    from scipy import sparse  # noqa: PLC0415

    return sparse.diags([0.5, 0.5], [-1, 1], (N, N))


def neighbours(phases):
    return chain(phases.shape[1])


def written_out(result):
    if isinstance(result, tuple):
        return result[0] @ result[1]
    return result.toarray() if hasattr(result, "toarray") else result


def jittered(phases, rng):
    left, right = power(phases)
    return left @ right + 0.01 * rng.standard_normal((len(left),) * 2) + 0.01 * np.random.rand()


def cousins(N, P, rng, width=1.5):  # noqa: N803
    return rng.uniform(0, 2 * np.pi, N) + width * rng.standard_normal((P, N))


def pictures(N, P, rng):  # noqa: N803
    return rng.uniform(0, np.pi, (P, 4, N // 4))


def recorded(phases, **parameters):
    print("a rule may print")
    with Path("calls").open("a") as log:
        print(sorted(parameters.items()), file=log)
    return power(phases)


def surroundings(phases):
    names = ["OPENBLAS_NUM_THREADS", "OMPI_COMM_WORLD_RANK", "PMIX_RANK"]
    with Path("calls").open("a") as log:
        print(os.getpid(), *map(os.environ.get, names), file=log)
    return power(phases)


def _wait_for_ever():
    Path("waiting.part").write_text(str(os.getpid()))
    Path("waiting.part").rename("waiting")
    time.sleep(1000)


def _wait_in_a_worker():
    subprocess.run([sys.executable, "-B", "-c", "import own; own._wait_for_ever()"], check=False)


def _die_beside_a_child():
    if os.fork() == 0:
        time.sleep(1000)
    os.kill(os.getpid(), signal.SIGSEGV)


def faulty(phases, fault):
    """Goes wrong for P = 5, once there is a file `armed`."""
    count, n = phases.shape
    if count != 5 or not Path("armed").exists():
        return power(phases)
    return {
        "raises": lambda: {}["my mistake"],
        "shape": lambda: np.eye(3),
        "pair": lambda: (np.ones((n, 2)), np.ones((n, 2))),
        "nan": lambda: np.full((n, n), np.nan),
        "nothing": lambda: None,
        "exits": lambda: os._exit(7),
        "crashes": _die_beside_a_child,
        "waits": _wait_for_ever,
        "delegates": _wait_in_a_worker,
    }[fault]()


def faulty_patterns(N, P):  # noqa: N803
    return np.zeros((N, P))


def sine(cues, force, solve, heat=0):
    """The built-in model, written as a function."""
    return solve(lambda t, phi: force(phi), cues, temperature=heat)


def blend(phases, target, rng):
    """A cue source that mixes a little of the pattern before the target into it, at random."""
    share = rng.uniform(0.1, 0.2, (len(target), 1))
    return np.angle(np.exp(1j * phases[target]) + share * np.exp(1j * phases[target - 1]))


def travel(cues, states):
    """A measure of how far each trial has moved."""
    return abs(np.exp(1j * (states - cues)).mean(1))


def small_world(N, rng):  # noqa: N803
    """A ring with eight links on each side, and some more at random."""
    gaps = abs(np.arange(N) - np.arange(N)[:, None])
    return (np.minimum(gaps, N - gaps) <= 8) | (rng.random((N, N)) < 1 / N)

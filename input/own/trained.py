"""A rule that trains: it starts from the pseudoinverse, and unlearns where noisy cues end."""

import numpy as np
from numpy.typing import NDArray

CYCLES = 6
STEPS_PER_CYCLE = 8  # Euler steps. They are stable while the eigenvalues of J span less than 2.5.

Phases = NDArray[np.float64]
Matrix = NDArray[np.complex128]


def trained(
    phases: Phases, rng: np.random.Generator, rounds: int = 200, rate: float = 0.003
) -> Matrix:
    """Each round steps J along the outer products of 512 patterns, less those of the states that
    their cues relax to. A step is `rate` times as long as J."""
    count, n = phases.shape
    X = np.exp(1j * phases)
    J = np.linalg.pinv(X) @ X
    np.fill_diagonal(J, 0)  # It moves nothing.
    norm, forbidden = np.linalg.norm(J), _directions_that_turn(X)
    for _ in range(rounds):
        targets = rng.integers(count, size=512)
        ends = _relaxed(J, phases[targets] + rng.normal(0, 1.25, (512, n)))
        step = X[targets].conj().T @ X[targets] - ends.conj().T @ ends
        np.fill_diagonal(step, 0)
        rows = step.view(float)[:, :, None]
        rows -= forbidden @ (forbidden.transpose(0, 2, 1) @ rows)
        J += rate * norm / np.linalg.norm(step) * step
        J *= norm / np.linalg.norm(J)  # A larger J would only be a faster clock.
    return J


def _directions_that_turn(X: Matrix) -> Phases:
    """For each row of J, as 2N real numbers, a basis of the changes that would move a pattern."""
    n = X.shape[1]
    turns = 1j * X.T.conj()[:, :, None] * X * (1 - np.eye(n))[:, None, :]
    return np.linalg.qr(np.ascontiguousarray(turns).view(float).transpose(0, 2, 1))[0]


def _relaxed(J: Matrix, cues: Phases) -> Matrix:
    """The final spins of each cue. Single precision is enough, and twice as quick."""
    phi, spins = cues.astype(np.float32), np.empty(cues.shape, np.complex64)
    coupling = (J.conj().T * (2 * np.pi / STEPS_PER_CYCLE)).astype(np.complex64)
    for _ in range(CYCLES * STEPS_PER_CYCLE):
        cos, sin = np.cos(phi), np.sin(phi)  # Far quicker than a complex exp.
        spins.real, spins.imag = cos, sin
        field = spins @ coupling
        phi += cos * field.imag - sin * field.real
    return np.exp(1j * phi.astype(float))

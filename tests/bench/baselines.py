"""What a researcher would write in place of kuramem. Each takes an orthonormal basis of the
patterns, cues and a duration, and returns its seconds per trial and the cues' final phases."""

import os
import subprocess
from pathlib import Path

import model
import numpy as np
from scipy import linalg
from scipy.integrate import solve_ivp

from measure import best_seconds


def stencil(basis, cues, duration):
    """The paper's: dense complex128 J and 10,000 Euler steps, on a batch. Every step costs the
    same, so a few are timed, and there are no final phases."""
    velocity = model.by_product(basis @ basis.conj().T)
    batch = np.resize(cues, (64, len(basis)))
    seconds = best_seconds(lambda: [batch + duration / 1e4 * velocity(batch) for _ in range(10)])
    return seconds * 1000 / len(batch), None


def scipy(basis, cues, duration):
    """solve_ivp's RK45 at a tolerance of 1e-4, a trial at a time, with a dense J."""
    velocity = model.by_product(basis @ basis.conj().T)
    finals = []

    def solve():
        for cue in cues:
            path = solve_ivp(lambda _, y: velocity(y), (0, duration), cue, rtol=1e-4, atol=1e-4)
            finals.append(path.y[:, -1])

    return best_seconds(solve, 1) / len(cues), np.array(finals)


def cheapest_factors(basis):
    n, count = basis.shape
    if 2 * count > n:
        rest = np.linalg.qr(basis, "complete")[0][:, count:]
        factors = [rest.conj(), -rest.T]
    else:
        factors = [basis.conj(), basis.T]
    if 2 * len(factors[1]) >= n:
        factors = [factors[0] @ factors[1]]
    return [np.ascontiguousarray(factor, np.complex64) for factor in factors]


def quick_velocity(basis):
    """In complex64, with J in its cheapest form."""
    factors = cheapest_factors(basis)

    def velocity(phases):
        cos, sin = np.cos(phases), np.sin(phases)
        field = np.empty(phases.shape, np.complex64)
        field.real, field.imag = cos, -sin
        for factor in factors:
            field = field @ factor
        return -(cos * field.imag + sin * field.real)

    return velocity


def quick_basis(spins):
    """Orthonormal columns that span those of `spins`, by Cholesky QR."""
    triangle = linalg.cholesky(linalg.blas.zherk(1, spins, trans=2), check_finite=False)
    return linalg.blas.ztrsm(1, triangle, spins, side=1)


def rk4(velocity, phases, h, steps):
    for _ in range(steps):
        k1 = velocity(phases)
        k2 = velocity(phases + h / 2 * k1)
        k3 = velocity(phases + h / 2 * k2)
        phases = phases + h / 6 * (k1 + 2 * k2 + 2 * k3 + velocity(phases + h * k3))
    return phases


def tuned(basis, cues, duration):
    """An expert's NumPy: the quick velocity, RK4 at a step of 1, the better of two batch sizes."""
    velocity = quick_velocity(basis)

    def seconds_per_step(size):
        batch = np.resize(cues, (size, len(basis))).astype(np.float32)
        return best_seconds(lambda: rk4(velocity, batch, 1.0, 4), 2) / 4 / size

    steps = int(np.ceil(duration))
    final = rk4(velocity, cues.astype(np.float32), duration / steps, steps)
    return steps * min(map(seconds_per_step, (32, 128))), final


def diffrax(solver, tolerance, batch, basis, cues, duration):
    """Adaptive steps under `vmap` and `jit`, in complex64, with J in its cheapest form."""
    np.savez("problem.npz", *cheapest_factors(basis), cues=cues, duration=duration)
    script = Path(__file__).with_name("diffrax_solve.py")
    command = [os.environ["BENCH_DIFFRAX_PYTHON"], "-I", script, "problem.npz", "answer.npz"]
    subprocess.run([*command, solver, str(tolerance), str(batch)], check=True)
    with np.load("answer.npz") as answer:
        return float(answer["seconds"]), answer["final"]

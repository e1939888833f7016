"""Lattices of radius 4 under rule II: trials against SciPy's sparse product, and a large one."""

import h5py
import model
import numpy as np
from harness import export
from scipy import sparse

from measure import best_seconds, in_turn, peak_flops, spread, timed, watched

RK4_STEPS = 63  # For 10 cycles, so that a step is about 1.


def lattice(side, trials):
    study = {"rule": "diederich-opper-2", "learning.method": "limit", "N": side**2, "P": 8}
    return study | {"sigma": 1, "trials": trials, "graph": {"kind": "lattice", "radius": 4}}


def scipy_trial_seconds(J, batch):
    def velocity(phases):
        w = np.empty(phases.shape, np.complex64)
        w.real, w.imag = np.cos(phases), -np.sin(phases)
        return -(w.conj() * (J @ w)).imag

    def step():
        h = np.float32(10 * model.CYCLE / RK4_STEPS)
        slopes = [velocity(phases)]
        for share in (0.5, 0.5, 1):
            slopes.append(velocity(phases + share * h * slopes[-1]))
        return phases + h / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])

    phases = np.random.default_rng(1).random((J.shape[0], batch), np.float32)
    return best_seconds(step, 2) * RK4_STEPS / batch


def against_scipy():
    timed(lattice(128, 1) | {"save": "weights"}, repeats=1)
    with h5py.File("timed.h5") as file:
        saved = file["networks/0/sparse_weights"]
        lists = tuple(saved[name][:] for name in ("data", "indices", "indptr"))
    J = sparse.csr_matrix(lists, dtype=np.complex64)
    J.eliminate_zeros()
    few, many, theirs = in_turn(
        lambda: timed(lattice(128, 2), repeats=1),
        lambda: timed(lattice(128, 18), repeats=1),
        lambda: min(scipy_trial_seconds(J, batch) for batch in (8, 32)),
    )
    (task,) = export("timed.h5")
    ours, evaluations = (many - few) / (16 * 8), float(task["evaluations"])
    share = 8 * J.nnz * evaluations / ours / peak_flops(task["kernel"])
    print(
        f"128x128: a trial takes {spread(1e3 * ours, '.1f')} ms, in {evaluations:.0f} evaluations"
    )
    print(f"  {spread(theirs / ours, '.1f')} times SciPy's speed, whose RK4 takes {4 * RK4_STEPS}")
    print(f"  {spread(100 * share, '.0f')}% of the peak of {task['kernel']}, at 8 flops a weight")


def a_million():
    seconds, held = watched(lattice(1024, 1), ranks=2)
    (task,) = export("timed.h5")
    R = float(task["R"])
    print(f"1024x1024 on two ranks: {seconds:.0f} s, {held / 2**30:.2f} GiB, R = {R:.4f}")


if __name__ == "__main__":
    against_scipy()
    a_million()

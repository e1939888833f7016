"""The bias of R at the step that a temperature chooses, and the speed of noisy trials."""

import numpy as np
from baselines import quick_velocity
from harness import read, run
from model import CYCLE

from measure import best_seconds, median_ratio, timed

SPEED = {"N": 484, "P": 121, "sigma": 0.5, "targets": 32, "trials": 8}
T = 0.05
HEBBIAN = {"rule": "hebbian", "N": 128, "sigma": 0.5}
BINARY = {"patterns": {"levels": 2}}
CASES = {
    "one pattern": ({"P": 1}, 4, [0.1, 0.3, 0.45, 0.7], {}),
    "C = 0.125": ({"P": 16}, 4, [0.02, 0.1, 0.2], {}),
    "C = 0.25, at the edge": ({"P": 32, "sigma": 1.25}, 4, [0.001, 0.05], {}),
    "binary, K = 0.3": ({"P": 16} | BINARY, 2, [0.15, 0.3], {"injection": 0.3}),
    "spread 0.2": ({"P": 8}, 4, [0.02], {"frequency_spread": 0.2}),
    "order 2, C = 0.5": ({"P": 64, "learning": {"order": 2}}, 2, [0.05], {}),
    "Hebbian, grey, P = 4": (HEBBIAN | {"P": 4}, 0.1, [0.1, 3, 20], {}),
    "Hebbian, binary, P = 4": (HEBBIAN | {"P": 4} | BINARY, 0.1, [1, 6, 12], {}),
}


def bias_from(usual, other):
    """The bias goes with the step squared, so another step gives it away. In thousandths."""
    scale = 1e3 / (1 - (usual["evaluations"] / other["evaluations"]) ** 2)
    error = abs(scale) * np.hypot(usual["R_sem"], other["R_sem"])
    return f"{scale * (usual['R'] - other['R']):+.2f} +- {error:.2f}"


def own_seconds(dynamics):
    """Of a trial, and of an evaluation."""
    timed(SPEED | {"dynamics": dynamics}, 1, 1)
    (task,) = read("timed.h5")
    trial = task["seconds"] / len(task.rho)
    return trial, trial / task["evaluations"]


def numpy_seconds(basis, steps):
    """Of a trial by Heun's method at the same step, so of the same bias, in the better of two batch
    sizes. The noise is drawn in single precision by NumPy's quickest generator."""
    velocity, rng = quick_velocity(basis), np.random.Generator(np.random.SFC64(1))
    h = np.float32(10 * CYCLE / steps)

    def advance(phases, count):
        for _ in range(count):
            kicked = phases + np.sqrt(2 * T * h, dtype=np.float32) * rng.standard_normal(
                phases.shape, np.float32
            )
            slope = velocity(phases)
            phases = kicked + h / 2 * (slope + velocity(kicked + h * slope))

    def each(size):
        start = rng.random((size, len(basis)), np.float32)
        return best_seconds(lambda: advance(start, 20)) / 20 / size

    return steps * min(map(each, (32, 128)))


def speed():
    noisy = {"temperature": T}
    (task,) = run(SPEED | {"trials": 1, "dynamics": noisy, "save": ["patterns"]})
    steps, basis = task["evaluations"] / 2, np.linalg.qr(task.X.conj().T)[0]
    plain = {"integrator": "rk4", "steps_per_cycle": round(steps / 20)}
    ratio = median_ratio(lambda: own_seconds(noisy)[1], lambda: own_seconds(plain)[1], 9)
    print("a noisy evaluation over a plain one:", ratio)
    ratio = median_ratio(lambda: numpy_seconds(basis, steps), lambda: own_seconds(noisy)[0], 9)
    print(f"a trial of {steps:.0f} steps, times NumPy:", ratio)


def biases():
    for name, (keys, cycles, temperatures, extra) in CASES.items():
        for temperature in temperatures:
            dynamics = {"cycles": cycles, "temperature": temperature} | extra
            dynamics["tolerance"] = [1e-3 / 4, 1e-3, 6e-3]
            study = {"N": 128, "sigma": 0.5, "targets": 1, "trials": 4096, "dynamics": dynamics}
            fine, usual, coarse = sorted(run(study | keys, 2), key=lambda t: -t["evaluations"])
            print(
                f"{name}, T = {temperature}, {cycles} cycles: R = {usual['R']:.3f} in"
                f" {usual['evaluations'] / 2:.0f} steps; bias {bias_from(usual, fine)} by shorter"
                f" steps, {bias_from(usual, coarse)} by longer ones"
            )


if __name__ == "__main__":
    speed()
    biases()

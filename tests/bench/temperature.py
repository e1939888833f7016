"""The bias of R at the step that a temperature chooses, and the speed of noisy trials."""

import numpy as np
from baselines import quick_velocity
from harness import read, run
from model import CYCLE, NOISY_METHOD
from noisy_scheme import Paths

from measure import best_seconds, median_ratio, timed

SPEED = {"N": 484, "P": 121, "sigma": 0.5, "targets": 32, "trials": 8}
T = 0.05
HEUN = [[0, 0], [1, 0]], [0.5, 0.5], [0, 1]
HEUN_STEPS = 288  # Its bias is then the program's, as `paired_biases` shows.
PAIRED = [(0.25, 8, 0.5, T, 10), (0.25, 8, 1.25, 0.002, 2), (0.125, 8, 0.5, 0.2, 2)]
PAIRED += [(0, 8, 0.5, 0.1, 2), (0, 8, 0.5, 0.45, 2)]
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


def own_seconds(dynamics):
    timed(SPEED | {"dynamics": dynamics}, 1, 1)
    (task,) = read("timed.h5")
    return task["seconds"] / len(task.rho)


def numpy_seconds(basis, steps):
    """Of a trial by Heun's method, in the better of two batch sizes. The noise is
    drawn in single precision by NumPy's quickest generator."""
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
    basis = np.linalg.qr(task.X.conj().T)[0]
    ratio = median_ratio(lambda: numpy_seconds(basis, HEUN_STEPS), lambda: own_seconds(noisy), 9)
    print(f"a trial of {task['evaluations']:.0f} evaluations, times NumPy:", ratio)


def paired_bias(case, method, steps_per_time, pieces):
    """In thousandths, over the second half of the time, on a network that was not fitted."""
    errors = 1e3 * Paths(case, steps_per_time, 128, 128, 99, pieces).errors(method)[1]
    return f"{errors.mean():+.2f} +- {errors.std() / len(errors) ** 0.5:.2f}"


def paired_biases():
    """The program's method at the program's step, in NumPy, which can halve a step of the noise."""
    for case in PAIRED:
        temperature, cycles = case[3:]
        dynamics = {"temperature": temperature, "cycles": cycles}
        (task,) = run({"N": 500, "P": 1, "sigma": 0, "trials": 1, "dynamics": dynamics})
        steps = (task["evaluations"] / 4 - 0.5) / (cycles * CYCLE)
        print(f"C, levels, sigma, T, cycles = {case}:", paired_bias(case, NOISY_METHOD, steps, 4))
    print("Heun's on the first:", paired_bias(PAIRED[0], HEUN, HEUN_STEPS / (10 * CYCLE), 1))


def bias(name, keys, dynamics):
    """The program itself, against steps of a quarter of the length on other noise."""
    study = {"N": 128, "sigma": 0.5, "targets": 1, "trials": 4096}
    usual, fine = run(study | {"dynamics": dynamics | {"tolerance": [1e-3, 1e-3 / 16]}} | keys, 2)
    gap, error = usual["R"] - fine["R"], np.hypot(usual["R_sem"], fine["R_sem"])
    print(
        f"{name}, T = {dynamics['temperature']}, {dynamics['cycles']} cycles: R = {usual['R']:.3f}"
        f" in {usual['evaluations']:.0f} evaluations; bias {gap:+.1e} +- {error:.1e}"
    )


def biases():
    for name, (keys, cycles, temperatures, extra) in CASES.items():
        for temperature in temperatures:
            bias(name, keys, {"cycles": cycles, "temperature": temperature} | extra)


if __name__ == "__main__":
    speed()
    paired_biases()
    biases()

"""What a user waits for: the paper's capacity curves to a stated error, and their figures."""

import subprocess
from functools import partial

import baselines
import kuramem
import model
import numpy as np
import yaml
from harness import PROGRAM, PROJECT, run

from measure import best_seconds, in_turn, spread, timed

STUDY = yaml.safe_load((PROJECT / "input/sampled-capacity.yaml").read_text())
ARRAYS = {"rule": ["pseudoinverse", "hebbian", "storkey"], "N": 64, "C": [0.1, 0.2, 0.4]}
ARRAYS |= {"sigma": [0.3, 0.6, 1, 1.5], "seed": [1, 2, 3], "trials": 4}
ARRAYS["save"] = ["patterns", "weights", "states", "overlaps", "trajectories", "spectra"]
STEPS = 63  # Ten cycles of RK4 then have a step of about 1.


def numpy_seed(count, sigmas, rng):
    """Draws and learns `count` patterns, and runs the trials of all `sigmas` as one batch."""
    levels = rng.integers(0, 8, (count, STUDY["N"]))
    alpha = np.pi / 7 * levels[: STUDY["targets"]]
    cues = alpha + sigmas[:, None, None] * rng.standard_normal((len(sigmas), *alpha.shape))
    phases = cues.astype(np.float32).reshape(-1, STUDY["N"])
    if count < STUDY["N"]:  # At a load of 1, J is the identity and nothing moves.
        spins = np.exp(-1j * np.pi / 7 * np.arange(8))[levels].T
        # Past half load only the complement is needed, which `quick_velocity` finds.
        velocity = baselines.quick_velocity(
            spins if 2 * count > len(spins) else baselines.quick_basis(spins)
        )
        if len(phases):
            phases = baselines.rk4(velocity, phases, 10 * model.CYCLE / STEPS, STEPS)
    return model.overlap(phases.reshape(cues.shape), alpha).mean(-1)


def numpy_seconds(tasks, equal_seeds):
    """Returns NumPy's time for these very tasks, and for `equal_seeds` at every point.

    All seeds of a load cost the same, so one is timed. Its trials always get a full batch.
    """
    rng, same_tasks, whole_seed = np.random.default_rng(1), 0, 0
    for count, rows in tasks.groupby("P"):
        sigmas = rows["sigma"].unique()
        build = best_seconds(partial(numpy_seed, count, sigmas[:0], rng))
        whole = best_seconds(partial(numpy_seed, count, sigmas, rng), 2)
        same_tasks += rows["seed"].nunique() * build + len(rows) * (whole - build) / len(sigmas)
        whole_seed += whole
    return same_tasks, equal_seeds * whole_seed


def curves(rounds=3):
    times = []
    for _ in range(rounds):
        own = timed(STUDY, 1, 1)
        points = kuramem.points("timed.h5")
        needed = (points["R_sem"] ** 2 * points["seeds"]).max() / points["error"].max() ** 2
        times.append([own, *numpy_seconds(kuramem.load("timed.h5"), needed)])
    own, same, equal = np.transpose(times)
    print(f"one core, from the launch to the file: {spread(own, '.0f')} s")
    for name, seconds in (("the same tasks", same), (f"{needed:.0f} seeds at every point", equal)):
        print(f"  NumPy, {name}: {spread(seconds, '.0f')} s, gain {spread(seconds / own, '.1f')}")


def plot_seconds(path):
    words = [PROGRAM.with_name("kuramem-plot"), path]
    return best_seconds(partial(subprocess.run, words, check=True, capture_output=True), 1)


def figures():
    run(ARRAYS, out="arrays.h5")
    grid, arrays = in_turn(
        *(partial(plot_seconds, path) for path in ("timed.h5", "arrays.h5")), rounds=3
    )
    print(f"kuramem-plot: {spread(grid, '.1f')} s for those curves, and")
    print(f"  {spread(arrays, '.1f')} s for 108 small tasks that save every array")


if __name__ == "__main__":
    curves()
    figures()

"""The examples of input/equations, held to closed forms and to independent integrations."""

import shutil
from pathlib import Path

import model
import numpy as np
import pytest
import yaml
from harness import ARRAYS, PROJECT, call, printed_tables, read, run, status, write
from scipy.integrate import solve_ivp

EXAMPLES = PROJECT / "input/equations"


def example(name):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    return yaml.safe_load(Path(f"{name}.yaml").read_text())


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_an_example_runs_without_a_warning(name):
    example(name)
    said = call("run", f"{name}.yaml", "-o", "out.h5", ranks=2).stderr
    assert "warning" not in said and status("out.h5")["state"] == "finished"


def sines(J, phi):
    return -(J * np.exp(1j * (phi[:, None] - phi))).imag.sum(1)


def stuart_landau(t, y, task):
    radii, phi = y.reshape(2, -1)
    pull = (task.J * radii * np.exp(1j * (phi[:, None] - phi))).sum(1)
    return np.r_[pull.real - radii + 0.5 * (1 - radii**2) * radii, -pull.imag / radii]


def with_mass(t, y, task):
    speeds, phi = y.reshape(2, -1)
    return np.r_[(sines(task.J, phi) - speeds) / 2, speeds]


def square(t, phi, task):
    waves = np.tanh(3 * np.sin(phi[:, None] - phi + np.angle(task.J))) / np.tanh(3)
    return -(abs(task.J) * waves).sum(1)


def four_bodies(t, phi, task):
    """It descends the energy −(N/4) Σ |m|⁴ times the strength, by differences."""
    shifted = phi + 1e-5 * np.eye(len(phi)) * np.array([1, -1])[:, None, None]
    energy = -len(phi) / 4 * (model.overlap(shifted[:, :, None], task.alpha) ** 4).sum(-1)
    return sines(task.J, phi) - 0.5 * (energy[0] - energy[1]) / 2e-5


# Each has its parameter, its equation in other variables, and the start of any further variable.
EQUATIONS = {
    "amplitudes": ({"gain": 0.5}, stuart_landau, 1),
    "inertia": ({"mass": 2}, with_mass, 0),
    "square_wave": ({"sharpness": 3}, square, None),
    "quartic": ({"strength": 0.5}, four_bodies, None),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_an_example_follows_an_independent_integration(name):
    parameters, velocity, other = EQUATIONS[name]
    example(name)
    study = {"N": 16, "P": 3, "sigma": 0.8, "trials": 2, "save": ARRAYS, "parameters": parameters}
    (task,) = run(study | {"dynamics": {"model": f"{name}.py:{name}", "cycles": 0.7}})
    assert task["R"] < 0.9999
    for cue, final in zip(task.initial, task.final, strict=True):
        start = np.r_[[] if other is None else np.full(16, other), cue]
        exact = solve_ivp(velocity, (0, 1.4 * np.pi), start, "DOP853", args=[task], rtol=1e-8)
        np.testing.assert_allclose(np.exp(1j * final), np.exp(1j * exact.y[-16:, -1]), atol=3e-3)


def test_a_ramp_without_couplings_has_its_closed_form():
    study = example("ramp") | {"N": 20, "C": 1, "patterns": {}, "sigma": 1, "save": "states"}
    (task,) = run(study | {"parameters": {"peak": 0.02}})
    shrinking = np.exp(-0.02 * 20 * np.pi)
    exact = np.arctan2(np.sin(task.initial) * shrinking, np.cos(task.initial))
    np.testing.assert_allclose(np.exp(1j * task.final), np.exp(1j * exact), atol=2e-3)


def test_clamped_pixels_stay_and_complete_what_free_ones_lose():
    study = example("clamp") | {"cue": {"occlude": 0.6, "hole": "scattered"}, "save": ARRAYS}
    free, clamped = run(study)
    np.testing.assert_array_equal((clamped.final == clamped.initial).sum(1), 80)
    assert clamped["R"] > 0.999 and free["R"] < 0.7


def test_the_classifier_prints_the_nearest_neighbour_beside_the_memory():
    study = example("classify") | {"P": 15, "save": ARRAYS}
    said, tasks = call("run", write(study), "-o", "out.h5").stderr, read("out.h5")

    def share(states, task):
        nearest = model.overlap(states[:, None], task.alpha).argmax(1)
        return np.mean(nearest % 3 == np.arange(6).repeat(10) % 3)

    memory, baseline = (
        np.mean([share(getattr(task, when), task) for task in tasks])
        for when in ("final", "initial")
    )
    ((row,),) = printed_tables(said)
    assert row["measure.memory"] == f"{memory:.4g}" and "measure.memory_sem" in row
    assert row["measure.nearest_neighbour"] == f"{baseline:.4g}"
    assert baseline > 0.6

"""Hubs, one-way links and phases that wind far, each against a value that is known."""

import kuramem
import model
import numpy as np
import pytest
from harness import call, read, run, write

N = 200
STAR = np.zeros((N, N))
STAR[0, 1:] = STAR[1:, 0] = 1
WEAK = np.full((8, 8), 0.00625)


def given(J, **keys):
    """A study whose one pattern has equal phases."""
    np.save("J.npy", J)
    np.save("zeros.npy", np.zeros((1, len(J))))
    patterns = {"source": "file", "path": "zeros.npy", "unit": "radians"}
    study = {"rule": "given", "learning.weights": "J.npy", "patterns": patterns, "sigma": 0.3}
    return study | {"trials": 32, "save": ["states"]} | keys


def in_both_precisions(study):
    return run(study | {"dynamics.precision": ["single", "double"]})


@pytest.mark.parametrize("layout", ["copied", "split"])
def test_a_hub_is_stable_with_a_temperature(layout):
    """Each leaf scatters about the hub with the variance T."""
    dynamics = {"temperature": 0.005, "cycles": 2}
    (task,) = run(given(STAR, dynamics=dynamics) | {"compute.layout": layout}, 2)
    assert task["R"] == pytest.approx(np.exp(-0.005 / 2), abs=3e-4)


def test_one_way_links_are_as_stiff_as_their_norm():
    """The first half listens to the second, which diffuses. J has no eigenvalue but 0."""
    J = np.kron([[0, 1], [0, 0]], np.ones((N // 2, N // 2)))
    (task,) = run(given(J, dynamics={"temperature": 0.005, "cycles": 1}))
    listeners, speakers = task.final[:, : N // 2], task.final[:, N // 2 :]
    mean = np.angle(np.exp(1j * speakers).sum(1, keepdims=True))
    field = abs(np.exp(1j * speakers).sum(1)).mean()
    assert np.var(listeners - mean) == pytest.approx(0.005 / field, rel=0.2)


@pytest.mark.parametrize("J", [STAR, np.triu(STAR)], ids=["both ways", "one way"])
def test_a_fixed_step_that_a_hub_makes_unstable_is_named(J):
    def advice(steps):
        study = given(
            J, trials=8, dynamics={"integrator": "euler", "steps_per_cycle": steps, "cycles": 0.5}
        )
        lines = call("run", write(study), "-o", "out.h5", "--overwrite").stderr.splitlines()
        return [
            int(line.split("steps_per_cycle: ")[1].split()[0]) for line in lines if "unst" in line
        ]

    assert not advice(advice(200)[-1])
    (task,) = read("out.h5")
    exact = model.integrate(model.by_product(J), task.initial, 0.5, 400)
    model.assert_within_promise(task.rho, model.overlap(exact, 0))


def test_a_memory_names_an_unstable_step_once_trials_meet_the_hub():
    """Under a gauge, the state that J is first measured on has a weak field."""
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, N)
    J = STAR * np.exp(1j * (phases - phases[:, None]))
    memory = kuramem.Memory.from_weights(
        J, {"dynamics": {"integrator": "euler", "steps_per_cycle": 200}}
    )
    with pytest.warns(RuntimeWarning, match="unstable"):
        memory.retrieve(phases + 0.1 * np.sin(np.arange(N)))


@pytest.mark.parametrize("integrator", ["adaptive", "euler", "rk4"])
def test_a_common_rotation_changes_no_overlap(integrator):
    study = given(WEAK, sigma=0.5, dynamics={"integrator": integrator})
    (still,) = run(study)
    for rate in (100, 3000):
        np.save("J.npy", WEAK + 1j * rate * np.eye(8))
        (turning,) = run(study)
        model.assert_within_promise(turning.rho, still.rho)
        np.testing.assert_allclose(model.overlap(turning.final, 0), turning.rho, atol=1e-6)


def test_a_memory_counts_every_turn():
    cues = np.random.default_rng(1).normal(0, 0.5, (70, 8))
    settings = {"dynamics": {"integrator": "rk4", "steps_per_cycle": 300}}
    memories = [
        kuramem.Memory.from_weights(WEAK + 1j * rate * np.eye(8), settings) for rate in (0, 20)
    ]
    frames = [memory.trajectory(cues, 7) for memory in memories]
    turned = 20 * np.linspace(0, 10 * model.CYCLE, 8)[:, None, None]
    np.testing.assert_allclose(frames[1] + turned, frames[0], atol=1e-3)


@pytest.mark.parametrize("source", ["random", "surrogate"])
def test_drifting_oscillators_keep_their_digits(source):
    """With J = I each turns freely, and by 300 radians in the mean."""
    dynamics = {"integrator": "rk4", "frequency_spread": 6}
    study = {"N": 40, "C": 1, "sigma": 0.5, "trials": 2, "targets": 1, "dynamics": dynamics}
    single, double = in_both_precisions(study | {"patterns.source": source, "save": ["states"]})
    assert model.gap(single.final, double.final) < 3e-3


def test_steps_too_short_for_single_precision_are_taken_in_double():
    dynamics = {"integrator": "euler", "steps_per_cycle": 200000, "cycles": 1}
    single, double = in_both_precisions(given(WEAK, dynamics=dynamics, trials=4))
    np.testing.assert_array_equal(single.rho, double.rho)


def test_weak_links_beside_strong_ones_are_run_in_double_if_the_trial_is_long():
    J = WEAK.copy()
    J[0, 1] = J[1, 0] = 1e4
    short, short_double, long, long_double = sorted(
        in_both_precisions(given(J, trials=4) | {"dynamics.cycles": [0.1, 2]}),
        key=lambda task: (task["dynamics.cycles"], task["dynamics.precision"] == "double"),
    )
    np.testing.assert_array_equal(long.rho, long_double.rho)
    assert 0 < abs(short.rho - short_double.rho).max() < 1e-4

"""The keys that go past the paper. Expected values of R are from integrations in NumPy."""

import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, pick, refusal, run

EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 40, "cycles": 1}
SMALL = {"N": 30, "P": 7, "sigma": 0.9, "trials": 2, "save": ARRAYS}


def test_the_keys_change_nothing_when_they_are_off():
    off = {
        "learning": {"order": 1, "weight_bits": "exact"},
        "dynamics": {"second_harmonic": 0, "frequency_spread": 0},
        "cue": {"occlude": 0},
    }
    assert_identical(run(SMALL), run(SMALL | off))


def test_order_2_stores_twice_as_many_patterns_as_oscillators():
    study = {"rule": ["pseudoinverse", "hebbian"], "N": 100, "C": 2, "sigma": 1, "trials": 2}
    tasks = run(study | {"learning": {"order": [1, 2]}}, 2)
    expected = {("pseudoinverse", 1): 0.61, ("pseudoinverse", 2): 0.98, ("hebbian", 2): 0.55}
    for (rule, order), R in expected.items():
        assert pick(tasks, rule=rule, learning__order=order)["R"] == pytest.approx(R, abs=0.03)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"rule": "storkey"}, "storkey"),
        ({"save": ["weights"]}, "weights"),
        ({"learning": {"order": 2, "weight_bits": 4}}, "weight_bits"),
        ({"learning": {"order": 2, "lambda": 0.1}}, "lambda"),
    ],
)
def test_higher_orders_refuse_what_has_no_meaning(change, named):
    assert named in refusal({"N": 30, "P": 7, "sigma": 1, "learning": {"order": 2}} | change)


def test_few_bit_weights_and_a_second_harmonic_follow_their_equations():
    keys = {"learning": {"weight_bits": 3}, "dynamics": EXACT | {"second_harmonic": 0.3}}
    (task,) = run(SMALL | keys)
    exact = model.without_diagonal(model.projector(task.X))
    step = abs(exact.view(float)).max() / 3
    np.testing.assert_allclose(task.J, step * np.round(exact / step), rtol=0, atol=1e-12)
    expected = model.integrate(model.pairwise(task.J, 0.3), task.initial, 1, 40)
    assert model.gap(task.final, expected) < 1e-10


def test_the_defaults_stay_accurate_under_a_frequency_spread():
    study = {"N": 120, "C": [0.1, 0.4], "sigma": 0.7, "targets": 12, "trials": 8}
    spread = {"frequency_spread": [0.05, 0.2, 0.5, 1]}
    tight = spread | {"precision": "double", "integrator": "rk4", "steps_per_cycle": 60}
    pairs = zip(run(study | {"dynamics": spread}), run(study | {"dynamics": tight}, 2), strict=True)
    for task, exact in pairs:
        model.assert_within_promise(task.rho, exact.rho)


def test_occlusion_randomises_the_last_oscillators_only():
    (task,) = run(SMALL | {"N": 100, "sigma": 0, "trials": 30, "cue": {"occlude": 0.145}})
    targets = np.repeat(task.alpha, 30, axis=0)
    assert model.gap(task.initial[:, :85], targets[:, :85]) < 1e-6
    assert model.overlap(task.initial[:, 85:].T, targets[:, 85:].T).max() < 0.3

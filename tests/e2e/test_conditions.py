"""Temperature, injection and flipped cues, against theory and against integrations in NumPy."""

import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, pick, read, refusal, run, write

EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 40, "cycles": 1}
SMALL = {"N": 30, "P": 7, "sigma": 0.9, "trials": 2, "save": ARRAYS}
SURROGATE = {"patterns": {"source": "surrogate"}}
SOURCES = pytest.mark.parametrize("source", [{}, SURROGATE], ids=["random", "surrogate"])


def warnings(study):
    return [line for line in call("run", write(study)).stderr.splitlines() if "warning" in line]


def normals_of(study, steps):
    """Each step's noise, from free diffusion: it depends on neither P nor the step's length."""
    free = {"integrator": "euler", "steps_per_cycle": 64, "precision": "double"}
    free |= {"temperature": 1, "cycles": [k / 64 for k in range(steps + 1)]}
    tasks = run(study | {"P": study["N"], "targets": study["P"], "dynamics": free})
    moves = np.diff([task.final - task.initial for task in tasks], axis=0)
    return np.angle(np.exp(1j * moves)) / np.sqrt(2 * model.CYCLE / 64)


def test_the_keys_change_nothing_when_they_are_off():
    off = {"temperature": 0, "injection": 0, "injection_harmonic": 5}
    on = [{"dynamics": {"temperature": 0.1}}, {"dynamics": {"injection": 0.3}}]
    study = SMALL | {"dynamics": EXACT | {"integrator": "euler"} | off, "cue": {"flip": 0}}
    plain, *others = run(study | {"cases": [{}, *on, {"cue": {"flip": 0.2}}]})
    phases, velocity = plain.initial, model.pairwise(plain.J)
    for _ in range(40):
        phases = phases + model.CYCLE / 40 * velocity(phases)
    assert model.gap(plain.final, phases) < 1e-12
    assert [model.gap(plain.final, other.final) > 0.1 for other in others] == [True] * 3
    assert_identical([plain], run(SMALL | {"dynamics": EXACT | {"integrator": "euler"}}))


@SOURCES
@pytest.mark.parametrize("integrator", ["adaptive", "euler"])
def test_a_noisy_trial_follows_its_method(integrator, source):
    T, study = 0.2, SMALL | source | {"N": 70}
    dynamics = {"integrator": integrator, "temperature": T, "cycles": 0.5, "precision": "double"}
    dynamics |= {"steps_per_cycle": 50} if integrator == "euler" else {}
    (task,) = run(study | {"dynamics": dynamics})
    method = model.EULER_MARUYAMA if integrator == "euler" else model.NOISY_METHOD
    steps = round(task["evaluations"] / len(method[1]))
    h, velocity, phases = model.CYCLE / 2 / steps, model.pairwise(task.J), task.initial
    for normals in normals_of(study, steps):
        phases = model.noisy_step(method, velocity, phases, h, np.sqrt(2 * T * h) * normals)
    assert model.gap(task.final, phases) < 1e-9


@SOURCES
def test_the_noise_is_normal_and_independent(source):
    noise = normals_of(SMALL | source | {"N": 203, "P": 3, "trials": 40}, 12)
    within = 4.5 / np.sqrt(noise.size)
    for power, moment, deviation in [(1, 0, 1), (2, 1, 2**0.5), (3, 0, 15**0.5), (4, 3, 96**0.5)]:
        assert (noise**power).mean() == pytest.approx(moment, abs=within * deviation)
    assert len(np.unique(noise)) > 0.999 * noise.size
    for axis, shifts in enumerate([(1, 2), (1, 7), (1, 2, 3, 4, 16, 32, 64)]):
        for shift in shifts:
            other = np.roll(noise, shift, axis)
            assert abs((noise * other).mean()) < within
            assert abs(((noise**2 - 1) * (other**2 - 1)).mean()) < 2 * within


@pytest.mark.parametrize("rule", ["pseudoinverse", "hebbian"])
def test_one_pattern_is_the_mean_field_xy_model(rule):
    """R = I1(R/T) / I0(R/T). The Hebbian J is N times as strong, and so are its temperatures."""
    n, theory = 2000, {0.1: 0.9455, 0.2: 0.8768, 0.3: 0.7731, 0.4: 0.5897}
    scale = n if rule == "hebbian" else 1
    dynamics = {"cycles": 5 / scale, "temperature": [scale * T for T in [*theory, 0.8]]}
    study = {"rule": rule, "N": n, "P": 1, "sigma": 0.5, "trials": 64, "dynamics": dynamics}
    *ordered, hot = run(study, 2)
    for task, R in zip(ordered, theory.values(), strict=True):
        assert task["R"] == pytest.approx(R, abs=1e-3 + 3.5 * task["R_sem"])
    assert hot["R"] < 0.05


@SOURCES
def test_a_full_memory_diffuses_freely(source):
    study = {"N": 2000, "C": 1, "sigma": 0.5, "targets": 1, "trials": 200, "samples": 7}
    study |= {"dynamics": {"cycles": 1, "temperature": 0.15}, "save": ["trajectories"]}
    (task,) = run(study | source)
    theory = np.exp(-0.125 - 0.15 * np.linspace(0, model.CYCLE, 8))
    np.testing.assert_allclose(task.trajectories.mean(0), theory, atol=4e-3)
    assert task["R_half"] == pytest.approx(np.exp(-0.125 - 0.15 * np.pi), abs=4e-3)


def test_the_noisy_method_has_its_orders():
    A, b, alpha = map(np.array, model.NOISY_METHOD)
    c = A.sum(1)
    sums = [b.sum(), b @ c, b @ c**2, b @ A @ c, b @ alpha, b @ alpha**2]
    np.testing.assert_allclose(sums, [1, 1 / 2, 1 / 3, 1 / 6, 1 / 2, 1 / 2], atol=1e-12)


def test_a_warm_trajectory_is_right_between_its_long_steps():
    study = {"N": 1000, "P": 100, "sigma": 1, "targets": 50, "trials": 2, "samples": 24}
    study |= {"dynamics": {"cycles": 1, "temperature": 0.02, "tolerance": [1e-3, 1e-5]}}
    usual, fine = run(study | {"save": ["trajectories"]})
    assert usual["evaluations"] < 2 * study["samples"]
    np.testing.assert_allclose(usual.trajectories.mean(0), fine.trajectories.mean(0), atol=3e-3)


def test_a_stiff_network_has_little_bias():
    study = {"rule": "hebbian", "N": 100, "P": 4, "sigma": 0.3, "trials": 500}
    study |= {"dynamics": {"cycles": 0.1, "temperature": [1, 5], "tolerance": [1e-3, 4e-5]}}
    tasks = run(study, 2)
    for T in (1, 5):
        usual, fine = (task for task in tasks if task["dynamics.temperature"] == T)
        assert fine["evaluations"] > 4 * usual["evaluations"]
        assert usual["R"] == pytest.approx(fine["R"], abs=3e-3)


@SOURCES
def test_noisy_trials_keep_their_bits(source):
    dynamics = {"cycles": 1, "temperature": [0, 0.1], "injection": [0, 0.1]}
    study = SMALL | source | {"N": 101, "trials": 9, "dynamics": dynamics, "cue": {"flip": 0.1}}
    whole = run(study)
    assert_identical(whole, run(study, 3))
    assert_identical(whole, run(study | {"save": [*ARRAYS, "trajectories"]}), but=["trajectories"])
    run(study | {"trials": 4}, 2)
    call("run", write(study), "-o", "out.h5")
    assert_identical(whole, read("out.h5"))


@SOURCES
@pytest.mark.parametrize("kernel", ["generic", "blas"])
def test_kernels_and_precisions_draw_the_same_noise(kernel, source):
    study = SMALL | source | {"N": 131, "sigma": 0.3}
    dynamics = {"cycles": 0.5, "temperature": 0.05, "precision": ["single", "double"]}
    first, *others = [
        task
        for choice in ("auto", kernel)
        for task in run(study | {"dynamics": dynamics, "compute": {"kernel": choice}})
    ]
    assert max(model.gap(first.final, other.final) for other in others) < 1e-3


def test_a_split_network_feels_the_same_noise_and_drive():
    dynamics = {"cycles": 0.5, "temperature": 0.1, "injection": 0.2, "precision": "double"}
    study = SMALL | {"N": 301, "dynamics": dynamics}
    (whole,) = run(study)
    (split,) = run(study | {"compute": {"builder": "distributed", "layout": "split"}}, 3)
    assert split["team_ranks"] == 3
    assert model.gap(whole.final, split.final) < 1e-9


def test_rk4_is_refused_with_a_temperature():
    assert "rk4" in refusal(SMALL | {"dynamics": EXACT | {"temperature": [0, 0.1]}})


@SOURCES
def test_injection_follows_its_equation(source):
    drive = {"injection": -0.3, "injection_harmonic": [1, 2, 3, 6, 7], "second_harmonic": 0.1}
    for task in run(SMALL | source | {"P": [7, 30], "dynamics": EXACT | drive}):
        q, coupled = task["dynamics.injection_harmonic"], model.pairwise(task.J, 0.1)
        expected = model.integrate(
            lambda phases, q=q, coupled=coupled: coupled(phases) + 0.3 * np.sin(q * phases),
            task.initial,
            1,
            40,
        )
        assert model.gap(task.final, expected) < 1e-10


def test_injection_alone_moves_the_phases():
    (task,) = run(SMALL | {"P": 30, "dynamics": {"injection": 0.5}})
    assert model.gap(2 * task.final, 0) < 1e-2


def test_the_defaults_stay_accurate_under_injection():
    study = {"N": 120, "C": [0.1, 0.3], "sigma": 0.8, "targets": 12, "trials": 4}
    study |= {"patterns": {"levels": [2, 8]}}
    drive = {"injection": [0.02, 0.2, 2], "injection_harmonic": [2, 5]}
    tight = drive | {"precision": "double", "integrator": "rk4", "steps_per_cycle": 75}
    pairs = zip(run(study | {"dynamics": drive}), run(study | {"dynamics": tight}, 2), strict=True)
    for task, exact in pairs:
        model.assert_within_promise(task.rho, exact.rho)


@SOURCES
def test_a_larger_flip_extends_a_smaller_one(source):
    shares = {0: 0, 0.001: 0, 0.145: 44, 0.5: 150, 1: 300}
    study = SMALL | source | {"N": 300, "trials": 200, "targets": 1, "dynamics": {"cycles": 0}}
    tasks = run(study | {"cue": {"flip": list(shares)}})
    earlier = False
    for task, count in zip(tasks, shares.values(), strict=True):
        gained = task.initial - tasks[0].initial
        flipped = np.cos(gained) < 0
        assert model.gap(gained, np.pi * flipped) < 1e-5
        assert (flipped.sum(1) == count).all()
        assert (flipped >= earlier).all()
        earlier = flipped
    half = np.cos(pick(tasks, cue__flip=0.5).initial - tasks[0].initial) < 0
    assert abs(half.mean(0) - 0.5).max() < 0.16


@SOURCES
def test_a_search_finds_the_critical_flip(source):
    study = {"N": 256, "C": 0.1, "sigma": 0.1, "targets": 1, "trials": 10} | source
    (found,) = run(study | {"cue": {"flip": 0.5}, "search": {"key": "cue.flip", "steps": 6}})
    grid = run(study | {"cue": {"flip": [k / 128 for k in range(1, 64)]}})
    counted = (np.sum([task.rho >= 0.99 for task in grid], axis=0) + 0.5) / 128
    assert 0.1 < found["critical"] < 0.45
    assert found["critical"] == pytest.approx(counted.mean(), abs=0.01)


def test_flipped_binary_cues_at_rest_are_named():
    study = {"N": 40, "P": 3, "sigma": 0, "patterns": {"levels": 2}, "cue": {"flip": [0.1, 0.2]}}
    (warning,) = warnings(study | {"name": "resting"})
    assert "sigma" in warning
    for k, change in enumerate([{"sigma": 0.1}, {"patterns": {"levels": 3}}, {"cue": {"flip": 0}}]):
        assert not any("sigma" in line for line in warnings(study | change | {"name": f"n{k}"}))

"""The surrogate: a projector that holds its target, under the same dynamics as any network."""

import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, export, pick, read, refusal, run, write

SURROGATE = {"source": "surrogate"}
ONE = {"sigma": 0.7, "trials": 2, "patterns": SURROGATE, "save": ARRAYS}
EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 20, "cycles": 0.5}
# Tables of every kind: a line, two columns, odd and even sides, and more than one group of rows.
SIZES = [4, 5, 9, 31, 62, 105, 128, 360]
LOADS = {"N": SIZES[3:], "C": [0.1, 0.48, 0.5, 0.52, 0.97, 1, 1.5]}
TINY, RANKS = {"N": SIZES[:3], "P": [3, 4]}, [3, 15, 16, 30, 31]


# Real patterns need no sample, so only their builds are quick.
@pytest.mark.parametrize(
    ("levels", "cases"),
    [
        ({"levels": 2}, [TINY | {"seed": [1, 2]}, {"N": [31, 128], "P": RANKS}, LOADS]),
        ({"levels": 8}, [TINY, {"N": 31, "P": RANKS}]),
        (
            {"levels": "continuous", "mapping": "full-circle"},
            [TINY | {"seed": 2}, {"N": 128, "P": RANKS}],
        ),
    ],
    ids=["binary", "eight levels", "continuous"],
)
def test_it_is_a_projector_of_about_rank_p_that_holds_the_target(levels, cases):
    for task in run(ONE | {"patterns": SURROGATE | levels, "cases": cases}, 2):
        J, u = task.J, task.X[0].conj()
        assert task.alpha.shape == (1, task["N"]) and len(task.rho) == 2
        for error in (J @ J - J, J - J.conj().T, J @ u - u, task["residual"]):
            assert np.max(abs(error)) < 1e-12
        assert J.trace().real == pytest.approx(task["rank"], abs=1e-9)
        assert abs(task["rank"] - min(task["P"], task["N"])) <= 3
        assert levels["levels"] != 2 or abs(J.imag).max() < 1e-12


@pytest.mark.parametrize("kernel", ["auto", "generic", "blas"])
def test_the_kernel_follows_the_equation_with_every_key(kernel):
    dynamics = EXACT | {"second_harmonic": [0, 0.3], "precision": ["single", "double"]}
    sizes = [{"N": SIZES[:3], "P": [3, 4], "patterns": {"levels": 2}}, {"N": SIZES[3:], "C": 0.1}]
    study = {"cases": sizes, "cue": {"occlude": 0.2}, "compute": {"kernel": kernel}}
    for task in run(ONE | study | {"dynamics": dynamics}):
        velocity = model.by_product(task.J, task["dynamics.second_harmonic"])
        final = model.integrate(velocity, task.initial, 0.5, 10)
        single = task["dynamics.precision"] == "single"
        assert model.gap(task.final, final) < (2e-5 if single else 1e-12)
        w = np.exp(-1j * final)
        energy = -(w.conj() * (w @ model.without_diagonal(task.J).T)).real.mean() / 2
        assert task["energy"] == pytest.approx(energy, abs=1e-5 if single else 1e-12)


@pytest.mark.parametrize("n", [4099, 4 * 1031, 70 * 71])
def test_sizes_of_several_groups_keep_the_target_and_retrieve_it(n):
    study = {"N": n, "C": 0.1, "sigma": [0, 1], "trials": 1, "patterns": SURROGATE}
    for task in run(study | {"dynamics": {"precision": "double", "tolerance": 1e-6}}):
        assert task["R"] > 1 - 1e-9 and task["energy"] == pytest.approx(-0.45, abs=1e-3)


def test_the_default_steps_keep_their_promise():
    for task in run(ONE | {"N": 300, "C": [0.2, 0.4, 0.7], "sigma": [0.6, 1.2], "trials": 24}, 2):
        exact = model.integrate(model.by_product(task.J), task.initial, 10, 150)
        model.assert_within_promise(task.rho, model.overlap(exact, task.alpha))


def test_it_has_the_target_cues_and_frequencies_of_the_random_network_beside_it():
    study = {"N": 50, "C": 1, "targets": 1, "dynamics": EXACT | {"frequency_spread": 0.2}}
    random, surrogate = run(ONE | study | {"patterns": {"source": ["random", "surrogate"]}})
    np.testing.assert_array_equal(surrogate.alpha, random.alpha[:1])
    np.testing.assert_array_equal(surrogate.initial, random.initial)
    assert (
        model.gap(surrogate.final, random.final) < 1e-12 < model.gap(random.final, random.initial)
    )
    assert [row["patterns.source"] for row in export("out.h5")] == ["random", "surrogate"]


def test_it_meets_exact_networks_away_from_the_edge():
    study = {"C": [0.25, 0.75], "sigma": [1, 1.75], "trials": 24, "targets": 1}
    tasks = run(
        study | {"cases": [{"N": 1024}, {"N": 16384, "patterns": SURROGATE, "trials": 4}]}, 2
    )
    for exact in tasks[:4]:
        same = pick(tasks, N=16384, C=exact["C"], sigma=exact["sigma"])
        assert abs(same["R"] - exact["R"]) < 1e-4 + 4 * np.hypot(same["R_sem"], exact["R_sem"])
        assert same["energy"] == pytest.approx(exact["energy"], abs=2e-3)


def test_it_is_repeatable_on_any_ranks_and_through_shards_and_growth():
    study = ONE | {"N": [90, 97], "C": 0.1, "sigma": [0.5, 1.5], "trials": 5}
    study |= {"save": [*ARRAYS, "trajectories"], "compute": {"builder": "distributed"}}
    alone = run(study)
    assert_identical(alone, run(study, 3))
    assert {task["team_ranks"] for task in read("out.h5")} == {1}
    for shard in range(2):
        call("run", write(study | {"trials": 2}), "--shard", f"{shard}/2", "-o", f"{shard}.h5")
    call("merge", "-o", "whole.h5", "0.h5", "1.h5")
    call("run", write(study), "-o", "whole.h5", ranks=2)
    assert_identical(alone, read("whole.h5"))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"rule": ["pseudoinverse", "hebbian"]}, "rule hebbian"),
        ({"learning": {"lambda": 0.1}}, "learning.lambda"),
        ({"learning": {"order": 2}}, "learning.order"),
        ({"learning": {"weight_bits": 4}}, "learning.weight_bits"),
        ({"save": ["overlaps"]}, "overlaps"),
        ({"P": 2}, "at least 3"),
        ({"patterns": SURROGATE | {"blur": 1}}, "patterns.blur"),
    ],
)
def test_what_it_cannot_do_is_refused_with_the_reason(keys, reason):
    message = refusal({"N": 40, "P": 5, "sigma": 1, "patterns": SURROGATE} | keys)
    assert "surrogate" in message and reason in message

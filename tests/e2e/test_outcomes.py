"""How trials end: rho at half time, the energy, trajectories and the note on transients."""

import re
from pathlib import Path

import kuramem
import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, read, run, write

BASE = {"N": 40, "P": 10, "sigma": [0.6, 1.4], "trials": 4, "save": ARRAYS}
TRACED = BASE | {"save": [*ARRAYS, "trajectories"], "samples": 7}
RULES = ["hebbian", "storkey", "diederich-opper-1", "diederich-opper-2", "pseudoinverse"]
LETTERS = {
    "rule": "hebbian",
    "patterns": {"source": "alphabet", "size": "10x10", "levels": 2},
    "sigma": 1,
    "trials": 1,
    "samples": 7,
    "save": TRACED["save"],
}


def lasting(cycles, **dynamics):
    return {"dynamics": {"cycles": cycles} | dynamics}


def targets_of(task):
    return np.repeat(task.alpha, len(task.rho) // len(task.alpha), axis=0)


STUDIES = {
    "every rule": TRACED | {"rule": RULES} | lasting(2),
    "short": TRACED | lasting(0.1),
    "long": TRACED | {"P": [6, 18]} | lasting(100),
    "stiff": LETTERS | lasting(2),
    "stiff and short": LETTERS | lasting(0.02),
    "one interval": TRACED | {"samples": 1} | lasting(1),
    "many points a step": TRACED | {"samples": 200} | lasting(3),
    "rk4": TRACED | lasting(0.53, integrator="rk4", steps_per_cycle=13),
    "euler": TRACED | lasting(0.5, integrator="euler", steps_per_cycle=1001),
    "blas": TRACED | {"compute": {"kernel": "blas"}} | lasting(2),
    "generic": TRACED | {"compute": {"kernel": "generic"}} | lasting(2, precision="double"),
}


@pytest.mark.parametrize("name", STUDIES)
def test_half_time_and_trajectories_follow_a_tight_integration(name):
    study = STUDIES[name]
    cycles, samples = study["dynamics"]["cycles"], study["samples"]
    for task in run(study):
        # Twice the points, so that half time is among them for any `samples`.
        steps = int(2 * model.CYCLE * np.linalg.norm(task.J, 2) * cycles / samples) + 2
        velocity = model.by_product(task.J)
        exact = model.trajectory(
            velocity, task.initial, targets_of(task), cycles, 2 * samples, steps
        )
        assert abs(task.rho_half - exact[:, samples]).mean() <= 3e-3
        assert abs(task.trajectories - exact[:, ::2]).mean(0).max() <= 3e-3
        np.testing.assert_allclose(task.trajectories[:, 0], exact[:, 0], rtol=0, atol=1e-6)
        np.testing.assert_array_equal(task.trajectories[:, -1], task.rho)
        assert task["R_half"] == pytest.approx(task.rho_half.mean(), abs=1e-14)
        if samples % 2 == 0:
            np.testing.assert_array_equal(task.trajectories[:, samples // 2], task.rho_half)


@pytest.mark.parametrize(
    "change", [lasting(0), lasting(0, integrator="rk4"), {"P": [40, 60]}], ids=str
)
def test_a_trial_that_cannot_move_keeps_the_overlap_of_its_cue(change):
    for task in run(TRACED | change):
        cue = model.overlap(task.initial, targets_of(task))
        assert abs(task.trajectories - cue[:, None]).max() < 1e-6
        np.testing.assert_array_equal(task.rho_half, task.rho)
        np.testing.assert_allclose(task.energy, model.energy(task.J, task.final), atol=1e-5)
        assert task["transient"] == 0


@pytest.mark.parametrize(
    "change",
    [
        {"patterns": {"levels": [2, 8]}},
        {"P": [1, 26, 50]},
        {"learning": {"weight_bits": 3}},
        {"learning": {"lambda": 0.2, "diagonal": ["zero", "keep"], "method": ["iterate", "limit"]}},
        {"compute": {"builder": "distributed"}, "P": [10, 26]},
        {"compute": {"kernel": "blas"}},
        lasting(0),
        lasting(30),
        lasting(0.33, integrator=["euler", "rk4"], steps_per_cycle=50),
        lasting(1, second_harmonic=0.3, frequency_spread=0.1),
    ],
    ids=str,
)
def test_the_energy_is_the_couplings_at_the_final_phases(change):
    study = BASE | {"rule": RULES, "sigma": 1.2, "learning.max_sweeps": 200} | lasting(1) | change
    for task in run(study, ranks=3 if "builder" in change.get("compute", {}) else 1):
        expected = model.energy(task.J, task.final)
        np.testing.assert_allclose(
            task.energy, expected, rtol=1e-5, atol=1e-5, err_msg=task["rule"]
        )
        assert task["energy"] == pytest.approx(task.energy.mean(), abs=1e-12)


@pytest.mark.parametrize("builder", ["local", "distributed"])
def test_the_energy_at_higher_orders_is_that_of_the_overlaps(builder):
    study = BASE | {"rule": ["pseudoinverse", "hebbian"], "P": [10, 60], "sigma": 1.2}
    study |= {"learning": {"order": [2, 3]}, "save": ["patterns", "states"]} | lasting(0.2)
    for task in run(study | {"compute": {"builder": builder}}, ranks=2):
        order, (count, n) = task["learning.order"], task.X.shape
        K = (task.X @ task.X.conj().T / n) ** order
        middle = np.eye(count) * n / count if task["rule"] == "hebbian" else np.linalg.pinv(K)
        m = (np.exp(-1j * task.final.astype(float)) @ task.X.T / n) ** order
        expected = -(m.conj() * (m @ middle.T)).sum(1).real / (2 * order)
        np.testing.assert_allclose(task.energy, expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("kernel", ["auto", "blas"])
def test_trajectories_change_no_other_bit_and_do_not_depend_on_the_ranks(kernel):
    keys = {"trials": 15, "compute": {"kernel": kernel}}
    keys |= lasting(2, integrator=["adaptive", "rk4"], steps_per_cycle=20)
    traced = run(TRACED | keys)
    assert_identical(traced, run(BASE | keys), but=["trajectories"])
    assert_identical(traced, run(TRACED | keys, ranks=3))


def test_trajectories_outlast_merging_growing_and_resuming():
    first = TRACED | {"targets": 4}
    for shard in range(2):
        call("run", write(first), f"--shard={shard}/2", "-o", f"{shard}.h5")
    call("merge", "-o", "all.h5", "0.h5", "1.h5")
    assert_identical(read("all.h5"), run(first))
    grown = TRACED | {"trials": 6, "sigma": [0.3, 0.6, 1.4]}
    call("run", write(grown), "-o", "all.h5", "--max-time=0s", expect=75)
    assert [np.isfinite(t.trajectories).all(1).sum() for t in read("all.h5")] == [0, 16, 16]
    call("run", "study.yaml", "-o", "all.h5", ranks=2)
    assert_identical(read("all.h5"), run(grown))


def test_other_samples_are_refused_only_where_trajectories_are_saved():
    run(TRACED)
    before = Path("out.h5").read_bytes()
    assert (
        "samples" in call("run", "study.yaml", "-o", "out.h5", "--set=samples=8", expect=2).stderr
    )
    assert Path("out.h5").read_bytes() == before
    for shard in range(2):
        call(
            "run",
            "study.yaml",
            f"--shard={shard}/2",
            f"--set=samples={7 + shard}",
            "-o",
            f"{shard}.h5",
        )
    assert "samples" in call("merge", "-o", "all.h5", "0.h5", "1.h5", expect=2).stderr

    tasks = run(BASE)
    call("run", "study.yaml", "-o", "out.h5", "--set=samples=8")
    assert_identical(read("out.h5"), tasks)


def notes_on_transients(study, ranks=1):
    done = call("run", write(study), "-o", "out.h5", ranks=ranks)
    return [line for line in done.stderr.splitlines() if "raise dynamics.cycles" in line]


@pytest.mark.parametrize("ranks", [1, 2])
def test_one_line_counts_the_tasks_in_which_R_is_still_changing(ranks):
    study = {"N": 100, "P": 5, "sigma": [0.05, 0.8, 1], "trials": 10} | lasting([0.2, 20])
    for _ in ("the run", "the same command again"):
        (line,) = notes_on_transients(study, ranks)
        assert re.search(r"\b2 of 6 tasks", line)
    for task in read("out.h5"):
        assert task["transient"] == (task["sigma"] > 0.5 and task["dynamics.cycles"] < 1)
        assert task["transient"] == (abs(task["R"] - task["R_half"]) > 0.01)


def test_a_state_that_has_settled_gets_no_such_line():
    assert not notes_on_transients({"N": 100, "P": 5, "sigma": 1, "trials": 10})


def test_a_change_within_chance_is_not_a_transient():
    """Oscillators that drift apart have an overlap that only fluctuates."""
    study = {"N": 16, "P": 2, "sigma": 3, "trials": 10, "seed": list(range(20))}
    tasks = run(study | lasting(4, frequency_spread=3))
    for task in tasks:
        change = task.rho - task.rho_half
        chance = 2 * change.std(ddof=1) / np.sqrt(len(change))
        assert task["transient"] == (abs(change.mean()) > max(0.01, chance))
    assert any(abs(t["R"] - t["R_half"]) > 0.01 and not t["transient"] for t in tasks)


def test_an_edge_that_longer_trials_would_move_is_transient():
    """The first edge is 0.66 after these 10 cycles, and 1.57 after 100, with R near 0.99."""
    study = {"N": 128, "C": 0.25, "seed": [1, 2, 3], "targets": 8, "trials": 3}
    tasks = run(study | {"patterns.levels": 2, "sigma": [0.5, 0.6, 0.7, 0.8, 0.9]})
    assert kuramem.edges("out.h5")["transient"].all()
    assert any(t["transient"] and abs(t["R"] - t["R_half"]) < 0.01 for t in tasks)
    run(study | {"sigma": [1.1, 1.3, 1.5, 1.7]} | lasting(300))
    assert not kuramem.edges("out.h5")["transient"].any()


@pytest.mark.parametrize("sigma", [0.03, 0.08, 0.2])
def test_trials_that_relax_as_a_power_of_time_are_not_taken_to_be_at_rest(sigma):
    study = {"N": 100, "C": 0.25, "patterns.levels": 2, "targets": 2, "trials": 2, "save": ARRAYS}
    (task,) = run(study | {"sigma": sigma} | lasting(1000))
    final = model.integrate(model.by_product(task.J), task.initial.astype(float), 1000, 5000)
    exact = model.overlap(final, np.repeat(task.alpha[:2], 2, axis=0))
    model.assert_within_promise(task.rho, exact)

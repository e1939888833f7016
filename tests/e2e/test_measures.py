"""Time, endings, stability and spectra. test_combinations.py crosses them with all other keys."""

from pathlib import Path

import kuramem
import model
import numpy as np
import pytest
from harness import (
    ARRAYS,
    MEASURED,
    MEASURES,
    assert_identical,
    call,
    read,
    refusal,
    run,
    write,
)
from studies import stop_midway

STUDY = {"N": 100, "P": [4, 14], "sigma": [0.1, 1, 2.4], "targets": 4, "trials": 5, "save": ARRAYS}
MEASURING = STUDY | {"measure": MEASURES}


def exact_stability(task, phases):
    return model.stability(model.jacobian(model.by_product(task.J), phases.astype(float)))


def given(J, **keys):
    np.save("J.npy", J)
    study = {"rule": "given", "learning.weights": "J.npy", "N": len(J), "P": 1, "sigma": 1}
    return study | {"trials": 2, "measure": "stability", "save": ARRAYS} | keys


@pytest.mark.parametrize("kernel", ["auto", "blas"])
def test_measures_change_no_other_result_and_do_not_depend_on_the_ranks(kernel):
    keys = {"rule": ["pseudoinverse", "diederich-opper-1"], "compute.kernel": kernel}
    tasks = run(MEASURING | keys)
    assert_identical(tasks, run(STUDY | keys), but=MEASURED)
    assert_identical(tasks, run(MEASURING | keys, ranks=3))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"rule": "hebbian", "patterns.mapping": "full-circle", "threshold": 0.9, "P": [2, 8]},
        {"dynamics": {"integrator": "rk4", "steps_per_cycle": 12}},
    ],
)
def test_a_time_is_the_first_passage_of_an_exact_run(keys):
    cycles, samples = (0.5, 200) if "rule" in keys else (6, 600)
    study = STUDY | {"sigma": [0.1, 0.6, 1.3], "measure": "time", "dynamics.cycles": cycles} | keys
    right = []
    for task in run(study):
        targets = np.repeat(task.alpha[:4], 5, axis=0)
        rho = model.trajectory(model.by_product(task.J), task.initial, targets, cycles, samples, 1)
        passed = rho >= keys.get("threshold", 0.99)
        exact = np.where(passed.any(1), passed.argmax(1) * cycles / samples, np.nan)
        right += list(np.isclose(task.time, exact, rtol=0.02, atol=0.02, equal_nan=True))
        assert (task.time[passed[:, 0]] == 0).all()
    assert np.mean(right) >= 0.98


def test_a_run_that_passes_the_threshold_and_falls_back_has_a_time():
    study = {"rule": "hebbian", "patterns.mapping": "full-circle", "N": 200, "P": 16, "sigma": 0.5}
    keys = {"threshold": 0.9, "trials": 2, "samples": 500, "dynamics.cycles": 1}
    (task,) = run(study | keys | {"measure": "time", "save": "trajectories"})
    fell = (task.trajectories.max(1) > 0.905) & (task.rho < 0.9)
    assert fell.sum() > 5 and np.isfinite(task.time[fell]).all()
    assert np.isnan(task.time[task.trajectories.max(1) < 0.895]).all()


def test_endings_are_those_of_an_exact_run():
    found, exact = [], []
    for task in run(MEASURING | {"dynamics.cycles": 30}):
        velocity = model.by_product(task.J)
        final = model.integrate(velocity, task.initial, 30, 400)
        best = model.overlap(final[:, None], task.alpha).max(1)
        rests = velocity(final).std(1) < 1e-3 * abs(np.exp(-1j * final) @ task.J.T).mean(1)
        found += list(task.ending)
        exact += list(np.select([task.rho >= 0.99, best >= 0.99, rests], range(3), 3))
    assert set(found) == {0, 1, 2, 3}
    assert np.mean(np.equal(found, exact)) >= 0.95


@pytest.mark.parametrize(
    "keys",
    [
        {"rule": ["pseudoinverse", "hebbian", "diederich-opper-2"], "P": [20, 90, 160]},
        {"rule": "diederich-opper-2", "graph.kind": "lattice", "graph.radius": 3, "P": [4, 12]},
    ],
)
def test_stability_holds_where_the_search_must_restart(keys):
    study = {"N": 256, "sigma": [0, 1.5], "targets": 1, "trials": 1, "learning.method": "limit"}
    for task in run(study | keys | {"measure": "stability", "save": ARRAYS}):
        exact = exact_stability(task, task.final[0])
        assert abs(task["stability"] - exact) <= 1e-3 + 0.02 * abs(exact)


def test_a_random_matrix_s_rightmost_eigenvalue_is_found_among_many_near_it():
    J = np.random.default_rng(1).normal(0, 0.05, (200, 200, 2)) @ [1, 1j]
    (task,) = run(given(J, trials=12, **{"dynamics.cycles": 0}))
    exact = np.array([exact_stability(task, phases) for phases in task.final])
    assert (abs(task.stability - exact) <= 1e-3 + 0.02 * abs(exact)).all()


def test_a_pattern_s_stability_closes_at_half_load():
    patterns = {"source": "surrogate", "mapping": "full-circle"}
    study = {"N": 16384, "C": [0.1, 0.4, 0.7], "sigma": 0, "trials": 1, "patterns": patterns}
    for task in run(study | {"dynamics.cycles": 0, "measure": MEASURES}):
        C = min(task["C"], 0.5)
        assert task["stability"] == pytest.approx(0.5 - np.sqrt(C * (1 - C)), abs=0.008)
        assert (task["time"], task.ending[0], task.nearest[0]) == (0, 0, 0)


def test_past_half_load_the_spectrum_has_2_P_minus_N_zeros():
    study = {"N": 60, "P": [20, 40, 60], "sigma": 0, "trials": 1, "targets": 1, "save": "spectra"}
    zeros = [(abs(task.spectra) < 1e-5).sum() for task in run(study)]
    assert zeros == [1, 20, 60]


def test_with_no_force_a_state_is_neutral_and_at_rest():
    for source in ("random", "surrogate"):
        (task,) = run(MEASURING | {"P": 100, "sigma": 1, "patterns.source": source})
        assert set(task.stability) == {0} and set(task.ending) == {2}
        assert np.isnan(task["time"])


def test_a_stability_that_rounding_would_spoil_is_nan_with_one_warning():
    chain = np.eye(40, k=1)  # At rest, its Jacobian is one Jordan block.
    study = given(chain, **{"dynamics.cycles": [40, 50]})
    said = call("run", write(study), "-o", "out.h5").stderr
    assert said.count("stability did not converge") == 1
    assert all(np.isnan(task["stability"]) for task in read("out.h5"))


def test_a_stopped_run_goes_on_to_the_same_measures_and_shards_merge_to_them():
    study = MEASURING | {"rule": "diederich-opper-1", "trials": 25, "N": 60}
    study["save"] = ["spectra", "overlaps"]
    whole = run(study)
    stop_midway("run", "study.yaml")
    call("run", "study.yaml", "-o", "job.h5")
    assert_identical(read("job.h5"), whole)
    for shard in range(2):
        call("run", "study.yaml", "-o", f"{shard}.h5", "--shard", f"{shard}/2", "--set", "trials=2")
    call("merge", "-o", "merged.h5", "0.h5", "1.h5")
    call("run", "study.yaml", "-o", "merged.h5")
    assert_identical(read("merged.h5"), whole)


def test_a_file_keeps_its_measures_and_the_threshold_that_they_used():
    run(MEASURING)
    before = Path("out.h5").read_bytes()
    for change, word in (("measure=time", "measure has changed"), ("threshold=0.9", "threshold")):
        assert word in call("run", "study.yaml", "-o", "out.h5", "--set", change, expect=2).stderr
    assert Path("out.h5").read_bytes() == before
    run(STUDY | {"measure": "stability"})
    call("run", "study.yaml", "-o", "out.h5", "--set", "threshold=0.9")


def test_what_cannot_be_measured_is_refused():
    assert "N up to 4096" in refusal(STUDY | {"N": 4097, "save": "spectra"})
    assert "stability" in refusal(STUDY | {"measure": ["stabilty"]})
    assert "whole study" in refusal(STUDY | {"cases": [{"measure": "time"}]})


@pytest.mark.parametrize(
    ("study", "least"),
    [
        ({"N": 100, "C": 0.4, "patterns.levels": 2, "sigma": 0.5}, 0),
        ({"N": 100, "C": 0.45, "sigma": 1, "dynamics.cycles": 50}, 0),
        ({"N": 100, "P": 14, "sigma": 2.4, "dynamics.cycles": 200}, 10),
    ],
)
def test_a_spurious_state_stays_where_it_is(study, least):
    (task,) = run(study | {"targets": 10, "trials": 3, "measure": "ending", "save": ARRAYS})
    assert (task.ending >= 2).sum() >= 10 and (task.ending == 2).sum() >= least
    states = task.final[task.ending == 2].astype(float)
    later = model.integrate(model.by_product(task.J), states, 500, 2500)
    assert (model.overlap(later, states) > 0.99).all()


def test_a_time_allows_for_passages_between_noisy_steps():
    """Euler's steps of a thousandth of a cycle give a median of 0.97, and every trial arrives."""
    study = {"N": 50, "P": 2, "sigma": 0.5, "trials": 100, "measure": "time"}
    said = call("run", write(study | {"dynamics.temperature": 0.03}), "-o", "out.h5").stderr
    (task,) = read("out.h5")
    assert np.isfinite(task.time).mean() >= 0.95 and 0.7 < task["time"] < 1.3, said


@pytest.mark.parametrize("seed", range(6))
def test_stability_is_the_rightmost_eigenvalue_among_many_that_oscillate(seed):
    G, D = np.random.default_rng(seed).normal(size=(2, 300, 300)) / 300**0.5
    skew = G - G.T - (G - G.T).mean(1, keepdims=True)
    J = skew - skew.mean(0) + 0.03 * (D + D.T) + 0.011 / 300
    (found,) = kuramem.Memory.from_weights(J).stability(np.zeros((1, 300)))
    exact = model.stability(model.jacobian(model.by_product(J), np.zeros(300)))
    assert abs(found - exact) <= 1e-3 + 0.02 * abs(exact)

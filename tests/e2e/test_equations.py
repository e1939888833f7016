"""A user's model, cue source and measure give the right results, however a study is run."""

import shutil

import h5py
import kuramem
import model
import numpy as np
import own
import pytest
from harness import ARRAYS, assert_identical, call, plan, read, run, write
from roles import SINE, SMALL, code
from scipy import special
from studies import stop_midway

pytestmark = pytest.mark.usefixtures("own_file")

# Each task has two batches and a short third, and each role draws random numbers.
ALL_ROLES = SMALL | {"trials": 27, "seed": [1, 2], "dynamics.cycles": 1, "samples": 4}
ALL_ROLES |= {"cue.source": "own.py:blend", "measure": ["time", "own.py:travel"]}
ALL_ROLES |= {"graph.kind": "own.py:small_world", "rule": "hebbian", "learning.field": 1}
ALL_ROLES |= {"dynamics.model": ["kuramoto", "own.py:sine"], "parameters.heat": [0, 0.05]}
ALL_ROLES |= {"save": [*ARRAYS, "overlaps", "trajectories"]}


def assert_same(tasks, others):
    assert_identical(tasks, others)
    for name in ("measure.travel", "measure.travel_sem"):
        assert [task[name] for task in tasks] == [task[name] for task in others]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"P": 25},  # J is the identity less a projector.
        {"P": 40},  # J is the identity.
        {"rule": "storkey", "learning.field": 2},
        {"rule": "diederich-opper-2", "learning.weight_bits": 5},
        {"rule": "hebbian", "graph": {"kind": "random", "degree": 20}, "learning.field": 1},
    ],
)
@pytest.mark.parametrize("builder", ["local", "distributed"])
def test_the_sine_as_a_function_is_the_built_in_model(keys, builder):
    study = SMALL | keys | {"compute.builder": builder, "measure": "time", "threshold": 0.95}
    study["save"] = [*ARRAYS, "trajectories"]
    tight = {"dynamics": {"tolerance": 1e-7, "precision": "double"}}
    for task, twin in zip(run(study | SINE, 2), run(study | tight, 2), strict=True):
        np.testing.assert_allclose(task.initial, twin.initial, atol=1e-6)
        np.testing.assert_array_equal(task.J, twin.J)
        for name in ("trajectories", "rho", "rho_half", "energy"):
            assert abs(getattr(task, name) - getattr(twin, name)).mean(0).max() < 1e-3
        np.testing.assert_allclose(task.time, twin.time, rtol=0.02, atol=0.02)


def test_a_strong_j_s_brief_passage_is_timed():
    study = {"N": 100, "P": 10, "sigma": 0.5, "trials": 2, "rule": "hebbian", "threshold": 0.9}
    study |= {"measure": "time", "dynamics.cycles": 0.5}
    (task,), (twin,) = run(study | SINE), run(study | {"dynamics.tolerance": 1e-6})
    assert twin["retrieved"] < 0.5 < np.isfinite(twin.time).mean()
    np.testing.assert_allclose(task.time, twin.time, rtol=0.05, atol=1e-4)


def test_each_measure_has_its_own_random_numbers_and_is_exported():
    code("def a(target, rng): return rng.random(len(target))\nis_semicircle = a")
    task, _ = run(SMALL | {"measure": ["mine.py:a", "mine.py:is_semicircle"]})
    assert task["measure.a"] != task["measure.is_semicircle"]
    assert "measure.is_semicircle," in call("export", "--points", "out.h5").stdout


def test_a_model_is_given_what_the_contract_says():
    code("""
def spy(cues, times, field, force, weights, hidden, phases, target, trial, N, P, links):
    np.savez("given", cues=cues, times=times, J=weights.toarray(), hidden=hidden, phases=phases,
             indices=[target, trial], sizes=[N, P], links=links.toarray(), force=force(cues),
             field=field(np.exp(-1j * cues)))
    return np.broadcast_to(cues, (len(times), *cues.shape))
""")
    study = SMALL | {"dynamics.model": "mine.py:spy", "dynamics.precision": "double", "sigma": 0}
    study |= {"cue": {"occlude": 0.3, "hole": "block"}, "graph.kind": "own.py:small_world"}
    (task,) = run(study | {"rule": "diederich-opper-2", "learning.diagonal": "keep"})
    given, w = np.load("given.npz"), np.exp(-1j * task.initial)
    np.testing.assert_array_equal(given["cues"], task.initial)
    np.testing.assert_array_equal(given["phases"], task.alpha)
    np.testing.assert_array_equal(given["indices"], np.divmod(range(20), 4))
    np.testing.assert_array_equal(given["hidden"], task.initial != task.alpha.repeat(4, 0))
    np.testing.assert_array_equal(given["links"], task.links & ~np.eye(40, dtype=bool))
    assert list(given["sizes"]) == [40, 5] and list(given["times"]) == [10 * np.pi, 20 * np.pi]
    np.testing.assert_allclose(given["J"], task.J, atol=1e-14)
    np.testing.assert_allclose(given["field"], w @ task.J.T, atol=1e-13)
    np.testing.assert_allclose(given["force"], -(w.conj() * (w @ task.J.T)).imag, atol=1e-13)


def test_a_temperature_gives_the_mean_field_s_overlap():
    study = {"N": 1000, "P": 1, "sigma": 0, "trials": 64, "dynamics.cycles": 3}
    (task,) = run(study | SINE | {"parameters.heat": 0.25})
    overlap = 1.0
    for _ in range(200):
        overlap = special.i1(overlap / 0.25) / special.i0(overlap / 0.25)
    assert abs(task["R"] - overlap) < 3e-3 + 3 * task["R_sem"]


@pytest.mark.parametrize("heat", [0, 0.05])
def test_measures_and_saved_arrays_change_no_result(heat):
    study = SMALL | SINE | {"parameters.heat": heat, "dynamics.cycles": 2}
    more = {"measure": ["time", "own.py:travel"], "save": [*ARRAYS, "trajectories"], "samples": 7}
    assert_identical(run(study), run(study | more), but=["time", "trajectories"])


def test_a_measure_leaves_the_trials_as_they_are_and_has_an_error():
    study = SMALL | {"trials": 30, "measure": ["ending", "stability"]}
    plain, tasks = run(study), run(study | {"measure": [*study["measure"], "own.py:travel"]}, 2)
    assert_identical(tasks, plain)
    with h5py.File("out.h5") as file:
        stored = file["trials/measure.travel"][:].reshape(2, -1)
    for task, values in zip(tasks, stored, strict=True):
        np.testing.assert_allclose(values, model.overlap(task.final, task.initial), atol=1e-6)
        assert task["measure.travel"] == pytest.approx(values.mean())
        assert task["measure.travel_sem"] == pytest.approx(values.std(ddof=1) / 150**0.5)


def test_a_cue_source_takes_the_target_s_place_before_the_noise():
    code("def before(phases, target): return phases[target - 1]")
    study = SMALL | {"cue.flip": 0.1, "dynamics.precision": "double"}
    for task, twin in zip(run(study | {"cue.source": "mine.py:before"}), run(study), strict=True):
        change = (np.roll(task.alpha, 1, 0) - task.alpha).repeat(4, 0)
        np.testing.assert_allclose(task.initial - twin.initial, change, atol=1e-12)
        np.testing.assert_allclose(task.rho, model.overlap(task.final, task.alpha.repeat(4, 0)))


def test_a_search_takes_the_built_in_model_s_steps():
    study = SMALL | {"sigma": 3, "search": {"key": "sigma", "steps": 6}, "trials": 16}
    (task,), (twin,) = run(study | SINE), run(study)
    assert np.mean(task.critical == twin.critical) > 0.95


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    shutil.copy(own.__file__, folder)
    call("run", write(ALL_ROLES, folder / "study.yaml"), "-o", folder / "whole.h5")
    return read(folder / "whole.h5")


def test_ranks_and_kills_change_nothing(whole):
    assert_same(run(ALL_ROLES, 3), whole)
    stop_midway("run", "study.yaml", beyond=200)
    call("run", "study.yaml", "-o", "job.h5", ranks=2)
    assert_same(read("job.h5"), whole)


def test_a_batch_of_which_a_part_is_lost_ends_the_same(whole):
    run(ALL_ROLES)
    with h5py.File("out.h5", "r+") as file:
        file["tasks/done"][:] = 0
        file["trials/rho"][5::50] = np.nan
    call("run", "study.yaml", "-o", "out.h5", ranks=2)
    assert_same(read("out.h5"), whole)


def test_shards_merge_to_the_whole(whole):
    for shard in range(2):
        call("run", write(ALL_ROLES), "-o", f"{shard}.h5", "--shard", f"{shard}/2")
    call("merge", "-o", "all.h5", "0.h5", "1.h5")
    assert_same(read("all.h5"), whole)


def test_more_trials_keep_the_finished_ones():
    study = SMALL | SINE | {"parameters.heat": 0.05, "dynamics.cycles": 1, "sigma": 1}
    (first,) = run(study)
    assert "other batches" in call("run", write(study | {"trials": 20}), "-o", "out.h5").stderr
    (task,) = read("out.h5")
    np.testing.assert_array_equal(task.rho.reshape(5, 20)[:, :4].ravel(), first.rho)
    np.testing.assert_allclose(task.rho, model.overlap(task.final, task.alpha.repeat(20, 0)), 1e-6)


def test_sampling_and_a_search_along_a_parameter_work_together():
    study = {"N": 30, "P": 1, "sigma": 0, "threshold": 0.8, "trials": 4, "dynamics.cycles": 1}
    study |= {"parameters.heat": 0.6, "search": {"key": "parameters.heat", "steps": 4}}
    run(study | SINE | {"sampling": {"error": 0.03, "min_seeds": 4}}, 2)
    (found,) = kuramem.edges("out.h5").itertuples()
    assert abs(found.critical - 0.28) < 0.06 and found.error <= 0.03


def test_a_plan_allows_for_a_model():
    study = {"N": 2000, "C": 0.25, "sigma": 1, "trials": 4}
    assert (
        plan(study | SINE, "--ranks", 1)["node_bytes"]
        > plan(study, "--ranks", 1)["node_bytes"] + 2000 * 500 * 32
    )


def test_functions_of_a_notebook_work_in_every_role(whole):
    functions = {"cue.source": own.blend, "graph.kind": own.small_world}
    functions |= {"dynamics.model": ["kuramoto", own.sine], "measure": ["time", own.travel]}
    table = kuramem.run(ALL_ROLES | functions, ranks=2, quiet=True)
    for name in ("R", "measure.travel"):
        assert list(table[name]) == [task[name] for task in whole]

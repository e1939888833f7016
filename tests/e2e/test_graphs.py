"""Learning on a graph, mismatch and lag. test_combinations.py holds them to the plain model."""

import json
import resource

import h5py
import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, export, read, refusal, run, write

GRID = {"patterns.size": "9x11", "P": 3, "sigma": 0.8, "trials": 2, "save": ARRAYS}
LATTICE = {"graph.kind": "lattice", "graph.radius": 2.5}
LIMIT = {"rule": "diederich-opper-2", "learning.method": "limit"}
RULES = ["hebbian", "storkey", "diederich-opper-1", "diederich-opper-2", "pseudoinverse"]


def test_with_every_link_each_rule_is_its_complete_self():
    study = GRID | {"rule": RULES, "patterns.size": "5x6", "learning.lambda": [0, 0.05]}
    linked = run(study | {"graph.kind": "random", "graph.degree": 29})
    for sparse, dense in zip(linked, run(study), strict=True):
        assert sparse.links.all() and dense.links is None
        wanted = dense.J - np.eye(30) * (dense["rule"] == "hebbian")
        np.testing.assert_allclose(sparse.J, wanted, atol=1e-7)


def test_rule_2_s_sweeps_reach_its_limit_and_the_pseudoinverse_its_own():
    study = GRID | LATTICE | {"learning.lambda": [0, 0.05], "learning.diagonal": ["zero", "keep"]}
    for task in run(study | LIMIT | {"learning.method": ["iterate", "limit"]}):
        wanted = model.fitted_rows(
            task.X, task.links, task["learning.lambda"], task["learning.diagonal"] == "zero"
        )
        np.testing.assert_allclose(task.J, wanted, atol=1e-6)
    for task in run(GRID | LATTICE | {"P": [3, 30]}):  # No J fits the second.
        np.testing.assert_allclose(task.J, model.fitted_hermitian(task.X, task.links, 0), atol=1e-6)
        assert task["converged"] and task["sweeps"] < 1000


def test_learning_on_the_links_beats_cutting_them():
    study = {"N": 1024, "P": 16, "sigma": 0.5, "trials": 1}
    assert run(study | LIMIT | {"graph": {"kind": "random", "degree": 47}})[0]["R"] > 0.999
    assert run(study | {"learning.dilution": 1 - 47 / 1023})[0]["R"] < 0.9


def test_a_team_learns_and_saves_what_one_rank_does():
    study = GRID | LATTICE | {"patterns.size": "20x21", "rule": RULES[:4], "graph.rewire": 0.1}
    alone = run(study)
    for a, b in zip(alone, run(study | {"compute.builder": "distributed"}, 3), strict=True):
        np.testing.assert_array_equal(a.J, b.J)
        assert a["sweeps"] == b["sweeps"] and a["R"] == pytest.approx(b["R"], abs=1e-3)


def test_a_key_makes_variants_only_of_its_own_kind_of_graph():
    graph = {"kind": ["complete", "lattice", "random"], "radius": [2, 3], "degree": 12}
    run(GRID | LIMIT | {"graph": graph | {"periodic": [False, "yes"]}})
    keys = ["graph.kind", "graph.radius", "graph.periodic", "graph.degree"]
    lattices = [f"lattice {radius} {flag} NaN" for radius in "23" for flag in "01"]
    found = [" ".join(row[key] for key in keys) for row in export("out.h5")]
    assert found == ["complete NaN 0 NaN", *lattices, "random NaN 0 12"]
    with h5py.File("out.h5") as file:
        assert file["tasks/graph.periodic"].dtype == np.int8


def test_a_study_on_graphs_grows_and_merges():
    study = GRID | LIMIT | {"graph": {"kind": ["complete", "random"], "degree": 15}}
    grown = write(study | {"seed": [1, 2], "trials": 3}, "grown.yaml")
    run(study)
    call("run", grown, "-o", "out.h5")
    for shard in range(2):
        call("run", grown, "--shard", f"{shard}/2", "-o", f"{shard}.h5")
    call("merge", "0.h5", "1.h5", "-o", "merged.h5")
    assert_identical(read("out.h5"), read("merged.h5"))
    assert len({task.links.tobytes() for task in read("out.h5") if task.links is not None}) == 2


def test_a_changed_graph_or_grid_is_another_task():
    np.save("g.npy", model.lattice(9, 11, 2))
    study = GRID | {"graph": {"kind": "file", "path": "g.npy"}}
    run(study)
    np.save("g.npy", model.lattice(9, 11, 3))
    assert "graph.path" in call("run", write(study), "-o", "out.h5", expect=2).stderr
    pixels = np.random.default_rng(1).random((3, 99))
    np.save("a.npy", pixels.reshape(3, 9, 11))
    np.save("b.npy", pixels.reshape(3, 11, 9))
    files = {"patterns": {"source": "file", "path": ["a.npy", "b.npy"]}, "sigma": 1, "trials": 1}
    assert len(run(files)) == 1 and len(run(files | LATTICE)) == 2


def test_a_size_shapes_random_patterns_unless_it_is_meant_for_others():
    np.testing.assert_array_equal(
        run(GRID)[0].alpha, run({"N": 99, "P": 3, "sigma": 0, "save": ARRAYS})[0].alpha
    )
    mixed = run(GRID | {"N": 30, "patterns.source": ["random", "alphabet"]})
    assert [task["N"] for task in mixed] == [30, 99]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (LATTICE, "N = 30 is not a square"),
        ({"patterns.size": "4x4"}, "N is 30, but patterns.size has 16"),
        ({"graph.kind": "random"}, "needs graph.degree"),
        ({"graph.kind": "random", "graph.degree": 30}, "at most 29"),
        ({"graph.kind": "file"}, "needs graph.path"),
        ({"graph.degree": 5}, "graph.degree needs graph.kind random"),
    ],
)
def test_a_graph_that_has_no_meaning_is_refused(keys, words):
    assert words in refusal({"N": 30, "P": 2, "sigma": 1} | keys)


def test_more_patterns_than_links_and_an_unread_key_get_warnings():
    study = GRID | LIMIT | {"P": 6, "graph": {"kind": "lattice", "degree": 3}, "dynamics.cycles": 0}
    said = call("run", write(study), "-o", "out.h5").stderr
    assert "more patterns (6) than links at 36 of 99 oscillators" in said
    assert "graph.degree has no effect" in said and not read("out.h5")[0]["converged"]


def test_a_mismatch_is_one_normal_factor_for_both_directions():
    exact, flawed = run(GRID | {"learning.mismatch": [0, 0.05]})
    factors = flawed.J / exact.J
    np.testing.assert_allclose(factors, factors.real.T, atol=1e-9)
    np.testing.assert_allclose(factors.diagonal(), 1)
    draws = (factors.real[np.triu_indices(99, 1)] - 1) / 0.05
    assert [np.mean(draws**k) for k in (1, 2, 4)] == pytest.approx([0, 1, 3], rel=0.15, abs=0.06)


def test_under_a_lag_a_stored_pattern_turns_as_one():
    study = GRID | LATTICE | LIMIT | {"sigma": 0, "dynamics": {"phase_lag": 0.2, "cycles": 1}}
    (task,) = run(study)
    assert model.gap(task.final, task.initial - model.CYCLE * np.sin(0.2)) < 1e-4


def test_memory_goes_with_the_links():
    """A dense J would need 100 GB."""

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))

    graph = {"kind": ["lattice", "random"], "radius": 2, "degree": 12, "rewire": 0.1}
    study = {"N": 283**2, "P": 1, "sigma": 0.3, "trials": 1, "graph": graph, "save": "weights"}
    path = write(study | LIMIT | {"dynamics.cycles": 1, "learning.mismatch": 0.01})
    call("run", path, "-o", "out.h5", preexec_fn=cap, env={"OPENBLAS_NUM_THREADS": "1"})
    assert all(float(row["R"]) > 0.99 for row in export("out.h5"))
    plan = json.loads(call("plan", path, "--json").stdout)
    assert plan["node_bytes"] < 600e6


def test_only_a_trial_that_travels_far_takes_short_steps():
    """On a graph, rule II's J is far from Hermitian, so a trial that fails may be chaotic."""
    study = {"rule": "diederich-opper-2", "learning.method": "limit", "N": 144, "P": [5, 11]}
    study |= {"graph": {"kind": "lattice", "radius": 3}, "targets": 4, "trials": 4}
    study |= {"sigma": [0.3, 2], "dynamics.cycles": 4, "save": ["trajectories"]}
    usual = run(study)
    tight = run(study | {"dynamics.tolerance": 1e-5, "dynamics.precision": "double"})
    for task, exact in zip(usual, tight, strict=True):
        model.assert_within_promise(task.rho, exact.rho)
        assert abs(task.trajectories - exact.trajectories).mean() < 1e-3
    retrieved, lost = usual[0], usual[-1]
    assert retrieved["R"] > 0.99 and lost["R"] < 0.5
    assert retrieved["evaluations"] < 70 and np.median(abs(lost.rho - tight[-1].rho)) < 1e-5

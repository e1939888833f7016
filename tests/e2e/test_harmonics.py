"""With learned harmonics, each link has a J for each multiple of the phases."""

from pathlib import Path

import kuramem
import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, plan, read, refusal, run, write

STUDY = {"N": 60, "P": 12, "sigma": 0.8, "targets": 4, "trials": 2}
FIXED = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 100, "cycles": 1}
TIGHT = {"dynamics": FIXED, "save": ARRAYS}
LATTICE = {"N": 64, "P": 4, "graph": {"kind": "lattice", "radius": 2}, "rule": "storkey"}
CODE = """
import os
import numpy as np

def projector(phases):
    X = np.exp(1j * phases)
    is_doubled = phases.max() > np.pi
    return np.linalg.pinv(X) * (1 + is_doubled * float(os.environ.get("GAIN", 0))), X

def mixed(phases):
    from scipy import sparse
    J = np.linalg.pinv(np.exp(1j * phases)) @ np.exp(1j * phases)
    return sparse.csr_matrix(J) if phases.max() > np.pi else J
"""


def velocity_of(alpha, count, decay=2):
    parts = {
        k: model.by_product(model.projector(np.exp(1j * k * alpha))) for k in range(1, count + 1)
    }
    return lambda phases: sum(k**-decay * part(k * phases) for k, part in parts.items())


@pytest.mark.parametrize("rule", ["pseudoinverse", "mine.py:projector", "mine.py:mixed"])
@pytest.mark.parametrize("layout", ["copied", "split"])
def test_the_phases_follow_the_equation(rule, layout):
    Path("mine.py").write_text(CODE)
    learning = {"harmonics": 8, "harmonic_decay": 1.5}
    keys = {"N": 110, "rule": rule, "learning": learning, "compute.layout": layout}
    (task,) = run(STUDY | TIGHT | keys, ranks=2)
    exact = model.integrate(velocity_of(task.alpha, 8, 1.5), task.initial, 1, 100)
    assert model.gap(task.final, exact) < 1e-10
    settings = {"rule": rule, "learning": learning, "dynamics": FIXED}
    assert model.gap(kuramem.Memory(task.alpha, settings).retrieve(task.initial), exact) < 1e-10


@pytest.mark.parametrize(("count", "decay"), [(2, 2), (4, 0), (8, 2)])
def test_the_default_steps_keep_the_promised_accuracy(count, decay):
    learning = {"harmonics": count, "harmonic_decay": decay}
    study = {
        "N": 96,
        "C": [0.25, 0.625],
        "sigma": [0.5, 1],
        "targets": 24,
        "trials": 4,
        "learning": learning,
    }
    tight = {"dynamics": {"precision": "double", "tolerance": 3e-5}}
    for task, exact in zip(run(study), run(study | tight), strict=True):
        model.assert_within_promise(task.rho, exact.rho)


def test_on_binary_patterns_two_harmonics_are_the_uniform_second_harmonic():
    study = STUDY | TIGHT | {"patterns.levels": 2}
    (learned,) = run(study | {"learning": {"harmonics": 2, "harmonic_decay": 1}})
    (uniform,) = run(study | {"dynamics.second_harmonic": 0.5})
    assert model.gap(learned.final, uniform.final) < 1e-10
    assert not learned.higher.imag.any()


def test_a_pattern_has_the_predicted_number_of_zero_modes():
    study = {"N": 80, "P": [36, 56, 64, 72], "learning.harmonics": [1, 2, 3, 4], "sigma": 0}
    study |= {"targets": 1, "trials": 1, "dynamics": {"cycles": 0, "precision": "double"}}
    for task in run(study | {"save": ["spectra"]}):
        free = task["N"] - 2 * task["learning.harmonics"] * (task["N"] - task["P"])
        assert (abs(task.spectra) < 1e-8).sum() == max(free, 1)


def test_two_harmonics_retrieve_past_half_load():
    study = {"N": 128, "C": 0.625, "sigma": 0.4, "targets": 16, "trials": 1, "dynamics.cycles": 100}
    one, two = run(study | {"learning.harmonics": [1, 2]})
    assert (one["retrieved"], two["retrieved"]) == (0, 1)
    assert two["energy"] == pytest.approx(-(1 - 0.625) / 2 * (1 + 1 / 8), abs=1e-5)


def test_the_decay_of_one_harmonic_changes_nothing_and_gets_a_warning():
    done = call("run", write(STUDY | {"learning.harmonic_decay": 0}), "-o", "decay.h5")
    assert "learning.harmonic_decay has no effect without learning.harmonics" in done.stderr
    assert_identical(read("decay.h5"), run(STUDY))


@pytest.mark.parametrize("keys", [{}, LATTICE], ids=["dense", "sparse"])
def test_each_harmonics_weights_are_read_from_a_grown_file_and_from_a_memory(keys):
    study = STUDY | keys | {"learning.harmonics": 3, "save": ARRAYS}
    run(study)
    call("run", write(study | {"learning.harmonics": [1, 3]}), "-o", "out.h5")
    single, task = read("out.h5")
    assert single.higher is None
    memory = kuramem.Memory(
        task.alpha,
        {key: study[key] for key in study if key in ("rule", "graph", "learning.harmonics")},
    )
    with kuramem.Results("out.h5") as results:
        for k, harmonic in enumerate(task.harmonics(), 1):
            J = model.storkey(harmonic.X, task.links) if keys else model.projector(harmonic.X)
            found = [
                results.weights(1, harmonic=k),
                results.sparse_weights(1, k).toarray(),
                memory.harmonic_weights(k),
            ]
            found += [memory.harmonic_weights(k, sparse=True).toarray()] if keys else []
            np.testing.assert_allclose(found, [J] * len(found), atol=1e-12)
            np.testing.assert_allclose(results.weights(1, np.s_[2:9, 5], k), J[2:9, 5], atol=1e-12)
        with pytest.raises(ValueError, match="from 1 to 1, got 2"):
            results.weights(0, harmonic=2)
    with pytest.raises(ValueError, match="from 1 to 3, got 4"):
        memory.harmonic_weights(4)


def test_a_rule_that_changes_only_a_higher_harmonic_is_noticed():
    Path("mine.py").write_text(CODE)
    study = STUDY | {"rule": "mine.py:projector", "learning.harmonics": 2}
    run(study)
    more = ("run", write(study | {"sigma": [0.8, 1]}), "-o", "out.h5")
    done = call(*more, env={"GAIN": "0.1"}, expect=None)
    assert done.returncode != 0 and "mine.py:projector" in done.stderr
    call(*more)


def test_plan_counts_every_harmonic():
    study = {"N": 8000, "C": 0.25, "sigma": 1, "targets": 1, "trials": 1, "save": ["weights"]}
    one, four = (plan(study | {"learning.harmonics": count}) for count in (1, 4))
    assert four["file_bytes"] == pytest.approx(4 * one["file_bytes"], rel=0.01)
    further = 3 * 16 * 8000 * 2000  # Three more factors are kept while J is written out.
    assert four["node_bytes"] - one["node_bytes"] >= further


def test_a_search_along_the_harmonics_is_refused_where_they_are():
    search = {"search": {"key": "learning.harmonics", "from": 8}, "patterns.source": "surrogate"}
    assert "cannot go with learning.harmonics" in refusal(STUDY | search)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"learning.harmonics": 9}, "learning.harmonics.*8"),
        ({"learning.harmonics": 2, "learning.harmonic_decay": -1}, "learning.harmonic_decay"),
        ({"learning.harmonics": [2, 3]}, "one value"),
        (
            {"learning.harmonics": 2, "dynamics.model": lambda cues, times: cues},
            "cannot go with learning.harmonics",
        ),
    ],
)
@pytest.mark.parametrize("rule", ["hebbian", "mine.py:projector"])
def test_a_memory_refuses_what_a_study_does(rule, settings, message):
    Path("mine.py").write_text(CODE)
    with pytest.raises(ValueError, match=message):
        kuramem.Memory(np.random.default_rng(1).random((3, 20)), settings | {"rule": rule})


def test_given_weights_have_no_harmonics_in_a_memory():
    with pytest.raises(ValueError, match=r"rule given cannot go with learning\.harmonics"):
        kuramem.Memory.from_weights(np.eye(4), {"learning.harmonics": 2})

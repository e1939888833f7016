"""dynamics.precision: int16 keeps its own promise, and is single wherever it could not."""

import kuramem
import model
import numpy as np
import pytest
from harness import assert_identical, call, read, run, write

STUDY = {"N": 200, "P": 40, "sigma": 1, "targets": 8, "trials": 4, "save": ["patterns", "states"]}
INTEGERS = {"dynamics.precision": "int16"}
TIGHT = {"dynamics.precision": "double", "dynamics.tolerance": 1e-6}
FORMS = {
    "a thin factor": {},
    "its complement": {"P": 150},
    "a real factor": {"patterns.levels": 2},
    "two factors": {"rule": "storkey", "P": 4, "patterns.mapping": "full-circle", "sigma": 0.5},
    "dense": {"learning.weight_bits": 8, "sigma": 0.5},
    "split": {"compute.builder": "distributed", "compute.layout": "split"},
    "generic": {"compute.kernel": "generic"},
}


@pytest.mark.parametrize("keys", FORMS.values(), ids=FORMS)
def test_it_rounds_and_keeps_R(keys):
    ranks = 2 if "compute.layout" in keys else 1
    (short,), (single,), (tight,) = (
        run(STUDY | keys | one, ranks) for one in (INTEGERS, {}, TIGHT)
    )
    assert short.final.dtype == np.float32 and not np.array_equal(short.final, single.final)
    assert short["evaluations"] < 1.25 * single["evaluations"]
    model.assert_within_promise(short.rho, tight.rho, "int16")


def test_ranks_and_a_memory_give_the_same_bits():
    (task,) = run(STUDY | INTEGERS)
    assert_identical([task], run(STUDY | INTEGERS, 3))
    states = kuramem.Memory(task.alpha, INTEGERS).retrieve(task.initial)
    np.testing.assert_array_equal(states.astype(np.float32), task.final)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"patterns.source": "surrogate"}, "surrogate"),
        ({"graph.kind": "random", "graph.degree": 20, "P": 3}, "graph.kind"),
        ({"learning.order": 2}, "learning.order"),
        ({"compute.kernel": "blas"}, "compute.kernel"),
        ({"dynamics.cycles": 30}, None),
        ({"dynamics.tolerance": 1e-5}, None),
        ({"rule": "hebbian", "dynamics.cycles": 1}, None),
    ],
)
def test_elsewhere_it_is_single(keys, named):
    said = call("run", write(STUDY | keys | INTEGERS), "-o", "short.h5").stderr
    assert_identical(read("short.h5"), run(STUDY | keys))
    warnings = [line for line in said.splitlines() if "int16" in line]
    assert [named in line for line in warnings] == [True] * bool(named)


@pytest.mark.parametrize("decades", [-5, 5, 12])
def test_the_scale_of_a_rules_factors_does_not_matter(decades):
    rng = np.random.default_rng(0)
    phases, scales = (
        rng.uniform(0, 2 * np.pi, (10, 192)),
        np.logspace(-decades / 2, decades / 2, 10),
    )
    X = np.exp(1j * phases)
    factors = np.linalg.pinv(X) / scales, X * scales[:, None]
    memory = kuramem.Memory(phases, {"rule": lambda phases: factors, "dynamics.precision": "int16"})
    found = memory.retrieve(phases + 0.5 * rng.standard_normal(phases.shape))
    assert model.overlap(found, phases).min() > 0.999

"""Every network reports its field, and rules can be given the same one."""

from pathlib import Path

import kuramem
import numpy as np
import plain
import pytest
from harness import ARRAYS, call, read, refusal, run, write

STUDY = {"N": 80, "P": 8, "sigma": 0.8, "trials": 2, "patterns.mapping": "full-circle"}
CODE = """
import numpy as np

def doubled(phases):
    X = np.exp(1j * phases)
    return 2 * np.linalg.pinv(X), X
"""
RULES = {"rule": ["pseudoinverse", "mine.py:doubled"]}


def test_the_fields_are_those_of_theory():
    rules = ["pseudoinverse", "diederich-opper-2", "hebbian"]
    projector, local, hebbian = run(STUDY | {"rule": rules, "N": 800, "learning.method": "limit"})
    assert projector["field"] == pytest.approx(0.99) and local["field"] == pytest.approx(1)
    assert hebbian["field"] == pytest.approx(100, rel=0.02)
    (surrogate,) = run(STUDY | {"N": 4096, "P": 1024, "patterns.source": "surrogate"})
    assert surrogate["field"] == pytest.approx(0.75)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_multiple_of_a_rule_is_that_rule_at_equal_field(ranks):
    Path("mine.py").write_text(CODE)
    keys = {"learning.field": 0.7, "dynamics.temperature": 0.05, "save": ARRAYS}
    builder = "distributed" if ranks > 1 else "local"
    once, twice = run(STUDY | RULES | keys | {"compute.builder": builder}, ranks=ranks)
    assert plain.mean_field(once, once.J) == pytest.approx(0.7) == once["field"]
    np.testing.assert_allclose(once.J, twice.J, atol=1e-12)
    assert once["residual"] < 1e-9 and abs(once["R"] - twice["R"]) < 0.01
    for rule in RULES["rule"]:
        memory = kuramem.Memory(once.alpha, {"rule": rule, "learning": {"field": 0.7}})
        np.testing.assert_allclose(memory.weights, once.J, atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ({}, False),  # Both rules retrieve every cue, and come to rest.
        ({"dynamics.temperature": 0.05}, True),
        ({"dynamics.frequency_spread": 0.05}, True),
        ({"measure": ["time"]}, True),
        ({"dynamics.cycles": 0.3}, True),
        ({"P": 24, "sigma": 3, "search.key": "sigma"}, True),
        ({"dynamics.temperature": 0.4, "search.key": "dynamics.temperature"}, True),
        ({"dynamics.temperature": 0.05, "learning.field": 1}, False),
        ({"dynamics.temperature": 0.05, "P": 2, "rule": ["pseudoinverse", "storkey"]}, False),
    ],
)
def test_unequal_fields_are_warned_of_where_they_may_decide(keys, warns):
    Path("mine.py").write_text(CODE)
    said = call("run", write(STUDY | RULES | {"seed": [1, 2]} | keys), "-o", "out.h5").stderr
    assert said.count("set learning.field") == warns


def test_a_j_without_a_field_cannot_be_rescaled():
    study = STUDY | {"P": 80, "learning.field": 1}
    assert "no positive field" in call("run", write(study), "-o", "out.h5", expect=1).stderr
    assert not any(task["done"] for task in read("out.h5"))
    assert "learning.field" in refusal(study | {"patterns.source": "surrogate"})
    with pytest.raises(FloatingPointError, match="no positive field"):
        kuramem.Memory(np.eye(4) / 2, {"rule": lambda phases: np.eye(4), "learning.field": 1})
    with pytest.raises(ValueError, match="needs patterns"):
        kuramem.Memory.from_weights(np.eye(4), {"learning.field": 1})


def test_clipping_saves_the_weights_that_a_corner_would_erase():
    study = STUDY | {"N": 400, "sigma": 0.5, "rule": "diederich-opper-2", "trials": 1}
    study |= {"graph": {"kind": "lattice", "radius": 3}, "seed": [1, 2, 3]}
    learning = {"method": "limit", "weight_bits": 4, "weight_range": ["off", 4]}
    run(study | {"learning": learning})
    (gain,) = kuramem.compare("out.h5", "learning.weight_range", "off")["difference"]
    assert gain > 0.2
    unused = study | {"learning": {"weight_range": 4, "method": "limit"}}
    assert "without learning.weight_bits" in call("run", write(unused), "-o", "b.h5").stderr

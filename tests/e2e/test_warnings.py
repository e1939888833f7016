"""Studies that run without error and would mislead get one warning, with a cause and a remedy."""

from pathlib import Path

import kuramem
import numpy as np
import pytest
from harness import call, read, run, write

SMALL = {"N": 100, "P": 4, "sigma": 0.25, "trials": 1, "targets": 2, "seed": [1, 2]}
RING = {"graph": {"kind": "lattice", "radius": 2, "periodic": True}}
OPEN = {"graph": {"kind": "lattice", "radius": 3}, "rule": "diederich-opper-2", "N": 256, "P": 8}
CODE = """
import numpy as np

def textbook(phases):
    X = np.exp(1j * phases)
    return X.T @ X.conj() / X.shape[1]

def textbook_factors(phases):
    X = np.exp(1j * phases)
    return X.T, np.linalg.pinv(X.T)

def hebbian(phases):
    return textbook(phases).conj()

def nothing(phases):
    return np.eye(phases.shape[1])

def degrees(N, P, rng):
    return rng.uniform(-180, 180, (P, N))

def radians(N, P, rng):
    return np.radians(degrees(N, P, rng))
"""
SEARCH = {"sigma": 3, "seed": 1, "sampling": {"error": 0.1, "max_seeds": 8}, "N": 36}

# Each has the keys that bring the warning, those that mend it, and words of its cause and remedy.
CASES = {
    "too few links": (RING | {"P": [8, 9]}, {"P": 2}, "holds nothing", "add links"),
    "a full load": ({"P": 100, "sigma": 0.1}, {"P": 40}, "holds nothing", "fewer patterns"),
    "a full surrogate": (
        {"patterns.source": "surrogate", "P": 100, "sigma": 0.1},
        {"P": 10},
        "holds nothing",
        "fewer patterns",
    ),
    "an idle rule": ({"rule": "own.py:nothing"}, {"rule": "hebbian"}, "holds nothing", "scale"),
    "few bits": (
        OPEN | {"learning.weight_bits": 4},
        {"learning.weight_bits": 12},
        "of the weights to zero",
        "more bits",
    ),
    "too few sweeps": (
        {"rule": "diederich-opper-2", "learning.max_sweeps": 2},
        {"learning.max_sweeps": 1000},
        "did not converge",
        "Raise learning.max_sweeps",
    ),
    "more patterns than links": (
        RING | {"rule": "hebbian", "P": 13},
        {"P": 2},
        "than links",
        "add links",
    ),
    "sigma in degrees": ({"sigma": [10, 30]}, {"sigma": 3.2}, "in radians", "0.01745"),
    "patterns in degrees": (
        {"patterns.source": "own.py:degrees"},
        {"patterns.source": "own.py:radians"},
        "look like degrees",
        "np.radians",
    ),
    "a conjugate": (
        {"rule": "own.py:textbook"},
        {"rule": "own.py:hebbian"},
        "conjugate",
        ".conj()",
    ),
    "conjugate factors": (
        {"rule": "own.py:textbook_factors"},
        {"patterns.levels": 2},
        "conjugate",
        ".conj()",
    ),
    "too few steps": (
        SEARCH | {"search": {"key": "sigma", "steps": 3}},
        {"search": {"key": "sigma", "steps": 5}},
        "no number of seeds",
        "search.steps: 5",
    ),
}


def warnings_of(study, ranks=1):
    said = call("run", write(study), "-o", "out.h5", "--overwrite", ranks=ranks).stderr
    return [line for line in said.splitlines() if "warning" in line.lower()]


@pytest.mark.parametrize("name", CASES)
def test_a_warning_comes_once_and_not_when_its_remedy_is_taken(name):
    keys, remedy, cause, advice = CASES[name]
    Path("own.py").write_text(CODE)
    (line,) = [line for line in warnings_of(SMALL | keys, ranks=2) if cause in line]
    assert advice in line
    assert not [line for line in warnings_of(SMALL | keys | remedy) if cause in line]


def test_a_network_that_holds_nothing_gives_no_edge():
    run(SMALL | RING | {"P": [2, 8], "sigma": [0.02, 0.1, 0.5, 1, 2], "trials": 5})
    assert list(kuramem.edges("out.h5")["critical"].notna()) == [True, False]
    run(SMALL | RING | {"P": [2, 8], "sigma": 2, "search.key": "sigma", "trials": 5})
    assert list(kuramem.edges("out.h5")["critical"].notna()) == [True, False]


def test_the_share_of_weights_that_few_bits_lose_is_the_one_in_the_file():
    study = SMALL | OPEN | {"seed": 1, "learning.weight_bits": [0, 4], "save": "weights"}
    (line,) = [line for line in warnings_of(study) if "to zero" in line]
    exact, rounded = (
        np.count_nonzero(task.J - np.diag(task.J.diagonal())) for task in read("out.h5")
    )
    assert f"{1 - rounded / exact:.0%}" in line


@pytest.mark.parametrize(
    "keys",
    [
        {"patterns": {"source": "file", "dataset": "networks/0/patterns", "unit": "radians"}},
        {"graph": {"kind": "file", "dataset": "networks/0/weights"}, "N": 100, "P": 4},
    ],
)
@pytest.mark.parametrize("name", ["out.h5", "link.h5"])
def test_an_input_is_never_overwritten(keys, name):
    run(SMALL | {"save": ["patterns", "weights"]})
    Path("link.h5").symlink_to("out.h5")
    before, section = Path("out.h5").read_bytes(), next(iter(keys))
    study = keys | {section: keys[section] | {"path": name}, "sigma": 1}
    said = call("run", write(study), "-o", "out.h5", "--overwrite", expect=2).stderr
    assert f"{section}.path" in said and Path("out.h5").read_bytes() == before


def test_the_study_is_never_overwritten():
    said = call("run", write(SMALL), "-o", "study.yaml", "--overwrite", expect=2).stderr
    assert "study.yaml" in said and "sigma" in Path("study.yaml").read_text()


def test_plot_names_the_command_that_draws():
    assert "kuramem-plot out.h5" in call("plot", "out.h5", expect=2).stderr
